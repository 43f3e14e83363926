"""What to probe: grids, traces and pitch points, and the teeth that they are on."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from gearcad.base.arrays import Floats, Points
from gearcad.base.errors import DesignError
from gearcad.base.options import choices
from gearcad.metrology.chart import Range
from gearcad.metrology.nominal import Pattern, beside_ridge, grid_circles
from gearcad.metrology.plan import Plan, Stretch
from gearcad.metrology.workpiece import Workpiece

PATTERNS = ("grid", "profile", "helix", "pitch")
STANDARD = "standard"
"""Traces on a few teeth, and pitch points on all."""
MAX_NOMINALS = 1_000_000
TRACE_POINTS = 160
"""ISO 1328-1 asks for 150 in the evaluation range."""

_TRACED_TEETH = 4
_FILLET_MARGIN = 0.005
_OVERRUN = 0.4
"""How far a trace runs from the end of its range toward the edge of the flank."""


def patterns_for(
    piece: Workpiece,
    plan: Plan,
    names: str | Iterable[str],
    teeth: str | Iterable[int] | None,
    grid: str | Sequence[int],
    trace_points: int,
) -> list[Pattern]:
    chosen = choices("pattern", names, (*PATTERNS, STANDARD))
    if trace_points < 3:
        raise DesignError(f"trace_points = {trace_points} is too few. Give 3 or more.")
    count = piece.surface.teeth
    on = dict.fromkeys(chosen, range(count) if teeth is None else teeth_named(teeth, count))
    if traced := on.pop(STANDARD, None):
        if teeth is None:
            traced = sorted({step * count // _TRACED_TEETH for step in range(_TRACED_TEETH)})
        on |= {"profile": traced, "helix": traced, "pitch": range(count)}

    shapes = {
        "grid": grid_shape(grid),
        "profile": (trace_points, 1),
        "helix": (1, trace_points * len(plan.helices)),
        "pitch": (1, 1),
    }
    total = sum(2 * shapes[name][0] * shapes[name][1] * len(on[name]) for name in on)
    if total > MAX_NOMINALS:
        raise DesignError(
            f"grid, trace_points and teeth make {total:,} points, and the limit is "
            f"{MAX_NOMINALS:,}. Take fewer, or choose some teeth with --teeth."
        )
    return [Pattern(_circles(piece, plan, name, shapes[name]), on[name]) for name in on]


def grid_shape(grid: str | Sequence[int]) -> tuple[int, int]:
    text = grid if isinstance(grid, str) else "x".join(map(str, grid))
    shape = re.fullmatch(r"\s*0*([1-9]\d{0,8})\s*[xX×*,]\s*0*([1-9]\d{0,8})\s*", text, re.ASCII)
    if not shape:
        raise DesignError(f"grid = {text!r} is not rows x columns. Write it as 5x9.")
    return int(shape[1]), int(shape[2])


def teeth_named(teeth: str | Iterable[int], count: int) -> Sequence[int]:
    """From 0, for numbers from 1 or for text such as `1,7,13`, `1-4` or `all`."""
    text = teeth if isinstance(teeth, str) else ",".join(map(str, teeth))
    if text.strip().lower() == "all":
        return range(count)
    chosen: set[int] = set()
    for word in text.split(","):
        run = re.fullmatch(r"\s*(\d{1,9})\s*(?:-\s*(\d{1,9})\s*)?", word, re.ASCII)
        if not run or not 1 <= int(run[1]) <= int(run[2] or run[1]) <= count:
            raise DesignError(
                f"teeth = {text!r} does not name teeth of this part. Use numbers from 1 to "
                f"{count}, as in 1,3 or 1-3, or all."
            )
        chosen.update(range(int(run[1]) - 1, int(run[2] or run[1])))
    return sorted(chosen)


def _circles(piece: Workpiece, plan: Plan, name: str, shape: tuple[int, int]) -> Points:
    chart, (x, y) = piece.chart, plan.pitch_place
    if name == "grid":
        return grid_circles(piece.surface, *shape)
    if name == "helix":
        count = shape[1] // len(plan.helices)
        stations = [_stations(stretch, chart.face_extent, count) for stretch in plan.helices]
        return chart.circles(x, np.concatenate(stations)[None])
    heights = np.array([x])
    if name == "profile":
        root, tip = chart.circles(np.array([0.0, chart.height]), y)
        lowest = float(chart.place(root + _FILLET_MARGIN * (tip - root))[0])
        extent = max(chart.middle_extent[0], lowest), chart.middle_extent[1]
        heights = _stations(plan.profile, extent, shape[0])
    column, neighbor = chart.circles(heights, np.array([[y], [y - 0.1 * chart.width]]))
    return beside_ridge(piece.surface, column, neighbor)[:, None]


def _stations(stretch: Stretch, extent: Range, count: int) -> Floats:
    ends = np.array(stretch.inner) + _OVERRUN * np.subtract(stretch.outer, stretch.inner)
    first, last = np.clip(ends, extent[0] + 1e-6, extent[1] - 1e-6)
    return np.linspace(first, last, count)
