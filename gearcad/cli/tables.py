"""Results as tables on the terminal."""

from collections.abc import Mapping
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_UNITS = {"_um": " (µm)", "_urad": " (µrad)", "_mpa": " (MPa)"}


def print_table(columns: Mapping[str, Mapping[str, Any]]) -> None:
    """A column for each entry, and a row for each key that has a plain value in any of them."""
    table = Table("", box=box.SIMPLE_HEAD, show_edge=False)
    for name in columns:
        table.add_column(Text(name), justify="right", overflow="fold")
    for key in {key: None for column in columns.values() for key in column}:
        cells = [_cell(column.get(key)) for column in columns.values()]
        if any(cells):
            table.add_row(*map(Text, (_label(key), *cells)))
    console = Console(highlight=False)
    console.print(table)
    console.print()


def _label(key: str) -> str:
    for suffix, unit in _UNITS.items():
        if key.endswith(suffix):
            key = key.removesuffix(suffix) + unit
    return key.replace("_", " ")


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.4f}"
    return str(value) if isinstance(value, int | str) else ""
