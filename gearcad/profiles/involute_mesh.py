"""Two involute gears in mesh, after ISO 21771."""

import math
from dataclasses import dataclass

from gearcad.profiles.involute import InvoluteTooth, inverse_involute, involute_function


@dataclass(frozen=True)
class InvoluteMesh:
    """The pinion is external; the wheel may be a ring."""

    pinion: InvoluteTooth
    wheel: InvoluteTooth
    center_distance: float

    @property
    def working_pressure_angle(self) -> float:
        return math.acos(base_distance(self.pinion, self.wheel) / self.center_distance)

    @property
    def tight_shift_sum(self) -> float:
        """The sum of profile shifts that leaves no backlash at this center distance."""
        gain = involute_function(self.working_pressure_angle) - involute_function(
            self.pinion.transverse_pressure_angle
        )
        return gain / _gain_per_shift(self.pinion, self.wheel)

    @property
    def backlash(self) -> float:
        """Normal to the flanks, with the thickness allowances."""
        spare = self.tight_shift_sum - self.pinion.generating_shift - self.wheel.generating_shift
        return 2 * spare * self.pinion.module * math.sin(self.pinion.pressure_angle)

    @property
    def tip_alteration(self) -> float:
        """The change of addendum, in modules, that keeps the basic rack's clearance."""
        sign = self.wheel.sign
        reference = self.wheel.reference_radius + sign * self.pinion.reference_radius
        spread = sign * (self.center_distance - reference) / self.pinion.module
        return spread - self.pinion.profile_shift - self.wheel.profile_shift

    def mating_roll_length(self, tooth: InvoluteTooth, radius: float) -> float:
        """The roll length on the mate that meets a radius of `tooth`, the pinion or the wheel."""
        line = self.center_distance * math.sin(self.working_pressure_angle)
        own = tooth.roll_length(radius)
        if not self.wheel.internal:
            return line - own
        return own - line if tooth.internal else own + line

    def contact_ratio(self, on_involutes: bool = False) -> float:
        """Between the tip circles; `on_involutes`, only as far as both flanks are involutes."""
        pinion, wheel = self.pinion, self.wheel
        start = self.mating_roll_length(wheel, wheel.tip_circle_radius)
        end = pinion.roll_length(pinion.tip_circle_radius)
        if on_involutes:
            start = max(start, pinion.roll_length(pinion.profile.flank_radii[0]))
            end = min(end, self.mating_roll_length(wheel, wheel.profile.flank_radii[0]))
        return (end - start) * pinion.teeth / (2 * math.pi * pinion.base_radius)


def base_distance(pinion: InvoluteTooth, wheel: InvoluteTooth) -> float:
    """The center distance at which the base circles touch."""
    return wheel.base_radius + wheel.sign * pinion.base_radius


def tight_center_distance(pinion: InvoluteTooth, wheel: InvoluteTooth) -> float | None:
    """Where the pair has no backlash before allowances, if there is such a place."""
    shifts = pinion.profile_shift + wheel.profile_shift
    if shifts == 0:
        return wheel.reference_radius + wheel.sign * pinion.reference_radius
    value = involute_function(pinion.transverse_pressure_angle)
    value += shifts * _gain_per_shift(pinion, wheel)
    return base_distance(pinion, wheel) / math.cos(inverse_involute(value)) if value > 0 else None


def _gain_per_shift(pinion: InvoluteTooth, wheel: InvoluteTooth) -> float:
    return 2 * math.tan(pinion.pressure_angle) / (pinion.teeth + wheel.sign * wheel.teeth)
