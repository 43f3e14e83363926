"""A path of contact, and the flanks that follow from it.

The path has a branch on each side of the pitch point. Each is drawn here from the pitch point into
the first quadrant: x along the common tangent of the pitch circles, y away from it.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import polynomial

from gearcad.base.arrays import (
    Floats,
    Points,
    direction,
    polar_angle,
    polar_radius,
    turned,
    vectors,
)
from gearcad.planar.curves import Curve

Station = tuple[Floats, Floats, Floats]
"""The distance from the pitch point, the pressure angle, and the rack's travel."""

_SAMPLES = np.linspace(0, 1, 257) ** 2
_ZOOM = np.linspace(0, 1, 65)
_STEEPEST = math.radians(89)


class Branch(ABC):
    """Its parameter is a length that grows from zero at the pitch point.

    Past `end` it runs straight on, away from the pitch point, as an involute's path does.
    """

    @property
    @abstractmethod
    def curvature(self) -> float:
        """At the pitch point; positive where the pressure angle grows."""

    @property
    def corners(self) -> tuple[float, ...]:
        """The parameters at which it is not smooth."""
        return ()

    @abstractmethod
    def _samples(self) -> Floats:
        """Rising parameters over all that is stated of it, close enough to show every turn."""

    @abstractmethod
    def _contact(self, parameter: Floats) -> Station: ...

    @cached_property
    def samples(self) -> Floats:
        """The same, as far as it leads away from the pitch point and from the common tangent."""
        samples = self._samples()
        distance, angle, _ = self._contact(samples)
        onward = (np.diff(distance) > 0) & (np.diff(distance * np.sin(angle)) > 0)
        onward &= angle[1:] <= _STEEPEST + 1e-9
        return samples if onward.all() else samples[: max(int(onward.argmin()), 1)]

    @property
    def end(self) -> float:
        return float(self.samples[-1])

    @property
    def turns_back(self) -> bool:
        """Whether more is stated past `end`, which runs backward."""
        return self.end < self._samples()[-1]

    def contact(self, parameter: Floats | float) -> Station:
        stated = np.minimum(parameter, self.end)
        distance, angle, travel = self._contact(stated)
        beyond = parameter - stated
        return distance + beyond, angle, travel + beyond / np.cos(angle)

    def point(self, parameter: Floats | float) -> Points:
        """(..., 2) points of the path."""
        distance, angle, _ = self.contact(parameter)
        return vectors(distance * np.cos(angle), distance * np.sin(angle))

    def rack(self, parameter: Floats | float) -> Points:
        """(..., 2) points of the mating rack, from where its flank crosses the pitch line."""
        distance, angle, travel = self.contact(parameter)
        return vectors(travel - distance * np.cos(angle), distance * np.sin(angle))


@dataclass(frozen=True)
class ArcBranch(Branch):
    """A circular arc that leaves the pitch point at `pressure_angle`, in radians."""

    radius: float
    pressure_angle: float = 0.0

    @property
    def curvature(self) -> float:
        return 1 / self.radius

    def _samples(self) -> Floats:
        return 2 * self.radius * (_STEEPEST - self.pressure_angle) * _SAMPLES

    def _contact(self, parameter: Floats) -> Station:
        start, turn = self.pressure_angle, parameter / (2 * self.radius)
        # The logarithm of cos(start) / cos(start + turn), which keeps its digits on a flat arc.
        logarithm = -np.log1p(-2 * np.sin(turn / 2) ** 2 - math.tan(start) * np.sin(turn))
        travel = 2 * self.radius * (turn * math.cos(start) + math.sin(start) * logarithm)
        return 2 * self.radius * np.sin(turn), start + turn, travel


@dataclass(frozen=True)
class PolynomialBranch(Branch):
    """y = x · (c₀ + c₁ x + …), by x, as far as x = `span`."""

    slope_coefficients: tuple[float, ...]
    span: float

    @property
    def curvature(self) -> float:
        slope, bend = (*self.slope_coefficients, 0.0)[:2]
        return 2 * bend / math.hypot(1, slope) ** 3

    def _samples(self) -> Floats:
        return self.span * _SAMPLES

    def _contact(self, parameter: Floats) -> Station:
        slope = polynomial.polyval(parameter, self.slope_coefficients)
        travel = parameter + polynomial.polyval(parameter, self._rack_coefficients)
        return parameter * np.hypot(1, slope), np.arctan(slope), travel

    @cached_property
    def _rack_coefficients(self) -> Floats:
        """Of the integral of y dy / x."""
        rise = polynomial.polyder((0.0, *self.slope_coefficients))
        product = polynomial.polymul(self.slope_coefficients, rise)
        return np.asarray(polynomial.polyint(product), dtype=float)


@dataclass(frozen=True)
class PathFlank(Curve):
    """What a branch traces on a gear about the origin, by the branch's parameter.

    It leaves the pitch circle at the polar angle `start`, outward if `sense` is 1 and inward if it
    is -1. It faces rising angle.
    """

    branch: Branch
    pitch_radius: float
    sense: int
    start: float = 0.0

    def point(self, parameter: Floats) -> Points:
        distance, angle, travel = self.branch.contact(parameter)
        return turned(self._on_path(distance, angle), self._turn(travel))

    def normal(self, parameter: Floats) -> Points:
        _, angle, travel = self.branch.contact(parameter)
        return direction(np.pi / 2 - angle + self._turn(travel))

    def radius(self, parameter: Floats | float) -> Floats:
        return polar_radius(self._on_path(*self.branch.contact(parameter)[:2]))

    def angle(self, parameter: Floats | float) -> Floats:
        """The polar angle, which does not wrap."""
        distance, angle, travel = self.branch.contact(parameter)
        point = self._on_path(distance, angle)
        return np.arctan2(point[..., 1], point[..., 0]) + self._turn(travel)

    def obliquity(self, parameter: Floats | float) -> Floats:
        """The angle at which the flank crosses its radius. It takes only the path's points."""
        distance, angle, _ = self.branch.contact(parameter)
        point = self._on_path(distance, angle)
        return angle + np.arctan2(point[..., 1], point[..., 0])

    def cusp(self, samples: Floats) -> float | None:
        """The first parameter at which the flank turns back, if it does among the samples."""
        onward = self.sense * np.diff(self.radius(samples)) > 0
        if onward.all():
            return None
        index = int(onward.argmin())
        for _ in range(4):
            low, high = samples[max(index - 1, 0)], samples[min(index + 1, len(samples) - 1)]
            samples = low + (high - low) * _ZOOM
            index = int((self.sense * self.radius(samples)).argmax())
        return float(samples[index])

    def corner_path(self, parameter: float, mate_radius: float, fractions: Floats) -> Points:
        """Where the mate's point that touches at `parameter` goes, on to the line of centers.

        The mate's pitch radius is negative if either gear is a ring.
        """
        distance, angle, travel = self.branch.contact(parameter)
        axis = np.array([self.pitch_radius + mate_radius, 0.0])
        arm = self._on_path(distance, angle) - axis
        turns = -polar_angle(-np.sign(mate_radius) * arm) * fractions
        own_turns = self._turn(travel) + turns * mate_radius / self.pitch_radius
        return turned(axis + turned(arm, turns), own_turns)

    def _on_path(self, distance: Floats, angle: Floats) -> Points:
        reach = self.sense * distance
        return vectors(self.pitch_radius + reach * np.sin(angle), reach * np.cos(angle))

    def _turn(self, travel: Floats) -> Floats:
        return self.start - self.sense * travel / self.pitch_radius


def first_reached(function: Callable[[Floats], Floats], samples: Floats) -> float | None:
    """Where a function first stops being negative along the samples, if it does."""
    values = function(samples)
    if not (values >= 0).any():
        return None
    if values[0] >= 0:
        return float(samples[0])
    for zoom in range(4):
        index = max(int((values >= 0).argmax()), 1)
        low, high = samples[index - 1 : index + 1]
        below, above = values[index - 1 : index + 1]
        if zoom < 3:
            samples = low + (high - low) * _ZOOM
            values = np.concatenate([[below], function(samples[1:-1]), [above]])
    return float(low + (high - low) * below / (below - above))
