"""The crowned part of a gear coupling."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from gearcad.base.arrays import Floats, length, polar_angle
from gearcad.base.errors import DesignError
from gearcad.base.limits import MIN_EDGE
from gearcad.flanks.conjugate import SleeveEnvelope
from gearcad.flanks.relief import Relief
from gearcad.flanks.sleeve import SleeveExtent, SleeveTooth
from gearcad.flanks.soundness import Flaw
from gearcad.flanks.surface import Surface
from gearcad.gears.error_keys import MAX_TILT
from gearcad.gears.keys import Length, Number
from gearcad.gears.kinds.involute import InvoluteGear

_LOWEST_FLANK_MODULES = 0.1
_NARROWEST_BLEND = 0.01


class Sleeve(InvoluteGear):
    """Straight involute teeth with a spherical tip and a crown."""

    misalignment: Annotated[Number, Field(ge=0, le=MAX_TILT)]
    crown: Literal["envelope", "circular"] = "envelope"
    crown_radius: Length | None = None
    ridge_blend: Annotated[Number, Field(ge=0)] = 0.0

    @cached_property
    def sections(self) -> SleeveTooth:
        """The tooth along the face, before the envelope and the modifications are taken off."""
        self._check_crown_keys()
        _ = self.profile
        if fault := self._fault(self.face_width, None):
            widest = self._furthest(0.0, self.face_width, lambda width: self._fault(width, None))
            raise DesignError(
                f"face_width = {self.face_width:g} {fault} under the spherical tip. Lower it to "
                f"{math.floor(widest * 10) / 10:g} or less."
            )
        if self.crown_radius and (fault := self._fault(self.face_width, self.crown_radius)):
            bend = self._furthest(
                0.0, 1 / self.crown_radius, lambda bend: self._fault(self.face_width, 1 / bend)
            )
            raise DesignError(
                f"crown_radius = {self.crown_radius:g} {fault}. Raise it to "
                f"{math.ceil(10 / max(bend, 1e-6)) / 10:g} or more, or lower face_width."
            )
        return SleeveTooth(self.tooth, self.face_width, self.crown_radius)

    def _check_crown_keys(self) -> None:
        if self.crown == "circular" and self.crown_radius is None:
            raise DesignError(
                'crown_radius is missing, and crown = "circular" needs it. Try the reference '
                f"radius, {self.reference_diameter / 2:g}."
            )
        if self.crown == "envelope" and self.crown_radius is not None:
            raise DesignError('crown_radius is for crown = "circular". Set that, or leave it out.')
        if self.crown == "circular" and self.ridge_blend:
            raise DesignError("ridge_blend has no use on a circular crown, which has no ridge.")
        if self.ridge_blend and not _NARROWEST_BLEND <= self.ridge_blend <= self.face_width:
            raise DesignError(
                f"ridge_blend = {self.ridge_blend:g} must lie between {_NARROWEST_BLEND:g} and the "
                f"face width, {self.face_width:g}."
            )

    def _fault(self, face_width: float, crown_radius: float | None) -> str:
        """What is wrong with these teeth on such a face and crown, if anything."""
        tooth, ends = self.tooth, np.array(0.0)
        sections = SleeveTooth(tooth, face_width, crown_radius)
        if face_width / 2 >= min(crown_radius or math.inf, tooth.tip_circle_radius):
            return "leaves no tooth at the ends of the face"
        if sections.drop(ends) > tooth.root_circle_radius - 0.1 * self.module:
            return "leaves no tooth at the ends of the face"
        z = np.linspace(0, face_width / 2, 33)
        try:
            height = sections.tip_radius(z).min() - sections.form_radius(z).max()
        except DesignError:
            return "undercuts the teeth right through at the ends of the face"
        if height < min(_LOWEST_FLANK_MODULES * self.module, np.ptp(self.profile.flank_radii) / 2):
            return "leaves no flank at the ends of the face"
        corners, _ = sections.flank(np.array(1.0), z)
        if (polar_angle(corners) * tooth.tip_circle_radius).min() < MIN_EDGE:
            return "leaves no tooth: the flanks cross toward the ends of the face"
        fillet, _ = sections.fillet(np.array([[0.0], [1.0]]), z)
        if length(fillet[1] - fillet[0]).min() < MIN_EDGE:
            return "leaves the sharp root no fillet (raise root_radius)"
        return ""

    @staticmethod
    def _furthest(sound: float, faulty: float, fault: Callable[[float], str]) -> float:
        """The value nearest to `faulty` that has no fault."""
        for _ in range(14):
            middle = (sound + faulty) / 2
            sound, faulty = (sound, middle) if fault(middle) else (middle, faulty)
        return sound

    def _extent(self) -> SleeveExtent:
        radii = self.profile.flank_radii
        return SleeveExtent(*radii, self.face_width, self.tooth.base_radius, sleeve=self.sections)

    def _envelope(self) -> SleeveEnvelope | None:
        if self.crown == "circular" or not self.misalignment:
            return None
        angle = math.radians(self.misalignment)
        return SleeveEnvelope(self.tooth.base_radius, self.face_width / 2, angle, self.ridge_blend)

    def _misaligned(self, found: Flaw) -> DesignError:
        limit = math.floor(self.misalignment * found.share * 100) / 100
        return DesignError(
            f"misalignment = {self.misalignment:g} {found.fault}. Lower it to {limit:g} or less, "
            "or lower face_width or addendum."
        )

    def _reliefs(self) -> list[Relief]:
        return [self.sections, *super()._reliefs()]

    def _blank(self) -> Surface:
        modification, envelope = self.modification, self._envelope()
        heights = {side: modification.height_breaks(side) for side in ("left", "right")}
        ridge = envelope.face_breaks if envelope else []
        return self.sections.surface(heights, [*ridge, *modification.face_breaks])

    def _toothing(self) -> Surface:
        return self._relieved()

    def _deepest_root(self) -> float:
        return self.tooth.root_circle_radius - float(self.sections.drop(np.array(0.0)))

    def _tip_radius_at(self, z: Floats) -> Floats:
        return self.sections.tip_radius(z)

    def _dimensions(self) -> dict[str, Any]:
        ends, radius = np.array(0.0), np.array(self.reference_diameter / 2)
        crown: Relief = self._envelope() or self.sections
        relief = [
            1000 * float(crown.removed("right", radius, z))
            for z in (np.array(self.face_width / 2), ends)
        ]
        return {
            **super()._dimensions(),
            "crown": self.crown,
            "crown_radius": self.crown_radius,
            "mid_face_relief_um": relief[0],
            "face_end_relief_um": relief[1],
            "face_end_tip_diameter": 2 * float(self.sections.tip_radius(ends)),
        }
