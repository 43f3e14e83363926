"""One flank of a section, by the distance along it from the root."""

from functools import cached_property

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
    unit,
    vectors,
)
from gearcad.meshing.section import Section

_SAMPLES = 400
_SHARP = 0.1
_BEND_STEP = 2e-3
"""In modules."""


class Flank:
    """Tooth 1's flank on one side. A station is an arc length from where the flank starts.

    A place is the index of a patch plus the u on it, so it rises along the outline.
    """

    def __init__(self, section: Section, side: str) -> None:
        self.section, self.side = section, side
        self._patches = section.indices("flank", side)
        u = np.linspace(0, 1, _SAMPLES + 1)
        places = np.unique([patch + u for patch in self._patches])
        points = self._at_places(places)[0]
        self.faces_forward = bool(section.heights(points[0]) > section.heights(points[-1]))
        """Whether it faces the way of rising polar angle."""
        order = slice(None, None, -1 if self.faces_forward else 1)
        self._places, self.points = places[order], points[order]
        self.stations = np.concatenate([[0.0], np.cumsum(length(np.diff(self.points, axis=0)))])

    @property
    def length(self) -> float:
        return float(self.stations[-1])

    @property
    def pitch_angle(self) -> float:
        return self.section.surface.pitch_angle

    def places(self, stations: Floats | float) -> Floats:
        return np.interp(stations, self.stations, self._places)

    def station_of(self, places: Floats) -> Floats:
        order = np.argsort(self._places)
        return np.interp(places, self._places[order], self.stations[order])

    def at(self, stations: Floats | float) -> tuple[Points, Points]:
        """(..., 2) points and unit normals."""
        return self._at_places(np.asarray(self.places(stations)))

    def curvature(self, station: float) -> float:
        """Positive where the flank is convex."""
        points, normals = self.at(station + _BEND_STEP * self.section.module * np.array([-1, 1]))
        chord = points[1] - points[0]
        return float(dot(normals[1] - normals[0], chord) / dot(chord, chord))

    def arm(self, station: float) -> float:
        """The moment about the axis of a unit force along the normal, without its sign."""
        return abs(float(cross(*self.at(station))))

    def has_sharp_root(self) -> bool:
        """Whether the outline has a hollow corner at the foot of this flank."""
        section, last = self.section, len(self.section.patches) - 1
        for patch in range(last + 1):
            pair = section.patches[patch - 1], section.patches[patch]
            if any(each.role == "tip" or each.side not in (self.side, "") for each in pair):
                continue
            before = section.normals(patch - 1, np.array(1.0))[:2]
            after = section.normals(patch, np.array(0.0))[:2]
            bend = cross(before if patch else turned(before, -self.pitch_angle), after)
            if bend * (1 if section.surface.internal else -1) > _SHARP:
                return True
        return False

    def upright(self, station: float) -> float:
        """The part of the flank's unit normal that lies in the section."""
        place = float(self.places(station))
        patch = min(int(place), self._patches[-1])
        return float(length(self.section.normals(patch, np.array(place - patch))[:2]))

    def radius(self, station: float) -> float:
        return float(polar_radius(self.at(station)[0]))

    @cached_property
    def radii(self) -> tuple[float, float]:
        """The least and the greatest."""
        return float(self._by_radius[0][0]), float(self._by_radius[0][-1])

    def station(self, radius: Floats | float) -> Floats:
        return np.interp(radius, self._by_radius[0], self._by_radius[1])

    def angle(self, radius: Floats | float) -> Floats:
        """The polar angle at which it crosses a circle."""
        return np.interp(radius, self._by_radius[0], self._by_radius[2])

    def exact_angle(self, radius: Floats) -> Floats:
        """The same between -π and π, from the flank itself and not from a table."""
        points, normals = self.at(self.station(radius))
        along = vectors(-normals[..., 1], normals[..., 0])
        climb = dot(along, unit(points))
        step = (radius - polar_radius(points)) * climb / (climb**2 + 1e-4)
        return polar_angle(points + step[..., None] * along)

    @cached_property
    def _by_radius(self) -> Floats:
        radii = polar_radius(self.points)
        return np.array([radii, self.stations, np.unwrap(polar_angle(self.points))])[
            :, np.argsort(radii)
        ]

    def _at_places(self, places: Floats) -> tuple[Points, Points]:
        patches = np.clip(np.floor(places), self._patches[0], self._patches[-1]).astype(int)
        points, normals = np.empty((2, *places.shape, 2))
        for patch in np.unique(patches).tolist():
            chosen = patches == patch
            points[chosen] = self.section.points(patch, places[chosen] - patch)[:, :2]
            normals[chosen] = self.section.normals(patch, places[chosen] - patch)[:, :2]
        return points, unit(normals)
