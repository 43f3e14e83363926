"""Triangles that fill a polygon, on a plane or on a cone."""

import numpy as np
import shapely

from gearcad.base.arrays import Ints, Points, cross, length, polar_radius
from gearcad.flanks.carriers import Cone, Cylinder


def triangulate(polygon: Points) -> Ints:
    """(n - 2, 3) indices into the (n, 2) corners, wound the way the polygon runs."""
    pieces = shapely.constrained_delaunay_triangles(shapely.Polygon(polygon))
    index_of = {(x, y): index for index, (x, y) in enumerate(polygon.tolist())}
    corners = shapely.get_coordinates(pieces).tolist()
    faces = np.array([index_of[x, y] for x, y in corners]).reshape(-1, 4)[:, :3]
    if len(faces) != len(polygon) - 2:
        raise RuntimeError("an end face's outline crosses itself")
    a, b, c = polygon[faces.T]
    centered = polygon - polygon[0]
    wrong = cross(b - a, c - a) * cross(centered, np.roll(centered, -1, axis=0)).sum() < 0
    return np.where(wrong[:, None], faces[:, ::-1], faces)


def triangulate_on(carrier: Cone | Cylinder, loop: Points, tolerance: float) -> tuple[Points, Ints]:
    """Fill an (n, 3) loop on a carrier: the points added inside, and indices into both."""
    chart = carrier.coordinates(loop)
    chart[:, 0] = np.unwrap(chart[:, 0])
    faces = triangulate(chart * (polar_radius(loop).mean(), 1.0))
    boundary = {frozenset((index, (index + 1) % len(loop))) for index in range(len(loop))}
    while True:
        edges = np.stack([faces, np.roll(faces, -1, axis=1)], axis=-1).reshape(-1, 2)
        ends = chart[edges]
        chord = carrier.point(ends[..., 0], ends[..., 1]).mean(axis=1)
        sag = length(chord - carrier.point(*carrier.coordinates(chord).T))
        sag[[frozenset(edge) in boundary for edge in edges.tolist()]] = 0
        if sag.max() <= 0.7 * tolerance:
            return carrier.point(*chart[len(loop) :].T), faces
        worst = edges[sag.argmax()]
        chart = np.concatenate([chart, chart[worst].mean(axis=0, keepdims=True)])
        beside = np.isin(faces, worst).sum(axis=1) == 2
        halves = [np.where(faces[beside] == end, len(chart) - 1, faces[beside]) for end in worst]
        faces = np.concatenate([faces[~beside], *halves])
