"""Volume, area and centroid, from one pitch of the exact surface."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gearcad.base.arrays import Floats, Points, cross, dot, length, polar_radius
from gearcad.flanks.surface import Surface

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2


@dataclass(frozen=True)
class Mass:
    volume: float
    area: float
    centroid: tuple[float, float, float]


def mass_of(surface: Surface) -> Mass:
    """By the divergence theorem on (x, y, 0) / 2, with Gauss's rule on each patch."""
    sums = np.zeros(3)
    for patch in surface.patches:
        points = patch.points(_NODES[:, None], _NODES)
        normals = np.cross(*patch.tangents(_NODES[:, None], _NODES))
        flux = dot(points[..., :2], normals[..., :2]) / 2
        sums += np.array([flux, flux * points[..., 2], length(normals)]) @ _WEIGHTS @ _WEIGHTS

    for band, v, corner, sense in ((0, 0.0, 0, -1), (-1, 1.0, -1, 1)):
        end = np.zeros(3)
        for patch in surface.bands[band]:
            points = patch.points(_NODES, np.array(v))
            turning = cross(points, patch.tangents(_NODES, np.array(v))[0])
            start = np.stack([polar_radius(points), points[:, 2]])
            sweep = turning / start[0] ** 2
            end += _revolved(start, np.array(surface.body[corner])[:, None]) @ (sweep * _WEIGHTS)
        sums += end * (sense, sense, 1)
    for start_corner, end_corner in pairwise(surface.body):
        stretch = _revolved(np.array(end_corner)[:, None], np.array(start_corner)[:, None])
        sums += stretch[:, 0] * surface.pitch_angle

    volume, moment, area = (sums * surface.teeth).tolist()
    return Mass(abs(volume), area, (0.0, 0.0, moment / volume))


def _revolved(start: Floats, end: Floats) -> Points:
    """(3, n): flux, its moment and area per radian, of lines between (2, n) corners (radius, z)."""
    radius, z = start[..., None] + (end - start)[..., None] * _NODES
    flux = radius**2 / 2 * (end - start)[1][..., None]
    return np.array([flux, flux * z, radius * np.hypot(*(end - start))[..., None]]) @ _WEIGHTS
