"""The blank of a bevel or hypoid gear: its cones, its inspection grid and its body.

In the axial plane a point has a *distance* from the pitch apex along the pitch cone, and a
*height* above that cone. The origin is the crossing point, and +Z runs toward the heel.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Floats, Points, polar_angle, polar_radius, turned
from gearcad.flanks.sweep import spread

_END_MARGIN = 0.1
_DEPTH_MARGIN = 0.05
_LEAST_MARGIN = 0.6
_MOST_MARGIN = 0.25
"""Of the depth, so that the rows of a fine pitch do not cross."""
_ABOVE_FILLET = 0.02
"""Of the depth."""


@dataclass(frozen=True)
class BlankCone:
    angle: float
    apex: float
    """How far the apex lies beyond the crossing point: at z = -apex."""


@dataclass(frozen=True)
class Blank:
    pitch: BlankCone
    face: BlankCone
    root: BlankCone
    outer_cone_distance: float
    face_width: float

    def distance(self, v: Floats | float) -> Floats:
        """From the toe (v = 0) to the heel (v = 1)."""
        return self.outer_cone_distance + self.face_width * (np.asarray(v) - 1)

    def height(self, cone: BlankCone, v: Floats | float) -> Floats:
        between = cone.angle - self.pitch.angle
        at_apex = (cone.apex - self.pitch.apex) * math.sin(cone.angle) / math.cos(between)
        return self.distance(v) * math.tan(between) + at_apex

    def depth(self, v: Floats | float) -> Floats:
        return self.height(self.face, v) - self.height(self.root, v)

    def circle(self, v: Floats | float, height: Floats | float) -> tuple[Floats, Floats]:
        """The radius and z."""
        cos, sin = math.cos(self.pitch.angle), math.sin(self.pitch.angle)
        distance = self.distance(v)
        return distance * sin + height * cos, distance * cos - height * sin - self.pitch.apex

    def place(self, points: Points) -> tuple[Floats, Floats]:
        """The v and the height of (..., 3) points."""
        cos, sin = math.cos(self.pitch.angle), math.sin(self.pitch.angle)
        radius, z = polar_radius(points), points[..., 2] + self.pitch.apex
        v = (radius * sin + z * cos - self.outer_cone_distance) / self.face_width + 1
        return v, radius * cos - z * sin

    def where(self, v: float) -> str:
        """A place along the face, in words."""
        if v < 0.01 or v > 0.99:
            return "at the toe" if v < 0.5 else "at the heel"
        return f"{v * self.face_width:.1f} mm from the toe"


@dataclass(frozen=True)
class BevelZone:
    """The working depth: from the face cone down to the clearance above the root cone."""

    blank: Blank
    clearance: float
    form_height: Callable[[Floats], Floats]
    """At each v, the height above which both flanks are free of fillet and undercut."""

    def grid(self, rows: int, columns: int) -> tuple[Floats, Floats]:
        v = spread(columns, _END_MARGIN)
        low, high = self._limits(v)
        low = low + self.lift(columns)
        return self.blank.circle(v, low + (high - low) * spread(rows, 0.0)[:, None])

    def lift(self, columns: int) -> Floats:
        """How far each column's first row is raised to stay on the flanks."""
        v = spread(columns, _END_MARGIN)
        form, (low, _) = self.form_height(v), self._limits(v)
        return np.where(form > low, form + _ABOVE_FILLET * self.blank.depth(v) - low, 0.0)

    def has_room(self) -> bool:
        """Whether the last row lies above the fillets all along the face."""
        v = spread(33, _END_MARGIN)
        lowest = self.form_height(v) + _ABOVE_FILLET * self.blank.depth(v)
        return bool((self._limits(v)[1] > lowest).all())

    def _limits(self, v: Floats) -> tuple[Floats, Floats]:
        top, depth = self.blank.height(self.blank.face, v), self.blank.depth(v) - self.clearance
        margin = np.minimum(np.maximum(_DEPTH_MARGIN * depth, _LEAST_MARGIN), _MOST_MARGIN * depth)
        return top - depth + margin, top - margin


def flank_angles(
    point: Points, normal: Points, pitch_angle: float, hand: str
) -> tuple[float, float]:
    """The normal pressure angle and the spiral angle of a flank that has this normal here."""
    radial, around, axial = turned(normal, -polar_angle(point)).tolist()
    cos, sin = math.cos(pitch_angle), math.sin(pitch_angle)
    up, along = radial * cos - axial * sin, radial * sin + axial * cos
    spiral = math.atan(along / around) * (1 if hand == "left" else -1)
    return math.atan2(up, math.hypot(along, around)), spiral
