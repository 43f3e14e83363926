"""A tooth's transverse outline: what a kind of cylindrical gear has to supply."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal, Self

import numpy as np

from gearcad.base.arrays import (
    Floats,
    Points,
    cross,
    dot,
    length,
    polar_angle,
    polar_radius,
    turned,
)
from gearcad.base.errors import DesignError
from gearcad.base.limits import MIN_EDGE
from gearcad.planar.chain import Chain, Piece
from gearcad.planar.curves import Circle, Curve, Mapped

Role = Literal["flank", "fillet", "tip", "root"]

_MIRROR = np.array([1.0, -1.0])
_STEP = 1e-5
_WIDEST_GAP = 6e-5
"""In mm, between the neighbors of a sliver that is dropped."""


@dataclass(frozen=True)
class Segment:
    """A smooth stretch of a curve, from `start` (u = 0) to `end` (u = 1).

    The curve is first mirrored in the X axis, if `mirrored`, and then turned by `turn`.
    """

    role: Role
    curve: Curve
    start: float
    end: float
    side: str = ""
    """`left` or `right`; empty on a land."""
    mirrored: bool = False
    turn: float = 0.0

    def point(self, u: Floats) -> Points:
        return self.placed(self.curve.point(self.parameter(u)))

    def normal(self, u: Floats) -> Points:
        """Unit normals to the right of the direction of travel, whichever way the curve's point."""
        return self._handedness * self.placed(self.curve.normal(self.parameter(u)))

    def parameter(self, u: Floats) -> Floats:
        return self.start + (self.end - self.start) * np.asarray(u)

    def placed(self, points: Points) -> Points:
        """Points or vectors of the curve's frame in the gear's."""
        points = points * _MIRROR if self.mirrored else points
        return turned(points, self.turn) if self.turn else points

    def piece(self, internal: bool = False) -> Piece:
        """The same stretch with the material on its left and the normals out of the material."""
        inverted = (self._handedness < 0) != internal
        curve = Mapped(self.curve, -1.0 if self.mirrored else 1.0, self.turn, inverted=inverted)
        start, end = (self.end, self.start) if internal else (self.start, self.end)
        return Piece(curve, start, end, self.role)

    @cached_property
    def corners(self) -> Points:
        """(3, 2): the first, middle and last point."""
        return self.point(np.array([0.0, 0.5, 1.0]))

    @cached_property
    def _handedness(self) -> float:
        before, after = self.point(np.array([0.49, 0.51]))
        normal = self.placed(self.curve.normal(self.parameter(np.array(0.5))))
        return float(np.sign(cross(normal, after - before)))


@dataclass(frozen=True)
class Profile:
    """Tooth 1 and the root land after it, as segments that run by rising polar angle.

    Each segment ends where the next starts, and the last where tooth 2's first starts. Tooth 1 is
    centered on +X; on an internal gear space 1 is, and tooth 1 follows it.
    """

    teeth: int
    internal: bool
    segments: tuple[Segment, ...]

    @classmethod
    def symmetric(cls, teeth: int, half: Sequence[Segment], internal: bool = False) -> Self:
        """The tooth whose right side is `half`, with circular lands where the sides leave room.

        `half` runs from the outside inward, between the polar angles 0 and π / teeth. A segment
        or land under the shortest edge is dropped, and its neighbors are prolonged to meet.
        """
        pitch = 2 * np.pi / teeth
        half = _without_slivers(half)
        outer, inner = half[0].corners[0], half[-1].corners[-1]
        outer_angle, inner_angle = float(polar_angle(outer)), float(polar_angle(inner))
        outer_role: Role = "root" if internal else "tip"
        inner_role: Role = "tip" if internal else "root"
        outer_land = _land(outer_role, outer, -outer_angle, outer_angle)
        inner_land = _land(inner_role, inner, inner_angle, pitch - inner_angle)
        if not outer_land:
            half[0] = _prolonged(half[0], 0, turned(outer, -outer_angle))
        if not inner_land:
            half[-1] = _prolonged(half[-1], 1, turned(inner, pitch / 2 - inner_angle))

        right = [replace(segment, side="right") for segment in half]
        left = [_mirror_image(segment) for segment in reversed(half)]
        if not internal:
            return cls(teeth, internal, (*left, *outer_land, *right, *inner_land))
        beyond = [replace(each, turn=each.turn + pitch) for each in (*left, *outer_land)]
        return cls(teeth, internal, (*right, *inner_land, *beyond))

    @classmethod
    def closed(cls, teeth: int, cycle: Sequence[Segment], internal: bool = False) -> Self:
        """The profile of any one pitch of segments, wherever it starts; slivers are dropped."""
        pitch = 2 * np.pi / teeth
        if min(_size(segment) for segment in cycle) <= MIN_EDGE:
            cycle = _cycle_without_slivers(cycle, pitch)
        sense, rising = (-1, "right") if internal else (1, "left")
        depths = [
            sense * float(polar_radius(segment.corners[0])) if segment.side == rising else np.inf
            for segment in cycle
        ]
        cycle = _rotated(cycle, int(np.argmin(depths)), pitch)
        last = next((each for each in reversed(cycle) if each.side), cycle[-1])
        middle = float(polar_angle(cycle[0].corners[0] + last.corners[-1])) / pitch
        turn = -pitch * round(middle - 0.5 * internal)
        return cls(teeth, internal, tuple(replace(each, turn=each.turn + turn) for each in cycle))

    def points(self, per_segment: int) -> Points:
        """(n, 2) points over the pitch, without the one where the next pitch starts."""
        u = np.arange(per_segment) / per_segment
        return np.concatenate([segment.point(u) for segment in self.segments])

    @cached_property
    def chain(self) -> Chain:
        """The outline as the planar engine takes it: as a tool, or for contact."""
        pieces = [segment.piece(self.internal) for segment in self.segments]
        return Chain.joined(pieces[::-1] if self.internal else pieces, repeats=self.teeth)

    @cached_property
    def radii(self) -> tuple[float, float]:
        """The root radius and the tip radius."""
        radii = polar_radius(np.concatenate([segment.corners for segment in self.segments]))
        low, high = float(radii.min()), float(radii.max())
        return (high, low) if self.internal else (low, high)

    @cached_property
    def flank_radii(self) -> tuple[float, float]:
        """Where the working flank starts, on the root's side, and where it ends."""
        corners = [segment.corners for segment in self.segments if segment.role == "flank"]
        radii = polar_radius(np.concatenate(corners))
        low, high = float(radii.min()), float(radii.max())
        return (high, low) if self.internal else (low, high)


def _land(role: Role, corner: Points, start: float, end: float) -> list[Segment]:
    radius = float(polar_radius(corner))
    return [Segment(role, Circle(radius), start, end)] if radius * (end - start) > MIN_EDGE else []


def _mirror_image(segment: Segment) -> Segment:
    return replace(
        segment,
        start=segment.end,
        end=segment.start,
        side="left",
        mirrored=not segment.mirrored,
        turn=-segment.turn,
    )


def _rotated(cycle: Sequence[Segment], first: int, pitch: float) -> list[Segment]:
    return [*cycle[first:], *(replace(each, turn=each.turn + pitch) for each in cycle[:first])]


def _cycle_without_slivers(cycle: Sequence[Segment], pitch: float) -> list[Segment]:
    longest, *others = _rotated(cycle, int(np.argmax([_size(each) for each in cycle])), pitch)
    kept = _without_slivers([longest, *others, replace(longest, turn=longest.turn + pitch)])
    gaps = [length(after.corners[0] - before.corners[-1]) for before, after in pairwise(kept)]
    if not gaps or not np.max(gaps) < _WIDEST_GAP:
        raise DesignError(
            f"module is too small for this shape: it has details under {MIN_EDGE:g} mm, the "
            "shortest edge of a solid, that cannot be left out. Raise it, or simplify the shape."
        )
    return [replace(kept[0], start=kept[-1].start), *kept[1:-1]]


def _size(segment: Segment) -> float:
    return float(length(np.diff(segment.corners, axis=0)).sum())


def _without_slivers(segments: Sequence[Segment]) -> list[Segment]:
    kept = [each for each in segments if _size(each) > MIN_EDGE]
    if len(kept) == len(segments):
        return kept
    for index in range(len(kept) - 1):
        before, after = kept[index], kept[index + 1]
        gap = after.corners[0] - before.corners[-1]
        normal, next_normal = before.normal(np.array(1.0)), after.normal(np.array(0.0))
        meeting = before.corners[-1] + gap / 2
        if abs(cross(normal, next_normal)) > 0.05:
            offset = np.linalg.solve(
                np.array([normal, next_normal]), np.array([0, gap @ next_normal])
            )
            meeting = before.corners[-1] + offset
        kept[index], kept[index + 1] = _prolonged(before, 1, meeting), _prolonged(after, 0, meeting)
    return kept


def _prolonged(segment: Segment, end: int, target: Points) -> Segment:
    """The segment with one end (0 or 1) moved along its curve to the foot of a nearby point."""
    u = float(end)
    for _ in range(20):
        point, neighbor = segment.point(np.array([u, u + (_STEP if end == 0 else -_STEP)]))
        if length(target - point) < 1e-10:
            break
        velocity = (neighbor - point) / (_STEP if end == 0 else -_STEP)
        step = float(dot(target - point, velocity) / dot(velocity, velocity))
        u += min(max(step, -0.05), 0.05)
    parameter = float(segment.parameter(np.array(u)))
    return replace(segment, end=parameter) if end else replace(segment, start=parameter)
