"""Smooth planar curves, each by the parameter in which its formula is simplest."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Floats, Points, direction, unit, vectors


class Curve(ABC):
    """A smooth curve that gives (..., 2) points and unit normals for (...) parameters."""

    @abstractmethod
    def point(self, parameter: Floats) -> Points: ...

    @abstractmethod
    def normal(self, parameter: Floats) -> Points: ...


@dataclass(frozen=True)
class Circle(Curve):
    """By the polar angle about its center, in radians."""

    radius: float
    center: tuple[float, float] = (0.0, 0.0)

    def point(self, parameter: Floats) -> Points:
        return self.radius * direction(parameter) + self.center

    def normal(self, parameter: Floats) -> Points:
        return direction(parameter)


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
