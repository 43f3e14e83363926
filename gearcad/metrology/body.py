"""The distance of points from the rest of a part: end faces, bore, hub, groove, holes and slots."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gearcad.base.arrays import (
    Bools,
    Floats,
    Points,
    axial,
    cross,
    dot,
    length,
    polar_angle,
    turned,
    unit,
    vectors,
)
from gearcad.flanks.cuts import Cut, Hole
from gearcad.flanks.patch import Patch
from gearcad.flanks.surface import Surface

_ALONG_EDGE = np.linspace(0, 1, 5)


@dataclass(frozen=True, eq=False)
class Body:
    """The part without its teeth, as if the end faces ran on across the tooth spaces."""

    outlines: list[Points]
    """(n, 2) radii and z, from tips to tips: the body, and a groove if there is one."""
    cuts: tuple[Cut, ...]

    @classmethod
    def of(cls, surface: Surface) -> "Body":
        outlines = []
        for closure in surface.closures:
            corners = closure.corners[1:-1]
            start = _farthest(surface.runs[closure.first][0], 0.0, corners[0])
            end = _farthest(surface.runs[closure.last][-1], 1.0, corners[-1])
            outlines.append(np.array([start, *corners, end]))
        return cls(outlines, surface.cuts)

    def distance(self, points: Points) -> tuple[Floats, Points, Bools]:
        """For (n, 3) points: the distance outside, the normal, and whether it is an end face's."""
        distance, normals, on_face = self._turned_distance(points)
        for cut in self.cuts:
            depth, inward = _depth_in(cut, points)
            nearer = depth > distance
            distance[nearer], normals[nearer], on_face[nearer] = (
                depth[nearer],
                inward[nearer],
                False,
            )
        return distance, normals, on_face

    def _turned_distance(self, points: Points) -> tuple[Floats, Points, Bools]:
        circles, normals = axial(points), np.zeros(points.shape)
        nearest, on_face = np.full(len(points), np.inf), np.zeros(len(points), dtype=bool)
        outward = np.sign(cross(self.outlines[0], np.roll(self.outlines[0], -1, axis=0)).sum())
        for corners in self.outlines:
            for number, (start, end) in enumerate(pairwise(corners)):
                edge = end - start
                if not edge.any() or start[0] == end[0] == 0:
                    continue
                along = np.clip(dot(circles - start, edge) / dot(edge, edge), 0, 1)
                away = circles - start - along[:, None] * edge
                normal = outward * unit(vectors(edge[1], -edge[0]))
                distance = np.copysign(length(away), dot(away, normal))
                nearer = np.abs(distance) < np.abs(nearest)
                nearest[nearer] = distance[nearer]
                normals[nearer] = normal[0], 0.0, normal[1]
                on_face[nearer] = number in (0, len(corners) - 2)
        return nearest, turned(normals, polar_angle(points)), on_face


def _farthest(band: tuple[Patch, ...], v: float, corner: tuple[float, float]) -> Points:
    edge = axial(np.concatenate([patch.points(_ALONG_EDGE, np.array(v)) for patch in band]))
    return edge[length(edge - corner).argmax()]


def _depth_in(cut: Cut, points: Points) -> tuple[Floats, Points]:
    """How far points lie inside a cut from its nearest wall, and that wall's normal into it."""
    if isinstance(cut, Hole):
        start, end = np.array(cut.start), np.array(cut.end)
        axis = unit(end - start)
        along = dot(points - start, axis)
        off = points - start - along[:, None] * axis
        depths = vectors(cut.diameter / 2 - length(off), along, length(end - start) - along)
        inward = -off / np.maximum(length(off), 1e-12)[:, None]
        wall = depths.argmin(axis=1)[:, None]
        return depths.min(axis=1), np.where(wall == 0, inward, np.where(wall == 1, axis, -axis))
    depths = np.hstack([points - cut.low, cut.high - points])
    return depths.min(axis=1), np.vstack([np.eye(3), -np.eye(3)])[depths.argmin(axis=1)]
