"""Where a flank is evaluated: the ranges, the filter and the measurement circle of ISO 1328-1."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import polar_angle, turned, unit, vectors
from gearcad.base.errors import DesignError
from gearcad.base.roots import root
from gearcad.metrology.chart import Range
from gearcad.metrology.workpiece import Workpiece

_PROFILE_SHARE = 0.95
_END_SHARE = 0.05
_WAVES = 30
_MIN_CUTOFF = 0.25
_MIN_RANGE_SHARE = 0.02
_HEIGHT_SHARES = np.array([0.5, 0.55, 0.45, 0.6, 0.4, 0.65, 0.35, 0.7, 0.3, 0.75, 0.25])
_SEATING_SLANT = math.sin(math.radians(12))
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
    remarks: tuple[str, ...] = ()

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
    remarks: list[str] = []
    first = piece.helices[0]
    _check_cutoffs(filtered, profile_cutoff=profile_cutoff, helix_cutoff=helix_cutoff)

    if profile_range is None:
        inner, outer = _usual_profile(piece)
    else:
        inner = outer = _stated(
            "profile_range", profile_range, chart.diameter, chart.height, remarks
        )
    cutoff = profile_cutoff or max((inner[1] - inner[0]) / _WAVES, _MIN_CUTOFF)
    profile = Stretch(
        inner, outer, chart.height - inner[0], cutoff if filtered else None, first.middle
    )

    cutoff = helix_cutoff or max(first.face_width / _WAVES, cutoff)
    across = _measuring_height(piece, inner, profile.across)
    stated = None
    if helix_range is not None:
        stated = _stated("helix_range", helix_range, chart.z, chart.width, remarks)
    helices = []
    for helix in piece.helices:
        outer, width = helix.span, helix.face_width
        margin = min(_END_SHARE * width, piece.module)
        inner = _common((outer[0] + margin, outer[1] - margin), _loosely(chart.face_extent))
        if stated:
            inner = outer = _common(stated, outer)
        if inner[1] > inner[0]:
            helices.append(Stretch(inner, outer, width, cutoff if filtered else None, across))
    if not helices:
        raise DesignError("helix_range lies in the gap between the helices. Move it onto one.")
    return Plan(profile, tuple(helices), tuple(remarks))


def _usual_profile(piece: Workpiece) -> tuple[Range, Range]:
    chart, start = piece.chart, 0.0
    if piece.active_diameter and piece.base_radius:
        start = float(chart.place(vectors(piece.active_diameter / 2, 0.0))[0])
        start = start if 0 < start < _PROFILE_SHARE * chart.height else 0.0
    known = _loosely(chart.middle_extent)
    end = start + _PROFILE_SHARE * (chart.height - start) if known[0] < 0 else known[1]
    start = max(start, known[0])
    return (start, end), (start, chart.height)


def _measuring_height(piece: Workpiece, profile: Range, across: float) -> float:
    """One module below the tip on an involute gear.

    On any other it is as near the middle as the flanks slant enough to seat a ball.
    """
    chart = piece.chart
    low, high = profile[0], min(profile[1], chart.profile_extent[1])
    if piece.base_radius:
        depth = -piece.module if piece.surface.internal else piece.module
        x = float(chart.place(vectors(chart.diameter(chart.height) / 2 - depth, 0.0))[0])
        if low < x < high:
            return x
    if piece.surface.is_rack or high <= low:
        return min((low + high) / 2, high)
    heights = low + (high - low) * _HEIGHT_SHARES
    points, normals = piece.flanks_at(heights, across)
    up = unit(chart.circles(high, across) - chart.circles(low, across))
    slant = (turned(normals, -polar_angle(points))[..., ::2] @ up).mean(axis=0)
    return float(heights[np.minimum(slant, _SEATING_SLANT).argmax()])


def _stated(
    key: str,
    values: Sequence[float],
    shown: Callable[[float], float],
    size: float,
    remarks: list[str],
) -> Range:
    """A range of diameters or of z, in the chart's coordinate and cut to the flank."""
    low, high = sorted([shown(0.0), shown(size)])
    stated = f"{key} = {' '.join(f'{value:g}' for value in values)}"
    flank = f"{low:.3f} and {high:.3f}"
    if len(values) != 2 or not all(map(math.isfinite, values)):
        raise DesignError(f"{stated} is no range. Give two values between {flank}.")
    asked, kept = np.ptp(values), np.ptp(np.clip(values, low, high))
    if kept < max(asked / 2, _MIN_RANGE_SHARE * (high - low)):
        raise DesignError(f"{stated} covers too little of the flank, which is between {flank}.")
    if asked - kept > _SLACK_SHARE * (high - low):
        remarks.append(f"{stated} was cut to the flank, which is between {flank}.")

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
