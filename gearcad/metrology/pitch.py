"""Pitch, runout, span and size over balls, from where each flank stands on one circle."""

import math
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Floats, Points, cross, dot, length, polar_angle, polar_radius, unit
from gearcad.base.errors import DesignError
from gearcad.metrology.workpiece import Workpiece

_NEAR_SHARE = 0.1
"""How far from the common place a flank's point may lie, as a share of the flank's size."""
_CLOUD_POINTS = 8


@dataclass(frozen=True, eq=False)
class Positions:
    place: tuple[float, float]
    """The chart's x and y at which all flanks were taken."""
    turns: Floats
    """(sides, teeth): the radians by which each flank is off, toward rising angle, or NaN."""
    points: Points
    """(sides, 3): tooth 1's nominal points and normals there."""
    normals: Points

    @property
    def radius(self) -> float:
        return float(polar_radius(self.points[0]))

    @property
    def levers(self) -> Floats:
        """(sides,): how far a flank moves along its normal per radian."""
        return cross(self.points, self.normals)

    @property
    def facing(self) -> tuple[int, int]:
        """The side that faces rising angle, and then the other."""
        return (0, 1) if self.levers[0] > self.levers[1] else (1, 0)

    def cumulative(self, side: int) -> Floats | None:
        """Each tooth's place on the circle less tooth 1's, in µm; None unless all were measured."""
        turns = self.turns[side]
        return None if np.isnan(turns).any() else 1000 * self.radius * (turns - turns[0])


def positions_of(
    piece: Workpiece, flanks: dict[tuple[int, int], Floats], target: tuple[float, float]
) -> Positions:
    """From each (side, tooth)'s (n, 3) rows of x, y and turn, as near the target as all reach."""
    chart = piece.chart
    size = np.array([chart.height, chart.width])

    def nearest(rows: Floats, place: Floats) -> Floats:
        return rows[length((rows[:, :2] - place) / size).argmin()]

    reached = np.array([nearest(rows, np.array(target))[:2] for rows in flanks.values()])
    place = np.median(reached, axis=0)
    if length((reached - place) / size).min() > _NEAR_SHARE / 10:
        place = reached[length((reached - place) / size).argmin()]
    around = {
        key: rows[length((rows[:, :2] - place) / size) <= _NEAR_SHARE]
        for key, rows in flanks.items()
    }
    around = {key: rows for key, rows in around.items() if len(rows)}
    probed = all(
        length((nearest(rows, place)[:2] - place) / size) < 0.002 for rows in around.values()
    )
    scanned = not probed and all(len(rows) >= _CLOUD_POINTS for rows in around.values())
    turns = np.full((2, piece.surface.teeth), np.nan)
    for key, rows in around.items():
        turns[key] = _plane_at(rows, place, size) if scanned else nearest(rows, place)[2]
    x = float(np.clip(place[0], *_inside(chart.profile_extent)))
    y = float(np.clip(place[1], *_inside(chart.face_extent)))
    return Positions((x, y), turns, *piece.flanks_at(x, y))


def single_pitches(cumulative: Floats) -> Floats:
    """Pitch k lies between teeth k - 1 and k."""
    return cumulative - np.roll(cumulative, 1)


def wedge_runout(piece: Workpiece, positions: Positions) -> tuple[Floats, float] | None:
    """For any tooth form: how far a ball rises in each space, in mm, and that ball's diameter.

    The ball is the one that touches at the measured points, and the flanks are flat for it.
    """
    x, y = positions.place
    up = unit(np.diff(piece.chart.circles(x + np.array([-1e-3, 1e-3]), y), axis=0)[0])
    outward = dot(positions.normals[:, :2], unit(positions.points[:, :2]))
    lifts = (outward * up[0] + positions.normals[:, 2] * up[1]) / positions.levers
    rising, falling = positions.facing
    taper = float(lifts[rising] - lifts[falling])
    if abs(taper) * positions.radius < 0.05:
        return None
    room = _space_angle(piece, positions)
    diameter = 2 * room / float(np.abs(1 / positions.levers).sum())
    return (room - _spaces(piece, positions)) / taper, diameter


@dataclass(frozen=True, eq=False)
class InvoluteGauges:
    """The measured flanks as involutes that are turned, which is what anvils and balls feel."""

    piece: Workpiece
    positions: Positions
    base_radius: float

    def ball_centers(self, diameter: float) -> Floats:
        """The radius at which a ball sits in the space after each tooth, or NaN."""
        room = _spaces(self.piece, self.positions) - 2 * self._sign * self._involute
        value = self._sign * (diameter / self._base_arm - room) / 2
        angle = np.cbrt(3 * np.maximum(value, 1e-12)).clip(max=1.2)
        for _ in range(30):
            angle = np.minimum(angle - (np.tan(angle) - angle - value) / np.tan(angle) ** 2, 1.5)
            angle = np.maximum(angle, 1e-4)
        roll = self.base_radius * np.tan(angle) - self._sign * diameter / 2 * self._cos_helix
        contact, chart = 2 * np.hypot(self.base_radius, np.maximum(roll, 0)), self.piece.chart
        low, high = sorted([chart.diameter(0.0), chart.diameter(chart.height)])
        if np.any((value <= 0) | (contact <= low) | (contact > high)):
            raise DesignError(
                f"ball_diameter = {diameter:g} does not rest on the flanks, between diameters "
                f"{low:.3f} and {high:.3f}. Try about {1.7 * self.piece.module:.3g}."
            )
        return self.base_radius / np.cos(angle)

    def over_balls(self, diameter: float) -> Floats:
        """For each space and the one opposite; between the balls on an internal gear."""
        teeth, first = self.piece.surface.teeth, self.ball_centers(diameter)
        second, apart = np.roll(first, teeth // 2), teeth // 2 * self.piece.surface.pitch_angle
        chord = np.sqrt(first**2 + second**2 - 2 * first * second * math.cos(apart))
        return chord + self._sign * diameter

    def spans(self, count: int) -> Floats:
        """Over so many teeth, from each tooth on."""
        rising, falling = self.positions.facing
        pitch, turns = self.piece.surface.pitch_angle, self.positions.turns
        nominal = count * pitch - _space_angle(self.piece, self.positions) + 2 * self._involute
        return self._base_arm * (nominal + np.roll(turns[rising], 1 - count) - turns[falling])

    @property
    def _sign(self) -> int:
        return -1 if self.piece.surface.internal else 1

    @property
    def _cos_helix(self) -> float:
        """Of the base helix angle."""
        slope = math.tan(math.radians(self.piece.sheet["helix_angle"]))
        return 1 / math.hypot(
            1, slope * 2 * self.base_radius / self.piece.sheet["reference_diameter"]
        )

    @property
    def _base_arm(self) -> float:
        return self.base_radius * self._cos_helix

    @property
    def _involute(self) -> float:
        angle = math.acos(min(self.base_radius / self.positions.radius, 1.0))
        return math.tan(angle) - angle


def _space_angle(piece: Workpiece, positions: Positions) -> float:
    """The nominal angle of a tooth space on the measurement circle."""
    rising, falling = polar_angle(positions.points[list(positions.facing)])
    return float((falling - rising) % piece.surface.pitch_angle)


def _spaces(piece: Workpiece, positions: Positions) -> Floats:
    """The measured angle of the space after each tooth."""
    rising, falling = positions.turns[list(positions.facing)]
    return _space_angle(piece, positions) + np.roll(falling, -1) - rising


def _plane_at(rows: Floats, place: Floats, size: Floats) -> float:
    """The turn at a place, from the plane through the scanned points around it."""
    center = rows[:, :2].mean(axis=0)
    rise = np.linalg.lstsq((rows[:, :2] - center) / size, rows[:, 2] - rows[:, 2].mean(), 0.1)[0]
    return float(rows[:, 2].mean() + (place - center) / size @ rise)


def _inside(extent: tuple[float, float]) -> tuple[float, float]:
    return extent[0] + 1e-6, extent[1] - 1e-6
