"""The keys and data sheet entries of an involute flank's inspection dimensions."""

from typing import Annotated, Any

from pydantic import Field

from gearcad.base.errors import DesignError
from gearcad.gears.keys import Count, Length
from gearcad.gears.size import SizeKeys
from gearcad.profiles import involute_gauges as gauges
from gearcad.profiles.involute import InvoluteTooth


class GaugeKeys(SizeKeys):
    span_teeth: Annotated[Count, Field(ge=1)] | None = None
    ball_diameter: Length | None = None

    def _check_span_teeth(self, teeth: int) -> None:
        if self.span_teeth is not None and self.span_teeth >= teeth:
            raise DesignError(f"span_teeth = {self.span_teeth} must be less than teeth.")

    def _gauges(self, tooth: InvoluteTooth) -> tuple[int, gauges.Gauge, float, gauges.Gauge]:
        width = self.face_width / (2 if self.herringbone else 1)
        count = self.span_teeth or gauges.best_span_teeth(tooth, width)
        ball = self.ball_diameter or gauges.best_ball_diameter(tooth)
        span = gauges.span(tooth, count, width)
        if tooth.internal:
            span = gauges.Gauge(None, "has no use on an internal gear")
        return count, span, ball, gauges.over_balls(tooth, ball)

    def _gauge_dimensions(self, tooth: InvoluteTooth) -> dict[str, Any]:
        count, span, ball, over_balls = self._gauges(tooth)
        return {
            "span_teeth": None if tooth.internal else count,
            "span": span.size,
            "ball_diameter": ball,
            "over_balls": over_balls.size,
        }

    def _gauge_warnings(self, tooth: InvoluteTooth) -> list[str]:
        count, span, ball, over_balls = self._gauges(tooth)
        faults = [f"span_teeth = {count} {span.fault}"] if self.span_teeth and span.fault else []
        if self.ball_diameter and over_balls.fault:
            faults.append(f"ball_diameter = {ball:g} {over_balls.fault}")
        return [f"{fault}. Leave it out to have one chosen." for fault in faults]
