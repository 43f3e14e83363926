"""A part's exact surface: one pitch of patches, repeated about the axis, on a body."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from gearcad.base.arrays import Floats, Matrix, Points, polar_radius, rotation
from gearcad.flanks.patch import Patch
from gearcad.flanks.projection import project

Meridian = tuple[tuple[float, float], ...]


class Zone(Protocol):
    """The working part of the flanks, seen in the axial plane."""

    def grid(self, rows: int, columns: int) -> tuple[Floats, Floats]:
        """The (rows, columns) radii and z of an inspection grid, rows from root to tip."""


@dataclass(frozen=True, eq=False)
class Surface:
    """Everything that an output knows of a part."""

    teeth: int
    bands: tuple[tuple[Patch, ...], ...]
    """Tooth 1 and the root after it, as `bands[along the face][along the outline]`.

    All bands have as many patches. Neighbors share their boundary point for point: a patch at
    (1, v) is the next at (0, v), and at (u, 1) it is that of the next band at (u, 0). The last
    patch of a band ends on the first of tooth 2. The first starts at the bottom of a space.
    """
    zone: Zone
    body: Meridian
    """The rest of the part, turned about Z: (radius, z) corners from the end of the teeth at
    v = 0 to that at v = 1. Each end face is the plane or cone from the teeth to the nearest
    corner. A stretch on the axis has no face, so a part with no bore has ((0, 0), (0, width)).
    """
    internal: bool = False
    """Whether the material lies outside the teeth. If not, ∂u × ∂v points out of it."""

    @property
    def pitch_angle(self) -> float:
        return 2 * np.pi / self.teeth

    @property
    def patches(self) -> list[Patch]:
        return [patch for band in self.bands for patch in band]

    @property
    def sides(self) -> list[str]:
        """The names of the two flanks, in alphabetical order."""
        return sorted({patch.side for patch in self.patches if patch.role == "flank"})

    @property
    def meridian(self) -> Meridian:
        """`body`, with the (radius, z) at which the pitch starts on each end of the teeth."""
        first = self.bands[0][0].points(np.array(0.0), np.array(0.0))
        last = self.bands[-1][0].points(np.array(0.0), np.array(1.0))
        start, end = ((float(polar_radius(each)), float(each[2])) for each in (first, last))
        return (start, *self.body, end)

    def flank(self, side: str) -> list[Patch]:
        return [patch for patch in self.patches if patch.role == "flank" and patch.side == side]

    def flank_at(self, side: str, radius: Floats, z: Floats) -> tuple[Points, Points]:
        """Points and normals of tooth 1's flank where it crosses the circles (radius, z).

        They are NaN where it does not.
        """
        return project(self.flank(side), radius, z)

    def motion(self, pitches: float) -> Matrix:
        """The motion that advances the part by so many pitches."""
        return rotation(pitches * self.pitch_angle)


@dataclass(frozen=True, eq=False)
class Member:
    """A part where it sits in an assembly."""

    name: str
    part: str
    """The name of the part, which several members may share."""
    surface: Surface
    placement: Matrix
    sense: int = 1
    """The pitches that it advances while the first member advances one."""

    def at(self, pitches: float) -> Matrix:
        """The placement once the first member has advanced so far."""
        return self.placement @ self.surface.motion(self.sense * pitches)
