"""Whether a ball reaches the nominal points, and a way to each that touches nothing else."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gearcad.base.arrays import (
    Bools,
    Floats,
    Ints,
    Points,
    axial,
    cross,
    length,
    polar_angle,
    turned,
    unit,
    vectors,
)
from gearcad.base.errors import DesignError
from gearcad.metrology.deviations import locate, place_names
from gearcad.metrology.nominal import Nominals, flanks_at
from gearcad.metrology.seeds import advanced
from gearcad.metrology.workpiece import Workpiece

_TOUCHING = 1e-4
_APPROACH_MODULES = (0.25, 0.12, 0.06, 0.03)
_CLEAR_MODULES = 0.5
"""The air between the ball and the tips while it passes from space to space."""
_ARC_STEP = math.radians(10)
_SAMPLES = np.linspace(0, 1, 16)


@dataclass(frozen=True, eq=False)
class Touch:
    label: str
    point: Points
    normal: Points
    approach: float
    """How far from the flank the ball starts, and how far it backs off."""


@dataclass(frozen=True, eq=False)
class Route:
    probe_radius: float
    steps: list[Touch | Points]
    """A bare point is a straight move of the ball's center."""
    reached: Bools
    """Which nominals are on the route."""


def obstacles(piece: Workpiece, nominals: Nominals, radius: float) -> list[str]:
    """For each point, what else a ball on it would cut into; empty if nothing."""
    first, same = _distinct(piece, nominals)
    centers = first.points + radius * first.normals
    found = locate(piece, centers, np.full(len(centers), radius))
    names, blocked = [], found.deviation < -_TOUCHING
    feet = piece.finder.nearest(centers[blocked], radius)
    culprits = dict(zip(np.flatnonzero(blocked)[feet.index], feet.patch, strict=True))
    for index, side in enumerate(first.side):
        patch = piece.surface.patches[culprits[index]] if index in culprits else None
        if patch is None:
            names.append(place_names(piece)[found.place[index]] if blocked[index] else "")
        elif patch.role != "flank":
            names.append("tip" if patch.role == "tip" else "root")
        else:
            names.append("same flank" if patch.side == first.sides[side] else "other flank")
    return [names[index] for index in same]


def largest_ball(piece: Workpiece, nominals: Nominals, too_large: float) -> float:
    """The radius of the largest ball that reaches every point, to about 1%."""
    low, high = 0.0, min(too_large, 4 * piece.module)
    for _ in range(9):
        middle = (low + high) / 2
        low, high = (low, middle) if any(obstacles(piece, nominals, middle)) else (middle, high)
    return low


def route_for(piece: Workpiece, nominals: Nominals, radius: float) -> Route:
    """In through the middle of each space, from point to point, and out over the tips.

    The moves in a space are checked against the exact surface, and those between spaces keep to a
    height that is. A point with no clear way is left out.
    """
    first, same = _distinct(piece, nominals)
    router = _Router(piece, first, radius)
    reached = router.approach[same] > 0
    if not reached.any():
        raise DesignError(
            f"probe_radius = {radius:g} has no clear way to any of the points. Use a smaller ball."
        )
    chosen, same = nominals[reached], same[reached]
    angles = chosen.tooth * piece.surface.pitch_angle
    stays = np.diff(2 * chosen.tooth + chosen.side) == 0
    pairs, pair = np.unique(np.stack([same[:-1], same[1:]], 1), axis=0, return_inverse=True)
    direct = stays & router.clear(*router.starts[pairs.T])[pair.ravel()]

    steps: list[Touch | Points] = [router.parking(turned(router.hubs[same[0]], angles[0]))]
    for index, (label, spot) in enumerate(zip(chosen.labels(), same, strict=True)):
        way_in = turned(router.way_in(spot), angles[index])
        if index and direct[index - 1]:
            steps.append(way_in[-1])
        else:
            steps += [*router.arc(_last_move(steps), way_in[0]), *way_in]
        steps.append(
            Touch(label, chosen.points[index], chosen.normals[index], router.approach[spot])
        )
        if index == len(same) - 1 or not direct[index]:
            steps += list(way_in[::-1])
    steps.append(router.parking(_last_move(steps)))
    return Route(radius, list(_without_repeats(steps)), reached)


class _Router:
    """The ways to the points of tooth 1, as places of the ball's center."""

    def __init__(self, piece: Workpiece, nominals: Nominals, radius: float) -> None:
        self.piece, self.radius = piece, radius
        chart, count = piece.chart, len(nominals.points)
        y = np.clip(chart.place(axial(nominals.points))[:, 1], *chart.face_extent)
        self.hubs = self._gates(nominals, np.full(count, piece.helices[0].middle))[0]
        self.approach = np.zeros(count)
        self._ways = np.zeros((count, 4, 3))
        """For each point: over the tips, two places on the way down, and the approach's start."""
        gates, mouths = self._gates(nominals, y)
        middles = self._space_middles(nominals, axial(nominals.points), radius)
        self._try(nominals, gates, mouths, middles)
        # High on a round tooth, the way from the middle of the space grazes it: come from above.
        above = nominals.points + (radius + _CLEAR_MODULES * piece.module) * nominals.normals
        self._try(nominals, _at_angle(axial(gates), polar_angle(above)), above, above)

    @property
    def starts(self) -> Points:
        return self._ways[:, -1]

    def _try(self, nominals: Nominals, gates: Points, mouths: Points, middles: Points) -> None:
        """Give these ways to the points that have none yet, where they are clear."""
        centers = nominals.points + self.radius * nominals.normals
        waiting = np.flatnonzero(self.approach == 0)
        waiting = waiting[self.air(centers[waiting]) > -_TOUCHING]
        for start, end in ((gates, mouths), (mouths, middles)):
            waiting = waiting[self.clear(start[waiting], end[waiting])]
        for modules in _APPROACH_MODULES:
            approach = round(modules * self.piece.module, 4)
            starts = centers + approach * nominals.normals
            fits = self.air(starts[waiting]) > approach / 2
            fits &= self.clear(middles[waiting], starts[waiting])
            chosen, waiting = waiting[fits], waiting[~fits]
            self.approach[chosen] = approach
            self._ways[chosen] = np.stack([gates, mouths, middles, starts], axis=1)[chosen]

    def way_in(self, spot: int) -> Points:
        """From above the middle of the face to where the ball starts its approach."""
        hub, way = self.hubs[spot], self._ways[spot]
        return np.array([hub, *self.arc(hub, way[0]), *way])

    def arc(self, start: Points, end: Points) -> list[Points]:
        """The points between two that keep a move on its way around the axis."""
        turn = float(polar_angle(turned(end, -polar_angle(start))))
        ends = axial(np.stack([start, end]))
        sag = _CLEAR_MODULES / 4 * self.piece.module
        count = math.ceil(abs(turn) / min(_ARC_STEP, math.sqrt(8 * sag / ends[:, 0].max())))
        shares = np.arange(1, count) / max(count, 1)
        circles = ends[0] + shares[:, None] * (ends[1] - ends[0])
        return list(_at_angle(circles, polar_angle(start) + shares * turn))

    def air(self, centers: Points) -> Floats:
        """The gap between the ball and the teeth: exact if narrow, else a little less, or inf."""
        finder, reach = self.piece.finder, self.radius + 2 * self.piece.module
        gaps, seeds = np.full(len(centers), np.inf), finder.rough(centers, reach)
        gaps[seeds.index] = seeds.distance - finder.spacing - self.radius
        narrow = np.flatnonzero(gaps < finder.spacing)
        feet = finder.nearest(centers[narrow], reach)
        gaps[narrow[feet.index]] = feet.distance - self.radius
        return gaps

    def clear(self, starts: Points, ends: Points) -> Bools:
        """Whether straight moves keep some air all the way. Each step is as long as the air."""
        least = _APPROACH_MODULES[-1] * self.piece.module / 3
        spans = length(ends - starts)
        ways = (ends - starts) / np.maximum(spans, 1e-12)[:, None]
        clear, done = np.ones(len(starts), dtype=bool), np.zeros(len(starts))
        moving = np.arange(len(starts))
        while moving.size:
            air = self.air(starts[moving] + done[moving, None] * ways[moving])
            clear[moving] = air > least
            arrived = done[moving] >= spans[moving]
            stride = np.minimum(air, 2 * self.piece.module)
            done[moving] = np.minimum(done[moving] + stride, spans[moving])
            moving = moving[clear[moving] & ~arrived]
        return clear

    def parking(self, hub: Points) -> Points:
        """Straight along the axis from a hub, beyond the end of the part that leaves room."""
        heights, room = self.piece.body.outlines[0][:, 1], self.radius + 2 * self.piece.module
        for z in (heights.max() + room, heights.min() - room):
            end = np.array([hub[0], hub[1], z])
            line = hub + np.linspace(0, 1, 200)[:, None] * (end - hub)
            if self.clear(hub[None], end[None])[0] and np.all(
                np.abs(self.piece.body.distance(line)[0]) > self.radius
            ):
                return end
        return hub

    def _space_middles(self, nominals: Nominals, circles: Points, radius: float) -> Points:
        """Halfway between balls on the two flanks of each point's space."""
        points, normals = flanks_at(self.piece.surface, *circles.T)
        pitch, own = self.piece.surface.pitch_angle, (nominals.side, np.arange(len(circles)))
        other = (1 - own[0], own[1])
        way = np.sign(cross(points[own], normals[own]))
        gap = way * ((way * (polar_angle(points[other]) - polar_angle(points[own]))) % pitch)
        centers = points + radius * normals
        leads = polar_angle(turned(centers, -polar_angle(points))).mean(axis=0)
        angle = polar_angle(points[own]) + gap / 2 + leads
        return _at_angle(axial(centers).mean(axis=0), angle)

    def _gates(self, nominals: Nominals, y: Floats) -> tuple[Points, Points]:
        """Above the tips over each point's space, and the mouth of the space below that."""
        chart = self.piece.chart
        top = chart.profile_extent[1] - 1e-3 * chart.height
        circles = chart.circles(top, y)
        mouths = self._space_middles(nominals, circles, self.radius)
        up = unit(circles - chart.circles(top / 2, y))
        gates = circles + self._lift * up
        return _at_angle(gates, polar_angle(mouths)), mouths

    @cached_property
    def _lift(self) -> float:
        """How far above the zone a ball passes every tip with air to spare."""
        chart, module = self.piece.chart, self.piece.module
        y = np.linspace(*chart.face_extent, len(_SAMPLES))
        tops = chart.circles(chart.profile_extent[1], y)
        up = unit(tops - chart.circles(chart.height / 2, y))
        for lift in self.radius + module * np.arange(1, 12, 0.5):
            circles = tops + lift * up
            ring = _at_angle(circles[:, None], _SAMPLES * self.piece.surface.pitch_angle).reshape(
                -1, 3
            )
            if circles[:, 0].min() > 0 and self.air(ring).min() > _CLEAR_MODULES * module:
                return float(lift)
        raise DesignError(
            f"probe_radius = {self.radius:g} has no room to pass the teeth. Use a smaller ball."
        )


def _distinct(piece: Workpiece, nominals: Nominals) -> tuple[Nominals, Ints]:
    """The points that differ by more than their tooth, on tooth 1, and which of them each is."""
    keys = (nominals.row * (nominals.column.max() + 1) + nominals.column) * 2 + nominals.side
    _, first, same = np.unique(keys, return_index=True, return_inverse=True)
    some = nominals[first]
    points, normals = (
        advanced(piece.surface, each, -some.tooth) for each in (some.points, some.normals)
    )
    return replace(some, points=points, normals=normals), same


def _at_angle(circles: Points, angle: Floats) -> Points:
    return turned(vectors(circles[..., 0], 0.0, circles[..., 1]), angle)


def _last_move(steps: list[Touch | Points]) -> Points:
    return next(step for step in reversed(steps) if not isinstance(step, Touch))


def _without_repeats(steps: list[Touch | Points]) -> Iterator[Touch | Points]:
    before = None
    for step in steps:
        if isinstance(step, Touch) or before is None or length(step - before) > 1e-6:
            yield step
        before = None if isinstance(step, Touch) else step
