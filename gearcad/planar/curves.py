"""Smooth planar curves, each by the parameter in which its formula is simplest."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Floats, Points, cross, direction, length, turned, unit, vectors

_STEP = 1e-4
_STENCIL = np.array([-2.0, -1.0, 1.0, 2.0])
_WEIGHTS = np.array([1.0, -8.0, 8.0, -1.0]) / 12


def derivative(function: Callable[[Floats], Floats], at: Floats, step: float = _STEP) -> Floats:
    """By central differences of the fourth order. The function takes arrays of any shape."""
    values = function(np.add.outer(step * _STENCIL, at))
    return np.tensordot(_WEIGHTS / step, values, axes=1)


class Curve(ABC):
    """A smooth curve that gives (..., 2) points and unit normals for (...) parameters.

    For forming and contact the normal has to point out of the body.
    """

    @abstractmethod
    def point(self, parameter: Floats) -> Points: ...

    @abstractmethod
    def normal(self, parameter: Floats) -> Points: ...

    def rates(self, parameter: Floats) -> tuple[Floats, Floats]:
        """Length and turn of the normal per parameter, both counterclockwise about the body.

        The first is zero on a kink and the second on a line, so formulas in both hold for all.
        """
        normal = self.normal(parameter)
        return (
            cross(normal, derivative(self.point, parameter)),
            cross(normal, derivative(self.normal, parameter)),
        )

    def curvature(self, parameter: Floats) -> Floats:
        """Positive where the body is convex, and infinite on a kink."""
        speed, turning = self.rates(parameter)
        with np.errstate(divide="ignore", invalid="ignore"):
            return turning / speed


@dataclass(frozen=True)
class Line(Curve):
    """By the distance from `origin`, along the angle `heading`, with the body on the left."""

    origin: tuple[float, float]
    heading: float

    def point(self, parameter: Floats) -> Points:
        return np.multiply.outer(parameter, direction(self.heading)) + self.origin

    def normal(self, parameter: Floats) -> Points:
        return direction(np.full(np.shape(parameter), self.heading - np.pi / 2))

    def rates(self, parameter: Floats) -> tuple[Floats, Floats]:
        return np.ones(np.shape(parameter)), np.zeros(np.shape(parameter))


@dataclass(frozen=True)
class Circle(Curve):
    """By the angle of its normal, in radians. A negative radius is a hollow, and none a kink."""

    radius: float
    center: tuple[float, float] = (0.0, 0.0)

    def point(self, parameter: Floats) -> Points:
        return self.radius * direction(parameter) + self.center

    def normal(self, parameter: Floats) -> Points:
        return direction(parameter)

    def rates(self, parameter: Floats) -> tuple[Floats, Floats]:
        return np.full(np.shape(parameter), float(self.radius)), np.ones(np.shape(parameter))


@dataclass(frozen=True)
class Ellipse(Curve):
    """A circle stretched along Y, by the circle's angle. With no radius it is a sharp corner."""

    radius: float
    stretch: float
    center: tuple[float, float]

    def point(self, parameter: Floats) -> Points:
        return direction(parameter) * (self.radius, self.radius * self.stretch) + self.center

    def normal(self, parameter: Floats) -> Points:
        return unit(direction(parameter) * (self.stretch, 1.0))


@dataclass(frozen=True)
class Involute(Curve):
    """The involute of a circle about the origin, by roll angle in radians.

    It leaves the circle at the polar angle `start`, and its polar angle falls as it rises.
    """

    base_radius: float
    start: float = 0.0

    def point(self, parameter: Floats) -> Points:
        cos, sin = np.cos(self.start - parameter), np.sin(self.start - parameter)
        return self.base_radius * vectors(cos - parameter * sin, sin + parameter * cos)

    def normal(self, parameter: Floats) -> Points:
        return direction(self.start - parameter + np.pi / 2)

    def roll(self, radius: Floats | float) -> Floats:
        """The roll angle at a radius; zero inside the base circle."""
        return np.sqrt(np.maximum((radius / self.base_radius) ** 2 - 1, 0.0))

    def angle(self, radius: Floats | float) -> Floats:
        """The polar angle at a radius."""
        roll = self.roll(radius)
        return self.start - roll + np.arctan(roll)


@dataclass(frozen=True)
class Mapped(Curve):
    """A curve stretched along Y, then turned about the origin, then shifted.

    A stretch of -1 mirrors it. With `inverted` the body is on its other side.
    """

    curve: Curve
    stretch: float = 1.0
    turn: float = 0.0
    shift: tuple[float, float] = (0.0, 0.0)
    inverted: bool = False

    def point(self, parameter: Floats) -> Points:
        return self._turned(self.curve.point(parameter) * (1.0, self.stretch)) + self.shift

    def normal(self, parameter: Floats) -> Points:
        normal = self.curve.normal(parameter)
        if self.stretch != 1:
            normal = unit(normal / (1.0, self.stretch))
        return self._turned(-normal if self.inverted else normal)

    def rates(self, parameter: Floats) -> tuple[Floats, Floats]:
        speed, turning = self.curve.rates(parameter)
        if self.stretch != 1:
            scale = length(self.curve.normal(parameter) / (1.0, self.stretch))
            speed, turning = speed * self.stretch * scale, turning / (self.stretch * scale**2)
        return -speed if self.inverted else speed, turning

    def _turned(self, points: Points) -> Points:
        return turned(points, self.turn) if self.turn else points
