"""The transverse outline of an involute rack."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gearcad.base.arrays import Floats, Points, vectors
from gearcad.base.limits import MIN_EDGE
from gearcad.planar.curves import Curve, Ellipse
from gearcad.profiles.profile import Segment


@dataclass(frozen=True)
class _Straight(Curve):
    """From `first`, at 0, to `last`, at 1."""

    first: tuple[float, float]
    last: tuple[float, float]

    def point(self, parameter: Floats) -> Points:
        return self.first + np.multiply.outer(parameter, np.subtract(self.last, self.first))

    def normal(self, parameter: Floats) -> Points:
        x, y = np.subtract(self.last, self.first) / math.dist(self.first, self.last)
        return vectors(y + 0 * parameter, -x)


@dataclass(frozen=True)
class RackTooth:
    """Normal dimensions in mm and radians. It points along +X from the pitch line x = 0."""

    module: float
    pressure_angle: float
    helix_angle: float
    thickness: float
    addendum: float
    dedendum: float

    @property
    def pitch(self) -> float:
        """Transverse."""
        return math.pi * self.module / math.cos(self.helix_angle)

    def thickness_at(self, x: float) -> float:
        return self.thickness - 2 * x * math.tan(self.pressure_angle)

    def largest_root_radius(self) -> float:
        half_space = (math.pi * self.module - self.thickness_at(-self.dedendum)) / 2
        rise = 1 - math.sin(self.pressure_angle)
        height = self.addendum + self.dedendum
        return min(half_space * math.cos(self.pressure_angle), height / 2) / rise

    def segments(self, root_radius: float) -> tuple[Segment, ...]:
        """Tooth 1 and the root after it, by rising y. A vanishing land or fillet is left out."""
        stretch, angle = 1 / math.cos(self.helix_angle), self.pressure_angle
        radius = root_radius if root_radius * (math.pi / 2 - angle) > MIN_EDGE else 0.0
        reach = radius * (1 - math.sin(angle)) / math.cos(angle)
        foot = (self.thickness_at(-self.dedendum) / 2 + reach) * stretch
        form_x = radius * (1 - math.sin(angle)) - self.dedendum
        tip, form = ((x, self.thickness_at(x) / 2 * stretch) for x in (self.addendum, form_x))
        has_land = self.pitch - 2 * foot > MIN_EDGE
        if not has_land and not radius:
            form = (-self.dedendum, self.pitch / 2)

        right = [Segment("flank", _Straight(tip, form), 0, 1, "right")]
        if radius:
            fillet = Ellipse(radius, stretch, (radius - self.dedendum, foot))
            past = 0.0 if has_land else math.asin((self.pitch / 2 - foot) / (radius * stretch))
            right.append(Segment("fillet", fillet, 1.5 * math.pi - angle, math.pi - past, "right"))
        left = [
            replace(each, start=each.end, end=each.start, side="left", mirrored=True)
            for each in reversed(right)
        ]
        top = Segment("tip", _Straight((tip[0], -tip[1]), tip), 0, 1)
        land = _Straight((-self.dedendum, foot), (-self.dedendum, self.pitch - foot))
        return (*left, top, *right, *([Segment("root", land, 0, 1)] if has_land else []))
