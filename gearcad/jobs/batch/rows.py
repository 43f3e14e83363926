"""From a table to the keys of one design a row."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path
from typing import Any

from gearcad.base.errors import DesignError
from gearcad.base.tables import Table, open_table
from gearcad.gears.keys import merged, shown
from gearcad.gears.loading import nested, parse_value
from gearcad.jobs.batch.names import check_name, folded

MAX_TABLE_BYTES = 50_000_000

_REMARKS = ("note", "notes", "comment", "comments", "description")
# What spreadsheets write for a flag, in the languages of the most gear shops.
_FLAGS = {
    **dict.fromkeys(("true", "yes", "wahr", "vrai", "vero", "verdadero", "verdadeiro"), True),
    **dict.fromkeys(("false", "no", "falsch", "faux", "falso"), False),
}


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    name: str
    keys: dict[str, Any] = field(default_factory=dict)
    fault: str = ""
    """Why the row cannot be built, where the table alone shows that."""


def read_rows(path: Path, changes: Mapping[str, Any]) -> list[Row]:
    """The rows below the header, each with `changes`. Only a fault of the whole table raises."""
    table = open_table(path, MAX_TABLE_BYTES)
    lines = iter(table.rows())
    columns = _header(path, lines)
    overrides = nested(changes.items())
    named: dict[str, int] = {}
    rows = []
    for line, cells in lines:
        name = dict(zip(columns, cells, strict=False)).get("name", "")
        is_remark = len(cells) == 1 and cells[0].startswith("#")
        if is_remark or list(map(_column, cells)) == columns:
            continue
        try:
            check_name(name)
            if (first := named.setdefault(folded(name), line)) != line:
                raise DesignError(
                    f"name = {shown(name)} is taken by line {first}. Choose another: it must "
                    "differ by more than upper and lower case."
                )
            rows.append(Row(line, name, merged(_keys(table, columns, cells), overrides)))
        except DesignError as error:
            rows.append(Row(line, name, fault=str(error)))
    if not rows:
        raise DesignError(f"{path}: has no rows below its header. Add one design a row.")
    return rows


def _header(path: Path, lines: Iterator[tuple[int, list[str]]]) -> list[str]:
    """The keys of the first row that has a `name` cell. What stands above it is a title."""
    for line, cells in lines:
        columns = list(map(_column, cells))
        if "name" not in columns:
            continue
        keys = [key for key in columns if key and not _is_remark(key)]
        for index, key in enumerate(keys):
            for other in keys[:index]:
                if f"{key}.".startswith(f"{other}.") or other.startswith(f"{key}."):
                    raise DesignError(
                        f"{path}: line {line}: the columns {other} and {key} set the same key. "
                        "Keep one."
                    )
        return columns
    raise DesignError(
        f"{path}: has no name column. Start it with a header such as name,module,teeth,face_width."
    )


def _column(title: str) -> str:
    """A column's title as a dotted key, spelled as design files have it."""
    steps = (step.replace("-", " ").split() for step in title.lower().split("."))
    return ".".join("_".join(words) for words in steps)


def _is_remark(column: str) -> bool:
    return column.startswith("#") or column in _REMARKS


def _keys(table: Table, columns: list[str], cells: list[str]) -> dict[str, Any]:
    settings = []
    for number, (key, cell) in enumerate(zip_longest(columns, cells, fillvalue=""), 1):
        if not cell or key == "name" or _is_remark(key):
            continue
        if not key:
            raise DesignError(
                f"column {number} holds {shown(cell)} but has no key in the header. Give it one, "
                "or put quotation marks around a cell that has the delimiter in it."
            )
        try:
            settings.append((key, _value(table, cell)))
        except DesignError as error:
            raise DesignError(f"{key} = {error}") from None
    return nested(settings)


def _value(table: Table, cell: str) -> Any:
    if (number := table.number(cell)) is not None:
        return int(number) if number.is_integer() and abs(number) < 2**53 else number
    if cell.lower() in _FLAGS:
        return _FLAGS[cell.lower()]
    return parse_value(cell) if cell.startswith(("[", "{", '"')) else cell
