"""A hypoid or spiral bevel pair, from the settings of the machines that cut it."""

import math
from functools import cached_property
from typing import Annotated, Any, Literal, cast

from pydantic import Field

from gearcad.flanks.bevel_mesh import BevelMesh, Room
from gearcad.flanks.surface import Member
from gearcad.gears.gearset import GearSet, Layout
from gearcad.gears.hypoid_keys import Distance
from gearcad.gears.hypoid_parts import HypoidPart, HypoidPinion, HypoidWheel, Pairing
from gearcad.gears.keys import Number

_NO_JAM = 1e-3
_ADVICE = "Check offset, shaft_angle, teeth and the machine settings."


class HypoidPair(GearSet):
    """A formate wheel, and a pinion generated with a tilted cutter.

    `HypoidPair(offset=25.4, clearance=1, pinion={...}, wheel={...})`, with a design file's keys.
    """

    kind = "hypoid"
    tables = ("pinion", "wheel")
    part_class = HypoidPart

    offset: Distance = 0.0
    shaft_angle: Annotated[Number, Field(gt=0, lt=180)] = 90.0
    hand: Literal["left", "right"] = "left"
    clearance: Annotated[Number, Field(ge=0, le=1000)]

    @property
    def pinion(self) -> HypoidPinion:
        return cast(HypoidPinion, self.parts["pinion"])

    @property
    def wheel(self) -> HypoidWheel:
        return cast(HypoidWheel, self.parts["wheel"])

    def _lay_out(self) -> Layout:
        other = "right" if self.hand == "left" else "left"
        pinion = self._part("pinion", HypoidPinion, self.hand)
        wheel = self._part("wheel", HypoidWheel, other)
        first, second = self._meshing(pinion, wheel).placements(self.hand)
        members = (
            Member("pinion", "pinion", pinion.surface, first),
            Member("wheel", "wheel", wheel.surface, second, -1),
        )
        return Layout({"pinion": pinion, "wheel": wheel}, members)

    def _part(self, name: str, part_class: type[HypoidPart], hand: str) -> HypoidPart:
        with self._blaming(name):
            return part_class._in_mesh(self._keys_of(name), Pairing(hand, self.clearance))

    def _within(self, part: str, sentence: str) -> str:
        """A missing table is named like any other key."""
        if sentence.startswith(("concave", "convex", "cutter", "machine")):
            return f"{part}.{sentence}"
        return super()._within(part, sentence)

    def _meshing(self, pinion: HypoidPart, wheel: HypoidPart) -> BevelMesh:
        return BevelMesh(pinion.tooth, wheel.tooth, self.offset, math.radians(self.shaft_angle))

    @cached_property
    def _room(self) -> Room | None:
        return self._meshing(self.pinion, self.wheel).room()

    def _dimensions(self) -> dict[str, Any]:
        return {
            "offset": self.offset,
            "shaft_angle": self.shaft_angle,
            "ratio": self.wheel.teeth / self.pinion.teeth,
            "clearance": self.clearance,
            "least_clearance": round(min(self._room.clearance.values()), 2) if self._room else None,
        }

    def _warnings(self) -> list[str]:
        room = self._room
        if room is None:
            return [f"The teeth do not reach each other, so the pair does not mesh. {_ADVICE}"]
        if room.play < -_NO_JAM:
            return [
                f"There is interference: the flanks jam by {-room.play:.3f} mm of the wheel's "
                f"turn. {_ADVICE} A higher pinion.convex.index_angle thins the pinion's teeth."
            ]
        sentences = []
        for name, other in (("pinion", "wheel"), ("wheel", "pinion")):
            for depth, place in ((-room.clearance[name], "root"), (room.dig[name], "fillets")):
                if depth > _NO_JAM:
                    sentences.append(
                        f"There is interference: the {name}'s tips dig {depth:.3f} mm into the "
                        f"{other}'s {place}. Lower the {name}'s face cone, or cut the {other} "
                        "deeper or with a smaller edge_radius."
                    )
        return sentences
