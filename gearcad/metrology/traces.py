"""Profile and helix traces among a flank's points, and their total, form and slope."""

import math
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Floats, Ints
from gearcad.metrology.plan import Stretch

MIN_POINTS = 3
MIN_COVERAGE = 0.5

_BINS = 30
_BAND_SHARES = (0.003, 0.01, 0.03)
"""A trace is a band three of these wide, as shares of the flank's size across it."""
_SPARSE_SHARE = 0.05
_MAX_FILTERED = 1500
_HALF_PASS = math.sqrt(math.log(2) / math.pi)


@dataclass(frozen=True, eq=False)
class Trace:
    """Positions are in mm, rising; deviations are in µm, positive for extra material."""

    across: float
    positions: Floats
    deviations: Floats
    mean_line: Floats
    """Its rise per mm, and its value at position 0."""
    total: float
    form: float
    slope: float
    points: int
    """How many lie in the evaluation range, and the share of it that they span."""
    coverage: float


def trace_among(
    along: Floats, across: Floats, deviation: Floats, stretch: Stretch, breadth: float
) -> Trace | None:
    """The fullest line of a flank's points, or None if none spans half of the range."""
    line = _line(along, across, deviation, stretch, breadth)
    if len(line) < MIN_POINTS:
        return None
    line = line[np.argsort(along[line])]
    return evaluate(along[line], deviation[line], stretch, float(np.median(across[line])))


def evaluate(
    positions: Floats, deviations: Floats, stretch: Stretch, across: float = 0.0
) -> Trace | None:
    """Filter a trace, and take its values about the least-squares line through the range."""
    low, high = stretch.inner
    counted = _within(positions, stretch.outer)
    inside = positions[_within(positions, stretch.inner)]
    if len(inside) < MIN_POINTS or np.ptp(inside) < MIN_COVERAGE * (high - low):
        return None
    if stretch.outer != stretch.inner:
        positions, deviations = _with_ends(positions, deviations, stretch)
        counted = _within(positions, stretch.outer)
    positions, deviations = positions[counted], deviations[counted]
    if stretch.cutoff:
        positions, deviations = gaussian_filter(positions, deviations, stretch.cutoff)
    inner = _within(positions, stretch.inner)
    mean_line = np.polyfit(positions[inner], deviations[inner], 1)
    residue = deviations - np.polyval(mean_line, positions)
    return Trace(
        across,
        positions,
        deviations,
        mean_line,
        total=float(deviations.max() - deviations[inner].min()),
        form=float(residue.max() - residue[inner].min()),
        slope=float(mean_line[0] * stretch.slope_length),
        points=len(inside),
        coverage=float(np.ptp(positions[inner]) / (high - low)),
    )


def gaussian_filter(positions: Floats, values: Floats, cutoff: float) -> tuple[Floats, Floats]:
    """Half of a wave of the cutoff's length passes. Positions may be uneven.

    It is the regression form, a weighted line at each point, so a slope keeps its ends.
    """
    if len(positions) > _MAX_FILTERED:
        starts = np.linspace(0, len(positions), _MAX_FILTERED + 1).astype(np.int64)
        positions, values = (
            np.add.reduceat(each, starts[:-1]) / np.diff(starts) for each in (positions, values)
        )
    apart = (positions - positions[:, None]) / (_HALF_PASS * cutoff)
    weights = np.exp(-np.pi * np.minimum(apart**2, 100))
    weights /= weights.sum(axis=1, keepdims=True)
    center = (weights * apart).sum(axis=1)
    apart -= center[:, None]
    rise = (weights * apart) @ values / ((weights * apart**2).sum(axis=1) + 1e-12)
    return positions, weights @ values - rise * center


def _within(positions: Floats, ends: tuple[float, float]) -> np.ndarray:
    return (positions >= ends[0] - 1e-6) & (positions <= ends[1] + 1e-6)


def _with_ends(positions: Floats, deviations: Floats, stretch: Stretch) -> tuple[Floats, Floats]:
    """Where a grid's rows straddle an end of the range, a point on that end is interpolated."""
    low, high = stretch.inner
    inside = positions[_within(positions, stretch.inner)]
    ends = [
        end
        for end in stretch.inner
        if positions[0] < end < positions[-1]
        and np.abs(inside - end).min() > _SPARSE_SHARE * (high - low)
    ]
    fuller = np.concatenate([positions, ends])
    order = np.argsort(fuller, kind="stable")
    return fuller[order], np.concatenate([deviations, np.interp(ends, positions, deviations)])[
        order
    ]


def _line(
    along: Floats, across: Floats, deviation: Floats, stretch: Stretch, breadth: float
) -> Ints:
    """The points of the narrowest band that fills the range, as near as may be to its place."""
    low, high = stretch.inner
    inside = _within(along, stretch.inner)
    if inside.sum() < MIN_POINTS:
        return np.flatnonzero(inside)[:0]
    # A deviation shifts its point across the flank too, by less than itself.
    play = min(float(np.ptp(deviation)) / 1000, _BAND_SHARES[-1] * breadth)
    bins = np.clip((along[inside] - low) / (high - low) * _BINS, 0, _BINS - 1).astype(np.int64)
    bands = []
    for share in _BAND_SHARES:
        step = max(share * breadth, play / 2)
        lanes = np.rint((across[inside] - stretch.across) / step).astype(np.int64)
        first = lanes.min() - 1
        filled = np.zeros((lanes.max() - first + 2, _BINS), dtype=bool)
        filled[lanes - first, bins] = True
        fullness = (filled[:-2] | filled[1:-1] | filled[2:]).sum(axis=1)
        good = np.flatnonzero(fullness >= 0.75 * fullness.max()) + first + 1
        lane = good[np.abs(good).argmin()]
        bands.append((fullness.max(), stretch.across + lane * step, 1.5 * step))
    _, center, half = next(band for band in bands if band[0] >= 0.7 * bands[-1][0])
    center = np.median(across[inside & (np.abs(across - center) <= half * (1 + 1e-9))])
    line = np.flatnonzero(np.abs(across - center) <= half)
    # Another trace may cross this one, and its points lie off the line.
    off = np.abs(across[line] - np.median(across[line]))
    return line[off <= 6 * np.median(off) + np.ptp(deviation[line]) / 1000 + 1e-6]
