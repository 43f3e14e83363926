"""The modifications that an optimization varies, as a point of the unit cube."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from gearcad.base.arrays import Floats
from gearcad.flanks.modification import Extent, FlankModification

_REACH = {
    "lead_crowning": (0.75, 1.0),
    "lead_slope": (0.5, 1.25),
    "end_relief": (1.0, 1.0),
    "profile_crowning": (1.5, 0.0),
    "profile_slope": (1.5, 0.0),
    "tip_relief": (3.0, 0.5),
    "root_relief": (3.0, 0.5),
}
"""The most that each may be: so many deflections of a tooth, and so many mismatches."""
MODIFICATIONS = tuple(_REACH)
_LARGEST = 0.04
"""Of the flank's height."""
_SMALLEST = 0.02
"""Of a tooth's deflection. An amount under this does nothing that is worth cutting."""


@dataclass(frozen=True)
class Knobs:
    """Design keys, and the lowest and highest value of each, in mm."""

    keys: tuple[str, ...]
    low: Floats
    high: Floats
    smallest: float

    @classmethod
    def of(
        cls,
        names: Sequence[str],
        extent: Extent,
        own: FlankModification,
        deflection: float,
        mismatch: float,
    ) -> Self:
        """Ranges that suit the load and the errors, and that hold the values in `own`."""
        ranges = {}
        for name in names:
            reach = float(np.dot(_REACH[name], (deflection, mismatch)))
            reach = min(reach, _LARGEST * abs(extent.tip_radius - extent.form_radius))
            reach = max(reach, 1.5 * abs(getattr(own, name)))
            ranges[name] = (-reach if name.endswith("slope") else 0.0, reach)
            if name == "end_relief":
                ranges["end_relief_length"] = (0.08 * extent.face_width, 0.4 * extent.face_width)
            elif name.endswith("relief"):
                ranges[f"{name}_length"] = (0.1 * extent.length, 0.48 * extent.length)
        low, high = np.transpose(list(ranges.values()))
        return cls(tuple(ranges), low, high, _SMALLEST * deflection)

    def settings(self, candidate: Floats) -> dict[str, float | None]:
        """The keys' values, rounded as on a drawing; None for the length of no relief."""
        values = self.low + (self.high - self.low) * candidate
        settings: dict[str, float | None] = {}
        for key, value in zip(self.keys, values.tolist(), strict=True):
            if key.endswith("_length"):
                relief = settings[key.removesuffix("_length")]
                settings[key] = max(float(f"{value:.3g}"), 0.01) if relief else None
            else:
                settings[key] = float(f"{value:.3g}") if abs(value) >= self.smallest else 0.0
        return settings

    def seeds(self, own: FlankModification) -> Floats:
        """Where a search starts: the flank as it is, plain, and with a little of each thing."""
        plain = self._candidate(FlankModification())
        ramps = np.array([key.startswith(("tip", "root")) for key in self.keys])
        groups = [*np.eye(len(plain)), ramps]
        some = [plain + share * group for group in groups for share in (0.15, 0.4)]
        return np.array([self._candidate(own), plain, *some])

    def _candidate(self, modification: FlankModification) -> Floats:
        values = np.array([getattr(modification, key) for key in self.keys], dtype=float)
        return np.clip(np.nan_to_num((values - self.low) / (self.high - self.low), nan=0.4), 0, 1)

    def effort(self, candidate: Floats) -> float:
        """The sum of the amounts, each as a share of its highest."""
        amounts = [not key.endswith("_length") for key in self.keys]
        shares = np.abs(self.low + (self.high - self.low) * candidate) / self.high
        return float(shares[amounts].sum())
