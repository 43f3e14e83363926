"""Curves that are known by their radius of curvature R as a function of the turn ψ."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyval

from gearcad.base.arrays import Floats, Points, direction
from gearcad.base.roots import roots
from gearcad.planar.curves import Curve

MOST_TURN = 4 * math.pi
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)


class Intrinsic(Curve):
    """By ψ in radians. At ψ = 0 it passes the origin along +X, with the body on the left."""

    @abstractmethod
    def radius(self, turn: Floats) -> Floats: ...

    @abstractmethod
    def arc(self, turn: Floats) -> Floats:
        """The length from the origin."""

    @abstractmethod
    def scaled(self, size: float) -> "Intrinsic": ...

    @property
    def limits(self) -> tuple[float, float]:
        """The turns at the cusps on either side, or as far as a curve may turn."""
        return -MOST_TURN, MOST_TURN

    def point(self, parameter: Floats) -> Points:
        turns = np.multiply.outer(parameter, (_NODES + 1) / 2)
        steps = np.multiply.outer(parameter, _WEIGHTS / 2) * self.radius(turns)
        return (steps[..., None] * direction(turns)).sum(axis=-2)

    def normal(self, parameter: Floats) -> Points:
        return direction(parameter - np.pi / 2)

    def rates(self, parameter: Floats) -> tuple[Floats, Floats]:
        return self.radius(parameter), np.ones(np.shape(parameter))

    def turn(self, arc: Floats | float) -> Floats:
        """The turn at a length from the origin."""
        low, high = (np.full(np.shape(arc), limit) for limit in self.limits)
        inside = np.clip(arc, *sorted([self.arc(low.flat[0]), self.arc(high.flat[0])]))
        found = roots(lambda turn: self.arc(turn) - inside, low, high)
        return np.where(self.arc(low) == inside, low, found)


@dataclass(frozen=True)
class Evolvent(Intrinsic):
    """R is a polynomial: of degree 0 on a circle, 1 on its involute, n on the n-fold involute."""

    coefficients: tuple[float, ...]

    def radius(self, turn: Floats) -> Floats:
        return np.asarray(polyval(turn, self.coefficients), dtype=float)

    def arc(self, turn: Floats) -> Floats:
        return turn * np.asarray(polyval(turn, self._means), dtype=float)

    def scaled(self, size: float) -> Intrinsic:
        return Evolvent(tuple(size * each for each in self.coefficients))

    @cached_property
    def limits(self) -> tuple[float, float]:
        zeros = Polynomial(self.coefficients).trim().roots()
        cusps = zeros.real[np.abs(zeros.imag) < 1e-9]
        return max([-MOST_TURN, *cusps[cusps < 0]]), min([MOST_TURN, *cusps[cusps > 0]])

    @cached_property
    def _means(self) -> list[float]:
        """The coefficients of the mean radius from the origin."""
        return [each / (power + 1) for power, each in enumerate(self.coefficients)]


@dataclass(frozen=True)
class Spiral(Intrinsic):
    """R = R₀ exp(kψ)."""

    start_radius: float
    growth: float

    def radius(self, turn: Floats) -> Floats:
        return self.start_radius * np.exp(self.growth * turn)

    def arc(self, turn: Floats) -> Floats:
        return self.start_radius * np.expm1(self.growth * turn) / self.growth

    def scaled(self, size: float) -> Intrinsic:
        return Spiral(size * self.start_radius, self.growth)

    @property
    def limits(self) -> tuple[float, float]:
        reach = min(MOST_TURN, 20 / abs(self.growth))
        return -reach, reach


@dataclass(frozen=True)
class Roulette(Intrinsic):
    """R = A sin(kψ + φ), with k = 1 on a cycloid, less on an epicycloid, more on a hypocycloid."""

    amplitude: float
    frequency: float
    phase: float

    def radius(self, turn: Floats) -> Floats:
        return self.amplitude * np.sin(self.frequency * turn + self.phase)

    def arc(self, turn: Floats) -> Floats:
        fall = math.cos(self.phase) - np.cos(self.frequency * turn + self.phase)
        return self.amplitude / self.frequency * fall

    def scaled(self, size: float) -> Intrinsic:
        return Roulette(size * self.amplitude, self.frequency, self.phase)

    @property
    def limits(self) -> tuple[float, float]:
        low, high = -self.phase / self.frequency, (math.pi - self.phase) / self.frequency
        return max(low, -MOST_TURN), min(high, MOST_TURN)


@dataclass(frozen=True)
class ByLength(Curve):
    """The same curve by its length from the origin."""

    curve: Intrinsic

    def point(self, parameter: Floats) -> Points:
        return self.curve.point(self.curve.turn(parameter))

    def normal(self, parameter: Floats) -> Points:
        return self.curve.normal(self.curve.turn(parameter))

    def rates(self, parameter: Floats) -> tuple[Floats, Floats]:
        with np.errstate(divide="ignore"):
            return np.ones(np.shape(parameter)), 1 / self.curve.radius(self.curve.turn(parameter))
