"""Involute racks, alone or in mesh with a pinion."""

import math
from functools import cached_property
from typing import Annotated, Any, cast

import numpy as np
from pydantic import Field

from gearcad.base.arrays import rotation, translation
from gearcad.base.errors import DesignError, shown
from gearcad.base.limits import LOW_CONTACT_RATIO, MAX_TEETH, MIN_EDGE, THINNEST_WALL
from gearcad.flanks.rack import rack_surface
from gearcad.flanks.surface import Member, Surface
from gearcad.flanks.sweep import Lead
from gearcad.gears.gearset import GearSet, Layout
from gearcad.gears.keys import Count, Number, Size
from gearcad.gears.kinds.involute import InvoluteGear
from gearcad.gears.rack_keys import BasicRackKeys
from gearcad.gears.size import SizeKeys
from gearcad.profiles.rack_tooth import RackTooth

_BACK_MODULES = 3.5


class Rack(SizeKeys, BasicRackKeys):
    """A straight, helical or herringbone rack, as long as its `teeth` transverse pitches."""

    kind = "rack"

    teeth: Annotated[Count, Field(ge=1, le=MAX_TEETH)]
    thickness_allowance: Annotated[Number, Field(ge=-1000, le=1000)] = 0.0
    height: Size | None = None

    @cached_property
    def tooth(self) -> RackTooth:
        """As on a gear, the cutter is fed in for the allowance, so the root moves with it."""
        angle = math.radians(self.pressure_angle)
        tooth = RackTooth(
            self.module,
            angle,
            math.radians(self.helix_angle),
            math.pi * self.module / 2 + self.thickness_allowance,
            self.addendum * self.module,
            self.dedendum * self.module - self.thickness_allowance / (2 * math.tan(angle)),
        )
        if tooth.addendum + tooth.dedendum < 0.02 * self.module + THINNEST_WALL:
            raise DesignError(
                f"addendum = {self.addendum:g} leaves no teeth above the root. Raise it or "
                "dedendum, or lower thickness_allowance."
            )
        return tooth

    def _surface(self) -> Surface:
        tooth = self.tooth
        radius = self._root_radius_within(tooth.largest_root_radius() / self.module)
        if tooth.thickness_at(tooth.addendum) < 1.5 * MIN_EDGE:
            highest = tooth.thickness / (2 * math.tan(tooth.pressure_angle)) / self.module
            raise DesignError(
                f"addendum = {self.addendum:g} makes the teeth pointed. Keep it under "
                f"{highest:.2f}, or thin them less with thickness_allowance."
            )
        depth = tooth.addendum + tooth.dedendum
        height = self.height or depth + _BACK_MODULES * self.module
        if height < depth + THINNEST_WALL:
            raise DesignError(
                f"height = {height:g} leaves nothing under the teeth, which are {depth:.3f} deep. "
                "It runs from the back to the tips: make it larger than that."
            )
        lead = Lead(self.face_width, math.tan(tooth.helix_angle), self.herringbone)
        if abs(lead.twist_rate) * self.face_width > MAX_TEETH * tooth.pitch / 10:
            raise DesignError(
                f"helix_angle = {self.helix_angle:g} slants each tooth across more than "
                f"{MAX_TEETH // 10} pitches, which is the limit. Lower it or face_width."
            )
        self._settle(root_radius=radius, height=height)
        segments = tooth.segments(radius * self.module)
        return rack_surface(segments, self.teeth, tooth.pitch, lead, tooth.addendum - height)

    def _size(self) -> float:
        return self.module

    def _dimensions(self) -> dict[str, Any]:
        tooth = self.tooth
        keys = ("module", "face_width", "helix_angle", "herringbone", "pressure_angle", "height")
        return {
            **{key: getattr(self, key) for key in keys},
            "transverse_pitch": tooth.pitch,
            "length": self.teeth * tooth.pitch,
            "pitch_height": -self.surface.body[0][0],
            "tooth_thickness": tooth.thickness,
            "tip_thickness": tooth.thickness_at(tooth.addendum),
        }


class RackAndPinion(GearSet):
    """The rack lies along Y on the pinion's +X side, with its middle space facing tooth 1."""

    kind = "rack"
    tables = ("pinion", "rack")
    part_class = InvoluteGear

    @property
    def pinion(self) -> InvoluteGear:
        return cast(InvoluteGear, self.parts["pinion"])

    @property
    def rack(self) -> Rack:
        return cast(Rack, self.parts["rack"])

    def _part_keys(self) -> set[str]:
        return {*InvoluteGear.model_fields, *Rack.model_fields}

    def _lay_out(self) -> Layout:
        with self._blaming("pinion"):
            pinion = InvoluteGear(**self._keys_of("pinion"))
            if pinion.internal:
                raise DesignError("internal = true cannot mesh with a rack. Leave it out.")
        with self._blaming("rack"):
            hand = {"helix_angle": -pinion.helix_angle + 0.0}
            rack = Rack(**{**self._keys_of("rack"), **hand})
            stated = {**hand, **self._stated.get("rack", {})}["helix_angle"]
            agreed = ("module", "pressure_angle", "herringbone")
            pairs = [(key, getattr(rack, key), getattr(pinion, key)) for key in agreed]
            for key, value, wanted in [*pairs, ("helix_angle", stated, rack.helix_angle)]:
                if value != wanted:
                    raise DesignError(
                        f"{key} = {shown(value)} does not mesh with the pinion, which needs "
                        f"{shown(wanted)}. State {key} once, above the tables."
                    )
        middle = ((rack.teeth - 1) // 2 + 0.5) * rack.tooth.pitch
        z = (pinion.face_width - rack.face_width) / 2
        placement = translation(self._pitch_line(pinion), middle, z) @ rotation(math.pi)
        members = (
            Member("pinion", "pinion", pinion.surface, np.eye(4)),
            Member("rack", "rack", rack.surface, placement, -1),
        )
        return Layout({"pinion": pinion, "rack": rack}, members)

    @staticmethod
    def _pitch_line(pinion: InvoluteGear) -> float:
        return pinion.tooth.reference_radius + pinion.profile_shift * pinion.module

    def _roll_lengths(self) -> tuple[float, float]:
        """On the pinion: where the rack's tip meets its flank, and where its own tip does."""
        tooth = self.pinion.tooth
        sine = math.sin(tooth.transverse_pressure_angle)
        reach = self.rack.tooth.addendum - tooth.profile_shift * tooth.module
        return tooth.reference_radius * sine - reach / sine, tooth.roll_length(
            tooth.tip_circle_radius
        )

    def _dimensions(self) -> dict[str, Any]:
        pinion, rack = self.pinion, self.rack
        start, end = self._roll_lengths()
        allowances = pinion.thickness_allowance + rack.thickness_allowance
        width = min(pinion.face_width, rack.face_width)
        return {
            "center_distance": self._pitch_line(pinion),
            "mounting_distance": self._pitch_line(pinion) + rack.dimensions["pitch_height"],
            "travel_per_turn": math.pi * pinion.reference_diameter,
            "working_pressure_angle": math.degrees(pinion.tooth.transverse_pressure_angle),
            "transverse_contact_ratio": (end - start)
            * pinion.teeth
            / (math.tau * pinion.tooth.base_radius),
            "overlap_ratio": width * abs(math.tan(rack.tooth.helix_angle)) / rack.tooth.pitch,
            "backlash": -allowances * math.cos(rack.tooth.pressure_angle) + 0.0,
        }

    def _warnings(self) -> list[str]:
        tooth, rack, sheet = self.pinion.tooth, self.rack, self._dimensions()
        start, end = self._roll_lengths()
        form = tooth.roll_length(tooth.profile.flank_radii[0])
        usable = sheet["transverse_contact_ratio"] * (end - max(start, form)) / (end - start)
        cutter_flank = tooth.dedendum - tooth.root_radius * (1 - math.sin(tooth.pressure_angle))
        feed = tooth.profile_shift - tooth.generating_shift
        faults = {
            f"The transverse contact ratio is {usable:.3f}, under {LOW_CONTACT_RATIO}. Use a "
            "larger addendum or a smaller pressure angle.": usable < LOW_CONTACT_RATIO,
            "There is interference: the teeth are too thick. A negative thickness_allowance gives "
            "backlash.": sheet["backlash"] < 0,
            "There is interference: the rack's tips reach the pinion's root fillet. Lower the "
            "rack's addendum.": rack.addendum > cutter_flank + feed + 1e-3,
            "There is interference: the pinion's tips reach the rack's root. Lower the pinion's "
            "addendum.": tooth.tip_circle_radius > sheet["center_distance"] + rack.tooth.dedendum,
        }
        return [sentence for sentence, holds in faults.items() if holds]
