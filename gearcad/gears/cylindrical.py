"""Gears whose teeth are a transverse profile, swept along the axis."""

import math
from abc import abstractmethod
from functools import cached_property
from typing import Annotated, Any

from pydantic import Field

from gearcad.base.errors import DesignError
from gearcad.base.limits import MAX_FACES, MAX_TWIST_TURNS
from gearcad.flanks.surface import Surface
from gearcad.flanks.sweep import Lead, sweep
from gearcad.gears.body import BodyKeys
from gearcad.gears.gear import Gear
from gearcad.gears.keys import Number
from gearcad.gears.size import SizeKeys
from gearcad.profiles.profile import Profile


class CylindricalGear(BodyKeys, SizeKeys, Gear):
    """A kind of tooth is a subclass with a `kind`, its own keys and `_profile`."""

    internal: bool = False
    thickness_allowance: Annotated[Number, Field(ge=-1000, le=1000)] = 0.0

    @cached_property
    def profile(self) -> Profile:
        """The transverse outline of one tooth at mid-face, before any modification."""
        return self._profile()

    @property
    def reference_diameter(self) -> float:
        return self.teeth * self.transverse_module

    @cached_property
    def lead(self) -> Lead:
        rate = 2 * math.tan(math.radians(self.helix_angle)) / self.reference_diameter
        return Lead(self.face_width, rate, self.herringbone)

    @abstractmethod
    def _profile(self) -> Profile: ...

    def _toothing(self) -> Surface:
        """The teeth alone."""
        return sweep(self.profile, self.lead)

    def _surface(self) -> Surface:
        turns = abs(self.lead.twist_rate) * self.face_width / (2 * math.pi)
        if turns > MAX_TWIST_TURNS:
            raise DesignError(
                f"helix_angle = {self.helix_angle:g} twists the teeth {turns:.1f} turns, and the "
                f"limit is {MAX_TWIST_TURNS}. Lower it, or set face_width to "
                f"{self.face_width * MAX_TWIST_TURNS / turns * 0.999:.4g} or less."
            )
        teeth = self._toothing()
        if (faces := len(teeth.patches) * self.teeth) > MAX_FACES:
            raise DesignError(
                f"teeth = {self.teeth} of this shape make {faces:,} faces, and the limit is "
                f"{MAX_FACES:,}. Use fewer teeth, or less twist (helix_angle, face_width)."
            )
        return self._with_body(teeth, self.profile.radii[0], self.module)

    def _size(self) -> float:
        return self.module

    def _dimensions(self) -> dict[str, Any]:
        root_radius, tip_radius = self.profile.radii
        rim = {"outer_diameter": 2 * self.surface.body[0][0]} if self.internal else {}
        return {
            "module": self.module,
            "face_width": self.face_width,
            "helix_angle": self.helix_angle,
            "herringbone": self.herringbone,
            "internal": self.internal,
            "reference_diameter": self.reference_diameter,
            "tip_diameter": 2 * tip_radius,
            "root_diameter": 2 * root_radius,
            "root_form_diameter": 2 * self.profile.flank_radii[0],
            **rim,
        }
