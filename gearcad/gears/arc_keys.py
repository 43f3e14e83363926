"""The keys of a path of contact that is two arcs."""

from gearcad.gears.keys import Keys, Length
from gearcad.planar.path import ArcBranch
from gearcad.profiles.path import StatedBranch


class ArcKeys(Keys):
    upper_arc_radius: Length
    lower_arc_radius: Length

    def _arcs(self, pressure_angle: float) -> tuple[StatedBranch, StatedBranch]:
        """They leave the pitch point at this transverse angle, in radians."""
        upper, lower = (
            StatedBranch(
                ArcBranch(getattr(self, key), pressure_angle),
                f"{key} = {getattr(self, key):g}",
                steeper="Make it smaller (under the pitch radius it cannot loop)",
                flatter="Make it larger" + (" or pressure_angle smaller" if pressure_angle else ""),
            )
            for key in ("upper_arc_radius", "lower_arc_radius")
        )
        return upper, lower
