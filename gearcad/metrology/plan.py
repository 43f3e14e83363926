"""Where a flank is evaluated: the ranges, the filter and the measurement circle of ISO 1328-1."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import vectors
from gearcad.base.errors import DesignError
from gearcad.base.roots import root
from gearcad.metrology.chart import Range
from gearcad.metrology.workpiece import Workpiece

_PROFILE_SHARE = 0.95
_END_SHARE = 0.05
_WAVES = 30
_MIN_CUTOFF = 0.25
_MIN_RANGE_SHARE = 0.02
_SLACK_SHARE = 0.01
"""How far a stated range may pass the flank, as a drawing's rounded figures do."""


@dataclass(frozen=True)
class Stretch:
    """How one trace is evaluated, in the chart's x for a profile and its y for a helix."""

    inner: Range
    """The evaluation range."""
    outer: Range
    """Out to here, extra material counts as well."""
    slope_length: float
    cutoff: float | None
    across: float
    """The other coordinate, at which the trace is best taken."""


@dataclass(frozen=True)
class Plan:
    profile: Stretch
    helices: tuple[Stretch, ...]
    """One, or one for each half of a herringbone."""

    @property
    def pitch_place(self) -> tuple[float, float]:
        return self.helices[0].across, self.profile.across


def plan_for(
    piece: Workpiece,
    profile_range: Sequence[float] | None = None,
    helix_range: Sequence[float] | None = None,
    filtered: bool = True,
    profile_cutoff: float | None = None,
    helix_cutoff: float | None = None,
) -> Plan:
    """The standard's plan, but for what is stated. Nothing outside a stated range counts."""
    chart = piece.chart
    halves = 2 if piece.sheet.get("herringbone") else 1
    width = chart.width / halves
    _check_cutoffs(filtered, profile_cutoff=profile_cutoff, helix_cutoff=helix_cutoff)

    if profile_range is None:
        inner, outer = _usual_profile(piece)
    else:
        inner = outer = _stated("profile_range", profile_range, chart.diameter, chart.height)
    cutoff = profile_cutoff or max((inner[1] - inner[0]) / _WAVES, _MIN_CUTOFF)
    profile = Stretch(
        inner, outer, chart.height - inner[0], cutoff if filtered else None, width / 2
    )

    cutoff = helix_cutoff or max(width / _WAVES, cutoff)
    across = _measuring_height(piece, inner)
    stated = None
    if helix_range is not None:
        stated = _stated("helix_range", helix_range, chart.z, chart.width)
    helices = []
    for half in range(halves):
        outer = half * width, (half + 1) * width
        margin = min(_END_SHARE * width, piece.module)
        inner = _common((outer[0] + margin, outer[1] - margin), _loosely(chart.face_extent))
        if stated:
            inner = outer = _common(stated, outer)
        if inner[1] > inner[0]:
            helices.append(Stretch(inner, outer, width, cutoff if filtered else None, across))
    return Plan(profile, tuple(helices))


def _usual_profile(piece: Workpiece) -> tuple[Range, Range]:
    chart, start = piece.chart, 0.0
    if piece.active_diameter and piece.base_radius:
        start = float(chart.place(vectors(piece.active_diameter / 2, 0.0))[0])
        start = start if 0 < start < _PROFILE_SHARE * chart.height else 0.0
    known = _loosely(chart.profile_extent)
    end = start + _PROFILE_SHARE * (chart.height - start) if known[0] < 0 else known[1]
    start = max(start, known[0])
    return (start, end), (start, chart.height)


def _measuring_height(piece: Workpiece, profile: Range) -> float:
    """One module below the tip on an involute gear; on any other, the middle of the range."""
    chart, (low, high) = piece.chart, profile
    if piece.base_radius:
        depth = -piece.module if piece.surface.internal else piece.module
        x = float(chart.place(vectors(chart.diameter(chart.height) / 2 - depth, 0.0))[0])
        if low < x < high:
            return x
    return (low + high) / 2


def _stated(
    key: str, values: Sequence[float], shown: Callable[[float], float], size: float
) -> Range:
    """A range of diameters or of z, in the chart's coordinate."""
    ends = shown(0.0), shown(size)
    low, high = sorted(ends)
    slack = _SLACK_SHARE * (high - low)
    text = " ".join(f"{value:g}" for value in values)
    advice = f"Give two values between {low:.3f} and {high:.3f}."
    if len(values) != 2 or not all(low - slack <= value <= high + slack for value in values):
        raise DesignError(f"{key} = {text} is not on the flank. {advice}")
    if abs(values[1] - values[0]) < _MIN_RANGE_SHARE * (high - low):
        raise DesignError(f"{key} = {text} is too short to evaluate. {advice}")

    def coordinate(value: float) -> float:
        return root(lambda place: shown(place) - float(np.clip(value, low, high)), 0.0, size)

    first, second = sorted(map(coordinate, values))
    return first, second


def _check_cutoffs(filtered: bool, **cutoffs: float | None) -> None:
    for key, cutoff in cutoffs.items():
        if cutoff is not None and not filtered:
            raise DesignError(f"{key} = {cutoff:g} has no use with --no-filter. Leave one out.")
        if cutoff is not None and not (math.isfinite(cutoff) and cutoff >= 0.001):
            raise DesignError(f"{key} = {cutoff:g} is no wavelength. Give 0.001 mm or more.")


def _loosely(extent: Range) -> Range:
    """Wide enough for the outermost points of a grid, wherever their deviations put them."""
    slack = _SLACK_SHARE * (extent[1] - extent[0])
    return extent[0] - slack, extent[1] + slack


def _common(first: Range, second: Range) -> Range:
    return max(first[0], second[0]), min(first[1], second[1])
