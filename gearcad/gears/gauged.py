"""The inspection dimensions of a gear with involute flanks, as its modifications leave them."""

import math
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from gearcad.base.errors import DesignError
from gearcad.gears.cylindrical import CylindricalGear
from gearcad.gears.keys import Count, Length
from gearcad.profiles import involute_gauges as gauges
from gearcad.profiles.involute import InvoluteTooth


class GaugedGear(CylindricalGear):
    span_teeth: Annotated[Count, Field(ge=1)] | None = None
    ball_diameter: Length | None = None

    def _check(self) -> None:
        if self.span_teeth is not None and self.span_teeth >= self.teeth:
            raise DesignError(f"span_teeth = {self.span_teeth} must be less than teeth.")
        super()._check()

    def _thinning(self, radius: float, z: float | None = None) -> float:
        """What the reliefs take off both flanks on a circle, by default at mid-face."""
        low, high = sorted(self.profile.flank_radii)
        on_flank = np.clip(radius, low, high)
        at = np.array(self.face_width / 2 if z is None else z)
        sides = ("left", "right")
        return float(sum(each.removed(s, on_flank, at) for each in self._reliefs() for s in sides))

    def _finished_thickness(
        self, tooth: InvoluteTooth, radius: float, z: float | None = None
    ) -> float:
        """The normal arc thickness."""
        helix = math.atan(self.lead.twist_rate * radius)
        lost = self._thinning(radius, z) * radius / tooth.base_radius * math.cos(helix)
        return tooth.thickness(radius) - lost

    def _span(self, tooth: InvoluteTooth) -> tuple[int, gauges.Gauge]:
        width = self.face_width / (2 if self.herringbone else 1)
        count = self.span_teeth or gauges.best_span_teeth(tooth, width)
        span = gauges.span(tooth, count, width)
        if tooth.internal or span.size is None:
            return count, gauges.Gauge(None, "has no use on an internal gear")
        slant = math.cos(tooth.base_helix_angle)
        touch = math.hypot(tooth.base_radius, span.size * slant / 2)
        return count, replace(span, size=span.size - slant * self._thinning(touch))

    def _over_balls(self, tooth: InvoluteTooth) -> tuple[float, gauges.Gauge]:
        ball = self.ball_diameter or gauges.best_ball_diameter(tooth)
        plain = gauges.over_balls(tooth, ball)
        if plain.size is None or not self._reliefs():
            return ball, plain
        slant = math.cos(tooth.base_helix_angle)
        chord = math.cos(math.pi / (2 * self.teeth)) if self.teeth % 2 else 1.0
        center = (plain.size - tooth.sign * ball) / (2 * chord)
        roll = tooth.roll_length(center) - tooth.sign * ball / 2 * slant
        # In a wider space a ball lies where a smaller one would in the plain space.
        less = slant * self._thinning(math.hypot(tooth.base_radius, roll))
        sunk = gauges.over_balls(tooth, ball - less).size
        return ball, replace(plain, size=sunk and sunk + tooth.sign * less)

    def _gauge_dimensions(self, tooth: InvoluteTooth) -> dict[str, Any]:
        (count, span), (ball, over_balls) = self._span(tooth), self._over_balls(tooth)
        return {
            "base_diameter": 2 * tooth.base_radius,
            "tooth_thickness": self._finished_thickness(tooth, tooth.reference_radius),
            "span_teeth": None if tooth.internal else count,
            "span": span.size,
            "ball_diameter": ball,
            "over_balls": over_balls.size,
        }

    def _gauge_warnings(self, tooth: InvoluteTooth) -> list[str]:
        faults = []
        if self.span_teeth and (fault := self._span(tooth)[1].fault):
            faults.append(f"span_teeth = {self.span_teeth} {fault}")
        if self.ball_diameter and (fault := self._over_balls(tooth)[1].fault):
            faults.append(f"ball_diameter = {self.ball_diameter:g} {fault}")
        return [f"{fault}. Leave it out to have one chosen." for fault in faults]
