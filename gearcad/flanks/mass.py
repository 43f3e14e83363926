"""Volume, area and centroid, from one pitch of the exact surface."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gearcad.base.arrays import Floats, Points, axial, cross, dot, length, polar_radius
from gearcad.flanks.patch import Patch
from gearcad.flanks.surface import Surface

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2


@dataclass(frozen=True)
class Mass:
    volume: float
    area: float
    centroid: tuple[float, float, float]


def mass_of(surface: Surface) -> Mass:
    """Of a round part before any cuts: the divergence theorem on (x, y, 0) / 2, by Gauss's rule."""
    sums = np.zeros(3)
    for patch in surface.patches:
        points = patch.points(_NODES[:, None], _NODES)
        normals = np.cross(*patch.tangents(_NODES[:, None], _NODES))
        flux = dot(points[..., :2], normals[..., :2]) / 2
        sums += np.array([flux, flux * points[..., 2], length(normals)]) @ _WEIGHTS @ _WEIGHTS

    for closure in surface.closures:
        corners = np.array(closure.corners[1:-1])[..., None]
        sums += _end(surface.runs[closure.first][0], 0.0, corners[0]) * (-1, -1, 1)
        sums += _end(surface.runs[closure.last][-1], 1.0, corners[-1])
        for start, end in pairwise(corners):
            sums += _revolved(end, start)[:, 0] * surface.pitch_angle

    volume, moment, area = (sums * surface.teeth).tolist()
    return Mass(abs(volume), area, (0.0, 0.0, moment / volume))


def _end(band: tuple[Patch, ...], v: float, corner: Floats) -> Floats:
    """The sums over the face between one end of a band and a circle."""
    sums = np.zeros(3)
    for patch in band:
        points = patch.points(_NODES, np.array(v))
        turning = cross(points, patch.tangents(_NODES, np.array(v))[0]) / polar_radius(points) ** 2
        sums += _revolved(axial(points).T, corner) @ (turning * _WEIGHTS)
    return sums


def _revolved(start: Floats, end: Floats) -> Points:
    """(3, n): flux, its moment and area per radian, of lines between (2, n) corners (radius, z)."""
    radius, z = start[..., None] + (end - start)[..., None] * _NODES
    flux = radius**2 / 2 * (end - start)[1][..., None]
    return np.array([flux, flux * z, radius * np.hypot(*(end - start))[..., None]]) @ _WEIGHTS
