"""The patches of a face-milled tooth, as on a left-hand part, and their mirror images."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import Chebyshev

from gearcad.base.arrays import Floats, Points, polar_angle, turned, unit, vectors
from gearcad.flanks.bevel_blank import Blank
from gearcad.flanks.carriers import Carrier, Cone
from gearcad.flanks.milled_side import Sheet
from gearcad.flanks.patch import Patch
from gearcad.flanks.series import Series
from gearcad.profiles.profile import Role

_MIRROR = np.array([1.0, -1.0, 1.0])


@dataclass(frozen=True)
class Stretch:
    """The part of the face that a band covers."""

    start: float
    end: float

    def __call__(self, v: Floats) -> Floats:
        return self.start + (self.end - self.start) * np.asarray(v)


@dataclass(frozen=True, eq=False)
class MilledPatch(Patch):
    """A flank or a fillet: what is left of a sheet beyond u = trim(v)."""

    sheet: Sheet
    stretch: Stretch
    trim: Chebyshev

    @property
    def role(self) -> Role:
        return self.sheet.piece

    @property
    def side(self) -> str:
        return self.sheet.cut.side

    def points(self, u: Floats, v: Floats) -> Points:
        return self.sheet.points(*self._on_sheet(u, v))

    def normals(self, u: Floats, v: Floats) -> Points:
        return self.sheet.normals(*self._on_sheet(u, v))

    def _on_sheet(self, u: Floats, v: Floats) -> tuple[Floats, Floats]:
        forward = (self.side == "concave") == (self.role == "flank")
        u, v = np.asarray(u) if forward else 1 - np.asarray(u), self.stretch(v)
        return (u + (1 - u) * self.trim(v) if self.trim.degree() else u), v


@dataclass(frozen=True, eq=False)
class TopLand(Patch):
    """The face cone between the two flanks."""

    concave: Sheet
    convex: Sheet
    stretch: Stretch

    @property
    def role(self) -> Role:
        return "tip"

    @property
    def side(self) -> str:
        return ""

    @property
    def carrier(self) -> Cone:
        blank = self.concave.blank
        radius, z = blank.circle(0.5, blank.height(blank.face, 0.5))
        return Cone(float(radius), float(z), float(np.tan(blank.face.angle)))

    def points(self, u: Floats, v: Floats) -> Points:
        blank, along = self.concave.blank, self.stretch(v)
        radius, z = blank.circle(along, blank.height(blank.face, along))
        return turned(vectors(radius, 0.0, z), self._angle(u, v))

    def normals(self, u: Floats, v: Floats) -> Points:
        slant = self.concave.blank.face.angle
        return turned(vectors(np.cos(slant), 0.0, -np.sin(slant)), self._angle(u, v))

    def _angle(self, u: Floats, v: Floats) -> Floats:
        first, second = (
            polar_angle(sheet.points(1.0, self.stretch(v))) for sheet in (self.concave, self.convex)
        )
        return first + (second - first) * u


@dataclass(frozen=True, eq=False)
class RootLand(Patch):
    """The bottom of the slot, ruled from one fillet to the other."""

    surface: Series
    stretch: Stretch

    @staticmethod
    def between(convex: Sheet, concave: Sheet, pitch: float, blank: Blank) -> Series:
        """Its points. A ruling sags off the end cones, so each point slides to its own v."""

        def points(u: Floats, v: Floats) -> Points:
            ruling = v + 0 * u
            for _ in range(12):
                start, end = convex.points(1.0, ruling), turned(concave.points(1.0, ruling), pitch)
                found = start + u[..., None] * (end - start)
                miss = v - blank.place(found)[0]
                if np.abs(miss).max() < 1e-13:
                    break
                ruling = ruling + miss * ((u > 0) & (u < 1))
            return found

        return Series.of(points)

    @property
    def role(self) -> Role:
        return "root"

    @property
    def side(self) -> str:
        return ""

    def points(self, u: Floats, v: Floats) -> Points:
        return self.surface(u, self.stretch(v))

    def normals(self, u: Floats, v: Floats) -> Points:
        by_u, by_v = (each(u, self.stretch(v)) for each in self._derivatives)
        return unit(np.cross(by_u, by_v))

    @cached_property
    def _derivatives(self) -> tuple[Series, Series]:
        return self.surface.derivative(0), self.surface.derivative(1)


@dataclass(frozen=True, eq=False)
class Mirrored(Patch):
    """A patch of a right-hand part: y is negated, and u still runs by rising polar angle."""

    original: Patch
    turn: float = 0.0

    @property
    def role(self) -> Role:
        return self.original.role

    @property
    def side(self) -> str:
        return self.original.side

    @property
    def carrier(self) -> Carrier | None:
        return self.original.carrier

    def points(self, u: Floats, v: Floats) -> Points:
        return self._placed(self.original.points(1 - np.asarray(u), v))

    def normals(self, u: Floats, v: Floats) -> Points:
        return self._placed(self.original.normals(1 - np.asarray(u), v))

    def _placed(self, points: Points) -> Points:
        return turned(points * _MIRROR, self.turn) if self.turn else points * _MIRROR
