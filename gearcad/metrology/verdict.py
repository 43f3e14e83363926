"""Whether a measured part passes, and in which class."""

import math
from dataclasses import dataclass
from typing import Any

from gearcad.base.errors import DesignError
from gearcad.metrology.classes import BEYOND, CLASSES, GearSize
from gearcad.metrology.evaluation import QUANTITIES
from gearcad.metrology.workpiece import Workpiece

Values = dict[tuple[str, str], float | None]
"""µm by side and quantity; the side of the runout is empty."""


@dataclass(frozen=True)
class Limits:
    """What the inspector asks for."""

    tolerance_class: int | None = None
    max_deviation_um: float | None = None

    def __post_init__(self) -> None:
        if self.tolerance_class is not None and self.tolerance_class not in CLASSES:
            raise DesignError(
                f"tolerance_class = {self.tolerance_class} is no class of ISO 1328-1. Give one "
                f"from {CLASSES[0]} to {CLASSES[-1]}."
            )
        limit = self.max_deviation_um
        if limit is not None and not (math.isfinite(limit) and limit > 0):
            raise DesignError(f"max_deviation_um = {limit:g} is no limit. Give a positive one.")


def gear_size(piece: Workpiece) -> tuple[GearSize | None, str]:
    """The size that sets the tolerances, or else a sentence on why there are none."""
    opening = "The classes of ISO 1328-1 do not apply"
    if not piece.base_radius:
        return (
            None,
            f"{opening}: they are for cylindrical involute gears. The values are their likes.",
        )
    sheet = piece.sheet
    width = piece.helices[0].face_width
    teeth, diameter = piece.surface.teeth, sheet["reference_diameter"]
    size = GearSize(teeth, diameter, piece.module, width, sheet["helix_angle"])
    return (None, f"{opening}: {size.out_of_scope}.") if size.out_of_scope else (size, "")


def graded(size: GearSize | None, values: Values) -> dict[tuple[str, str], int]:
    """The class of each value that was measured and has a tolerance."""
    return {
        key: size.class_of(key[1], value)
        for key, value in values.items()
        if size and value is not None and key[1] in (*QUANTITIES, "Fr")
    }


def verdict_on(
    size: GearSize | None, values: Values, largest_um: float, limits: Limits, misfits: int = 0
) -> dict[str, Any]:
    """`status` is pass, fail, incomplete (all that was measured passes) or none (no limit).

    `misfits` are points among the teeth that were too far off to evaluate: dirt, or damage.
    """
    grade, grades = limits.tolerance_class, graded(size, values)
    failures, missing, judged = [], [], []
    if grade is not None and size:
        tolerances = size.tolerances(grade)
        for (side, name), value in values.items():
            label = f"{side} {name}".strip()
            if value is None and name in tolerances:
                missing.append(label)
            elif value is not None and grades.get((side, name), 0) > grade:
                failures.append(f"{label} is {value:.2f} µm, past {tolerances[name]:g}")
        judged += [f"class {grade} of ISO 1328-1"] * bool(grades)
    if (limit := limits.max_deviation_um) is not None:
        judged.append(f"±{limit:g} µm")
        if abs(largest_um) > limit:
            failures.append(f"a point is off by {largest_um:+.2f} µm, past ±{limit:g}")
    if misfits and judged:
        missing.append(f"{misfits:,} of the points, far off among the teeth")
    status = "fail" if failures else "none" if not judged else "incomplete" if missing else "pass"
    return {
        "status": status,
        "summary": _summary(status, " and ".join(judged), grades, limits),
        "failures": failures,
        "not_measured": missing,
    }


def class_name(grade: int) -> str:
    return f"{grade}" if grade < BEYOND else f">{CLASSES[-1]}"


def _summary(status: str, judged: str, grades: dict[tuple[str, str], int], limits: Limits) -> str:
    opening = {
        "fail": f"The part is out of tolerance for {judged}.",
        "pass": f"The part is within {judged}.",
        "incomplete": f"What was measured is within {judged}, but not all was measured.",
        "none": "No tolerance was given.",
    }[status]
    if status == "none" and limits.tolerance_class is not None:
        opening = f"Class {limits.tolerance_class} cannot be judged."
    if not grades:
        return opening
    worst = max(grades.values())
    if worst == BEYOND:
        return f"{opening} It is outside even class {CLASSES[-1]}."
    return f"{opening} The values measured reach class {worst}."
