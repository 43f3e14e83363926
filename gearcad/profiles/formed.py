"""From the outline that a tool forms to a gear's profile, and what is measured on one."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import groupby, pairwise

import numpy as np

from gearcad.base.arrays import Floats, cross, dot, length, polar_angle, polar_radius, turned
from gearcad.base.roots import root
from gearcad.planar.chain import Chain
from gearcad.planar.curves import Circle, Involute, Mapped
from gearcad.profiles.involute import InvoluteTooth
from gearcad.profiles.profile import Profile, Role, Segment

_SAMPLES = np.linspace(0, 1, 17)
_EXACT = 2e-8
"""A curve that comes so near to a circle or an involute, in mm, is one."""
_LEVEL = 1e-6
_SAME_BASE = 1e-5
_CORNER = 1e-3
"""A lesser jump of the normal, in radians, is the noise of a tool given as points."""


@dataclass(frozen=True)
class FormedTooth(InvoluteTooth):
    """An involute flank's dimensions, on a tooth whose root and tip a tool has formed."""

    formed: Profile | None = None

    @cached_property
    def profile(self) -> Profile:
        assert self.formed is not None
        return self.formed

    @property
    def root_circle_radius(self) -> float:
        return self.profile.radii[0]


def involute_tooth(profile: Profile, nominal: InvoluteTooth) -> FormedTooth | None:
    """The tooth, if each side's flank is one involute and the two are alike."""
    flanks = [segment for segment in profile.segments if segment.role == "flank"]
    bases = [each.curve.base_radius for each in flanks if isinstance(each.curve, Involute)]
    if len(flanks) != 2 or len(bases) != 2 or not math.isclose(*bases, rel_tol=_SAME_BASE):
        return None
    base, middle = sum(bases) / 2, sum(profile.flank_radii) / 2
    width = thickness(profile, middle)
    if width is None or base >= nominal.reference_radius:
        return None
    slope = math.sqrt((nominal.reference_radius / base) ** 2 - 1) * math.cos(nominal.helix_angle)
    keys = {field.name: getattr(nominal, field.name) for field in fields(nominal)}
    keys |= {"pressure_angle": math.atan(slope), "tip_diameter": 2 * profile.radii[1]}
    tooth = FormedTooth(**keys, formed=profile)
    # The allowance takes up whatever the tool's own thickness adds.
    half_angle = float(tooth.flank.angle(middle))
    surplus = width / middle - 2 * (
        np.pi / profile.teeth - half_angle if profile.internal else half_angle
    )
    surplus *= tooth.reference_radius * math.cos(tooth.helix_angle)
    return replace(tooth, thickness_allowance=tooth.thickness_allowance + surplus)


def profile_of(outline: Chain, internal: bool = False) -> Profile:
    """One pitch of a formed outline, whose pieces named `flank` are the working flanks.

    Circles about the axis and their involutes are put in closed form.
    """
    segments: list[Segment] = []
    for piece in outline.pieces[::-1] if internal else outline.pieces:
        curve, turn = piece.curve, 0.0
        if isinstance(curve, Mapped) and curve == Mapped(curve.curve, turn=curve.turn):
            turn, curve = curve.turn, curve.curve
        start, end = (piece.end, piece.start) if internal else (piece.start, piece.end)
        role: Role = "flank" if piece.name == "flank" else "fillet"
        segments += _plain(Segment(role, curve, start, end, turn=turn))
    segments = _merged(segments, 2 * np.pi / outline.repeats)
    profile = Profile.closed(outline.repeats, segments, internal)
    return replace(profile, segments=tuple(_with_roles(profile)))


def side_of(profile: Profile, side: str) -> list[Segment]:
    """The segments of one side of the tooth, from the root to the tip."""
    segments = [segment for segment in profile.segments if segment.side == side]
    return segments if (side == "left") != profile.internal else segments[::-1]


def angle_at(profile: Profile, side: str, radius: float) -> float | None:
    """The polar angle, from tooth 1's middle, at which a side crosses a circle."""
    for segment in side_of(profile, side):
        first, _, last = polar_radius(segment.corners) - radius
        if first * last > 0 and min(abs(first), abs(last)) > _LEVEL:
            continue
        u = float(abs(last) < abs(first))
        if first * last < 0:
            u = root(lambda u: polar_radius(segment.point(np.array(u))) - radius, 0, 1)  # noqa: B023
        middle = np.pi / profile.teeth * profile.internal
        return float(polar_angle(turned(segment.point(np.array(u)), -middle)))
    return None


def thickness(profile: Profile, radius: float, twist_rate: float = 0.0) -> float | None:
    """The tooth's normal arc thickness on a circle, if the tooth reaches it."""
    left, right = (angle_at(profile, side, radius) for side in ("left", "right"))
    if left is None or right is None:
        return None
    return radius * abs(right - left) / math.hypot(1, twist_rate * radius)


def is_pointed(profile: Profile) -> bool:
    """Whether the two sides meet in an edge at the tip."""
    sides = ("right", "left") if profile.internal else ("left", "right")
    return any(
        (before.side, after.side) == sides and _is_corner(before, after)
        for before, after in pairwise(profile.segments)
    )


def is_undercut(profile: Profile) -> bool:
    """Whether a fillet meets a flank in an edge, having cut away the flank's foot."""
    return any(
        {before.role, after.role} == {"fillet", "flank"} and _is_corner(before, after)
        for before, after in pairwise(profile.segments)
    )


def _is_corner(before: Segment, after: Segment) -> bool:
    return bool(length(before.normal(np.array(1.0)) - after.normal(np.array(0.0))) > _CORNER)


def _plain(segment: Segment) -> Iterator[Segment]:
    """A land, an involute, or stretches that each rise or fall; the last two get their side."""
    points = segment.point(_SAMPLES)
    normals = segment.placed(segment.curve.normal(segment.parameter(_SAMPLES)))
    radii, arms = polar_radius(points), cross(points, normals)
    if np.ptp(radii) < _EXACT:
        angles = np.unwrap(polar_angle(points))
        yield Segment("root", Circle(float(radii.mean())), float(angles[0]), float(angles[-1]))
        return
    breaks = _turning_points(segment, arms)
    if np.ptp(arms) < _EXACT < abs(arms[0]):
        segment = _involute(segment, float(arms.mean()), dot(points, normals), polar_angle(normals))
    for low, high in pairwise(segment.parameter(np.array([0.0, *breaks, 1.0])).tolist()):
        part = replace(segment, start=low, end=high)
        first, _, last = polar_radius(part.corners) if breaks else radii[[0, 0, -1]]
        yield replace(part, side="left" if last > first else "right")


def _turning_points(segment: Segment, arms: Floats) -> list[float]:
    """Where the normal passes through the axis."""

    def arm(u: float) -> Floats:
        parameter = segment.parameter(np.array(u))
        return cross(segment.curve.point(parameter), segment.curve.normal(parameter))

    clear = np.flatnonzero(np.abs(arms) > _LEVEL)
    return [
        root(arm, _SAMPLES[first], _SAMPLES[last])
        for first, last in pairwise(clear)
        if arms[first] * arms[last] < 0
    ]


def _involute(segment: Segment, arm: float, reaches: Floats, headings: Floats) -> Segment:
    """From the distances of its normals from the axis, and of its points along them."""
    if reaches.sum() < 0:
        arm, reaches, headings = -arm, -reaches, headings + np.pi
    rolls = reaches / abs(arm)
    middle = len(rolls) // 2
    start = math.copysign(1, arm) * headings[middle] + rolls[middle] - np.pi / 2
    curve = Involute(abs(arm), math.remainder(start, 2 * np.pi))
    return Segment(segment.role, curve, float(rolls[0]), float(rolls[-1]), mirrored=arm < 0)


def _merged(cycle: Sequence[Segment], pitch: float) -> list[Segment]:
    """Neighbors on one circle or one involute as one segment."""
    result = [cycle[0]]
    for segment in cycle[1:]:
        result[-1:] = _joined(result[-1], segment)
    if len(result) > 2:
        around = _joined(result[-1], replace(result[0], turn=result[0].turn + pitch))
        if len(around) == 1:
            return [*result[1:-1], *around]
    return result


def _joined(before: Segment, after: Segment) -> list[Segment]:
    same = type(before.curve) is type(after.curve) and before.side == after.side
    if same and (not before.side or isinstance(before.curve, Involute)):
        longer = replace(before, end=before.end + after.end - after.start)
        if length(longer.corners[-1] - after.corners[-1]) < _LEVEL:
            return [replace(longer, role="flank") if after.role == "flank" else longer]
    return [before, after]


def _with_roles(profile: Profile) -> Iterator[Segment]:
    """What lies below a side's flank is fillet, and what lies above it is tip."""
    bottom, top = profile.radii
    for side, group in groupby(profile.segments, key=lambda segment: segment.side):
        segments = list(group)
        flanks = [index for index, segment in enumerate(segments) if segment.role == "flank"]
        for index, segment in enumerate(segments):
            if flanks and flanks[0] <= index <= flanks[-1]:
                yield replace(segment, role="flank")
                continue
            high = (polar_radius(segment.corners[1]) - bottom) / (top - bottom or 1.0) > 0.5
            if flanks:
                high = (index > flanks[-1]) == ((side == "left") != profile.internal)
            yield replace(segment, role="tip" if high else "fillet" if side else "root")
