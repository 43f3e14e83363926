"""Smooth planar curves, each by the parameter in which its formula is simplest."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gearcad.base.arrays import Floats, Points, cross, direction, length, unit, vectors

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
        source, matrix, shift, _ = self._affine
        return source.point(parameter) @ matrix + shift

    def normal(self, parameter: Floats) -> Points:
        normal = self._affine[0].normal(parameter) @ self._for_normals
        return normal if self._is_rigid else unit(normal)

    def rates(self, parameter: Floats) -> tuple[Floats, Floats]:
        source, matrix, _, side = self._affine
        speed, turning = source.rates(parameter)
        area = cross(matrix[0], matrix[1])
        scale = 1.0 if self._is_rigid else length(source.normal(parameter) @ self._for_normals)
        return speed * (side * area * scale), turning / (area * scale**2)

    @cached_property
    def _affine(self) -> tuple[Curve, Floats, Floats, int]:
        """The curve under all maps, and their joint matrix (for rows), shift and side."""
        cos, sin = math.cos(self.turn), math.sin(self.turn)
        matrix = np.array([[cos, sin], [-sin * self.stretch, cos * self.stretch]])
        side = -1 if self.inverted else 1
        if not isinstance(self.curve, Mapped):
            return self.curve, matrix, np.array(self.shift), side
        source, inner, shift, inner_side = self.curve._affine
        return source, inner @ matrix, shift @ matrix + self.shift, side * inner_side

    @cached_property
    def _for_normals(self) -> Floats:
        _, matrix, _, side = self._affine
        return matrix[::-1, ::-1] * [[side, -side], [-side, side]] / cross(matrix[0], matrix[1])

    @cached_property
    def _is_rigid(self) -> bool:
        return abs(self.stretch) == 1 and getattr(self.curve, "_is_rigid", True)
