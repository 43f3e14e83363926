"""Any file of measured points: its format is told from its content."""

import math
from pathlib import Path

import numpy as np

from gearcad.base.arrays import Floats
from gearcad.base.errors import DesignError
from gearcad.base.tables import read_head
from gearcad.base.text import encoding_of
from gearcad.metrology.formats import dmis, qif, scan, table
from gearcad.metrology.formats.measured import MAX_BYTES, UNITS, Measured, check_count, unit_named

_LARGEST = 1e9
"""No coordinate, in any unit; scanners write such figures for a point that they missed."""


def read_points(path: Path, unit: str | None = None, probe_radius: float | None = None) -> Measured:
    """Points and ball radii in mm, with the unit that they were read in.

    `unit` and `probe_radius`, in mm, override what the file says.
    """
    if unit is not None and not unit_named(unit):
        raise DesignError(f"unit = {unit!r} is not known. Use one of: {', '.join(UNITS)}.")
    check_probe_radius(probe_radius)
    read = _read(path)
    if not len(read.points):
        raise DesignError(f"{path}: holds no points. Did the export fail?")
    check_count(path, len(read.points))
    warnings = list(read.warnings)
    chosen = unit_named(unit or read.unit or "mm") or "mm"
    if read.unit not in (None, chosen):
        warnings.append(f"The file states its unit as {read.unit}, and was read in {chosen}.")
    points = np.clip(read.points, -_LARGEST, _LARGEST)
    points *= UNITS[chosen]
    stated = None if read.probe is None else read.probe * UNITS[chosen]
    return Measured(
        points, chosen, _probes(path, stated, probe_radius, len(points), warnings), warnings
    )


def check_probe_radius(radius: float | None) -> None:
    if radius is not None and not (math.isfinite(radius) and radius >= 0):
        raise DesignError(f"probe_radius = {radius:g} is no radius. Give the ball's, in mm.")


def _read(path: Path) -> Measured:
    head = read_head(path, MAX_BYTES)
    text = head.decode(encoding_of(head), errors="replace").lstrip()
    if head.startswith(b"ply"):
        return scan.read_ply(path, head)
    is_text_stl = text.startswith("solid") and "facet" in text
    if path.suffix.lower() == ".stl" or is_text_stl or scan.is_binary_stl(path, head):
        return scan.read_stl(path, head)
    if text.startswith("<?xml") or (text.startswith("<") and "QIFDocument" in text):
        return qif.read_qif(path)
    if text.startswith("ISO-10303"):
        raise DesignError(
            f"{path}: is a STEP model. Give measured points, or a scan as STL or PLY."
        )
    return dmis.read_dmis(path) if dmis.is_dmis(text) else table.read_table(path)


def _probes(
    path: Path, stated: Floats | None, given: float | None, count: int, warnings: list[str]
) -> Floats:
    if stated is not None and given is None:
        if not (stated >= 0).all():
            raise DesignError(
                f"{path}: holds ball centers, but not the ball's size. Give --probe-radius."
            )
        return stated
    if stated is not None and given is not None:
        if np.isnan(stated).any() and given:
            return np.where(np.isnan(stated), given, stated)
        if not np.allclose(stated, given, atol=1e-4):
            theirs = f"a ball of radius {stated.max():g}" if stated.max() > 0 else "otherwise"
            warnings.append(f"probe_radius = {given:g} was used, though the file says {theirs}.")
    return np.broadcast_to(np.float64(given or 0.0), count)
