"""What a part offers an inspector when its flanks are defined by the settings of a machine."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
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
    on_cutter: bool


class Machining(ABC):
    settings: Sequence[Setting]
    mounting_distance: float
    """From the origin of the part's frame to its back face."""
    pitch_angle: float
    """That of the pitch cone, in radians."""

    @abstractmethod
    def deviations(self, radius: Floats, z: Floats, changes: Floats, turns: Floats) -> Floats:
        """The (sides, ...) normal deviations on the given circles, or NaN, of flanks that are cut
        with (settings,) changes and then turned about Z by (sides,) angles in radians.
        """
