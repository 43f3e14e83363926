"""A branch of a path of contact that is given as points."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gearcad.base.arrays import Floats, Ints, Points, cross, dot, length, polar_angle
from gearcad.base.errors import DesignError
from gearcad.planar.path import Branch, Station

_FEWEST_FOR_A_CURVE = 5
_ALWAYS_A_CORNER, _NEVER_A_CORNER = math.radians(20), math.radians(1)
_CORNER_CONTRAST = 4.0
_LEVEL = 2e-3
"""A lower slope at the pitch point is taken for none, as on a cycloid's path."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True, eq=False)
class PointBranch(Branch):
    """A cubic spline through (n, 2) points that start at the pitch point, by chord length.

    It keeps the corners that `corner_indices` finds, and those that `kept_corners` lists.
    """

    points: Points
    kept_corners: tuple[int, ...] = ()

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
        return np.cumsum([0.0, *length(np.diff(self.points, axis=0))])

    @cached_property
    def _joints(self) -> list[int]:
        found = corner_indices(self.points).tolist()
        return sorted({0, *found, *self.kept_corners, len(self.points) - 1})

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import CubicSpline, PPoly

        pieces = []
        for first, last in pairwise(self._joints):
            knots, points = self._knots[first : last + 1], self.points[first : last + 1]
            piece = CubicSpline(knots, points)
            along, rise = piece(0.0, 1)
            if first == 0 and last > 2 and abs(rise) < _LEVEL * along:
                piece = CubicSpline(knots, points, bc_type=((1, (along, 0.0)), "not-a-knot"))
            pieces.append(piece.c)
        return PPoly(np.concatenate(pieces, axis=1), self._knots)


def corner_indices(points: Points) -> Ints:
    """The points where a polygon turns far more than it does nearby; all, if there are but few."""
    chords = np.diff(points, axis=0)
    turns = np.abs(np.arctan2(cross(chords[:-1], chords[1:]), dot(chords[:-1], chords[1:])))
    if len(points) < _FEWEST_FOR_A_CURVE:
        return 1 + np.flatnonzero(turns > 1e-12)
    usual = np.median(sliding_window_view(np.pad(turns, 2, mode="reflect"), 5), axis=1)
    limit = np.clip(_CORNER_CONTRAST * usual, _NEVER_A_CORNER, _ALWAYS_A_CORNER)
    # Beside a straight stretch the least turn is a corner.
    return 1 + np.flatnonzero(turns > np.where(usual < 1e-9, 1e-6, limit))


def branches_through(points: Points, tolerance: float) -> tuple[PointBranch, PointBranch]:
    """The upper and the lower branch of a path through (n, 2) points, listed from either end.

    A point given twice is a corner. The path has to pass within `tolerance` of the pitch point.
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
        PointBranch(np.vstack([(0.0, 0.0), half]), tuple(1 + np.flatnonzero(corners)))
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
