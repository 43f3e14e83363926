"""A triangle mesh as two arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from gearcad.base.arrays import Ints, Matrix, Points, length, moved

if TYPE_CHECKING:
    from trimesh import Trimesh

_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
_FACETS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class Triangles:
    vertices: Points
    faces: Ints
    """(n, 3), counterclockwise seen from outside."""

    @classmethod
    def joined(cls, meshes: Sequence[Triangles]) -> Triangles:
        starts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes)])
        faces = [mesh.faces + start for mesh, start in zip(meshes, starts, strict=False)]
        return cls(np.concatenate([mesh.vertices for mesh in meshes]), np.concatenate(faces))

    def moved(self, matrix: Matrix) -> Triangles:
        return Triangles(moved(self.vertices, matrix), self.faces)

    def compact(self) -> Triangles:
        """Without the vertices that no face uses."""
        used = np.zeros(len(self.vertices), dtype=bool)
        used[self.faces] = True
        return Triangles(self.vertices[used], (np.cumsum(used) - 1)[self.faces])

    def to_trimesh(self) -> Trimesh:
        from trimesh import Trimesh

        return Trimesh(self.vertices.copy(), self.faces.copy(), process=False)

    def write_stl(self, path: Path) -> None:
        """Binary STL. Importing trimesh for it would take longer than the whole build."""
        with path.open("wb") as file:
            file.write(b"gearcad, in mm".ljust(80) + len(self.faces).to_bytes(4, "little"))
            for start in range(0, len(self.faces), _FACETS_AT_ONCE):
                corners = self.vertices[self.faces[start : start + _FACETS_AT_ONCE]]
                normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
                facets = np.zeros(len(corners), _FACET)
                facets["normal"] = normals / np.maximum(length(normals), 1e-300)[:, None]
                facets["corners"] = corners
                file.write(facets.tobytes())
