"""A rack's surface: one pitch, repeated along a line."""

import math
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Bools, Floats, Matrix, Points, translation, unit, vectors
from gearcad.base.limits import MIN_EDGE
from gearcad.flanks.carriers import Plane
from gearcad.flanks.cuts import Slot
from gearcad.flanks.patch import Patch
from gearcad.flanks.surface import Surface
from gearcad.flanks.sweep import Lead, Rectangle
from gearcad.planar.curves import Ellipse
from gearcad.profiles.profile import Role, Segment


@dataclass(frozen=True)
class ShearedPatch(Patch):
    """A segment moved in a straight line, from the offset `start` in (y, z) to `end`."""

    segment: Segment
    start: tuple[float, float]
    end: tuple[float, float]

    @property
    def role(self) -> Role:
        return self.segment.role

    @property
    def side(self) -> str:
        return self.segment.side

    @property
    def carrier(self) -> Plane | None:
        if isinstance(self.segment.curve, Ellipse):
            return None
        origin, along_u = self.points(np.array([0.0, 1.0]), np.array(0.0))
        return Plane(origin, unit(along_u - origin), self.normals(np.array(0.5), np.array(0.5)))

    def points(self, u: Floats, v: Floats) -> Points:
        point = self.segment.point(u)
        y, z = (low + (high - low) * v for low, high in zip(self.start, self.end, strict=True))
        return vectors(point[..., 0], point[..., 1] + y, z)

    def normals(self, u: Floats, v: Floats) -> Points:
        x, y = np.moveaxis(self.segment.normal(u), -1, 0)
        slope = (self.end[0] - self.start[0]) / (self.end[1] - self.start[1])
        return unit(vectors(x, y, -slope * y + 0 * v))


@dataclass(frozen=True, eq=False)
class RackSurface(Surface):
    """The teeth point along +X from the pitch line x = 0 and follow each other along +Y, so x
    stands for the radius everywhere, and `body` is the back.
    """

    pitch: float = 0.0
    spare: int = 0
    """The pitches beyond each end that it takes for slanted teeth to fill the square ends."""

    is_rack = True

    @property
    def pitches(self) -> range:
        return range(-self.spare, self.teeth + self.spare)

    def motion(self, pitches: float) -> Matrix:
        return translation(y=pitches * self.pitch)

    def flank_at(self, side: str, radius: Floats, z: Floats) -> tuple[Points, Points]:
        x, z = np.broadcast_arrays(radius, z)
        points, normals = np.full((2, *x.shape, 3), np.nan)
        for patch in self.flank(side):
            first, last = patch.points(np.array([0.0, 1.0]), np.array([0.0, 1.0]))
            u, v = (x - first[0]) / (last[0] - first[0]), (z - first[2]) / (last[2] - first[2])
            on = (np.abs(u - 0.5) <= 0.5) & (np.abs(v - 0.5) <= 0.5)
            points[on], normals[on] = patch.points(u[on], v[on]), patch.normals(u[on], v[on])
        return points, normals

    def holds(self, points: Points) -> Bools:
        return np.abs(points[..., 1] / self.pitch - (self.teeth - 1) / 2) < self.teeth / 2


def rack_surface(
    segments: tuple[Segment, ...], teeth: int, pitch: float, lead: Lead, back: float
) -> RackSurface:
    """Cut square at both ends, in the middle of a space at mid-face, so that racks butt together.

    The lead's `twist_rate` is the tangent of the helix angle.
    """
    width = lead.face_width
    heights = [0.0, width / 2, width] if lead.herringbone else [0.0, width]
    offsets = [(float(lead.angle(z)), z) for z in heights]
    bands = tuple(
        tuple(ShearedPatch(segment, offsets[row], offsets[row + 1]) for segment in segments)
        for row in range(len(offsets) - 1)
    )
    flank = next(segment for segment in segments if segment.role == "flank")
    form, tip = sorted(flank.corners[::2, 0].tolist())
    spare = 1 + math.ceil(abs(lead.twist_rate) * width / 2 / pitch)
    corners = np.array([each.corners[0, 1] + y for each in segments for y, _ in offsets])
    start = _clear_of(corners, pitch, 1.5 * MIN_EDGE * max(1.0, abs(lead.twist_rate)))
    end, far = start + teeth * pitch, (2 * spare + 2) * pitch
    cuts = tuple(
        Slot("end", (back - 1, low, -1.0), (tip + 1, high, width + 1))
        for low, high in ((start - far, start), (end, end + far))
    )
    zone, body = Rectangle(form, tip, width), ((back, 0.0), (back, width))
    return RackSurface(teeth, bands, zone, body, cuts=cuts, pitch=pitch, spare=spare)


def _clear_of(corners: Floats, pitch: float, clearance: float) -> float:
    """The y nearest to the middle of a space at which a cut leaves no sliver beside a corner."""
    places = -pitch / 2 + clearance / 2 * np.array(sorted(range(-20, 21), key=abs))
    distances = np.abs((corners - places[:, None] + pitch / 2) % pitch - pitch / 2)
    return float(places[((distances > clearance) | (distances < 1e-9)).all(axis=1).argmax()])
