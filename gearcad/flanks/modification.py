"""Flank modifications: how much is removed where, in mm along the transverse line of action."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from gearcad.base.arrays import Floats, vectors

RELIEF_SHARE = 0.25
"""The part of the flank's length that a tip or root relief takes, unless its length is given."""
END_RELIEF_SHARE = 0.15
"""The same at each end of the face."""

_POWERS = {"linear": 1, "parabolic": 2}


@dataclass(frozen=True)
class Extent:
    """A flank's size. Its height is measured in roll length on an involute, else in radius."""

    form_radius: float
    tip_radius: float
    face_width: float
    base_radius: float | None = None

    @property
    def length(self) -> float:
        """From the root form circle to the tip, at mid-face."""
        return float(abs(self._measure(self.tip_radius) - self._measure(self.form_radius)))

    def ends(self, z: Floats) -> tuple[Floats | float, Floats | float]:
        """The form radius and the tip radius in the sections at z."""
        return self.form_radius, self.tip_radius

    def height(self, radius: Floats, z: Floats) -> Floats:
        """0 on the root form circle and 1 at the tip."""
        low, high = (self._measure(end) for end in self.ends(z))
        return (self._measure(radius) - low) / (high - low)

    def radius(self, height: Floats | float, z: Floats) -> Floats:
        low, high = (self._measure(end) for end in self.ends(z))
        return np.hypot(low + (high - low) * height, self.base_radius or 0.0)

    def _measure(self, radius: Floats | float) -> Floats:
        return np.sqrt(np.maximum(np.square(radius) - (self.base_radius or 0.0) ** 2, 0.0))


@dataclass(frozen=True)
class FlankModification:
    """What is done to one flank. The fields are the design keys, in mm."""

    lead_crowning: float = 0.0
    profile_crowning: float = 0.0
    tip_relief: float = 0.0
    tip_relief_length: float | None = None
    root_relief: float = 0.0
    root_relief_length: float | None = None
    end_relief: float = 0.0
    end_relief_length: float | None = None
    relief_shape: Literal["parabolic", "linear"] = "parabolic"
    profile_slope: float = 0.0
    lead_slope: float = 0.0
    corrections: tuple[tuple[float, ...], ...] = ()

    @property
    def amounts(self) -> dict[str, float]:
        """The size of each modification that is there."""
        sizes = {
            "lead_crowning": self.lead_crowning,
            "profile_crowning": self.profile_crowning,
            "tip_relief": self.tip_relief,
            "root_relief": self.root_relief,
            "end_relief": self.end_relief,
            "profile_slope": self.profile_slope,
            "lead_slope": self.lead_slope,
            "corrections": max((x for row in self.corrections for x in row), key=abs, default=0.0),
        }
        return {key: size for key, size in sizes.items() if size}

    def shares(self, extent: Extent) -> tuple[float, float, float]:
        """The root, tip and end relief's lengths, as parts of the flank's length or width."""
        root, tip, end = self.root_relief_length, self.tip_relief_length, self.end_relief_length
        return (
            root / extent.length if root else RELIEF_SHARE,
            tip / extent.length if tip else RELIEF_SHARE,
            end / extent.face_width if end else END_RELIEF_SHARE,
        )

    def removed(self, extent: Extent, height: Floats, across: Floats) -> Floats:
        """`height` runs from 0 to 1 up the flank, and `across` from 0 to 1 along the face."""
        root, tip, end = self.shares(extent)
        up = (
            self.profile_crowning * (2 * height - 1) ** 2
            + _slope(self.profile_slope, height)
            + self.root_relief * self._ramp(height, root)
            + self.tip_relief * self._ramp(1 - height, tip)
        )
        along = (
            self.lead_crowning * (2 * across - 1) ** 2
            + _slope(self.lead_slope, across)
            + self.end_relief * self._ramp(np.minimum(across, 1 - across), end)
        )
        return up + along + (self._table(vectors(height, across)) if self.corrections else 0.0)

    def _ramp(self, from_edge: Floats, share: float) -> Floats:
        return np.maximum(1 - from_edge / share, 0.0) ** _POWERS[self.relief_shape]

    @cached_property
    def _table(self) -> Any:
        """The cubic spline through the corrections; of lower degree where there are few."""
        from scipy.interpolate import NdBSpline, make_interp_spline

        values = np.array(self.corrections)
        values = np.broadcast_to(values, np.maximum(values.shape, 2))
        splines = []
        for _ in range(2):
            count = len(values)
            splines.append(make_interp_spline(np.linspace(0, 1, count), values, min(3, count - 1)))
            values = splines[-1].c.T
        return NdBSpline(tuple(each.t for each in splines), values, [each.k for each in splines])


@dataclass(frozen=True)
class Modification:
    """Both flanks of a gear. It is false if nothing is modified."""

    extent: Extent
    left: FlankModification = FlankModification()
    right: FlankModification = FlankModification()

    def __bool__(self) -> bool:
        return bool(self.left.amounts or self.right.amounts)

    def flank(self, side: str) -> FlankModification:
        return self.left if side == "left" else self.right

    def removed(self, side: str, radius: Floats, z: Floats) -> Floats:
        """The mm removed where a flank crosses the circles (radius, z), which broadcast."""
        height = self.extent.height(radius, z)
        return self.flank(side).removed(self.extent, height, z / self.extent.face_width)

    def height_breaks(self, side: str) -> list[float]:
        """The heights at which a relief starts."""
        flank = self.flank(side)
        root, tip, _ = flank.shares(self.extent)
        return sorted([root] * bool(flank.root_relief) + [1 - tip] * bool(flank.tip_relief))

    @property
    def face_breaks(self) -> list[float]:
        """The z at which a relief starts."""
        ends = [each.shares(self.extent)[2] for each in (self.left, self.right) if each.end_relief]
        return [self.extent.face_width * share for end in ends for share in (end, 1 - end)]


def _slope(amount: float, fraction: Floats) -> Floats:
    """Nothing at one end and all at the other: at 1 if the amount is positive, else at 0."""
    return amount * fraction - min(amount, 0.0)
