"""A bevel or hypoid pair in mesh: where the parts sit, and whether there is room for them.

The frame is the wheel's, before it is turned. This is a quick look at sampled points, good to a
few µm, for placing the parts and for warnings.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gearcad.base.arrays import (
    Floats,
    Matrix,
    Points,
    moved,
    polar_angle,
    polar_radius,
    rotation,
    translation,
    turned,
)
from gearcad.flanks.bevel_tooth import BevelTooth
from gearcad.flanks.milled_side import MilledSide

_MIRROR = np.diag([1.0, -1.0, 1.0, 1.0])
_UP, _ALONG = np.linspace(0, 1, 21)[:, None], np.linspace(0, 1, 33)
_PHASES = np.arange(6) / 6


@dataclass(frozen=True)
class Room:
    """The least over a mesh cycle, in mm."""

    play: float
    """The wheel's free turn, as an arc at mid-face; negative if the flanks jam."""
    clearance: dict[str, float]
    """From each part's tips to the bottom of the other's slots."""
    dig: dict[str, float]
    """How far each part's tips enter the other's fillets, as an arc, in the middle of the play."""


@dataclass(frozen=True, eq=False)
class BevelMesh:
    """With a left-hand pinion; the other hand is its mirror image."""

    pinion: BevelTooth
    wheel: BevelTooth
    offset: float
    shaft_angle: float

    def placements(self, hand: str) -> tuple[Matrix, Matrix]:
        """Of the pinion and of the wheel, which stands in the middle of its play."""
        limits = self._limits(0.0) or (0.0, 0.0)
        pinion, wheel = self._pinion_at(0.0), rotation(-sum(limits) / 2)
        if hand == "left":
            return pinion, wheel
        return _MIRROR @ pinion @ _MIRROR, _MIRROR @ wheel @ _MIRROR

    def room(self) -> Room | None:
        """None if the teeth are out of each other's reach at some point of the cycle."""
        plays, of_pinion, of_wheel = [], [], []
        for turn in self.pinion.pitch * _PHASES:
            if not (limits := self._limits(turn)):
                return None
            plays.append(limits[1] - limits[0])
            to_wheel = rotation(-sum(limits) / 2) @ _MIRROR @ self._pinion_at(turn)
            of_pinion.append(moved(_tips(self.pinion), to_wheel))
            of_wheel.append(moved(_tips(self.wheel), np.linalg.inv(to_wheel).astype(float)))
        found = {
            "pinion": _tip_room(np.concatenate(of_pinion), self.wheel),
            "wheel": _tip_room(np.concatenate(of_wheel), self.pinion),
        }
        radius, _ = self.wheel.blank.circle(0.5, 0.0)
        return Room(
            float(min(plays) * radius),
            {name: clearance for name, (clearance, _) in found.items()},
            {name: dig for name, (_, dig) in found.items()},
        )

    def _pinion_at(self, turn: float) -> Matrix:
        return translation(y=self.offset) @ rotation(self.shaft_angle, 1) @ rotation(np.pi + turn)

    def _limits(self, turn: float) -> tuple[float, float] | None:
        """The least and the greatest turn of the wheel's left-hand image that the flanks allow."""
        to_wheel, pitch = _MIRROR @ self._pinion_at(turn), self.wheel.pitch
        touches = []
        for points, wall in zip(self._flanks, (self.wheel.convex, self.wheel.concave), strict=True):
            points, v, height = _among_teeth(moved(points, to_wheel), self.wheel)
            above = height > wall.flank.section(0.0, v)[:, 0]
            if not above.any():
                return None
            u = wall.flank.reaching(height[above], v[above], 0.5)
            angles = polar_angle(points[above]) - wall.flank.section(u, v[above])[:, 1]
            middle = np.angle(np.exp(2j * np.pi * angles / pitch).sum()) * pitch / (2 * np.pi)
            touches.append(middle + _wrapped(angles - middle, pitch))
        greatest, least = float(touches[0].min()), float(touches[1].max())
        return greatest - float(_wrapped(np.array(greatest - least), pitch)), greatest

    @cached_property
    def _flanks(self) -> list[Points]:
        """Points of the concave and of the convex flank, on all of the pinion's teeth."""
        flanks = []
        for side in self.pinion.sides.values():
            start = self.pinion.form_height.start(side, _ALONG)
            flanks.append(
                _around(side.flank.points(start + (1 - start) * _UP, _ALONG), self.pinion)
            )
        return flanks


def _wrapped(angles: Floats, pitch: float) -> Floats:
    return (angles + pitch / 2) % pitch - pitch / 2


def _around(points: Points, tooth: BevelTooth) -> Points:
    angles = tooth.pitch * np.arange(tooth.teeth, dtype=float)
    return turned(points.reshape(-1, 1, 3), angles).reshape(-1, 3)


def _tips(tooth: BevelTooth) -> Points:
    return _around(
        np.stack([each.flank.points(1.0, _ALONG) for each in tooth.sides.values()]), tooth
    )


def _among_teeth(points: Points, tooth: BevelTooth) -> tuple[Points, Floats, Floats]:
    """Those within the face and below the face cone, with their v and height."""
    v, height = tooth.blank.place(points)
    within = (v >= 0) & (v <= 1) & (height <= tooth.blank.height(tooth.blank.face, v))
    return points[within], v[within], height[within]


def _tip_room(tips: Points, mate: BevelTooth) -> tuple[float, float]:
    """The clearance and the dig of points in the mate's frame."""
    tips, v, height = _among_teeth(tips, mate)
    clearance = height - mate.root_height(v).max(axis=0)
    dig = max(_dig(tips, v, height, mate, side) for side in mate.sides.values())
    return float(clearance.min(initial=float(mate.blank.depth(0.5)))), dig


def _dig(tips: Points, v: Floats, height: Floats, mate: BevelTooth, side: MilledSide) -> float:
    low = (height < mate.form_height.of(side, v)) & (height > side.fillet.section(1.0, v)[:, 0])
    wall = side.fillet.section(side.fillet.reaching(height[low], v[low], 0.0), v[low])[:, 1]
    beyond = side.fillet.cut.sign * _wrapped(polar_angle(tips[low]) - wall, mate.pitch)
    return float((beyond * polar_radius(tips[low]))[beyond < mate.pitch / 4].max(initial=0.0))
