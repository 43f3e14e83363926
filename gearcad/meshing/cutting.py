"""Holes and slots, cut from a mesh by Manifold's boolean operation."""

import math
from collections.abc import Sequence

import numpy as np
from manifold3d import Error, Manifold, Mesh64, OpType

from gearcad.base.arrays import unit
from gearcad.flanks.cuts import Cut, Slot
from gearcad.meshing.triangles import Triangles


def cut(mesh: Triangles, cuts: Sequence[Cut], tolerance: float) -> Triangles:
    """The mesh less the cuts, whose facets are within the tolerance."""
    body = Manifold(Mesh64(np.ascontiguousarray(mesh.vertices), mesh.faces.astype(np.uint64)))
    result = Manifold.batch_boolean(
        [body, *(_tool(each, tolerance) for each in cuts)], OpType.Subtract
    )
    # Vertices that single precision cannot tell apart would tear the mesh in a file.
    result = result.simplify(2 * float(np.finfo(np.float32).eps * np.abs(mesh.vertices).max()))
    if result.status() != Error.NoError or result.is_empty():
        raise RuntimeError(f"cutting the {cuts[0].name} from the mesh failed: {result.status()}")
    pieces = result.to_mesh64()
    return Triangles(np.array(pieces.vert_properties), np.array(pieces.tri_verts, dtype=np.int64))


def _tool(cut: Cut, tolerance: float) -> Manifold:
    if isinstance(cut, Slot):
        return Manifold.cube(np.subtract(cut.high, cut.low)).translate(cut.low)
    radius, axis = cut.diameter / 2, unit(np.subtract(cut.end, cut.start))
    facets = 4 * max(4, math.ceil(math.pi / 4 * math.sqrt(radius / tolerance)))
    across = unit(np.cross(np.eye(3)[np.abs(axis).argmin()], axis))
    frame = np.column_stack([across, np.cross(axis, across), axis, cut.start])
    return Manifold.cylinder(math.dist(cut.start, cut.end), radius, radius, facets).transform(frame)
