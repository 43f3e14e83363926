"""Measured points as any reader returns them, their units, and the limit on their number."""

import unicodedata
from dataclasses import dataclass, field
from pathlib import Path

from gearcad.base.arrays import Floats, Points
from gearcad.base.errors import DesignError
from gearcad.base.limits import MAX_POINTS

MAX_BYTES = 4_000_000_000
MAX_DOCUMENT_BYTES = 300_000_000
"""For DMIS and QIF, which are read whole."""

UNITS = {"mm": 1.0, "in": 25.4, "m": 1000.0, "cm": 10.0, "um": 0.001}
_SPELLINGS = {
    "millimeter": "mm",
    "millimetre": "mm",
    "inch": "in",
    "inche": "in",
    '"': "in",
    "zoll": "in",
    "meter": "m",
    "metre": "m",
    "μm": "um",
    "micron": "um",
    "micrometer": "um",
}


@dataclass(frozen=True, eq=False)
class Measured:
    points: Points
    """(n, 3), in the file's unit."""
    unit: str | None = None
    """The unit, if the file states it."""
    probe: Floats | None = None
    """(n,) ball radii, if the file states them: 0 for a surface point, NaN for an unknown ball."""
    warnings: list[str] = field(default_factory=list)


def unit_named(word: str) -> str | None:
    """The key of UNITS that a word stands for."""
    word = unicodedata.normalize("NFKC", word).casefold().strip("[](). ")
    return word if word in UNITS else _SPELLINGS.get(word.removesuffix("s"))


def check_count(path: Path, count: int, what: str = "points") -> None:
    if count > MAX_POINTS:
        raise DesignError(
            f"{path}: has more than {MAX_POINTS:,} {what}, which is the limit. Thin the scan out."
        )
