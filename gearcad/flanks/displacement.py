"""How far a pinion sits from where the drawing has it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from gearcad.base.arrays import Matrix, rotation, translation


@dataclass(frozen=True)
class Displacement:
    """A tilt about the center of the pinion's mid-face, and an offset, in the assembly's frame."""

    offset: tuple[float, float, float] = (0.0, 0.0, 0.0)
    tilt: tuple[float, float] = (0.0, 0.0)
    """Degrees about X and about Y: the components of one turn, so their order does not matter."""

    @classmethod
    def total(cls, terms: Sequence[Self], root_sum_of_squares: bool = False) -> Self:
        """Component by component. A root sum of squares takes the sign of the plain sum."""
        table = np.array([(*each.offset, *each.tilt) for each in terms])
        total = table.sum(axis=0)
        if root_sum_of_squares:
            total = np.where(total < 0, -1, 1) * np.linalg.norm(table, axis=0)
        x, y, z, about_x, about_y = total.tolist()
        return cls((x, y, z), (about_x, about_y))

    def __bool__(self) -> bool:
        return any(self.offset) or any(self.tilt)

    @property
    def angle(self) -> float:
        """Between the axes, in radians."""
        return math.radians(math.hypot(*self.tilt))

    def motion(self, mid_face: float = 0.0) -> Matrix:
        """The pinion's motion, if its mid-face is at this z."""
        heading = math.atan2(self.tilt[1], self.tilt[0])
        turn = rotation(heading) @ rotation(self.angle, axis=0) @ rotation(-heading)
        return translation(*self.offset) @ translation(z=mid_face) @ turn @ translation(z=-mid_face)

    def wheel_frame(self, axis: float, turn_ratio: float) -> Matrix:
        """The wheel's frame as the displaced pinion sees it, with both origins at mid-face.

        `axis` is the x of the wheel's axis in the assembly, and `turn_ratio` the wheel's turn per
        turn of the pinion. An offset along Y swings the line of centers, so the wheel is rolled
        until its space faces the pinion's tooth 1 again.
        """
        x, y, _ = self.offset
        swing = math.atan2(-y * math.copysign(1, axis), abs(axis) - x * math.copysign(1, axis))
        return np.linalg.inv(self.motion()) @ translation(axis) @ rotation(swing * (1 - turn_ratio))
