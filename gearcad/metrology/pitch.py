"""Where each flank stands on one circle, and the pitch deviations that follow."""

from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Floats, Points, cross, length, polar_radius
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
    scanned = not probed and np.median([len(rows) for rows in around.values()]) >= _CLOUD_POINTS
    turns = np.full((2, piece.surface.teeth), np.nan)
    for key, rows in around.items():
        fitted = scanned and len(rows) > 3
        turns[key] = _plane_at(rows, place, size) if fitted else nearest(rows, place)[2]
    x = float(np.clip(place[0], *_inside(chart.profile_extent)))
    spots = [np.clip(place[1], *_inside(helix.span)) for helix in piece.helices]
    y = float(np.clip(min(spots, key=lambda y: abs(y - place[1])), *_inside(chart.face_extent)))
    return Positions((x, y), turns, *piece.flanks_at(x, y))


def single_pitches(cumulative: Floats) -> Floats:
    """Pitch k lies between teeth k - 1 and k."""
    return cumulative - np.roll(cumulative, 1)


def _plane_at(rows: Floats, place: Floats, size: Floats) -> float:
    """The turn at a place, from the plane through the scanned points around it."""
    center = rows[:, :2].mean(axis=0)
    rise = np.linalg.lstsq((rows[:, :2] - center) / size, rows[:, 2] - rows[:, 2].mean(), 0.1)[0]
    return float(rows[:, 2].mean() + (place - center) / size @ rise)


def _inside(extent: tuple[float, float]) -> tuple[float, float]:
    return extent[0] + 1e-6, extent[1] - 1e-6
