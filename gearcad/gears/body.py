"""The keys of a cylindrical gear's body: all of it that is not teeth."""

from dataclasses import replace

from gearcad.base.errors import DesignError
from gearcad.base.limits import MIN_EDGE
from gearcad.flanks.surface import Surface
from gearcad.gears.keys import Keys, Length

_RIM_MODULES = 3.5
_THINNEST_WALL = 5 * MIN_EDGE


class BodyKeys(Keys):
    bore: Length | None = None
    outer_diameter: Length | None = None

    def _with_body(self, teeth: Surface, root_radius: float, module: float) -> Surface:
        """The toothed surface on the body that the keys describe."""
        (_, bottom), (_, top) = teeth.body[0], teeth.body[-1]
        radius = self._rim(root_radius, module) if teeth.internal else self._hole(root_radius)
        return replace(teeth, body=((radius, bottom), (radius, top)))

    def _hole(self, root_radius: float) -> float:
        if self.outer_diameter is not None:
            raise DesignError(
                "outer_diameter is for an internal gear. Set internal = true, or use tip_diameter."
            )
        radius = (self.bore or 0.0) / 2
        if radius > root_radius - _THINNEST_WALL:
            raise DesignError(
                f"bore = {self.bore:g} breaks through the root circle, diameter "
                f"{2 * root_radius:.3f}. Make it smaller than that."
            )
        if 0 < radius < _THINNEST_WALL:
            raise DesignError(f"bore = {self.bore:g} must be at least {2 * _THINNEST_WALL:g}.")
        return radius

    def _rim(self, root_radius: float, module: float) -> float:
        if self.bore is not None:
            raise DesignError("bore is for an external gear. A ring's size is its outer_diameter.")
        if self.outer_diameter is None:
            return root_radius + _RIM_MODULES * module
        if self.outer_diameter / 2 < root_radius + _THINNEST_WALL:
            raise DesignError(
                f"outer_diameter = {self.outer_diameter:g} leaves no rim outside the root circle, "
                f"diameter {2 * root_radius:.3f}. Make it larger than that, or leave it out."
            )
        return self.outer_diameter / 2
