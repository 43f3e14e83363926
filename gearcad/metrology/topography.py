"""The topography of a bevel gear's flanks: deviations on the grid, zero at the reference point."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.polynomial import polyvander2d

from gearcad.base.arrays import Floats, Points, cross, dot, vectors
from gearcad.flanks.bevel_blank import flank_angles
from gearcad.flanks.surface import Surface
from gearcad.metrology.nominal import flanks_at

_ERRORS = (
    "pressure_angle_error",
    "spiral_angle_error",
    "profile_crowning_um",
    "lengthwise_crowning_um",
    "twist_um",
)
_FORM_TERMS = [0, 1, 2, 3, 4, 6]
"""1, y, y², x, xy and x², among the products of powers up to the second."""
_DETERMINED = 1e-3
_ON_NODE = 0.3
"""In steps of the grid."""
_MOSTLY = 0.9
_DEGREES = ((4, 6), (3, 4), (2, 2), (1, 1))
_MOST_POINTS = 3000


@dataclass(frozen=True, eq=False)
class FlankGrid:
    """The nominal grid on tooth 1. Rows and columns are odd, and the reference is the middle."""

    surface: Surface
    radius: Floats
    """(rows, columns)"""
    z: Floats
    points: Points
    """(sides, rows, columns, 3)"""
    normals: Points

    @classmethod
    def of(cls, surface: Surface, rows: int, columns: int) -> "FlankGrid":
        radius, z = surface.zone.grid(rows, columns)
        return cls(surface, radius, z, *flanks_at(surface, radius, z))

    @property
    def shape(self) -> tuple[int, int]:
        rows, columns = self.radius.shape
        return rows, columns

    @property
    def middle(self) -> tuple[int, int]:
        return self.shape[0] // 2, self.shape[1] // 2

    @cached_property
    def arms(self) -> Floats:
        """(sides, rows, columns): the deviation that a turn of one radian makes."""
        return cross(self.points, self.normals)

    def at_reference(self, values: Floats) -> Floats:
        """From (..., rows, columns) to (..., 1, 1)."""
        row, column = self.middle
        return values[..., row : row + 1, column : column + 1]

    @property
    def reference_normals(self) -> Points:
        """(sides, 1, 1, 3)"""
        return self.normals[:, self.middle[0], self.middle[1], None, None]

    def turned_to_zero(self, deviations: Floats) -> Floats:
        """(..., sides, rows, columns) deviations, once each flank is turned to zero."""
        return deviations - self.arms * self.at_reference(deviations / self.arms)

    def slopes(self, side: int, by_row: Floats, by_column: Floats) -> Points:
        """(rows, columns, 3) gradients on the flank, from the changes per row and per column."""
        up, along = (np.gradient(self.points[side], axis=axis, edge_order=2) for axis in (0, 1))
        normals = self.normals[side]
        across_up, across_along = np.cross(along, normals), np.cross(normals, up)
        gradient = by_row[..., None] * across_up + by_column[..., None] * across_along
        return gradient / dot(up, across_up)[..., None]


@dataclass(frozen=True, eq=False)
class Topography:
    grid: FlankGrid
    measured: Floats
    """(teeth, sides, rows, columns) in mm, each tooth in one position; NaN where not measured."""
    by_turning: bool = True
    """If not, the reference point's deviation is subtracted from all."""
    turns: Floats | float = 0.0
    """(teeth, sides) radians by which the flanks are off as well, as told by the table; NaN if
    each flank had a zero of its own that is not known.
    """

    @cached_property
    def zeroed(self) -> Floats:
        if self.by_turning:
            return self.grid.turned_to_zero(self.measured)
        return self.measured - self.grid.at_reference(self.measured)

    @cached_property
    def mean(self) -> Floats:
        """(sides, rows, columns), over the teeth."""
        return mean_of(self.zeroed)

    @property
    def teeth(self) -> list[int]:
        """Those that count, from 0."""
        return np.flatnonzero(np.isfinite(self.zeroed).any(axis=(1, 2, 3))).tolist()

    @cached_property
    def positions(self) -> tuple[Floats, Floats] | None:
        """The mean (sides,) turns of the reference points that the deviations hold, and those that
        the table tells, in radians. None if no tooth has both flanks from one zero.
        """
        held = self.grid.at_reference(self.measured / self.grid.arms)[..., 0, 0]
        told = np.broadcast_to(self.turns, held.shape)
        whole = np.isfinite(held + told).all(axis=1)
        return (held[whole].mean(axis=0), told[whole].mean(axis=0)) if whole.any() else None

    @property
    def thickness_angle(self) -> float | None:
        """The teeth's mean excess between the reference points, in radians."""
        facing = np.sign(self.grid.at_reference(self.grid.arms)).ravel()
        return None if self.positions is None else float(np.add(*self.positions) @ facing)

    def thickness(self, angle: float | None) -> float | None:
        """Such an angle as a normal thickness, in mm."""
        arm = float(np.abs(self.grid.at_reference(self.grid.arms)).mean())
        return None if angle is None else angle * arm

    def errors(self, side: int, pitch_angle: float, hand: str) -> dict[str, float | None]:
        """The second-order surface that fits a flank, in the terms of a bevel gear's summary."""
        up, along = np.meshgrid(*(np.linspace(-1, 1, n) for n in self.grid.shape), indexing="ij")
        known = np.isfinite(self.mean[side])
        terms = polyvander2d(up[known], along[known], (2, 2))[:, _FORM_TERMS]
        form, _, rank, _ = np.linalg.lstsq(terms, self.mean[side][known], rcond=_DETERMINED)
        if rank < len(_FORM_TERMS):
            return dict.fromkeys(_ERRORS)
        _, lengthwise, lengthwise_bow, profile, twist, profile_bow = form
        row, column = self.grid.middle
        slope = self.grid.slopes(side, np.array(profile / row), np.array(lengthwise / column))
        point, normal = self.grid.points[side, row, column], self.grid.normals[side, row, column]
        nominal, actual = (
            flank_angles(point, each, pitch_angle, hand)
            for each in (normal, normal - slope[row, column])
        )
        angles = np.degrees(np.subtract(actual, nominal))
        microns = 1000 * np.array([-profile_bow, -lengthwise_bow, 4 * twist])
        return dict(zip(_ERRORS, [*angles.tolist(), *microns.tolist()], strict=True))


def mean_of(values: Floats) -> Floats:
    """Over the first axis, of those that are not NaN."""
    known = np.isfinite(values)
    count = known.sum(axis=0)
    return np.where(
        count > 0, np.where(known, values, 0).sum(axis=0) / np.maximum(count, 1), np.nan
    )


def differences(values: Floats, axis: int) -> Floats:
    """Per step of the grid. Beside a missing point they are one-sided, and for a lone one zero."""
    central = np.gradient(values, axis=axis, edge_order=2)
    ahead = np.diff(values, axis=axis, append=np.nan)
    one_sided = np.where(np.isnan(ahead), np.diff(values, axis=axis, prepend=np.nan), ahead)
    return np.nan_to_num(np.where(np.isnan(central), one_sided, central))


def on_nodes(steps: Points, deviations: Floats, shape: tuple[int, int]) -> Floats:
    """One flank's deviations on the grid, from those at (n, 2) fractional rows and columns.

    Points that were probed on the grid are only slid onto it. Others, such as a scan's, are
    smoothed by a polynomial. A node with no point within a step of it is NaN.
    """
    nearest = np.rint(steps).astype(np.int64)
    inside = ((nearest >= 0) & (nearest < shape)).all(axis=1)
    hit = inside & (np.abs(steps - nearest).max(axis=1, initial=0) < _ON_NODE)
    nodes = np.ravel_multi_index(tuple(nearest[hit].T), shape)
    count = np.bincount(nodes, minlength=shape[0] * shape[1])
    if hit.sum() >= _MOSTLY * inside.sum():
        values, *beside = (
            (np.bincount(nodes, each[hit], len(count)) / np.where(count, count, np.nan)).reshape(
                shape
            )
            for each in (deviations, *(steps - nearest).T)
        )
        slid = values
        for _ in range(2):
            slid = values - beside[0] * differences(slid, 0) - beside[1] * differences(slid, 1)
        return slid
    stride = 1 + int(inside.sum()) // _MOST_POINTS
    return _smoothed(steps[inside][::stride], deviations[inside][::stride], shape)


def _smoothed(steps: Points, deviations: Floats, shape: tuple[int, int]) -> Floats:
    nodes, half = vectors(*np.indices(shape)), (np.array(shape) - 1) / 2
    covered = (np.abs(nodes[:, :, None] - steps).max(axis=-1) < 1).any(axis=-1)
    places, wanted = steps / half - 1, nodes / half - 1
    for degrees in _DEGREES:
        terms = polyvander2d(places[:, 0], places[:, 1], degrees)
        fit, _, rank, _ = np.linalg.lstsq(terms, deviations, rcond=_DETERMINED**1.5)
        if rank == terms.shape[1] and len(terms) >= 1.5 * rank:
            values = polyvander2d(wanted[..., 0], wanted[..., 1], degrees) @ fit
            return np.where(covered, values, np.nan)
    return np.full(shape, np.nan)
