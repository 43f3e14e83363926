"""Tables as people save them: delimited text in any usual dialect, and xlsx workbooks."""

import csv
import math
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple, TextIO

from gearcad.base.errors import DesignError
from gearcad.base.text import encoding_of

_HEAD_BYTES = 1 << 18
_SAMPLE_ROWS = 500
_WORKBOOK, _OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SEPARATOR_HINT = re.compile(r'\s*"?sep=(.)"?\s*$', re.IGNORECASE)

_TYPOGRAPHY = str.maketrans("\u2212\u2013\u2019", "--'", "\u200b")
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


class Row(NamedTuple):
    line: int
    """Where the row starts in the file or the sheet, counted from 1."""
    cells: list[str]
    """Trimmed, and without the empty ones at the end."""


@dataclass(frozen=True)
class Table:
    """A file whose dialect is known. Its rows are read afresh, and lazily, on each request."""

    path: Path
    encoding: str = ""
    """Empty for a workbook."""
    delimiter: str = ""
    """A space stands for any run of white space."""
    decimal: str = ""
    """The decimal mark, if the first rows show it."""

    def rows(self) -> Iterator[Row]:
        """The rows that hold something, titles and headers included."""
        rows = self._text_rows() if self.encoding else _sheet_rows(self.path)
        for line, raw in rows:
            cells = [cell.replace("\0", "").replace("\x1a", "").strip() for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(line, cells)

    def number(self, cell: str) -> float | None:
        return parse_number(cell, self.decimal)

    def open(self) -> TextIO:
        """The text of a table that is no workbook, with plain line feeds."""
        return self.path.open(encoding=self.encoding, errors="replace")

    def _text_rows(self) -> Iterator[tuple[int, list[str]]]:
        with self.open() as file:
            lines = ("" if _is_markup(line) else line for line in file)
            try:
                yield from _split(lines, self.delimiter)
            except csv.Error as error:
                raise DesignError(f"{self.path}: {error}") from None


def open_table(path: Path, max_bytes: int) -> Table:
    """Find a file's encoding, delimiter and decimal mark from its beginning."""
    head = read_head(path, max_bytes)
    if head.startswith(_OLD_WORKBOOK):
        raise DesignError(f"{path}: is an old or locked workbook. Save it as xlsx or CSV.")
    table = Table(path)
    if head.startswith(_WORKBOOK):
        _check_workbook(path, max_bytes)
    else:
        encoding = encoding_of(head)
        lines = head.decode(encoding, errors="replace").splitlines()[:_SAMPLE_ROWS]
        table = Table(path, encoding, _delimiter(lines))
    cells = [cell for row in islice(table.rows(), _SAMPLE_ROWS) for cell in row.cells]
    return replace(table, decimal=_decimal_mark(cells, table.delimiter))


def read_head(path: Path, max_bytes: int) -> bytes:
    """The beginning of a file that can be read, is not empty and is within the limit."""
    try:
        size = path.stat().st_size
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError as error:
        raise DesignError(f"{path}: cannot be read: {error.strerror}.") from None
    if size > max_bytes:
        raise _too_large(path, max_bytes)
    if not head.strip():
        raise DesignError(f"{path}: is empty. Did the export fail?")
    return head


def parse_number(text: str, decimal: str = "") -> float | None:
    """The finite number that a cell holds, or None.

    Either decimal mark is taken. Only `1,234` and `1.234` depend on the file's: they raise a
    DesignError, without file and line, where the mark could as well group thousands.
    """
    plain = unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY).strip()
    grouped = _GROUPED.fullmatch(plain)
    if not _PLAIN.fullmatch(plain):
        if not grouped:
            return None
        plain = plain.replace(grouped[1], "")
    elif grouped and grouped[1] != (decimal or "."):
        whole = plain.replace(grouped[1], "")
        raise DesignError(
            f"{text} may mean {plain.replace(',', '.')} or {whole}. Use one decimal mark "
            "throughout, and no thousands separator."
        )
    value = float(plain.replace(",", "."))
    return value if math.isfinite(value) else None


def as_text(cell: str) -> str:
    """Text for a CSV cell, which a spreadsheet will not take for a formula."""
    is_formula = cell.startswith(_FORMULA_STARTS) or cell.lstrip().startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_formula else cell


def _too_large(path: Path, max_bytes: int) -> DesignError:
    return DesignError(
        f"{path}: is larger than the limit of {max_bytes / 1e6:g} MB. Is it the right file?"
    )


def _is_markup(line: str) -> bool:
    """Whether a line is Excel's hint at the separator, or a code fence that was copied along."""
    return len(line) < 20 and (line.startswith("```") or bool(_SEPARATOR_HINT.match(line)))


def _split(lines: Iterable[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        lines = (" ".join(line.split()) for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            yield start, cells
            start = reader.line_num + 1
    except csv.Error:
        raise csv.Error(
            f"line {start}: a cell does not end. Is a quotation mark missing, or is this no table?"
        ) from None


def _delimiter(lines: list[str]) -> str:
    """The first delimiter that splits most of the rows that any does; titles may hold anything."""
    if lines and (hint := _SEPARATOR_HINT.match(lines[0])):
        return hint[1]
    bare = [re.sub(r'"[^"]*"', "_", line).strip(" ") for line in lines]
    bare = [line for line in bare if line.strip()]
    numeric = [line for line in bare if len(re.findall(r"\d[\d.]*", line)) > 1] or bare
    votes = {mark: sum(mark in line.rstrip("\t") for line in numeric) for mark in ";\t|,"}
    votes[" "] = sum(_is_spaced(line) for line in numeric)
    if sum(map(_is_padded, numeric)) >= votes["\t"]:
        votes["\t"] = 0
    most = max(votes.values())
    return next(mark for mark in ";\t| ," if votes[mark] > most / 2) if most else ","


def _is_padded(line: str) -> bool:
    """Whether a line's tabs only line up cells that commas or spaces separate."""
    cells = [cell.split() for cell in line.split("\t") if not _GROUPED.fullmatch(cell.strip())]
    return ",\t" in line or any(
        len(each) > 1 and all(map(_PLAIN.fullmatch, each)) for each in cells
    )


def _is_spaced(line: str) -> bool:
    words = line.split()
    whole = not any(word.startswith(",") or word.endswith(",") for word in words)
    numbers = sum(bool(_PLAIN.fullmatch(word)) for word in words)
    return whole and (numbers > 2 or (numbers == 2 and "," not in line))


def _decimal_mark(cells: list[str], delimiter: str) -> str:
    """The mark of most numbers. `1,234` counts only where nothing clearer does."""
    if not delimiter:
        return "."
    clear: Counter[str] = Counter()
    doubtful: Counter[str] = Counter()
    for cell in filter(_PLAIN.fullmatch, cells):
        (doubtful if _GROUPED.fullmatch(cell) else clear).update(set(cell) & set(".,"))
    if clear:
        return clear.most_common(1)[0][0]
    return doubtful.most_common(1)[0][0] if len(doubtful) == 1 and delimiter != "," else ""


def _check_workbook(path: Path, max_bytes: int) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except zipfile.BadZipFile:
        raise DesignError(f"{path}: is a damaged workbook. Save it again.") from None
    if not any(member.filename.startswith("xl/") for member in members):
        raise DesignError(f"{path}: is an archive, but no xlsx workbook. Save it as xlsx or CSV.")
    if sum(member.file_size for member in members) > max_bytes:
        raise _too_large(path, max_bytes)


def _sheet_rows(path: Path) -> Iterator[tuple[int, list[str]]]:
    """The first visible sheet that holds anything. A formula gives its saved value."""
    import openpyxl

    try:
        with path.open("rb") as file:
            with warnings.catch_warnings(action="ignore"):
                book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            with closing(book):
                for sheet in (each for each in book.worksheets if each.sheet_state == "visible"):
                    sheet.reset_dimensions()
                    found = False
                    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
                        found = found or any(value is not None for value in values)
                        yield line, [_cell_text(value) for value in values]
                    if found:
                        return
    # A broken workbook surfaces as any of the errors of zipfile, the XML parser and openpyxl.
    except Exception as error:
        raise DesignError(f"{path}: is a damaged workbook ({error}). Save it again.") from None


def _cell_text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else str(value)
