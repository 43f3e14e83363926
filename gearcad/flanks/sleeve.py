"""A coupling sleeve before its flanks are relieved: straight teeth under a spherical tip.

On a circular crown the hob follows an arc, so each section is the whole tooth, with its fillet
and root, at a lower profile shift.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.polynomial import Chebyshev

from gearcad.base.arrays import Floats, Points, direction, polar_angle, turned, unit, vectors
from gearcad.base.limits import MIN_EDGE
from gearcad.flanks.carriers import Carrier, Cylinder, Sphere
from gearcad.flanks.modification import Extent
from gearcad.flanks.patch import Patch
from gearcad.flanks.surface import Surface
from gearcad.flanks.sweep import Rectangle, spaced
from gearcad.profiles.involute import InvoluteTooth
from gearcad.profiles.profile import Role

_UNDERCUT_DEGREE = 14
_MIRROR = np.array([1.0, -1.0, 1.0])

_Sheet = Callable[[Floats, Floats], tuple[Points, Points]]
"""Points and normals, from a fraction along the outline and z."""


@dataclass(frozen=True)
class SleeveTooth:
    """The right side of tooth 1 and the lands beside it, in the sections at any z."""

    tooth: InvoluteTooth
    face_width: float
    crown_radius: float | None = None

    def drop(self, z: Floats) -> Floats:
        """How much deeper the hob cuts than at mid-face."""
        off = np.asarray(z) - self.face_width / 2
        if self.crown_radius is None:
            return 0 * off
        return off**2 / (self.crown_radius + np.sqrt(self.crown_radius**2 - off**2))

    def removed(self, side: str, radius: Floats, z: Floats) -> Floats:
        """What the drop takes off a flank, along the line of action."""
        return self.drop(z) * math.sin(self.tooth.pressure_angle) + 0 * radius

    def tip_radius(self, z: Floats) -> Floats:
        return np.sqrt(self.tooth.tip_circle_radius**2 - (z - self.face_width / 2) ** 2)

    def form_radius(self, z: Floats) -> Floats:
        return self.tooth.base_radius * np.hypot(1, self._fillet_start(z)[1])

    def flank(self, height: Floats, z: Floats) -> tuple[Points, Points]:
        involute = self.tooth.flank
        low, high = self._fillet_start(z)[1], involute.roll(self.tip_radius(z))
        roll = low + (high - low) * height
        turn = -self.drop(z) * math.tan(self.tooth.pressure_angle) / self.tooth.reference_radius
        point, normal = turned(involute.point(roll), turn), turned(involute.normal(roll), turn)
        return self._lifted(point, normal, math.sin(self.tooth.pressure_angle), z)

    def fillet(self, depth: Floats, z: Floats) -> tuple[Points, Points]:
        """`depth` runs from the flank to the root."""
        top, pitch_radius = self._fillet_start(z)[0], self.tooth.reference_radius
        radius, half_land = self._hob_tip
        normal = direction(top + (math.pi - top) * depth)
        x = self.tooth.root_circle_radius - self.drop(z) + radius * (1 + normal[..., 0])
        y = math.pi / 2 * self.tooth.module - half_land + radius * normal[..., 1]
        along = (x - pitch_radius) * normal[..., 1] / normal[..., 0]
        turn = (y - along) / pitch_radius
        point = turned(vectors(x, along), turn)
        return self._lifted(point, turned(-normal, turn), -normal[..., 0], z)

    def root(self, across: Floats, z: Floats) -> tuple[Points, Points]:
        offset = self._hob_tip[1] / self.tooth.reference_radius * (2 * across - 1)
        normal = direction(math.pi / self.tooth.teeth + offset)
        radius = self.tooth.root_circle_radius - self.drop(z)
        return self._lifted(normal * radius[..., None], normal, 1.0, z)

    def tip(self, across: Floats, z: Floats) -> tuple[Points, Points]:
        corner, _ = self.flank(np.array(1.0), z)
        points = turned(corner, 2 * polar_angle(corner) * (across - 1))
        return points, (points - (0.0, 0.0, self.face_width / 2)) / self.tooth.tip_circle_radius

    def surface(self, heights: Mapping[str, Iterable[float]], breaks: Iterable[float]) -> Surface:
        """The teeth, with each side's flank split at its `heights` and the face at `breaks`."""
        tooth, width, ends = self.tooth, self.face_width, np.array(0.0)
        shortest = float(self.tip_radius(ends) - self.form_radius(ends))
        left, right = (
            np.array(spaced([0.0, shortest], [shortest * each for each in heights[side]]))
            / shortest
            for side in ("left", "right")
        )
        on_root = None if self.crown_radius else Cylinder(tooth.root_circle_radius)
        pieces = [
            _Piece("fillet", "left", self.fillet, 1.0, 0.0),
            *(_Piece("flank", "left", self.flank, *each) for each in pairwise(left)),
            _Piece("tip", "", self.tip, carrier=Sphere(tooth.tip_circle_radius, width / 2)),
            *(_Piece("flank", "right", self.flank, *each) for each in pairwise(right[::-1])),
            _Piece("fillet", "right", self.fillet),
            *([_Piece("root", "", self.root, carrier=on_root)] if self._hob_tip[1] else []),
        ]
        bands = tuple(
            tuple(_SleevePatch(piece, bottom, top) for piece in pieces)
            for bottom, top in pairwise(spaced([0.0, width], [*breaks, *self._undercut_breaks()]))
        )
        form = float(self.form_radius(np.array([0.0, width / 2])).max())
        zone = Rectangle(form, float(self.tip_radius(ends)), width)
        return Surface(tooth.teeth, bands, zone, ((0.0, 0.0), (0.0, width)))

    def _lifted(
        self, point: Points, normal: Points, per_drop: Floats | float, z: Floats
    ) -> tuple[Points, Points]:
        """A section's points and normals in space. They sink along the normal by `per_drop`."""
        off = z - self.face_width / 2
        slope = off / (self.crown_radius - self.drop(z)) if self.crown_radius else 0 * off
        upright = vectors(normal[..., 0], normal[..., 1], per_drop * slope)
        return vectors(point[..., 0], point[..., 1], z), unit(upright)

    @cached_property
    def _cut_as(self) -> InvoluteTooth:
        """The tooth, with a full fillet if its root land would be a sliver."""
        full = replace(self.tooth, root_radius=self.tooth.largest_root_radius())
        return full if _half_land(self.tooth) < MIN_EDGE else self.tooth

    @cached_property
    def _hob_tip(self) -> tuple[float, float]:
        """The radius of its rounding, and half the width of its land."""
        return self._cut_as.root_radius * self.tooth.module, _half_land(self._cut_as)

    @cached_property
    def _undercut_drop(self) -> float:
        """The drop at which undercut sets in; negative if there is some at mid-face."""
        return (self.tooth.generating_shift - self._cut_as.undercut_shift) * self.tooth.module

    def _undercut_breaks(self) -> list[float]:
        drop = self._undercut_drop
        if self.crown_radius is None or not 0 < drop < self.drop(np.array(0.0)):
            return []
        off = math.sqrt(drop * (2 * self.crown_radius - drop))
        return [self.face_width / 2 - off, self.face_width / 2 + off]

    def _fillet_start(self, z: Floats) -> tuple[Floats, Floats]:
        """The hob's parameter and the involute's roll angle where fillet and flank meet."""
        drop, angle = self.drop(z), self.tooth.pressure_angle
        top = np.full_like(drop, 1.5 * math.pi - angle)
        roll = (self._undercut_drop - drop) / math.sin(angle) / self.tooth.base_radius
        if (roll >= 0).all():
            return top, roll
        crossing_top, crossing_roll = (series(drop) for series in self._crossing)
        return np.where(roll < 0, crossing_top, top), np.where(roll < 0, crossing_roll, roll)

    @cached_property
    def _crossing(self) -> tuple[Chebyshev, Chebyshev]:
        """Where the undercut crosses the involute, by the drop. It has no closed form."""
        first, last = max(self._undercut_drop, 0.0), float(self.drop(np.array(0.0)))
        degree = _UNDERCUT_DEGREE if last - first > 1e-9 else 0
        domain = [first, max(last, first + 1e-9)]
        drops = np.interp(np.polynomial.chebyshev.chebpts1(degree + 1), [-1, 1], domain)
        shifts = self.tooth.profile_shift - drops / self.tooth.module
        cuts = [replace(self._cut_as, profile_shift=each)._generated_fillet() for each in shifts]
        tops, rolls = [fillet.start for fillet, _ in cuts], [roll for _, roll in cuts]
        return Chebyshev.fit(drops, tops, degree, domain), Chebyshev.fit(
            drops, rolls, degree, domain
        )


@dataclass(frozen=True)
class SleeveExtent(Extent):
    """Heights are taken in each section, so that a tip relief follows the sphere."""

    sleeve: SleeveTooth = field(kw_only=True)

    def ends(self, z: Floats) -> tuple[Floats, Floats]:
        return self.sleeve.form_radius(z), self.sleeve.tip_radius(z)


@dataclass(frozen=True)
class _Piece:
    role: Role
    side: str
    sheet: _Sheet
    start: float = 0.0
    end: float = 1.0
    carrier: Carrier | None = None


@dataclass(frozen=True, eq=False)
class _SleevePatch(Patch):
    piece: _Piece
    bottom: float
    top: float

    @property
    def role(self) -> Role:
        return self.piece.role

    @property
    def side(self) -> str:
        return self.piece.side

    @property
    def carrier(self) -> Carrier | None:
        return self.piece.carrier

    def points(self, u: Floats, v: Floats) -> Points:
        return self._at(u, v)[0]

    def normals(self, u: Floats, v: Floats) -> Points:
        return self._at(u, v)[1]

    def _at(self, u: Floats, v: Floats) -> tuple[Points, Points]:
        piece = self.piece
        fraction = piece.start + (piece.end - piece.start) * np.asarray(u)
        points, normals = piece.sheet(
            fraction, self.bottom + (self.top - self.bottom) * np.asarray(v)
        )
        return (points * _MIRROR, normals * _MIRROR) if piece.side == "left" else (points, normals)


def _half_land(tooth: InvoluteTooth) -> float:
    """Half the width of the flat on the hob's tip."""
    spare = (tooth.largest_root_radius() - tooth.root_radius) * tooth.module
    return spare * (1 - math.sin(tooth.pressure_angle)) / math.cos(tooth.pressure_angle)
