"""The root below a flank that follows from a path of contact.

A fillet may leave the flank at any parameter of the path. That choice fixes its radius, and the
land that is left of the root circle; the farther down, the smaller the one and the wider the other.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Floats, Points, dot, polar_angle, polar_radius, vectors
from gearcad.base.roots import roots
from gearcad.planar.curves import Circle, Ellipse
from gearcad.planar.envelope import RollingEnvelope
from gearcad.planar.motion import Rolling
from gearcad.planar.path import PathFlank, first_reached
from gearcad.profiles.profile import Segment

_SAMPLES = 65


@dataclass(frozen=True)
class Root(ABC):
    flank: PathFlank
    """Its part between the pitch circle and the root."""
    circle_radius: float
    teeth: int

    @abstractmethod
    def depth(self, parameter: Floats) -> Floats:
        """How far past the pitch circle the flank has to reach for a fillet to start there."""

    @abstractmethod
    def fillet_radius(self, parameter: Floats) -> Floats: ...

    @abstractmethod
    def land(self, parameter: Floats) -> Floats:
        """Half the width left between the two fillets of a space."""

    @abstractmethod
    def fillet(self, parameter: float) -> tuple[Segment, float]:
        """From the outside inward, and the parameter at which the flank ends."""

    def samples(self) -> Floats:
        """Parameters from the pitch point to where a sharp corner would lie on the root circle."""
        branch, wanted = self.flank.branch, abs(self.circle_radius - self.flank.pitch_radius)
        stated = branch.samples
        beyond = branch.end + wanted * np.geomspace(1e-3, 1e3, _SAMPLES)
        samples = np.concatenate([stated, beyond])
        last = first_reached(lambda at: self.depth(at) - wanted, samples) or samples[-1]
        return np.union1d(stated[stated < last], np.linspace(0, last, _SAMPLES))


@dataclass(frozen=True)
class CutRoot(Root):
    """What the mating rack cuts with its tip, which is rounded in the normal section."""

    helix_angle: float = 0.0

    def depth(self, parameter: Floats) -> Floats:
        return self.flank.branch.rack(parameter)[..., 1]

    def fillet_radius(self, parameter: Floats) -> Floats:
        return self._rounding(parameter)[0]

    def land(self, parameter: Floats) -> Floats:
        half_pitch = math.pi * self.flank.pitch_radius / self.teeth
        return half_pitch - self._rounding(parameter)[1][..., 1]

    def rounding(self, parameter: float) -> Segment:
        """The rack's own, from its flank to its tip."""
        radius, (x, y), angle = self._rounding(np.array(parameter))
        ellipse = Ellipse(max(float(radius), 0.0), 1 / math.cos(self.helix_angle), (x, y))
        return Segment("fillet", ellipse, 1.5 * math.pi - float(angle), math.pi)

    def fillet(self, parameter: float) -> tuple[Segment, float]:
        rounding = self.rounding(parameter)
        trochoid = RollingEnvelope(rounding.curve, Rolling(self.flank.pitch_radius))
        top, cusp = rounding.start, self.flank.cusp(np.linspace(0, parameter, 4 * _SAMPLES))
        if cusp is not None:
            top, parameter = self._undercut(trochoid, top, cusp)
        return Segment("fillet", trochoid, top, math.pi), parameter

    def _rounding(self, parameter: Floats) -> tuple[Floats, Points, Floats]:
        """Its radius and center, and the normal pressure angle at which it leaves the flank."""
        flank, squeeze = self.flank, math.cos(self.helix_angle)
        rack = flank.branch.rack(parameter)
        angle = np.arctan(np.tan(flank.branch.contact(parameter)[1]) * squeeze)
        radius = (flank.pitch_radius - rack[..., 1] - self.circle_radius) / (1 - np.sin(angle))
        along = flank.start * flank.pitch_radius + rack[..., 0] + radius * np.cos(angle) / squeeze
        return radius, vectors(self.circle_radius + radius, along), angle

    def _undercut(self, trochoid: RollingEnvelope, top: float, cusp: float) -> tuple[float, float]:
        """The parameters of the trochoid and of the flank where they cross, above its cusp."""

        def on_flank(points: Points) -> Floats:
            radii = polar_radius(points)
            start = np.zeros_like(radii)
            return roots(lambda at: self.flank.radius(at) - radii, start, start + cusp)

        def bite(at: Floats) -> Floats:
            points = trochoid.point(at)
            inside = polar_radius(points) < self.flank.pitch_radius
            return np.where(inside, self.flank.angle(on_flank(points)) - polar_angle(points), -1.0)

        lowest, samples = self.flank.radius(cusp), np.linspace(top, math.pi, _SAMPLES)
        last = first_reached(lambda at: lowest - polar_radius(trochoid.point(at)), samples) or top
        crossing = first_reached(bite, np.linspace(top, last, _SAMPLES)) or last
        return crossing, float(on_flank(trochoid.point(np.array(crossing))))


@dataclass(frozen=True)
class RingRoot(Root):
    """An arc that is tangent to the flank and to the root circle."""

    def depth(self, parameter: Floats) -> Floats:
        return self.flank.radius(parameter) - self.flank.pitch_radius

    def fillet_radius(self, parameter: Floats) -> Floats:
        point, normal = self.flank.point(parameter), self.flank.normal(parameter)
        spare = self.circle_radius**2 - dot(point, point)
        return spare / (2 * (self.circle_radius - dot(point, normal)))

    def land(self, parameter: Floats) -> Floats:
        return self.circle_radius * polar_angle(self._center(parameter))

    def fillet(self, parameter: float) -> tuple[Segment, float]:
        at = np.array(parameter)
        (x, y), radius = self._center(at), max(float(self.fillet_radius(at)), 0.0)
        start, end = math.atan2(y, x), float(polar_angle(self.flank.normal(at)))
        return Segment("fillet", Circle(radius, (float(x), float(y))), start, end), parameter

    def _center(self, parameter: Floats) -> Points:
        radius = self.fillet_radius(parameter)[..., None]
        return self.flank.point(parameter) - radius * self.flank.normal(parameter)
