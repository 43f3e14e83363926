"""A gear coupling's backlash, at any angle between its axes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gearcad.base.roots import root
from gearcad.flanks.conjugate import SleeveEnvelope
from gearcad.flanks.relief import Relief
from gearcad.flanks.sleeve import SleeveTooth

_HEIGHTS = np.linspace(0, 1, 13)[:, None]
_SECTIONS = 801
_STEEPEST = math.radians(30)
_NO_PLAY = 1e-9


@dataclass(frozen=True, eq=False)
class Play:
    """Angles are in radians. The ring is taken to be straight, and as wide as it needs to be."""

    sleeve: SleeveTooth
    reliefs: Sequence[Relief]
    """All that is taken off the sleeve's straight involute."""
    straight_backlash: float
    """What the thickness allowances and the profile shifts give."""
    ring_tip_radius: float

    def backlash(self, angle: float) -> float:
        """The least over a turn, normal to the flanks. It is negative if the teeth jam."""
        sleeve, middle = self.sleeve, self.sleeve.face_width / 2
        z = np.linspace(0, sleeve.face_width, _SECTIONS)
        reach = self.ring_tip_radius - np.abs(z - middle) * math.sin(angle)
        high = sleeve.tip_radius(z)
        low = np.clip(reach, sleeve.form_radius(z), high)
        radius = low + (high - low) * _HEIGHTS
        needed = SleeveEnvelope(sleeve.tooth.base_radius, middle, angle).removed("", radius, z)
        gaps = (
            sum(relief.removed(side, radius, z) for relief in self.reliefs) - needed
            for side in ("left", "right")
        )
        return self.straight_backlash + sum(float(gap[:, reach < high].min()) for gap in gaps)

    def largest_angle(self) -> float:
        """Where the flanks jam, or the ring's tips reach the sleeve's root if that comes first."""
        ends = np.array(0.0)
        bottom = self.sleeve.tooth.root_circle_radius - float(self.sleeve.drop(ends))
        middle = self.sleeve.face_width / 2
        corner = min(self.ring_tip_radius / math.hypot(bottom, middle), 1.0)
        limit = math.asin(corner) - math.atan2(bottom, middle) if corner < 1 else _STEEPEST
        limit = min(max(limit, 0.0), _STEEPEST)
        if self.backlash(0.0) < _NO_PLAY:
            return 0.0
        return limit if self.backlash(limit) > 0 else root(self.backlash, 0.0, limit)
