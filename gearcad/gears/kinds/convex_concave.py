"""Convex-concave gears: the path of contact is two arcs that cross the pitch point at an angle."""

import math
from typing import Any

from gearcad.gears.arc_keys import ArcKeys
from gearcad.gears.path_gear import ContactPathGear
from gearcad.gears.path_pair import ContactPathPair
from gearcad.profiles.path import StatedBranch


class ConvexConcaveGear(ArcKeys, ContactPathGear):
    """Convex tips, flat or concave roots. `pressure_angle` is the normal one at the pitch point."""

    kind = "convex-concave"

    def _branches(self) -> tuple[StatedBranch, StatedBranch]:
        slope = math.tan(math.radians(self.pressure_angle))
        return self._arcs(math.atan(slope / math.cos(math.radians(self.helix_angle))))

    def _dimensions(self) -> dict[str, Any]:
        return {**super()._dimensions(), "pressure_angle": self.pressure_angle}


class ConvexConcavePair(ContactPathPair):
    """A pinion with an external or internal wheel."""

    kind = "convex-concave"
    part_class = ConvexConcaveGear
    common_keys = (*ContactPathPair.common_keys, *ArcKeys.model_fields, "pressure_angle")
