"""The keys of a cylindrical gear's body: what a lathe makes of it."""

from dataclasses import replace
from typing import Annotated

from pydantic import Field

from gearcad.base.errors import DesignError
from gearcad.base.limits import THINNEST_WALL
from gearcad.flanks.surface import Meridian, Surface
from gearcad.flanks.tooth_ends import chamfer_room, with_chamfers, with_gap
from gearcad.gears.holes import Blank, HoleKeys
from gearcad.gears.keys import Number, Size

_RIM_MODULES = 3.5
_GROOVE_MODULES = 0.25
_HUB_BORES = 1.6

_SizeOrNone = Annotated[Number, Field(ge=0, le=1e6)]


class BodyKeys(HoleKeys):
    bore: Size | None = None
    outer_diameter: Size | None = None
    hub_diameter: Size | None = None
    hub_length: Size | None = None
    web_thickness: Size | None = None
    web_diameter: Size | None = None
    chamfer: _SizeOrNone = 0.0
    center_gap: _SizeOrNone = 0.0

    def _with_body(self, teeth: Surface, root_radius: float, module: float) -> Surface:
        """The toothed surface on the body that the keys describe."""
        width = teeth.body[-1][1]
        if self.center_gap:
            root_radius -= _GROOVE_MODULES * module * (-1 if teeth.internal else 1)
            teeth = self._parted(teeth, root_radius, width)
        if self.chamfer:
            teeth = self._chamfered(teeth)
        if teeth.internal:
            rim = self._rim(root_radius, module)
            body: Meridian = ((rim, 0.0), (rim, width))
            blank = Blank(width, [root_radius, rim], internal=True)
        else:
            body, blank = self._disc(root_radius, width, module)
        return replace(teeth, body=body, cuts=self._cuts(blank))

    def _parted(self, teeth: Surface, groove_radius: float, width: float) -> Surface:
        if not getattr(self, "herringbone", False):
            raise DesignError("center_gap is for a herringbone. Set herringbone = true with it.")
        if not THINNEST_WALL <= self.center_gap <= 0.9 * width or groove_radius <= 0:
            raise DesignError(
                f"center_gap = {self.center_gap:g} must be from {THINNEST_WALL:g} to "
                f"{0.9 * width:g}, and leave a core: it is part of face_width."
            )
        return with_gap(teeth, self.center_gap, groove_radius)

    def _chamfered(self, teeth: Surface) -> Surface:
        room = chamfer_room(teeth)
        if room < THINNEST_WALL:
            raise DesignError("chamfer needs a cylindrical tip land, and these teeth have none.")
        if not THINNEST_WALL <= self.chamfer <= room:
            raise DesignError(
                f"chamfer = {self.chamfer:g} must be from {THINNEST_WALL:g} to "
                f"{int(room * 100) / 100:g}: it has to end on the flank's topmost smooth part, "
                "and short of the chamfer at the other end."
            )
        return with_chamfers(teeth, self.chamfer)

    def _rim(self, root_radius: float, module: float) -> float:
        for key in ("bore", "hub_diameter", "hub_length", "web_thickness", "web_diameter"):
            if getattr(self, key) is not None:
                raise DesignError(f"{key} is for an external gear. A ring has an outer_diameter.")
        if self.outer_diameter is None:
            return root_radius + _RIM_MODULES * module
        if self.outer_diameter / 2 < root_radius + THINNEST_WALL:
            raise DesignError(
                f"outer_diameter = {self.outer_diameter:g} leaves no rim outside the root circle, "
                f"diameter {2 * root_radius:.3f}. Make it larger than that, or leave it out."
            )
        return self.outer_diameter / 2

    def _disc(self, root_radius: float, width: float, module: float) -> tuple[Meridian, Blank]:
        """An external gear's meridian. The hub stands on the top face; the web is centered."""
        if self.outer_diameter is not None:
            raise DesignError(
                "outer_diameter is for an internal gear. Set internal = true, or use tip_diameter."
            )
        bore = (self.bore or 0.0) / 2
        if root_radius < THINNEST_WALL:
            raise DesignError("teeth are too few to leave a core under the root circle. Use more.")
        if bore > root_radius - THINNEST_WALL:
            raise DesignError(
                f"bore = {self.bore:g} breaks through the root circle, diameter "
                f"{2 * root_radius:.3f}. Make it smaller than that."
            )
        hub, top = self._hub(bore, root_radius), width + (self.hub_length or 0.0)
        blank = Blank(width, [bore, root_radius], bore=bore, top=top)
        if hub is None:
            return ((bore, 0.0), (bore, width)), blank
        if self.web_thickness is None:
            body = ((bore, 0.0), (bore, top), (hub, top), (hub, width))
            return body, replace(blank, steps=[bore, hub, root_radius], hub=hub)
        rim, depth = self._web(hub, root_radius, width, module)
        below = (rim, 0.0), (rim, depth), (hub, depth), (hub, 0.0), (bore, 0.0)
        above = (bore, top), (hub, top), (hub, width - depth), (rim, width - depth), (rim, width)
        steps = [bore, hub, rim, root_radius]
        return (*below, *above), replace(blank, steps=steps, hub=hub, web=(hub, rim))

    def _hub(self, bore: float, root_radius: float) -> float | None:
        """The radius of the hub, which is also where a web starts."""
        if self.web_diameter and not self.web_thickness:
            raise DesignError("web_thickness is missing. A web_diameter needs it.")
        if not self.hub_length and not self.web_thickness:
            if self.hub_diameter:
                raise DesignError("hub_length is missing. A hub_diameter needs it, or a web.")
            return None
        if not self.hub_diameter and not bore:
            raise DesignError("hub_diameter is missing. A hub or a web needs it, or a bore.")
        radius = self.hub_diameter / 2 if self.hub_diameter else _HUB_BORES * bore
        if not bore + THINNEST_WALL <= radius <= root_radius - THINNEST_WALL:
            raise DesignError(
                f"hub_diameter = {2 * radius:g} must lie between the bore, {2 * bore:g}, and the "
                f"root circle, {2 * root_radius:.3f}."
            )
        return radius

    def _web(
        self, hub: float, root_radius: float, width: float, module: float
    ) -> tuple[float, float]:
        """The inner radius of the rim, and the depth of the recess on each side."""
        rim = self.web_diameter / 2 if self.web_diameter else root_radius - _RIM_MODULES * module
        if not hub + THINNEST_WALL <= rim <= root_radius - THINNEST_WALL:
            raise DesignError(
                f"web_diameter = {2 * rim:g} must lie between the hub, {2 * hub:g}, and the root "
                f"circle, {2 * root_radius:.3f}."
            )
        depth = (width - (self.web_thickness or 0.0)) / 2
        if depth < THINNEST_WALL:
            raise DesignError(
                f"web_thickness = {self.web_thickness:g} must be less than face_width, {width:g}."
            )
        return rim, depth
