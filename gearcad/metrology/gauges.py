"""What balls and anvils would read on the measured flanks: runout, size over balls and span."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Floats, polar_angle, turned, unit, vectors
from gearcad.base.roots import roots
from gearcad.metrology.pitch import Positions
from gearcad.metrology.workpiece import Workpiece

_MIN_WEDGE = 0.05
"""Between flanks that are more nearly parallel, a ball finds no seat."""


@dataclass(frozen=True, eq=False)
class Readings:
    runout_ball: float | None
    runout: Floats | None
    """How far the ball stands out of the space after each tooth, in µm about the mean."""
    over_balls: Floats
    """In mm, wherever the flanks that they need were measured; so are the spans."""
    spans: Floats


def readings_of(piece: Workpiece, pitch: Positions, near: Callable[[float], Positions]) -> Readings:
    """`near` gives the flanks' positions as near to a height x as they were measured.

    Runout is taken with the design's own ball if it names one. Otherwise the ball is the one that
    touches at the pitch points, which needs no guess about the flank elsewhere.
    """
    rise, ball = _seated_ball(piece, pitch)
    over_balls = spans = np.empty(0)
    if piece.base_radius:
        involutes, sheet = _Involutes(piece, piece.base_radius), piece.sheet
        if sheet.get("over_balls"):
            size = sheet["ball_diameter"]
            centers = involutes.ball_centers(pitch, size)
            if not np.isnan(centers).all():
                touched = near(involutes.ball_contact(float(np.nanmean(centers)), size))
                centers = involutes.ball_centers(touched, size)
            over_balls = involutes.over_balls(centers, size)
            if piece.has_own_ball:
                rise, ball = involutes.sign * centers, size
        if sheet.get("span"):
            touched = near(involutes.height(sheet["span"] * involutes.cos_helix / 2))
            spans = involutes.spans(touched, sheet["span_teeth"])
    runout = None if np.isnan(rise).any() else 1000 * (rise - rise.mean())
    return Readings(ball, runout, over_balls[~np.isnan(over_balls)], spans[~np.isnan(spans)])


def _seated_ball(piece: Workpiece, positions: Positions) -> tuple[Floats, float | None]:
    """For any tooth form: the rise in each space of the ball that touches there, and its size."""
    x, y = positions.place
    up = unit(np.diff(piece.chart.circles(x + np.array([-1e-3, 1e-3]), y), axis=0)[0])
    axes = np.array([[up[0], 0.0, up[1]], [0.0, 1.0, 0.0]])
    sides = list(positions.facing)
    # The two flanks of a space, turned until it is centered on +X, in (up, sideways) coordinates.
    angles = np.array([-0.5, 0.5]) * _space_angle(piece, positions)
    angles -= polar_angle(positions.points[sides])
    points, normals = (
        turned(each[sides], angles) @ axes.T for each in (positions.points, positions.normals)
    )
    if abs(np.linalg.det(normals)) < _MIN_WEDGE:
        return np.array([np.nan]), None
    rising, falling = positions.turns[sides] * positions.levers[sides, None]
    rise = np.linalg.inv(normals)[0] @ [rising, np.roll(falling, -1)]
    touching = [[*normals[0], -1], [*normals[1], -1], [1, 0, -normals[:, 0].mean()]]
    radius = np.linalg.solve(touching, [*(normals * points).sum(axis=1), points[:, 0].mean()])[2]
    return rise, float(2 * radius)


@dataclass(frozen=True, eq=False)
class _Involutes:
    """The measured flanks as involutes that are turned about the axis."""

    piece: Workpiece
    base_radius: float

    @property
    def sign(self) -> int:
        return -1 if self.piece.surface.internal else 1

    @property
    def cos_helix(self) -> float:
        """Of the base helix angle."""
        sheet = self.piece.sheet
        slope = math.tan(math.radians(sheet["helix_angle"]))
        return 1 / math.hypot(1, slope * 2 * self.base_radius / sheet["reference_diameter"])

    def height(self, roll_length: float) -> float:
        radius = math.hypot(self.base_radius, roll_length)
        return float(self.piece.chart.place(vectors(radius, 0.0))[0])

    def ball_contact(self, center: float, diameter: float) -> float:
        roll_length = math.sqrt(center**2 - self.base_radius**2)
        return self.height(roll_length - self.sign * diameter / 2 * self.cos_helix)

    def ball_centers(self, positions: Positions, diameter: float) -> Floats:
        """The radius at which a ball sits in the space after each tooth, or NaN."""
        rising, falling = positions.turns[list(positions.facing)]
        spaces = self._base_space(positions) + np.roll(falling, -1) - rising
        value = self.sign * (diameter / (self.base_radius * self.cos_helix) - spaces) / 2
        ends = np.zeros(len(value)), np.full(len(value), 1.5)
        angle = roots(lambda angle: np.tan(angle) - angle - value, *ends)
        return np.where(value > 0, self.base_radius / np.cos(angle), np.nan)

    def over_balls(self, centers: Floats, diameter: float) -> Floats:
        """For each space and the one opposite; between the balls on an internal gear."""
        half = len(centers) // 2
        opposite, apart = np.roll(centers, half), half * self.piece.surface.pitch_angle
        chord = np.sqrt(centers**2 + opposite**2 - 2 * centers * opposite * math.cos(apart))
        return chord + self.sign * diameter

    def spans(self, positions: Positions, count: int) -> Floats:
        """Over so many teeth, from each tooth on."""
        rising, falling = positions.turns[list(positions.facing)]
        nominal = count * self.piece.surface.pitch_angle - self._base_space(positions)
        return self.base_radius * self.cos_helix * (nominal + np.roll(rising, 1 - count) - falling)

    def _base_space(self, positions: Positions) -> float:
        """The nominal angle of a tooth space on the base circle."""
        angle = math.acos(min(self.base_radius / positions.radius, 1.0))
        return _space_angle(self.piece, positions) - 2 * self.sign * (math.tan(angle) - angle)


def _space_angle(piece: Workpiece, positions: Positions) -> float:
    """The nominal angle of a tooth space on the measurement circle."""
    rising, falling = polar_angle(positions.points[list(positions.facing)])
    return float((falling - rising) % piece.surface.pitch_angle)
