"""A pair of involute gears."""

import math
from dataclasses import replace
from typing import Any, cast

import numpy as np

from gearcad.base.errors import DesignError
from gearcad.base.limits import LOW_CONTACT_RATIO
from gearcad.flanks.conjugate import PinionEnvelope
from gearcad.flanks.displacement import Displacement
from gearcad.gears.cylindrical import CylindricalGear
from gearcad.gears.kinds.involute import InvoluteGear
from gearcad.gears.pair import CylindricalPair, tips_dig_in
from gearcad.profiles.involute import InvoluteTooth
from gearcad.profiles.involute_mesh import InvoluteMesh, base_distance, tight_center_distance

_ROUNDED_SHIFT_MODULES = 0.002
"""The jam that comes of shifts and center distances that a data sheet has rounded."""
_NO_JAM = 1e-4


class InvolutePair(CylindricalPair):
    """A pinion with an external or internal wheel.

    `InvolutePair(module=3, face_width=30, pinion={"teeth": 17}, wheel={"teeth": 43})`
    """

    kind = "involute"
    part_class = InvoluteGear
    common_keys = (*CylindricalPair.common_keys, "pressure_angle")

    tip_shortening: bool = False

    @property
    def meshing(self) -> InvoluteMesh:
        pinion, wheel = cast(InvoluteGear, self.pinion), cast(InvoluteGear, self.wheel)
        return InvoluteMesh(pinion.tooth, wheel.tooth, self.center_distance or 0.0)

    def _mesh_parts(
        self, pinion: CylindricalGear, wheel: CylindricalGear
    ) -> tuple[CylindricalGear, CylindricalGear, float]:
        first, second = (cast(InvoluteGear, draft)._stated_tooth() for draft in (pinion, wheel))
        mesh = InvoluteMesh(first, second, self._center_distance(first, second))
        derived: dict[str, float] = {}
        if self.center_distance is not None and "profile_shift" not in wheel.stated:
            shift = round(mesh.tight_shift_sum - first.profile_shift, 12) + 0.0
            derived = {"profile_shift": shift}
            mesh = replace(mesh, wheel=replace(second, profile_shift=shift))
        self._check_jam(mesh)
        envelope = self._envelope(cast(InvoluteGear, pinion), mesh)
        plain = envelope and replace(envelope, displacement=Displacement())
        pinion = self._finish("pinion", pinion, plain, **self._shortened(mesh, mesh.pinion))
        try:
            wheel = self._finish("wheel", wheel, **derived, **self._shortened(mesh, mesh.wheel))
        except DesignError as error:
            if not derived:
                raise
            raise DesignError(
                f"{error} The wheel's profile_shift, {derived['profile_shift']:.4g}, follows from "
                f"center_distance = {self.center_distance:g}; with none it would be "
                f"{tight_center_distance(first, second) or 0:.3f}."
            ) from None
        if envelope:
            self._check_errors(pinion, wheel, mesh.center_distance)
            pinion = self._finish("pinion", pinion, envelope)
        return pinion, wheel, mesh.center_distance

    def _keys_of(self, part: str) -> dict[str, Any]:
        """Only a pinion is synthesized, so at the top level the key means the pinion."""
        keys = super()._keys_of(part)
        if part != "pinion" and "synthesize" not in self._stated.get(part, {}):
            keys.pop("synthesize", None)
        return keys

    def _envelope(self, pinion: InvoluteGear, mesh: InvoluteMesh) -> PinionEnvelope | None:
        if not pinion.synthesize:
            return None
        if pinion.helix_angle:
            raise DesignError(
                f"synthesize = true needs a straight wheel, and helix_angle is "
                f"{pinion.helix_angle:g}. Set it to 0, or use lead_crowning and lead_slope."
            )
        sign = mesh.wheel.sign
        ratio, axis = -sign * pinion.teeth / mesh.wheel.teeth, sign * mesh.center_distance
        middle = pinion.face_width / 2
        return PinionEnvelope(mesh.pinion.base_radius, ratio, axis, middle, self.displacement)

    def _built_for(self, pinion: CylindricalGear) -> Displacement:
        return self.displacement if cast(InvoluteGear, pinion).synthesize else Displacement()

    def _center_distance(self, pinion: InvoluteTooth, wheel: InvoluteTooth) -> float:
        tight, least = tight_center_distance(pinion, wheel), base_distance(pinion, wheel)
        if self.center_distance is not None:
            if self.center_distance <= least:
                usual = f"; these teeth mesh at {tight:.3f}" if tight else ""
                raise DesignError(
                    f"center_distance = {self.center_distance:g} is too small: the base circles "
                    f"need more than {least:.3f}{usual}. Raise it, or change teeth or module."
                )
            return self.center_distance
        if tight is None:
            limit = InvoluteMesh(pinion, wheel, least).tight_shift_sum
            raise DesignError(
                f"profile_shift adds up to {pinion.profile_shift + wheel.profile_shift:g} on the "
                "two gears, and no center distance makes such teeth mesh. Keep the sum "
                f"{'below' if wheel.internal else 'above'} {limit:.2f}."
            )
        return tight

    def _shortened(self, mesh: InvoluteMesh, tooth: InvoluteTooth) -> dict[str, float]:
        if not self.tip_shortening or tooth.tip_diameter is not None or mesh.tip_alteration >= 0:
            return {}
        return {"addendum": tooth.addendum + mesh.tip_alteration}

    def _check_jam(self, mesh: InvoluteMesh) -> None:
        """A thickness allowance may be grinding stock, so a jam from it is only warned of."""
        pinion, wheel = (replace(each, thickness_allowance=0) for each in (mesh.pinion, mesh.wheel))
        backlash = max(mesh.backlash, InvoluteMesh(pinion, wheel, mesh.center_distance).backlash)
        if backlash < -_ROUNDED_SHIFT_MODULES * pinion.module:
            tight = tight_center_distance(pinion, wheel)
            raise DesignError(
                f"center_distance = {mesh.center_distance:g} jams the teeth by {-backlash:.3f} mm "
                f"with these profile shifts. {f'Set it to {tight:.4f}, or l' if tight else 'L'}"
                "eave out the wheel's profile_shift to have it derived."
            )

    def _check(self) -> None:
        super()._check()
        if self.meshing.contact_ratio() <= 0:
            raise DesignError(
                f"center_distance = {self.center_distance:g} keeps the teeth from touching. Leave "
                "it out, or make the teeth taller with addendum or tip_diameter."
            )

    def _dimensions(self) -> dict[str, Any]:
        mesh = self.meshing
        return {
            **super()._dimensions(),
            "working_pressure_angle": math.degrees(mesh.working_pressure_angle),
            "transverse_contact_ratio": mesh.contact_ratio(),
            "backlash": round(mesh.backlash, 9) + 0.0,
        }

    def _warnings(self) -> list[str]:
        mesh, sentences = self.meshing, []
        ratio, usable = mesh.contact_ratio(), mesh.contact_ratio(on_involutes=True)
        if (mesh.pinion.undercut or mesh.wheel.undercut) and usable < ratio - 5e-4:
            sentences.append(
                f"The undercut shortens the contact ratio from {ratio:.3f} to {usable:.3f}."
            )
        if usable < LOW_CONTACT_RATIO:
            sentences.append(
                f"The transverse contact ratio is {usable:.3f}, under {LOW_CONTACT_RATIO}. Use "
                "more teeth, a larger addendum or a smaller pressure angle."
            )
        added = sum(_added(cast(InvoluteGear, gear)) for gear in (self.pinion, self.wheel))
        if added > max(mesh.backlash, 0.0) + _NO_JAM:
            sentences.append(
                f"There may be interference: corrections add up to {added:.4f} mm to the flanks, "
                f"and the backlash is {mesh.backlash:.4f} mm. Lower thickness_allowance."
            )
        if mesh.backlash < -_NO_JAM:
            sentences.append(
                f"There is interference: the teeth are {-mesh.backlash:.4f} mm too thick for the "
                "center distance. A negative thickness_allowance gives backlash."
            )
            return sentences
        remedy = (
            "Shorten them with tip_diameter, shift the pinion out and the ring back "
            "(profile_shift), or widen the difference in teeth."
            if self.wheel.internal
            else "Shorten them with tip_shortening or tip_diameter, or deepen the root."
        )
        if self._built_for(self.pinion):
            digging = tips_dig_in(self.members, self.pinion.module, remedy)
        else:
            digging = self._interference(remedy)
        return sentences + (digging or self._past_base_circle())

    def _past_base_circle(self) -> list[str]:
        mesh = self.meshing
        mates = {"pinion": ("wheel", mesh.wheel), "wheel": ("pinion", mesh.pinion)}
        return [
            f"The {other}'s tips run past the interference point on the {name}'s base circle, "
            f"where the flanks cannot touch. A larger profile_shift on the {name} avoids it."
            for name, (other, mate) in mates.items()
            if mesh.mating_roll_length(mate, mate.tip_circle_radius) < 0
        ]


def _added(gear: InvoluteGear) -> float:
    """The most that a gear's corrections add to its two flanks together."""
    modification = gear.modification
    if not (modification.left.corrections or modification.right.corrections):
        return 0.0
    steps = np.linspace(0, 1, 49)
    flanks = modification.left, modification.right
    removed = (flank.removed(modification.extent, steps[:, None], steps) for flank in flanks)
    return -sum(min(float(each.min()), 0.0) for each in removed)
