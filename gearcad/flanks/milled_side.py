"""One side of a face-milled tooth: its flank and fillet, and the undercut where they cross.

Both are *sheets* over the unit square. v runs from the toe to the heel. u is 0 where the blade's
straight edge meets its rounded corner, and 1 on the face cone or at the bottom of the slot.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.polynomial import Chebyshev

from gearcad.base.arrays import Bools, Floats, Points, cross, dot, polar_angle, vectors
from gearcad.base.errors import DesignError
from gearcad.base.roots import roots
from gearcad.flanks.bevel_blank import Blank
from gearcad.flanks.face_milling import Conditions, Cut, Piece
from gearcad.flanks.series import NotSmooth, Series, nodes

_STRIDES = np.linspace(0, 1, 5)[1:]
_SEED_ANGLES = np.radians(np.arange(0, 360, 20))
_SEED_ROLLS = np.radians([0, -20, 20])
_DEEPEST_CUT = 3
"""In tooth depths: a blade that reaches deeper is cutting something else."""
_SLIGHT_UNDERCUT = 3e-4
_TRIM_NODES = 17
_ALONG = np.linspace(0, 1, 65)

ADVICE = "Check its settings, with their signs, against the blank's cones and distances."


@dataclass(frozen=True, eq=False)
class Sheet:
    """What one piece of the blade leaves, turned so that it lies near polar angle zero."""

    cut: Cut
    piece: Piece
    blank: Blank
    states: Series

    def points(self, u: Floats | float, v: Floats | float) -> Points:
        return self.cut.points(self.piece, self.states(u, v))

    def normals(self, u: Floats | float, v: Floats | float) -> Points:
        return self.cut.normals(self.piece, self.states(u, v))

    def turned(self, angle: float) -> Self:
        return replace(self, cut=self.cut.turned(angle))

    @cached_property
    def section(self) -> Series:
        """The height and the polar angle."""

        def values(u: Floats, v: Floats) -> Floats:
            points = self.points(u, v)
            return vectors(self.blank.place(points)[1], polar_angle(points))

        return Series.of(values)

    @cached_property
    def slope(self) -> Series:
        """The derivative of `section` by u."""
        return self.section.derivative(0)

    def reaching(self, height: Floats, v: Floats, start: float) -> Floats:
        """The u at which the sheet is so high, by Newton's method from `start`; 0 or 1 if never."""
        u = np.full(np.broadcast(height, v).shape, start)
        for _ in range(30):
            step = (height - self.section(u, v)[..., 0]) / self.slope(u, v)[..., 0]
            u, before = np.clip(u + step, 0.0, 1.0), u
            if np.abs(u - before).max(initial=0.0) < 1e-11:
                break
        return u


@dataclass(frozen=True, eq=False)
class MilledSide:
    flank: Sheet
    fillet: Sheet

    @classmethod
    def of(cls, cut: Cut, blank: Blank) -> Self:
        anchor = _anchor(cut, blank)
        cut = cut.turned(-float(polar_angle(cut.points("flank", anchor))))
        try:
            flank = Series.of(lambda u, v: _flank_states(cut, blank, anchor, u, v))
            fillet = Series.of(lambda u, v: _fillet_states(cut, blank, flank(0.0, v), u, v))
            side = cls(Sheet(cut, "flank", blank, flank), Sheet(cut, "fillet", blank, fillet))
            side._check()
        except NotSmooth:
            raise DesignError(
                f"the {cut.side} flank cannot be solved over the whole face: the cutter leaves no "
                f"smooth surface from toe to heel, or undercuts most of it. {ADVICE}"
            ) from None
        return side

    def turned(self, angle: float) -> Self:
        return type(self)(self.flank.turned(angle), self.fillet.turned(angle))

    def is_undercut(self, v: Floats | float) -> Bools:
        """Where the straight edge reaches past the cusp of its envelope."""
        return self.flank.slope(0.0, v)[..., 0] < 0

    @cached_property
    def onsets(self) -> list[float]:
        """The v at which undercut begins or ends."""
        changes = np.flatnonzero(np.diff(self.is_undercut(_ALONG)))
        if not changes.size:
            return []
        low, high = _ALONG[changes], _ALONG[changes + 1]
        return roots(lambda v: self.flank.slope(0.0, v)[..., 0], low, high).tolist()

    def trims(self, start: float, end: float) -> tuple[Chebyshev, Chebyshev]:
        """Between two v with no onset between: the u at which the flank and the fillet meet."""
        if not self.is_undercut((start + end) / 2):
            return Chebyshev([0.0]), Chebyshev([0.0])
        v = start + (end - start) * nodes(_TRIM_NODES)
        on_flank = Chebyshev.fit(v, self._crossing(v), len(v) - 1)
        # The sheets cross at a vanishing angle near an onset. Following the flank's curve keeps
        # the two edges together even so.
        v = start + (end - start) * nodes(2 * _TRIM_NODES)
        on_fillet = self.fillet.reaching(self.flank.section(on_flank(v), v)[..., 0], v, 0.0)
        return on_flank, Chebyshev.fit(v, on_fillet, len(v) - 1)

    def _crossing(self, v: Floats) -> Floats:
        """The u below which the fillet has cut the flank away."""
        top = self.fillet.section(0.0, v)[..., 0]

        def removed(u: Floats) -> Floats:
            height, angle = self.flank.section(u, v).T
            beside = self.fillet.section(self.fillet.reaching(height, v, 0.0), v)[..., 1]
            return np.where((height < top) & (self.flank.cut.sign * (beside - angle) > 0), 1.0, -1)

        zero, one = np.zeros_like(v), np.ones_like(v)
        if (gone := removed(one) > 0).any():
            raise DesignError(
                f"the {self.flank.cut.side} flank is undercut up to its tip "
                f"{self.flank.blank.where(v[gone][0])}. {ADVICE}"
            )
        cusp = roots(lambda u: self.flank.slope(u, v)[..., 0], zero, one)
        cusp = np.where(self.is_undercut(v), cusp, 0.0)
        # A slight undercut is lost in rounding. In the limit, it ends half as far past the cusp.
        slight = (cusp < _SLIGHT_UNDERCUT) | (removed(cusp) < 0)
        return np.where(slight, 1.5 * cusp, roots(removed, cusp, one))

    def _check(self) -> None:
        """Each sheet must run one way, but for the flank's turn at the cusp of an undercut."""
        u, v = np.linspace(0, 1, 33)[:, None], _ALONG
        rising = self.flank.slope(u, v)[..., 0] > 0
        if not rising[-1].all() or (rising[:-1] & ~rising[1:]).any():
            raise NotSmooth
        _ = self.fillet.section
        points, normals = self.fillet.points(u, v), self.fillet.normals(u, v)
        along = np.gradient(points, axis=1)
        facing = dot(np.cross(np.diff(points, axis=0), along[1:]), normals[1:])
        if (self.fillet.cut.sign * facing >= 0).any():
            raise NotSmooth


def _anchor(cut: Cut, blank: Blank) -> Floats:
    """The state that cuts the tip at mid-face, sought all around the cutter."""
    depth, top = float(blank.depth(0.5)), float(blank.height(blank.face, 0.5))
    seeds = vectors(depth, _SEED_ANGLES[:, None], _SEED_ROLLS).reshape(-1, 3)
    states = cut.solve("flank", seeds, at_height(blank, 0.5, top))
    lower = cut.solve("flank", states, at_height(blank, 0.5, top - 0.01 * depth))
    facing = cut.sign * cross(cut.points("flank", states), cut.normals("flank", states)) < 0
    found = states[facing & (lower[:, 0] < states[:, 0]) & (np.abs(states[:, 2]) < np.pi / 2)]
    reach = found[:, 0] * np.cos(cut.blade_angle)
    usable = found[(found[:, 0] > cut.edge_length) & (reach < _DEEPEST_CUT * depth)]
    if len(usable):
        return usable[np.abs(usable[:, 2]).argmin()]
    cause = "the cutter does not cross the middle of the face"
    if len(found):
        nearest = reach[np.abs(reach - depth).argmin()]
        cause = (
            f"at mid-face the blade tips reach {abs(nearest):.2f} mm "
            f"{'below' if nearest > 0 else 'above'} the face cone, for teeth {depth:.2f} mm deep"
        )
    raise DesignError(f"the {cut.side} flank is not cut: {cause}. {ADVICE}")


def at_height(blank: Blank, v: Floats | float, height: Floats | float) -> Conditions:
    def conditions(place: Floats, points: Points) -> tuple[Floats, Floats]:
        along, above = blank.place(points)
        return along - v, above - height

    return conditions


def _at_place(blank: Blank, v: Floats, wanted: Floats) -> Conditions:
    return lambda place, points: (blank.place(points)[0] - v, place - wanted)


def _followed(cut: Cut, piece: Piece, states: Floats, aim: Callable[[float], Conditions]) -> Floats:
    """The states at aim(1), reached in strides from those at aim(0) so as to keep to one branch."""
    for share in _STRIDES:
        states = cut.solve(piece, states, aim(share))
        if np.isnan(states).any():
            raise NotSmooth
    return states


def _flank_states(cut: Cut, blank: Blank, anchor: Floats, u: Floats, v: Floats) -> Floats:
    def along_tip(share: float) -> Conditions:
        there = 0.5 + share * (v - 0.5)
        return at_height(blank, there, blank.height(blank.face, there))

    tips = _followed(cut, "flank", np.tile(anchor, (len(v), 1)), along_tip)
    lengths = tips[:, 0] - cut.edge_length
    if lengths.min() < 0.01 * lengths.max():
        raise DesignError(
            f"the {cut.side} flank is not cut {blank.where(v[lengths.argmin()])}: the blade's "
            f"straight edge stays above the face cone there. {ADVICE}"
        )
    return _followed(
        cut,
        "flank",
        np.tile(tips, (len(u), 1, 1)),
        lambda share: _at_place(blank, v, tips[:, 0] - share * (1 - u) * lengths),
    )


def _fillet_states(cut: Cut, blank: Blank, junction: Floats, u: Floats, v: Floats) -> Floats:
    seeds = np.tile(junction, (len(u), 1, 1))
    seeds[..., 0] = cut.blade_angle
    sweep = u * (np.pi / 2 - cut.blade_angle)
    return _followed(
        cut, "fillet", seeds, lambda share: _at_place(blank, v, cut.blade_angle + share**2 * sweep)
    )
