"""The curves along which a function of tool parameter and time is zero."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gearcad.base.arrays import Floats, Points, length, unit
from gearcad.base.roots import roots

Condition = Callable[[Floats, Floats], Floats]

_CELLS = np.array([64, 512])
_BIAS = 1e-10
"""It keeps a zero that runs along a line of the grid, as in a cam's dwell, to one side of it."""
_STEP = 1e-4
_CORRECTIONS = 4


@dataclass(frozen=True, eq=False)
class Trace:
    """One such curve, by a parameter from 0 to 1: a spline, corrected square to itself."""

    function: Callable[[Points], Floats]
    """Of (..., 2) places in the grid, counted in cells."""
    guide: Any
    corner: Floats
    cell: Floats

    def __call__(self, parameter: Floats) -> tuple[Floats, Floats]:
        place = self.guide(parameter)
        across = unit(self.guide(parameter, 1))[..., ::-1] * (1.0, -1.0)
        for _ in range(_CORRECTIONS):
            value = self.function(place)
            slope = (self.function(place + _STEP * across) - value) / _STEP
            step = np.divide(value, slope, out=np.zeros_like(value), where=slope != 0)
            place = place - np.clip(step, -1, 1)[..., None] * across
        place = self.corner + place * self.cell
        return place[..., 0], place[..., 1]


def traces(
    condition: Condition, parameters: tuple[float, float], times: tuple[float, float]
) -> list[Trace]:
    """Every curve within these ranges that a grid of 64 by 512 cells resolves."""
    from contourpy import contour_generator

    corner, far = np.array([parameters, times], dtype=float).T
    cell = (far - corner) / _CELLS

    def unbiased(place: Points) -> Floats:
        return condition(*np.moveaxis(corner + place * cell, -1, 0))

    values = unbiased(np.moveaxis(np.indices(_CELLS + 1).astype(float), 0, -1))
    bias = _BIAS * (1 + np.abs(values).max())

    def function(place: Points) -> Floats:
        return unbiased(place) + bias

    lines: Any = contour_generator(z=(values + bias).T, line_type="Separate").lines(0.0)
    guides = [_guide(function, line) for line in lines]
    return [Trace(function, guide, corner, cell) for guide in guides if guide is not None]


def _guide(function: Callable[[Points], Floats], line: Points) -> Any:
    """A spline through the exact zeros on the edges of the grid that a contour crosses."""
    from scipy.interpolate import make_interp_spline

    offset = np.abs(line - np.round(line))
    free = np.eye(2)[offset.argmax(axis=1)]
    start = np.where(free, np.floor(line), np.round(line))
    zeros = np.zeros(len(line))
    share = roots(lambda share: function(start + share[:, None] * free), zeros, zeros + 1)
    places = np.where(
        offset.max(axis=1, keepdims=True) > 1e-12, start + share[:, None] * free, line
    )
    along = np.concatenate([[0.0], np.cumsum(length(np.diff(places, axis=0)))])
    if along[-1] < _STEP:
        return None
    # Zeros beside a node of the grid crowd together, and would make the spline ring.
    kept = (np.diff(along, prepend=0.0) > 0.3) & (along < along[-1] - 0.3)
    kept[[0, -1]] = True
    return make_interp_spline(along[kept] / along[-1], places[kept], k=min(5, kept.sum() - 1))
