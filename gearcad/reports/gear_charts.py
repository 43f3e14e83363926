"""What the report draws of traces and pitch, as plain numbers for its SVG."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Floats
from gearcad.metrology.evaluation import HELIX, PROFILE, Flank, figures
from gearcad.metrology.inspection import Inspection
from gearcad.metrology.pitch import single_pitches
from gearcad.metrology.plan import Stretch
from gearcad.metrology.traces import Trace

_TEETH_SHOWN = 4
_DIVISIONS = 2
"""Of a chart, on either side of zero."""
_MARKED_POINTS = 30
_FINEST_DIVISION = 0.5


@dataclass(frozen=True)
class Strip:
    """One trace, upright. x is in divisions, and y from 0 at the top to 1."""

    tooth: int
    curve: list[list[float]]
    mean_line: list[list[float]]
    marked: bool
    values: dict[str, float]


@dataclass(frozen=True)
class Panel:
    names: tuple[str, ...]
    caption: str
    division: float
    marks: dict[str, float]
    """The ends of the evaluation range: their labels, and their y."""
    strips: dict[str, list[Strip]]
    measured: int
    """The most teeth with a trace on one side."""


@dataclass(frozen=True)
class Bars:
    title: str
    figure: str
    division: float
    heights: list[float]
    """In divisions."""
    ticks: list[int]


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10 and so on that is as large."""
    least = max(least, _FINEST_DIVISION)
    decade = 10 ** math.floor(math.log10(least))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= least)


def profile_panels(inspection: Inspection) -> list[Panel]:
    chart, evaluation = inspection.piece.chart, inspection.evaluation
    along = "roll length" if inspection.piece.base_radius else "height"
    caption = f"Over {along}, with the tip at the top"
    return _panels(
        inspection,
        [(evaluation.profiles, evaluation.plan.profile)],
        PROFILE,
        lambda across: f"{caption}; at z = {chart.z(across):.2f}.",
        lambda x: f"⌀ {chart.diameter(x):.2f}",
    )


def helix_panels(inspection: Inspection) -> list[Panel]:
    chart, evaluation = inspection.piece.chart, inspection.evaluation
    return _panels(
        inspection,
        list(zip(evaluation.helices, evaluation.plan.helices, strict=True)),
        HELIX,
        lambda across: f"Along the face; at diameter {chart.diameter(across):.2f}.",
        lambda y: f"z {chart.z(y):.2f}",
    )


def pitch_bars(inspection: Inspection) -> list[Bars]:
    evaluation = inspection.evaluation
    rows: list[tuple[str, str, Floats]] = []
    for side, name in enumerate(inspection.piece.surface.sides):
        if (cumulative := evaluation.positions.cumulative(side)) is not None:
            single, flank = single_pitches(cumulative), f"{name.capitalize()} flank"
            rows.append((f"{flank}, single pitch", f"fp = {np.abs(single).max():.1f}", single))
            rows.append(
                (f"{flank}, cumulative pitch", f"Fp = {np.ptp(cumulative):.1f}", cumulative)
            )
    if (runout := evaluation.readings.runout) is not None:
        rows.append(("Runout, in the space after each tooth", f"Fr = {np.ptp(runout):.1f}", runout))
    teeth = inspection.piece.surface.teeth
    every = max(int(round_step(teeth / 26)), 1)
    ticks = sorted({1, *range(every, teeth + 1, every)})
    bars = []
    for title, figure, values in rows:
        alike = [each for _, other, each in rows if other.split()[0] == figure.split()[0]]
        division = round_step(np.abs(alike).max() / _DIVISIONS)
        bars.append(Bars(title, figure, division, (values / division).round(3).tolist(), ticks))
    return bars


def _panels(
    inspection: Inspection,
    groups: Sequence[tuple[Mapping[Flank, Trace], Stretch]],
    names: tuple[str, ...],
    caption: Callable[[float], str],
    label: Callable[[float], str],
) -> list[Panel]:
    panels, sides = [], inspection.piece.surface.sides
    for traces, stretch in (group for group in groups if group[0]):
        division = round_step(
            max(np.ptp(each.deviations) for each in traces.values()) / 2 / _DIVISIONS
        )
        by_side = [
            {key[1]: each for key, each in traces.items() if key[0] == side} for side in (0, 1)
        ]
        strips = {
            sides[side]: [
                _strip(tooth, own[tooth], stretch, names, (2 * side - 1) / division)
                for tooth in _shown(own)
            ]
            for side, own in enumerate(by_side)
            if own
        }
        marks = {label(end): float(_down(end, stretch)) for end in stretch.inner}
        across = float(np.median([each.across for each in traces.values()]))
        panels.append(
            Panel(names, caption(across), division, marks, strips, max(map(len, by_side)))
        )
    return panels


def _shown(traces: Mapping[int, Trace]) -> list[int]:
    """The teeth with the worst values, and others spread around the gear."""
    teeth = sorted(traces)
    sizes = np.abs([figures(traces[tooth]) for tooth in teeth]).round(2)
    spread = [teeth[step * len(teeth) // _TEETH_SHOWN] for step in range(_TEETH_SHOWN)]
    candidates = [*(teeth[index] for index in sizes.argmax(axis=0)), *spread]
    return sorted(list(dict.fromkeys(candidates))[:_TEETH_SHOWN])


def _strip(
    tooth: int, trace: Trace, stretch: Stretch, names: tuple[str, ...], scale: float
) -> Strip:
    middle = (trace.deviations.max() + trace.deviations.min()) / 2

    def drawn(positions: Floats, deviations: Floats) -> list[list[float]]:
        places = np.stack([(deviations - middle) * scale, _down(positions, stretch)], axis=1)
        return places.round(4).tolist()

    ends = np.array(stretch.inner)
    return Strip(
        tooth + 1,
        drawn(trace.positions, trace.deviations),
        drawn(ends, np.polyval(trace.mean_line, ends)),
        len(trace.positions) <= _MARKED_POINTS,
        dict(zip(names, figures(trace), strict=True)),
    )


def _down(positions: Floats | float, stretch: Stretch) -> Floats:
    low, high = min(stretch.outer[0], stretch.inner[0]), max(stretch.outer[1], stretch.inner[1])
    return (high - np.asarray(positions)) / (high - low)
