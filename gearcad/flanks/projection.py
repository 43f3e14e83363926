"""Rotational projection: the point of a surface that has a given radius and z."""

from collections.abc import Sequence

import numpy as np

from gearcad.base.arrays import Floats, Points, axial, cross, dot, length, polar_radius, vectors
from gearcad.flanks.patch import Patch

_SEEDS = (np.arange(6) + 0.5) / 6
_CONVERGED = 1e-11
_FOUND = 1e-7


def project(patches: Sequence[Patch], radius: Floats, z: Floats) -> tuple[Points, Points]:
    """(..., 3) points and normals on the first patch that each circle crosses, else NaN."""
    circles = vectors(radius, z)
    targets = circles.reshape(-1, 2)
    points, normals = np.full((2, len(targets), 3), np.nan)
    for patch in patches:
        waiting = np.flatnonzero(np.isnan(points[:, 0]))
        if not waiting.size:
            break
        u, v, miss = locate(patch, targets[waiting])
        hit = miss < _FOUND
        if hit.any():
            points[waiting[hit]] = patch.points(u[hit], v[hit])
            normals[waiting[hit]] = patch.normals(u[hit], v[hit])
    shape = (*circles.shape[:-1], 3)
    return points.reshape(shape), normals.reshape(shape)


def locate(patch: Patch, targets: Points) -> tuple[Floats, Floats, Floats]:
    """For (n, 2) pairs of radius and z: u and v by Newton's method, and the distance left."""
    seeds = axial(patch.points(_SEEDS[:, None], _SEEDS)).reshape(-1, 2)
    nearest = length(targets[:, None] - seeds).argmin(axis=1)
    u, v = _SEEDS[nearest // len(_SEEDS)], _SEEDS[nearest % len(_SEEDS)]
    moving = np.arange(len(targets))
    for _ in range(60):
        here = patch.points(u[moving], v[moving])
        miss = targets[moving] - axial(here)
        outward = here[:, :2] / polar_radius(here)[:, None]
        by_u, by_v = (
            vectors(dot(tangent[:, :2], outward), tangent[:, 2])
            for tangent in patch.tangents(u[moving], v[moving])
        )
        area = cross(by_u, by_v)
        area[area == 0] = np.inf
        step_u, step_v = np.clip([cross(miss, by_v) / area, cross(by_u, miss) / area], -0.3, 0.3)
        next_u, next_v = np.clip([u[moving] + step_u, v[moving] + step_v], 0.0, 1.0)
        travel = np.hypot(next_u - u[moving], next_v - v[moving])
        u[moving], v[moving] = next_u, next_v
        moving = moving[(length(miss) > _CONVERGED) & (travel > 1e-13)]
        if not moving.size:
            break
    return u, v, length(targets - axial(patch.points(u, v)))
