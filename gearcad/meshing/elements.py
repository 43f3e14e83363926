"""A mesh of quadratic triangles or tetrahedra."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Floats, Ints, Points, cross, dot
from gearcad.base.errors import DesignError

MAX_ELEMENTS = 1_000_000

TRIANGLE_EDGES = np.array([[0, 1], [1, 2], [2, 0]])
TETRAHEDRON_EDGES = np.array([[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]])
"""The corners between which the mid-side nodes lie, in the order of Abaqus and VTK."""


@dataclass(frozen=True, eq=False)
class Mesh:
    nodes: Points
    """(n, 2) in a plane mesh, (n, 3) in a solid one."""
    elements: Ints
    """(m, 6) triangles, counterclockwise, or (m, 10) tetrahedra: corners, then mid-side nodes."""
    boundaries: Mapping[str, Ints]
    """By name, (k, 3) edges or (k, 6) faces: corners, then mid-side nodes."""
    smallest_angles: Floats
    """Of each triangle, in degrees; in a solid mesh, of the triangles of every section."""

    @property
    def is_solid(self) -> bool:
        return self.nodes.shape[1] == 3

    @property
    def min_angle(self) -> float:
        return float(self.smallest_angles.min())

    @property
    def mean_angle(self) -> float:
        """The mean of the triangles' smallest angles: 60 if all are equilateral."""
        return float(self.smallest_angles.mean())

    @property
    def area(self) -> float:
        """Of a plane mesh, with its edges curved."""
        starts, middles = self.nodes[self.elements[:, :3]], self.nodes[self.elements[:, 3:6]]
        chords = np.roll(starts, -1, axis=1) - starts
        bulges = cross(middles - starts, chords).sum() * 2 / 3
        return float(cross(chords[:, 0], chords[:, 1]).sum() / 2 + bulges)

    def nodes_on(self, *names: str) -> Ints:
        """The nodes of those of the named boundaries that the mesh has, in order."""
        found = [self.boundaries[name].ravel() for name in names if name in self.boundaries]
        return np.unique(np.concatenate([np.empty(0, dtype=np.int64), *found]))


def angles(corners: Points) -> Floats:
    """The (..., 3) angles of (..., 3, 2) triangles, in degrees; negative if they run clockwise."""
    ahead, behind = corners[..., [1, 2, 0], :] - corners, corners[..., [2, 0, 1], :] - corners
    return np.degrees(np.arctan2(cross(ahead, behind), dot(ahead, behind)))


def edge_keys(edges: Ints, nodes: int) -> Ints:
    """One number for each of (..., 2) edges, whichever way it runs."""
    starts, ends = edges[..., 0], edges[..., 1]
    return np.minimum(starts, ends) * nodes + np.maximum(starts, ends)


def check_count(estimate: float, size: float, limit: int = MAX_ELEMENTS, remedy: str = "") -> None:
    if not estimate <= limit:
        count = f"{float(f'{estimate:.2g}'):,.0f}" if estimate < 1e12 else "far too many"
        raise DesignError(
            f"size = {size:g} would make about {count} elements, and the limit is {limit:,}. "
            f"{remedy or 'Choose a larger size.'}"
        )
