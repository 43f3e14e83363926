"""A section's mesh swept along the real teeth, as quadratic tetrahedra.

The section is repeated at the top, middle and bottom of each layer. Its node n at level l is node
`l * count + n` of the solid mesh, and each prism between the levels is three tetrahedra.
"""

import math
from itertools import pairwise

import numpy as np

from gearcad.base.arrays import Floats, Ints, Points, polar_angle, turned, vectors
from gearcad.base.errors import DesignError
from gearcad.flanks.surface import Surface
from gearcad.meshing.elements import TETRAHEDRON_EDGES, TRIANGLE_EDGES, Mesh, angles
from gearcad.meshing.polish import smoothed
from gearcad.meshing.section import Section, band_heights
from gearcad.meshing.sectors import SOLID_FILLET_MODULES, Outline

TETRAHEDRA_PER_PRISM = 3

_LAYER_SIZE = 10.0
"""In fillet sizes."""
_STRAIGHT_LAYERS = 10
"""Straight teeth need no more at the default size, however wide they are."""
_UNMOVED = 1e-10
_SQUEEZED, _CRUSHED = 30.0, 15.0
"""The angles under which a section is smoothed again, and under which it is refused."""

# Cells as (corner, level) pairs. With the corners in the order of their numbers, every diagonal
# rises toward the higher number, so neighbors agree on it.
_TETRAHEDRA = np.array([
    [(0, 0), (1, 0), (2, 0), (2, 1)],
    [(0, 0), (1, 1), (1, 0), (2, 1)],
    [(0, 0), (1, 1), (2, 1), (0, 1)],
])  # fmt: skip
_FACES = np.array([[(0, 0), (1, 0), (1, 1)], [(0, 0), (1, 1), (0, 1)]])
_BETWEEN = {3: np.array([[0, 2], [2, 1]]), 6: np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])}
"""For an edge and a triangle, the node midway between any two corners."""
_MIRRORED = [0, 2, 1, 3, 6, 5, 4, 7, 9, 8]


def twist(section: Section, z: Floats) -> Floats:
    """How far the teeth at each z have turned from a section, in radians."""
    surface = section.surface
    heights = band_heights(surface)
    turns = np.unwrap([_bottom_angle(Section.at(surface, each)) for each in heights])
    return np.interp(z, heights, turns) - np.interp(section.z, heights, turns)


def layer_counts(section: Section, size: float) -> list[int]:
    """The number of layers in each band."""
    heights = band_heights(section.surface)
    thickness = _LAYER_SIZE * size
    if np.abs(twist(section, heights)).max() < _UNMOVED:
        scale = size / (SOLID_FILLET_MODULES * section.module)
        thickness = max(thickness, scale * (heights[-1] - heights[0]) / _STRAIGHT_LAYERS)
    least = 2 if len(heights) == 2 else 1
    return [max(least, math.ceil(min(each / thickness, 1e15))) for each in np.diff(heights)]


def levels(surface: Surface, counts: list[int]) -> Floats:
    """The z of the ends and middles of the layers."""
    heights = band_heights(surface)
    bands = zip(pairwise(heights), counts, strict=True)
    return np.concatenate([heights[:1], *(np.linspace(*ends, 2 * n + 1)[1:] for ends, n in bands)])


def swept(mesh: Mesh, outline: Outline, section: Section, z: Floats) -> Mesh:
    """The solid mesh with these levels. Every node on the teeth is a point of their surface."""
    turns = twist(section, z)
    exact = [_outline_at(Section.at(section.surface, each), outline) for each in z]
    on_teeth = turned(np.array(exact), -turns[:, None, None])
    flat = np.column_stack([mesh.nodes, np.zeros(len(mesh.nodes))])
    shifts = on_teeth - flat[outline.edges] - vectors(0.0, 0.0, z)[:, None, None]
    sections = flat + vectors(0.0, 0.0, z)[:, None]
    smallest = mesh.smallest_angles
    if np.abs(shifts).max() > _UNMOVED:
        sections += _spread(mesh, outline.edges, shifts)
        _ease(mesh, sections)
        smallest = angles(sections[:, mesh.elements[:, :3], :2]).min(axis=-1).ravel()
    if smallest.min() < _CRUSHED:
        raise DesignError(
            "chamfer or crowning changes the teeth so much along the face that the mesh of the "
            "middle section cannot follow. Make it smaller, or use --model plane."
        )
    count, layers = len(mesh.nodes), len(z) // 2
    elements = _stacked(mesh.elements, _TETRAHEDRA, count, layers)
    first, second, third = mesh.elements[:, :3].T
    clockwise = (first > second) ^ (second > third) ^ (first > third)
    elements[:, clockwise] = elements[:, clockwise][..., _MIRRORED]
    faces = {
        name: _stacked(edges, _FACES, count, layers).reshape(-1, 6)
        for name, edges in mesh.boundaries.items()
    }
    nodes = turned(sections, turns[:, None]).reshape(-1, 3)
    return Mesh(nodes, elements.reshape(-1, 10), faces, smallest)


def _bottom_angle(section: Section) -> float:
    """The polar angle of the middle of a space, which a change of thickness leaves where it is."""
    middle = 0.5 if section.patches[-1].role == "root" else 1.0
    return float(polar_angle(section.points(-1, np.array(middle))))


def _outline_at(section: Section, outline: Outline) -> Points:
    """(k, 3, 3): where the nodes of the outline's edges are in another section."""
    points = np.empty((*outline.u.shape, 3))
    for patch in range(len(section.patches)):
        rows = outline.patch == patch
        points[rows] = section.points(patch, outline.u[rows])
    return turned(points, section.surface.pitch_angle * outline.tooth[:, None].astype(float))


def _spread(mesh: Mesh, edges: Ints, shifts: Points) -> Points:
    """The (levels, n, 3) shifts of all nodes, from the (levels, k, 3, 3) of those on the teeth.

    Every edge is a spring as stiff as any other, so small triangles move nearly as one.
    """
    from scipy.sparse import coo_array, diags_array
    from scipy.sparse.linalg import splu

    count = len(mesh.nodes)
    result = np.zeros((count, len(shifts), 3))
    result[edges] = shifts.transpose(1, 2, 0, 3)
    starts, ends = mesh.elements[:, TRIANGLE_EDGES].reshape(-1, 2).T
    springs = coo_array((np.ones(len(starts)), (starts, ends)), (count, count))
    springs = (springs + springs.T).tocsr()
    given = np.union1d(edges, mesh.nodes_on("bore"))
    free = np.setdiff1d(starts, given)
    stiffness = (diags_array(springs.sum(axis=1)) - springs).tocsr()[free][:, free]
    pulls = springs[free] @ result.reshape(count, -1)
    result[free] = splu(stiffness.tocsc()).solve(pulls).reshape(len(free), -1, 3)
    middles = mesh.elements[:, 3:].ravel()
    inside = ~np.isin(middles, given)
    result[middles[inside]] = (result[starts[inside]] + result[ends[inside]]) / 2
    return result.transpose(1, 0, 2)


def _ease(mesh: Mesh, sections: Points) -> None:
    """Smooth the (levels, n, 3) sections in place, wherever any of them is squeezed."""
    corners, middles = mesh.elements[:, :3], mesh.elements[:, 3:]
    squeezed = angles(sections[:, corners, :2]).min(axis=(0, 2)) < _SQUEEZED
    fixed = mesh.nodes_on(*mesh.boundaries)
    loose = np.setdiff1d(corners[np.isin(corners, corners[squeezed]).any(axis=1)], fixed)
    if not loose.size:
        return
    around = corners[np.isin(corners, loose).any(axis=1)]
    nodes, triangles = np.unique(around, return_inverse=True)
    inside = ~np.isin(middles, fixed)
    for points in sections:
        points[nodes, :2] = smoothed(
            points[nodes, :2], triangles, np.searchsorted(nodes, loose), 60
        )
        points[middles[inside]] = points[corners[:, TRIANGLE_EDGES][inside]].mean(axis=1)


def _stacked(cells: Ints, pattern: Ints, count: int, layers: int) -> Ints:
    """(layers, m, pieces, nodes): what (m, 3) edges or (m, 6) triangles become when swept."""
    between = _BETWEEN[cells.shape[1]]
    order = np.argsort(cells[:, : len(between)], axis=1)
    corners = np.arange(pattern.shape[1])
    edges = TETRAHEDRON_EDGES if len(corners) == 4 else TRIANGLE_EDGES
    pairs = pattern[:, np.concatenate([np.column_stack([corners, corners]), edges])]
    local = between[order[:, pairs[..., 0, 0]], order[:, pairs[..., 1, 0]]]
    bottom = cells[np.arange(len(cells))[:, None, None], local] + count * pairs[..., 1].sum(axis=-1)
    return bottom + 2 * count * np.arange(layers)[:, None, None, None]
