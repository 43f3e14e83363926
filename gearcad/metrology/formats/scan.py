"""Scans: the vertices of a PLY or STL file, read with trimesh."""

import re
from pathlib import Path

import numpy as np

from gearcad.base.arrays import Points
from gearcad.base.errors import DesignError
from gearcad.metrology.formats.measured import Measured, check_count

_STL_HEAD, _STL_TRIANGLE = 84, 50
_TEXT_STL_TRIANGLE = 300
"""No writer takes more bytes for one."""


def is_binary_stl(path: Path, head: bytes) -> bool:
    return path.stat().st_size == _STL_HEAD + _STL_TRIANGLE * _stl_triangles(head)


def read_ply(path: Path, head: bytes) -> Measured:
    stated = re.search(rb"element\s+vertex\s+(\d+)", head)
    count = int(stated[1]) if stated else 0
    check_count(path, count)
    points = _vertices(path, "ply")
    if len(points) < count:
        raise _damaged(path, "ply", f"it has {len(points):,} of its {count:,} points")
    return _finite(points)


def read_stl(path: Path, head: bytes) -> Measured:
    """Each vertex once, in the order of its first triangle. There are half as many as triangles."""
    binary = is_binary_stl(path, head)
    triangles = _stl_triangles(head) if binary else path.stat().st_size // _TEXT_STL_TRIANGLE
    check_count(path, triangles // 2)
    corners = np.ascontiguousarray(_vertices(path, "stl") + 0.0)
    _, first = np.unique(corners.view(np.dtype((np.void, 24))), return_index=True)
    return _finite(corners[np.sort(first)])


def _stl_triangles(head: bytes) -> int:
    return int.from_bytes(head[_STL_HEAD - 4 : _STL_HEAD], "little")


def _vertices(path: Path, kind: str) -> Points:
    from trimesh.exchange import ply, stl

    try:
        with path.open("rb") as file, np.errstate(all="ignore"):
            if kind == "ply":
                loaded = ply.load_ply(file, fix_texture=False, skip_materials=True)
            else:
                loaded = stl.load_stl(file)
            solids = loaded["geometry"].values() if "geometry" in loaded else [loaded]
            return np.concatenate([np.asarray(each["vertices"], dtype=float) for each in solids])
    # trimesh has no error of its own for a broken file.
    except Exception as error:
        raise _damaged(path, kind, "no points can be read from it") from error


def _damaged(path: Path, kind: str, cause: str) -> DesignError:
    return DesignError(f"{path}: is a damaged {kind.upper()} file: {cause}. Export it again.")


def _finite(points: Points) -> Measured:
    sound = np.isfinite(points).all(axis=1)
    sentence = f"{(~sound).sum():,} points of the scan have no coordinates and were skipped."
    return Measured(points[sound], warnings=[] if sound.all() else [sentence])
