"""The simple surfaces that a patch may lie on, so that a solid can have them as they are.

Each gives the (..., 2) coordinates of (..., 3) points: on the round ones an angle about the axis,
and a second along the meridian. `point` is the way back.
"""

from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Floats, Points, polar_angle, polar_radius, vectors

_SAME = 1e-8


@dataclass(frozen=True)
class Cylinder:
    """Parallel to Z."""

    radius: float
    center: tuple[float, float] = (0.0, 0.0)

    def coordinates(self, points: Points) -> Points:
        return vectors(polar_angle(points[..., :2] - self.center), points[..., 2])

    def point(self, angle: Floats, along: Floats) -> Points:
        return _revolved(self.radius, angle, along) + np.array([*self.center, 0.0])


@dataclass(frozen=True)
class Cone:
    """About Z, through the circle (`radius`, `z`); `slope` is the radius gained per unit of z."""

    radius: float
    z: float
    slope: float

    def coordinates(self, points: Points) -> Points:
        along = (polar_radius(points) - self.radius) * self.slope + points[..., 2] - self.z
        return vectors(polar_angle(points), along / np.hypot(1.0, self.slope))

    def point(self, angle: Floats, along: Floats) -> Points:
        rise = along / np.hypot(1.0, self.slope)
        return _revolved(self.radius + rise * self.slope, angle, self.z + rise)


@dataclass(frozen=True)
class Sphere:
    """Centered on the axis."""

    radius: float
    z: float

    def coordinates(self, points: Points) -> Points:
        latitude = np.arctan2(points[..., 2] - self.z, polar_radius(points))
        return vectors(polar_angle(points), latitude)

    def point(self, angle: Floats, along: Floats) -> Points:
        return _revolved(self.radius * np.cos(along), angle, self.z + self.radius * np.sin(along))


@dataclass(frozen=True, eq=False)
class Plane:
    """Its coordinates are lengths from `origin`: along `x`, and along `normal` × `x`."""

    origin: Points
    x: Points
    normal: Points

    def coordinates(self, points: Points) -> Points:
        return (points - self.origin) @ np.array([self.x, np.cross(self.normal, self.x)]).T

    def point(self, across: Floats, along: Floats) -> Points:
        return self.origin + vectors(across, along) @ [self.x, np.cross(self.normal, self.x)]


Carrier = Cylinder | Cone | Sphere | Plane


def through(first: tuple[float, float], second: tuple[float, float]) -> Cylinder | Cone | None:
    """The surface that joins two circles, each (radius, z). None stands for a plane."""
    (radius, z), (other_radius, other_z) = first, second
    if abs(other_z - z) < _SAME:
        return None
    if abs(other_radius - radius) < _SAME:
        return Cylinder(radius)
    return Cone(radius, z, (other_radius - radius) / (other_z - z))


def _revolved(radius: Floats | float, angle: Floats, z: Floats) -> Points:
    return vectors(radius * np.cos(angle), radius * np.sin(angle), z)
