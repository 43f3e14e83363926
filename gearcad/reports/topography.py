"""The report's sections on a bevel gear: topography, probe, uncertainty and corrections."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gearcad.base.arrays import Floats, Points, vectors
from gearcad.reports.gear_charts import round_step
from gearcad.reports.inspection import Section

ERRORS = {
    "pressure_angle_error": ("Pressure angle error, °", 4),
    "spiral_angle_error": ("Spiral angle error, °", 4),
    "profile_crowning_um": ("Profile crowning, µm", 1),
    "lengthwise_crowning_um": ("Lengthwise crowning, µm", 1),
    "twist_um": ("Twist, µm", 1),
    "min_um": ("Least deviation, µm", 1),
    "max_um": ("Greatest deviation, µm", 1),
}
"""The label and the decimals of each of a flank's figures."""

_WIDTH, _DEPTH, _SLANT, _RISE = 560.0, 168.0, 150.0, 30.0
"""The drawing of the grid, and the height of the largest deviation, in its own units."""
_FINEST_SCALE_UM = 2.0
_MOST_LABELS = 99


@dataclass(frozen=True)
class Net:
    """One flank, drawn obliquely: the nominal grid, and the measured one above and below it."""

    side: str
    nominal: str
    """SVG path data."""
    measured: str
    extra: str
    missing: str
    labels: list[tuple[float, float, float]]
    reference: tuple[float, float]


def survey_sections(result: Mapping[str, Any]) -> list[Section]:
    """Those that the result supports."""
    sections = []
    if topography := result.get("topography"):
        flanks = {side: flank for side, flank in topography["flanks"].items() if flank}
        grids = {side: flank["deviation_um"] for side, flank in flanks.items()}
        largest = max(max(flank["max_um"], -flank["min_um"]) for flank in flanks.values())
        scale = max(largest, _FINEST_SCALE_UM)
        bar = round_step(scale / 2.5)
        data = {"nets": _nets(grids, scale), "bar": bar, "rise": _RISE * bar / scale}
        sections.append(
            Section("Topography", "topography.html", {**data, **topography, "errors": ERRORS})
        )
    if facts := survey_facts(result):
        sections.append(Section("Probe and uncertainty", "facts.html", {"facts": facts}))
    if correction := result.get("correction"):
        sections.append(Section("Suggested changes of settings", "correction.html", correction))
    return sections


def survey_facts(result: Mapping[str, Any]) -> dict[str, str]:
    """The probe's correction and the uncertainty, as the report and the terminal print them."""
    facts = {}
    if probe := result.get("probe"):
        share = "the flank is taken as flat under the ball"
        if probe["correction"] == "exact":
            share = f"the flank's curvature and slope make {probe['curvature_share_um']:.2f} µm"
        facts["Probe"] = (
            f"1-D, ball of radius {probe['radius']:g} mm, up to {probe['largest_angle']:.2f}° off "
            "the normal"
        )
        facts["Probe correction"] = f"up to {probe['largest_correction_um']:.2f} µm; {share}"
        facts["Sensitivity"] = (
            f"{probe['um_per_mm_of_radius']:.2f} µm per mm of ball radius, "
            f"{probe['um_per_degree']:.2f} µm per degree of probe angle"
        )
    if terms := result.get("uncertainty_um"):
        facts["Uncertainty"] = (
            "{combined:.3f} µm combined, {expanded:.2f} µm at k = 2: probe {probe:g}, machine "
            "{machine:g}, temperature {temperature:g}, correction {correction:g}"
        ).format_map(terms)
    elif probe:
        facts["Uncertainty"] = "not stated: give its four terms with --uncertainty"
    return facts


def _nets(grids: Mapping[str, list[list[float | None]]], scale: float) -> list[Net]:
    return [_net(side, np.array(grid, dtype=float), scale) for side, grid in grids.items()]


def _net(side: str, microns: Floats, scale: float) -> Net:
    up, along = np.meshgrid(*(np.linspace(0, 1, n) for n in microns.shape), indexing="ij")
    flat = vectors(_WIDTH * along + _SLANT * up, _DEPTH * (1 - up))
    lifted = flat - vectors(0.0, _RISE * microns / scale)
    stems = np.stack([flat, lifted], axis=-2)
    labeled = np.isfinite(microns) & (microns.size <= _MOST_LABELS)
    x, y = flat[len(flat) // 2, flat.shape[1] // 2].tolist()
    return Net(
        side,
        _path([*flat, *flat.swapaxes(0, 1)]),
        _path([*lifted, *lifted.swapaxes(0, 1)]),
        _path(list(stems[microns > 0])),
        _path(list(stems[microns < 0])),
        [(x, y, value) for (x, y), value in zip(lifted[labeled], microns[labeled], strict=True)],
        (x, y),
    )


def _path(lines: list[Points]) -> str:
    """A point that is NaN breaks its line."""
    steps = []
    for line in lines:
        known = np.isfinite(line[:, 1])
        pens = np.where(np.concatenate([[False], known[:-1]]), "L", "M")
        steps += [
            f"{pen}{x:.1f} {y:.1f}" for pen, (x, y) in zip(pens[known], line[known], strict=True)
        ]
    return "".join(steps)
