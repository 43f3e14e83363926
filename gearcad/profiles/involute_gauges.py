"""The inspection dimensions of an involute gear: span, and size over or between balls."""

import math
from dataclasses import dataclass

from gearcad.profiles.involute import InvoluteTooth, inverse_involute, involute_function


@dataclass(frozen=True)
class Gauge:
    """A measurement; `fault` says why it cannot be taken, if it cannot."""

    size: float | None
    fault: str = ""


def span(tooth: InvoluteTooth, count: int, face_width: float) -> Gauge:
    """The base tangent length over `count` teeth of an external gear."""
    helix = tooth.base_helix_angle
    angle = 2 * tooth.flank.start + (count - 1) * 2 * math.pi / tooth.teeth
    size = tooth.base_radius * angle * math.cos(helix)
    fault = _off_flank(tooth, size * math.cos(helix) / 2)
    if not fault and size * abs(math.sin(helix)) > face_width:
        fault = f"needs a face width of {size * abs(math.sin(helix)):.2f}"
    return Gauge(size, fault)


def best_span_teeth(tooth: InvoluteTooth, face_width: float) -> int:
    """The count whose anvils touch nearest to mid-height, and that fits the face if one does."""
    angle = 2 * _middle_roll(tooth) / math.cos(tooth.base_helix_angle) ** 2
    ideal = 1 + (angle - 2 * tooth.flank.start) * tooth.teeth / (2 * math.pi)
    best = min(max(round(ideal), 1), tooth.teeth - 1)
    usable = (count for count in range(best, 0, -1) if not span(tooth, count, face_width).fault)
    return next(usable, best)


def over_balls(tooth: InvoluteTooth, diameter: float) -> Gauge:
    """The size over two balls in opposite spaces, or between them on a ring."""
    offset = diameter / (2 * tooth.base_radius * math.cos(tooth.base_helix_angle))
    value = tooth.sign * (offset - _half_space(tooth))
    if value <= 0:
        return Gauge(None, "does not rest on the involute")
    angle = inverse_involute(value)
    center = tooth.base_radius / math.cos(angle)
    chord = 2 * center * (math.cos(math.pi / (2 * tooth.teeth)) if tooth.teeth % 2 else 1.0)
    reach = tooth.sign * diameter / 2
    contact = tooth.base_radius * math.tan(angle) - reach * math.cos(tooth.base_helix_angle)
    fault = _off_flank(tooth, contact)
    if not fault and tooth.sign * (center - reach - tooth.root_circle_radius) < 0:
        fault = "rests on the root"
    if not fault and tooth.sign * (center + reach - tooth.tip_circle_radius) < 0:
        fault = "does not stand above the tips"
    return Gauge(chord + 2 * reach, fault)


def best_ball_diameter(tooth: InvoluteTooth) -> float:
    """A round size that touches near mid-height, or the nearest to it that can be measured over."""
    roll, helix = _middle_roll(tooth), tooth.base_helix_angle
    ideal = 1.7 * tooth.module
    for _ in range(60):
        center_roll = roll + tooth.sign * ideal * math.cos(helix) / (2 * tooth.base_radius)
        offset = _half_space(tooth) + tooth.sign * involute_function(math.atan(center_roll))
        ideal = min(2 * tooth.base_radius * math.cos(helix) * offset, 4 * tooth.module)
    step = 10 ** math.floor(math.log10(tooth.module)) / (2 if tooth.module % 1 == 0 else 4)
    step = step if step < 0.13 * tooth.module else step / 5
    sizes = [round(step * count, 6) for count in range(1, int(4 * tooth.module / step) + 1)]
    sizes.sort(key=lambda size: abs(size - ideal))
    return next((size for size in sizes if not over_balls(tooth, size).fault), sizes[0])


def _half_space(tooth: InvoluteTooth) -> float:
    """Half the angle of a space on the base circle."""
    return tooth.flank.start if tooth.internal else math.pi / tooth.teeth - tooth.flank.start


def _middle_roll(tooth: InvoluteTooth) -> float:
    return float(tooth.flank.roll(sum(tooth.profile.flank_radii) / 2))


def _off_flank(tooth: InvoluteTooth, roll_length: float) -> str:
    low, high = sorted(tooth.profile.flank_radii)
    if tooth.roll_length(low) <= roll_length <= tooth.roll_length(high):
        return ""
    diameter = 2 * math.hypot(tooth.base_radius, roll_length)
    return f"touches at diameter {diameter:.3f}, off the involute ({2 * low:.3f} to {2 * high:.3f})"
