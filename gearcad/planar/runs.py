"""Runs of points that lie on one line or one arc."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.polynomial import chebyshev

from gearcad.base.arrays import Points, length

_FEWEST_BEYOND = 4
_DEGREE = 5


def runs(points: Points, fewest: int, fits: Callable[[Points], bool]) -> Iterator[tuple[int, int]]:
    """The first and last indices of the longest runs that fit. Neighbors may share a point."""
    first, floor, top = 0, 0, len(points) - 1
    stride = 1 + len(points) // 150
    while (last := first + fewest - 1) <= top:
        if not fits(points[first : last + 1]):
            first += stride
            continue
        last = _grown(points, first, last, top, fits)
        # Either end may lie a little on the next curve, so each is found again from well inside.
        quarter = (last - first) // 4
        inner = first + quarter, last - quarter
        first = _grown(points, inner[1], inner[0], floor, fits)
        last = _grown(points, inner[0], inner[1], top, fits)
        yield first, last
        is_short = last - first < 4 * fewest
        floor, first = first if is_short else last, max(last, first + stride)


def is_distinct(points: Points, first: int, last: int, tolerance: float) -> bool:
    """Whether a run has two ends of its own. Any smooth curve is a line or an arc for a while."""
    beyond = max((last - first) // 2, _FEWEST_BEYOND)
    windows = points[max(first - beyond, 0) : last + 1], points[first : last + beyond + 1]
    return not any(
        len(window) > max(last - first + 2, _DEGREE + 1) and _roughness(window) <= tolerance
        for window in windows
    )


def _grown(
    points: Points, anchor: int, end: int, limit: int, fits: Callable[[Points], bool]
) -> int:
    """`end`, moved toward `limit` as far as the points from `anchor` fit."""
    sense = 1 if end > anchor else -1
    step, growing = 1, True
    while step:
        trial = end + sense * step
        low, high = sorted((anchor, trial))
        if sense * (limit - trial) >= 0 and fits(points[low : high + 1]):
            end = trial
        else:
            growing = False
        step = 2 * step if growing else step // 2
    return end


def _roughness(points: Points) -> float:
    """How far the points lie from one polynomial."""
    along = np.append(0.0, np.cumsum(length(np.diff(points, axis=0))))
    basis = chebyshev.chebvander(2 * along / along[-1] - 1, _DEGREE)
    misses = points - basis @ np.linalg.lstsq(basis, points)[0]
    across = np.gradient(points, axis=0)[:, ::-1] * (1, -1)
    return float(np.abs((misses * across).sum(axis=1) / length(across)).max())
