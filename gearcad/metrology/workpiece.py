"""A part as an inspector knows it: its exact surface, and the numbers of its data sheet."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gearcad.base.arrays import Floats, Points, cross, polar_radius
from gearcad.flanks.surface import Surface
from gearcad.flanks.sweep import Rectangle
from gearcad.metrology.body import Body
from gearcad.metrology.chart import Chart, CylinderChart, GridChart
from gearcad.metrology.nearest import Finder
from gearcad.metrology.nominal import flanks_at

_STRAY_MODULES = 0.25
_OFF_INVOLUTE = 0.03
"""The share of the base radius by which a modified involute's normal may miss the base circle."""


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
        return Finder(self.surface)

    @cached_property
    def body(self) -> Body:
        return Body.of(self.surface)

    @cached_property
    def chart(self) -> Chart:
        zone = self.surface.zone
        if isinstance(zone, Rectangle):
            return CylinderChart(zone, self.base_radius or 0.0)
        return GridChart(zone)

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
        if not radius or not isinstance(zone, Rectangle):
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
