"""Which columns of a table hold the measured x, y and z, and in which unit."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

import numpy as np

from gearcad.base.errors import DesignError
from gearcad.base.tables import Row, Table
from gearcad.metrology.formats.measured import unit_named

_AXES = "xyz"
_MEASURED = {"actual", "act", "measured", "meas", "msr", "ist", "istwert"}
_NOMINAL = {"nominal", "nom", "soll", "sollwert", "theo", "theoretical", "target", "design"}
_NEUTRAL = {"coord", "coordinate", "koordinate", "pos", "position", "point", "points", "axis"}
_HUMP = "(?<=[a-z])(?=[A-Z])|(?<=[XYZ])(?=[A-Z][a-z])"
_NAME_THEM = "Add a header line that names the columns x, y and z."


@dataclass(frozen=True)
class Layout:
    columns: tuple[int, ...]
    first_line: int
    """Where the points may start."""
    width: int
    """The most cells that a row may have."""
    unit: str | None = None
    remark: str = ""


def layout_of(table: Table, rows: list[Row]) -> Layout:
    """From a table's first rows. Errors name the line, and leave the file to the caller."""
    numbers = [[_number(table, cell) for cell in row.cells] for row in rows]
    for index, row in enumerate(rows):
        cells = _joined_units(row.cells) if table.delimiter == " " else row.cells
        if all(_candidates(cells, axis) for axis in _AXES):
            return _named(rows, numbers, index, cells)
    return _unnamed(rows, numbers)


def _number(table: Table, cell: str) -> float | None:
    try:
        return table.number(cell)
    except DesignError:
        return 0.5  # A number for sure; reading the row will say what is doubtful about it.


def _words(cell: str) -> list[str]:
    plain = unicodedata.normalize("NFKC", cell)
    return re.findall(r'[^\W\d_]+|"|\d+', re.sub(_HUMP, " ", plain).casefold())


def _joined_units(cells: list[str]) -> list[str]:
    """In a table split at spaces, `X [mm]` has fallen into two cells, and `#` is none."""
    joined: list[str] = []
    for cell in cells:
        if joined and unit_named(cell):
            joined[-1] += f" {cell}"
        elif joined or _words(cell):
            joined.append(cell)
    return joined


def _candidates(cells: list[str], axis: str) -> dict[int, int]:
    """The columns that may hold an axis: 2 for a measured one, 0 for a nominal one, else 1."""
    ranks = {}
    for column, cell in enumerate(cells):
        words = set(_words(cell))
        rest = {word for word in words - {axis} if not unit_named(word)} - _NEUTRAL
        bracketed = set(_words(" ".join(re.findall(r"[\[(](.*?)[\])]", cell))))
        if axis in words and rest - bracketed <= _MEASURED | _NOMINAL:
            ranks[column] = 2 if rest & _MEASURED else 0 if rest & _NOMINAL else 1
    return ranks


def _named(
    rows: list[Row], numbers: list[list[float | None]], index: int, cells: list[str]
) -> Layout:
    line, first_line = rows[index].line, rows[index].line + 1
    groups = _groups(rows[index - 1].cells if index else [], len(cells))
    columns = []
    for axis in _AXES:
        ranks = _candidates(cells, axis)
        if len(ranks) > 1:
            named = [f"{group} {cell}" for group, cell in zip(groups, cells, strict=True)]
            ranks = _candidates(named, axis) or ranks
        best = [column for column, rank in ranks.items() if rank == max(ranks.values())]
        if len(best) > 1:
            places = " and ".join(str(column + 1) for column in best)
            raise DesignError(
                f"line {line}: columns {places} are all named {axis}. Name the measured one "
                f"'{axis} actual', or take the others out."
            )
        columns.append(best[0])

    labels = [cells[column] for column in columns]
    below = rows[index + 1].cells if index + 1 < len(rows) else []
    if len(below) > max(columns) and all(unit_named(below[column]) for column in columns):
        labels = [f"{cells[column]} [{below[column]}]" for column in columns]
        first_line = rows[index + 1].line + 1
    units = {_unit_in(label, line) for label in labels} - {None}
    if len(units) > 1:
        raise DesignError(f"line {line}: {', '.join(labels)} differ in unit. Export them in one.")

    # Columns that the header leaves unnamed are harmless, unless decimal commas made them.
    data = [values for values in numbers[index + 1 :] if any(each is not None for each in values)]
    split = all(float(each).is_integer() for values in data for each in values if each is not None)
    usual = Counter(map(len, data)).most_common(1)[0][0] if data and not split else 0
    kinds = {bool(set(_words(label)) & _NOMINAL) for label in labels}
    if len(kinds) > 1:
        raise DesignError(
            f"line {line}: {', '.join(labels)} mix nominal and measured. {_NAME_THEM}"
        )
    nominal = kinds.pop()
    remark = f"The columns {', '.join(labels)} were read, which look nominal and not measured."
    width = max(len(cells), usual)
    return Layout(tuple(columns), first_line, width, next(iter(units), None), remark * nominal)


def _groups(cells: list[str], count: int) -> list[str]:
    """For each column, the name of its group in the row above the header."""
    groups = [""]
    for column in range(count):
        groups.append(cells[column] if column < len(cells) and cells[column] else groups[-1])
    return groups[1:]


def _unit_in(label: str, line: int) -> str | None:
    units = [unit for word in _words(label) if (unit := unit_named(word))]
    bracketed = set(_words(" ".join(re.findall(r"[\[(](.*?)[\])]", label))))
    if not units and bracketed - _MEASURED - _NOMINAL - _NEUTRAL - set(_AXES):
        raise DesignError(f"line {line}: the unit of {label!r} is not known. Use mm, in, m or um.")
    return units[-1] if units else None


def _unnamed(rows: list[Row], numbers: list[list[float | None]]) -> Layout:
    """With no header: the three columns that are left once counters and normals are set aside."""
    shapes = [tuple(i for i, each in enumerate(values) if each is not None) for values in numbers]
    tally = Counter(shape for shape in shapes if len(shape) >= 3)
    if not tally:
        row = next((row for row, shape in zip(rows, shapes, strict=True) if shape), rows[0])
        raise DesignError(
            f"line {row.line}: there are not three numbers for x, y and z, here or further down. "
            "Is it a table of points?"
        )
    shape = tally.most_common(1)[0][0]
    first = next(index for index, each in enumerate(shapes) if len(set(each) & set(shape)) > 1)
    first = first if len(rows[first].cells) >= shape[-1] + 1 else shapes.index(shape)
    data = [values for values, each in zip(numbers, shapes, strict=True) if each == shape]
    values = np.array([[row[column] for column in shape] for row in data], dtype=float)
    start, end = 0, len(shape)
    if end >= 6 and np.allclose(np.linalg.norm(values[:, -3:], axis=1), 1, atol=0.01):
        end -= 3
    whole = (values == values.round()).all(axis=0)
    if end > 3 and whole[:end].all():
        raise DesignError(
            f"line {rows[first].line}: has {len(shape)} whole numbers. If commas separate both "
            f"columns and decimals, export with semicolons. Otherwise: {_NAME_THEM.lower()}"
        )
    while end - start > 3 and whole[start]:
        start += 1
    columns = shape[start : start + 3]
    remark = (
        f"The table has no header that names x, y and z, and {len(shape)} columns of numbers: "
        f"columns {columns[0] + 1} to {columns[-1] + 1} were taken for them."
    )
    if (
        end - start >= 6
        and np.abs(values[:, start : start + 3] - values[:, start + 3 : start + 6]).max()
        < 0.05 * np.abs(values[:, start : start + 3]).max()
    ):
        raise DesignError(
            f"line {rows[first].line}: holds two points, perhaps a nominal and a measured one. "
            + _NAME_THEM
        )
    width = max(len(row.cells) for row, each in zip(rows, shapes, strict=True) if each == shape)
    titles = " ".join(cell for row in rows[:first] for cell in row.cells).split()
    unit = ("mm" if "METRIC" in titles else "in") if "XYZIJK" in titles else None
    return Layout(columns, rows[first].line, width, unit, remark * (end - start > 3))
