"""What became of each row, as a result and as a table."""

import calendar
import csv
import re
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from gearcad.base.tables import as_text
from gearcad.jobs.batch.ledger import Record
from gearcad.jobs.batch.rows import Row

_COLUMNS = ("line", "name", "status", "message", "deviation_um", "seconds", "warnings", "files")
# A spreadsheet turns 007 into 7, 1E5 into 100000, 3-20 and MAR20 into dates, and TRUE into a flag.
_MONTH = "|".join(f"{name[:3]}({name[3:]})?" for name in calendar.month_name[1:])
_VALUE = re.compile(rf"(?=.*\d)([-+\d\s.,/:%$€£()e]|{_MONTH})+|true|false", re.IGNORECASE)


class Summary:
    """Every row starts as pending. `progress` hears of each that is settled."""

    def __init__(
        self, rows: Sequence[Row], path: Path, progress: Callable[[int, int], None] | None
    ) -> None:
        self._path = path
        self._progress = progress or (lambda done, total: None)
        self._settled = 0
        self._entries = {row.line: _pending(row) for row in rows}
        self._progress(0, len(rows))

    def done(self, row: Row, status: str, record: Record) -> None:
        self._settle(
            row,
            status=status,
            deviation_um=record.deviation_um,
            seconds=record.seconds,
            warnings=[*row.warnings, *record.warnings],
            files=list(record.files),
        )

    def failed(self, row: Row, message: str) -> None:
        self._settle(row, status="failed", message=message)

    def write(self, scratch: Path) -> None:
        """The mark at the start is what makes Excel read the file as UTF-8."""
        draft = scratch / self._path.name
        with draft.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(_COLUMNS)
            writer.writerows(map(_cells, self._entries.values()))
        draft.replace(self._path)

    def result(self) -> dict[str, Any]:
        rows = [
            {**entry, "files": [str(self._path.with_name(name)) for name in entry["files"]]}
            for entry in self._entries.values()
        ]
        counts = Counter(row["status"] for row in rows)
        return {
            **{status: counts[status] for status in ("built", "unchanged", "failed")},
            "rows": rows,
            "summary": str(self._path),
            "warnings": [f"{row['name']}: {each}" for row in rows for each in row["warnings"]],
            "files": [*(file for row in rows for file in row["files"]), str(self._path)],
        }

    def _settle(self, row: Row, **entries: Any) -> None:
        self._entries[row.line].update({"message": "", **entries})
        self._settled += 1
        self._progress(self._settled, len(self._entries))


def _pending(row: Row) -> dict[str, Any]:
    message = "The run has not come to this row. If it was stopped, run the table again."
    values: tuple[Any, ...] = (row.line, row.name, "pending", message, None, None, [], [])
    return dict(zip(_COLUMNS, values, strict=True))


def _cells(entry: dict[str, Any]) -> list[Any]:
    name, deviation = entry["name"], entry["deviation_um"]
    cells = {
        **entry,
        "name": f"'{name}" if _VALUE.fullmatch(name) else name,
        "deviation_um": None if deviation is None else round(deviation, 4),
        "warnings": " ".join(entry["warnings"]),
        "files": " | ".join(entry["files"]),
    }
    return [as_text(cell) if isinstance(cell, str) else cell for cell in cells.values()]
