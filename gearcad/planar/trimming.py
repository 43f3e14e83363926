"""The boundary of what a tool never touched.

Every envelope lies in or on the region that the tool sweeps. So a walk that starts on the boundary,
keeps the body on its left, and turns left at every crossing, stays on the boundary.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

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
from gearcad.planar.chain import Chain, Piece
from gearcad.planar.crossing import Polygon, crossing, foot
from gearcad.planar.curves import Circle

_SAGS = (1e-5, 1e-6, 1e-7)
"""Of the polygons that find the crossings, over the length of their piece: finer on each try."""
_SAME_POINT = 1e-6
_BRIDGE = 2e-5
"""The widest gap left where a loop is too small to find, in mm."""


@dataclass(frozen=True)
class Blank:
    """The work before it is cut: a disc about its origin, or a `ring` with that bore."""

    radius: float = math.inf
    ring: bool = False

    @property
    def sense(self) -> int:
        return -1 if self.ring else 1

    def depth(self, points: Points) -> Floats:
        return self.sense * (self.radius - polar_radius(points))


@dataclass(frozen=True)
class _Place:
    """A fraction of a piece, in the copy of it that is so many pitches on."""

    index: int
    fraction: float
    pitches: int


class _TooCoarseError(Exception):
    """The polygons do not show how the curves lie."""


def trim(pieces: Sequence[Piece], blank: Blank, repeats: int = 1) -> Chain:
    """The closed outline that the pieces leave, or one pitch of it if they repeat about the origin.

    The pieces lie within the blank. It is the outline of the part around the origin, or of the
    part outside if the blank is a ring. What is left of the blank's circle is named `tip`.
    """
    if not pieces:
        raise DesignError("The tool never reaches the blank. Move it nearer.")
    for sag in _SAGS:
        try:
            walk = _Walk(pieces, blank, repeats, sag)
            return Chain(tuple(walk.cycle()), repeats)
        except _TooCoarseError:
            continue
    raise DesignError("The tool leaves no closed outline. Let it go all the way around the work.")


class _Walk:
    def __init__(self, pieces: Sequence[Piece], blank: Blank, repeats: int, sag: float) -> None:
        self.pieces, self.blank, self.repeats = pieces, blank, repeats
        self.pitch = 2 * np.pi / repeats
        self.last_try = sag == _SAGS[-1]
        self.polygons = [Polygon.on(piece, sag) for piece in pieces]
        self.starts = np.array([polygon.points[0] for polygon in self.polygons])

    def cycle(self) -> list[Piece]:
        """Walk from the deepest cut until a piece is entered where it was before."""
        place = self._deepest()
        seen: dict[tuple[int, float], int] = {}
        outline: list[Piece] = []
        for _ in range(4 * len(self.pieces) + 8):
            if (key := (place.index, round(place.fraction, 7))) in seen:
                return outline[seen[key] :]
            seen[key] = len(outline)
            end, land, following = self._leave(place)
            piece = self.pieces[place.index]
            start, stop = piece.parameter(np.array([place.fraction, end])).tolist()
            turn = place.pitches * self.pitch if self.repeats > 1 else 0.0
            piece = replace(piece, start=start, end=stop)
            outline.append(piece.mapped(turn=turn) if turn else piece)
            outline += [replace(arc, start=arc.start + turn, end=arc.end + turn) for arc in land]
            place = replace(following, pitches=place.pitches + following.pitches)
        raise _TooCoarseError

    def _deepest(self) -> _Place:
        """No curve passes between the origin and the nearest point, so that is on the boundary."""
        heights = [self.blank.sense * polygon.radii[:-1] for polygon in self.polygons]
        index = int(np.argmin([height.min() for height in heights]))
        return _Place(index, float(self.polygons[index].fractions[heights[index].argmin()]), 0)

    def _leave(self, place: _Place) -> tuple[float, list[Piece], _Place]:
        """Where the walk leaves a piece, any stretch of the blank, and where it goes on."""
        if found := self._first_crossing(place):
            return found[0], [], found[1]
        end = self.polygons[place.index].points[-1]
        if following := self._successor(end):
            return 1.0, [], following
        if abs(self.blank.depth(end)) < _SAME_POINT:
            return 1.0, *self._along_blank(end)
        return 1.0, [], self._bridge(place.index)

    def _neighbors(self, index: int) -> Iterator[tuple[int, int]]:
        """The pieces, and their copies, that come near one piece."""
        own = self.polygons[index]
        for other, polygon in enumerate(self.polygons):
            if polygon.reach[0] > own.reach[1] or polygon.reach[1] < own.reach[0]:
                continue
            first = math.ceil((own.sector[0] - polygon.sector[1]) / self.pitch)
            last = math.floor((own.sector[1] - polygon.sector[0]) / self.pitch)
            for pitches in range(first, last + 1) if self.repeats > 1 else [0]:
                if (other, pitches) != (index, 0) or own.may_loop:
                    yield other, pitches

    def _first_crossing(self, place: _Place) -> tuple[float, _Place] | None:
        own, piece = self.polygons[place.index], self.pieces[place.index]
        entry = own.at(place.fraction)
        hits = [
            (fraction, theirs, other, pitches)
            for other, pitches in self._neighbors(place.index)
            for fraction, theirs in own.left_turns(self.polygons[other], pitches * self.pitch)
            if fraction > place.fraction and length(own.at(fraction) - entry) > _SAME_POINT
        ]
        for fraction, theirs, other, pitches in sorted(hits):
            crosser = self.pieces[other].mapped(turn=pitches * self.pitch)
            found = crossing(piece, crosser, fraction, theirs)
            if found and found[0] > place.fraction:
                return found[0], _Place(other, found[1], pitches)
            if not self.last_try:
                raise _TooCoarseError
        return None

    def _successor(self, end: Points) -> _Place | None:
        """Of the pieces that start at a point, the one that bears most to the left."""
        pitches = np.round((polar_angle(end) - polar_angle(self.starts)) / self.pitch)
        gaps = length(turned(self.starts, pitches * self.pitch) - end)
        places = [
            _Place(int(at), 0.0, int(pitches[at])) for at in np.flatnonzero(gaps < _SAME_POINT)
        ]
        if len(places) < 2:
            return places[0] if places else None
        step = min(self.polygons[place.index].lengths[-1] for place in places) / 8
        ahead = [
            turned(self.polygons[place.index].after(step), place.pitches * self.pitch) - end
            for place in places
        ]
        return places[
            int(np.argmax([np.arctan2(cross(ahead[0], to), ahead[0] @ to) for to in ahead]))
        ]

    def _along_blank(self, end: Points) -> tuple[list[Piece], _Place]:
        sense, angle = self.blank.sense, float(polar_angle(end))
        ahead = (sense * (polar_angle(self.starts) - angle)) % self.pitch
        ahead[np.abs(self.blank.depth(self.starts)) >= _SAME_POINT] = np.inf
        index = int(ahead.argmin())
        if np.isinf(ahead[index]):
            raise _TooCoarseError
        stop = angle + sense * float(ahead[index])
        pitches = round((stop - float(polar_angle(self.starts[index]))) / self.pitch)
        half_turn = np.pi * self.blank.ring
        arc = Piece(Circle(sense * self.blank.radius), angle + half_turn, stop + half_turn, "tip")
        return [arc], _Place(index, 0.0, pitches)

    def _bridge(self, index: int) -> _Place:
        """Go on along a piece that passes through the end of this one."""
        end, heading = self.polygons[index].points[-1], self.pieces[index].normal(np.array(1.0))
        options = []
        for other, pitches in self._neighbors(index):
            point, piece = turned(end, -pitches * self.pitch), self.pieces[other]
            polygon = self.polygons[other]
            fraction = foot(piece, point, polygon.nearest(point))
            found, normal = piece.point(np.array(fraction)), piece.normal(np.array(fraction))
            onward = dot(turned(normal, pitches * self.pitch), heading) > -0.9
            if onward and length(polygon.points[-1] - found) > _SAME_POINT:
                options.append((float(length(found - point)), other, fraction, pitches))
        if not options or min(options)[0] > _BRIDGE:
            raise _TooCoarseError
        return _Place(*min(options)[1:])
