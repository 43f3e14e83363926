"""What a part offers an inspector when its flanks are defined by the settings of a machine."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from gearcad.base.arrays import Floats


@dataclass(frozen=True)
class Setting:
    """One thing that can be dialed or ground."""

    name: str
    keys: tuple[str, ...]
    """The part's design keys that hold it: two, if one cut makes both flanks."""
    value: float
    unit: str
    step: float
    """A small change, of about the same weight for every setting."""
    group: str
    """`machine`, `cutter`, or `all` for one that is changed only on request."""


class Machining(ABC):
    settings: Sequence[Setting]
    mounting_distance: float
    """From the origin of the part's frame to its back face."""
    pitch_angle: float
    """That of the pitch cone, in radians."""
    hand: str

    @abstractmethod
    def deviations(self, radius: Floats, z: Floats) -> Callable[[Floats, Floats], Floats]:
        """A function that gives the (sides, ...) normal deviations on these circles, or NaN.

        It takes (settings,) changes, and (sides,) radians by which each flank is then turned.
        """
