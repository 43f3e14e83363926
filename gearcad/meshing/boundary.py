"""A region's boundary, split into edges by arc length."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from gearcad.base.arrays import Floats, Points, cross, direction, dot, length, turned, vectors
from gearcad.meshing.steps import StepFunction

CHORD_TOLERANCE = 0.007
"""The fraction by which an edge's chord may fall short of its arc: a turn of 23 degrees."""

_FIRST_SAMPLES = 16
_SAMPLES_PER_EDGE = 2
_MAX_PASSES = 14
_NEIGHBORS = 12
_DETOUR = 5.0
"""Two points face each other across a wall if the way round is this many times as long."""
_WALL_SIZE = 1.1
_TURN_MARGIN = 0.85
"""Bends are sized under the tolerance, so that a step seldom has to be shortened afterward."""
_CHUNK = 2_000_000


@dataclass(frozen=True, eq=False)
class Side:
    """A smooth stretch of boundary: `curve` takes (n,) parameters from 0 to 1 to (n, 2) points."""

    curve: Callable[[Floats], Points]
    name: str = ""
    parameters: Floats | None = None
    """Once it is split into n edges: the 2n + 1 parameters of their ends and middles."""

    @property
    def node_parameters(self) -> Floats:
        assert self.parameters is not None, "the side is not split"
        return self.parameters

    @property
    def nodes(self) -> Points:
        """(2n + 1, 2): the ends and middles of its edges."""
        return self.curve(self.node_parameters)

    def reversed(self) -> "Side":
        parameters = None if self.parameters is None else 1 - self.parameters[::-1]
        return Side(lambda t: self.curve(1 - t), self.name, parameters)

    def turned(self, angle: float) -> "Side":
        """The side turned about the origin, in radians."""
        return replace(self, curve=lambda t: turned(self.curve(t), angle))


Contour = Sequence[Side]


def line(start: Sequence[float] | Points, end: Sequence[float] | Points, name: str = "") -> Side:
    first, last = np.array(start, dtype=float), np.array(end, dtype=float)
    return Side(lambda t: first + t[:, None] * (last - first), name)


def arc(
    center: Sequence[float], radius: float, start: float = 0, end: float = 360, name: str = ""
) -> Side:
    """From one polar angle to another, in degrees; by default, a whole circle."""
    return Side(lambda t: radius * direction(np.radians(start + t * (end - start))) + center, name)


def polygon(corners: Sequence[Sequence[float]] | Points, name: str = "") -> list[Side]:
    return [line(start, end, name) for start, end in pairwise([*corners, corners[0]])]


def material_side(corners: Points, is_hole: bool) -> int:
    """1 if the material lies to the left of a closed (n, 2) polygon, and -1 if to its right."""
    spokes = corners - corners[0]
    return 1 if (cross(spokes[:-1], spokes[1:]).sum() > 0) != is_hole else -1


def split(
    contours: Sequence[Contour], step: StepFunction, chord_tolerance: float = CHORD_TOLERANCE
) -> list[list[Side]]:
    """The contours, the outer one first, with every side split.

    Edges have the step function's size, or less at a tight bend, a short side or a thin wall, and
    grow gradually from there. A side that is split already stays as it is.
    """
    tables = [[_Table(side) for side in contour] for contour in contours]
    free = [table for contour in tables for table in contour if table.side.parameters is None]
    for _ in range(_MAX_PASSES if free else 0):
        _assign_sizes(tables, step, _TURN_MARGIN * math.sqrt(24 * chord_tolerance))
        if not sum(table.refine() for table in free):
            break
    return [[table.split(chord_tolerance) for table in contour] for contour in tables]


class _Table:
    """Samples of a side, with the size wanted at each."""

    def __init__(self, side: Side) -> None:
        self.side = side
        self._sample(
            np.linspace(0, 1, _FIRST_SAMPLES + 1) if side.parameters is None else side.parameters
        )
        self.sizes = np.full(len(self.parameters), np.inf)

    def _sample(self, parameters: Floats) -> None:
        self.parameters, self.points = parameters, self.side.curve(parameters)
        self.chords = np.diff(self.points, axis=0)
        self.steps = length(self.chords)
        self.arcs = np.concatenate([[0.0], np.cumsum(self.steps)])

    def own_sizes(self, max_turn: float) -> Floats:
        """The size that the side's length and bends allow."""
        spans = self.steps[:-1] + self.steps[1:]
        if self.side.parameters is not None:
            return _padded(spans)
        before, after = self.chords[:-1], self.chords[1:]
        turns = np.abs(np.arctan2(cross(before, after), dot(before, after)))
        return _padded(np.minimum(max_turn * spans / (2 * turns + 1e-12), self.arcs[-1]))

    def refine(self) -> bool:
        """Sample more densely where the sizes call for it. False if they nowhere do."""
        wanted = self.steps * _SAMPLES_PER_EDGE / np.minimum(self.sizes[:-1], self.sizes[1:])
        if wanted.max() <= 1.2:
            return False
        # Where the size climbs within a step, a few passes are cheaper than the smallest size.
        needed = self.steps * _SAMPLES_PER_EDGE / np.maximum(self.sizes[:-1], self.sizes[1:])
        counts = np.ceil(np.clip(wanted, 1, 4 * needed + 4)).astype(int)
        marks = np.concatenate([[0], np.cumsum(counts)])
        self.sizes = np.interp(np.arange(marks[-1] + 1), marks, self.sizes)
        self._sample(np.interp(np.arange(marks[-1] + 1), marks, self.parameters))
        return True

    def split(self, chord_tolerance: float) -> Side:
        """Walk the side with the mean size as the step, so that the walk ends where it does."""
        if self.side.parameters is not None:
            return self.side
        strides = 2 * self.steps / (self.sizes[:-1] + self.sizes[1:])
        walk = np.concatenate([[0.0], np.cumsum(strides)])
        count = max(1, math.ceil(walk[-1] - 0.25))
        for _ in range(_MAX_PASSES):
            ends = np.interp(np.linspace(0, walk[-1], count + 1), walk, self.arcs)
            side = self._with_edges(ends)
            nodes = side.nodes
            chords, halves = length(np.diff(nodes[::2], axis=0)), length(np.diff(nodes, axis=0))
            arcs = (4 * (halves[::2] + halves[1::2]) - chords) / 3
            if np.all(chords >= (1 - chord_tolerance) * arcs):
                break
            count = math.ceil(count / 0.9)
        return side

    def _with_edges(self, ends: Floats) -> Side:
        """The side with edges that end at these arc lengths, and a node amid each."""
        arcs = np.interp(np.arange(2 * len(ends) - 1) / 2, np.arange(len(ends)), ends)
        parameters = np.interp(arcs, self.arcs, self.parameters)
        parameters[[0, -1]] = 0.0, 1.0
        halves = length(np.diff(self.side.curve(parameters), axis=0))
        before, after = halves[::2], halves[1::2]
        parameters[1::2] += np.diff(parameters[::2]) * (after - before) / (after + before) / 2
        return replace(self.side, parameters=parameters)


def _assign_sizes(contours: list[list[_Table]], step: StepFunction, max_turn: float) -> None:
    tables = [table for contour in contours for table in contour]
    counts = [len(table.points) for table in tables]
    points = np.concatenate([table.points for table in tables])
    free = np.repeat([table.side.parameters is None for table in tables], counts)
    own = np.concatenate([table.own_sizes(max_turn) for table in tables])
    own = np.where(free, np.minimum(own, _WALL_SIZE * _walls(contours, points)), own)
    sizes = step.graded(*points.T)
    tight = own < sizes
    sizes[free] = np.minimum(sizes[free], _cones(points[free], points[tight], own[tight], step))
    for table, part in zip(tables, np.split(sizes, np.cumsum(counts)[:-1]), strict=True):
        table.sizes = part


def _cones(targets: Points, seeds: Points, sizes: Floats, step: StepFunction) -> Floats:
    """The largest sizes at the targets that can be reached from those at the seeds."""
    from scipy.spatial.distance import cdist

    result = np.full(len(targets), np.inf)
    batch = max(1, _CHUNK // len(targets))
    for first in range(0, len(seeds), batch):
        reach = step.growth * cdist(targets, seeds[first : first + batch])
        result = np.minimum(result, (reach + sizes[first : first + batch]).min(axis=1))
    return result


def _walls(contours: list[list[_Table]], points: Points) -> Floats:
    """The thickness of the material at each sample, where it is thin; infinite elsewhere."""
    from scipy.spatial import KDTree

    columns = []
    for index, contour in enumerate(contours):
        starts = np.cumsum([0.0, *(table.arcs[-1] for table in contour)])
        sense = material_side(np.concatenate([table.points for table in contour]), index > 0)
        for table, start in zip(contour, starts, strict=False):
            ahead = sense * np.concatenate([table.chords, table.chords[-1:]])
            columns.append(vectors(start + table.arcs, starts[-1], index, *ahead.T))
    rows = np.concatenate(columns)
    (station, perimeter, owner), tangents = rows[:, :3].T, rows[:, 3:]
    gaps, others = KDTree(points).query(points, min(_NEIGHBORS, len(points)))
    along = np.abs(station[others] - station[:, None])
    along = np.minimum(along, perimeter[:, None] - along)
    far = (owner[others] != owner[:, None]) | (along > _DETOUR * gaps + 1e-9 * perimeter[:, None])
    inward = cross(tangents[:, None], points[others] - points[:, None]) > 0
    return np.where(far & inward, gaps, np.inf).min(axis=1)


def _padded(inner: Floats) -> Floats:
    return np.concatenate([inner[:1], inner, inner[-1:]])
