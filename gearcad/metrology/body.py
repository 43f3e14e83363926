"""The distance of points from the end faces, the bore and the rim, in the axial plane."""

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
from gearcad.flanks.surface import Surface


@dataclass(frozen=True, eq=False)
class Body:
    """The part without its teeth, as if the end faces ran on across the tooth spaces."""

    corners: Points
    """(n, 2) radii and z."""

    @classmethod
    def of(cls, surface: Surface) -> "Body":
        u, ends = np.linspace(0, 1, 5), []
        for end, v in ((0, 0.0), (-1, 1.0)):
            edge = axial(
                np.concatenate([each.points(u, np.array(v)) for each in surface.bands[end]])
            )
            ends.append(edge[length(edge - surface.body[end]).argmax()])
        return cls(np.array([ends[0], *surface.body, ends[1]]))

    def distance(self, points: Points) -> tuple[Floats, Points, Bools]:
        """For (n, 3) points: the distance outside, the normal, and whether it is an end face's."""
        circles = axial(points)
        nearest, on_face = np.full(len(points), np.inf), np.zeros(len(points), dtype=bool)
        normals = np.zeros(points.shape)
        outward = np.sign(cross(self.corners, np.roll(self.corners, -1, axis=0)).sum())
        for number, (start, end) in enumerate(pairwise(self.corners)):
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
            on_face[nearer] = number in (0, len(self.corners) - 2)
        return nearest, turned(normals, polar_angle(points)), on_face
