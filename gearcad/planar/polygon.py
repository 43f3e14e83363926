"""What a list of points says of its curve: its corners, its noise, and its shape without that."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gearcad.base.arrays import Floats, Ints, Points, cross, dot, length

_FEWEST_FOR_A_CURVE, _FEWEST_FOR_NOISE = 5, 20
_ALWAYS_A_CORNER, _NEVER_A_CORNER = math.radians(20), math.radians(1)
_CORNER_CONTRAST = 4.0
_NOISE_GAIN = 1.28 * math.sqrt(252)
"""The 80th percentile of the size of a fifth difference of unit noise."""
_NO_NOISE = 1e-7
_DEGREE = 5


def chord_lengths(points: Points) -> Floats:
    """The length of the polygon up to each point."""
    return np.cumsum([0.0, *length(np.diff(points, axis=0))])


def noise(points: Points) -> float:
    """The standard deviation of many points across their curve, as from rounding; 0 for few."""
    if len(points) < _FEWEST_FOR_NOISE:
        return 0.0
    turns, chords = _turns(points)
    steps = np.abs(np.diff(turns / chords, 3)) * chords[1:-2] ** 2
    found = float(np.quantile(steps, 0.8)) / _NOISE_GAIN
    return found if found > _NO_NOISE else 0.0


def corner_indices(points: Points, scatter: float = 0.0) -> Ints:
    """The points where a polygon turns far more than it does nearby; all, if there are but few."""
    signed, chords = _turns(points)
    turns = np.abs(signed)
    if len(points) < _FEWEST_FOR_A_CURVE:
        return 1 + np.flatnonzero(turns > 1e-12)
    usual = np.median(sliding_window_view(np.pad(turns, 2, mode="reflect"), 5), axis=1)
    limit = np.clip(_CORNER_CONTRAST * usual, _NEVER_A_CORNER, _ALWAYS_A_CORNER)
    # Beside a straight stretch the least turn is a corner.
    limit = np.where(usual < 1e-9, 1e-6, limit)
    return 1 + np.flatnonzero(turns > np.maximum(limit, 12 * scatter / chords))


def smoothed(points: Points, scatter: float, level_under: float = 0.0) -> Points:
    """The points moved onto the spline with the fewest spans that explains all but their noise.

    The ends stay. A start whose slope is under `level_under` is made level.
    """
    from scipy.interpolate import BSpline

    along, spans = chord_lengths(points), 1
    while scatter and 3 * (spans + _DEGREE) <= len(points):
        knots = np.pad(np.quantile(along, np.linspace(0, 1, spans + 1)), _DEGREE, mode="edge")
        basis = BSpline.design_matrix(along, knots, _DEGREE).toarray()
        poles = np.zeros((basis.shape[1], 2))
        poles[[0, -1]] = points[[0, -1]]
        rest = points - basis @ poles
        poles[1:-1] = np.linalg.lstsq(basis[:, 1:-1], rest)[0]
        run, rise = poles[1] - poles[0]
        if abs(rise) < level_under * run:
            poles[1, 1] = poles[0, 1]
            poles[2:-1, 1] = np.linalg.lstsq(
                basis[:, 2:-1], rest[:, 1] - basis[:, 1] * poles[0, 1]
            )[0]
        if np.sqrt(np.mean(length(basis @ poles - points) ** 2)) < 2 * scatter:
            return basis @ poles
        spans = math.ceil(1.5 * spans)
    return points


def _turns(points: Points) -> tuple[Floats, Floats]:
    """At each inner point: the turn, and the mean length of the two chords."""
    chords = np.diff(points, axis=0)
    before, after = chords[:-1], chords[1:]
    return np.arctan2(cross(before, after), dot(before, after)), (
        length(before) + length(after)
    ) / 2
