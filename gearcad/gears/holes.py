"""The keys of what is drilled and slotted into a gear's body."""

import bisect
import math
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Annotated, Any

from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, field_validator

from gearcad.base.errors import DesignError
from gearcad.base.limits import THINNEST_WALL
from gearcad.flanks.cuts import Cut, Hole, Slot
from gearcad.gears.keys import Count, Keys, Size

# DIN 6885-1: a bore over the size before and up to this one gets this (width, depth in the hub).
_SMALLEST_KEYED_BORE = 6
_DIN_6885 = {
    8: (2, 1.0), 10: (3, 1.4), 12: (4, 1.8), 17: (5, 2.3), 22: (6, 2.8), 30: (8, 3.3),
    38: (10, 3.3), 44: (12, 3.3), 50: (14, 3.8), 58: (16, 4.3), 65: (18, 4.4), 75: (20, 4.9),
    85: (22, 5.4), 95: (25, 5.4), 110: (28, 6.4), 130: (32, 7.4), 150: (36, 8.4), 170: (40, 9.4),
    200: (45, 10.4), 230: (50, 11.4), 260: (56, 12.4), 290: (63, 12.4), 330: (70, 14.4),
    380: (80, 15.4), 440: (90, 17.4), 500: (100, 19.5),
}  # fmt: skip
_PATTERNS = ("bolt", "lightening", "output")
_LIGHTENING_SHARE = 0.7
_OVERRUN = 1.0
"""How far a tool reaches beyond the part."""

_Holes = Annotated[Count, Field(ge=0, le=200)]


@dataclass(frozen=True)
class Blank:
    """The turned body, as far as holes need to know it. Sizes are radii and heights."""

    width: float
    steps: list[float]
    """The rising radii at which the body starts, changes its thickness, and ends."""
    internal: bool = False
    bore: float = 0.0
    top: float = 0.0
    hub: float = 0.0
    web: tuple[float, float] | None = None

    @property
    def through(self) -> tuple[float, float]:
        return -_OVERRUN, max(self.width, self.top) + _OVERRUN


class HoleKeys(Keys):
    keyway: bool | tuple[Size, Size] = False
    set_screw_diameter: Size | None = None
    bolt_holes: _Holes = 0
    bolt_hole_diameter: Size | None = None
    bolt_circle_diameter: Size | None = None
    lightening_holes: _Holes = 0
    lightening_hole_diameter: Size | None = None
    lightening_circle_diameter: Size | None = None
    output_holes: _Holes = 0
    output_hole_diameter: Size | None = None
    output_circle_diameter: Size | None = None

    @field_validator("keyway", mode="wrap")
    @classmethod
    def _keyway_form(cls, value: Any, check: ValidatorFunctionWrapHandler) -> Any:
        try:
            return check(value)
        except ValidationError:
            raise ValueError("must be true, or [width, depth] with both above zero") from None

    def _cuts(self, blank: Blank) -> tuple[Cut, ...]:
        """The keyway lies on +X, as does the first hole of each circle; the set screw on +Y."""
        keyway = self._keyway(blank)
        holes = [hole for pattern in _PATTERNS for hole in self._hole_circle(pattern, blank)]
        screw = self._set_screw(blank)
        for first, second in combinations(holes, 2):
            if (
                math.dist(first.start, second.start)
                < (first.diameter + second.diameter) / 2 + THINNEST_WALL
            ):
                raise _collision(first, second.name)
        others: list[Cut] = [*keyway, *screw]
        for other in others:
            for hole in holes:
                if _distance_in_plan(hole, other) < hole.diameter / 2 + THINNEST_WALL:
                    raise _collision(hole, other.name)
        return (*others, *holes)

    def _keyway(self, blank: Blank) -> list[Slot]:
        if not self.keyway:
            return []
        if not blank.bore:
            raise DesignError("keyway needs a bore in an external gear. Set bore, or leave it out.")
        width, depth = _din_6885(2 * blank.bore) if self.keyway is True else self.keyway
        if width > 2 * blank.bore - THINNEST_WALL:
            raise DesignError(
                f"keyway is {width:g} wide, and the bore only {2 * blank.bore:g}. Make it narrower."
            )
        reach = math.hypot(blank.bore + depth, width / 2)
        if reach > blank.steps[1] - THINNEST_WALL:
            wall = "hub" if blank.hub else "root circle"
            raise DesignError(
                f"keyway reaches diameter {2 * reach:.3f} and breaks through the {wall}, "
                f"{2 * blank.steps[1]:.3f}. Use a smaller bore, or state keyway = [width, depth]."
            )
        bottom, top = blank.through
        return [Slot("keyway", (0.0, -width / 2, bottom), (blank.bore + depth, width / 2, top))]

    def _set_screw(self, blank: Blank) -> list[Hole]:
        diameter, length = self.set_screw_diameter, blank.top - blank.width
        if diameter is None:
            return []
        if not blank.bore or length <= 0:
            raise DesignError(
                "set_screw_diameter needs a hub with a bore. Set bore and hub_length."
            )
        room = min(length, 2 * blank.bore)
        for keyway in self._keyway(blank):
            room = min(room, 2 * math.sqrt(blank.bore**2 - keyway.high[1] ** 2))
        if diameter > room - 2 * THINNEST_WALL:
            raise DesignError(
                f"set_screw_diameter = {diameter:g} must be less than {room:.3g}, to fit the hub's "
                "length and the bore, clear of a keyway."
            )
        z = blank.width + length / 2
        return [Hole("set screw", diameter, (0.0, 0.0, z), (0.0, blank.hub + _OVERRUN, z))]

    def _hole_circle(self, pattern: str, blank: Blank) -> list[Hole]:
        keys = f"{pattern}_holes", f"{pattern}_hole_diameter", f"{pattern}_circle_diameter"
        count, diameter, circle = (getattr(self, key) for key in keys)
        if not (count or diameter or circle):
            return []
        if pattern == "lightening" and count:
            inner, outer = blank.web or blank.steps[-2:]
            circle = circle or inner + outer
            spacing = circle * math.sin(math.pi / max(count, 2))
            diameter = diameter or _LIGHTENING_SHARE * min(outer - inner, spacing)
        for key, value in zip(keys, (count, diameter, circle), strict=True):
            if not value:
                raise DesignError(f"{key} is missing. These holes need all of {', '.join(keys)}.")
        low, high = (circle - diameter) / 2 - THINNEST_WALL, (circle + diameter) / 2 + THINNEST_WALL
        if not any(inner <= low and high <= outer for inner, outer in pairwise(blank.steps)):
            rings = " or ".join(f"{2 * a:.5g} to {2 * b:.5g}" for a, b in pairwise(blank.steps))
            more = ", or raise outer_diameter" if blank.internal else ""
            raise DesignError(
                f"{keys[2]} = {circle:g} puts the holes across diameters {circle - diameter:g} to "
                f"{circle + diameter:g}. Keep them within {rings}{more}."
            )
        bottom, top = blank.through
        angles = (2 * math.pi * index / count for index in range(count))
        centers = [(circle / 2 * math.cos(angle), circle / 2 * math.sin(angle)) for angle in angles]
        return [
            Hole(f"{pattern} hole {number}", diameter, (x, y, bottom), (x, y, top))
            for number, (x, y) in enumerate(centers, 1)
        ]


def _din_6885(bore: float) -> tuple[float, float]:
    sizes = list(_DIN_6885)
    if not _SMALLEST_KEYED_BORE <= bore <= sizes[-1]:
        raise DesignError(
            f"keyway = true needs a bore from {_SMALLEST_KEYED_BORE} to {sizes[-1]}, the range of "
            f"DIN 6885, and it is {bore:g}. State keyway = [width, depth]."
        )
    return _DIN_6885[sizes[bisect.bisect_left(sizes, bore)]]


def _distance_in_plan(hole: Hole, other: Cut) -> float:
    """From a hole's axis to a keyway or a set screw, seen along the gear's axis."""
    if isinstance(other, Slot):
        low, high = other.low[:2], other.high[:2]
    else:
        low, high = (-other.diameter / 2, 0.0), (other.diameter / 2, other.end[1] - _OVERRUN)
    spans = zip(low, hole.start[:2], high, strict=True)
    return math.hypot(*(max(start - at, 0.0, at - end) for start, at, end in spans))


def _collision(hole: Hole, other: str) -> DesignError:
    pattern = hole.name.split()[0]
    return DesignError(
        f"{pattern}_hole_diameter = {hole.diameter:g} runs {hole.name} into the {other}. Use "
        f"smaller or fewer holes, or another {pattern}_circle_diameter."
    )
