"""How a hypoid part's flanks answer to changes of its cutter and machine settings."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from gearcad.base.arrays import Floats, Points, dot, unit, vectors
from gearcad.flanks.bevel_tooth import BevelTooth
from gearcad.flanks.face_milling import ANGLES, Cut
from gearcad.flanks.milled_side import Sheet
from gearcad.metrology.machining import Machining, Setting

BLADE = ("point_radius", "blade_angle")
_STEP_SHARE = 1e-3
"""Of the mean cone distance: every setting's step moves the cutter about so far."""


class FaceMilling(Machining):
    def __init__(
        self,
        tooth: BevelTooth,
        hand: str,
        mounting_distance: float,
        values: Mapping[str, float],
        dials: Mapping[str, tuple[str, ...]],
        cut: Callable[[str, Mapping[str, float]], Cut],
    ) -> None:
        self._tooth, self._values, self._cut = tooth, values, cut
        self.hand, self.mounting_distance = hand, mounting_distance
        self.pitch_angle = tooth.blank.pitch.angle
        self.settings = [self._setting(name, keys) for name, keys in dials.items()]

    def deviations(self, radius: Floats, z: Floats) -> Callable[[Floats, Floats], Floats]:
        v, height = self._tooth.blank.place(vectors(radius, 0.0, z))
        gauges = [_gauge(side.flank, v, height) for side in self._tooth.sides.values()]

        def with_changes(changes: Floats, turns: Floats) -> Floats:
            values = dict(self._values)
            for setting, change in zip(self.settings, changes.tolist(), strict=True):
                values.update({key: values[key] + change for key in setting.keys})
            on_machine = turns if self.hand == "left" else -turns
            return np.stack(
                [
                    gauge(self._placed(side, values).turned(turn))
                    for side, gauge, turn in zip(self._tooth.sides, gauges, on_machine, strict=True)
                ]
            )

        return with_changes

    def _placed(self, side: str, values: Mapping[str, float]) -> Cut:
        """A cut, indexed so that with the nominal values it makes tooth 1."""
        nominal, placed = self._cut(side, self._values), self._tooth.sides[side].flank.cut
        return self._cut(side, values).turned(nominal.index_angle - placed.index_angle)

    def _setting(self, name: str, keys: tuple[str, ...]) -> Setting:
        value, length = self._values[keys[0]], float(self._tooth.blank.distance(0.5))
        if name.endswith(ANGLES):
            unit_name, step = "°", math.degrees(_STEP_SHARE)
        elif name.endswith("ratio_of_roll"):
            unit_name, step = "", _STEP_SHARE * value
        else:
            unit_name, step = "mm/rad" if name.endswith("motion") else "mm", _STEP_SHARE * length
        group = "cutter" if name.endswith(BLADE) else "machine"
        # A machine that was set up with no helical motion may have none to offer.
        is_idle = name.endswith("helical_motion") and not value
        return Setting(name, keys, value, unit_name, step, "all" if is_idle else group)


def _gauge(flank: Sheet, v: Floats, height: Floats) -> Callable[[Cut], Floats]:
    """How far along the nominal flank's normals another cut's flank lies."""
    u = flank.reaching(height, v, 1.0)
    seeds, nominal, normals = flank.states(u, v), flank.points(u, v), flank.normals(u, v)
    first = unit(np.cross(normals, [0.0, 0.0, 1.0]))
    second = np.cross(normals, first)

    def on_normal(place: Floats, points: Points) -> tuple[Floats, Floats]:
        return dot(points - nominal, first), dot(points - nominal, second)

    return lambda cut: dot(
        cut.points("flank", cut.solve("flank", seeds, on_normal)) - nominal, normals
    )
