"""A branch of a path of contact that is given as points."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from gearcad.base.arrays import Floats, Points, cross, length, polar_angle
from gearcad.base.errors import DesignError
from gearcad.planar.path import Branch, Station
from gearcad.planar.polygon import chord_lengths, corner_indices, noise, smoothed

_LEVEL = 2e-3
"""A lower slope at the pitch point is taken for none, as on a cycloid's path."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True, eq=False)
class PointBranch(Branch):
    """A cubic spline through (n, 2) points that start at the pitch point, by chord length.

    It keeps the corners that it finds, and those that `kept_corners` lists. Many points are
    freed of their rounding first, or of any other noise up to `most_noise`.
    """

    points: Points
    kept_corners: tuple[int, ...] = ()
    most_noise: float = 0.0

    @property
    def curvature(self) -> float:
        velocity, bend = self._spline(0.0, 1), self._spline(0.0, 2)
        return float(cross(velocity, bend) / length(velocity) ** 3)

    @cached_property
    def corners(self) -> tuple[float, ...]:
        return tuple(self._knots[self._joints[1:-1]].tolist())

    def _samples(self) -> Floats:
        per_span = max(2, 256 // len(self.points))
        steps = np.arange((len(self.points) - 1) * per_span + 1) / per_span
        return np.interp(steps, np.arange(len(self.points)), self._knots)

    def _contact(self, parameter: Floats) -> Station:
        point = self._spline(parameter)
        span = np.searchsorted(self._knots[1:-1], parameter)
        rack = self._rack_at_knots[span] + self._rack_gain(self._knots[span], parameter)
        angle = np.where(parameter > 0, polar_angle(point), polar_angle(self._spline.c[2, 0]))
        return length(point), angle, point[..., 0] + rack

    def _rack_gain(self, start: Floats, end: Floats) -> Floats:
        """The integral of y dy / x within one span."""
        half = np.asarray(end - start)[..., None] / 2
        nodes = np.asarray(start)[..., None] + half * (1 + _NODES)
        point, rise = self._spline(nodes), self._spline(nodes, 1)[..., 1]
        slope = point[..., 1] / np.where(point[..., 0] > 0, point[..., 0], np.inf)
        return (half * slope * rise) @ _WEIGHTS

    @cached_property
    def _rack_at_knots(self) -> Floats:
        return np.cumsum([0.0, *self._rack_gain(self._knots[:-1], self._knots[1:])])

    @cached_property
    def _knots(self) -> Floats:
        return chord_lengths(self._smoothed)

    @cached_property
    def _noise(self) -> float:
        return min(noise(self.points), self.most_noise)

    @cached_property
    def _smoothed(self) -> Points:
        pieces = [
            smoothed(self.points[first : last + 1], self._noise, 0.0 if first else 5 * _LEVEL)[1:]
            for first, last in pairwise(self._joints)
        ]
        return np.concatenate([self.points[:1], *pieces])

    @cached_property
    def _joints(self) -> list[int]:
        found = corner_indices(self.points, self._noise).tolist()
        return sorted({0, *found, *self.kept_corners, len(self.points) - 1})

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import CubicSpline, PPoly

        pieces = []
        for first, last in pairwise(self._joints):
            knots, points = self._knots[first : last + 1], self._smoothed[first : last + 1]
            piece = CubicSpline(knots, points)
            along, rise = piece(0.0, 1)
            if first == 0 and last > 2 and rise < _LEVEL * along and points[1, 1] > 0:
                piece = CubicSpline(knots, points, bc_type=((1, (along, 0.0)), "not-a-knot"))
            pieces.append(piece.c)
        return PPoly(np.concatenate(pieces, axis=1), self._knots)


def branches_through(points: Points, tolerance: float) -> tuple[PointBranch, PointBranch]:
    """The upper and the lower branch of a path through (n, 2) points, listed from either end.

    A point given twice is a corner. The path has to pass within `tolerance` of the pitch point,
    and no more noise than that is smoothed away.
    """
    points = points if points[0, 0] < points[-1, 0] else points[::-1]
    is_new = np.append(True, length(np.diff(points, axis=0)) > 1e-9)
    points, doubled = points[is_new], np.append(~is_new[1:], False)[is_new]
    if points[0, 0] >= 0 or points[-1, 0] <= 0:
        raise DesignError("must lie on both sides of the pitch point, [0, 0]: x < 0 and x > 0.")
    nearest = int(length(points).argmin())
    left, right = nearest, nearest + 1
    if length(points[nearest]) > tolerance:
        left = right = int((points[:, 0] > 0).argmax())
        if (miss := _miss(points, left)) > tolerance:
            raise DesignError(
                f"pass the pitch point by {miss:.3g} mm. Move them through it, and add [0, 0]."
            )
    if left == 0 or right == len(points):
        raise DesignError("end at the pitch point, [0, 0]. Give points on both sides of it.")
    upper, lower = (
        PointBranch(np.vstack([(0.0, 0.0), half]), tuple(1 + np.flatnonzero(corners)), tolerance)
        for half, corners in (
            (points[:left][::-1] * (-1.0, 1.0), doubled[:left][::-1]),
            (points[right:] * (1.0, -1.0), doubled[right:]),
        )
    )
    return upper, lower


def _miss(points: Points, after: int) -> float:
    """The least |y| at x = 0 of a few lines and parabolas through the points next to it."""
    misses = []
    for first, last in ((-1, 1), (-2, 0), (-3, 0), (0, 2), (0, 3)):
        x, y = points[max(after + first, 0) : after + last].T
        if len(x) > 1:
            misses.append(abs(np.linalg.lstsq(np.vander(x), y)[0][-1]))
    return float(min(misses))
