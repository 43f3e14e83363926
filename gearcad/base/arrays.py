"""Array types, and the few vector operations that NumPy lacks."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Points = NDArray[np.float64]
"""(..., 2) or (..., 3) points or vectors."""
Matrix = NDArray[np.float64]
"""A (4, 4) rigid motion."""


def vectors(*components: Floats | float) -> Points:
    """Components that broadcast together, stacked along a new last axis."""
    result = np.empty((*np.broadcast(*components).shape, len(components)))
    for axis, component in enumerate(components):
        result[..., axis] = component
    return result


def direction(angle: Floats | float) -> Points:
    """(...) polar angles to (..., 2) unit vectors."""
    return vectors(np.cos(angle), np.sin(angle))


def dot(first: Points, second: Points) -> Floats:
    return np.einsum("...i,...i->...", first, second)


def cross(first: Points, second: Points) -> Floats:
    """The z component of the cross product."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def length(vector: Points) -> Floats:
    return np.sqrt(dot(vector, vector))


def unit(vector: Points) -> Points:
    return vector / length(vector)[..., None]


def polar_radius(points: Points) -> Floats:
    """The distance from the Z axis."""
    return np.hypot(points[..., 0], points[..., 1])


def polar_angle(points: Points) -> Floats:
    return np.arctan2(points[..., 1], points[..., 0])


def axial(points: Points) -> Points:
    """(..., 3) points as (..., 2) pairs of radius and z."""
    return vectors(polar_radius(points), points[..., 2])


def turned(points: Points, angle: Floats | float) -> Points:
    """(..., 2) or (..., 3) points turned about Z by angles that broadcast against (...)."""
    cos, sin = np.cos(angle), np.sin(angle)
    x, y = points[..., 0], points[..., 1]
    height = (points[..., 2],) if points.shape[-1] == 3 else ()
    return vectors(x * cos - y * sin, x * sin + y * cos, *height)


def rotation(angle: float, axis: int = 2) -> Matrix:
    """A right-handed turn about X (0), Y (1) or Z (2), in radians."""
    first, second = (axis + 1) % 3, (axis + 2) % 3
    matrix = np.eye(4)
    matrix[first, first] = matrix[second, second] = np.cos(angle)
    matrix[second, first] = np.sin(angle)
    matrix[first, second] = -np.sin(angle)
    return matrix


def translation(x: float = 0.0, y: float = 0.0, z: float = 0.0) -> Matrix:
    matrix = np.eye(4)
    matrix[:3, 3] = x, y, z
    return matrix


def moved(points: Points, matrix: Matrix) -> Points:
    """(..., 3) points after a rigid motion."""
    return points @ matrix[:3, :3].T + matrix[:3, 3]
