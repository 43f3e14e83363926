"""Cycloidal gears: the path of contact is two arcs whose centers lie on the line of centers."""

from gearcad.gears.arc_keys import ArcKeys
from gearcad.gears.path_gear import ContactPathGear
from gearcad.gears.path_pair import ContactPathPair
from gearcad.profiles.path import StatedBranch


class CycloidalGear(ArcKeys, ContactPathGear):
    """Epicycloids outside the pitch circle and hypocycloids inside; the arcs are what rolls."""

    kind = "cycloidal"

    def _branches(self) -> tuple[StatedBranch, StatedBranch]:
        self._without_pressure_angle()
        return self._arcs(0.0)


class CycloidalPair(ContactPathPair):
    """A pinion with an external or internal wheel."""

    kind = "cycloidal"
    part_class = CycloidalGear
    common_keys = (*ContactPathPair.common_keys, *ArcKeys.model_fields)
