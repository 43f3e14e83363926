"""Exact samples of a surface, from which the search for a nearest point starts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import (
    Floats,
    Ints,
    Points,
    axial,
    dot,
    length,
    polar_angle,
    turned,
    unit,
    vectors,
)
from gearcad.flanks.patch import Patch
from gearcad.flanks.surface import Surface

_PER_TOOTH_DEPTH = 20
_MAX_SEEDS = 60_000
_MAX_TURN = math.radians(5)
_PROBE = np.linspace(0, 1, 7)


@dataclass(frozen=True, eq=False)
class Net:
    """A patch at even steps of u and v, with its derivatives. Arrays are flat, v running first."""

    patch: Patch
    shape: tuple[int, int]
    points: Points
    normals: Points
    by_u: Points
    by_v: Points
    metric: Floats
    """(3, n): the first fundamental form."""
    bending: Floats
    """(3, n): what a unit of offset along the normal adds to it, by half."""

    @classmethod
    def over(cls, patch: Patch, shape: tuple[int, int]) -> "Net":
        u, v = (np.linspace(0, 1, count) for count in shape)
        points, normals = patch.points(u[:, None], v), patch.normals(u[:, None], v)
        by_u, by_v, turn_u, turn_v = (
            each.reshape(-1, 3)
            for field in (points, normals)
            for each in np.gradient(field, u, v, axis=(0, 1))
        )
        metric = np.stack([dot(by_u, by_u), dot(by_u, by_v), dot(by_v, by_v)])
        bending = np.stack([dot(turn_u, by_u), dot(turn_u, by_v), dot(turn_v, by_v)])
        flat = points.reshape(-1, 3), normals.reshape(-1, 3)
        return cls(patch, shape, *flat, by_u, by_v, metric, bending)

    def node(self, u: Floats, v: Floats) -> Ints:
        rows, columns = self.shape
        return (np.rint(u * (rows - 1)) * columns + np.rint(v * (columns - 1))).astype(np.int64)

    def parameters(self) -> Points:
        rows, columns = self.shape
        return vectors(np.linspace(0, 1, rows)[:, None], np.linspace(0, 1, columns)).reshape(-1, 2)

    def grid(self, values: Points) -> Points:
        return values.reshape(*self.shape, 3)


def advanced(surface: Surface, points: Points, pitches: Ints) -> Points:
    """(n, 3) points or vectors, each turned on by its own number of pitches."""
    return turned(points, pitches.astype(np.float64) * surface.pitch_angle)


def nets_of(surface: Surface) -> tuple[list[Net], float]:
    """A net for each patch, and the distance between neighboring seeds."""
    probes = [patch.points(_PROBE[:, None], _PROBE[::2]) for patch in surface.patches]
    sizes = np.array(
        [
            [length(np.diff(probe, axis=axis)).sum(axis=axis).max() for axis in (0, 1)]
            for probe in probes
        ]
    )
    section = axial(np.concatenate([probe[:, -1] for probe in probes[: len(surface.bands[0])]]))
    depth = float(length(np.ptp(section, axis=0)))
    spacing = max(depth / _PER_TOOTH_DEPTH, math.sqrt(sizes.prod(axis=1).sum() / _MAX_SEEDS))
    nets = []
    for patch, (across, along) in zip(surface.patches, sizes, strict=True):
        turn = length(np.diff(patch.normals(_PROBE, np.array(0.5)), axis=0)).sum()
        rows, columns = max(across / spacing, turn / _MAX_TURN), along / spacing
        nets.append(Net.over(patch, (max(math.ceil(rows), 4) + 1, max(math.ceil(columns), 4) + 1)))
    return nets, spacing


class Seeds:
    """The nodes of some nets, on tooth 1 and on enough of its neighbors, in a k-d tree."""

    def __init__(self, surface: Surface, nets: Sequence[Net], chosen: Sequence[int]) -> None:
        from scipy.spatial import KDTree

        self._surface, self._pitch = surface, surface.pitch_angle
        root = np.concatenate([net.grid(net.points)[0] for net in nets[:: len(surface.bands[0])]])
        self._along = unit(axial(root[-1]) - axial(root[0]))
        self._stations = np.maximum.accumulate(dot(axial(root), self._along))
        self._middles = np.unwrap(polar_angle(root)) + self._pitch / 2

        self.patch = np.concatenate([np.full(len(nets[each].points), each) for each in chosen])
        self.parameters = np.concatenate([nets[each].parameters() for each in chosen])
        self.points = np.concatenate([nets[each].points for each in chosen])
        self.normals = np.concatenate([nets[each].normals for each in chosen])
        shifts = np.arange(-2, 3)
        shift, self._seed = np.nonzero(np.abs(self._pitches(self.points) + shifts[:, None]) < 1.1)
        self._shift = shifts[shift]
        cloud = advanced(surface, self.points[self._seed], self._shift)
        self._tree = KDTree(cloud, leafsize=24, balanced_tree=False)

    def nearest(self, points: Points, reach: float) -> tuple[Ints, Ints, Ints]:
        """The indices of the points that have a seed within reach, those seeds, and their teeth."""
        tooth = np.rint(self._pitches(points)).astype(np.int64)
        folded = advanced(self._surface, points, -tooth)
        distance, index = self._tree.query(folded, distance_upper_bound=reach)
        found = np.flatnonzero(np.isfinite(distance))
        return found, self._seed[index[found]], tooth[found] + self._shift[index[found]]

    def _pitches(self, points: Points) -> Floats:
        """How far points lie from the middle of tooth 1, which may wind along the face."""
        middle = np.interp(dot(axial(points), self._along), self._stations, self._middles)
        return ((polar_angle(points) - middle + np.pi) % (2 * np.pi) - np.pi) / self._pitch
