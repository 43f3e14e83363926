"""Flanks with material taken off, and the neighbors that follow their edges.

Every point is only turned about the axis. So it keeps its radius and z: lands stay on their
cylinder or sphere, end faces stay plane, and the inspection grid stays on the flank.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Protocol

import numpy as np

from gearcad.base.arrays import (
    Floats,
    Points,
    cross,
    dot,
    length,
    polar_radius,
    turned,
    unit,
    vectors,
)
from gearcad.flanks.carriers import Carrier
from gearcad.flanks.patch import Patch
from gearcad.flanks.surface import Surface
from gearcad.profiles.profile import Role

_STEP = 1e-5
_CREST_POWER = 24
"""A turn takes nothing off where the outline runs along its circle, as on a lobe's crest. With
this power the amount is 99.9% whole up to a pressure angle of 60°, and fades to nothing at 90°."""
_SAME_ARM = 1e-7

Turn = Callable[[Floats, Floats, Points], Floats]
"""The angle by which a patch's points at (u, v) are turned; it is given those points."""


class Relief(Protocol):
    def removed(self, side: str, radius: Floats, z: Floats) -> Floats:
        """The mm taken off a flank along the transverse line of action."""


@dataclass(frozen=True, eq=False)
class TurnedPatch(Patch):
    plain: Patch
    turn: Turn

    @property
    def role(self) -> Role:
        return self.plain.role

    @property
    def side(self) -> str:
        return self.plain.side

    @property
    def carrier(self) -> Carrier | None:
        carrier = self.plain.carrier
        return None if any(getattr(carrier, "center", ())) else carrier

    def points(self, u: Floats, v: Floats) -> Points:
        points = self.plain.points(u, v)
        return turned(points, self.turn(u, v, points))

    def normals(self, u: Floats, v: Floats) -> Points:
        """The plain normal, leaned by the turn's gradient over the surface."""
        u, v = np.broadcast_arrays(u, v)
        us = np.clip([u, u + _STEP, u - _STEP, u, u], 0.0, 1.0)
        vs = np.clip([v, v, v, v + _STEP, v - _STEP], 0.0, 1.0)
        points = self.plain.points(us, vs)
        turns = np.broadcast_to(self.turn(us, vs, points), us.shape)[..., None]
        normal = self.plain.normals(u, v)
        by_u, by_v = points[1] - points[2], points[3] - points[4]
        across_v, across_u = np.cross(by_v, normal), np.cross(normal, by_u)
        gradient = (turns[1] - turns[2]) * across_v + (turns[3] - turns[4]) * across_u
        swing = vectors(-points[0, ..., 1], points[0, ..., 0], 0.0)
        area = dot(by_u, across_v)
        gradient /= np.where(area == 0, np.inf, area)[..., None]
        leaned = normal * (1 + dot(swing, gradient))[..., None]
        return turned(unit(leaned - dot(normal, swing)[..., None] * gradient), turns[0, ..., 0])


def relieved(
    surface: Surface,
    reliefs: Sequence[Relief],
    base_radius: float | None,
    twist: Callable[[Floats], Floats] | None = None,
) -> Surface:
    """The surface less the reliefs. It must already be split wherever one is not smooth.

    `base_radius` is given if the flanks are involutes. The root stays where it is, unless the
    reliefs wind the whole tooth: then it is turned by `twist`, a function of z.
    """
    if not reliefs:
        return surface
    bands = []
    for band in surface.bands:
        turns: dict[int, Turn] = {
            index: _FlankTurn(patch, reliefs, base_radius, surface.internal)
            for index, patch in enumerate(band)
            if patch.role == "flank"
        }
        turns |= _wound_followers(band, turns, twist) if twist else _followers(band, turns)
        if base_radius is None:
            turns |= _corners_closed(band, turns)
        bands.append(
            tuple(
                TurnedPatch(patch, turns[index]) if index in turns else patch
                for index, patch in enumerate(band)
            )
        )
    return replace(surface, bands=tuple(bands))


@dataclass(frozen=True, eq=False)
class _FlankTurn:
    """The amount over the arm of the line of action, which on an involute is the base radius."""

    patch: Patch
    reliefs: Sequence[Relief]
    base_radius: float | None
    internal: bool

    def __call__(self, u: Floats, v: Floats, points: Points) -> Floats:
        side, radius, z = self.patch.side, polar_radius(points), points[..., 2]
        removed = sum(relief.removed(side, radius, z) for relief in self.reliefs)
        if self.base_radius:
            return (
                removed
                * np.array(-1 if (side == "right") != self.internal else 1)
                / self.base_radius
            )
        return -removed * _per_arm(self.patch, u, v, points)


def _per_arm(patch: Patch, u: Floats, v: Floats, points: Points) -> Floats:
    """1 / the transverse normal's moment about the axis, but for the fading on a crest."""
    radius = polar_radius(points)
    cosine = cross(points, unit(patch.normals(u, v)[..., :2])) / radius
    # The series is (1 - sin^2n) / cos^2, which has no pole in this form.
    return cosine * np.polyval(np.ones(_CREST_POWER), 1 - cosine**2) / radius


@dataclass(frozen=True, eq=False)
class _Edge:
    """The turn along one end of a flank's patch."""

    patch: Patch
    turn: Turn
    u: float

    def __call__(self, v: Floats) -> Floats:
        u = np.array(self.u)
        return self.turn(u, v, self.patch.points(u, v))


@dataclass(frozen=True, eq=False)
class _Following:
    """An edge's turn, times 1 - t^`power`, where t runs from `start` to `end` over the patch."""

    edge: _Edge
    start: float
    end: float
    power: int = 1
    weight: float = 1.0

    def __call__(self, u: Floats, v: Floats, points: Points) -> Floats:
        t = self.start + (self.end - self.start) * np.asarray(u)
        return self.weight * (1 - t**self.power) * self.edge(v)


@dataclass(frozen=True, eq=False)
class _Sum:
    terms: Sequence[Turn]

    def __call__(self, u: Floats, v: Floats, points: Points) -> Floats:
        return np.asarray(sum(term(u, v, points) for term in self.terms))


@dataclass(frozen=True, eq=False)
class _Twist:
    angle: Callable[[Floats], Floats]
    sign: int

    def __call__(self, u: Floats, v: Floats, points: Points) -> Floats:
        return self.sign * self.angle(points[..., 2])


def _followers(band: Sequence[Patch], flanks: dict[int, Turn]) -> dict[int, Turn]:
    """The turns of the patches between one flank and the next."""
    first, count = min(flanks), len(band)
    around = [(first + step) % count for step in range(count)]
    turns: dict[int, Turn] = {}
    for is_flank, group in groupby(around, key=flanks.__contains__):
        if not is_flank:
            run = list(group)
            before, after = (run[0] - 1) % count, (run[-1] + 1) % count
            edges = _Edge(band[before], flanks[before], 1.0), _Edge(band[after], flanks[after], 0.0)
            bridge = _bridge([band[index] for index in run], *edges)
            turns |= {run[place]: turn for place, turn in bridge.items()}
    return turns


def _wound_followers(
    band: Sequence[Patch], flanks: dict[int, Turn], twist: Callable[[Floats], Floats]
) -> dict[int, Turn]:
    """The same, if all are turned by `twist` first and only follow the rest of the edges' turn."""
    rest = _followers(band, {i: _Sum([turn, _Twist(twist, -1)]) for i, turn in flanks.items()})
    return {
        index: _Sum([_Twist(twist, 1), rest[index]]) if index in rest else _Twist(twist, 1)
        for index in range(len(band))
        if index not in flanks
    }


def _bridge(run: Sequence[Patch], before: _Edge, after: _Edge) -> dict[int, Turn]:
    """A land next to a flank or on the tip gives way; in the root, the fillets do."""
    lands = [index for index, patch in enumerate(run) if not patch.side]
    near = next((i for i, patch in enumerate(run) if patch.side != before.patch.side), len(run))
    far = lands[-1] + 1 if lands else near
    if near == len(run) or (not lands and near == 0):
        near, far, lands = 0, len(run), list(range(len(run)))
    on_tip = any(patch.role == "tip" for patch in run)
    terms: dict[int, list[Turn]] = {}
    sides = ((before, list(range(near)), 1), (after, list(range(len(run) - 1, far - 1, -1)), -1))
    for edge, fillets, way in sides:
        fading = lands[::way] if on_tip or not fillets else fillets
        for index in fillets if fading is not fillets else ():
            terms[index] = [_Following(edge, 0.0, 0.0)]
        stations = np.cumsum([0.0, *(_length(run[index]) for index in fading)])
        for place, index in enumerate(fading):
            start, end = (stations[place : place + 2] / stations[-1])[::way]
            power = 3 if fading is fillets else 1
            terms.setdefault(index, []).append(_Following(edge, start, end, power))
    return {index: _Sum(each) for index, each in terms.items()}


def has_point(surface: Surface) -> bool:
    """Whether a left and a right flank meet at an angle, so that neither can be turned."""
    band = surface.bands[0]
    return any(band[before].side != band[after].side for before, after in _corners(band))


def _corners(band: Sequence[Patch]) -> Iterator[tuple[int, int]]:
    """The places of each two pieces of flank that meet at an angle."""
    middle = np.array(0.5)
    for before, after in pairwise([*range(len(band)), 0]):
        if band[before].role == band[after].role == "flank":
            ours, theirs = (
                _per_arm(patch, u, middle, patch.points(u, middle))
                for patch, u in ((band[before], np.array(1.0)), (band[after], np.array(0.0)))
            )
            if abs(ours - theirs) > _SAME_ARM:
                yield before, after


def _corners_closed(band: Sequence[Patch], turns: dict[int, Turn]) -> dict[int, Turn]:
    """On a corner of a flank the two arms differ, and so would the turns: they meet halfway."""
    terms: dict[int, list[Turn]] = {}
    for before, after in _corners(band):
        ours, theirs = (
            _Edge(band[before], turns[before], 1.0),
            _Edge(band[after], turns[after], 0.0),
        )
        for place, own, other in ((before, ours, theirs), (after, theirs, ours)):
            terms.setdefault(place, [turns[place]]).extend(
                _Following(edge, own.u, 1 - own.u, weight=weight)
                for edge, weight in ((other, 0.5), (own, -0.5))
            )
    return {index: _Sum(each) for index, each in terms.items()}


def _length(patch: Patch) -> float:
    points = patch.points(np.linspace(0, 1, 5), np.array(0.5))
    return float(length(np.diff(points, axis=0)).sum())
