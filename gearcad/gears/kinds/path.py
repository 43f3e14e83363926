"""Gears from any path of contact, given as two polynomials or as points."""

from typing import Annotated

import numpy as np
from pydantic import Field

from gearcad.base.errors import DesignError, shown
from gearcad.gears.keys import Number
from gearcad.gears.path_gear import ContactPathGear
from gearcad.gears.path_pair import ContactPathPair
from gearcad.planar.path import Branch, PolynomialBranch
from gearcad.planar.path_points import branches_through
from gearcad.profiles.path import StatedBranch

_SPAN_MODULES = 60
"""No tip circle is farther along a path that rises at 1° or more."""
_PITCH_POINT_MODULES = 0.005
"""How far points may pass the pitch point by, for rounding and for the gap between them."""
_STEEPER, _FLATTER = "Make the path steeper there", "Make the path flatter or longer"

Coordinate = Annotated[Number, Field(ge=-1e6, le=1e6)]
Coefficients = Annotated[tuple[Coordinate, ...], Field(min_length=2, max_length=16)]
PathPoints = Annotated[
    tuple[tuple[Coordinate, Coordinate], ...], Field(min_length=2, max_length=5000)
]


class PathGear(ContactPathGear):
    """The path is in mm, in the transverse plane, with the pitch point as its origin.

    It runs from upper left to lower right, and the pinion's axis is below it.
    """

    kind = "path"

    upper_path: Coefficients | None = None
    lower_path: Coefficients | None = None
    path_points: PathPoints | None = None

    def _branches(self) -> tuple[StatedBranch, StatedBranch]:
        self._without_pressure_angle()
        if self.path_points is None:
            return self._polynomial("upper_path", -1), self._polynomial("lower_path", 1)
        if self.upper_path or self.lower_path:
            raise DesignError("path_points and upper_path, lower_path both set the path. Keep one.")
        try:
            pair = branches_through(np.array(self.path_points), _PITCH_POINT_MODULES * self.module)
        except DesignError as error:
            raise DesignError(f"path_points {error}") from None
        return _stated(pair[0], "path_points (upper left)"), _stated(
            pair[1], "path_points (lower right)"
        )

    def _polynomial(self, key: str, side: int) -> StatedBranch:
        """`side` is the sign of x along the branch."""
        coefficients = getattr(self, key)
        if coefficients is None:
            raise DesignError(f"{key} is missing. Give upper_path and lower_path, or path_points.")
        stated = f"{key} = {shown(list(coefficients))}"
        if coefficients[0]:
            raise DesignError(f"{stated} misses the pitch point. Its first coefficient must be 0.")
        slopes = tuple(-each * side**power for power, each in enumerate(coefficients[1:]))
        return _stated(PolynomialBranch(slopes, _SPAN_MODULES * self.module), stated)


class PathPair(ContactPathPair):
    """A pinion with an external or internal wheel."""

    kind = "path"
    part_class = PathGear
    common_keys = (*ContactPathPair.common_keys, "upper_path", "lower_path", "path_points")


def _stated(branch: Branch, key: str) -> StatedBranch:
    if not branch.end:
        raise DesignError(
            f"{key} runs backward or level from the pitch point. A path runs from upper left to "
            "lower right: y falls as x rises."
        )
    return StatedBranch(branch, key, _STEEPER, _FLATTER)
