"""A gear coupling: a crowned sleeve in a straight ring with as many teeth."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from gearcad.base.arrays import Matrix, translation
from gearcad.base.errors import DesignError, shown
from gearcad.flanks.conjugate import lowest_exact_radius
from gearcad.flanks.displacement import Displacement
from gearcad.flanks.play import Play
from gearcad.flanks.surface import Member
from gearcad.gears.gearset import GearSet, Layout
from gearcad.gears.kinds.involute import InvoluteGear
from gearcad.gears.pair import tips_dig_in
from gearcad.gears.sleeve import Sleeve

_SLEEVE_ONLY = {
    *(Sleeve.model_fields.keys() - InvoluteGear.model_fields.keys()),
    *("bore", "keyway", "set_screw_diameter", "hub_diameter", "hub_length"),
}
_RING_ONLY = {"outer_diameter", "internal"}
_TIP_CLEARANCE_MODULES = 0.1
_LEAST_DEPTH_MODULES = 0.1
_NO_JAM = 1e-4


class Coupling(GearSet):
    """The axes cross at mid-face, at `misalignment` degrees.

    `Coupling(module=3, teeth=40, face_width=20, misalignment=1.5)`
    """

    kind = "coupling"
    tables = ("sleeve", "ring")
    part_class = Sleeve

    @property
    def sleeve(self) -> Sleeve:
        return cast(Sleeve, self.parts["sleeve"])

    @property
    def ring(self) -> InvoluteGear:
        return cast(InvoluteGear, self.parts["ring"])

    @property
    def misalignment(self) -> float:
        return self.sleeve.misalignment

    @property
    def displacement(self) -> Displacement:
        """The sleeve's tilt in the ring."""
        return _tilt(self.sleeve)

    def seated(self, displacement: Displacement | None = None) -> tuple[Member, ...]:
        """The members as they sit at the misalignment, or displaced otherwise in its place."""
        displacement = self.displacement if displacement is None else displacement
        sleeve, ring = self.members
        return sleeve, replace(ring, placement=_seat(self.sleeve, self.ring, displacement))

    def backlash(self, misalignment: float | None = None) -> float:
        """The least normal backlash over a turn at an angle in degrees, by default its own.

        It is negative if the teeth jam.
        """
        angle = self.misalignment if misalignment is None else abs(misalignment)
        return round(self._play.backlash(math.radians(angle)), 9) + 0.0

    @cached_property
    def _play(self) -> Play:
        sleeve, ring = self.sleeve, self.ring.tooth
        shifts = sleeve.tooth.generating_shift + ring.generating_shift
        straight = -2 * shifts * ring.module * math.sin(ring.pressure_angle)
        return Play(sleeve.sections, sleeve._reliefs(), straight, ring.tip_circle_radius)

    def _lay_out(self) -> Layout:
        keys = self._own("sleeve", _RING_ONLY)
        for key in ("helix_angle", "herringbone", "internal", "synthesize"):
            if keys.get(key):
                raise DesignError(
                    f"{key} = {shown(keys[key])} does not fit a coupling, whose sleeve is external "
                    "and whose teeth are straight. Leave it out."
                )
        with self._blaming("sleeve"):
            sleeve = Sleeve(**keys)
        ring = self._ring_for(sleeve)
        members = (
            Member("sleeve", "sleeve", sleeve.surface, np.eye(4)),
            Member("ring", "ring", ring.surface, _seat(sleeve, ring, _tilt(sleeve))),
        )
        return Layout({"sleeve": sleeve, "ring": ring}, members)

    def _own(self, part: str, not_its_own: set[str]) -> dict[str, Any]:
        """A part's keys, without those at the top level that only the other part can have."""
        table, keys = self._stated.get(part, {}), self._keys_of(part)
        return {key: value for key, value in keys.items() if key in table or key not in not_its_own}

    def _ring_for(self, sleeve: Sleeve) -> InvoluteGear:
        fitting = {"internal": True, "profile_shift": -sleeve.profile_shift + 0.0}
        fitting |= {key: getattr(sleeve, key) for key in ("teeth", "face_width")}
        keys = {**fitting, **self._own("ring", _SLEEVE_ONLY)}
        if not keys.keys() & {"module", "diametral_pitch"}:
            keys["module"] = sleeve.module
        draft = InvoluteGear.__new__(InvoluteGear)
        with self._blaming("ring"):
            draft._take({"pressure_angle": sleeve.pressure_angle, **keys})
        self._check_fit(sleeve, draft)
        keys, lowest = draft.stated, _lowest_ring_tip(sleeve)
        standard = draft._stated_tooth().tip_circle_radius
        cut_back = standard < lowest and not keys.keys() & {"addendum", "tip_diameter"}
        if cut_back:
            keys["tip_diameter"] = math.ceil(2000 * lowest) / 1000
        tip = lowest if cut_back else standard
        if tip > sleeve.tooth.tip_circle_radius - _LEAST_DEPTH_MODULES * sleeve.module:
            cause = "misalignment" if cut_back else "the ring's addendum or tip_diameter"
            raise DesignError(
                f"{cause}{f' = {sleeve.misalignment:g}' * cut_back} leaves no tooth in mesh: the "
                f"ring's tips are at diameter {2 * tip:.3f}, and the sleeve's at "
                f"{sleeve.tip_diameter:.3f}. Lower misalignment, or make the teeth taller."
            )
        with self._blaming("ring"):
            ring = InvoluteGear(**keys)
        if cut_back:
            ring._warn(
                f"The tips would reach diameter {2 * standard:.3f}, into the sleeve's root "
                f"fillets; they are cut back to {keys['tip_diameter']:g}. State the ring's "
                "addendum or tip_diameter to choose them yourself."
            )
        return ring

    def _check_fit(self, sleeve: Sleeve, ring: InvoluteGear) -> None:
        for key in ("module", "teeth", "pressure_angle", "helix_angle", "internal", "synthesize"):
            needed = True if key == "internal" else getattr(sleeve, key)
            if not math.isclose(getattr(ring, key), needed):
                raise DesignError(
                    f"ring.{key} = {shown(getattr(ring, key))} does not fit the sleeve, which "
                    f"needs {shown(needed)}. Leave it out."
                )
        if ring.profile_shift + sleeve.profile_shift > 1e-9:
            raise DesignError(
                f"profile_shift = {ring.profile_shift:g} on the ring jams it on the sleeve, since "
                "a positive shift thickens both. State it in [sleeve] alone, and the ring gets "
                f"{-sleeve.profile_shift + 0.0:g}."
            )

    def _dimensions(self) -> dict[str, Any]:
        aligned, running = self.backlash(0.0), self.backlash()
        on_reference = 1 / math.cos(self.sleeve.tooth.pressure_angle)
        return {
            "misalignment": self.misalignment,
            "largest_misalignment": round(math.degrees(self._play.largest_angle()), 6),
            "aligned_backlash": aligned,
            "needed_backlash": aligned - running,
            "needed_circular_backlash": (aligned - running) * on_reference,
            "backlash": running,
        }

    def _warnings(self) -> list[str]:
        if (backlash := self.backlash()) < -_NO_JAM:
            thinner = backlash / math.cos(self.sleeve.tooth.pressure_angle)
            allowance = math.floor(1000 * (self.sleeve.thickness_allowance + thinner)) / 1000
            return [
                f"There is interference: at {self.misalignment:g}° the teeth jam by "
                f"{-backlash:.4f} mm. Set the sleeve's thickness_allowance to {allowance:g} or "
                f"less, or keep within {math.degrees(self._play.largest_angle()):.2f}°."
            ]
        remedy = "Shorten them with addendum or tip_diameter, or deepen the root."
        return tips_dig_in(self.members, self.sleeve.module, remedy)


def _tilt(sleeve: Sleeve) -> Displacement:
    return Displacement(tilt=(0.0, sleeve.misalignment))


def _seat(sleeve: Sleeve, ring: InvoluteGear, displacement: Displacement) -> Matrix:
    """The ring's placement in the sleeve's frame."""
    frame = displacement.wheel_frame(0.0, 1.0)
    return translation(z=sleeve.face_width / 2) @ frame @ translation(z=-ring.face_width / 2)


def _lowest_ring_tip(sleeve: Sleeve) -> float:
    """The ring's tips clear the fillets where they bear, and stay out of the root as they dip."""
    angle, tooth = math.radians(sleeve.misalignment), sleeve.tooth
    dip = sleeve.face_width / 2 * math.sin(angle)
    form = float(sleeve.sections.form_radius(np.array([0.0, sleeve.face_width / 2])).max())
    form = max(form, lowest_exact_radius(tooth.base_radius, angle))
    bearing = form + max(
        _TIP_CLEARANCE_MODULES * sleeve.module, dip * math.sin(tooth.pressure_angle)
    )
    return max(bearing, (form + sleeve._deepest_root()) / 2 + dip)
