"""From a gear's keys and its `[tool]` to the tool as it cuts."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Annotated

from pydantic import Field

from gearcad.base.errors import DesignError
from gearcad.base.limits import MIN_EDGE
from gearcad.gears.cylindrical import CylindricalGear
from gearcad.gears.keys import Length, Number
from gearcad.gears.rack_keys import BasicRackKeys
from gearcad.gears.tool_keys import ToolKeys
from gearcad.planar.trimming import Blank
from gearcad.profiles import cutting
from gearcad.profiles.formed import is_pointed
from gearcad.profiles.involute import InvoluteTooth
from gearcad.profiles.involute_mesh import tight_center_distance
from gearcad.profiles.profile import Profile
from gearcad.profiles.rack import Rack, StraightRack

_CLEARANCE = 0.25
_ROUNDING = 0.001
_LEAST_SLOPE = math.radians(0.5)
_BASIC_RACK = {
    "pressure_angle": "pressure_angle",
    "addendum": "dedendum",
    "tip_radius": "root_radius",
}
"""The gear's key that each of these keys of the tool comes from."""


class TooledGear(BasicRackKeys, CylindricalGear):
    profile_shift: Annotated[Number, Field(ge=-50, le=50)] = 0.0
    tip_diameter: Length | None = None
    tool: ToolKeys = Field(default_factory=ToolKeys)

    @cached_property
    def _cutting(self) -> cutting.Cutting:
        tooth, rack = self._nominal_tooth(), self._rack
        if self.thickness_allowance and rack.pressure_angle < _LEAST_SLOPE:
            raise DesignError(
                f"thickness_allowance = {self.thickness_allowance:g} cannot be had by feeding in a "
                "tool that is upright on its reference line. Draw it into the tool."
            )
        blank = Blank(tooth.tip_circle_radius, self.internal)
        if self.tool.teeth is not None:
            return self._shaping(self.tool.teeth, tooth, blank)
        if self.internal:
            raise DesignError("tool.teeth is missing: only a shaper cutter can cut a ring. Add it.")
        offset = tooth.generating_shift * self.module
        self._check_height(tooth.reference_radius + offset - rack.depth, blank)
        return cutting.by_rack(rack, self.teeth, self._stretch, offset, blank.radius)

    def _nominal_tooth(self) -> InvoluteTooth:
        """The involute tooth that has the tool's slope on its reference line."""
        return InvoluteTooth(
            self.module,
            self.teeth,
            max(self._rack.pressure_angle, _LEAST_SLOPE / 2),
            math.radians(self.helix_angle),
            self.internal,
            self.profile_shift,
            self.thickness_allowance,
            self.addendum,
            tip_diameter=self.tip_diameter,
        )

    @property
    def _stretch(self) -> float:
        return self.transverse_module / self.module

    def _tool_key(self, name: str) -> tuple[float, str]:
        """A dimension of the tool, and the key that gives it with its value."""
        key, value = _BASIC_RACK[name], getattr(self.tool, name)
        if value is None:
            blamed = key if key in self._stated else f"tool.{name}"
            return getattr(self, key), f"{blamed} = {getattr(self, key):g}"
        if key in self._stated and not math.isclose(value, getattr(self, key)):
            raise DesignError(
                f"tool.{name} = {value:g} contradicts {key} = {getattr(self, key):g}. Keep one."
            )
        return value, f"tool.{name} = {value:g}"

    @cached_property
    def _rack(self) -> Rack:
        if self.tool.source is None:
            # A cutter's tips are rounded once it is made, so that they are true arcs.
            half = self._straight.half(self.module, rounded=self.tool.teeth is None)
            return Rack.symmetric(self.module, half)
        rack, remarks = self.tool.drawn(self.module, self._tool_key("addendum")[0])
        drawn = {
            "pressure_angle": math.degrees(rack.pressure_angle),
            "dedendum": rack.depth / self.module,
        }
        for key in _BASIC_RACK.values():
            if key in self._stated and abs(drawn.get(key, math.inf) - getattr(self, key)) > 0.01:
                remarks.append(
                    f"{key} = {getattr(self, key):g} has no effect: tool.{self.tool.source} decide."
                )
        for remark in remarks:
            self._warn(remark)
        return rack

    @cached_property
    def _straight(self) -> StraightRack:
        tool, (angle, angle_key) = self.tool, self._tool_key("pressure_angle")
        slant = angle / 2 if tool.protuberance_angle is None else tool.protuberance_angle
        for key, value, fits, side in (
            ("protuberance_angle", slant, slant < angle, "less"),
            (
                "chamfer_angle",
                tool.chamfer_angle,
                not tool.chamfer_height or tool.chamfer_angle > angle,
                "more",
            ),
        ):
            if not fits:
                raise DesignError(f"tool.{key} = {value:g} must be {side} than {angle_key}.")
        addendum, addendum_key = self._tool_key("addendum")
        if addendum < 0.05:
            raise DesignError(f"{addendum_key} leaves the tool no teeth. Raise it.")
        rack = StraightRack(
            math.radians(angle),
            addendum,
            tool.dedendum or self._clear_depth(math.radians(angle)),
            0.0,
            tool.protuberance,
            math.radians(slant),
            tool.chamfer_height,
            math.radians(tool.chamfer_angle),
        )
        if rack.largest_tip_radius < 0:
            deepest = addendum + rack.largest_tip_radius * (1 / math.sin(rack.pressure_angle) - 1)
            raise DesignError(
                f"{addendum_key} is beyond where the tool's flanks cross. Lower it to "
                f"{math.floor(deepest * 100) / 100:g} or less, or lower {angle_key}."
            )
        radius = self._tool_key("tip_radius")[0]
        largest = rack.largest_tip_radius
        rack = replace(
            rack,
            tip_radius=min(radius, largest) if tool.teeth else self._tip_radius_within(largest),
        )
        self._check_corners(rack)
        return rack

    def _check_corners(self, rack: StraightRack) -> None:
        if rack.protuberance and rack.protuberance_height >= 0:
            raise DesignError(
                f"tool.protuberance = {rack.protuberance:g} runs up past the reference line before "
                "it meets the flank. Lower it, or lower tool.protuberance_angle."
            )
        if rack.tip_radius * (1 - math.sin(rack.pressure_angle)) >= rack.addendum:
            raise DesignError(
                f"{self._tool_key('tip_radius')[1]} runs up past the reference line. Lower it."
            )

    def _clear_depth(self, angle: float) -> float:
        """A depth of the tool's spaces at which they do not cut the gear's tips."""
        height = self.addendum
        if self.tip_diameter is not None:
            rise = (self.tip_diameter - self.reference_diameter) / 2 / self.module
            height = (-rise if self.internal else rise) - self.profile_shift
        feed = self.thickness_allowance / (2 * math.tan(angle) * self.module)
        return max(1.0, height - feed) + _CLEARANCE

    def _tip_radius_within(self, largest: float) -> float:
        radius, key = self._tool_key("tip_radius")
        if radius > largest + _ROUNDING:
            fits = math.floor(largest * 10_000) / 10_000
            if self.tool.tip_radius is not None or "root_radius" in self._stated:
                raise DesignError(
                    f"{key} does not fit on the tool's tip. Lower it to {fits:g} or less."
                )
            self._warn(
                f"{key} does not fit on the tool's tip, so it is {fits:g}, the largest that does."
            )
        return min(radius, largest)

    def _cutter(self, nominal: InvoluteTooth) -> Profile:
        tool, rack = self.tool, self._rack
        cause = f"tool.teeth = {nominal.teeth} with tool.profile_shift = {tool.profile_shift:g}"
        if nominal.root_circle_radius < 0.5 * self.module:
            raise DesignError(f"{cause} leaves the cutter no hub. Give it more teeth.")
        is_plain = not (tool.source or tool.protuberance or tool.chamfer_height)
        if (
            is_plain
            and nominal.thickness(nominal.tip_circle_radius) > 2 * MIN_EDGE
            and not nominal.undercut
        ):
            cutter = nominal.profile
        else:
            offset = tool.profile_shift * self.module
            try:
                cutter = cutting.cutter_of(rack, nominal.teeth, self._stretch, offset)
            except DesignError:
                raise DesignError(f"{cause} makes no sound cutter. Give it more teeth.") from None
        is_short = cutter.radii[1] < nominal.tip_circle_radius - _ROUNDING
        if is_pointed(cutter) and (tool.source is None or is_short):
            raise DesignError(
                f"{cause} makes the cutter's teeth pointed. Give it more teeth, less shift or a "
                "smaller addendum."
            )
        if tool.source is not None or not self._tool_key("tip_radius")[0]:
            return cutter
        largest = cutting.largest_rounding(cutter) / self.module
        return cutting.rounded(cutter, self._tip_radius_within(largest) * self.module)

    def _shaping(self, teeth: int, tooth: InvoluteTooth, blank: Blank) -> cutting.Cutting:
        if self.internal and teeth >= self.teeth:
            raise DesignError(f"tool.teeth = {teeth} must be fewer than the ring's {self.teeth}.")
        shift = self.tool.profile_shift
        mate = InvoluteTooth(
            self.module,
            teeth,
            tooth.pressure_angle,
            tooth.helix_angle,
            profile_shift=shift,
            addendum=self._rack.depth / self.module,
            dedendum=self._rack.height / self.module,
            root_radius=0.0,
        )
        cutter = self._cutter(mate)
        distance = tight_center_distance(mate, replace(tooth, profile_shift=tooth.generating_shift))
        if distance is None:
            raise DesignError(
                f"tool.profile_shift = {shift:g} and the gear's {tooth.generating_shift:g} mesh at "
                f"no center distance. {'Lower' if self.internal else 'Raise'} one of them"
                f"{', or use a cutter with fewer teeth' if self.internal else ''}."
            )
        if self.internal and cutter.radii[1] >= blank.radius:
            raise DesignError(
                f"tool.teeth = {teeth} makes a cutter of diameter {2 * cutter.radii[1]:.3f}, which "
                f"does not enter the ring's bore of {2 * blank.radius:.3f}. Use fewer teeth."
            )
        self._check_height(distance - blank.sense * cutter.radii[1], blank)
        return cutting.by_cutter(
            cutter, self.teeth, distance, blank, self.tool.infeed, self._rack.is_symmetric
        )

    def _check_height(self, root_radius: float, blank: Blank) -> None:
        if root_radius < 0.05 * self.module:
            raise DesignError(
                f"teeth = {self.teeth} puts the root circle at diameter {2 * root_radius:.3f}, "
                "through the axis. Use more teeth, more profile_shift or a shorter tool."
            )
        if blank.sense * (blank.radius - root_radius) < 0.01 * self.module:
            key = next(
                (key for key in ("tip_diameter", "thickness_allowance") if self._stated.get(key)),
                "addendum",
            )
            raise DesignError(
                f"{key} = {getattr(self, key):g} leaves no teeth: the tip is at diameter "
                f"{2 * blank.radius:.3f} and the root at {2 * root_radius:.3f}. Take it nearer to "
                "its default."
            )
