"""The ISO 1328-1 quantities of a measured part, or their likes for other tooth forms."""

from dataclasses import dataclass, replace

import numpy as np

from gearcad.base.arrays import Floats, axial, cross, polar_angle, polar_radius
from gearcad.metrology.deviations import CHUNK, Deviations
from gearcad.metrology.gauges import Readings, readings_of
from gearcad.metrology.pitch import (
    Positions,
    positions_of,
    single_pitches,
)
from gearcad.metrology.plan import Plan, Stretch
from gearcad.metrology.traces import Trace, trace_among
from gearcad.metrology.workpiece import Workpiece

PROFILE, HELIX, PITCH = ("Fa", "ffa", "fHa"), ("Fb", "ffb", "fHb"), ("fp", "Fp")
QUANTITIES = (*PROFILE, *HELIX, *PITCH)

_SPUR_LEAN = 0.005
"""Teeth that lean less than this, in mm per mm of face, count as straight."""

Flank = tuple[int, int]
"""A side and a tooth, both from 0."""


@dataclass(frozen=True, eq=False)
class Evaluation:
    plan: Plan
    flanks: dict[Flank, Floats]
    """(n, 3) rows of the chart's x and y, and the deviation along the normal in µm."""
    profiles: dict[Flank, Trace]
    helices: tuple[dict[Flank, Trace], ...]
    """As many as the plan has. A slope is positive for a helix angle that is too large."""
    positions: Positions
    readings: Readings

    def worst(self, side: int) -> dict[str, float | None]:
        """A side's values in µm: for each, those of the tooth that has it largest."""
        values: dict[str, float | None] = {}
        for names, groups in ((PROFILE, [self.profiles]), (HELIX, self.helices)):
            traces = [each for group in groups for key, each in group.items() if key[0] == side]
            for index, name in enumerate(names):
                values[name] = max((figures(each)[index] for each in traces), key=abs, default=None)
        cumulative = self.positions.cumulative(side)
        if cumulative is None:
            return values | dict.fromkeys((*PITCH, "fu"))
        single = single_pitches(cumulative)
        return values | {
            "fp": float(np.abs(single).max()),
            "Fp": float(np.ptp(cumulative)),
            "fu": float(np.abs(single_pitches(single)).max()),
        }


def figures(trace: Trace) -> tuple[float, float, float]:
    """In the order of PROFILE and HELIX."""
    return trace.total, trace.form, trace.slope


def evaluate(piece: Workpiece, found: Deviations, plan: Plan) -> Evaluation:
    """About the Z axis of the frame that the deviations are in."""
    chart, flanks = piece.chart, _by_flank(piece, found)
    turns = {key: rows[:, [0, 1, 4]] for key, rows in flanks.items()}
    positions = positions_of(piece, turns, plan.pitch_place)

    def traces(stretch: Stretch, along: int, breadth: float) -> dict[Flank, Trace]:
        lines = {
            key: trace_among(rows[:, along], rows[:, 1 - along], rows[:, 3], stretch, breadth)
            for key, rows in flanks.items()
        }
        return {key: trace for key, trace in lines.items() if trace}

    helices = []
    for stretch in plan.helices:
        signs = _hand(piece, stretch) * np.sign(positions.levers)
        lines = traces(stretch, 1, chart.height).items()
        helices.append(
            {key: replace(each, slope=float(signs[key[0]]) * each.slope) for key, each in lines}
        )
    return Evaluation(
        plan,
        {key: rows[:, :3] for key, rows in flanks.items()},
        traces(plan.profile, 0, chart.width),
        tuple(helices),
        positions,
        readings_of(
            piece, positions, lambda x: positions_of(piece, turns, (x, plan.profile.across))
        ),
    )


def _by_flank(piece: Workpiece, found: Deviations) -> dict[Flank, Floats]:
    """Each flank's rows: x, y, the deviation along the normal, that for traces, and the turn.

    The standard takes an involute's deviations in the transverse plane.
    """
    teeth, chosen = piece.surface.teeth, np.flatnonzero(found.on_flank)
    keys = found.place[chosen] * teeth + found.tooth[chosen]
    order = np.argsort(keys, kind="stable")
    chosen, rows = chosen[order], np.empty((len(chosen), 5))
    for start in range(0, len(chosen), CHUNK):
        some, block = found[chosen[start : start + CHUNK]], rows[start : start + CHUNK]
        block[:, :2] = piece.chart.place(axial(some.contact))
        block[:, 2] = 1000 * some.deviation
        block[:, 3] = block[:, 2] / (polar_radius(some.normal) if piece.base_radius else 1)
        lever = cross(some.contact, some.normal)
        block[:, 4] = some.deviation / np.copysign(np.maximum(np.abs(lever), 1e-9), lever)
    keys, starts = np.unique(keys[order], return_index=True)
    groups = zip(keys.tolist(), np.split(rows, starts[1:]), strict=True)
    return {divmod(key, teeth): group for key, group in groups}


def _hand(piece: Workpiece, stretch: Stretch) -> int:
    """-1 where the teeth wind like a left hand, else 1."""
    chart = piece.chart
    helix = min(piece.helices, key=lambda each: abs(each.middle - sum(stretch.inner) / 2))
    y = helix.middle + np.array([-0.01, 0.01]) * np.ptp(helix.span)
    points, _ = piece.flanks_at(sum(chart.profile_extent) / 2, y)
    lean = np.diff(np.unwrap(polar_angle(points))).mean() * polar_radius(points).mean() / np.ptp(y)
    return -1 if lean < -_SPUR_LEAN else 1
