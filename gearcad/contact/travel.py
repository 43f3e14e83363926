"""The coordinates in which a part's motion changes one number only: its angle."""

from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Floats, Points, axial, polar_angle, polar_radius, turned, vectors
from gearcad.flanks.surface import Surface

_RACK_TEETH = 1000


@dataclass(frozen=True)
class Turning:
    pitch: float
    """In radians."""

    def flat(self, points: Points) -> Points:
        """(..., 2) places in the axial plane."""
        return axial(points)

    def angle(self, points: Points) -> Floats:
        return polar_angle(points)

    def points(self, radius: Floats, angle: Floats, z: Floats) -> Points:
        return vectors(radius * np.cos(angle), radius * np.sin(angle), z)

    def velocity(self, points: Points) -> Points:
        """Per radian."""
        return vectors(-points[..., 1], points[..., 0], 0.0)

    def radius(self, points: Points) -> Floats:
        return polar_radius(points)

    def carried(self, vector: Points, angle: Floats) -> Points:
        """A direction on the part, once that has advanced so far."""
        return turned(vector, angle)


@dataclass(frozen=True)
class Sliding(Turning):
    """A rack's travel counts as an angle on a pitch circle, which is never bent."""

    pitch_radius: float

    def flat(self, points: Points) -> Points:
        return points[..., ::2]

    def angle(self, points: Points) -> Floats:
        return points[..., 1] / self.pitch_radius

    def points(self, radius: Floats, angle: Floats, z: Floats) -> Points:
        return vectors(radius, angle * self.pitch_radius, z)

    def velocity(self, points: Points) -> Points:
        return np.broadcast_to([0.0, self.pitch_radius, 0.0], points.shape)

    def radius(self, points: Points) -> Floats:
        return np.full(points.shape[:-1], self.pitch_radius)

    def carried(self, vector: Points, angle: Floats) -> Points:
        return vector


def travel_of(surface: Surface) -> Turning:
    if not surface.is_rack:
        return Turning(surface.pitch_angle)
    pitch = 2 * np.pi / _RACK_TEETH
    return Sliding(pitch, float(surface.motion(1)[1, 3]) / pitch)
