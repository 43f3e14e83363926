"""The step function: the element size that is wanted at each point of the plane."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gearcad.base.arrays import Floats, Points
from gearcad.base.errors import DesignError

_CORE_RISE = 0.2
"""A zone's core is where the size exceeds the zone's own by less than this fraction."""
_MAX_STEEPNESS = 16


@dataclass(frozen=True)
class Refinement:
    """A zone with an element size of its own. `angle` turns its axes, in degrees."""

    center: tuple[float, float]
    size: float
    half_widths: tuple[float, float]
    angle: float = 0.0
    steepness: float = 8.0

    def __post_init__(self) -> None:
        _require_positive("size", self.size)
        for half_width in self.half_widths:
            _require_positive("half_widths", half_width)
        if not all(map(math.isfinite, (*self.center, self.angle))):
            raise DesignError("center and angle must be finite numbers.")
        if not 1 <= self.steepness <= _MAX_STEEPNESS:
            raise DesignError(f"steepness = {self.steepness:g} must be 1 to {_MAX_STEEPNESS}.")

    def core_fraction(self, size: float) -> float:
        """The part of the half widths that has the zone's size, amid elements of `size`."""
        rise = _CORE_RISE * self.size
        return (rise / max(size - self.size - rise, rise)) ** (1 / self.steepness)


@dataclass(frozen=True)
class StepFunction:
    """h = h₀ + Σ (hᵢ − h₀) / (1 + |x̃ᵢ/Aᵢ|^Nᵢ + |ỹᵢ/Bᵢ|^Nᵢ), and never under the smallest hᵢ.

    Good triangles cannot follow a steep h, so a mesh takes the `graded` size, which gains at most
    `growth` per unit of distance from a zone's core.
    """

    size: float
    refinements: tuple[Refinement, ...] = ()
    growth: float = 0.3

    def __post_init__(self) -> None:
        _require_positive("size", self.size)
        if not 0.01 <= self.growth <= 0.5:
            raise DesignError(f"growth = {self.growth:g} must be 0.01 to 0.5.")

    def __call__(self, points: Points) -> Floats:
        """h at (..., 2) points."""
        x, y = np.moveaxis(np.asarray(points, dtype=float), -1, 0)
        return self._sizes(x, y)[0] + np.zeros_like(x)

    def graded(self, x: Any, y: Any) -> Any:
        """The size that a mesh aims for, at plain floats or at arrays."""
        size, ceiling = self._sizes(x, y)
        return (size + ceiling - abs(size - ceiling)) / 2 + 0 * x

    def _sizes(self, x: Any, y: Any) -> tuple[Any, Any]:
        """h, and the ceiling that growth sets. Minima go by `abs`, which suits floats too."""
        size, (floor, ceiling) = self.size, self._range
        for x0, y0, cos, sin, a, b, steepness, own, core in self._zones:
            along = abs((x - x0) * cos + (y - y0) * sin)
            across = abs((y - y0) * cos - (x - x0) * sin)
            size += (own - self.size) / (1 + (along / a) ** steepness + (across / b) ** steepness)
            if own < self.size:
                along, across = along - core * a, across - core * b
                distance = ((along + abs(along)) ** 2 + (across + abs(across)) ** 2) ** 0.5 / 2
                cone = (1 + _CORE_RISE) * own + self.growth * distance
                ceiling = (ceiling + cone - abs(ceiling - cone)) / 2
        return (size + floor + abs(size - floor)) / 2, ceiling

    @cached_property
    def _range(self) -> tuple[float, float]:
        sizes = [float(self.size), *(float(zone.size) for zone in self.refinements)]
        return min(sizes), max(sizes)

    @cached_property
    def _zones(self) -> list[list[float]]:
        rows = []
        for zone in self.refinements:
            angle = math.radians(zone.angle)
            axes = (*zone.center, math.cos(angle), math.sin(angle), *zone.half_widths)
            row = (*axes, zone.steepness, zone.size, zone.core_fraction(self.size))
            rows.append([float(each) for each in row])
        return rows


def _require_positive(key: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise DesignError(f"{key} = {value:g} must be a positive number.")
