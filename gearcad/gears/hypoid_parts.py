"""The two parts of a hypoid pair. They exist only in a pair, which gives them their hand."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from gearcad.base.errors import DesignError
from gearcad.base.limits import MIN_EDGE
from gearcad.flanks.bevel_blank import flank_angles
from gearcad.flanks.bevel_tooth import BevelTooth
from gearcad.flanks.face_milling import Cut
from gearcad.flanks.surface import Meridian, Surface
from gearcad.gears.gear import Gear
from gearcad.gears.hypoid_keys import BlankKeys, PinionCut, WheelCutter, WheelMachine, cut_of
from gearcad.gears.hypoid_machining import BLADE, FaceMilling
from gearcad.metrology.machining import Machining

SIDES = ("concave", "convex")
_ALONG = np.linspace(0, 1, 65)
_NARROWEST = 5 * MIN_EDGE
_THIN_TIP_MODULES = 0.1
_ROOT_MISS_DEPTHS = 0.1


@dataclass(frozen=True)
class Pairing:
    """What a part takes from its pair."""

    hand: str
    clearance: float


class _OfHypoid:
    """Names the kind without making a part something that a design file can ask for alone."""

    kind: ClassVar[str] = "hypoid"


class HypoidPart(_OfHypoid, BlankKeys, Gear):
    @property
    def hand(self) -> str:
        return self._mate.hand

    @cached_property
    def tooth(self) -> BevelTooth:
        """The tooth as the machine cuts it, on a left-hand part."""
        blank, clearance = self._blank(), self._mate.clearance
        if clearance > (depth := float(blank.depth(_ALONG).min())) / 2:
            raise DesignError(
                f"clearance = {clearance:g} is more than half of the teeth's least depth, "
                f"{depth:.2f}. Lower it, or check the face and root cones."
            )
        cuts = (self._cut(side, self._settings()) for side in SIDES)
        tooth = BevelTooth.of(self.teeth, blank, clearance, *cuts)
        self._check_widths(tooth)
        return tooth

    @property
    def machining(self) -> Machining:
        back = self._meridian()[1]
        return FaceMilling(self.tooth, self.hand, back, self._settings(), self._dials(), self._cut)

    @abstractmethod
    def _dials(self) -> dict[str, tuple[str, ...]]:
        """What can be changed to correct the flanks, each with the keys that hold it."""

    @abstractmethod
    def _settings(self) -> dict[str, float]:
        """The cutters' and the machine's keys, dotted, with their values."""

    @abstractmethod
    def _cut(self, side: str, settings: Mapping[str, float]) -> Cut: ...

    @abstractmethod
    def _thickening(self) -> str:
        """The way to thicker teeth and narrower slots."""

    def _surface(self) -> Surface:
        body, back = self._meridian()
        self._settle(mounting_distance=back)
        return Surface(self.teeth, self.tooth.bands(self.hand), self.tooth.zone, body)

    def _meridian(self) -> tuple[Meridian, float]:
        toe, heel = self.tooth.lowest(np.array([0.0, 1.0]))
        return self._body(self.tooth.blank, float(toe), float(heel))

    def _check_widths(self, tooth: BevelTooth) -> None:
        top, root, where = tooth.top_land(_ALONG), tooth.root_land(_ALONG), tooth.blank.where
        if top.min() < _NARROWEST:
            raise DesignError(
                f"the concave and the convex flank meet below the face cone "
                f"{where(_ALONG[top.argmin()])}: the teeth are pointed, {-top.min():.2f} mm short "
                f"of a top land. Lower the face cone, check teeth = {self.teeth}, or "
                f"{self._thickening()}."
            )
        if root.min() < _NARROWEST:
            cuts = [side.fillet.cut for side in tooth.sides.values()]
            share = 1 + (root.min() - _NARROWEST) / sum(cut.edge_length for cut in cuts)
            smaller = f"Lower edge_radius to about {share:.0%} on both, c" if share > 0.1 else "C"
            raise DesignError(
                f"the fillets of the concave and the convex flank overlap by {-root.min():.2f} mm "
                f"{where(_ALONG[root.argmin()])}: no cutter fits such a slot. {smaller}heck "
                f"teeth = {self.teeth}, or widen the slot."
            )
        if any(side.is_undercut(_ALONG).any() for side in tooth.sides.values()):
            neck = tooth.neck(_ALONG)
            if neck.min() < _NARROWEST:
                raise DesignError(
                    f"the undercuts of the concave and the convex flank cut the teeth off "
                    f"{where(_ALONG[neck.argmin()])}. Cut less deep, or {self._thickening()}."
                )

    def _size(self) -> float:
        """The transverse module at mid-face."""
        return 2 * float(self.tooth.blank.circle(0.5, 0.0)[0]) / self.teeth

    def _dimensions(self) -> dict[str, Any]:
        tooth, blank = self.tooth, self.tooth.blank
        heights = 0.0, blank.height(blank.face, 1.0), blank.height(blank.root, 1.0)
        reference, tip, root = (2 * float(blank.circle(1.0, each)[0]) for each in heights)
        angles = {side: self._flank_angles(side) for side in SIDES}
        return {
            "hand": self.hand,
            "face_width": self.face_width,
            "outer_cone_distance": self.outer_cone_distance,
            "pitch_angle": self.pitch_angle,
            "face_angle": self.face_angle,
            "root_angle": self.root_angle,
            "mounting_distance": self.mounting_distance,
            "reference_diameter": reference,
            "tip_diameter": tip,
            "root_diameter": root,
            "whole_depth": float(blank.depth(1.0)),
            **{f"{side}_pressure_angle": angles[side][0] for side in SIDES},
            **{f"{side}_spiral_angle": angles[side][1] for side in SIDES},
            "tooth_angle": math.degrees(tooth.angle) * (1 if self.hand == "left" else -1),
            "tip_thickness": float(tooth.normal_top_land(_ALONG).min()),
            "undercut": any(side.is_undercut(_ALONG).any() for side in tooth.sides.values()),
        }

    def _flank_angles(self, side: str) -> tuple[float, float]:
        """The normal pressure angle and the spiral angle at mid-face, on the pitch cone or at the
        nearest point of the flank.
        """
        milled, slant, v = self.tooth.sides[side], self.tooth.blank.pitch.angle, np.array([0.5])
        u = milled.flank.reaching(np.maximum(self.tooth.form_height.of(milled, v), 0.0), v, 1.0)
        point, normal = milled.flank.points(u, v)[0], milled.flank.normals(u, v)[0]
        pressure, spiral = flank_angles(point, normal, slant, "left")
        return math.degrees(pressure), math.degrees(spiral)

    def _warnings(self) -> list[str]:
        tooth, blank, sentences = self.tooth, self.tooth.blank, []
        for name, side in tooth.sides.items():
            if len(undercut := _ALONG[side.is_undercut(_ALONG)]):
                stretch = "from {:.1f} to {:.1f} mm from the toe".format(
                    *undercut[[0, -1]] * self.face_width
                )
                place = stretch if len(undercut) > 1 else blank.where(undercut[0])
                sentences.append(
                    f"the {name} flank is undercut {place}. The solid has what the cutter leaves."
                )
        if (lift := tooth.zone.lift(9).max()) > 0:
            sentences.append(
                f"the fillet reaches above the clearance, so the inspection grid starts up to "
                f"{lift:.2f} mm higher."
            )
        miss = (tooth.root_height(_ALONG) - blank.height(blank.root, _ALONG)).ravel()
        if abs(worst := miss[np.abs(miss).argmax()]) > _ROOT_MISS_DEPTHS * blank.depth(0.5):
            sentences.append(
                f"the cutter's tips pass up to {abs(worst):.2f} mm "
                f"{'above' if worst > 0 else 'below'} the root cone. Check the settings against it."
            )
        if (tip := tooth.normal_top_land(_ALONG).min()) < _THIN_TIP_MODULES * self._size():
            sentences.append(f"the top land is only {tip:.2f} mm wide at its narrowest.")
        return sentences


class HypoidPinion(HypoidPart):
    """Generated with a tilted cutter, one cut for each flank."""

    concave: PinionCut
    convex: PinionCut

    def _dials(self) -> dict[str, tuple[str, ...]]:
        machine = [key for key in PinionCut.model_fields if key not in (*BLADE, "edge_radius")]
        if any(getattr(self.concave, key) != getattr(self.convex, key) for key in machine):
            keys = [f"{side}.{key}" for side in SIDES for key in (*machine, *BLADE)]
            return {key: (key,) for key in keys if key != "concave.index_angle"}
        # One cut makes both flanks, so only its blades can differ between them.
        shared = {key: tuple(f"{side}.{key}" for side in SIDES) for key in machine}
        del shared["index_angle"]
        return shared | {f"{side}.{key}": (f"{side}.{key}",) for side in SIDES for key in BLADE}

    def _settings(self) -> dict[str, float]:
        return {f"{side}.{key}": value for side in SIDES for key, value in getattr(self, side)}

    def _cut(self, side: str, settings: Mapping[str, float]) -> Cut:
        return cut_of(side, {key: settings[f"{side}.{key}"] for key in PinionCut.model_fields})

    def _thickening(self) -> str:
        return "thicken the teeth with a lower convex.index_angle"


class HypoidWheel(HypoidPart):
    """Formate: the slot is the shape of the cutter."""

    cutter: WheelCutter
    machine: WheelMachine

    def _check(self) -> None:
        outside, inside = self.cutter.concave_point_radius, self.cutter.convex_point_radius
        if outside <= inside:
            raise DesignError(
                f"cutter.concave_point_radius = {outside:g} cuts no slot between the concave and "
                f"the convex flank. It must be above the convex_point_radius, {inside:g}."
            )
        taken = sum(self._cut(side, self._settings()).edge_length for side in SIDES)
        if taken > (room := outside - inside - _NARROWEST):
            raise DesignError(
                f"cutter.edge_radius = {self.cutter.edge_radius:g} does not fit between the "
                f"concave and the convex blades, {outside - inside:.3f} apart at their points. "
                f"Lower it to {0.999 * self.cutter.edge_radius * max(room, 0) / taken:.3f}, or "
                "widen them."
            )
        super()._check()

    def _dials(self) -> dict[str, tuple[str, ...]]:
        keys = [f"machine.{key}" for key in WheelMachine.model_fields]
        keys += [f"cutter.{side}_{key}" for side in SIDES for key in BLADE]
        return {key.partition(".")[2]: (key,) for key in keys}

    def _settings(self) -> dict[str, float]:
        tables = ("cutter", "machine")
        return {f"{table}.{key}": value for table in tables for key, value in getattr(self, table)}

    def _cut(self, side: str, settings: Mapping[str, float]) -> Cut:
        blade = {key: settings[f"cutter.{side}_{key}"] for key in BLADE}
        machine = {key: settings[f"machine.{key}"] for key in WheelMachine.model_fields}
        return cut_of(side, {**blade, **machine, "edge_radius": settings["cutter.edge_radius"]})

    def _thickening(self) -> str:
        return "thicken the teeth by bringing the cutter's point radii closer together"
