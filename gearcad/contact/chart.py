"""A flank as its polar angle over the axial plane, which is quick to evaluate anywhere.

Contact is found by rotational projection, millions of times. So the exact patches are sampled
once, and interpolated patch by patch until the chart is within two nanometers of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from gearcad.base.arrays import Floats, Points, cross, dot, unit, vectors
from gearcad.contact.travel import travel_of
from gearcad.flanks.patch import Patch
from gearcad.flanks.surface import Surface

TOLERANCE = 2e-6
_DEGREE, _ORDER = 5, 6
_GRIDS = ((25, 7), (49, 13), (97, 25), (193, 49))
_SHORTEST_LEVER = 0.1
"""Of the flank's longest. Beyond, as on the top of a pin, a flank cannot turn its gear."""
_END_MARGIN = 0.002
"""Of the face. A tilt takes part of a profile just past its mate's end, where it still counts."""
_NORMAL_STEP = 1e-4
CURVATURE_STEP = 0.02
"""Of the flank's height: about half the width of a loaded contact, which evens out the rest."""


@dataclass(frozen=True)
class _Piece:
    """The part of a patch from u = `low`, on the root's side, to `high`."""

    patch: Patch
    low: float
    high: float

    def points(self, fraction: Floats, v: Floats) -> Points:
        return self.patch.points(self.low + (self.high - self.low) * fraction[:, None], v)

    def normals(self, fraction: Floats, v: Floats) -> Points:
        return self.patch.normals(self.low + (self.high - self.low) * fraction[:, None], v)


class Chart:
    """One flank of tooth 1.

    A place on it is `along` the face, from 0 to `width`, and a `height` that rises toward the tip.
    Both are lengths in the axial plane: z and the radius, on an external cylindrical gear.
    """

    def __init__(self, surface: Surface, side: str) -> None:
        self.side, self.travel = side, travel_of(surface)
        self.facing = facing(surface, side)
        bands = _pieces(surface, side, self.facing)
        root, tip, far = (
            self.travel.flat(piece.points(np.array([u]), np.array([v]))[0, 0])
            for piece, u, v in ((bands[0][0], 0, 0), (bands[0][-1], 1, 0), (bands[-1][0], 0, 1))
        )
        self._up = unit(tip - root)
        self._onward = vectors(-self._up[1], self._up[0]) * np.sign(cross(self._up, far - root))
        self._start = float(dot(root, self._onward))
        ends = [band[0].points(np.zeros(1), np.arange(2.0))[0] for band in bands]
        self.bands = np.round(self.place(np.array(ends))[0], 9)
        """(bands, 2) starts and ends. The flank may have a ridge there, or a herringbone's gap."""
        self.width = float(self.bands[-1, 1])
        gaps = np.flatnonzero(self.bands[1:, 0] - self.bands[:-1, 1] > 1e-6)
        self.runs = vectors(self.bands[[0, *(gaps + 1)], 0], self.bands[[*gaps, -1], 1])
        """(runs, 2) starts and ends of the stretches between gaps."""
        for rows, columns in _GRIDS:
            self._fit(bands, rows, columns)
            self.deviation = self._measure(bands, rows, columns)
            if self.deviation < TOLERANCE:
                break

    def place(self, points: Points) -> tuple[Floats, Floats]:
        """The `along` and `height` of (..., 3) points."""
        flat = self.travel.flat(points)
        return flat @ self._onward - self._start, flat @ self._up

    def bounds(self, along: Floats) -> tuple[Floats, Floats]:
        """The heights at which the flank starts and ends."""
        seams = self._seams(self._on_face(along))
        return seams[..., 0], seams[..., -1]

    def clearance(self, along: Floats) -> Floats:
        """The distance to the nearest end of the teeth; negative where there are none."""
        start, end = _nearest(self.runs, along)
        return np.minimum(along - start, end - along)

    def height(self, along: Floats, fraction: Floats | float) -> Floats:
        low, high = self.bounds(along)
        return low + (high - low) * fraction

    def angle(self, along: Floats, height: Floats) -> tuple[Floats, Floats]:
        """The polar angle at the flank's nearest place, and how far off the flank this is."""
        wanted, along = along, self._on_face(along)
        seams = self._seams(along)
        within = np.clip(height, seams[..., 0], seams[..., -1])
        shares = np.clip((within[..., None] - seams[..., :-1]) / np.diff(seams), 0, 1)
        across = np.minimum(_spread(shares).sum(axis=-1), shares.shape[-1])
        return self._angle(vectors(across, along)), np.abs(height - within) + np.abs(wanted - along)

    def points(self, along: Floats, height: Floats) -> Points:
        """(..., 3) points in the part's frame."""
        radius, z = (
            (along + self._start) * self._onward[axis] + height * self._up[axis] for axis in (0, 1)
        )
        return self.travel.points(radius, self.angle(along, height)[0], z)

    def tangents(self, along: Floats, height: Floats) -> tuple[Points, Points]:
        """The derivatives of the points by `along` and by `height`."""
        along, height, step = self._inset(along, height, _NORMAL_STEP)
        by_along = self.points(along + step, height) - self.points(along - step, height)
        by_height = self.points(along, height + step) - self.points(along, height - step)
        return by_along / (2 * step[..., None]), by_height / (2 * step[..., None])

    def curvature(self, along: Floats, height: Floats) -> Floats:
        """(..., 3, 3) tensors K: t·K·t is the curvature along a unit tangent; convex is plus."""
        along, height, step = self._inset(along, height, CURVATURE_STEP)
        offsets = np.arange(-1.0, 2.0)
        along, height, step = (each[..., None, None] for each in (along, height, step))
        grid = self.points(along + step * offsets[:, None], height + step * offsets)
        p = np.moveaxis(grid, (-3, -2), (0, 1))
        first = np.stack([p[2, 1] - p[0, 1], p[1, 2] - p[1, 0]], axis=-2) / 2
        normal = unit(np.cross(first[..., 0, :], first[..., 1, :]))
        normal *= -self.facing * np.sign(dot(self.travel.velocity(p[1, 1]), normal))[..., None]
        twist = dot(p[2, 2] - p[2, 0] - p[0, 2] + p[0, 0], normal) / 4
        lengthwise = dot(p[2, 1] - 2 * p[1, 1] + p[0, 1], normal)
        upward = dot(p[1, 2] - 2 * p[1, 1] + p[1, 0], normal)
        second = np.stack([vectors(lengthwise, twist), vectors(twist, upward)], axis=-2)
        dual = np.linalg.solve(first @ first.swapaxes(-1, -2), first)
        return dual.swapaxes(-1, -2) @ second @ dual

    def _on_face(self, along: Floats) -> Floats:
        start, end = _nearest(self.runs, along)
        return np.clip(along, start - _END_MARGIN * self.width, end + _END_MARGIN * self.width)

    def _inset(self, along: Floats, height: Floats, share: float) -> tuple[Floats, Floats, Floats]:
        """The nearest place that has a step of flank all around it in one band, and that step."""
        start, end = _nearest(self.bands, along)
        low, high = self.bounds(along)
        step = np.minimum(share * (high - low), (end - start) / 2)
        along = np.clip(along, start + step, end - step)
        lows, highs = self.bounds(np.stack([along - step, along, along + step]))
        return along, np.clip(height, lows.max(axis=0) + step, highs.min(axis=0) - step), step

    def _fit(self, bands: Sequence[Sequence[_Piece]], rows: int, columns: int) -> None:
        from scipy.interpolate import BSpline, NdBSpline, make_interp_spline

        even = np.linspace(0, 1, rows)
        blocks, seams, along_knots = [], [], []
        borders = [0.0, *_borders(self.bands), self.width]
        for band, ends, (start, end) in zip(bands, self.bands, pairwise(borders), strict=True):
            along = np.linspace(ends[0], ends[1], columns)
            # A band reaches to the middle of a gap, so that the knots leave none.
            own = np.r_[
                [min(start, along[0])] * _ORDER, along[3:-3], [max(end, along[-1])] * _ORDER
            ]
            tables = [self._table(piece, even, along) for piece in band]
            heights = [tables[0][0][0], *(height[-1] for height, _ in tables)]
            seam = make_interp_spline(along, np.transpose(heights), _DEGREE, own)
            profiles = [make_interp_spline(even, angle, _DEGREE) for _, angle in tables]
            across = np.concatenate([profile.c for profile in profiles])
            blocks.append(make_interp_spline(along, across.T, _DEGREE, own).c)
            seams.append(seam.c)
            along_knots.append(own)
        across_knots = [profile.t + index for index, profile in enumerate(profiles)]
        knots = _joined(across_knots), _joined(along_knots)
        self._seams = BSpline(knots[1], np.concatenate(seams), _DEGREE)
        self._angle = NdBSpline(knots, np.ascontiguousarray(np.concatenate(blocks).T), _DEGREE)

    def _table(self, piece: _Piece, even: Floats, along: Floats) -> tuple[Floats, Floats]:
        """(rows, columns) heights sampled at `along`, and the angles at even steps across."""
        points = piece.points(_crowded(even), np.linspace(0, 1, len(along)))
        sampled, height = self.place(points)
        angle = np.unwrap(np.unwrap(self.travel.angle(points), axis=1), axis=0)
        if np.abs(sampled - along).max() > 1e-9:
            height, angle = (_resampled(sampled, each, along) for each in (height, angle))
        across = _spread((height - height[0]) / (height[-1] - height[0]))
        return height, _resampled(across.T, angle.T, even).T

    def _measure(self, bands: Sequence[Sequence[_Piece]], rows: int, columns: int) -> float:
        """The greatest distance from the exact patches, midway between the samples."""
        fraction, v = ((np.arange(count - 1) + 0.5) / (count - 1) for count in (rows, columns))
        worst = 0.0
        for piece in (piece for band in bands for piece in band):
            exact, normals = (
                piece.points(_crowded(fraction), v),
                piece.normals(_crowded(fraction), v),
            )
            miss = dot(self.points(*self.place(exact)) - exact, normals)
            worst = max(worst, float(np.abs(miss).max()))
        return worst


def facing(surface: Surface, side: str) -> int:
    """1 if the flank faces rising polar angle, and -1 if falling."""
    return int(
        np.sign(sum(_levers(surface, patch, np.array(0.5)) for patch in surface.flank(side)))
    )


def _levers(surface: Surface, patch: Patch, u: Floats) -> Floats:
    middle = np.array(0.5)
    return dot(travel_of(surface).velocity(patch.points(u, middle)), patch.normals(u, middle))


def _pieces(surface: Surface, side: str, facing: int) -> list[list[_Piece]]:
    """The flank as `pieces[along the face][from root to tip]`, as far as it can turn its gear."""
    middle = surface.bands[len(surface.bands) // 2]
    own = [
        index for index, patch in enumerate(middle) if (patch.role, patch.side) == ("flank", side)
    ]
    indices, u = np.arange(own[0], own[-1] + 1)[::-facing], np.linspace(0, 1, 201)[::-facing]
    levers = np.array([facing * _levers(surface, middle[index], u) for index in indices])
    useful = levers > _SHORTEST_LEVER * levers.max()
    spans = [(index, u[row]) for index, row in zip(indices, useful, strict=True) if row.sum() > 1]
    return [
        [_Piece(band[index], span[0], span[-1]) for index, span in spans] for band in surface.bands
    ]


def _borders(stretches: Floats) -> Floats:
    return (stretches[:-1, 1] + stretches[1:, 0]) / 2


def _nearest(stretches: Floats, along: Floats) -> tuple[Floats, Floats]:
    """The start and end of the nearest of (n, 2) stretches."""
    index = np.searchsorted(_borders(stretches), along) if len(stretches) > 1 else 0
    return stretches[index, 0], stretches[index, 1]


def _crowded(even: Floats) -> Floats:
    """Fractions that crowd toward 0 and 1. In them a profile is smooth even at a cusp."""
    return (1 - np.cos(np.pi * even)) / 2


def _spread(crowded: Floats) -> Floats:
    return np.arccos(np.clip(1 - 2 * crowded, -1, 1)) / np.pi


def _resampled(known: Floats, values: Floats, wanted: Floats) -> Floats:
    """Each row of `values`, given at its row of `known`, at `wanted`."""
    from scipy.interpolate import make_interp_spline

    rows = zip(known, values, strict=True)
    return np.array([make_interp_spline(x, y, _DEGREE)(wanted) for x, y in rows])


def _joined(knots: Sequence[Floats]) -> Floats:
    """The knots of splines laid end to end, with no smoothness between them."""
    return np.concatenate([knots[0], *(each[_ORDER:] for each in knots[1:])])
