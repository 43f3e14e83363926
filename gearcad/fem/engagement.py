"""Where along its flank a tooth is in contact, from the surfaces alone.

By the law of gearing, a point of a flank is in contact when its normal passes through the pitch
point. That gives each station a turn of the gear, and the mate's flank says which of them occur.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from gearcad.base.arrays import (
    Bools,
    Floats,
    Points,
    cross,
    dot,
    length,
    moved,
    polar_angle,
    polar_radius,
    turned,
)
from gearcad.base.errors import DesignError
from gearcad.fem.flank import Flank
from gearcad.flanks.surface import Member
from gearcad.meshing.section import Section

_SAMPLES = 500
_ZOOMS = 3
_CROWDED = 3.0
_MOST_WITHOUT_MATE = 1.8
"""The contact ratio that a small pinion would give a large gear or a ring."""
_TANGENT = 0.12
"""The angle between the normals of flanks that touch, which a fitted flank keeps from zero."""


@dataclass(frozen=True, eq=False)
class Mate:
    """The other gear, in the frame of the loaded one before that has turned, without any tilt."""

    flank: Flank
    center: Points
    angle: float
    z: float
    ratio: float
    """Its turn for each turn of the loaded gear."""

    @classmethod
    def of(cls, member: Member, other: Member, side: str) -> Self:
        placement = np.linalg.inv(member.placement) @ other.placement
        ratio = member.sense * other.sense * member.surface.teeth / other.surface.teeth
        section, angle = Section.of(other.surface), float(polar_angle(placement[:2, 0]))
        middle = moved(np.array([0.0, 0.0, section.z]), placement)
        return cls(Flank(section, side), middle[:2], angle, float(middle[2]) - section.z, ratio)

    @property
    def is_coupled(self) -> bool:
        """Whether the two turn as one, as the halves of a coupling do."""
        return self.ratio == 1

    def pose(self, turn: Floats | float) -> tuple[Points, Floats]:
        """Its center and angle, as the loaded gear sees them after a turn of its own."""
        return turned(self.center, -turn), self.angle + (self.ratio - 1) * np.asarray(turn)

    def sees(self, points: Points, turn: Floats | float) -> Points:
        """Points of the loaded gear in the mate's frame."""
        center, angle = self.pose(turn)
        return turned(points - center, -angle)


@dataclass(frozen=True, eq=False)
class Engagement:
    """The stations at which tooth 1 is touched, from the root up, and the gear's turn at each.

    A travel is how far the gear has turned since the first of them, in pitches.
    """

    flank: Flank
    mate: Mate | None
    stations: Floats
    turns: Floats

    @classmethod
    def of(cls, flank: Flank, mate: Mate | None) -> Self:
        if mate is None:
            return cls(flank, None, *_with_twin(flank))
        if mate.is_coupled:
            # Nothing rolls in a coupling. One pitch of travel stands for the flanks' overlap.
            overlap = np.sort(flank.station(np.array(mate.flank.radii)))
            return cls(flank, mate, overlap, np.array([0.0, flank.pitch_angle]))
        return cls(flank, mate, *_with_mate(flank, mate))

    def for_mate(self, gear: Mate) -> Self:
        """The same contacts on the mate, to which this gear is `gear`.

        They could not be found on a pin, since they go up it and come down again.
        """
        assert self.mate
        flank = self.mate.flank
        if self.is_coupled:
            return self.of(flank, gear)
        seen = self.mate.sees(self.flank.at(self.stations)[0], self.turns)[::-1]
        return self._through(seen, self.mate.ratio * self.turns[::-1], flank, gear)

    def on(self, flank: Flank, mate: Mate | None) -> Self:
        """The same contacts on modified flanks, whose normals miss the pitch point."""
        if self.is_coupled:
            return self.of(flank, mate)
        return self._through(self.flank.at(self.stations)[0], self.turns, flank, mate)

    @classmethod
    def _through(cls, points: Points, turns: Floats, flank: Flank, mate: Mate | None) -> Self:
        """From the points that are in contact at some turns, on a flank or on a turned copy."""
        radii, middle = polar_radius(points), len(points) // 2
        ahead = polar_angle(points[middle]) - flank.angle(radii[middle])
        return cls(flank, mate, flank.station(radii), turns + ahead)

    @property
    def is_coupled(self) -> bool:
        return self.mate is not None and self.mate.is_coupled

    @property
    def contact_ratio(self) -> float:
        return float(self._travels[-1])

    @property
    def has_two_pairs(self) -> bool:
        return self.contact_ratio > 1.01

    @property
    def is_crowded(self) -> bool:
        """Whether so many pairs are engaged, as in a cycloid drive, that one says little."""
        return self.contact_ratio >= _CROWDED

    @property
    def sense(self) -> int:
        """The tooth that is one pitch farther in its travel: the next (1) or the last (-1)."""
        return 1 if self.turns[-1] > self.turns[0] else -1

    @property
    def outer_point(self) -> float:
        """The last travel at which the fewest pairs carry the load.

        In a crowded mesh it is that of the longest arm, and in a coupling the middle.
        """
        if self.is_coupled:
            return 0.5
        if self.is_crowded:
            arms = np.abs(cross(*self.flank.at(self.stations)))
            longest = self._travels[arms > 0.9999 * arms.max()]
            return float(min(longest[-1], math.floor(self.contact_ratio)))
        return min(max(1, math.floor(self.contact_ratio)), self.contact_ratio)

    @property
    def inner_point(self) -> float:
        """The first such travel."""
        return self.contact_ratio - self.outer_point

    def travel(self, station: float) -> float:
        """The travel at which contact first comes to a station."""
        sense = 1 if station >= self.stations[0] else -1
        reached = np.maximum.accumulate(sense * self.stations)
        return float(np.interp(sense * station, reached, self._travels))

    def station(self, travel: Floats | float) -> Floats:
        return np.asarray(np.interp(travel, self._travels, self.stations))

    def turn(self, travel: float) -> float:
        return float(self.turns[0]) + self.sense * travel * self.flank.pitch_angle

    def mate_station(self, travel: float) -> float | None:
        """Where the mate is touched, if there is one that rolls on this gear."""
        if self.mate is None or self.is_coupled:
            return None
        point = self.mate.sees(self.flank.at(self.station(travel))[0], self.turn(travel))
        return float(self.mate.flank.station(polar_radius(point)))

    @cached_property
    def _travels(self) -> Floats:
        travels = self.sense * (self.turns - self.turns[0]) / self.flank.pitch_angle
        return np.maximum.accumulate(travels)


def _turns(points: Points, normals: Points, pitch_point: Points) -> Floats:
    """(2, n): the two turns that take each normal through the pitch point, the shorter first."""
    middle = -dot(points, normals)
    half_chord = np.sqrt(np.maximum(dot(pitch_point, pitch_point) - cross(points, normals) ** 2, 0))
    reach = middle + np.array([[-1], [1]]) * np.copysign(half_chord, middle)
    return polar_angle(pitch_point) - polar_angle(points + reach[..., None] * normals)


def _contacts(flank: Flank, mate: Mate, stations: Floats) -> tuple[Floats, Bools]:
    """The turn at which each station could touch the mate, and whether the mate is there."""
    points, normals = flank.at(stations)
    turns = _turns(points, normals, mate.center * mate.ratio / (mate.ratio - 1))
    seen = mate.sees(points, turns)
    radii = polar_radius(seen)
    theirs, their_normals = mate.flank.at(mate.flank.station(radii))
    ours = turned(normals, polar_angle(theirs) - polar_angle(seen) - mate.pose(turns)[1])
    low, high = mate.flank.radii
    misfit = np.where((low <= radii) & (radii <= high), length(ours + their_normals), np.inf)
    return np.where(misfit[0] <= misfit[1] + 1e-3, turns[0], turns[1]), misfit.min(
        axis=0
    ) < _TANGENT


def _with_mate(flank: Flank, mate: Mate) -> tuple[Floats, Floats]:
    stations = np.linspace(0, flank.length, _SAMPLES)
    turns, touching = _contacts(flank, mate, stations)
    runs = np.flatnonzero(np.diff(touching, prepend=False, append=False)).reshape(-1, 2) - [0, 1]
    if not np.any(runs[:, 1] > runs[:, 0]):
        raise DesignError(
            "center_distance: the flanks of these gears nowhere roll on each other, so there is "
            "no place for the load. See the warnings of `gearcad info`."
        )
    first, last = max(runs, key=lambda run: np.ptp(np.unwrap(turns[run[0] : run[1] + 1])))
    start = _last_contact(flank, mate, stations[first], stations[max(first - 1, 0)])
    end = _last_contact(flank, mate, stations[last], stations[min(last + 1, _SAMPLES - 1)])
    stations = np.linspace(start, end, _SAMPLES)
    return stations, np.unwrap(_contacts(flank, mate, stations)[0])


def _last_contact(flank: Flank, mate: Mate, inside: float, outside: float) -> float:
    for _ in range(_ZOOMS):
        stations = np.linspace(inside, outside, 17)
        touching = _contacts(flank, mate, stations)[1]
        last = len(stations) - 1 if touching.all() else max(int(touching.argmin()) - 1, 0)
        inside, outside = stations[last], stations[min(last + 1, len(stations) - 1)]
    return inside


def _with_twin(flank: Flank) -> tuple[Floats, Floats]:
    """With no mate: one like the gear itself, which rolls where teeth and spaces are as wide."""
    other = next(side for side in flank.section.surface.sides if side != flank.side)
    radii = np.linspace(*flank.radii, _SAMPLES)[_SAMPLES // 10 : -_SAMPLES // 10]
    widths = np.abs(flank.angle(radii) - Flank(flank.section, other).angle(radii))
    order = np.argsort(widths)
    pitch_radius = float(np.interp(flank.pitch_angle / 2, widths[order], radii[order]))
    stations = np.linspace(0, flank.length, _SAMPLES)
    turns = np.unwrap(_turns(*flank.at(stations), np.array([pitch_radius, 0.0]))[0])
    travels = np.maximum.accumulate((turns - turns[0]) * np.sign(turns[-1] - turns[0]))
    at_pitch = np.interp(flank.station(pitch_radius), stations, travels)
    longest = _MOST_WITHOUT_MATE * flank.pitch_angle
    start = np.interp(max(2 * at_pitch - travels[-1], travels[-1] - longest), travels, stations)
    engaged = np.linspace(start, flank.length, _SAMPLES)
    return engaged, np.interp(engaged, stations, turns)
