"""A simulated cycle in figures, as `gearcad contact --json` gives them."""

from typing import Any

import numpy as np

from gearcad.base.arrays import Floats
from gearcad.contact.cycle import Cycle, Rolling
from gearcad.contact.unloaded import MARKING_COMPOUND


def unloaded_figures(cycle: Cycle) -> dict[str, Any]:
    """Those of the drive flanks and of the pair as a whole, then each pair of flanks in full."""
    assert cycle.coast
    drive, coast = flank_figures(cycle.drive), flank_figures(cycle.coast)
    return {
        "transmission_error_um": drive["transmission_error_um"],
        "transmission_error_urad": drive["transmission_error_urad"],
        "backlash": _rounded(backlash(cycle).min(), 5),
        "free_turn_urad": _microradians(cycle.drive, cycle.free_turn.min()),
        "edge_contact": drive["edge_contact"],
        "drive": drive,
        "coast": coast,
    }


def flank_figures(rolling: Rolling) -> dict[str, Any]:
    flank, path = rolling.engagement.flank, rolling.path
    marked = rolling.pattern.gap < MARKING_COMPOUND
    rows, columns = np.nonzero(marked)
    if not rows.size:
        rows, columns = np.nonzero(rolling.pattern.gap == rolling.pattern.gap.min())
    return {
        "flank": flank.side,
        "mate_flank": rolling.engagement.mate.side,
        "transmission_error_um": _rounded(1e3 * np.ptp(rolling.lead) * rolling.arms.transverse, 3),
        "transmission_error_urad": _microradians(rolling, np.ptp(rolling.lead)),
        "edge_contact": bool(rolling.on_edge.any()),
        "pattern_area": _rounded(marked.mean(), 3),
        "pattern_length": _rounded(marked.any(axis=0).mean(), 3),
        "pattern_height": _rounded(marked.any(axis=1).mean(), 3),
        "pattern_along_face": _rounded(rolling.along[columns].mean() / flank.width, 3),
        "pattern_up_profile": _rounded(rows.mean() / (len(marked) - 1), 3),
        "path": np.round(flank.points(path.along, path.height), 4).tolist(),
    }


def loaded_figures(cycle: Cycle) -> dict[str, Any]:
    assert cycle.load and cycle.springs
    load, arm = cycle.load, cycle.drive.arms.transverse
    carrying = teeth_carrying(cycle)
    peak = cycle.drive.slices[np.unravel_index(load.pressure.argmax(), load.pressure.shape)]
    point = cycle.drive.engagement.flank.points(np.array(peak.along), np.array(peak.height))
    return {
        "max_pressure_mpa": _rounded(load.pressure.max(), 1),
        "max_pressure_at": np.round(point, 4).tolist(),
        "face_load_factor": _rounded(cycle.face_load.max(), 3),
        "loaded_transmission_error_um": _rounded(1e3 * np.ptp(load.lead) * arm, 3),
        "loaded_transmission_error_urad": _microradians(cycle.drive, np.ptp(load.lead)),
        "max_deflection_um": _rounded(1e3 * (cycle.drive.lead - load.lead).max() * arm, 3),
        "teeth_carrying": int(carrying.min()),
        "max_teeth_carrying": int(carrying.max()),
        "max_tooth_force": _rounded(load.force.max(), 2),
        "max_tooth_share": _rounded((load.force.max(axis=1) / load.force.sum(axis=1)).max(), 4),
        "max_line_load": _rounded(load.intensity.max(), 2),
        "max_corner_line_load": _rounded((load.intensity * cycle.springs.on_corner).max(), 2),
    }


def curves(cycle: Cycle) -> dict[str, Floats]:
    """Columns by rising position. An error is how far the wheel is ahead of its unloaded best."""
    assert cycle.coast
    columns = {"position": cycle.positions}
    for name, rolling in (("drive", cycle.drive), ("coast", cycle.coast)):
        columns[f"{name}_error_um"] = _error(rolling, rolling.lead)
    columns["backlash"] = backlash(cycle)
    if cycle.load:
        columns["loaded_error_um"] = _error(cycle.drive, cycle.load.lead)
        columns["max_pressure_mpa"] = cycle.load.pressure.max(axis=(1, 2))
        columns["max_tooth_force"] = cycle.load.force.max(axis=1)
        columns["teeth_carrying"] = teeth_carrying(cycle)
    order = np.argsort(cycle.positions)
    return {name: column[order] for name, column in columns.items()}


def backlash(cycle: Cycle) -> Floats:
    """Along the normal, at each position."""
    assert cycle.coast
    return cycle.free_turn * (cycle.drive.arms.normal + cycle.coast.arms.normal) / 2


def teeth_carrying(cycle: Cycle) -> Floats:
    assert cycle.load
    return (cycle.load.force > 0).sum(axis=1, dtype=np.float64)


def _error(rolling: Rolling, lead: Floats) -> Floats:
    return 1e3 * (lead - rolling.lead.max()) * rolling.arms.transverse


def _microradians(rolling: Rolling, angle: float) -> float | None:
    return None if rolling.engagement.wheel.surface.is_rack else _rounded(1e6 * angle, 2)


def _rounded(value: Any, digits: int) -> float:
    return round(float(value), digits) + 0.0
