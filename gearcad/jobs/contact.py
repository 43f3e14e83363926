"""A pair or a coupling through one mesh cycle."""

from pathlib import Path
from typing import Any

import numpy as np

from gearcad.base.files import staged
from gearcad.base.options import counted
from gearcad.contact import summary
from gearcad.contact.cycle import SLICES_PER_PITCH, Cycle, run, usual_positions, usual_slices
from gearcad.contact.engagement import engage
from gearcad.contact.loaded import Elasticity
from gearcad.gears.design import Design
from gearcad.jobs import meshed

MAX_POSITIONS, MAX_SLICES = 256, 401
_NO_JAM = 1e-4
_COARSE_CHART = 1e-4
_ELASTIC_STRAIN = 0.035
"""Of the contact modulus: about 4,000 MPa on steel."""
_LEAST_DEFLECTION_UM = 0.02


def simulate(
    design: Design,
    out: Path | str = "out",
    *,
    torque: float | None = None,
    flank: str | None = None,
    stiffness: float | None = None,
    youngs_modulus: float = meshed.STEEL_MODULUS,
    poisson_ratio: float = meshed.STEEL_POISSON,
    positions: int | None = None,
    slices: int | None = None,
    pictures: bool = True,
) -> dict[str, Any]:
    """Turn the parts, as they sit under their errors, through one pitch.

    `torque` is the pinion's, in N·m, on its `flank` (right or concave, unless named). `stiffness`
    is that of one pair of teeth, in N/(mm·µm). Writes the curves as CSV, and three pictures.
    """
    pinion, wheel = meshed.seated(design)
    sides = meshed.sides(pinion, flank)
    elasticity = meshed.elasticity_of(stiffness, youngs_modulus, poisson_ratio)
    with meshed.in_mesh(design):
        drive = engage(pinion, wheel, sides[0])
        coast = engage(pinion, wheel, sides[1], drive)
        slices = usual_slices(drive) if slices is None else slices
        slices = counted("slices", slices, 5, MAX_SLICES)
        positions = usual_positions(drive) if positions is None else positions
        positions = counted("positions", positions, 4, MAX_POSITIONS)
        meshed.check_size(drive, positions, slices)
        if torque is not None:
            torque = meshed.checked_torque("torque", torque)
            meshed.check_deflection("torque", torque, drive, elasticity)
        cycle = run(drive, coast, positions, slices, torque and 1000 * torque, elasticity)

    displacement = meshed.displacement_of(design)
    result = summary.unloaded_figures(cycle)
    if torque:
        result |= {"torque": torque, "stiffness": elasticity.stiffness / 1000}
        result |= summary.loaded_figures(cycle)
    result["errors"] = {"offset": list(displacement.offset), "tilt": list(displacement.tilt)}
    result["warnings"] = [*design.warnings, *_warnings(cycle, result)]
    if torque:
        result["warnings"] += _load_warnings(result, elasticity)
    with staged(out) as staging:
        _write_curves(cycle, staging.path(f"{design.stem}.contact.csv"))
        if pictures:
            from gearcad.reports.contact import FIGURES
            from gearcad.reports.drawing import save, style

            with style():
                for name, figure in FIGURES.items():
                    save(figure(design, cycle), staging.path(f"{design.stem}.contact-{name}.png"))
    return {**result, "files": [str(file) for file in staging.files]}


def _warnings(cycle: Cycle, result: dict[str, Any]) -> list[str]:
    sentences, drive = [], cycle.drive.engagement
    if result["backlash"] < -_NO_JAM:
        sentences.append(
            f"The teeth jam: as they sit, they lack {-result['backlash']:.4f} mm of backlash. Each "
            "flank is simulated as if the other were free. Thin the teeth with thickness_allowance."
        )
    if edges := [result[key]["flank"] for key in ("drive", "coast") if result[key]["edge_contact"]]:
        sentences.append(
            f"There is edge contact on the {drive.pinion.name}'s {' and '.join(edges)} "
            f"flank{'s' * (len(edges) > 1)}: the teeth first touch at an end of the face. More "
            "crowning moves the contact inward."
        )
    assert cycle.coast
    engagements = drive, cycle.coast.engagement
    deviation = max(chart.deviation for each in engagements for chart in (each.flank, each.mate))
    if deviation > _COARSE_CHART:
        sentences.append(
            f"These flanks are followed only to within {1000 * deviation:.2f} µm, so smaller "
            "errors and gaps mean nothing."
        )
    if len(cycle.drive.along) < (needed := round(SLICES_PER_PITCH / 2 * drive.overlap)):
        sentences.append(
            f"slices = {len(cycle.drive.along)} is too few for teeth that wind {drive.overlap:.1f} "
            f"pitches, and the results are rough. They need {needed} or more."
        )
    return sentences


def _load_warnings(result: dict[str, Any], elasticity: Elasticity) -> list[str]:
    if result["max_pressure_mpa"] > _ELASTIC_STRAIN * elasticity.contact_modulus:
        return [
            f"A pressure of {result['max_pressure_mpa']:.0f} MPa would crush the flanks, so the "
            "elastic figures show only that the teeth are overloaded."
        ]
    if result["max_deflection_um"] < _LEAST_DEFLECTION_UM:
        return [
            f"torque = {result['torque']:g} N·m bends the teeth by less than "
            f"{_LEAST_DEFLECTION_UM} µm, too little to say how they share it."
        ]
    return []


def _write_curves(cycle: Cycle, path: Path) -> None:
    columns = summary.curves(cycle)
    table = np.round(np.column_stack(list(columns.values())), 6) + 0.0
    np.savetxt(path, table, fmt="%.10g", delimiter=",", header=",".join(columns), comments="")
