"""DMIS 5: a program that probes the nominal points, and the points of a results file."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from gearcad.base.arrays import Points
from gearcad.base.errors import DesignError
from gearcad.base.text import read_text
from gearcad.metrology.formats.measured import MAX_DOCUMENT_BYTES, Measured
from gearcad.metrology.moves import Route, Touch

_LINE = 80
_UNITS = {"MM": "mm", "INCH": "in", "M": "m", "METER": "m", "CM": "cm"}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(E[-+]?\d+)?", re.ASCII)
_ACTUAL = re.compile(r"FA\(([^()]*)\)(\[[\d,]*\])?=FEAT/(\w+),?(.*)")
_MARK = re.compile(r"^\s*(FILNAM|DMISMN)\s*/|\bFA?\s*\(.*\)\s*=\s*FEAT\s*/", re.I | re.M)


def is_dmis(head: str) -> bool:
    return bool(_MARK.search(head[:20_000]))


def write_dmis(path: Path, title: str, route: Route, ball_centers: bool) -> None:
    name = _quotable(title)
    opening = [
        f"DMISMN/'{name}',05.2",
        f"FILNAM/'{name}',05.2",
        "$$ Teeth run from z = 0 along +Z and count by rising polar angle.",
        f"$$ The moves are clear for a ball of radius {route.probe_radius:g} mm or less.",
        "$$ The stylus shaft and the fixture are not checked: prove the program slowly.",
        "UNITS/MM,ANGDEC",
        "DECPL/ALL,6",
        "$$ Select the probe, set the part coordinate system and open the output here.",
        "PRCOMP/OFF" if ball_centers else "PRCOMP/ON",
        "MODE/PROG,MAN",
    ]
    with path.open("w", encoding="ascii", newline="\r\n") as file:
        for statement in (*opening, *_steps(route, ball_centers), "ENDFIL"):
            file.write(_folded(statement))


def read_dmis(path: Path) -> Measured:
    """The actual points, `FA(...)=FEAT/POINT`. Nominals and other features are passed over."""
    reader = _Reader()
    for line, statement in statements(read_text(path, MAX_DOCUMENT_BYTES).split("\n")):
        try:
            reader.take(statement)
        except DesignError as error:
            raise DesignError(f"{path}: line {line}: {error}") from None
    if not reader.points:
        raise DesignError(
            f"{path}: has no measured point, FA(...)=FEAT/POINT. If this is the program, give the "
            "results file that the machine wrote when it ran."
        )
    warnings = []
    if reader.others:
        warnings.append(f"{reader.others} measured features are no points and were passed over.")
    if not reader.ended:
        warnings.append("The DMIS file has no ENDFIL, so it may have been cut short.")
    probe = np.array(reader.probes) if reader.knows_compensation else None
    return Measured(np.array(reader.points), reader.unit, probe, warnings)


def statements(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Each statement with its first line: joined, in capitals, without blanks or comments."""
    parts: list[str] = []
    start = 0
    for number, line in enumerate(lines, 1):
        line = line.strip()
        if not line or line.startswith("$$"):
            continue
        start = start if parts else number
        if "$$" in line and "'" not in line:
            line = line.partition("$$")[0].rstrip()
        parts.append(line.removesuffix("$"))
        if not line.endswith("$"):
            yield start, "".join("".join(parts).split()).upper()
            parts = []
    if parts:
        yield start, "".join("".join(parts).split()).upper()


class _Reader:
    """The state that statements change."""

    def __init__(self) -> None:
        self.points: list[tuple[float, float, float]] = []
        self.probes: list[float] = []
        self.unit: str | None = None
        self.angles = "ANGDEC"
        self.compensated, self.knows_compensation, self.ended = True, False, False
        self.others = 0

    def take(self, statement: str) -> None:
        word, _, rest = statement.partition("/")
        if word == "UNITS":
            self._set_units(rest.split(","))
        elif word == "PRCOMP":
            self.compensated, self.knows_compensation = rest != "OFF", True
        elif word == "ENDFIL":
            self.ended = True
        elif actual := _ACTUAL.fullmatch(statement):
            if actual[3] in ("POINT", "EDGEPT"):
                self._add(actual[4].split(","))
            else:
                self.others += 1
        elif statement.startswith("FA("):
            raise DesignError("is no whole statement. Expected FA(name)=FEAT/POINT,CART,x,y,z,...")

    def _set_units(self, words: list[str]) -> None:
        unit = _UNITS.get(words[0])
        if unit is None:
            raise DesignError(f"the unit {words[0]!r} is not known. Use MM, CM, METER or INCH.")
        if self.points and unit != (self.unit or "mm"):
            raise DesignError("the unit changes among the points. Report them all in one.")
        self.unit, self.angles = unit, words[1] if len(words) > 1 else self.angles

    def _add(self, words: list[str]) -> None:
        if words[0] not in ("CART", "POL") or len(words) not in (4, 7, 10):
            raise DesignError(
                "a point needs CART or POL, three coordinates and a vector, with decimal points."
            )
        polar = words[0] == "POL"
        first, z = _number(words[1]), _number(words[3])
        second = self._angle(words[2]) if polar else _number(words[2])
        if any(abs(_number(word)) > 1.001 for word in words[4:]):
            raise DesignError("the vector is no unit vector. Are there decimal commas?")
        x, y = (first * math.cos(second), first * math.sin(second)) if polar else (first, second)
        self.points.append((x, y, z))
        self.probes.append(0.0 if self.compensated else math.nan)

    def _angle(self, word: str) -> float:
        if self.angles == "ANGRAD":
            return _number(word)
        parts = word.split(":")[:3]
        degrees = sum(abs(_number(part)) / 60**place for place, part in enumerate(parts))
        return math.radians(-degrees if word.startswith("-") else degrees)


def _number(word: str) -> float:
    if not _NUMBER.fullmatch(word) or not math.isfinite(float(word)):
        raise DesignError(f"{word[:40]!r} is not a number.")
    return float(word)


def _steps(route: Route, ball_centers: bool) -> Iterator[str]:
    approach = None
    for step in route.steps:
        if not isinstance(step, Touch):
            yield f"GOTO/CART,{_numbers(step, 4)}"
            continue
        if step.approach != approach:
            approach = step.approach
            yield f"SNSET/APPRCH,{approach:.4f}"
            yield f"SNSET/RETRCT,{approach:.4f}"
        point = step.point + ball_centers * route.probe_radius * step.normal
        place = f"CART,{_numbers(point, 7)},{_numbers(step.normal, 7)}"
        yield f"F({step.label})=FEAT/POINT,{place}"
        yield f"MEAS/POINT,F({step.label}),1"
        yield f"PTMEAS/{place}"
        yield "ENDMES"
        yield f"OUTPUT/FA({step.label})"


def _numbers(values: Points, digits: int) -> str:
    return ",".join(f"{value:z.{digits}f}" for value in values.tolist())


def _quotable(text: str) -> str:
    """ASCII that neither ends the string, continues the line nor starts a comment."""
    plain = unicodedata.normalize("NFKD", text)
    plain = "".join(each for each in plain if not unicodedata.combining(each))
    return re.sub(r"[^ -~]|[$']", "_", plain)[:60]


def _folded(statement: str) -> str:
    if len(statement) <= _LINE or statement.startswith("$$"):
        return statement + "\n"
    cut = statement.rindex(",", 0, _LINE - 1) + 1
    return f"{statement[:cut]}$\n{_folded(statement[cut:])}"
