"""A profile given as points, taken apart into lines, arcs and splines."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from gearcad.base.arrays import Floats, Points, cross, dot, length, polar_angle, unit
from gearcad.planar.chain import Piece
from gearcad.planar.curves import Circle, Curve
from gearcad.planar.runs import is_distinct, runs

_CORNER = math.radians(30)
_LEAST_ARC = math.radians(15)
_LONG_CHORD = 2.5
"""A chord so many times as long as a neighbor is a line with no points on it."""
_SHORTEST_LINE, _SHORTEST_CHORD, _FLATTEST_CURVE = 0.02, 0.1, 3.0
"""In multiples of the profile's size. The last is a radius that must not pass for a line."""
_FEWEST_ON_ARC, _FEWEST_ON_SPLINE = 5, 6
_LEAST_STEP = 10
"""In tolerances. Points that are closer tell no direction."""


@dataclass(frozen=True, eq=False)
class Spline(Curve):
    """One of SciPy's, with the body on the left."""

    spline: Any

    def point(self, parameter: Floats) -> Points:
        return self.spline(parameter)

    def normal(self, parameter: Floats) -> Points:
        return unit(self.spline(parameter, 1))[..., ::-1] * (1.0, -1.0)

    def rates(self, parameter: Floats) -> tuple[Floats, Floats]:
        along = self.spline(parameter, 1)
        return length(along), cross(along, self.spline(parameter, 2)) / dot(along, along)


@dataclass(frozen=True, eq=False)
class _Run:
    """The points `first` to `last`, and the line that they lie on."""

    first: int
    last: int
    origin: Points
    along: Points

    def foot(self, point: Points) -> Points:
        return self.origin + self.along * dot(point - self.origin, self.along)


def fitted(points: Points, tolerance: float = 1e-7, size: float = 1.0) -> list[Piece]:
    """Few smooth pieces within about `tolerance` of (n, 2) points, with the body on the left.

    Straight runs, arcs and corners are found, also where no point lies on their ends. `size` is
    that of the profile's features, such as a module.
    """
    points = _thinned(np.asarray(points, dtype=float), _LEAST_STEP * tolerance)
    lines = _straight_runs(points, tolerance, size)
    pieces: list[Piece] = []
    start = points[0]
    for before, after in pairwise([None, *lines, None]):
        between = points[before.last if before else 0 : after.first + 1 if after else None].copy()
        end, joint, following = _joint(before, between, after, tolerance)
        pieces += [Piece.line(start, end), *joint] if before else joint
        start = following
    return pieces


def _thinned(points: Points, step: float) -> Points:
    kept = [points[0]]
    for point in points[1:]:
        if math.dist(point, kept[-1]) > step:
            kept.append(point)
    return np.array([*kept[:-1], points[-1]])


def _straight_runs(points: Points, tolerance: float, size: float) -> list[_Run]:
    shortest = max(_SHORTEST_LINE * size, math.sqrt(8 * tolerance * _FLATTEST_CURVE * size))

    def is_line(first: int, last: int) -> bool:
        """Three points about an inflection are in line too, but they are not level."""
        if np.ptp(points[first + (last - first) // 5 : last + 1 - (last - first) // 5, 1]) == 0:
            return True
        return last - first > 2 and is_distinct(points, first, last, tolerance)

    spans = [
        (first, last)
        for first, last in runs(points, 3, lambda some: _off_line(some) <= tolerance)
        if length(points[last] - points[first]) > shortest and is_line(first, last)
    ]
    chords = length(np.diff(points, axis=0))
    shorter = np.minimum(np.append(chords[1:], np.inf), np.append(np.inf, chords[:-1]))
    for index in np.flatnonzero(chords > np.maximum(_LONG_CHORD * shorter, _SHORTEST_CHORD * size)):
        if not any(first <= index < last for first, last in spans):
            spans.append((int(index), int(index) + 1))
    lines: list[_Run] = []
    for first, last in sorted(spans):
        first = max(first, lines[-1].last) if lines else first
        if first < last:
            lines.append(_Run(first, last, *_best_line(points[first : last + 1])))
    return lines


def _off_line(points: Points) -> float:
    chord = points[-1] - points[0]
    return float(np.abs(cross(chord, points - points[0])).max()) / (math.hypot(*chord) or 1e-30)


def _best_line(points: Points) -> tuple[Points, Points]:
    """A point and a direction. The ends may lie on the next curve, so they do not count."""
    inner = points[len(points) // 5 : len(points) - len(points) // 5]
    middle = inner.mean(axis=0)
    along = np.linalg.svd(inner - middle, full_matrices=False)[2][0]
    return middle, along * np.sign(along @ (points[-1] - points[0]))


def _joint(
    before: _Run | None, points: Points, after: _Run | None, tolerance: float
) -> tuple[Points, list[Piece], Points]:
    """Where the line before ends, the pieces over the points between, and where the next starts."""
    if before and after and abs(sine := cross(before.along, after.along)) > 1e-3:
        corner = (
            before.origin + before.along * cross(after.origin - before.origin, after.along) / sine
        )
        dense = [run.last - run.first > 1 for run in (before, after)]
        reach = length(points[-1] - points[0]) + 4 * tolerance / abs(sine)
        bare = len(points) == 1 or (len(points) == 2 and all(dense))
        if bare and length(corner - points).max() <= reach:
            return corner, [], corner
        if len(points) > 2 and (arc := _rounding(before, after, corner, points, tolerance)):
            return arc.ends[0], [arc], arc.ends[1]
    if len(points) == 1 and not (before and after):
        return points[0], [], points[0]
    if before:
        points[0] = before.foot(points[0])
    if after:
        points[-1] = after.foot(points[-1])
    return points[0], list(_curved(points, tolerance)), points[-1]


def _rounding(
    before: _Run, after: _Run, corner: Points, points: Points, tolerance: float
) -> Piece | None:
    """The arc tangent to both lines that the points lie on, if there is one."""
    half = math.atan2(cross(before.along, after.along), dot(before.along, after.along)) / 2
    inward = unit(after.along - before.along) / math.cos(half)
    middle = points[len(points) // 2] - corner
    if (square := dot(middle, inward) ** 2 - math.tan(half) ** 2 * dot(middle, middle)) < 0:
        return None
    radius = float(dot(middle, inward) + math.sqrt(square)) / math.tan(half) ** 2
    center = corner + radius * inward
    start = float(polar_angle(before.along)) - math.pi / 2
    arc = Piece(Circle(math.copysign(radius, half), tuple(center)), start, start + 2 * half)
    slack = 4 * math.sqrt(2 * tolerance * abs(radius))
    for run, end, point, neighbor in zip(
        (before, after), arc.ends, points[[0, -1]], points[[1, -2]], strict=True
    ):
        if length(end - point) > slack + length(neighbor - point) * (run.last - run.first > 1):
            return None
    misses = length(points - center) - radius
    for run, end, side in zip((before, after), arc.ends, (-1, 1), strict=True):
        on_line = side * dot(points - end, run.along) > 0
        misses[on_line] = cross(run.along, points[on_line] - end)
    return arc if np.abs(misses).max() <= 3 * tolerance else None


def _curved(points: Points, tolerance: float) -> Iterator[Piece]:
    if len(points) < 2:
        return
    chords = np.diff(points, axis=0)
    turns = np.abs(np.arctan2(cross(chords[:-1], chords[1:]), dot(chords[:-1], chords[1:])))
    beside = np.maximum(np.append(turns[1:], 0.0), np.append(0.0, turns[:-1]))[: len(turns)]
    noise = 4 * tolerance / np.minimum(length(chords[:-1]), length(chords[1:]))
    corners = np.flatnonzero(turns > np.minimum(_CORNER, 4 * beside + 0.02) + noise) + 1
    for first, last in pairwise([0, *corners.tolist(), len(points) - 1]):
        yield from _smooth(points[first : last + 1], tolerance)


def _smooth(points: Points, tolerance: float) -> Iterator[Piece]:
    """Points with no corner: arcs where they lie on one, and lines or splines between."""

    done = 0
    for first, last in runs(points, _FEWEST_ON_ARC, lambda some: _off_arc(some) <= tolerance):
        first = max(first, done)
        run = points[first : last + 1]
        if len(run) < _FEWEST_ON_ARC or _off_arc(run) > 2 * tolerance:
            continue
        arc = _arc(run)
        if abs(arc.end - arc.start) > _LEAST_ARC and is_distinct(points, first, last, tolerance):
            yield from _free(points[done : first + 1], tolerance)
            yield arc
            done = last
    yield from _free(points[done:], tolerance)


def _off_arc(points: Points) -> float:
    circle = _arc(points).curve
    if not isinstance(circle, Circle):
        return math.inf
    return float(np.abs(length(points - circle.center) - abs(circle.radius)).max())


def _arc(points: Points) -> Piece:
    """Through the first, middle and last point."""
    first, middle, last = (complex(*points[index]) for index in (0, len(points) // 2, -1))
    ratio = (last - first) / (middle - first)
    if abs(ratio.imag) < 1e-9:
        return Piece.line(points[0], points[-1])
    center = first + (middle - first) * (ratio - abs(ratio) ** 2) / (2j * ratio.imag)
    sense = math.copysign(1, ratio.imag)
    start, end = (float(np.angle(sense * (each - center))) for each in (first, last))
    circle = Circle(sense * abs(first - center), (center.real, center.imag))
    return Piece(circle, start, start + sense * ((sense * (end - start)) % (2 * math.pi)))


def _free(points: Points, tolerance: float) -> list[Piece]:
    from scipy.interpolate import BSpline, splprep

    if len(points) < 2:
        return []
    if _off_line(points) <= tolerance:
        return [Piece.line(points[0], points[-1])]
    if len(points) < _FEWEST_ON_SPLINE:
        return [Piece.line(first, last) for first, last in pairwise(points)]
    weights = np.ones(len(points))
    weights[[0, -1]] = 100
    scatter = len(points) * (tolerance / 3) ** 2
    (knots, poles, degree), _ = splprep(points.T, w=weights, k=5, s=scatter, full_output=True)[0]
    poles = np.array(poles).T
    poles[[0, -1]] = points[[0, -1]]
    return [Piece(Spline(BSpline(knots, poles, degree)), 0.0, 1.0)]
