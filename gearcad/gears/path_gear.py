"""What the kinds share whose teeth follow from a path of contact."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from gearcad.base.arrays import Points, polar_angle, polar_radius
from gearcad.base.errors import DesignError
from gearcad.base.limits import THIN_TIP_MODULES
from gearcad.gears.cylindrical import CylindricalGear
from gearcad.gears.keys import Length, Number
from gearcad.gears.lattice_keys import LatticeKeys
from gearcad.gears.rack_keys import BasicRackKeys
from gearcad.profiles.construction import Construction
from gearcad.profiles.lattice import LatticeFlank
from gearcad.profiles.path import NARROWEST, Mate, PathTooth, StatedBranch, flank_segments
from gearcad.profiles.profile import Profile, Segment

_ROUNDING = 0.001
_LEAST_HEIGHT_MODULES = 0.02


@dataclass(frozen=True)
class Seat:
    """A gear's place in a pair."""

    is_wheel: bool
    mate: Mate | None = None


class ContactPathGear(LatticeKeys, BasicRackKeys, CylindricalGear):
    """A kind supplies `_branches`. Alone, an external gear is the pinion and a ring the wheel."""

    profile_shift: Annotated[Number, Field(ge=-5, le=5)] = 0.0
    tip_diameter: Length | None = None

    @abstractmethod
    def _branches(self) -> tuple[StatedBranch, StatedBranch]:
        """The upper and the lower one, in the transverse plane."""

    @cached_property
    def tooth(self) -> PathTooth:
        return self._stated_tooth(self._mate or Seat(is_wheel=self.internal))

    def mating_rack(self, points: int = 40) -> Points:
        """(n, 2) points of the flank of the rack that meshes with the gear, in mm.

        x runs along the pitch line from the flank's point on it, and y toward the gear's tips.
        Each branch of the path gives `points` of them, from the form circle to the tip circle.
        """
        tooth, fractions = self.tooth, np.linspace(0, 1, points)
        below = -tooth.root_path.branch.rack(self._root[1] * fractions[:0:-1])
        return np.concatenate([below, tooth.tip_path.branch.rack(tooth.tip_parameter * fractions)])

    def _stated_tooth(self, seat: Seat) -> PathTooth:
        upper, lower = self._paths
        sign, radius = -1 if self.internal else 1, self.reference_diameter / 2
        tip = radius + sign * self.module * (self.addendum + self.profile_shift)
        slopes = sum(math.tan(each.branch.contact(0.0)[1]) for each in (upper, lower))
        helix = math.radians(self.helix_angle)
        tooth = PathTooth(
            self.teeth,
            radius,
            tip if self.tip_diameter is None else self.tip_diameter / 2,
            radius - sign * self.module * (self.dedendum - self.profile_shift),
            (math.pi * self.module / 2 + self.thickness_allowance) / math.cos(helix)
            + self.profile_shift * self.module * slopes,
            *((lower, upper) if seat.is_wheel else (upper, lower)),
            helix,
            self.internal,
            seat.mate,
        )
        self._check_size(tooth)
        return tooth

    @cached_property
    def _paths(self) -> tuple[StatedBranch, StatedBranch]:
        return self._branches()

    def _check_size(self, tooth: PathTooth) -> None:
        least, radius = _LEAST_HEIGHT_MODULES * self.module, tooth.pitch_radius
        for name, keys, height in (
            ("tip", ("tip_diameter", "addendum"), tooth.sign * (tooth.tip_radius - radius)),
            ("root", ("dedendum",), tooth.sign * (radius - tooth.root_radius)),
        ):
            if height < least:
                raise DesignError(
                    f"{self._culprit(*keys, 'profile_shift')} leaves no flank between the {name} "
                    f"circle and the pitch circle, diameter {2 * radius:.3f}. Take it nearer to "
                    "its default."
                )
        if min(tooth.root_radius, tooth.tip_radius) < 0.05 * self.module:
            raise DesignError(
                f"{self._culprit('dedendum', 'addendum', 'teeth')} takes the teeth through the "
                "axis. Use more teeth, or lower ones."
            )
        if not NARROWEST < tooth.thickness < math.pi * self.transverse_module - NARROWEST:
            raise DesignError(
                f"{self._culprit('thickness_allowance', 'profile_shift')} leaves no "
                f"{'teeth' if tooth.thickness <= NARROWEST else 'spaces'} on the pitch circle. "
                "Take it nearer to zero."
            )

    def _culprit(self, *suspects: str) -> str:
        key = next((key for key in suspects if key in self._stated), suspects[-1])
        return f"{key} = {getattr(self, key):g}"

    @cached_property
    def _fillet_start(self) -> float:
        tooth, wanted = self.tooth, self.root_radius * self.module
        earliest = self._earliest_fillet()
        fitting = tooth.fillet_start(wanted, earliest)
        start = tooth.cleared(fitting)
        largest = max(float(tooth.root.fillet_radius(np.array(start))), 0.0) / self.module
        if self.root_radius > largest + _ROUNDING:
            fits = math.floor(largest * 10_000) / 10_000
            by_mate = start > fitting or start == tooth.engaged
            place = "below the mate's tips" if by_mate else "between the flanks"
            cause = f"root_radius = {self.root_radius:g} does not fit {place}"
            if "root_radius" in self._stated and not self.internal:
                raise DesignError(f"{cause}. Lower it to {fits:g} or less.")
            self._warn(f"{cause}, so it is {fits:g}, the largest that does.")
        if largest < self.root_radius - 1e-9:
            self._settle(root_radius=largest)
        return start

    def _earliest_fillet(self) -> float:
        tooth = self.tooth
        depth = max(tooth.mate_depth, float(tooth.root.depth(np.array(tooth.engaged))))
        if (needed := depth / self.module + self.profile_shift) > self.dedendum + 1e-9:
            raise DesignError(
                f"dedendum = {self.dedendum:g} is too shallow for the mate's tips. Raise it past "
                f"{math.ceil(needed * 100 - 1e-6) / 100:g}, or lower the mate's addendum."
            )
        earliest = tooth.earliest_fillet()
        if earliest is None:
            deepest = tooth.closing_depth() / self.module + self.profile_shift
            raise DesignError(
                f"{tooth.root_path.key} closes the spaces before the root. "
                f"{tooth.root_path.flatter}, or set dedendum to "
                f"{math.floor(deepest * 100) / 100:g} or less and the mate's addendum below that."
            )
        return earliest

    @cached_property
    def _root(self) -> tuple[Segment, float]:
        """The fillet, and the parameter of the path at which the flank meets it."""
        return self.tooth.fillet(self._fillet_start)

    @cached_property
    def _walked(self) -> list[LatticeFlank]:
        """The tip's and the root's side of the flank, if they come from the lattice."""
        return self._lattice_flanks(self.tooth, self._root[1])

    def _profile(self) -> Profile:
        tooth = self.tooth
        tooth.check_tip(tooth.tip_parameter)
        tooth.check_loop()
        fillet, form = self._root
        self._settle(tip_diameter=2 * tooth.tip_radius)
        tip_side, root_side = [[each.segment] for each in self._walked] or [
            flank_segments(tooth.tip_flank, tooth.tip_parameter),
            flank_segments(tooth.root_flank, form),
        ]
        return tooth.profile(
            tip_side, [fillet, *root_side] if self.internal else [*root_side, fillet]
        )

    def _normal_thickness(self, radius: float, angle: float) -> float:
        helix = math.atan(self.lead.twist_rate * radius)
        return float(self.tooth.width(np.array(radius), np.array(angle))) * math.cos(helix)

    def _tip_thickness(self) -> float:
        corner = self.tooth.tip_flank.point(np.array(self.tooth.tip_parameter))
        if self._walked:
            corner = self._walked[0].curve.point(np.array(1.0))
        return self._normal_thickness(float(polar_radius(corner)), float(polar_angle(corner)))

    def _dimensions(self) -> dict[str, Any]:
        tooth, (upper, lower) = self.tooth, self._paths
        return {
            **super()._dimensions(),
            "method": self.method,
            "profile_shift": self.profile_shift,
            "root_radius": self.root_radius,
            "thickness_allowance": self.thickness_allowance,
            "tooth_thickness": self._normal_thickness(tooth.pitch_radius, tooth.tip_flank.start),
            "tip_thickness": self._tip_thickness(),
            "upper_form_coefficient": self.transverse_module * upper.branch.curvature + 0.0,
            "lower_form_coefficient": self.transverse_module * lower.branch.curvature + 0.0,
            **self._lattice_dimensions(self._walked),
            "mating_rack": (self.mating_rack(11).round(9) + 0.0).tolist(),
        }

    def _constructions(self) -> list[Construction]:
        walks = self._lattice_constructions(self._walked)
        if self.internal:
            return walks
        rack = self.tooth.rack(self._fillet_start)
        return [Construction.of_rack(rack, self.teeth, self.tooth.pitch_radius), *walks]

    def _warnings(self) -> list[str]:
        sentences = [*super()._warnings(), *self._lattice_warnings(self._walked)]
        if self._root[1] < self._fillet_start:
            sentences.append(
                f"The teeth are undercut up to diameter {2 * self.profile.flank_radii[0]:.3f}. "
                "More teeth, more profile_shift or a steeper path avoid it."
            )
        if (tip := self._tip_thickness()) < THIN_TIP_MODULES * self.module:
            sentences.append(
                f"The tips are thin: {tip:.3f} mm, under {THIN_TIP_MODULES} modules. Lower "
                "addendum, or use a flatter path."
            )
        return sentences

    def _without_pressure_angle(self) -> None:
        """For a kind whose path sets its own."""
        if "pressure_angle" in self._stated:
            self._warn("pressure_angle has no effect, since this path sets its own. Leave it out.")
