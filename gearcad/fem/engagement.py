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
_TANGENT = 0.12
"""The angle between the normals of flanks that touch, which modifications keep from zero."""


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
    """The stations of a flank that come into contact, from the root up, and the gear's turns."""

    flank: Flank
    mate: Mate | None
    stations: Floats
    turns: Floats

    @classmethod
    def of(cls, flank: Flank, mate: Mate | None) -> Self:
        if mate is None:
            return cls(flank, None, *_with_twin(flank))
        if mate.is_coupled:
            return cls(flank, mate, np.sort(flank.station(np.array(mate.flank.radii))), np.zeros(2))
        return cls(flank, mate, *_with_mate(flank, mate))

    @property
    def is_coupled(self) -> bool:
        return self.mate is not None and self.mate.is_coupled

    @property
    def contact_ratio(self) -> float:
        return float(self._travels[-1])

    @property
    def sense(self) -> int:
        """The tooth whose contact is one pitch farther up: the next (1) or the one before (-1)."""
        return 1 if self.turns[-1] > self.turns[0] else -1

    @property
    def outer_point(self) -> float:
        """The highest station at which the fewest pairs carry the load; a coupling's middle one."""
        if self.is_coupled:
            return float(self.stations.mean())
        return float(self.station(max(1, math.floor(self.contact_ratio))))

    @property
    def inner_point(self) -> float:
        """The lowest such station."""
        if self.is_coupled:
            return self.outer_point
        return float(self.station(self.contact_ratio - max(1, math.floor(self.contact_ratio))))

    @property
    def has_two_pairs(self) -> bool:
        return self.contact_ratio > 1.01

    def travel(self, station: float) -> float:
        """The pitches that the gear turns while contact climbs to a station."""
        return float(np.interp(station, self.stations, self._travels))

    def station(self, travel: Floats | float) -> Floats:
        return np.interp(travel, self._travels, self.stations)

    def turn(self, travel: float) -> float:
        return float(self.turns[0]) + self.sense * travel * self.flank.pitch_angle

    def mate_station(self, station: float) -> float:
        assert self.mate
        point = self.mate.sees(self.flank.at(station)[0], self.turn(self.travel(station)))
        return float(self.mate.flank.station(polar_radius(point)))

    def curvature(self, station: float) -> float | None:
        """The sum of the two flanks' curvatures, if they roll on each other."""
        if self.mate is None or self.is_coupled:
            return None
        return self.flank.curvature(station) + self.mate.flank.curvature(self.mate_station(station))

    @cached_property
    def _travels(self) -> Floats:
        travels = self.sense * (self.turns - self.turns[0]) / self.flank.pitch_angle
        return np.maximum.accumulate(travels)


def _turns(points: Points, normals: Points, pitch_point: Points) -> Floats:
    """(2, n): the turns that take each normal through the pitch point; the nearer crossing first."""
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
    return np.where(misfit[0] <= misfit[1] + 1e-3, *turns), misfit.min(axis=0) < _TANGENT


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
    start = np.interp(2 * at_pitch - travels[-1], travels, stations)
    engaged = np.linspace(start, flank.length, _SAMPLES)
    return engaged, np.interp(engaged, stations, turns)
