"""From a table to the keys of one design a row."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest
from pathlib import Path
from typing import Any

from gearcad.base.errors import DesignError, shown
from gearcad.base.tables import Table, open_table
from gearcad.gears.keys import merged
from gearcad.gears.loading import nested, parse_value
from gearcad.jobs.batch.names import check_name, folded

MAX_TABLE_BYTES = 50_000_000

_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "description")
_CODE_PAGE = "The name was read as Windows-1252. If it looks wrong, save the table as CSV UTF-8."
# What spreadsheets write for a flag, in several languages.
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
    warnings: tuple[str, ...] = ()


def read_rows(path: Path, changes: Mapping[str, Any]) -> list[Row]:
    """The table's designs, each with `changes`. Only a fault of the whole table raises."""
    table = open_table(path, MAX_TABLE_BYTES)
    overrides = nested(changes.items())
    named: dict[str, int] = {}
    rows = []
    for line, columns, cells in _entries(table):
        name = dict(zip(columns, cells, strict=False)).get("name", "")
        try:
            check_name(name)
            if (first := named.setdefault(folded(name), line)) != line:
                raise DesignError(
                    f"name = {shown(name)} is taken by line {first}. Choose another: it must "
                    "differ by more than upper and lower case."
                )
            keys = merged(_keys(table, columns, cells), overrides)
        except DesignError as error:
            rows.append(Row(line, name, fault=str(error)))
        else:
            is_guess = table.encoding == "cp1252" and not name.isascii()
            rows.append(Row(line, name, keys, warnings=(_CODE_PAGE,) if is_guess else ()))
    if not rows:
        raise DesignError(f"{path}: has no rows below its header. Add one design a row.")
    return rows


def _entries(table: Table) -> Iterator[tuple[int, list[str], list[str]]]:
    """The line, the columns and the cells of each design. A later header starts a new section."""
    columns: list[str] = []
    for line, cells in table.rows():
        titles = list(map(_column, cells))
        if "name" in titles and not (columns and any(title[:1].isdigit() for title in titles)):
            _check_header(titles, f"{table.path}: line {line}")
            columns = titles
        elif columns and not (len(cells) == 1 and cells[0].startswith("#")):
            yield line, columns, cells
    if not columns:
        raise DesignError(
            f"{table.path}: has no name column. Start it with a header such as "
            "name,module,teeth,face_width."
        )


def _check_header(columns: list[str], place: str) -> None:
    keys = sorted(f"{key}." for key in columns if key and not _is_remark(key))
    for first, second in pairwise(keys):
        if second.startswith(first):
            raise DesignError(
                f"{place}: the columns {first[:-1]} and {second[:-1]} set the same key. Keep one."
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
