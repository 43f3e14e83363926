"""The planes that close a rack's row of teeth into a bar, before it is cut to length."""

from itertools import pairwise

import numpy as np
from OCP.TopoDS import TopoDS_Shape

from gearcad.base.arrays import Points, moved
from gearcad.flanks.surface import Surface
from gearcad.kernel import geometry
from gearcad.kernel.teeth import Teeth
from gearcad.kernel.topology import Builder, NamedFace, backward

_X, _Z = np.array([1.0, 0.0, 0.0]), np.array([0.0, 0.0, 1.0])


class _End:
    """The edges at one end of the bar, which follows the slant of the teeth."""

    def __init__(self, builder: Builder, surface: Surface, teeth: Teeth, pitches: int) -> None:
        location = teeth.step.Powered(pitches)
        starts = [teeth.cross_poles(station, 0)[0] for station in range(len(teeth.vertices))]
        front = moved(np.array(starts), surface.motion(pitches))
        self.points = np.column_stack([np.full(len(front), surface.body[0][0]), front[:, 1:]])
        self.vertices = [builder.vertex(point) for point in self.points]
        self.front = [along[0].shape.Moved(location) for along in teeth.along]
        self.drops = [
            builder.segment(np.array(ends), row[0].Moved(location), vertex).shape
            for *ends, row, vertex in zip(
                front, self.points, teeth.vertices, self.vertices, strict=True
            )
        ]
        self.back = [
            builder.segment(np.array(ends), *vertices).shape
            for ends, vertices in zip(pairwise(self.points), pairwise(self.vertices), strict=True)
        ]


def rack_faces(builder: Builder, surface: Surface, teeth: Teeth) -> list[NamedFace]:
    def face(origin: Points, normal: Points, edges: list[TopoDS_Shape]) -> TopoDS_Shape:
        plane = builder.face(geometry.plane(origin, normal))
        builder.bound(plane, edges)
        return plane

    first, last = (
        _End(builder, surface, teeth, each)
        for each in (surface.pitches.start, surface.pitches.stop)
    )
    faces, lengthwise = [], []
    for name, station in (("datum face", 0), ("top face", len(teeth.net))):
        ends = np.array([first.points[station], last.points[station]])
        edge = builder.segment(ends, first.vertices[station], last.vertices[station]).shape
        wire = [*teeth.outline_edges(station), last.drops[station]]
        side = face(ends[0], _Z, [*wire, *backward([first.drops[station], edge])])
        faces.append((name, side if station else side.Reversed()))
        lengthwise.append(edge)
    wire = [lengthwise[0], *last.back, *backward([*first.back, lengthwise[1]])]
    faces.append(("back", face(first.points[0], _X, wire).Reversed()))
    for end in (first, last):
        for row, (low, high) in enumerate(pairwise(end.points)):
            wire = [end.front[row], end.drops[row + 1], *backward([end.drops[row], end.back[row]])]
            cap = face(low, np.cross(_X, high - low), wire)
            faces.append(("end", cap if end is first else cap.Reversed()))
    return faces
