"""A transverse section of the exact surface."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from gearcad.base.arrays import Floats, Points, polar_radius
from gearcad.base.errors import DesignError
from gearcad.base.roots import root
from gearcad.flanks.patch import Patch
from gearcad.flanks.surface import Surface
from gearcad.meshing.boundary import Side

_SAMPLES = np.linspace(0, 1, 17)
_FLAT = 1e-6
_USE_STEP = "Write its STEP file with `gearcad build`, and mesh that, for instance with Gmsh."


def first_run(surface: Surface) -> Surface:
    """The teeth up to a center gap, if there is one."""
    return replace(surface, bands=surface.runs[0], gap=None) if surface.gap else surface


def band_heights(surface: Surface) -> Floats:
    """The z at which the bands meet, from one face to the other."""
    ends = [(band[0], 0.0) for band in surface.bands] + [(surface.bands[-1][0], 1.0)]
    return np.array([_height(patch, v) for patch, v in ends])


def is_cylindrical(surface: Surface) -> bool:
    """Whether the teeth run between two flat faces, so that a section can be swept along them."""
    faces = ((surface.bands[0], 0.0), (surface.bands[-1], 1.0))
    heights = [[each.points(_SAMPLES, np.array(v))[:, 2] for each in band] for band, v in faces]
    return all(np.ptp(each) < _FLAT for each in heights)


@dataclass(frozen=True, eq=False)
class Section:
    """One pitch of a band's patches at one v."""

    surface: Surface
    patches: tuple[Patch, ...]
    v: float

    @classmethod
    def at(cls, surface: Surface, z: float | None = None) -> Self:
        """The section at a height; by default, at mid-face."""
        heights = band_heights(surface)
        height = (heights[0] + heights[-1]) / 2 if z is None else z
        index = int(np.clip(np.searchsorted(heights, height) - 1, 0, len(surface.bands) - 1))
        band, (bottom, top) = surface.bands[index], heights[index : index + 2]
        v = float(np.clip((height - bottom) / (top - bottom), 0, 1))
        if 0 < v < 1 and abs(_height(band[0], v) - height) > 1e-12 * (top - bottom):
            v = root(lambda v: _height(band[0], v) - height, 0.0, 1.0)
        return cls(surface, band, v)

    @classmethod
    def of(cls, surface: Surface) -> Self:
        """The section that is meshed, if the part has one."""
        if surface.is_rack:
            raise DesignError(f"kind: a rack cannot be meshed here. {_USE_STEP}")
        if surface.gap:
            raise DesignError(
                "center_gap parts the teeth, and a mesh is swept along unbroken ones. Set it to 0, "
                "or mesh one half as a helical gear."
            )
        if not is_cylindrical(surface):
            raise DesignError(
                "kind: the teeth of a hypoid or bevel gear have no transverse section to sweep, so "
                f"they cannot be meshed here. {_USE_STEP}"
            )
        return cls.at(surface)

    @cached_property
    def z(self) -> float:
        return _height(self.patches[0], self.v)

    def points(self, patch: int, u: Floats) -> Points:
        """(..., 3) points of a patch, by its index."""
        return self.patches[patch].points(u, np.array(self.v))

    def normals(self, patch: int, u: Floats) -> Points:
        return self.patches[patch].normals(u, np.array(self.v))

    def side(self, patch: int) -> Side:
        """A patch as a side of a plane region, named by its index."""
        return Side(lambda u: self.points(patch, u)[:, :2], str(patch))

    @cached_property
    def samples(self) -> Points:
        """(patches, n, 2) points, from end to end of each patch."""
        return np.array([self.points(each, _SAMPLES)[:, :2] for each in range(len(self.patches))])

    @cached_property
    def radii(self) -> tuple[float, float]:
        """The root radius and the tip radius."""
        radii = polar_radius(self.samples)
        low, high = float(radii.min()), float(radii.max())
        return (high, low) if self.surface.internal else (low, high)

    @property
    def module(self) -> float:
        """A measure of the teeth that is the module, or near it, on a standard spur gear."""
        return sum(self.radii) / self.surface.teeth

    def heights(self, points: Points) -> Floats:
        """How far up the tooth points lie: 0 at the root and 1 at the tip."""
        bottom, top = self.radii
        return (polar_radius(points) - bottom) / (top - bottom)

    def indices(self, role: str, side: str) -> list[int]:
        return [i for i, each in enumerate(self.patches) if (each.role, each.side) == (role, side)]


def _height(patch: Patch, v: float) -> float:
    return float(patch.points(np.array(0.0), np.array(v))[2])
