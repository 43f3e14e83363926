"""A transverse profile swept along the axis: spur, helical and herringbone teeth."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from gearcad.base.arrays import Floats, Points, cross, length, polar_radius, turned, unit, vectors
from gearcad.base.limits import MIN_EDGE
from gearcad.base.roots import roots
from gearcad.flanks.carriers import Cylinder
from gearcad.flanks.patch import Patch
from gearcad.flanks.surface import Surface
from gearcad.planar.curves import Circle
from gearcad.profiles.profile import Profile, Role, Segment

_MAX_BAND_TWIST = np.pi / 2
"""STEP readers cut a face that winds far around its cylinder at a seam of their own."""
SHORTEST_SPLIT = 2 * MIN_EDGE
"""A break nearer than this to an edge, or to another break, is left out."""


@dataclass(frozen=True)
class Lead:
    """How the teeth wind along the face."""

    face_width: float
    twist_rate: float = 0.0
    """Radians of polar angle per mm of z; positive is a right hand."""
    herringbone: bool = False

    def angle(self, z: Floats | float) -> Floats:
        """The turn of the section at z from that at mid-face."""
        offset = np.asarray(z) - self.face_width / 2
        return self.twist_rate * (-np.abs(offset) if self.herringbone else offset)

    def stations(self, breaks: Iterable[float] = ()) -> list[float]:
        """The z at which bands meet: the ends, an apex, `breaks`, and more on a long twist."""
        apex = [self.face_width / 2] if self.herringbone else []
        stations = [0.0]
        for low, high in pairwise(spaced([0.0, *apex, self.face_width], breaks)):
            count = max(1, math.ceil(abs(self.twist_rate) * (high - low) / _MAX_BAND_TWIST))
            stations += np.linspace(low, high, count + 1)[1:].tolist()
        return stations


@dataclass(frozen=True)
class SweptPatch(Patch):
    """A segment in a screw motion from z = `bottom` to `top`."""

    segment: Segment
    lead: Lead
    bottom: float
    top: float
    internal: bool

    @property
    def role(self) -> Role:
        return self.segment.role

    @property
    def side(self) -> str:
        return self.segment.side

    @property
    def carrier(self) -> Cylinder | None:
        curve = self.segment.curve
        if not isinstance(curve, Circle) or (self.lead.twist_rate and any(curve.center)):
            return None
        x, y = self.segment.placed(np.array(curve.center))
        return Cylinder(abs(curve.radius), (float(x), float(y)))

    def points(self, u: Floats, v: Floats) -> Points:
        z = self._z(v)
        point = self.segment.point(u)
        if self.lead.twist_rate:
            point = turned(point, self.lead.angle(z))
        return vectors(point[..., 0], point[..., 1], z)

    def normals(self, u: Floats, v: Floats) -> Points:
        normal = self.segment.normal(u) * (-1 if self.internal else 1)
        rate = (self.lead.angle(self.top) - self.lead.angle(self.bottom)) / (self.top - self.bottom)
        axial = rate * cross(normal, self.segment.point(u))
        upright = unit(vectors(normal[..., 0], normal[..., 1], axial))
        return turned(upright, self.lead.angle(self._z(v)))

    def _z(self, v: Floats) -> Floats:
        return self.bottom + (self.top - self.bottom) * np.asarray(v)


@dataclass(frozen=True)
class Rectangle:
    """The working zone of a cylindrical gear."""

    form_radius: float
    tip_radius: float
    face_width: float

    def grid(self, rows: int, columns: int) -> tuple[Floats, Floats]:
        """Evenly spaced, 5% of the flank's height and 10% of its width clear of its edges."""
        radius = self.form_radius + (self.tip_radius - self.form_radius) * spread(rows, 0.05)
        z = self.face_width * spread(columns, 0.1)
        radii, heights = np.meshgrid(radius, z, indexing="ij")
        return radii, heights


def spread(count: int, margin: float) -> Floats:
    """Even fractions from `margin` to 1 - `margin`; a single one lies in the middle."""
    return np.linspace(margin, 1 - margin, count) if count > 1 else np.array([0.5])


def spaced(ends: Iterable[float], breaks: Iterable[float]) -> list[float]:
    """`ends` and those `breaks` between them that leave no sliver, in rising order."""
    kept = list(ends)
    for place in breaks:
        if min(kept) < place < max(kept) and all(abs(place - x) > SHORTEST_SPLIT for x in kept):
            kept.append(place)
    return sorted(kept)


def split(profile: Profile, radii: Mapping[str, Iterable[float]]) -> Profile:
    """The same outline, with each side's flank cut in two wherever it crosses one of its radii."""
    segments = list(profile.segments)
    for side, circles in radii.items():
        for radius in circles:
            segments = [
                piece
                for each in segments
                for piece in (
                    _cut(each, radius) if (each.role, each.side) == ("flank", side) else [each]
                )
            ]
    return replace(profile, segments=tuple(segments))


def _cut(segment: Segment, radius: float) -> list[Segment]:
    ends = segment.corners[::2]
    if np.prod(polar_radius(ends) - radius) >= 0:
        return [segment]
    u = roots(lambda u: polar_radius(segment.point(u)) - radius, np.array(0.0), np.array(1.0))
    if length(ends - segment.point(u)).min() <= SHORTEST_SPLIT:
        return [segment]
    parameter = float(segment.parameter(u))
    return [replace(segment, end=parameter), replace(segment, start=parameter)]


def sweep(profile: Profile, lead: Lead, breaks: Iterable[float] = ()) -> Surface:
    """The surface of a gear with no bore, split at the z in `breaks`."""
    bands = tuple(
        tuple(SweptPatch(each, lead, bottom, top, profile.internal) for each in profile.segments)
        for bottom, top in pairwise(lead.stations(breaks))
    )
    zone = Rectangle(*profile.flank_radii, lead.face_width)
    body = ((0.0, 0.0), (0.0, lead.face_width))
    return Surface(profile.teeth, bands, zone, body, profile.internal)
