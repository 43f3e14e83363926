"""A face-milled tooth on its blank: two sides, put a tooth's thickness apart, and the lands."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.polynomial import Chebyshev

from gearcad.base.arrays import Floats, polar_angle, polar_radius
from gearcad.base.errors import DesignError
from gearcad.base.limits import MIN_EDGE
from gearcad.flanks.bevel_blank import BevelZone, Blank
from gearcad.flanks.bevel_patches import MilledPatch, Mirrored, RootLand, Stretch, TopLand
from gearcad.flanks.face_milling import Cut
from gearcad.flanks.milled_side import ADVICE, MilledSide, Sheet
from gearcad.flanks.patch import Patch
from gearcad.flanks.series import NotSmooth, Series

_ALONG = np.linspace(0, 1, 65)
_NARROWEST = 5 * MIN_EDGE
_MAX_BAND_TWIST = np.pi / 2
"""STEP readers cut a face that winds far around its cone at a seam of their own."""

Trims = dict[str, tuple[Chebyshev, Chebyshev]]


@dataclass(frozen=True, eq=False)
class FormHeight:
    """At each v, the height above which both flanks are free of fillet and undercut."""

    sides: tuple[MilledSide, MilledSide]
    bands: dict[Stretch, Trims]

    def __call__(self, v: Floats) -> Floats:
        return np.maximum(*(self.of(side, v) for side in self.sides))

    def of(self, side: MilledSide, v: Floats) -> Floats:
        return side.flank.section(self.start(side, v), v)[..., 0]

    def start(self, side: MilledSide, v: Floats) -> Floats:
        """The u on the flank's sheet at that height."""
        u = np.zeros_like(v)
        for stretch, trims in self.bands.items():
            within = (v >= stretch.start) & (v <= stretch.end)
            u[within] = trims[side.flank.cut.side][0](v[within])
        return u


@dataclass(frozen=True, eq=False)
class BevelTooth:
    """As on a left-hand part. The concave flank's reference point has polar angle zero."""

    teeth: int
    blank: Blank
    concave: MilledSide
    convex: MilledSide
    zone: BevelZone
    form_height: FormHeight
    angle: float
    """From the concave flank's reference point to the convex flank's."""

    @classmethod
    def of(cls, teeth: int, blank: Blank, clearance: float, concave: Cut, convex: Cut) -> Self:
        cuts = concave, convex
        sides = MilledSide.of(concave, blank), MilledSide.of(convex, blank)
        bands = {
            stretch: {side.flank.cut.side: side.trims(stretch.start, stretch.end) for side in sides}
            for stretch in _stretches(sides, blank)
        }
        form_height = FormHeight(sides, bands)
        zone = BevelZone(blank, clearance, form_height)
        _check_flanks(zone, form_height)
        angles = [_reference_angle(side.flank, zone) for side in sides]
        as_cut = [
            angle + side.flank.cut.index_angle - cut.index_angle
            for angle, side, cut in zip(angles, sides, cuts, strict=True)
        ]
        between = (as_cut[1] - as_cut[0]) % (2 * np.pi / teeth)
        placed = sides[0].turned(-angles[0]), sides[1].turned(between - angles[1])
        return cls(teeth, blank, *placed, zone, form_height, between)

    @property
    def pitch(self) -> float:
        return 2 * np.pi / self.teeth

    @property
    def sides(self) -> dict[str, MilledSide]:
        return {"concave": self.concave, "convex": self.convex}

    def top_land(self, v: Floats) -> Floats:
        """The tooth's width on the face cone, as an arc about the axis."""
        return _arc(self.concave.flank, self.convex.flank, v, 0.0)

    def normal_top_land(self, v: Floats) -> Floats:
        """The same, square to the tooth."""
        flank = self.concave.flank
        radius = polar_radius(flank.points(1.0, v))
        winding = radius * flank.section.derivative(1)(1.0, v)[..., 1]
        run = self.blank.face_width / math.cos(self.blank.face.angle - self.blank.pitch.angle)
        return self.top_land(v) * run / np.hypot(run, winding)

    def root_land(self, v: Floats) -> Floats:
        """The slot's width between the fillets, as an arc about the axis."""
        return _arc(self.convex.fillet, self.concave.fillet, v, self.pitch)

    def root_height(self, v: Floats) -> Floats:
        """(2, ...) heights of the slot's bottom, at either fillet."""
        return np.stack([side.fillet.section(1.0, v)[..., 0] for side in self.sides.values()])

    def lowest(self, v: Floats) -> Floats:
        """The height of the slot's deepest point at (n,) v: a ruling sags between its ends."""
        points = self._root(np.linspace(0, 1, 17)[:, None], v)
        return np.minimum(self.blank.place(points)[1].min(axis=0), self.root_height(v).min(axis=0))

    def neck(self, v: Floats) -> Floats:
        """The tooth's least width, as an arc about the axis: undercut may put it below the tip."""
        bottom, top = self.root_height(v).max(axis=0), self.blank.height(self.blank.face, v)
        height = top + (bottom - top) * np.linspace(0, 1, 24, endpoint=False)[:, None]
        walls = []
        for side in self.sides.values():
            flank, fillet = (
                sheet.section(sheet.reaching(height, v, start), v)[..., 1]
                for sheet, start in ((side.flank, 1.0), (side.fillet, 0.0))
            )
            walls.append(np.where(height > self.form_height.of(side, v), flank, fillet))
        return (self.blank.circle(v, height)[0] * (walls[1] - walls[0])).min(axis=0)

    def bands(self, hand: str) -> tuple[tuple[Patch, ...], ...]:
        if hand == "left":
            return self._bands
        return tuple(
            (*(Mirrored(patch) for patch in band[-2::-1]), Mirrored(band[-1], self.pitch))
            for band in self._bands
        )

    @cached_property
    def _root(self) -> Series:
        try:
            return RootLand.between(self.convex.fillet, self.concave.fillet, self.pitch, self.blank)
        except NotSmooth:
            raise DesignError(
                f"the concave and the convex flank leave no smooth slot between them. {ADVICE}"
            ) from None

    @cached_property
    def _bands(self) -> tuple[tuple[Patch, ...], ...]:
        concave, convex = self.concave, self.convex
        return tuple(
            (
                MilledPatch(concave.fillet, stretch, trims["concave"][1]),
                MilledPatch(concave.flank, stretch, trims["concave"][0]),
                TopLand(concave.flank, convex.flank, stretch),
                MilledPatch(convex.flank, stretch, trims["convex"][0]),
                MilledPatch(convex.fillet, stretch, trims["convex"][1]),
                RootLand(self._root, stretch),
            )
            for stretch, trims in self.form_height.bands.items()
        )


def _arc(first: Sheet, second: Sheet, v: Floats, turn: float) -> Floats:
    start, end = first.points(1.0, v), second.points(1.0, v)
    return polar_radius(start) * (polar_angle(end) + turn - polar_angle(start))


def _stretches(sides: tuple[MilledSide, MilledSide], blank: Blank) -> list[Stretch]:
    """The face, split where undercut begins, and again where the teeth wind far."""
    shortest, breaks = _NARROWEST / blank.face_width, [0.0]
    for onset in sorted(onset for side in sides for onset in side.onsets):
        if breaks[-1] + shortest < onset < 1 - shortest:
            breaks.append(onset)
    stations = [0.0]
    for start, end in pairwise([*breaks, 1.0]):
        twist = np.ptp(sides[0].flank.section(1.0, np.array([start, end]))[:, 1])
        count = max(1, math.ceil(twist / _MAX_BAND_TWIST))
        stations += np.linspace(start, end, count + 1)[1:].tolist()
    return [Stretch(start, end) for start, end in pairwise(stations)]


def _check_flanks(zone: BevelZone, form_height: FormHeight) -> None:
    if zone.has_room():
        return
    top = zone.blank.height(zone.blank.face, _ALONG)
    left = np.stack([top - form_height.of(side, _ALONG) for side in form_height.sides])
    side, station = np.unravel_index(left.argmin(), left.shape)
    raise DesignError(
        f"the {form_height.sides[side].flank.cut.side} flank is only {left.min():.2f} mm high "
        f"{zone.blank.where(_ALONG[station])}: the rest is fillet or undercut. {ADVICE}"
    )


def _reference_angle(flank: Sheet, zone: BevelZone) -> float:
    """The polar angle of the grid's middle point."""
    radius, z = zone.grid(1, 1)
    v, height = zone.blank.place(np.array([radius.item(), 0.0, z.item()]))
    return float(flank.section(flank.reaching(height, v, 1.0), v)[1])
