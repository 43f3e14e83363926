"""Lantern gears and cycloid drives."""

import math
from dataclasses import dataclass, replace
from typing import Annotated, Any, cast

from pydantic import Field

from gearcad.base.errors import DesignError
from gearcad.base.limits import MIN_EDGE
from gearcad.gears.cylindrical import CylindricalGear
from gearcad.gears.keys import Length, Number
from gearcad.gears.pair import CylindricalPair
from gearcad.profiles.construction import Construction
from gearcad.profiles.formed import is_pointed, thickness
from gearcad.profiles.pins import PinMesh
from gearcad.profiles.profile import Profile

_CLEARANCE_MODULES = 0.25
_ROUNDING = 0.001
"""Stated lengths that miss by no more than this, in mm, are taken to have been rounded."""
_THINNEST_NECK = 0.15
"""Of a pin's stem, over the pin's diameter."""
_PIN_KEYS = ("pin_diameter", "pin_circle_diameter")


@dataclass(frozen=True)
class _Mate:
    mesh: PinMesh
    pin_radius: float | None = None
    """The wheel's; the pinion has none."""


class PinGear(CylindricalGear):
    """Either part of a `PinPair`. It has no shape without the other."""

    pin_diameter: Length | None = None
    pin_circle_diameter: Length | None = None
    addendum: Annotated[Number, Field(ge=-2, le=5)] = 1.0
    tip_diameter: Length | None = None

    def _profile(self) -> Profile:
        mesh, radius = self._mate.mesh, self._mate.pin_radius
        if radius is None:
            return mesh.pinion
        clearance = _CLEARANCE_MODULES * self.module
        return mesh.wheel(radius, clearance, mesh.neck(radius, clearance))

    def _constructions(self) -> list[Construction]:
        return [] if self._mate.pin_radius else [self._mate.mesh.construction()]

    def _dimensions(self) -> dict[str, Any]:
        mesh, radius, rate = self._mate.mesh, self._mate.pin_radius, self.lead.twist_rate
        own = {"tip_thickness": thickness(self.profile, self.profile.radii[1], rate)}
        if radius:
            own = {"pin_diameter": 2 * radius, "pin_circle_diameter": 2 * mesh.pin_circle_radius}
        return {
            **super()._dimensions(),
            "thickness_allowance": self.thickness_allowance,
            "tooth_thickness": thickness(self.profile, self.reference_diameter / 2, rate),
            **own,
        }


# A kind stated in the class would let a design file ask for one part alone.
PinGear.kind = "pin"


class PinPair(CylindricalPair):
    """A wheel of pins and the pinion that they form. With an internal wheel, a cycloid drive.

    `PinPair(eccentricity=1.5, pin_diameter=8, pin_circle_diameter=80, face_width=10,
    pinion={"teeth": 15}, wheel={"teeth": 16, "internal": True})`
    """

    kind = "pin"
    part_class = PinGear

    eccentricity: Length | None = None

    @property
    def meshing(self) -> PinMesh:
        return self.pinion._mate.mesh

    def _drafts(self) -> tuple[CylindricalGear, CylindricalGear]:
        for part, keys in (("pinion", _PIN_KEYS), ("wheel", ("addendum", "tip_diameter"))):
            for key in sorted(self._stated.get(part, {}).keys() & keys):
                other = "wheel" if part == "pinion" else "pinion"
                raise DesignError(f"{part}.{key} belongs to the {other}. Move it to [{other}].")
        pinion, wheel = super()._drafts()
        if self.eccentricity is None:
            return pinion, wheel
        if not wheel.internal:
            raise DesignError(
                "eccentricity is for a cycloid drive. Set internal = true on the wheel, or give "
                "module in its place."
            )
        if self._has_module:
            return pinion, wheel
        stretch = pinion.transverse_module / pinion.module
        module = 2 * self.eccentricity / (wheel.teeth - pinion.teeth) / stretch
        try:
            sized = [self._draft("", {**each.stated, "module": module}) for each in (pinion, wheel)]
        except DesignError as error:
            cause = str(error).lstrip(".: ")
            raise DesignError(
                f"eccentricity = {self.eccentricity:g} sets the module, and {cause}"
            ) from None
        return sized[0], sized[1]

    @property
    def _has_module(self) -> bool:
        tables = [self._stated, *(self._stated.get(part, {}) for part in self.tables)]
        return any(table.keys() & {"module", "diametral_pitch"} for table in tables)

    def _keys_of(self, part: str) -> dict[str, Any]:
        """With an eccentricity, any module will do until the teeth are known."""
        keys = super()._keys_of(part)
        return keys if self.eccentricity is None or self._has_module else {**keys, "module": 1.0}

    def _mesh_parts(
        self, pinion: CylindricalGear, wheel: CylindricalGear
    ) -> tuple[CylindricalGear, CylindricalGear, float]:
        pinion, wheel = cast(PinGear, pinion), cast(PinGear, wheel)
        mesh = self._pin_circle(pinion, wheel)
        nominal = self._pin_radius(mesh, wheel)
        stretch = pinion.transverse_module / pinion.module
        radius = nominal + wheel.thickness_allowance * stretch / 2
        cutting = nominal - pinion.thickness_allowance * stretch / 2
        for part, draft, size in (("pinion", pinion, cutting), ("wheel", wheel, radius)):
            if not nominal / 2 < size < 1.5 * nominal:
                raise DesignError(
                    f"{part}.thickness_allowance = {draft.thickness_allowance:g} is out of scale "
                    f"with pins of diameter {2 * nominal:g}. Take it nearer to zero."
                )
        mesh = replace(mesh, cutting_radius=cutting, tip_radius=self._tip_radius(mesh, pinion))
        self._check_pins(mesh, nominal, max(radius, cutting), pinion.module)
        self._check_pinion(mesh, pinion)
        self._check_joint(mesh, radius, pinion)
        return (
            self._finish("pinion", pinion, _Mate(mesh)),
            self._finish("wheel", wheel, _Mate(mesh, radius)),
            mesh.center_distance,
        )

    def _pin_circle(self, pinion: PinGear, wheel: PinGear) -> PinMesh:
        """The mesh, as yet with pins of no size."""
        sense = -1 if wheel.internal else 1
        distance = round((wheel.reference_diameter + sense * pinion.reference_diameter) / 2, 11)
        for key in ("eccentricity", "center_distance"):
            if (stated := getattr(self, key)) is not None and abs(stated - distance) > _ROUNDING:
                raise DesignError(
                    f"{key} = {stated:g} contradicts the module and the teeth, which make it "
                    f"{distance:.4f}. Leave it out, or change module."
                )
        mesh = PinMesh(pinion.teeth, wheel.teeth, wheel.internal, distance, 0.0, 0.0, None)
        pitch, stated = 2 * mesh.pitch_radius, wheel.pin_circle_diameter
        if stated is None or abs(stated - pitch) <= _ROUNDING:
            return replace(mesh, pin_circle_radius=mesh.pitch_radius)
        if wheel.internal and stated < pitch:
            key, size = ("module", wheel.module) if self._has_module else ("eccentricity", distance)
            raise DesignError(
                f"{key} = {size:g} loops the disc's flanks: eccentricity × pins (over the "
                f"difference in teeth) is {pitch / 2:g}, beyond the pin circle's radius of "
                f"{stated / 2:g}. Lower it to under {_floor(size * stated / pitch)}, or raise "
                f"pin_circle_diameter to over {pitch:g}."
            )
        if not wheel.internal and abs(stated - pitch) > 4 * wheel.module:
            raise DesignError(
                f"pin_circle_diameter = {stated:g} is far from the wheel's pitch circle, diameter "
                f"{pitch:.3f}. Keep it within {4 * wheel.module:g} of that, or change module."
            )
        return replace(mesh, pin_circle_radius=stated / 2)

    def _pin_radius(self, mesh: PinMesh, wheel: PinGear) -> float:
        if wheel.pin_diameter is not None:
            if wheel.pin_diameter < 10 * MIN_EDGE:
                raise DesignError(
                    f"pin_diameter = {wheel.pin_diameter:g} must be at least {10 * MIN_EDGE:g}."
                )
            return wheel.pin_diameter / 2
        half_pitch = mesh.pin_circle_radius * math.sin(math.pi / mesh.pins) / 2
        return min(half_pitch, 0.8 * mesh.largest_smooth_radius) if _is_smooth(mesh) else half_pitch

    def _tip_radius(self, mesh: PinMesh, pinion: PinGear) -> float | None:
        if pinion.tip_diameter is not None:
            return pinion.tip_diameter / 2
        if mesh.internal and "addendum" not in pinion.stated:
            return None
        return mesh.pin_reach + pinion.addendum * pinion.module

    def _check_pins(self, mesh: PinMesh, nominal: float, largest: float, module: float) -> None:
        spacing = 2 * mesh.pin_circle_radius * math.sin(math.pi / mesh.pins)
        limits = [
            (spacing / 2 - 2 * MIN_EDGE, largest, f"makes the pins overlap, {spacing:.3f} apart"),
            (mesh.pin_reach - 0.05 * module, mesh.cutting_radius, "cuts to the pinion's axis"),
        ]
        if _is_smooth(mesh):
            limits.append(
                (mesh.largest_smooth_radius, mesh.cutting_radius, "loops the disc's flanks")
            )
        faults = [fault for limit, radius, fault in limits if radius >= limit]
        if faults:
            fits = 2 * min(limit - radius + nominal for limit, radius, _ in limits)
            first = f"Lower it to {_floor(fits)} or less" if fits > 0 else "Use more teeth"
            second = "lower eccentricity" if _is_smooth(mesh) else "change pin_circle_diameter"
            raise DesignError(f"pin_diameter = {2 * nominal:g} {faults[0]}. {first}, or {second}.")

    def _check_pinion(self, mesh: PinMesh, pinion: PinGear) -> None:
        if mesh.tip_radius is None:
            return
        key = "addendum" if pinion.tip_diameter is None else "tip_diameter"
        cause = f"pinion.{key} = {getattr(pinion, key):g}"
        if mesh.tip_radius < mesh.pin_reach + 0.05 * pinion.module or not mesh.contact_ratio:
            raise DesignError(
                f"{cause} leaves the pinion no flanks: its tip is at diameter "
                f"{2 * mesh.tip_radius:.3f}, and the pins reach in to {2 * mesh.pin_reach:.3f}. "
                "Raise it, or bring pin_circle_diameter nearer to the pitch circle."
            )
        if is_pointed(mesh.pinion):
            point = 2 * mesh.pinion.radii[1]
            raise DesignError(
                f"{cause} makes the teeth pointed at diameter {point:.2f}, short of the tip at "
                f"{2 * mesh.tip_radius:.2f}. Set pinion.tip_diameter to "
                f"{_floor(point - 0.02 * pinion.module)} or less, or lower pin_diameter."
            )

    def _check_joint(self, mesh: PinMesh, radius: float, pinion: PinGear) -> None:
        clearance = _CLEARANCE_MODULES * pinion.module
        if mesh.hub_radius(clearance) < clearance:
            raise DesignError(
                f"wheel.teeth = {mesh.pins} leaves no hub inside the pinion's tips. Use more pins, "
                "or lower pinion.addendum."
            )
        neck = mesh.neck(radius, clearance)
        if neck is not None and neck < _THINNEST_NECK * radius:
            raise DesignError(
                f"pin_diameter = {2 * radius:g} leaves no room to join the pins to the wheel: the "
                "pinion's tips pass behind them. Raise it, or lower pinion.tip_diameter from "
                f"{2 * mesh.pinion.radii[1]:.3f}."
            )

    @property
    def _backlash(self) -> float:
        return 0.0 - self.pinion.thickness_allowance - self.wheel.thickness_allowance

    def _dimensions(self) -> dict[str, Any]:
        mesh = self.meshing
        drive = {
            "eccentricity": mesh.center_distance,
            "reduction": mesh.pinion_teeth / (mesh.pins - mesh.pinion_teeth or 1),
            "shortening_coefficient": mesh.pitch_radius / mesh.pin_circle_radius,
        }
        return {
            **super()._dimensions(),
            "transverse_contact_ratio": mesh.contact_ratio,
            "backlash": self._backlash,
            **(drive if mesh.internal else {}),
        }

    def _warnings(self) -> list[str]:
        mesh, sentences = self.meshing, super()._warnings()
        if mesh.contact_ratio < 1:
            sentences.append(
                f"The transverse contact ratio is {mesh.contact_ratio:.3f}, under 1. Raise "
                "pinion.addendum, use smaller or more pins, or move them inside the pitch circle."
            )
        if is_pointed(mesh.pinion):
            sentences.append(
                f"The disc's lobes end in an edge at diameter {2 * mesh.pinion.radii[1]:.3f}. A "
                "smaller pinion.tip_diameter gives them a land."
            )
        if self._backlash < 0:
            sentences.append(
                f"There is interference: the teeth are {-self._backlash:.4f} mm too thick. A "
                "negative thickness_allowance gives backlash."
            )
        return sentences


def _is_smooth(mesh: PinMesh) -> bool:
    """Whether it is a drive whose pins move without a halt, and so should leave no edge."""
    return mesh.internal and mesh.pin_circle_radius > mesh.pitch_radius


def _floor(value: float) -> str:
    """To four digits, rounded down."""
    step = 10.0 ** (math.floor(math.log10(value)) - 3)
    return f"{math.floor(value / step) * step:.4g}"
