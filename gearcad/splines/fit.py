"""Fitting a pitch of patches with B-splines that share their boundaries."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gearcad.base.arrays import Floats, Points, length
from gearcad.flanks.carriers import Carrier, Plane
from gearcad.flanks.patch import Patch
from gearcad.splines.basis import SAMPLES_PER_SITE, Basis, single_span

_MARGIN = 0.8
"""The share of the tolerance that the samples may use; the rest is for what lies between them."""
_MAX_SPANS = 300
_STRAIGHT = 1e-10


@dataclass(frozen=True, eq=False)
class Spline:
    """A patch's B-spline surface, over the same (u, v)."""

    u: Basis
    v: Basis
    poles: Points
    """(u, v, 3)"""
    chart: Points | None
    """(u, v, 2): the poles of the same surface in the coordinates of the patch's carrier."""
    errors: Floats
    """(u, v): the distance from the exact point at each pair of samples."""
    gap: float
    """How far the spline lies from the carrier, and from a curved end face."""


def fit_bands(
    bands: Sequence[Sequence[Patch]],
    tolerance: float,
    ends: tuple[Carrier | None, Carrier | None] = (None, None),
) -> list[list[Spline]]:
    """A spline for each patch, no finer than the tolerance asks.

    The patches of a band share their basis in v, and those of a column theirs in u. Neighbors
    then interpolate the same points in the same way, so their boundaries are the same curve.
    `ends` are the curved end faces, if any, on which the boundaries at v = 0 and 1 must hold too.
    """

    def fit(row: int, column: int) -> Spline:
        beside = (ends[0] if row == 0 else None, ends[1] if row == len(bands) - 1 else None)
        return _fit(bands[row][column], along_u[column], along_v[row], beside)

    start = single_span()
    along_u, along_v = [start] * len(bands[0]), [start] * len(bands)
    net = [[fit(row, column) for column in range(len(along_u))] for row in range(len(bands))]
    allowed = _MARGIN * tolerance
    while True:
        excess_u, excess_v = _excess(net, allowed)
        if not excess_u and not excess_v:
            return _straightened(net)
        for bases, excess in ((along_u, excess_u), (along_v, excess_v)):
            for index, values in excess.items():
                bases[index] = bases[index].refined(values)
                if len(bases[index].breaks) > _MAX_SPANS:
                    raise RuntimeError(f"no B-spline comes within {tolerance:g} mm of a patch")
        for row, column in np.ndindex(len(along_v), len(along_u)):
            if row in excess_v or column in excess_u:
                net[row][column] = fit(row, column)


def chart_of(carrier: Carrier, points: Points) -> Points:
    """The coordinates of a (u, v, 3) grid on a carrier, with no jump in the angle."""
    chart = carrier.coordinates(points)
    if not isinstance(carrier, Plane) and np.ptp(chart[..., 0]) > np.pi:
        chart[..., 0] = np.unwrap(np.unwrap(chart[..., 0], axis=1), axis=0)
    return chart


def _fit(patch: Patch, u: Basis, v: Basis, ends: Sequence[Carrier | None]) -> Spline:
    exact = patch.points(u.samples[:, None], v.samples)
    if not np.isfinite(exact).all():
        raise RuntimeError(f"the {patch.name} has points that are not finite")
    at_sites = exact[::SAMPLES_PER_SITE, ::SAMPLES_PER_SITE]
    poles = _both_ways(u.to_poles, v.to_poles, at_sites)
    fitted = _both_ways(u.at_samples, v.at_samples, poles)
    errors = length(fitted - exact)
    chart, gaps = None, np.zeros_like(errors)
    if carrier := patch.carrier:
        chart = _both_ways(u.to_poles, v.to_poles, chart_of(carrier, at_sites))
        coordinates = _both_ways(u.at_samples, v.at_samples, chart)
        gaps = length(carrier.point(coordinates[..., 0], coordinates[..., 1]) - fitted)
    for side, end in zip((0, -1), ends, strict=True):
        if end:
            on_end = u.at_samples @ u.to_poles @ chart_of(end, at_sites[:, [side]])[:, 0]
            gaps[:, side] = np.maximum(
                gaps[:, side], length(end.point(*on_end.T) - fitted[:, side])
            )
    return Spline(u, v, poles, chart, np.maximum(errors, gaps), float(gaps.max()))


def _both_ways(along_u: Floats, along_v: Floats, grid: Points) -> Points:
    return (along_u @ grid.transpose(2, 0, 1) @ along_v.T).transpose(1, 2, 0)


def _excess(net: list[list[Spline]], allowed: float) -> tuple[dict[int, Floats], dict[int, Floats]]:
    """The columns and the bands that need more spans, with their error over what they may have."""
    columns: dict[int, Floats] = {}
    rows: dict[int, Floats] = {}
    for row, band in enumerate(net):
        for column, spline in enumerate(band):
            if spline.errors.max() <= allowed:
                continue
            by_u = spline.errors[:, ::SAMPLES_PER_SITE].max(axis=1) / allowed
            by_v = spline.errors[::SAMPLES_PER_SITE].max(axis=0) / allowed
            for found, index, own, other in (
                (columns, column, by_u, by_v),
                (rows, row, by_v, by_u),
            ):
                if own.max() >= min(other.max(), 0.5):
                    share = max(0.4, 0.8 - other.max())
                    found[index] = np.maximum(found.get(index, 0.0), own / share)
    return columns, rows


def _straightened(net: list[list[Spline]]) -> list[list[Spline]]:
    """Bands whose patches are all ruled need only their two end rows of poles."""
    line = single_span(degree=1)
    for row, band in enumerate(net):
        grids = [grid for each in band for grid in (each.poles, each.chart) if grid is not None]
        if all(is_straight(grid, band[0].v) for grid in grids):
            net[row] = [
                replace(
                    each,
                    v=line,
                    poles=each.poles[:, [0, -1]],
                    chart=None if each.chart is None else each.chart[:, [0, -1]],
                )
                for each in band
            ]
    return net


def is_straight(poles: Points, basis: Basis) -> bool:
    """Whether the curves with these (..., poles, 2 or 3) poles are lines at an even speed."""
    first, last = poles[..., :1, :], poles[..., -1:, :]
    return bool(np.abs(first + (last - first) * basis.sites[:, None] - poles).max() < _STRAIGHT)
