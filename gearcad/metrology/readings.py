"""The readings of a 1-D probe on the grid: their file, and the deviations that they stand for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from gearcad.base.arrays import Floats, Ints, dot
from gearcad.base.errors import DesignError, suggestion
from gearcad.base.tables import Row, Table, open_table
from gearcad.metrology import rotary_table
from gearcad.metrology.topography import FlankGrid, differences

_MAX_BYTES = 50_000_000
_HEADER_WITHIN = 30
_READINGS = {"reading": 1.0, "reading_mm": 1.0, "reading_um": 1e-3}
"""The names of the column, with the millimeters in its unit."""


@dataclass(frozen=True, eq=False)
class Readings:
    values: Floats
    """(teeth, sides, rows, columns) in mm, positive toward the probe; NaN where there is none."""
    order: Ints
    """(n, 4): the index of each, as the file lists them."""
    touch_angles: Floats
    """(teeth, sides): the table's angle, in radians, when the reference point was read, or NaN."""


def holds_readings(path: Path) -> bool:
    """Whether a file is a table with a column of readings. Any fault is left for its reader."""
    try:
        return _header(open_table(path, _MAX_BYTES).rows()) is not None
    except DesignError:
        return False


def read_readings(path: Path, grid: FlankGrid, limit: float) -> Readings:
    """A reading past `limit`, in mm, is taken for a mistake. An empty cell is a point left out."""
    table = open_table(path, _MAX_BYTES)
    rows = table.rows()
    names = _header(rows) or []
    if missing := [name for name in ("flank", "row", "column") if name not in names]:
        raise DesignError(
            f"{path}: has no column named {missing[0]}. Readings need flank, row, column and "
            "reading_um; add the last to the nominal CSV."
        )
    column = next(name for name in names if name in _READINGS)
    values = np.full((grid.surface.teeth, *grid.arms.shape), np.nan)
    touch_angles, order = np.full(values.shape[:2], np.nan), []
    for row in rows:
        cells = dict(zip(names, row.cells, strict=False))
        if not cells.get(column):
            continue
        try:
            index = _index(table, cells, grid)
            if np.isfinite(values[index]):
                raise DesignError("this point has been read before. Keep one reading of it.")
            values[index] = _reading(table, cells, column, limit)
            if index[2:] == grid.middle and cells.get("touch_angle"):
                touch_angles[index[:2]] = np.radians(_number(table, cells, "touch_angle"))
        except DesignError as error:
            raise DesignError(f"{path}: line {row.line}: {error}") from None
        order.append(index)
    if not order:
        raise DesignError(f"{path}: has no readings: its column {column} is empty.")
    _check_references(path, values, grid)
    return Readings(values, np.array(order), touch_angles)


def deviations_from(readings: Floats, grid: FlankGrid, radius: float, curved: bool) -> Floats:
    """The normal deviations at the grid's points, in the shape of the readings.

    The probe's line passes through the nominal point, so a slanted ball touches beside it. With
    `curved`, the flank's curvature and the deviations' own slope over that step are allowed for.
    """
    angles = rotary_table.probe_angles(grid.normals, grid.reference_normals)
    deviations = rotary_table.flat_errors(readings, angles, radius)
    if not curved:
        return deviations
    directions = rotary_table.probe_directions(grid.normals, grid.reference_normals)
    for side, name in enumerate(grid.surface.sides):
        teeth = np.flatnonzero(np.isfinite(readings[:, side]).any(axis=(1, 2)))
        if not teeth.size:
            continue
        flat, reach = deviations[teeth, side], radius + np.nan_to_num(readings[teeth, side])
        centers = grid.points[side] + reach[..., None] * directions[side]
        start = np.broadcast_to(grid.points[side], centers.shape)
        feet, distances = rotary_table.under_ball(grid.surface, name, centers, start)
        touched = np.where(np.isnan(distances + flat), flat, distances - radius)
        slopes = grid.slopes(side, differences(touched, 1), differences(touched, 2))
        deviations[teeth, side] = touched - dot(slopes, feet - grid.points[side])
    return deviations


def table_turns(readings: Readings, grid: FlankGrid) -> Floats:
    """(teeth, sides) radians by which the touch angles put a tooth's flanks off their places.

    They are NaN for a tooth that lacks an angle.
    """
    nominal = rotary_table.table_angles(grid.reference_normals).ravel()
    apart, pitch = np.diff(nominal - readings.touch_angles, axis=1), grid.surface.pitch_angle
    return ((apart + pitch / 2) % pitch - pitch / 2) * [-0.5, 0.5]


def _header(rows: Iterator[Row]) -> list[str] | None:
    for row in islice(rows, _HEADER_WITHIN):
        spelled = (re.sub("[µμ]", "u", cell.lower()) for cell in row.cells)
        names = [re.sub(r"[^a-z0-9]+", "_", cell).strip("_") for cell in spelled]
        if _READINGS.keys() & set(names) and {"flank", "row", "column"} & set(names):
            return names
    return None


def _number(table: Table, cells: dict[str, str], name: str) -> float:
    value = table.number(cells.get(name, ""))
    if value is None:
        raise DesignError(f"{name} = {cells.get(name, '')[:40]!r} is not a number.")
    return value


def _reading(table: Table, cells: dict[str, str], column: str, limit: float) -> float:
    value = _number(table, cells, column) * _READINGS[column]
    if abs(value) > limit:
        advice = "Is the probe zeroed?" if column == "reading_um" else "For µm, name it reading_um."
        raise DesignError(
            f"{column} = {cells[column]} is {value:.4g} mm, and more than {limit:.2f} mm is not "
            f"taken for a reading on this flank. {advice}"
        )
    return value


def _index(table: Table, cells: dict[str, str], grid: FlankGrid) -> tuple[int, ...]:
    flank, sides = cells.get("flank", "").lower(), grid.surface.sides
    if flank not in sides:
        raise DesignError(f"flank = {flank[:40]!r} is not known. {suggestion(flank, sides)}")
    numbers = []
    for name, count in zip(
        ("tooth", "row", "column"), (grid.surface.teeth, *grid.shape), strict=True
    ):
        number = _number(table, {"tooth": "1", **cells}, name)
        if not number.is_integer() or not 1 <= number <= count:
            advice = "Is it the right part?" if name == "tooth" else "Give another with --grid."
            place = "this part" if name == "tooth" else "the grid"
            raise DesignError(f"{name} = {number:g} is not on {place}: 1 to {count}. {advice}")
        numbers.append(int(number) - 1)
    return numbers[0], sides.index(flank), numbers[1], numbers[2]


def _check_references(path: Path, values: Floats, grid: FlankGrid) -> None:
    read = np.isfinite(values)
    for tooth, side in np.argwhere(read.any(axis=(2, 3)) & ~read[:, :, *grid.middle]):
        raise DesignError(
            f"{path}: tooth {tooth + 1}'s {grid.surface.sides[side]} flank has no reading at its "
            f"reference point, row {grid.middle[0] + 1}, column {grid.middle[1] + 1}, from which "
            "the others count. Add it, or give the grid that was measured with --grid."
        )
