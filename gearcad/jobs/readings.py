"""`compare` for the readings of a 1-D probe."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gearcad.base.arrays import Floats, turned
from gearcad.base.errors import DesignError, suggestion
from gearcad.jobs.topography import Survey
from gearcad.metrology.evaluation import QUANTITIES
from gearcad.metrology.formats.reading import check_probe_radius
from gearcad.metrology.readings import Readings, deviations_from, read_readings, table_turns
from gearcad.metrology.rotary_table import probe_angles
from gearcad.metrology.topography import FlankGrid, Topography
from gearcad.metrology.verdict import Limits, verdict_on

_ZEROS = ("reading", "table")
_CORRECTIONS = ("exact", "flat")
_ZEROS_DIFFER_UM = 0.5
_COLUMNS = "x,y,z,tooth,flank,deviation_um,row,column,reading_um,probe_angle,correction_um"


@dataclass(frozen=True, eq=False)
class Probing:
    readings: Readings
    topography: Topography
    corrections: Floats
    """What the probe's slant took off each reading, in mm."""
    result: dict[str, Any]

    def write_deviations(self, path: Path) -> None:
        """The nominal points that were read, in the file's order."""
        grid, index = self.topography.grid, tuple(self.readings.order.T)
        points = turned(grid.points[index[1:]], index[0] * grid.surface.pitch_angle)
        angles = np.degrees(probe_angles(grid.normals, grid.reference_normals))[index[1:]]
        microns = (1000 * each[index] for each in (self.topography.zeroed, self.readings.values))
        numbers = np.column_stack([points, *microns, angles, 1000 * self.corrections[index]])
        with path.open("w", encoding="ascii", newline="") as file:
            file.write(_COLUMNS + "\n")
            file.writelines(
                f"{x:z.7f},{y:z.7f},{z:z.7f},{tooth + 1},{grid.surface.sides[side]},{value:z.4f},"
                f"{row + 1},{column + 1},{reading:z.4f},{angle:z.4f},{correction:z.4f}\n"
                for (tooth, side, row, column), (x, y, z, value, reading, angle, correction) in zip(
                    self.readings.order.tolist(), numbers.tolist(), strict=True
                )
            )


def probing_of(
    survey: Survey,
    path: Path,
    radius: float | None,
    zero: str | None,
    correction: str | None,
    limits: Limits,
    farthest: float,
) -> Probing:
    """A reading of more than `farthest`, in mm, is refused."""
    check_probe_radius(radius)
    if radius is None:
        raise DesignError(
            "probe_radius is missing: the readings of a 1-D probe are corrected for its ball. "
            "Give --probe-radius."
        )
    zero, correction = zero or _ZEROS[0], correction or _CORRECTIONS[0]
    for key, word, known in (
        ("zero", zero, _ZEROS),
        ("probe_correction", correction, _CORRECTIONS),
    ):
        if word not in known:
            raise DesignError(f"{key} = {word!r} is not known. {suggestion(word, known)}")
    grid = survey.grid
    readings = read_readings(path, grid, farthest)
    # A probe's own zero comes off its readings; the table's is a turn of the flank.
    offsets = grid.at_reference(readings.values)
    counted = readings.values - (offsets if zero == "reading" else 0.0)
    flat = deviations_from(counted, grid, radius, curved=False)
    corrected = deviations_from(counted, grid, radius, curved=correction == "exact")
    topography = _topography(grid, readings, corrected + (readings.values - counted), zero)

    microns = 1000 * topography.zeroed[tuple(readings.order.T)]
    findings, warnings = survey.findings(topography)
    result = {
        "verdict": verdict_on(None, {}, float(microns[np.abs(microns).argmax()]), limits),
        "points": {"total": len(microns), "flank": len(microns)},
        "deviation_um": {
            "min": float(microns.min()),
            "max": float(microns.max()),
            "rms": float(np.sqrt(np.mean(microns**2))),
            "mean": float(microns.mean()),
        },
        "iso1328": {**{side: dict.fromkeys(QUANTITIES) for side in grid.surface.sides}, "Fr": None},
        "probe": _probe(grid, radius, correction, counted - corrected, flat - corrected),
        **findings,
        "warnings": [*_about_zero(topography), *warnings],
    }
    return Probing(readings, topography, counted - corrected, result)


def _topography(grid: FlankGrid, readings: Readings, deviations: Floats, zero: str) -> Topography:
    """References that all read nothing were zeroed one by one, and say nothing of the thickness,
    unless the table's angles were noted.
    """
    turns = table_turns(readings, grid)
    if np.isnan(turns).all() and np.nan_to_num(grid.at_reference(readings.values)).any():
        turns = np.zeros_like(turns)
    return Topography(grid, deviations, zero == "table", turns)


def _probe(
    grid: FlankGrid, radius: float, method: str, corrections: Floats, curvature: Floats
) -> dict[str, Any]:
    read = np.isfinite(corrections).any(axis=0)
    angle = float(probe_angles(grid.normals, grid.reference_normals)[read].max())
    by_angle = radius * np.sin(angle) / np.cos(angle) ** 2
    return {
        "radius": radius,
        "correction": method,
        "largest_angle": float(np.degrees(angle)),
        "largest_correction_um": 1000 * float(np.nanmax(np.abs(corrections))),
        "curvature_share_um": 1000 * float(np.nanmax(np.abs(curvature))),
        "um_per_mm_of_radius": 1000 * float(1 / np.cos(angle) - 1),
        "um_per_degree": 1000 * float(np.radians(by_angle)),
    }


def _about_zero(topography: Topography) -> list[str]:
    grid, measured = topography.grid, topography.measured
    apart = 1000 * np.nanmax(np.abs(grid.turned_to_zero(measured) - topography.zeroed))
    if apart < _ZEROS_DIFFER_UM:
        return []
    largest = 1000 * np.nanmax(np.abs(grid.at_reference(measured)))
    return [
        f"A reference point reads {largest:.1f} µm, which was subtracted from its flank. If that "
        f"comes of the table's zero or the tooth thickness, use --zero table: the topography "
        f"changes by up to {apart:.1f} µm. If it is the probe's zero, take it out of the readings: "
        "the thickness error and the suggested changes take them as true."
    ]
