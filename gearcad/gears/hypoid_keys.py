"""The keys of a hypoid part: its blank, its body, its cutters and its machine settings."""

import math
from typing import Annotated

from pydantic import Field

from gearcad.base.errors import DesignError
from gearcad.base.limits import MIN_EDGE
from gearcad.flanks.bevel_blank import Blank, BlankCone
from gearcad.flanks.face_milling import ANGLES, Cut
from gearcad.flanks.surface import Meridian
from gearcad.gears.keys import Keys, Length, Number

Distance = Annotated[Number, Field(ge=-1e5, le=1e5)]
Angle = Annotated[Number, Field(ge=-360, le=360)]
ConeAngle = Annotated[Number, Field(gt=0, lt=90)]
BladeAngle = Annotated[Number, Field(ge=2, le=50)]
EdgeRadius = Annotated[Number, Field(ge=0.004, le=1000)]

_WALL = 5 * MIN_EDGE
_STEEPEST_TAPER = 45


def cut_of(side: str, settings: dict[str, float]) -> Cut:
    """From the keys' values, whose angles are in degrees."""
    return Cut(side, **{k: math.radians(x) if k in ANGLES else x for k, x in settings.items()})


class WheelCutter(Keys):
    concave_point_radius: Length
    convex_point_radius: Length
    concave_blade_angle: BladeAngle
    convex_blade_angle: BladeAngle
    edge_radius: EdgeRadius


class WheelMachine(Keys):
    radial_setting: Length
    cradle_angle: Angle
    machine_root_angle: Angle
    machine_center_to_back: Distance = 0.0


class PinionCut(Keys):
    point_radius: Length
    blade_angle: BladeAngle
    edge_radius: EdgeRadius
    tilt: Angle = 0.0
    swivel: Angle = 0.0
    radial_setting: Length
    cradle_angle: Angle
    blank_offset: Distance = 0.0
    sliding_base: Distance = 0.0
    machine_center_to_back: Distance = 0.0
    machine_root_angle: Angle
    ratio_of_roll: Annotated[Number, Field(gt=0, le=1000)]
    helical_motion: Distance = 0.0
    index_angle: Angle = 0.0


class BlankKeys(Keys):
    face_width: Annotated[Length, Field(ge=0.1)]
    outer_cone_distance: Length
    pitch_angle: ConeAngle
    face_angle: ConeAngle
    root_angle: ConeAngle
    pitch_apex_beyond_crossing: Distance = 0.0
    face_apex_beyond_crossing: Distance = 0.0
    root_apex_beyond_crossing: Distance = 0.0

    mounting_distance: Length | None = None
    bore: Length | None = None
    shaft_diameter: Length | None = None
    shaft_length: Length | None = None

    def _blank(self) -> Blank:
        for key in ("face_angle", "root_angle"):
            if abs(getattr(self, key) - self.pitch_angle) > _STEEPEST_TAPER:
                raise DesignError(
                    f"{key} = {getattr(self, key):g} is too far from the pitch_angle, "
                    f"{self.pitch_angle:g}. Measure all three from the part's axis."
                )
        blank = Blank(
            BlankCone(math.radians(self.pitch_angle), self.pitch_apex_beyond_crossing),
            BlankCone(math.radians(self.face_angle), self.face_apex_beyond_crossing),
            BlankCone(math.radians(self.root_angle), self.root_apex_beyond_crossing),
            self.outer_cone_distance,
            self.face_width,
        )
        if blank.distance(0.0) <= 0 or blank.circle(0.0, blank.height(blank.root, 0.0))[0] <= 0:
            raise DesignError(
                f"face_width = {self.face_width:g} runs the teeth into the axis. About a third of "
                f"the outer_cone_distance, {self.outer_cone_distance / 3:.3g}, is the usual limit."
            )
        for v in (0.0, 1.0):
            if blank.depth(v) <= 0:
                raise DesignError(
                    f"face_angle = {self.face_angle:g} puts the face cone {-blank.depth(v):.2f} mm "
                    f"below the root cone {blank.where(v)}. Check both angles and both apexes."
                )
        return blank

    def _body(self, blank: Blank, toe_root: float, heel_root: float) -> tuple[Meridian, float]:
        """The meridian and the mounting distance, from the heights of the slots' lowest ends.

        Each end cone runs on below the slots, far on a wheel and little on a pinion. A plane
        closes the toe. From the heel, a cylinder leads to the back face.
        """
        hole, shaft = (self.bore or 0.0) / 2, (self.shaft_diameter or 0.0) / 2
        self._check_body(float(blank.circle(0.0, toe_root)[0]), blank.circle(1.0, heel_root))
        sin, cos = math.sin(blank.pitch.angle), math.cos(blank.pitch.angle)

        def corner(v: float, root: float, rim: float, least: float, back: float) -> list[float]:
            """So far below the root, unless a radius or the back face stops it sooner."""
            radius, z = map(float, blank.circle(v, root))
            stops = (radius - least) / cos, (back - z) / sin
            rim = min(stops) if min(stops) < rim + _WALL / min(sin, cos) else rim
            return [radius - rim * cos, z + rim * sin]

        rim = float(blank.depth(1.0)) * sin
        heel = corner(1.0, heel_root, rim, max(shaft, hole), self.mounting_distance or math.inf)
        back = self.mounting_distance or float(math.ceil(heel[1] + blank.depth(1.0) / 20))
        front = (float(blank.circle(0.0, toe_root)[1]) + back) / 2
        toe = corner(0.0, toe_root, float(blank.depth(0.0)) * sin / 2, hole, front)
        end = back + (self.shaft_length or 2 * shaft)
        stub = [(hole, end), (shaft, end), (shaft, back)] if shaft else [(hole, back)]
        corners = [toe, (hole, toe[1]), *stub, (heel[0], back), heel]
        return _without_idle_corners([(radius, z) for radius, z in corners]), back

    def _check_body(self, toe_radius: float, heel: tuple) -> None:
        bore, shaft, (heel_radius, heel_z) = self.bore, self.shaft_diameter, map(float, heel)
        if bore and bore / 2 > toe_radius - _WALL:
            raise DesignError(
                f"bore = {bore:g} breaks through the slots at the toe, diameter "
                f"{2 * toe_radius:.3f}. Make it smaller than that."
            )
        for key, size in (("bore", bore), ("shaft_length", self.shaft_length)):
            if size and size < 2 * _WALL:
                raise DesignError(f"{key} = {size:g} must be at least {2 * _WALL:g}.")
        if self.shaft_length and not shaft:
            raise DesignError("shaft_length needs a shaft_diameter. Add that, or leave this out.")
        if shaft and not (bore or 0) + 2 * _WALL <= shaft <= 2 * (heel_radius - _WALL):
            raise DesignError(
                f"shaft_diameter = {shaft:g} does not fit. Keep it above {(bore or 0):g}, the "
                f"bore, and below {2 * heel_radius:.3f}, the diameter of the slots at the heel."
            )
        if self.mounting_distance and self.mounting_distance < heel_z + _WALL:
            raise DesignError(
                f"mounting_distance = {self.mounting_distance:g} puts the back face among the "
                f"teeth. Measure it from the crossing point: it must be above {heel_z + _WALL:.2f}."
            )


def _without_idle_corners(corners: list[tuple[float, float]]) -> Meridian:
    """With no corner twice, and none in the middle of a cylinder."""
    kept = corners[:1]
    for corner in corners[1:]:
        if math.dist(corner, kept[-1]) < 1e-9:
            continue
        if len(kept) > 1 and abs(kept[-2][0] - corner[0]) + abs(kept[-1][0] - corner[0]) < 1e-9:
            kept.pop()
        kept.append(corner)
    return tuple((0.0 if radius < 1e-9 else radius, z) for radius, z in kept)
