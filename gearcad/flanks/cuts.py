"""What is cut from a part's body after it is turned: holes and slots. They never reach the teeth,
except where a rack is cut to length.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Hole:
    """A cylinder from `start` to `end`."""

    name: str
    diameter: float
    start: tuple[float, float, float]
    end: tuple[float, float, float]


@dataclass(frozen=True)
class Slot:
    """A box with its edges along the axes."""

    name: str
    low: tuple[float, float, float]
    high: tuple[float, float, float]


Cut = Hole | Slot
