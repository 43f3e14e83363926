"""A shaded view of a mesh, drawn with no display and no graphics card."""

from collections.abc import Sequence

import numpy as np
from PIL import Image

from gearcad.base.arrays import Bools, Floats, Ints, Points, cross, rotation, unit
from gearcad.meshing.triangles import Triangles

_COLORS = np.array([(168, 184, 204), (226, 186, 124), (150, 190, 164), (204, 160, 156)])
_LIGHT = unit(np.array([-0.45, 0.55, 0.7]))
_OVERSAMPLING = 2
_MARGIN = 0.04
_TRIANGLES_AT_ONCE = 20_000


def picture(
    meshes: Triangles | Sequence[Triangles],
    size: tuple[int, int] = (640, 480),
    azimuth: float = -60.0,
    elevation: float = 40.0,
) -> Image.Image:
    """Seen from a direction given in degrees, with Z up. Each mesh has a color of its own."""
    meshes = [meshes] if isinstance(meshes, Triangles) else meshes
    whole = Triangles.joined(meshes)
    view = rotation(np.radians(elevation - 90), axis=0) @ rotation(np.radians(-90 - azimuth))
    corners = whole.moved(view).vertices[whole.faces]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    facing = normals[:, 2] > 0
    owner = np.repeat(np.arange(len(meshes)), [len(mesh.faces) for mesh in meshes])[facing]
    light = 0.35 + 0.72 * np.clip(unit(normals[facing]) @ _LIGHT, 0, 1)
    colors = np.vstack([_COLORS[owner % len(_COLORS)] * light[:, None], [255, 255, 255]])

    canvas = np.array(size) * _OVERSAMPLING
    low, high = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    scale = (1 - 2 * _MARGIN) * (canvas / (high - low)[:2]).min()
    on_canvas = (corners[facing] - (low + high) / 2) * scale + np.append(canvas / 2, 0)
    seen, depth = _nearest(on_canvas, *canvas)
    image = colors[seen] * np.where(_is_silhouette(depth), 0.45, 1.0)[..., None]
    large = Image.fromarray(image[::-1].clip(0, 255).astype(np.uint8))
    return large.resize(size, Image.Resampling.LANCZOS)


def _nearest(corners: Points, width: int, height: int) -> tuple[Ints, Floats]:
    """For each pixel, the nearest of the (n, 3, 3) triangles, or -1, and its depth."""
    seen, depth = np.full(width * height, -1), np.full(width * height, -1e6)
    for start in range(0, len(corners), _TRIANGLES_AT_ONCE):
        index, x, y, z = _pixels(corners[start : start + _TRIANGLES_AT_ONCE])
        pixel = y * width + x
        np.maximum.at(depth, pixel, z)
        front = z == depth[pixel]
        seen[pixel[front]] = index[front] + start
    return seen.reshape(height, width), depth.reshape(height, width)


def _pixels(corners: Points) -> tuple[Ints, Ints, Ints, Floats]:
    """Triangle, x, y and depth of every pixel that a triangle covers, row by row."""
    index, y = _whole_numbers(corners[..., 1].min(axis=1), corners[..., 1].max(axis=1))
    start, end = corners[index], np.roll(corners, -1, axis=1)[index]
    rise = end[..., 1] - start[..., 1]
    share = (y[:, None] - start[..., 1]) / np.where(rise == 0, 1e-12, rise)
    x, crosses = start[..., 0] + share * (end - start)[..., 0], (share >= 0) & (share <= 1)
    row, column = _whole_numbers(
        np.where(crosses, x, 1e6).min(axis=1), np.where(crosses, x, -1e6).max(axis=1)
    )
    index, y = index[row], y[row]
    origin = corners[:, 0]
    first, second = corners[:, 1] - origin, corners[:, 2] - origin
    slope = -np.cross(first, second)[:, :2] / np.maximum(cross(first, second), 1e-12)[:, None]
    offset = np.stack([column, y], axis=-1) - origin[index, :2]
    return index, column, y, origin[index, 2] + (slope[index] * offset).sum(axis=1)


def _whole_numbers(low: Floats, high: Floats) -> tuple[Ints, Ints]:
    """The whole numbers in each range, and the index of the range that each is in."""
    first = np.ceil(low).astype(np.int64)
    counts = np.maximum(np.ceil(high).astype(np.int64) - first, 0)
    index = np.repeat(np.arange(len(low)), counts)
    return index, first[index] + np.arange(len(index)) - (np.cumsum(counts) - counts)[index]


def _is_silhouette(depth: Floats) -> Bools:
    """Where the depth jumps."""
    bends = [
        np.abs(np.roll(depth, 1, axis) + np.roll(depth, -1, axis) - 2 * depth) for axis in (0, 1)
    ]
    return np.maximum(*bends) > 4
