"""The lines by which a tooth came about, which a kind may offer to be drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from gearcad.base.arrays import Points, turned

_POSITIONS = 41


@dataclass(frozen=True, eq=False)
class Construction:
    """A family of (n, 2) polylines in the frame of a cylindrical gear's profile, at tooth 1."""

    name: str
    """The end of the picture's file name: `tool` or `lattice`."""
    label: str
    """What the lines are, for the legend."""
    lines: Sequence[Points]
    bold: Sequence[Points] = ()
    """A few lines to stand out, such as the tool in its middle position."""
    bold_label: str = ""

    @classmethod
    def of_rack(cls, rack: Points, teeth: int, pitch_radius: float) -> Self:
        """The positions of a rack that rolls on x = `pitch_radius` and cuts tooth 1.

        `rack` is (n, 2) points of one pitch by rising y, where it stands before the gear turns.
        """
        pitch = 2 * np.pi * pitch_radius / teeth
        row = np.concatenate([rack + np.array([0.0, pitch * index]) for index in range(-2, 3)])
        lines = [
            turned(row + np.array([0.0, travel]), -travel / pitch_radius)
            for travel in 2 * pitch * np.linspace(-1, 1, _POSITIONS)
        ]
        return cls("tool", "generating positions", lines, [row], "rack")
