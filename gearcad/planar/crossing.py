"""Where pieces cross: found on polygons, then solved on the curves themselves."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from gearcad.base.arrays import (
    Floats,
    Ints,
    Points,
    cross,
    dot,
    length,
    polar_angle,
    polar_radius,
    turned,
)
from gearcad.planar.chain import Piece

_PILOT = np.linspace(0, 1, 65)
_NEAR_END = 0.5 ** np.arange(4, 17, 0.75)
"""Loops begin at the ends of pieces and may be of any size, so the corners crowd there."""
_MOST_CHORDS = 3000
_BLOCK = 16
_TOUCH = 1e-6
_STEP = 1e-6
_SOLVED, _NEAR_ENOUGH = 1e-11, 1e-7
_NEWTON_STEPS = 25


@dataclass(frozen=True, eq=False)
class Polygon:
    """(n, 2) `points` at (n,) `fractions` of a piece."""

    fractions: Floats
    points: Points
    may_loop: bool

    @classmethod
    def on(cls, piece: Piece, sag: float) -> Self:
        """Its chords miss the piece by about `sag` times the piece's length."""
        chords = np.diff(piece.point(_PILOT), axis=0)
        bends = np.abs(np.arctan2(cross(chords[:-1], chords[1:]), dot(chords[:-1], chords[1:])))
        turns = np.maximum(np.append(bends, 0.0), np.append(0.0, bends)) + 1e-3
        lengths = length(chords) + 1e-15
        need = np.append(0.0, np.cumsum(np.sqrt(lengths * turns / (8 * sag * lengths.sum()))))
        even = np.interp(
            np.linspace(0, need[-1], int(min(need[-1], _MOST_CHORDS)) + 3), need, _PILOT
        )
        fractions = np.unique(np.concatenate([even, _NEAR_END, 1 - _NEAR_END]))
        return cls(
            fractions, np.ascontiguousarray(piece.point(fractions)), bool(bends.sum() > np.pi)
        )

    @cached_property
    def radii(self) -> Floats:
        return polar_radius(self.points)

    @cached_property
    def reach(self) -> tuple[float, float]:
        """The least and the greatest radius, with a little to spare."""
        return float(self.radii.min()) - 1e-4, float(self.radii.max()) + 1e-4

    @cached_property
    def sector(self) -> tuple[float, float]:
        """The same for the polar angle."""
        angles = np.unwrap(polar_angle(self.points))
        return float(angles.min()) - 1e-5, float(angles.max()) + 1e-5

    @cached_property
    def lengths(self) -> Floats:
        return np.append(0.0, np.cumsum(length(np.diff(self.points, axis=0))))

    def at(self, fraction: float) -> Points:
        return np.array([np.interp(fraction, self.fractions, each) for each in self.points.T])

    def after(self, distance: float) -> Points:
        return self.at(float(np.interp(distance, self.lengths, self.fractions)))

    def nearest(self, point: Points) -> float:
        return float(self.fractions[length(self.points - point).argmin()])

    def left_turns(self, other: "Polygon", turn: float) -> list[tuple[float, float]]:
        """The fractions of both where `other`, turned, crosses from right to left."""
        points = turned(other.points, turn) if turn else other.points
        ours, theirs = _near_chords(self._boxes, _boxes(points) if turn else other._boxes)
        if not len(ours):
            return []
        ours, theirs = np.minimum(ours, len(self.points) - 2), np.minimum(theirs, len(points) - 2)
        # As complex numbers, a cross product is the imaginary part of one product.
        first, second = self.points.view(complex)[:, 0], points.view(complex)[:, 0]
        along = (first[ours + 1] - first[ours]).conj()
        behind = (along * (second[theirs] - first[ours])).imag
        ahead = (along * (second[theirs + 1] - first[ours])).imag
        blocks, rows, columns = found = np.nonzero((behind <= 0) & (ahead > 0))
        if not len(blocks):
            return []
        share = behind[found] / (behind[found] - ahead[found])
        ours, theirs = ours[blocks, rows, 0], theirs[blocks, 0, columns]
        hits = second[theirs] + share * (second[theirs + 1] - second[theirs])
        own_share = ((hits - first[ours]) / (first[ours + 1] - first[ours])).real
        kept = (own_share >= 0) & (own_share <= 1)
        kept &= np.minimum(np.abs(hits - first[-1]), np.abs(hits - second[-1])) > _TOUCH
        if other is self and not turn:
            kept &= np.abs(ours - theirs) > 1
        fractions = (
            self._fraction((ours + own_share)[kept]),
            other._fraction((theirs + share)[kept]),
        )
        return list(set(zip(*fractions, strict=True)))

    @cached_property
    def _boxes(self) -> Floats:
        return _boxes(self.points)

    def _fraction(self, chord: Floats) -> list[float]:
        return np.interp(chord, np.arange(len(self.fractions)), self.fractions).tolist()


def crossing(first: Piece, second: Piece, ours: float, theirs: float) -> tuple[float, float] | None:
    """The fractions at which two pieces cross, from a guess at both; None if they do not there."""
    best, least = None, _NEAR_ENOUGH
    for _ in range(_NEWTON_STEPS):
        (point, along), (other, across) = _tangent(first, ours), _tangent(second, theirs)
        gap, slant = other - point, cross(along, across)
        if (miss := float(length(gap))) < least:
            best, least = (ours, theirs), miss
        if miss < _SOLVED or not slant:
            break
        ours = _within(ours + cross(gap, across) / slant)
        theirs = _within(theirs + cross(gap, along) / slant)
    return best


def foot(piece: Piece, point: Points, fraction: float) -> float:
    """The fraction of a piece that is nearest to a point close by it, from a guess."""
    for _ in range(_NEWTON_STEPS):
        found, along = _tangent(piece, fraction)
        before, fraction = (
            fraction,
            _within(fraction + (point - found) @ along / (along @ along + 1e-30)),
        )
        if abs(fraction - before) < _SOLVED:
            break
    return fraction


def _tangent(piece: Piece, fraction: float) -> tuple[Points, Points]:
    low, high = _within(fraction - _STEP), _within(fraction + _STEP)
    before, point, after = piece.point(np.array([low, fraction, high]))
    return point, (after - before) / (high - low)


def _within(fraction: float | Floats) -> float:
    return min(max(float(fraction), 0.0), 1.0)


def _boxes(points: Points) -> Floats:
    """(2, blocks, 2): the low and the high corner of the box around each block of chords."""
    starts = np.arange(0, len(points) - 1, _BLOCK)
    ends = points[:-1], points[1:]
    return np.array([each.reduceat(each(*ends), starts) for each in (np.minimum, np.maximum)])


def _near_chords(ours: Floats, theirs: Floats) -> tuple[Ints, Ints]:
    """The (n, block, 1) and (n, 1, block) indices of the chords in boxes that overlap."""
    overlap = (ours[0, :, None] <= theirs[1]) & (ours[1, :, None] >= theirs[0])
    first, second = np.nonzero(overlap[..., 0] & overlap[..., 1])
    chords = np.arange(_BLOCK)
    return (_BLOCK * first[:, None] + chords)[..., None], (_BLOCK * second[:, None] + chords)[
        :, None
    ]
