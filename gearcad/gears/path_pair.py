"""A pair of gears whose teeth follow from one path of contact."""

import math
from functools import cached_property
from typing import Any, cast

from gearcad.base.errors import DesignError
from gearcad.gears.cylindrical import CylindricalGear
from gearcad.gears.pair import CylindricalPair
from gearcad.gears.path_gear import ContactPathGear, Seat
from gearcad.profiles.interference import tip_interference
from gearcad.profiles.lattice import flank_overlap
from gearcad.profiles.path import Mate

_ROUNDED_DISTANCE = 5e-4
_NO_JAM = 1e-4


class ContactPathPair(CylindricalPair):
    """The path fixes the pitch circles, and so the center distance."""

    def _mesh_parts(
        self, pinion: CylindricalGear, wheel: CylindricalGear
    ) -> tuple[CylindricalGear, CylindricalGear, float]:
        first, second = cast(ContactPathGear, pinion), cast(ContactPathGear, wheel)
        distance = self._pitch_distance(first, second)
        derived = self._wheel_shift(first, second)
        second = cast(ContactPathGear, self._draft("wheel", {**wheel.stated, **derived}))
        with self._blaming("pinion"):
            upper = first._stated_tooth(Seat(is_wheel=False)).tip_parameter
        with self._blaming("wheel"):
            lower = second._stated_tooth(Seat(is_wheel=True)).tip_parameter
        half = -0.5 if second.internal else 0.5
        return (
            self._finish(
                "pinion", first, Seat(False, Mate(half * second.reference_diameter, lower))
            ),
            self._finish("wheel", second, Seat(True, Mate(half * first.reference_diameter, upper))),
            distance,
        )

    def _pitch_distance(self, pinion: ContactPathGear, wheel: ContactPathGear) -> float:
        sign = -1 if wheel.internal else 1
        distance = (wheel.reference_diameter + sign * pinion.reference_diameter) / 2
        if abs((self.center_distance or distance) - distance) > _ROUNDED_DISTANCE:
            raise DesignError(
                f"center_distance = {self.center_distance:g} does not suit these teeth, which mesh "
                f"only where their pitch circles touch, at {distance:.4f}. Leave it out."
            )
        return distance

    def _wheel_shift(self, pinion: ContactPathGear, wheel: ContactPathGear) -> dict[str, float]:
        opposite = 0.0 - pinion.profile_shift
        if "profile_shift" not in wheel.stated:
            return {"profile_shift": opposite} if opposite else {}
        if wheel.profile_shift > opposite + 1e-9:
            raise DesignError(
                f"wheel.profile_shift = {wheel.profile_shift:g} jams the teeth, since the center "
                f"distance cannot change. State only the pinion's, and the wheel gets {opposite:g}."
            )
        return {}

    @property
    def _gears(self) -> tuple[ContactPathGear, ContactPathGear]:
        return cast(ContactPathGear, self.pinion), cast(ContactPathGear, self.wheel)

    def _contact_ratio(self, on_flanks: bool = False) -> float:
        """Between the tip circles; `on_flanks`, only as far as no undercut has taken the flanks."""
        travel = 0.0
        for gear in self._gears:
            end = min(gear.tooth.engaged, gear._root[1] if on_flanks else math.inf)
            travel += float(gear.tooth.root_path.branch.contact(end)[2])
        return travel / (math.pi * self.pinion.transverse_module)

    @property
    def _circular_backlash(self) -> float:
        """On the pitch circles, in the transverse plane."""
        pitch = math.pi * self.pinion.transverse_module
        return round(pitch - sum(gear.tooth.thickness for gear in self._gears), 9) + 0.0

    @cached_property
    def _lattice_overlap(self) -> float | None:
        if all(gear.method == "exact" for gear in self._gears):
            return None
        overlap = flank_overlap(self.pinion.profile, self.wheel.profile, self.center_distance or 0)
        return max(overlap, 0.0)

    def _deepest_tip(self) -> float:
        """How far the tip corners of either gear go into the other."""
        pinion, wheel = (gear.profile for gear in self._gears)
        return max(
            tip_interference(*profiles, self.center_distance or 0.0).depth
            for profiles in ((pinion, wheel), (wheel, pinion))
        )

    def _dimensions(self) -> dict[str, Any]:
        branches = [gear.tooth.root_path.branch for gear in self._gears]
        angles = {float(branch.contact(0.0)[1]) for branch in branches}
        overlap = self._lattice_overlap
        return {
            **super()._dimensions(),
            "working_pressure_angle": math.degrees(sum(angles) / len(angles)),
            "transverse_contact_ratio": self._contact_ratio(),
            "circular_backlash": self._circular_backlash,
            **({} if overlap is None else {"lattice_overlap_um": 1000 * overlap}),
        }

    def _warnings(self) -> list[str]:
        sentences = super()._warnings()
        ratio, usable = self._contact_ratio(), self._contact_ratio(on_flanks=True)
        if usable < ratio - 5e-4:
            sentences.append(
                f"The undercut shortens the contact ratio from {ratio:.3f} to {usable:.3f}."
            )
        if usable < 1:
            sentences.append(
                f"The transverse contact ratio is {usable:.3f}, under 1, so the teeth do not hand "
                "over smoothly. Use a flatter path or a larger addendum."
            )
        if self._circular_backlash < -_NO_JAM:
            return [
                *sentences,
                f"There is interference: the teeth are {-self._circular_backlash:.4f} mm too "
                "thick. A negative thickness_allowance gives backlash.",
            ]
        if (overlap := self._lattice_overlap or 0.0) > _NO_JAM:
            sentences.append(
                f"The lattice's flanks overlap by up to {1000 * overlap:.1f} µm in mesh. Lower "
                f"thickness_allowance by {1.5 * overlap:.2g} on both gears, or lower lattice_step."
            )
            if self._deepest_tip() < 2 * overlap:
                return sentences
        remedy = "Lower its addendum, deepen the other's root, or use more teeth on a ring."
        return sentences + self._interference(remedy)
