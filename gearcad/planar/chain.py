"""Stretches of curves, joined into profiles."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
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
    turned,
    vectors,
)
from gearcad.base.errors import DesignError
from gearcad.planar.curves import Circle, Curve, Line, Mapped

_TANGENT = 1e-9
"""Normals that differ by less, in radians, need no kink between them."""
_OPEN = 1e-6
_TOOTH_SHARES = {"flank": 0.3, "fillet": 0.075, "corner": 0.075, "tip": 0.05, "root": 0.05}


@dataclass(frozen=True)
class Piece:
    """A curve from the parameter `start` to `end`, with the body on the left."""

    curve: Curve
    start: float
    end: float
    name: str = ""
    """What it is for. What a piece forms bears its name."""

    @classmethod
    def line(cls, first: Points, last: Points, name: str = "") -> Self:
        chord = np.subtract(last, first)
        line = Line((float(first[0]), float(first[1])), float(polar_angle(chord)))
        return cls(line, 0.0, float(length(chord)), name)

    def parameter(self, fraction: Floats) -> Floats:
        return self.start + (self.end - self.start) * np.asarray(fraction)

    def point(self, fraction: Floats) -> Points:
        return self.curve.point(self.parameter(fraction))

    def normal(self, fraction: Floats) -> Points:
        return self.curve.normal(self.parameter(fraction))

    @cached_property
    def ends(self) -> Points:
        """(2, 2): the first and the last point."""
        return self.point(np.array([0.0, 1.0]))

    def mapped(
        self,
        stretch: float = 1.0,
        turn: float = 0.0,
        shift: tuple[float, float] = (0.0, 0.0),
        inverted: bool = False,
    ) -> Self:
        """See `Mapped`. It runs the other way where that keeps the body on the left."""
        piece = replace(self, curve=Mapped(self.curve, stretch, turn, shift, inverted))
        return (
            replace(piece, start=self.end, end=self.start) if (stretch < 0) != inverted else piece
        )


@dataclass(frozen=True)
class Chain(Curve):
    """Pieces end to end, by a coordinate from 0 to 1.

    With `repeats` it is one pitch of a gear about the origin, and tooth 2 runs from 1 to 2. Pieces
    share the coordinate equally, unless they are named as the parts of a tooth: then each flank
    has 0.3, each fillet and each corner 0.075, and the tip and the root 0.05.
    """

    pieces: tuple[Piece, ...]
    repeats: int = 1

    @classmethod
    def joined(cls, pieces: Iterable[Piece], closed: bool = False, repeats: int = 1) -> Self:
        """The pieces with a kink at every corner; if `closed`, also after the last."""
        pieces = list(pieces)
        following = pieces[1:]
        if closed or repeats > 1:
            following.append(pieces[0].mapped(turn=_pitch(pieces, repeats)))
        result = []
        for index, piece in enumerate(pieces):
            result.append(piece)
            if index < len(following):
                result += _kink(piece, following[index], index)
        return cls(tuple(result), repeats)

    def __iter__(self) -> Iterator[Piece]:
        return iter(self.pieces)

    @cached_property
    def breaks(self) -> Floats:
        """The coordinate at which each piece starts, and 1."""
        names = [piece.name for piece in self.pieces]
        shares = np.ones(len(names))
        if all(name in _TOOTH_SHARES for name in names):
            # Neighbors of one name divide its share.
            part = np.cumsum([name != names[index - 1] for index, name in enumerate(names)])
            part[part == 0] = part[-1]
            shares = np.array([_TOOTH_SHARES[name] for name in names]) / np.bincount(part)[part]
        return np.concatenate([[0.0], np.cumsum(shares) / shares.sum()])

    def point(self, parameter: Floats) -> Points:
        return turned(self._each(parameter, Piece.point), self._turn(parameter))

    def normal(self, parameter: Floats) -> Points:
        return turned(self._each(parameter, Piece.normal), self._turn(parameter))

    def rates(self, parameter: Floats) -> tuple[Floats, Floats]:
        def by_fraction(piece: Piece, fraction: Floats) -> Points:
            rates = piece.curve.rates(piece.parameter(fraction))
            return vectors(*rates) * (piece.end - piece.start)

        share = np.diff(self.breaks)[self.locate(parameter)[0]]
        rates = self._each(parameter, by_fraction)
        return rates[..., 0] / share, rates[..., 1] / share

    def points(self, per_piece: int = 50) -> Points:
        """(n, 2) points along the whole profile, with all its repeats."""
        fractions = np.arange(per_piece) / per_piece
        once = np.concatenate([piece.point(fractions) for piece in self.pieces])
        turns = self._pitch * np.arange(self.repeats, dtype=np.float64)
        last = turned(self.pieces[-1].ends[1:], turns[-1])
        return np.concatenate([turned(once, turns[:, None]).reshape(-1, 2), last])

    def locate(self, parameter: Floats) -> tuple[Ints, Floats]:
        """The index of the piece at each coordinate, and the fraction of that piece."""
        within = np.asarray(parameter) - self._tooth(parameter)
        index = np.clip(np.searchsorted(self.breaks, within, "right") - 1, 0, len(self.pieces) - 1)
        return index, (within - self.breaks[index]) / np.diff(self.breaks)[index]

    def coordinate(self, index: int, parameter: Floats) -> Floats:
        """The coordinate at a parameter of the curve of one piece."""
        piece, (low, high) = self.pieces[index], self.breaks[index : index + 2]
        return low + (high - low) * (parameter - piece.start) / (piece.end - piece.start)

    @cached_property
    def is_closed(self) -> bool:
        gap = float(length(self.pieces[0].ends[0] - self.pieces[-1].ends[1]))
        return self.repeats > 1 or gap < _OPEN

    @cached_property
    def _pitch(self) -> float:
        return _pitch(self.pieces, self.repeats)

    def _tooth(self, parameter: Floats) -> Floats:
        return np.floor(parameter) * self.is_closed

    def _turn(self, parameter: Floats) -> Floats:
        return self._tooth(parameter) * self._pitch

    def _each(self, parameter: Floats, function: Callable[[Piece, Floats], Points]) -> Points:
        index, fraction = self.locate(parameter)
        result = np.empty((*np.shape(parameter), 2))
        for each in np.unique(index):
            result[index == each] = function(self.pieces[each], fraction[index == each])
        return result


def _pitch(pieces: Sequence[Piece], repeats: int) -> float:
    """The turn to the next repeat, which is clockwise on a ring."""
    if repeats == 1:
        return 0.0
    return (
        2 * np.pi / repeats * (-1 if cross(pieces[0].ends[0], pieces[-1].ends[1]) < -_OPEN else 1)
    )


def _kink(before: Piece, after: Piece, index: int) -> list[Piece]:
    corner = before.ends[1]
    if (gap := float(length(after.ends[0] - corner))) > 100 * _OPEN:
        raise DesignError(f"Piece {index + 1} ends {gap:.4g} from the next. Make them meet.")
    first, last = before.normal(np.array(1.0)), after.normal(np.array(0.0))
    angle, start = float(np.arctan2(cross(first, last), dot(first, last))), polar_angle(first)
    if abs(angle) < _TANGENT:
        return []
    point = Circle(0.0, (float(corner[0]), float(corner[1])))
    return [Piece(point, float(start), float(start) + angle, "corner")]
