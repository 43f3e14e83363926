"""Tables of points: CSV in any dialect, PC-DMIS XYZ, and xlsx."""

from array import array
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from gearcad.base.arrays import Points
from gearcad.base.errors import DesignError
from gearcad.base.limits import MAX_POINTS
from gearcad.base.tables import Row, Table, open_table
from gearcad.metrology.formats.columns import Layout, layout_of
from gearcad.metrology.formats.measured import MAX_BYTES, Measured, check_count

_HEAD_ROWS = 400


def read_table(path: Path) -> Measured:
    table = open_table(path, MAX_BYTES)
    if table.encoding and path.stat().st_size > MAX_POINTS:
        _check_lines(path)
    head = list(islice(table.rows(), _HEAD_ROWS))
    if not head:
        raise DesignError(f"{path}: holds no points. Did the export fail?")
    try:
        layout = layout_of(table, head)
    except DesignError as error:
        raise DesignError(f"{path}: {error}") from None
    warnings = [layout.remark] if layout.remark else []
    points = _plain_points(table, layout) if len(head) == _HEAD_ROWS else None
    if points is None:
        points, skipped = _checked_points(table, layout)
        if skipped:
            warnings.append(
                f"{len(skipped):,} of the rows below the header hold no point and were skipped; "
                f"the first is line {skipped[0]}."
            )
    return Measured(points, layout.unit, warnings=warnings)


def _check_lines(path: Path) -> None:
    feeds = returns = 0
    with path.open("rb") as file:
        while block := file.read(1 << 24):
            feeds += block.count(b"\n")
            returns += 0 if feeds else block.count(b"\r")
            check_count(path, max(feeds, returns) - _HEAD_ROWS, "lines")


def _plain_points(table: Table, layout: Layout) -> Points | None:
    """The quick way, for a long table with nothing odd in it; None if there is anything."""
    if not table.encoding:
        return None
    spaced, comma = table.delimiter == " ", table.decimal == ","

    def lines(text: Iterator[str]) -> Iterator[str]:
        for line in islice(text, layout.first_line - 1, None):
            cells = (
                len(line.split()) if spaced else line.rstrip(",;\t|\n").count(table.delimiter) + 1
            )
            if cells > layout.width or '"' in line or (comma and "." in line):
                raise ValueError(line)
            yield line.replace(",", ".") if comma else line

    try:
        with table.open() as file:
            delimiter = None if spaced else table.delimiter
            points = np.loadtxt(
                lines(file), delimiter=delimiter, usecols=layout.columns, comments=None, ndmin=2
            )
    except ValueError:
        return None
    return points if np.isfinite(points).all() else None


def _checked_points(table: Table, layout: Layout) -> tuple[Points, list[int]]:
    """The points, and the lines of the rows that hold none, such as a footer."""
    values, skipped = array("d"), []
    for row in table.rows():
        if row.line < layout.first_line:
            continue
        try:
            point = _point(table, layout, row)
        except DesignError as error:
            raise DesignError(f"{table.path}: line {row.line}: {error}") from None
        values.extend(point)
        if not point:
            skipped.append(row.line)
    return np.array(values).reshape(-1, 3), skipped


def _point(table: Table, layout: Layout, row: Row) -> list[float]:
    cells = [row.cells[column] if column < len(row.cells) else "" for column in layout.columns]
    numbers = [table.number(cell) for cell in cells]
    point = [number for number in numbers if number is not None]
    if not point:
        return point
    if len(row.cells) > layout.width:
        raise DesignError(
            f"has {len(row.cells)} cells, where {layout.width} are expected. Is the separator also "
            "a decimal or thousands mark? Export with semicolons or tabs."
        )
    for axis, cell, number in zip("xyz", cells, numbers, strict=True):
        if number is None:
            fault = f"= {cell[:40]!r} is not a number" if cell else "is missing"
            raise DesignError(f"{axis} {fault}. Mend the line, or take it out.")
    return point
