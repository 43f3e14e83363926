"""The faces that close a round part: its ends, and the surfaces of revolution between them."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from OCP.TopoDS import TopoDS_Face, TopoDS_Shape

from gearcad.base.arrays import Points, polar_angle, vectors
from gearcad.flanks.carriers import Cone, Cylinder, through
from gearcad.flanks.surface import Closure, Surface
from gearcad.kernel import geometry
from gearcad.kernel.teeth import Teeth
from gearcad.kernel.topology import Builder, Edge, NamedFace, backward
from gearcad.splines.basis import SAMPLES_PER_SITE
from gearcad.splines.fit import Spline, chart_of

_TURN = 2 * math.pi
_UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True)
class _Outline:
    """The boundary of the teeth at one end."""

    corner: tuple[float, float]
    teeth: Teeth
    station: int
    splines: list[Spline]

    @property
    def seam(self) -> float:
        return float(polar_angle(self.teeth.cross_poles(self.station, 0)[0]))

    def vertex(self, angle: float) -> TopoDS_Shape:
        return self.teeth.vertices[self.station][0]

    def edges(self, angle: float) -> list[TopoDS_Shape]:
        return self.teeth.outline_edges(self.station)

    def lay(
        self, builder: Builder, face: TopoDS_Face, carrier: Cylinder | Cone, seam: float
    ) -> None:
        charts, angle = [], seam
        for column, spline in enumerate(self.splines):
            at_sites = spline.u.at_samples[::SAMPLES_PER_SITE]
            points = at_sites @ self.teeth.cross_poles(self.station, column)
            chart = spline.u.to_poles @ chart_of(carrier, points[:, None])[:, 0]
            chart[:, 0] += _TURN * round((angle - chart[0, 0]) / _TURN)
            charts.append(chart)
            angle = chart[-1, 0]
        pitches = zip(self.teeth.outline(self.station), self.teeth.locations, strict=True)
        for tooth, (pitch, location) in enumerate(pitches):
            shift = np.array([tooth * _TURN / len(self.teeth.locations), 0.0])
            for edge, chart, spline in zip(pitch, charts, self.splines, strict=True):
                poles = (chart + shift) * geometry.chart_sign(carrier)
                curve = geometry.chart_curve(poles, spline.u, edge.reach)
                builder.lay(edge.moved(location), face, curve)


class _Circle:
    """A corner of the meridian, with a vertex at each seam that ends on it."""

    def __init__(self, builder: Builder, corner: tuple[float, float], seams: set[float]) -> None:
        self.corner = radius, z = corner
        angles = sorted(seams) if radius else []
        self._vertices = {angle: builder.vertex(_point(corner, angle)) for angle in angles}
        self._arcs: dict[float, Edge] = {}
        for start, end in pairwise([*angles, *angles[:1]]):
            curve = geometry.circle((0.0, 0.0, z), radius, start, 1)
            ends = self._vertices[start], self._vertices[end]
            self._arcs[start] = builder.edge(curve, (end - start) % _TURN or _TURN, *ends)

    def vertex(self, angle: float) -> TopoDS_Shape:
        return self._vertices[angle]

    def edges(self, angle: float) -> list[TopoDS_Shape]:
        return [self._arcs[start].shape for start in self._starts(angle)]

    def lay(
        self, builder: Builder, face: TopoDS_Face, carrier: Cylinder | Cone, seam: float
    ) -> None:
        along = _along(carrier, self.corner)
        for start in self._starts(seam):
            arc, angle = self._arcs[start], seam + (start - seam) % _TURN
            poles = vectors(np.array([angle, angle + arc.reach]), along) * geometry.chart_sign(
                carrier
            )
            builder.lay(arc, face, geometry.chart_curve(poles, geometry.LINE, arc.reach))

    def _starts(self, seam: float) -> list[float]:
        return sorted(self._arcs, key=lambda start: (start - seam) % _TURN)


_Loop = _Outline | _Circle


def body_faces(builder: Builder, surface: Surface, runs: list[Teeth]) -> list[NamedFace]:
    """A named face for each stretch of the body, and of a groove, that is off the axis."""
    body, *grooves = surface.closures
    faces = _closure_faces(builder, body, runs, _names(surface))
    for groove in grooves:
        faces += _closure_faces(builder, groove, runs, ["gap side", "gap", "gap side"])
    return [(name, face.Reversed() if surface.internal else face) for name, face in faces]


def _closure_faces(
    builder: Builder, closure: Closure, runs: list[Teeth], names: list[str]
) -> list[NamedFace]:
    corners, below, above = closure.corners, runs[closure.first], runs[closure.last]
    first = _Outline(corners[0], below, 0, below.net[0])
    last = _Outline(corners[-1], above, len(above.net), above.net[-1])
    seams = _seams(corners, first.seam, last.seam)
    circles = [
        _Circle(builder, corner, set(beside))
        for corner, beside in zip(corners[1:-1], pairwise(seams), strict=True)
    ]
    loops: list[_Loop] = [first, *circles, last]
    return [
        (name, _face(builder, start, end, seam))
        for (start, end), seam, name in zip(pairwise(loops), seams, names, strict=True)
        if start.corner[0] or end.corner[0]
    ]


def _seams(corners: tuple[tuple[float, float], ...], first: float, last: float) -> list[float]:
    """The polar angle of each stretch's seam. On a conical end it must start at a tooth's edge."""
    flat_first, flat_last = (through(*pair) is None for pair in (corners[:2], corners[-2:]))
    if flat_first and flat_last:
        return [0.0] * (len(corners) - 1)
    between = math.remainder(last - first, _TURN) / 2
    body = math.remainder(first + between + math.pi, _TURN)
    return [
        body if flat_first else first,
        *[body] * (len(corners) - 3),
        body if flat_last else last,
    ]


def _names(surface: Surface) -> list[str]:
    stretches = list(pairwise(surface.body))
    inner = "outer surface" if surface.internal else "bore"
    names = [
        inner if start[0] == end[0] == surface.mount_radius else f"body face {number}"
        for number, (start, end) in enumerate(stretches, 1)
    ]
    flat = through(*surface.meridian[:2]) is None
    return ["datum face" if flat else "toe", *names, "top face" if flat else "heel"]


def _face(builder: Builder, start: _Loop, end: _Loop, seam: float) -> TopoDS_Shape:
    """Its normal points to the left of the way from `start` to `end`, in the (radius, z) plane."""
    carrier = through(start.corner, end.corner)
    if carrier is None:
        inner, outer = sorted((start, end), key=lambda loop: loop.corner[0])
        face = builder.face(geometry.plane(_UP * start.corner[1], _UP))
        builder.bound(face, outer.edges(seam))
        if inner.corner[0]:
            builder.bound(face, inner.edges(seam), forward=False)
        return face if outer is end else face.Reversed()

    low, high = sorted((start, end), key=lambda loop: loop.corner[1])
    face = builder.face(geometry.carrier_surface(carrier))
    ends = np.array([_point(loop.corner, seam) for loop in (low, high)])
    line = builder.segment(ends, low.vertex(seam), high.vertex(seam))
    along = np.array([_along(carrier, loop.corner) for loop in (low, high)])
    sides = (vectors(angle, along) * geometry.chart_sign(carrier) for angle in (seam + _TURN, seam))
    builder.lay(
        line, face, *(geometry.chart_curve(side, geometry.LINE, line.reach) for side in sides)
    )
    for loop in (low, high):
        loop.lay(builder, face, carrier, seam)
    wire = [*low.edges(seam), line.shape, *backward(high.edges(seam)), line.shape.Reversed()]
    builder.bound(face, wire)
    return face if low is end else face.Reversed()


def _point(corner: tuple[float, float], angle: float) -> Points:
    return np.array([corner[0] * math.cos(angle), corner[0] * math.sin(angle), corner[1]])


def _along(carrier: Cylinder | Cone, corner: tuple[float, float]) -> float:
    return float(carrier.coordinates(_point(corner, 0.0))[1])
