"""A part's exact surface: one pitch of patches, repeated about the axis, on a body."""

from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from gearcad.base.arrays import Bools, Floats, Matrix, Points, axial, rotation
from gearcad.flanks.cuts import Cut
from gearcad.flanks.patch import Patch
from gearcad.flanks.projection import project

Meridian = tuple[tuple[float, float], ...]


class Zone(Protocol):
    """The working part of the flanks, seen in the axial plane."""

    def grid(self, rows: int, columns: int) -> tuple[Floats, Floats]:
        """The (rows, columns) radii and z of an inspection grid, rows from root to tip."""


@dataclass(frozen=True)
class Gap:
    """A groove that parts the teeth before the band with the index `band`."""

    band: int
    groove: Meridian
    """Its corners, from the teeth above it to those below."""


@dataclass(frozen=True)
class Closure:
    """Surfaces of revolution from v = 0 on one run of teeth to v = 1 on it or another."""

    first: int
    last: int
    corners: Meridian
    """The first and the last lie on the teeth, where the pitch starts."""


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
    gap: Gap | None = None
    cuts: tuple[Cut, ...] = ()

    is_rack: ClassVar[bool] = False

    @property
    def pitches(self) -> range:
        """The copies of the pitch that make up the part, with tooth 1 as 0."""
        return range(self.teeth)

    @property
    def runs(self) -> list[tuple[tuple[Patch, ...], ...]]:
        """The bands in unbroken stretches: one, or two if there is a gap."""
        return [self.bands[run] for run in self.run_slices]

    @property
    def run_slices(self) -> list[slice]:
        return [slice(self.gap.band), slice(self.gap.band, None)] if self.gap else [slice(None)]

    @property
    def mount_radius(self) -> float:
        """The radius of the bore, which is 0 if there is none, or of a ring's outside."""
        return (max if self.internal else min)(radius for radius, _ in self.body)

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
        return self.closures[0].corners

    @property
    def closures(self) -> list[Closure]:
        """The body, and the groove if there is one."""
        ways = [(0, self.body, len(self.runs) - 1)] + (
            [(1, self.gap.groove, 0)] if self.gap else []
        )
        closures = []
        for first, corners, last in ways:
            start = self.runs[first][0][0].points(np.array(0.0), np.array(0.0))
            end = self.runs[last][-1][0].points(np.array(0.0), np.array(1.0))
            (r0, z0), (r1, z1) = axial(np.array([start, end])).tolist()
            closures.append(Closure(first, last, ((r0, z0), *corners, (r1, z1))))
        return closures

    def flank(self, side: str) -> list[Patch]:
        return [patch for patch in self.patches if patch.role == "flank" and patch.side == side]

    def flank_at(self, side: str, radius: Floats, z: Floats) -> tuple[Points, Points]:
        """Points and normals of tooth 1's flank where it crosses the circles (radius, z).

        They are NaN where it does not.
        """
        return project(self.flank(side), radius, z)

    def holds(self, points: Points) -> Bools:
        """Which of these (..., 3) points of the teeth are on the part: only a rack has ends."""
        return np.ones(points.shape[:-1], dtype=bool)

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
