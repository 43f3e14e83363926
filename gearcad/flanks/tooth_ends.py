"""Shaping the ends of finished teeth: a herringbone's center gap, and chamfers."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from gearcad.base.arrays import Floats, Points, polar_angle, polar_radius, turned, unit, vectors
from gearcad.base.limits import MIN_EDGE
from gearcad.flanks.carriers import Carrier, Cone, Cylinder
from gearcad.flanks.patch import Patch
from gearcad.flanks.surface import Gap, Surface, Zone
from gearcad.profiles.profile import Role

Band = tuple[Patch, ...]
_SECANT_STEPS = 30


@dataclass(frozen=True)
class _Piece(Patch):
    """Part of another patch."""

    whole: Patch

    @property
    def role(self) -> Role:
        return self.whole.role

    @property
    def side(self) -> str:
        return self.whole.side

    @property
    def carrier(self) -> Carrier | None:
        return self.whole.carrier

    def points(self, u: Floats, v: Floats) -> Points:
        return self.whole.points(*self._within(u, v))

    def normals(self, u: Floats, v: Floats) -> Points:
        return self.whole.normals(*self._within(u, v))

    def _within(self, u: Floats, v: Floats) -> tuple[Floats, Floats]:
        return u, v


@dataclass(frozen=True)
class _Strip(_Piece):
    start: float
    end: float

    def _within(self, u: Floats, v: Floats) -> tuple[Floats, Floats]:
        return u, self.start + (self.end - self.start) * v


@dataclass(frozen=True)
class _Trimmed(_Piece):
    """A flank that ends where it meets a cone, and no longer at `top`, which is u = 0 or 1."""

    cone: Cone
    top: float

    def _within(self, u: Floats, v: Floats) -> tuple[Floats, Floats]:
        edge = self._edge(np.asarray(v, dtype=float))
        return (u * edge if self.top else edge + u * (1 - edge)), v

    def _edge(self, v: Floats) -> Floats:
        """By the secant method."""

        def excess(u: Floats) -> Floats:
            point = self.whole.points(u, v)
            on_cone = self.cone.radius + self.cone.slope * (point[..., 2] - self.cone.z)
            return polar_radius(point) - on_cone

        before, u = np.full_like(v, 0.5), np.full_like(v, self.top)
        missed = excess(before)
        for _ in range(_SECANT_STEPS):
            miss = excess(u)
            moving = (np.abs(miss) > 1e-13 * self.cone.radius) & (miss != missed)
            if not moving.any():
                break
            step = np.divide(miss * (u - before), miss - missed, np.zeros_like(u), where=moving)
            before, missed, u = u, miss, np.clip(u - step, 0.0, 1.0)
        return u


@dataclass(frozen=True)
class _Chamfer(_Piece):
    """What is left of a tip land: the cone between two trimmed flanks."""

    cone: Cone
    before: Patch
    after: Patch
    internal: bool

    @property
    def name(self) -> str:
        return "chamfer"

    @property
    def carrier(self) -> Cone:
        return self.cone

    def points(self, u: Floats, v: Floats) -> Points:
        start, end = self.before.points(np.array(1.0), v), self.after.points(np.array(0.0), v)
        return turned(start, u * polar_angle(turned(end, -polar_angle(start))))

    def normals(self, u: Floats, v: Floats) -> Points:
        outward = unit(vectors(1.0, 0.0, -self.cone.slope)) * (-1 if self.internal else 1)
        return turned(outward, polar_angle(self.points(u, v)))


@dataclass(frozen=True)
class Spans:
    """A zone whose columns are shared out among stretches of the face."""

    whole: Zone
    width: float
    spans: tuple[tuple[float, float], ...]

    def grid(self, rows: int, columns: int) -> tuple[Floats, Floats]:
        grids = []
        shares = np.array_split(np.arange(columns), len(self.spans))
        for (low, high), share in zip(self.spans, shares, strict=True):
            if len(share):
                radius, z = self.whole.grid(rows, len(share))
                grids.append([radius, low + (high - low) * z / self.width])
        radius, z = np.concatenate(grids, axis=2)
        return radius, z


def with_gap(surface: Surface, width: float, groove_radius: float) -> Surface:
    """The teeth taken away over `width` at mid-face, down to a groove."""
    face_width = surface.body[-1][1]
    low, high = (face_width - width) / 2, (face_width + width) / 2
    bands = _split(surface.bands, [low, high])
    below = [band for band in bands if sum(_heights(band)) / 2 < low]
    above = [band for band in bands if sum(_heights(band)) / 2 > high]
    low, high = _heights(below[-1])[1], _heights(above[0])[0]
    gap = Gap(len(below), ((groove_radius, high), (groove_radius, low)))
    zone = Spans(surface.zone, face_width, ((0.0, low), (high, face_width)))
    return replace(surface, bands=(*below, *above), gap=gap, zone=zone)


def chamfer_room(surface: Surface) -> float:
    """The largest chamfer that cuts only the tip land and the patches beside it; 0 if none can."""
    room = min(_heights(run[-1])[1] - _heights(run[0])[0] for run in surface.runs) / 2
    for band in surface.bands:
        tips = [index for index, patch in enumerate(band) if patch.role == "tip"]
        land = band[tips[0]].carrier if len(tips) == 1 else None
        if not isinstance(land, Cylinder) or any(land.center):
            return 0.0
        for flank in (band[tips[0] - 1], band[tips[0] + 1]):
            ends = polar_radius(flank.points(np.array([[0.0], [1.0]]), np.linspace(0, 1, 5)))
            room = min(room, float(np.abs(ends[1] - ends[0]).min()))
    return max(room - 5 * MIN_EDGE, 0.0)


def with_chamfers(surface: Surface, size: float) -> Surface:
    """The tips turned off at 45° at every end of the teeth. The size must be within the room."""
    runs, spans = [], []
    for run in surface.runs:
        bottom, top = _heights(run[0])[0], _heights(run[-1])[1]
        bands = _split(run, [bottom + size, top - size])
        heights = np.array([_heights(band)[0] for band in bands[1:]])
        low, high = (heights[np.abs(heights - z).argmin()] for z in (bottom + size, top - size))
        runs.append([_chamfered(band, low, high, surface.internal) for band in bands])
        spans.append((low, high))
    gap = surface.gap and replace(surface.gap, band=len(runs[0]))
    whole = surface.zone.whole if isinstance(surface.zone, Spans) else surface.zone
    zone = Spans(whole, surface.body[-1][1], tuple(spans))
    return replace(surface, bands=tuple(band for run in runs for band in run), gap=gap, zone=zone)


def _chamfered(band: Band, low: float, high: float, internal: bool) -> Band:
    middle = sum(_heights(band)) / 2
    if low < middle < high:
        return band
    index = next(index for index, patch in enumerate(band) if patch.role == "tip")
    radius = float(polar_radius(band[index].points(np.array(0.5), np.array(0.5))))
    slope = 1.0 if (middle < low) != internal else -1.0
    cone = Cone(radius, float(low if middle < low else high), slope)
    before, after = _Trimmed(band[index - 1], cone, 1.0), _Trimmed(band[index + 1], cone, 0.0)
    land = _Chamfer(band[index], cone, before, after, internal)
    return (*band[: index - 1], before, land, after, *band[index + 2 :])


def _heights(band: Band) -> tuple[float, float]:
    bottom, top = band[0].points(np.array(0.0), np.array([0.0, 1.0]))[:, 2].tolist()
    return bottom, top


def _split(bands: tuple[Band, ...], heights: list[float]) -> list[Band]:
    """The bands, cut at the heights that are not at a boundary already."""
    result: list[Band] = []
    for band in bands:
        bottom, top = _heights(band)
        inside = [z for z in heights if bottom + MIN_EDGE < z < top - MIN_EDGE]
        cuts = [0.0, *((z - bottom) / (top - bottom) for z in inside), 1.0]
        strips = [tuple(_Strip(patch, *ends) for patch in band) for ends in pairwise(cuts)]
        result += strips if inside else [band]
    return result
