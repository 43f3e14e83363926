"""Gears as a rack or a shaper cutter of any profile cuts them."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

from gearcad.base.errors import DesignError
from gearcad.base.limits import MIN_EDGE, THIN_TIP_MODULES
from gearcad.flanks.modification import Extent
from gearcad.gears.cylindrical import CylindricalGear
from gearcad.gears.gauged import GaugedGear
from gearcad.gears.pair import CylindricalPair
from gearcad.gears.tooled import TooledGear
from gearcad.profiles import formed
from gearcad.profiles.conjugacy import Conjugacy, conjugacy
from gearcad.profiles.construction import Construction
from gearcad.profiles.involute import InvoluteTooth
from gearcad.profiles.involute_mesh import InvoluteMesh, base_distance, tight_center_distance
from gearcad.profiles.profile import Profile

_JAM_MODULES = 0.002
"""What comes of shifts and center distances that a data sheet has rounded."""
_UNNOTICED = 5e-4
"""In mm: less mismatch or jam than this is the error of measuring it."""


class GeneratedGear(TooledGear, GaugedGear):
    """What `tool` leaves of a blank. Lengths are in mm, angles in degrees, the tool's in modules.

    `GeneratedGear(module=2, teeth=20, face_width=20, tool={"protuberance": 0.04})`
    """

    kind = "generated"

    @cached_property
    def _involute(self) -> InvoluteTooth | None:
        return formed.involute_tooth(self.profile, self._nominal_tooth())

    def _profile(self) -> Profile:
        cutting = self._cutting
        try:
            outline = cutting.outline
        except DesignError:
            raise self._no_flanks() from None
        profile = formed.profile_of(outline, self.internal)
        if {segment.side for segment in profile.segments if segment.role == "flank"} != {
            "left",
            "right",
        }:
            raise self._no_flanks()
        if formed.is_pointed(profile):
            raise self._pointed(profile)
        return profile

    def _no_flanks(self) -> DesignError:
        if self.internal:
            return DesignError(
                f"tool.teeth = {self.tool.teeth} cuts the ring's flanks away. Use a cutter with "
                "fewer teeth, or a more negative profile_shift."
            )
        return DesignError(
            f"profile_shift = {self.profile_shift:g} leaves no working flank: the tool's tip cuts "
            "it away, or its flank never reaches the blank. Change profile_shift or tip_diameter, "
            "or use more teeth."
        )

    def _pointed(self, profile: Profile) -> DesignError:
        point, sense = 2 * profile.radii[1], self._cutting.blank.sense
        limit = sense * math.floor((sense * point - 0.01 * self.module - 4 * MIN_EDGE) * 100) / 100
        top = formed.side_of(profile, "right")[-1].role
        key = next(
            (key for key in ("tip_diameter", "profile_shift", "addendum") if self._stated.get(key)),
            "teeth",
        )
        cause, other = f"{key} = {getattr(self, key):g}", "lower profile_shift"
        if top != "flank" and self.internal:
            cause, other = f"tool.teeth = {self.tool.teeth}", "use a cutter with fewer teeth"
        elif top != "flank" and self.tool.chamfer_height:
            cause, other = (
                f"tool.chamfer_height = {self.tool.chamfer_height:g}",
                "raise the chamfer",
            )
        return DesignError(
            f"{cause} makes the teeth pointed at diameter {point:.2f}, short of the tip at "
            f"{2 * self._cutting.blank.radius:.2f}. Set tip_diameter to {limit:g} or "
            f"{'more' if self.internal else 'less'}, or {other}."
        )

    def _extent(self) -> Extent:
        extent = super()._extent()
        return replace(extent, base_radius=self._involute.base_radius) if self._involute else extent

    def _constructions(self) -> list[Construction]:
        return [self._cutting.construction()]

    def _thickness(self, radius: float) -> float | None:
        return formed.thickness(self.profile, radius, self.lead.twist_rate)

    def _dimensions(self) -> dict[str, Any]:
        entries = {
            **super()._dimensions(),
            "tip_form_diameter": round(2 * self.profile.flank_radii[1], 7),
            "pressure_angle": math.degrees(self._rack.pressure_angle),
            "profile_shift": self.profile_shift,
            "thickness_allowance": self.thickness_allowance,
            "tooth_thickness": self._thickness(self.reference_diameter / 2),
            "tip_thickness": self._thickness(self.profile.radii[1]),
        }
        if cutter := self._cutting.cutter:
            motion = self._cutting.motion
            entries["cutter_tip_diameter"] = 2 * cutter.radii[1]
            entries["cutter_center_distance"] = motion.work_radius + motion.tool_radius
        if tooth := self._involute:
            entries |= self._gauge_dimensions(tooth)
        return entries

    def _warnings(self) -> list[str]:
        profile, sentences = self.profile, super()._warnings()
        if formed.is_undercut(profile) and not self.tool.protuberance:
            sentences.append(
                f"The teeth are undercut up to diameter {2 * profile.flank_radii[0]:.3f}. Unless "
                "the tool is meant to do that, raise profile_shift."
            )
        tip = self._thickness(profile.radii[1])
        if tip and tip < THIN_TIP_MODULES * self.module:
            sentences.append(f"The tips are thin: {tip:.3f} mm, under {THIN_TIP_MODULES} modules.")
        sentences += self._trimming()
        if self._involute:
            return sentences + self._gauge_warnings(self._involute)
        return sentences + [
            f"{key} has no effect: the flanks are not two like involutes."
            for key in ("span_teeth", "ball_diameter")
            if key in self._stated
        ]

    def _trimming(self) -> list[str]:
        """A word on tips that a shaper cutter cuts, though it was not drawn to."""
        start, tip = self.profile.flank_radii[1], self.profile.radii[1]
        by_infeed = any(piece.name == "infeed" for piece in self._cutting.outline)
        drawn_to = self.tool.chamfer_height or self.tool.source
        if not self.tool.teeth or abs(start - tip) < MIN_EDGE or (drawn_to and not by_infeed):
            return []
        return [
            f"The cutter trims the tips from diameter {2 * start:.3f}"
            + (
                " as it is fed in. One with fewer teeth avoids it."
                if by_infeed
                else ". Another tool.teeth or tool.profile_shift, or shorter tips, avoid it."
            )
        ]


class GeneratedPair(CylindricalPair):
    """Two generated gears. `[tool]` cuts both, and a part's own `tool` table overrides it."""

    kind = "generated"
    part_class = GeneratedGear

    def _mesh_parts(
        self, pinion: CylindricalGear, wheel: CylindricalGear
    ) -> tuple[CylindricalGear, CylindricalGear, float]:
        pinion = self._finish("pinion", pinion)
        first = cast(GeneratedGear, pinion)._nominal_tooth()
        with self._blaming("wheel"):
            second = cast(GeneratedGear, wheel)._nominal_tooth()
        distance, derived = self.center_distance or tight_center_distance(first, second), {}
        if distance is None or distance <= base_distance(first, second):
            key = "center_distance" if self.center_distance else "profile_shift"
            raise DesignError(
                f"{key} leaves the gears no way to mesh: their base circles need a center "
                f"distance over {base_distance(first, second):.3f}. Change it."
            )
        if self.center_distance is not None and "profile_shift" not in wheel.stated:
            total = InvoluteMesh(first, second, distance).tight_shift_sum
            derived = {"profile_shift": round(total - first.profile_shift, 9) + 0.0}
        try:
            return pinion, self._finish("wheel", wheel, **derived), distance
        except DesignError as error:
            if not derived:
                raise
            raise DesignError(
                f"{error} The wheel's profile_shift, {derived['profile_shift']:.4g}, follows from "
                f"center_distance = {distance:g}."
            ) from None

    @cached_property
    def _involutes(self) -> InvoluteMesh | None:
        """The mesh, if all four flanks are involutes of one base pitch."""
        first, second = (cast(GeneratedGear, gear)._involute for gear in (self.pinion, self.wheel))
        if not first or not second or abs(first.pressure_angle - second.pressure_angle) > 1e-5:
            return None
        teeth = [
            replace(each, tip_diameter=2 * each.profile.flank_radii[1]) for each in (first, second)
        ]
        return InvoluteMesh(teeth[0], teeth[1], self.center_distance or 0.0)

    @cached_property
    def _conjugacy(self) -> Conjugacy:
        found = None
        if mesh := self._involutes:
            found = Conjugacy(mesh.contact_ratio(on_involutes=True), mesh.backlash, 0.0)
        elif found := conjugacy(
            self.pinion.profile, self.wheel.profile, self.center_distance or 0.0
        ):
            helix, slope = (
                math.radians(self.pinion.helix_angle),
                cast(GeneratedGear, self.pinion)._rack.pressure_angle,
            )
            found = replace(found, backlash=found.backlash * math.cos(helix) * math.cos(slope))
        if not found or found.contact_ratio <= 0:
            raise DesignError(
                f"center_distance = {self.center_distance:g} keeps the working flanks from "
                "touching. Leave it out, or make the teeth taller with addendum or tip_diameter."
            )
        return found

    def _check(self) -> None:
        super()._check()
        jam = -self._conjugacy.backlash
        stock = sum(max(gear.thickness_allowance, 0) for gear in (self.pinion, self.wheel))
        if "center_distance" in self._stated and jam > stock + _JAM_MODULES * self.pinion.module:
            raise DesignError(
                f"center_distance = {self.center_distance:g} jams the teeth by {jam:.3f} mm. "
                "Change it, thin the teeth, or leave out the wheel's profile_shift."
            )

    def _dimensions(self) -> dict[str, Any]:
        entries = {
            **super()._dimensions(),
            "transverse_contact_ratio": self._conjugacy.contact_ratio,
            "backlash": round(self._conjugacy.backlash, 9 if self._involutes else 5) + 0.0,
        }
        if mesh := self._involutes:
            entries["working_pressure_angle"] = math.degrees(mesh.working_pressure_angle)
            entries["transverse_contact_ratio"] = mesh.contact_ratio()
        return entries

    def _warnings(self) -> list[str]:
        found, sentences = self._conjugacy, super()._warnings()
        if self._involutes and found.contact_ratio < self._involutes.contact_ratio() - 5e-4:
            undercut = any(formed.is_undercut(gear.profile) for gear in (self.pinion, self.wheel))
            sentences.append(
                f"The {'undercut' if undercut else 'root fillet'} shortens the contact ratio from "
                f"{self._involutes.contact_ratio():.3f} to {found.contact_ratio:.3f}."
            )
        if found.contact_ratio < 1:
            sentences.append(
                f"The transverse contact ratio is {found.contact_ratio:.3f}, under 1. Use more "
                "teeth, a larger addendum or a smaller pressure angle."
            )
        if found.mismatch > _UNNOTICED:
            sentences.append(
                f"The flanks are not conjugate: the play between them varies by "
                f"{found.mismatch:.4f} mm. The two tools' flanks must fit each other, and unless "
                "they are straight the profile shifts must add up to zero."
            )
        if found.backlash < -_UNNOTICED:
            sentences.append(
                f"There is interference: the teeth are {-found.backlash:.4f} mm too thick for the "
                "center distance. A negative thickness_allowance gives backlash."
            )
            return sentences
        return sentences + self._interference("Shorten them with tip_diameter, or deepen the root.")
