"""A part as an inspector knows it: its exact surface, and the numbers of its data sheet."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gearcad.base.arrays import Floats, Points, cross, polar_radius
from gearcad.base.errors import DesignError
from gearcad.flanks.surface import Surface
from gearcad.flanks.sweep import Rectangle
from gearcad.flanks.tooth_ends import Spans
from gearcad.metrology.body import Body
from gearcad.metrology.chart import Chart, CylinderChart, GridChart, Range
from gearcad.metrology.nearest import Finder
from gearcad.metrology.nominal import flanks_at

_STRAY_MODULES = 0.25
_OFF_INVOLUTE = 0.03
"""The share of the base radius by which a modified involute's normal may miss the base circle."""


@dataclass(frozen=True)
class Helix:
    span: Range
    """In the chart's y, between the end faces or their chamfers."""
    face_width: float

    @property
    def middle(self) -> float:
        return sum(self.span) / 2


@dataclass(frozen=True, eq=False)
class Workpiece:
    surface: Surface
    sheet: Mapping[str, Any]
    active_diameter: float | None = None
    """Where the mate's tip starts to touch the flank, if that is known."""
    has_own_ball: bool = False
    """Whether the design names the data sheet's ball, and does not leave it to be chosen."""

    @cached_property
    def finder(self) -> Finder:
        if self.surface.is_rack:
            raise DesignError(
                "a rack has nominal points as csv, xyz or qif, but no DMIS moves and no "
                "comparison. Choose a gear with --part."
            )
        return Finder(self.surface)

    @cached_property
    def body(self) -> Body:
        return Body.of(self.surface)

    @cached_property
    def chart(self) -> Chart:
        if not self._rectangle:
            return GridChart(self.surface.zone)
        extent = self._spans[0][0], self._spans[-1][1]
        tip = self._highest_radius(self._rectangle)
        return CylinderChart(self._rectangle, self.base_radius or 0.0, tip, extent)

    @cached_property
    def helices(self) -> list[Helix]:
        """One, or the two halves of a herringbone."""
        width = self.chart.width
        if not self._rectangle:
            return [Helix((0.0, width), width)]
        if self.surface.gap:
            half = self.surface.gap.groove[-1][1]
            return [Helix(span, half) for span in self._spans]
        ((low, high),) = self._spans
        if self.sheet.get("herringbone"):
            return [Helix((low, width / 2), width / 2), Helix((width / 2, high), width / 2)]
        return [Helix((low, high), width)]

    @cached_property
    def module(self) -> float:
        """The normal module; where the data sheet has none, that at the middle of the flank."""
        if self.sheet.get("module"):
            return float(self.sheet["module"])
        radius, z = self.surface.zone.grid(1, 1)
        point, normal = self.surface.flank_at(self.surface.sides[0], radius, z)
        return float(2 * np.abs(cross(point, normal)).item() / self.surface.teeth)

    @property
    def stray_limit(self) -> float:
        """A point farther than this from the part is not taken to lie on it."""
        return _STRAY_MODULES * self.module

    @cached_property
    def base_radius(self) -> float | None:
        """None unless the flanks are those of a cylindrical involute gear, modified or not."""
        zone, radius = self.surface.zone, (self.sheet.get("base_diameter") or 0) / 2
        if not radius or not self._rectangle:
            return None
        for side in self.surface.sides:
            points, normals = self.surface.flank_at(side, *(each[1:4] for each in zone.grid(5, 1)))
            arms = np.abs(cross(points, normals)) / polar_radius(normals)
            if not np.all(np.abs(arms - radius) < _OFF_INVOLUTE * radius):
                return None
        return float(radius)

    def flanks_at(self, x: Floats | float, y: Floats | float) -> tuple[Points, Points]:
        """(sides, ..., 3) points and normals of tooth 1, at the chart's coordinates."""
        circles = self.chart.circles(x, y)
        return flanks_at(self.surface, circles[..., 0], circles[..., 1])

    @property
    def _rectangle(self) -> Rectangle | None:
        """A cylindrical gear's zone, before chamfers and a gap take their share of it."""
        zone = self.surface.zone
        zone = zone.whole if isinstance(zone, Spans) else zone
        return zone if isinstance(zone, Rectangle) else None

    @property
    def _spans(self) -> tuple[Range, ...]:
        if isinstance(self.surface.zone, Spans):
            return self.surface.zone.spans
        return ((0.0, self._rectangle.face_width),) if self._rectangle else ()

    def _highest_radius(self, zone: Rectangle) -> float:
        """How far both flanks rise anywhere on the face."""
        if self.surface.is_rack:
            return zone.tip_radius
        way, ends = np.sign(zone.tip_radius - zone.form_radius), np.array([[0.0], [1.0]])
        tops = [
            max(
                (way * polar_radius(each.points(ends, np.linspace(0, 1, 3)))).max()
                for each in flank
            )
            for flank in map(self.surface.flank, self.surface.sides)
        ]
        return float(way * max(min(tops), way * zone.tip_radius))
