"""The flank that meshes with a straight involute wheel whose axis is not where it should be.

The wheel's flank is the envelope of planes parallel to its axis, one for each heading of the
normal. Such a plane touches the pinion where its normal has the pinion's base radius for an arm,
so the angle at which it crosses a circle (radius, z) has a closed form. The flank's angle is the
extreme of that over the headings.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gearcad.base.arrays import Floats, Matrix
from gearcad.flanks.displacement import Displacement

_MIRROR = np.diag([1.0, -1.0, 1.0, 1.0])
_CONVERGED = 1e-7
"""A step in heading. The flank's angle is stationary there, so its error is this squared."""
_LONGEST_STEP = 0.3
_NO_TILT = 1e-6
_EXACT_ROLL, _LEAST_ROLL = 1.6, 1.15
"""In tangents of the tilt. Under 1 there is no envelope, as there is no involute under 0."""


@dataclass(frozen=True)
class PinionEnvelope:
    """What the errors take off a pinion's involute; it is negative where they add to it."""

    base_radius: float
    turn_ratio: float
    """The wheel's turn per turn of the pinion: positive for a ring."""
    axis: float
    """The x of the wheel's axis, without errors."""
    mid_face: float
    displacement: Displacement

    def removed(self, side: str, radius: Floats, z: Floats) -> Floats:
        """NaN where no flank is conjugate."""
        radius = _clear_of_base(radius, self.base_radius, self.displacement.angle)
        frame = self._frame if side == "right" else _MIRROR @ self._frame @ _MIRROR
        reach = self.base_radius * (1 - 1 / self.turn_ratio)
        heading = math.asin(reach / self.axis)
        planes = _Planes(self.base_radius, self.base_radius / self.turn_ratio, frame)
        plain = reach * heading + self.axis * math.cos(heading) - _unwound(radius, self.base_radius)
        return plain - planes.extreme(np.array(heading), radius, z - self.mid_face)

    def twist(self, z: Floats) -> Floats:
        """The turn of a whole section: under a tilt about X the pinion is slightly helical."""
        pitch_radius = abs(self.axis / (1 - 1 / self.turn_ratio))
        return math.radians(self.displacement.tilt[0]) * (z - self.mid_face) / pitch_radius

    @cached_property
    def _frame(self) -> Matrix:
        return self.displacement.wheel_frame(self.axis, self.turn_ratio)


@dataclass(frozen=True)
class SleeveEnvelope:
    """What a ring with as many teeth takes off a sleeve when their axes cross at mid-face."""

    base_radius: float
    mid_face: float
    misalignment: float
    """In radians."""
    blend: float = 0.0
    """The width over which the ridge is rounded. Rounding only takes more off."""

    @property
    def face_breaks(self) -> list[float]:
        if self.misalignment < _NO_TILT:
            return []
        return sorted({self.mid_face - self.blend / 2, self.mid_face + self.blend / 2})

    def removed(self, side: str, radius: Floats, z: Floats) -> Floats:
        """Both flanks and both halves of the face are alike."""
        off = np.abs(z - self.mid_face)
        if self.misalignment < _NO_TILT:
            return 0 * (radius + off)
        if half := self.blend / 2:
            off = np.where(off < half, (off**2 + half**2) / (2 * half), off)
        radius = _clear_of_base(radius, self.base_radius, self.misalignment)
        tilt = Displacement(tilt=(math.degrees(self.misalignment), 0.0)).motion()
        # The contact swings from a heading of about 35° on the ridge toward 90°.
        guess = np.pi / 2 - 1 / (1.05 + 2 * off / (self.base_radius * self.misalignment))
        planes = _Planes(self.base_radius, self.base_radius, tilt)
        return -_unwound(radius, self.base_radius) - planes.extreme(guess, radius, off)


def lowest_exact_radius(base_radius: float, tilt: float) -> float:
    """Between this and the base circle the envelope gives out, and the flank only continues it."""
    return base_radius * math.hypot(1, _EXACT_ROLL * math.tan(tilt))


@dataclass(frozen=True, eq=False)
class _Planes:
    """The planes tangent to the wheel's flank, as they meet the pinion's right flank."""

    base_radius: float
    wheel_base_radius: float
    """Negative for an external wheel."""
    frame: Matrix
    """The wheel's, in the pinion's."""

    def extreme(self, heading: Floats, radius: Floats, z: Floats) -> Floats:
        """The flank's arc on the base circle, but for a constant, by Newton's method."""
        for _ in range(40):
            slope, bend = self._slopes(heading, radius, z)
            step = np.clip(slope / np.where(bend, bend, np.inf), -_LONGEST_STEP, _LONGEST_STEP)
            heading = heading - step
            # Where the tilt is slight the arc hardly depends on the heading, and steps are noise.
            moving = (np.abs(step) > _CONVERGED) & (np.abs(step * slope) > 1e-15 * self.base_radius)
            if not moving.any():
                break
        return np.where(moving, np.nan, self._arc(heading, radius, z))

    def _arc(self, heading: Floats, radius: Floats, z: Floats) -> Floats:
        cos, sin = np.cos(heading), np.sin(heading)
        x, y, axial = (first * cos + second * sin for first, second in self.frame[:3, :2])
        first, second = self.frame[:3, 3] @ self.frame[:3, :2]
        own = heading + np.arctan2(y * cos - x * sin, x * cos + y * sin)
        unwound = _unwound(radius * np.hypot(x, y), self.base_radius)
        arcs = self.base_radius * own - self.wheel_base_radius * heading
        return arcs - unwound - axial * z + first * cos + second * sin

    def _slopes(self, heading: Floats, radius: Floats, z: Floats) -> tuple[Floats, Floats]:
        """The first and second derivative of `_arc`. The first is the equation of meshing."""
        cos, sin = np.cos(heading), np.sin(heading)
        lean_x, lean_y, upright = self.frame[2, :3]
        axial, rise = lean_x * cos + lean_y * sin, lean_y * cos - lean_x * sin
        first, second = self.frame[:3, 3] @ self.frame[:3, :2]
        level, both = 1 - axial**2, axial * rise
        roll = np.sqrt(radius**2 * level - self.base_radius**2)
        turning = (self.base_radius * upright + roll * both) / level
        slope = turning - self.wheel_base_radius - z * rise + second * cos - first * sin
        bend = roll * (rise**2 - axial**2) - (radius * both) ** 2 / roll + 2 * both * turning
        return slope, bend / level + z * axial - first * cos - second * sin


def _unwound(radius: Floats, base_radius: float) -> Floats:
    """The roll length at a radius, plus the base arc of the angle between radius and normal."""
    roll = np.sqrt(np.maximum(radius**2 - base_radius**2, 0.0))
    return roll + base_radius * np.arctan2(base_radius, roll)


def _clear_of_base(radius: Floats, base_radius: float, tilt: float) -> Floats:
    """The same radii, except that those too near the base circle are eased away from it."""
    unit = max(math.tan(tilt), _NO_TILT)
    roll = np.sqrt(np.maximum((radius / base_radius) ** 2 - 1, 0.0)) / unit
    room = _EXACT_ROLL - _LEAST_ROLL
    eased = _EXACT_ROLL - room * np.tanh((_EXACT_ROLL - roll) / room)
    return np.where(roll < _EXACT_ROLL, base_radius * np.hypot(1, eased * unit), radius)
