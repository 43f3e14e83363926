"""Involute gears, external and internal."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from gearcad.base.arrays import Floats
from gearcad.base.errors import DesignError
from gearcad.base.limits import MIN_EDGE, THIN_TIP_MODULES
from gearcad.base.roots import root
from gearcad.flanks.conjugate import PinionEnvelope
from gearcad.flanks.modification import Extent
from gearcad.flanks.relief import Relief
from gearcad.flanks.soundness import Flaw
from gearcad.gears.gauged import GaugedGear
from gearcad.gears.keys import Length, Number
from gearcad.gears.rack_keys import BasicRackKeys
from gearcad.profiles.construction import Construction
from gearcad.profiles.involute import InvoluteTooth, inverse_involute
from gearcad.profiles.involute_rack import generating_rack
from gearcad.profiles.profile import Profile

_NARROWEST_TIP = 1.5 * MIN_EDGE
_LOWEST_RING_ROLL = 0.01
"""An involute has a cusp on its base circle, so a ring's tip stays this far up it."""


class InvoluteGear(BasicRackKeys, GaugedGear):
    """A spur, helical or herringbone gear. Lengths are in mm and angles in degrees."""

    kind = "involute"

    profile_shift: Annotated[Number, Field(ge=-50, le=50)] = 0.0
    tip_diameter: Length | None = None
    synthesize: bool = False

    @cached_property
    def tooth(self) -> InvoluteTooth:
        """The tooth's dimensions, once its tip and fillet are known to fit."""
        tooth = self._stated_tooth()
        tooth = self._ring_tip(tooth) if self.internal else tooth
        self._check_height(tooth)
        tooth = replace(tooth, root_radius=self._fitting_root_radius(tooth))
        if tooth.thickness(tooth.tip_circle_radius) < _NARROWEST_TIP:
            raise self._pointed(tooth)
        self._settle(tip_diameter=2 * tooth.tip_circle_radius, root_radius=tooth.root_radius)
        return tooth

    def _stated_tooth(self) -> InvoluteTooth:
        return InvoluteTooth(
            self.module,
            self.teeth,
            math.radians(self.pressure_angle),
            math.radians(self.helix_angle),
            self.internal,
            self.profile_shift,
            self.thickness_allowance,
            self.addendum,
            self.dedendum,
            self.root_radius,
            self.tip_diameter,
        )

    def _profile(self) -> Profile:
        return self.tooth.profile

    def _extent(self) -> Extent:
        return replace(super()._extent(), base_radius=self.tooth.base_radius)

    def _envelope(self) -> Relief | None:
        if not self.synthesize:
            return None
        if not isinstance(self._mate, PinionEnvelope):
            raise DesignError(
                "synthesize = true is for the pinion of a pair, since it needs a wheel to mesh "
                "with. Set it in [pinion], beside a [wheel]."
            )
        return self._mate if self._mate.displacement else None

    def _misaligned(self, found: Flaw) -> DesignError:
        errors, percent = self._mate.displacement, math.floor(100 * found.share)
        offset, tilt = (", ".join(f"{x:g}" for x in each) for each in (errors.offset, errors.tilt))
        return DesignError(
            f"synthesize = true, for errors that add up to tilt = [{tilt}] and offset = "
            f"[{offset}], {found.fault}. Lower them{f' to {percent}% or less' * (percent > 0)}, "
            "or lower face_width."
        )

    def _constructions(self) -> list[Construction]:
        if self.internal:
            return []
        tooth = self.tooth
        return [Construction.of_rack(generating_rack(tooth), self.teeth, tooth.reference_radius)]

    def _ring_tip(self, tooth: InvoluteTooth) -> InvoluteTooth:
        lowest = 2 * tooth.base_radius * math.hypot(1, _LOWEST_RING_ROLL)
        if 2 * tooth.tip_circle_radius >= lowest:
            return tooth
        if self.tip_diameter is not None:
            raise DesignError(
                f"tip_diameter = {self.tip_diameter:g} lies inside the base circle, where there is "
                f"no involute. Set it to {math.ceil(lowest * 1000) / 1000:g} or more."
            )
        self._warn(
            f"The tips would reach diameter {2 * tooth.tip_circle_radius:.3f}, inside the base "
            f"circle, where there is no involute; they are cut back to {lowest:.3f}. More teeth or "
            "a negative profile_shift keep their height."
        )
        return replace(tooth, tip_diameter=lowest)

    def _check_height(self, tooth: InvoluteTooth) -> None:
        tip, bottom = 2 * tooth.tip_circle_radius, 2 * tooth.root_circle_radius
        if bottom < 0.1 * self.module:
            raise DesignError(
                f"{self._culprit('dedendum')} puts the root circle at diameter {bottom:.3f}, "
                "through the axis. Use more teeth, more profile_shift or less dedendum."
            )
        if tooth.sign * (tip - bottom) < 0.02 * self.module:
            raise DesignError(
                f"{self._culprit('tip_diameter')} leaves no teeth: the tip is at diameter "
                f"{tip:.3f} and the root at {bottom:.3f}. Take it nearer to its default."
            )

    def _fitting_root_radius(self, tooth: InvoluteTooth) -> float:
        largest = tooth.largest_root_radius()
        if self.internal and largest < 0:
            raise self._closed_spaces(tooth)
        return self._root_radius_within(largest, refuse=not self.internal)

    def _closed_spaces(self, tooth: InvoluteTooth) -> DesignError:
        key = (
            "dedendum"
            if self._stated.keys() & {"dedendum", "pressure_angle"} == {"dedendum"}
            else "pressure_angle"
        )
        advice = "Lower pressure_angle, or use more teeth"
        if tooth.flank.start > 0:
            meeting = tooth.base_radius / math.cos(inverse_involute(tooth.flank.start))
            deepest = tooth.dedendum - (tooth.root_circle_radius - meeting) / self.module
            advice += f", or set dedendum under {math.floor(100 * deepest) / 100:g}" * (deepest > 0)
        return DesignError(
            f"{key} = {getattr(self, key):g} closes the ring's spaces before the root, at diameter "
            f"{2 * tooth.root_circle_radius:.3f}. {advice}."
        )

    def _culprit(self, usual: str) -> str:
        """The stated key that most likely spoils the tooth, with its value."""
        far = abs(self.thickness_allowance) > self.module * max(0.3, abs(self.profile_shift))
        suspects = ["thickness_allowance"] * far + [usual, "profile_shift", "addendum", "teeth"]
        key = next(key for key in suspects if self._stated.get(key))
        return f"{key} = {getattr(self, key):g}"

    def _pointed(self, tooth: InvoluteTooth) -> DesignError:
        def spare(candidate: InvoluteTooth, radius: float) -> float:
            return candidate.thickness(radius) - _NARROWEST_TIP

        cause, tip = self._culprit("tip_diameter"), tooth.tip_circle_radius
        bottom = max(tooth.root_circle_radius, tooth.base_radius)
        if spare(tooth, bottom) <= 0 or tooth.sign * (tip - bottom) <= 0:
            return DesignError(f"{cause} leaves the teeth no thickness. Take it nearer to zero.")
        point = 2 * root(lambda radius: spare(tooth, radius), bottom, tip)
        limit = tooth.sign * math.floor(tooth.sign * point * 100) / 100
        advice = f"set tip_diameter to {limit:g} or {'more' if self.internal else 'less'}"
        for shift in np.arange(math.floor(self.profile_shift * 100), -1, -1) / 100:
            lowered = replace(tooth, profile_shift=float(shift))
            if spare(lowered, lowered.tip_circle_radius) > 0:
                advice = f"lower profile_shift to {shift:g} or less, or {advice}"
                break
        else:
            advice = f"change profile_shift, lower addendum or pressure_angle, or {advice}"
        return DesignError(
            f"{cause} makes the teeth pointed at diameter {point:.2f}, short of the tip at "
            f"{2 * tip:.2f}. {advice.capitalize()}."
        )

    def _least_tip_thickness(self) -> float:
        sections = np.linspace(0, self.face_width, 17 if self._reliefs() else 1)
        tips = zip(self._tip_radius_at(sections), sections, strict=True)
        return min(self._finished_thickness(self.tooth, radius, z) for radius, z in tips)

    def _tip_radius_at(self, z: Floats) -> Floats:
        return np.full_like(z, self.tooth.tip_circle_radius)

    def _dimensions(self) -> dict[str, Any]:
        tooth = self.tooth
        return {
            **super()._dimensions(),
            "pressure_angle": self.pressure_angle,
            "profile_shift": self.profile_shift,
            "root_radius": tooth.root_radius,
            "thickness_allowance": self.thickness_allowance,
            "tip_thickness": self._finished_thickness(tooth, tooth.tip_circle_radius),
            **self._gauge_dimensions(tooth),
        }

    def _warnings(self) -> list[str]:
        tooth, sentences = self.tooth, super()._warnings()
        if tooth.undercut:
            needed = self.profile_shift + tooth.undercut_shift - tooth.generating_shift
            sentences.append(
                f"The teeth are undercut up to diameter {2 * self.profile.flank_radii[0]:.3f}. A "
                f"profile_shift of {math.ceil(needed * 1000) / 1000:g} or more avoids it."
            )
        tip = self._least_tip_thickness()
        if tip < THIN_TIP_MODULES * self.module:
            sentences.append(
                f"The tips are thin: {tip:.3f} mm, under {THIN_TIP_MODULES} modules. Lower "
                "profile_shift or addendum."
            )
        return sentences + self._gauge_warnings(tooth)
