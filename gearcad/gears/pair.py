"""A pinion and a wheel on parallel axes."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar, cast

import numpy as np

from gearcad.base.arrays import Matrix, rotation, translation
from gearcad.base.errors import DesignError, shown
from gearcad.flanks.displacement import Displacement
from gearcad.flanks.overlap import tip_overlap
from gearcad.flanks.surface import Member
from gearcad.gears.cylindrical import CylindricalGear
from gearcad.gears.error_keys import Errors
from gearcad.gears.gearset import GearSet, Layout
from gearcad.gears.keys import Length
from gearcad.profiles.interference import Interference, tip_interference, wheel_pose

_INTERFERENCE_MODULES = 5e-5
"""Less than this is the error of the polygon that stands for the outline."""


class CylindricalPair(GearSet):
    """A kind supplies `_mesh_parts`; this class checks the common keys and places the parts."""

    tables = ("pinion", "wheel")
    part_class: ClassVar[type[CylindricalGear]]
    common_keys: ClassVar[tuple[str, ...]] = ("module", "herringbone")
    """The keys in which the two parts must agree."""

    center_distance: Length | None = None
    errors: Errors | None = None

    @property
    def pinion(self) -> CylindricalGear:
        return cast(CylindricalGear, self.parts["pinion"])

    @property
    def wheel(self) -> CylindricalGear:
        return cast(CylindricalGear, self.parts["wheel"])

    @property
    def displacement(self) -> Displacement:
        """The sum of the errors."""
        return self.errors.total if self.errors else Displacement()

    def seated(self, displacement: Displacement | None = None) -> tuple[Member, ...]:
        """The members as they sit under the pair's errors, or under others in their place.

        The pinion keeps its own frame, so it is the wheel that moves, the opposite way.
        """
        displacement = self.displacement if displacement is None else displacement
        first, second = self.members
        return first, replace(second, placement=self._seat(self.pinion, self.wheel, displacement))

    def _seat(
        self, pinion: CylindricalGear, wheel: CylindricalGear, displacement: Displacement
    ) -> Matrix:
        """The wheel's placement."""
        x, turn = wheel_pose(wheel.profile, self.center_distance or 0.0)
        ratio = pinion.teeth / wheel.teeth * (1 if wheel.internal else -1)
        frame = displacement.wheel_frame(x, ratio) @ rotation(turn)
        return translation(z=pinion.face_width / 2) @ frame @ translation(z=-wheel.face_width / 2)

    @abstractmethod
    def _mesh_parts(
        self, pinion: CylindricalGear, wheel: CylindricalGear
    ) -> tuple[CylindricalGear, CylindricalGear, float]:
        """The finished pinion and wheel, and their center distance.

        The arguments are drafts: their keys are checked one by one, but they have no shape yet.
        `_finish` makes a gear of one.
        """

    def _finish(
        self, part: str, draft: CylindricalGear, mate: Any = None, **derived: Any
    ) -> CylindricalGear:
        with self._blaming(part):
            return draft._in_mesh({**draft.stated, **derived}, mate)

    def _draft(self, part: str, keys: dict[str, Any]) -> CylindricalGear:
        draft = self.part_class.__new__(self.part_class)
        with self._blaming(part):
            draft._take(keys)
        return draft

    def _lay_out(self) -> Layout:
        pinion, wheel, center_distance = self._mesh_parts(*self._drafts())
        self._settle(center_distance=center_distance)
        self._check_errors(pinion, wheel, center_distance)
        placement = self._seat(pinion, wheel, self._built_for(pinion))
        members = (
            Member("pinion", "pinion", pinion.surface, np.eye(4)),
            Member("wheel", "wheel", wheel.surface, placement, 1 if wheel.internal else -1),
        )
        return Layout({"pinion": pinion, "wheel": wheel}, members)

    def _check_errors(
        self, pinion: CylindricalGear, wheel: CylindricalGear, center_distance: float
    ) -> None:
        """Refuse errors under which the gears are not in mesh at all."""
        if not (displacement := self.displacement):
            return
        x, y, z = displacement.offset
        sign = -1 if wheel.internal else 1
        (root, tip), (wheel_root, wheel_tip) = pinion.profile.radii, wheel.profile.radii
        apart = sign * (math.hypot(center_distance - sign * x, y) - center_distance)
        depth = tip + sign * (wheel_tip - center_distance)
        height = max(tip - root, sign * (wheel_tip - wheel_root))
        face = (pinion.face_width + wheel.face_width) / 2
        cause = f"errors add up to an offset of [{x:g}, {y:g}, {z:g}] mm, which"
        if apart >= depth or abs(z) >= face:
            raise DesignError(
                f"{cause} takes the teeth out of mesh: they overlap by {depth:.3f} in depth and "
                f"{face:g} along the face. Keep well within that."
            )
        if -apart >= height / 2:
            raise DesignError(
                f"{cause} drives the tips through the roots. Keep it well under {height / 2:.3f}."
            )

    def _built_for(self, pinion: CylindricalGear) -> Displacement:
        """The errors that the teeth are made to fit, and that the assembly therefore shows."""
        return Displacement()

    def _drafts(self) -> tuple[CylindricalGear, CylindricalGear]:
        pinion = self._draft("pinion", self._keys_of("pinion"))
        if pinion.internal:
            raise DesignError(
                "pinion.internal = true: only the wheel can be the ring. Set it there."
            )
        keys = self._keys_of("wheel")
        wheel = self._draft("wheel", {"helix_angle": pinion.helix_angle, **keys})
        hand = (pinion.helix_angle if wheel.internal else -pinion.helix_angle) + 0.0
        if "helix_angle" in self._stated.get("wheel", {}) and wheel.helix_angle != hand:
            raise DesignError(
                f"wheel.helix_angle = {wheel.helix_angle:g} does not mesh with the pinion's "
                f"{pinion.helix_angle:g}. Leave it out, and the wheel gets {hand:g}."
            )
        wheel = self._draft("wheel", {**keys, "helix_angle": hand})
        for key in self.common_keys:
            ours, theirs = getattr(pinion, key), getattr(wheel, key)
            if ours != theirs and not (isinstance(ours, float) and math.isclose(ours, theirs or 0)):
                raise DesignError(
                    f"wheel.{key} = {shown(theirs)} does not mesh with the pinion's {shown(ours)}. "
                    f"State {key} once, above the tables."
                )
        if wheel.internal and wheel.teeth <= pinion.teeth:
            raise DesignError(
                f"wheel.teeth = {wheel.teeth} is too few for a ring around a pinion with "
                f"{pinion.teeth}. Give the ring more teeth than the pinion."
            )
        return pinion, wheel

    def _dimensions(self) -> dict[str, Any]:
        pinion, wheel = self.pinion, self.wheel
        width = min(pinion.face_width, wheel.face_width) - max(pinion.center_gap, wheel.center_gap)
        advance = max(width, 0.0) * abs(math.sin(math.radians(pinion.helix_angle)))
        return {
            "center_distance": self.center_distance,
            "ratio": wheel.teeth / pinion.teeth,
            "overlap_ratio": advance / (math.pi * pinion.module),
            **self._error_dimensions(),
        }

    def _error_dimensions(self) -> dict[str, float]:
        names = ("offset_x", "offset_y", "offset_z", "tilt_about_x", "tilt_about_y")
        values = (*self.displacement.offset, *self.displacement.tilt) if self.errors else ()
        return {f"error_{name}": value for name, value in zip(names, values, strict=False)}

    def _interference(self, remedy: str) -> list[str]:
        """A warning for each part whose tips dig into the other."""
        sentences = []
        for name, other in (("pinion", "wheel"), ("wheel", "pinion")):
            gear, mate = (cast(CylindricalGear, self.parts[part]) for part in (name, other))
            found = tip_interference(gear.profile, mate.profile, self.center_distance or 0.0)
            sentences += _digging(other, name, found, gear.module, remedy)
        return sentences


def tips_dig_in(members: Sequence[Member], module: float, remedy: str) -> list[str]:
    """The warnings of interference for two members on any axes, from their finished surfaces."""
    return [
        sentence
        for gear, mate in (members, members[::-1])
        for sentence in _digging(mate.name, gear.name, tip_overlap(gear, mate), module, remedy)
    ]


def _digging(mate: str, gear: str, found: Interference, module: float, remedy: str) -> list[str]:
    if found.depth <= _INTERFERENCE_MODULES * module:
        return []
    return [
        f"There is interference: the {mate}'s tips dig {found.depth:.4f} mm into the {gear} at "
        f"diameter {found.diameter:.2f}. {remedy}"
    ]
