"""The errors and torques that an optimized design has to serve."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from gearcad.base.errors import DesignError, shown
from gearcad.base.options import within
from gearcad.flanks.displacement import Displacement
from gearcad.gears.design import Design
from gearcad.jobs import meshed

_MAX_MULTIPLE = 10
_MAX_TILT_SPREAD = 2


@dataclass(frozen=True)
class Duty:
    """Every torque, in N·m, with every error."""

    torques: tuple[float, ...]
    errors: tuple[Displacement, ...]
    _stated: tuple[Displacement, float, float, float] = field(repr=False)

    @property
    def between(self) -> "Duty":
        """Cases inside the range that are none of these, to check a design on."""
        displacement, low, high, spread = self._stated
        inner = (low + 0.2 * (high - low), low + 0.8 * (high - low))
        errors = _cases(displacement, product(inner, _corners(0.6 * spread)))
        return Duty((float(np.mean(self.torques)),), errors, self._stated)


def duty_of(
    design: Design,
    torque: float,
    min_torque: float | None,
    error_range: Sequence[float] | None,
    tilt_spread: float,
) -> Duty:
    """The ends of both ranges, and the middle of the errors."""
    torque = meshed.checked_torque("torque", torque)
    least = torque / 2 if min_torque is None else meshed.checked_torque("min_torque", min_torque)
    if least > torque:
        raise DesignError(f"min_torque = {least:g} is above torque = {torque:g}. Swap them.")
    low, high = _multiples(_usual_range(design) if error_range is None else error_range)
    spread = within("tilt_spread", tilt_spread, 0, _MAX_TILT_SPREAD, "degrees")
    if spread and not hasattr(design, "seated"):
        raise DesignError(
            f"tilt_spread: kind = {shown(design.kind)} takes no errors. Leave it out."
        )
    displacement = meshed.displacement_of(design)
    cases = [((low + high) / 2, (0.0, 0.0)), *product((low, high), _corners(spread))]
    torques = tuple(sorted({least, torque}))
    return Duty(torques, _cases(displacement, cases), (displacement, low, high, spread))


def _usual_range(design: Design) -> tuple[float, float]:
    """An error may come with either sign, unless the flank was made for it."""
    if hasattr(design, "misalignment"):
        return 0.0, 1.0
    if getattr(design.parts[design.members[0].part], "synthesize", False):
        return 0.5, 1.5
    return -1.0, 1.0


def _multiples(error_range: Sequence[float]) -> list[float]:
    if not isinstance(error_range, Sequence | np.ndarray) or len(error_range) != 2:
        raise DesignError(f"error_range = {shown(error_range)} must be two numbers, such as -1 1.")
    limits = -_MAX_MULTIPLE, _MAX_MULTIPLE
    return sorted(within("error_range", each, *limits) for each in error_range)


def _corners(spread: float) -> list[tuple[float, float]]:
    return list(product((-spread, spread), (-spread, spread)))


def _cases(
    displacement: Displacement, cases: Iterable[tuple[float, tuple[float, float]]]
) -> tuple[Displacement, ...]:
    """So many times the displacement, with so much more tilt; each result once."""
    found = []
    for multiple, tilt in cases:
        values = multiple * np.array([*displacement.offset, *displacement.tilt]) + (0, 0, 0, *tilt)
        x, y, z, about_x, about_y = (np.round(values, 12) + 0.0).tolist()
        found.append(Displacement((x, y, z), (about_x, about_y)))
    return tuple(dict.fromkeys(found))
