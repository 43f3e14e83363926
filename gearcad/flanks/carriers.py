"""The simple surfaces that a patch may lie on, so that a solid can have them as they are.

Each gives the (..., 2) coordinates of (..., 3) points: an angle about its axis, and a second
one along its meridian.
"""

from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Points, polar_angle, polar_radius, vectors


@dataclass(frozen=True)
class Cylinder:
    """Parallel to Z."""

    radius: float
    center: tuple[float, float] = (0.0, 0.0)

    def coordinates(self, points: Points) -> Points:
        return vectors(polar_angle(points[..., :2] - self.center), points[..., 2])


@dataclass(frozen=True)
class Cone:
    """About Z, through the circle (`radius`, `z`); `slope` is the radius gained per unit of z."""

    radius: float
    z: float
    slope: float

    def coordinates(self, points: Points) -> Points:
        along = (polar_radius(points) - self.radius) * self.slope + points[..., 2] - self.z
        return vectors(polar_angle(points), along / np.hypot(1.0, self.slope))


@dataclass(frozen=True)
class Sphere:
    """Centered on the axis."""

    radius: float
    z: float

    def coordinates(self, points: Points) -> Points:
        latitude = np.arctan2(points[..., 2] - self.z, polar_radius(points))
        return vectors(polar_angle(points), latitude)


Carrier = Cylinder | Cone | Sphere
