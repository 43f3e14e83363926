"""The keys of an involute gear's basic rack."""

import math
from typing import Annotated

from pydantic import Field

from gearcad.base.errors import DesignError
from gearcad.gears.gear import Gear
from gearcad.gears.keys import Number

_ROUNDING = 0.001
"""Data sheets round a full root radius up by as much as this."""


class BasicRackKeys(Gear):
    """The heights and the radius are in modules."""

    pressure_angle: Annotated[Number, Field(ge=1, le=60)] = 20.0
    addendum: Annotated[Number, Field(ge=-2, le=5)] = 1.0
    dedendum: Annotated[Number, Field(ge=0, le=5)] = 1.25
    root_radius: Annotated[Number, Field(ge=0, le=5)] = 0.38

    def _root_radius_within(self, largest: float, refuse: bool = True) -> float:
        """`root_radius`, or `largest` if it is over that and need not be refused."""
        if largest < 0:
            steepest = math.degrees(math.atan(math.pi / 4 / self.dedendum))
            deepest = math.pi / 4 / math.tan(math.radians(self.pressure_angle))
            raise DesignError(
                f"pressure_angle = {self.pressure_angle:g} makes the rack's flanks cross before "
                f"the root. Lower it to {math.floor(steepest * 10) / 10:g} or less, or set "
                f"dedendum to {math.floor(deepest * 100) / 100:g} or less."
            )
        if self.root_radius > largest + _ROUNDING:
            fits = math.floor(largest * 10_000) / 10_000
            cause = f"root_radius = {self.root_radius:g} does not fit between the flanks"
            if refuse and "root_radius" in self._stated:
                raise DesignError(f"{cause}. Lower it to {fits:g} or less.")
            self._warn(f"{cause}, so it is {fits:g}, the largest that does.")
        return min(self.root_radius, largest)
