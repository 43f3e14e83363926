"""A face-milling cutter on a cradle machine, and the surface that it leaves on a left-hand part.

A *state* is (..., 3): the place along the blade, the angle about the cutter's axis, and the roll
of the cradle. Angles are in radians.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from gearcad.base.arrays import (
    Floats,
    Matrix,
    Points,
    dot,
    moved,
    rotation,
    translation,
    turned,
    vectors,
)

Piece = Literal["flank", "fillet"]
"""What a piece of the blade cuts. The place along its straight edge is the distance from the
plane of the tips; along its rounded corner it is the angle of the normal to that plane."""

Conditions = Callable[[Floats, Points], tuple[Floats, Floats]]
"""From places along the blade and the points that they cut, two numbers that are to be zero."""

ANGLES = ("blade_angle", "cradle_angle", "machine_root_angle", "tilt", "swivel", "index_angle")
"""The settings that design files give in degrees."""

_NUDGE = 1e-7
_NUDGES = np.vstack([np.zeros(3), _NUDGE * np.eye(3)])
_LONGEST_TURN = 0.25
_SETTLED = 1e-9
"""A step this short leaves only rounding behind."""
_ITERATIONS = 25


@dataclass(frozen=True)
class Cut:
    """The blade and the basic machine settings of one flank. With no roll, the cut is formate."""

    side: str
    """`concave`, which the outside blades cut, or `convex`."""
    point_radius: float
    blade_angle: float
    edge_radius: float
    radial_setting: float
    cradle_angle: float
    machine_root_angle: float
    machine_center_to_back: float
    tilt: float = 0.0
    swivel: float = 0.0
    blank_offset: float = 0.0
    sliding_base: float = 0.0
    ratio_of_roll: float = 0.0
    helical_motion: float = 0.0
    index_angle: float = 0.0

    @property
    def sign(self) -> int:
        """+1 if the flank faces falling polar angle, as a left-hand part's concave one does."""
        return 1 if self.side == "concave" else -1

    @property
    def edge_length(self) -> float:
        """How much of the straight edge the rounded corner takes away."""
        return self.edge_radius * (1 - math.sin(self.blade_angle)) / math.cos(self.blade_angle)

    def turned(self, angle: float) -> Self:
        """The same cut, further around the part."""
        return replace(self, index_angle=self.index_angle - angle)

    def points(self, piece: Piece, states: Floats) -> Points:
        """The cutter's points, in the frame of the part."""
        return self._to_part(self._machine_points(piece, states), states[..., 2])

    def normals(self, piece: Piece, states: Floats) -> Points:
        """Unit normals into the cutter, which is out of the part."""
        on_spindle = self._machine_normals(piece, states) @ self._work_axes
        return turned(on_spindle, -self._turn(states[..., 2]))

    def solve(self, piece: Piece, seeds: Floats, conditions: Conditions) -> Floats:
        """The states near `seeds` that stay on the part and meet two conditions, else NaN."""
        states = np.array(seeds, dtype=float)
        nudges = _NUDGES.reshape(4, *[1] * (states.ndim - 1), 3)
        with np.errstate(all="ignore"):
            for _ in range(_ITERATIONS):
                step = _newton_step(self._residuals(piece, states + nudges, conditions))
                turn = np.abs(step[..., 1:]).max(axis=-1, keepdims=True)
                states -= step / np.maximum(turn / _LONGEST_TURN, 1.0)
                size = np.abs(step).max(axis=-1)
                if not (size > _SETTLED).any():
                    break
        states[~(size <= _SETTLED)] = np.nan
        return states

    def _residuals(self, piece: Piece, states: Floats, conditions: Conditions) -> Floats:
        points, roll = self._machine_points(piece, states), states[..., 2]
        meshing = roll
        if self.ratio_of_roll:
            meshing = dot(self._machine_normals(piece, states), self._velocity(points, roll))
        return vectors(*conditions(states[..., 0], self._to_part(points, roll)), meshing)

    def _machine_points(self, piece: Piece, states: Floats) -> Points:
        place, around = states[..., 0], states[..., 1]
        if piece == "flank":
            outward = place * math.sin(self.blade_angle)
            height = -place * math.cos(self.blade_angle)
        else:
            outward = self.edge_radius * np.cos(place) - self.edge_length
            height = self.edge_radius * (np.sin(place) - 1)
        radius = self.point_radius + self.sign * outward
        on_cutter = vectors(radius * np.cos(around), radius * np.sin(around), height)
        return turned(moved(on_cutter, self._head), states[..., 2])

    def _machine_normals(self, piece: Piece, states: Floats) -> Points:
        angle, around = self.blade_angle if piece == "flank" else states[..., 0], states[..., 1]
        inward = -self.sign * np.cos(angle)
        on_cutter = vectors(inward * np.cos(around), inward * np.sin(around), -np.sin(angle))
        return turned(on_cutter @ self._head[:3, :3].T, states[..., 2])

    def _velocity(self, points: Points, roll: Floats) -> Points:
        """That of the work relative to the cutter, per radian of roll."""
        arm, (x, _, z) = self._from_work(points, roll), self.ratio_of_roll * self._work_axes[:, 2]
        return vectors(
            points[..., 1] - z * arm[..., 1],
            z * arm[..., 0] - x * arm[..., 2] - points[..., 0],
            x * arm[..., 1] + self.helical_motion,
        )

    def _from_work(self, points: Points, roll: Floats) -> Points:
        feed = self.sliding_base + self.helical_motion * roll
        return points - vectors(0.0, -self.blank_offset, feed)

    def _to_part(self, points: Points, roll: Floats) -> Points:
        on_spindle = self._from_work(points, roll) @ self._work_axes
        on_spindle[..., 2] -= self.machine_center_to_back
        return turned(on_spindle, -self._turn(roll))

    def _turn(self, roll: Floats) -> Floats:
        return self.ratio_of_roll * roll + self.index_angle

    @cached_property
    def _head(self) -> Matrix:
        """From the cutter to the machine, at no roll."""
        cradle = rotation(-self.cradle_angle) @ translation(self.radial_setting)
        return cradle @ rotation(self.swivel + np.pi / 2) @ rotation(self.tilt, 1)

    @cached_property
    def _work_axes(self) -> Floats:
        return rotation(np.pi / 2 - self.machine_root_angle, 1)[:3, :3]


def _newton_step(residuals: Floats) -> Floats:
    """From (4, ..., 3) residuals, at the states and nudged. Cramer's rule lets each fail alone."""
    columns = (residuals[1:] - residuals[0]) / _NUDGE
    minors = np.cross(columns[[1, 2, 0]], columns[[2, 0, 1]])
    return np.moveaxis(dot(minors, residuals[0]) / dot(minors[0], columns[0]), 0, -1)
