"""The nearest point of the exact surface of the teeth, for many points at once."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import numpy as np

from gearcad.base.arrays import Bools, Floats, Ints, Points, dot, length, turned
from gearcad.flanks.surface import Surface
from gearcad.metrology.seeds import Net, Seeds, advanced, nets_of

_CONVERGED = 2e-5
"""In mm along the surface. The distance errs by only half its square times the curvature."""
_ON_NORMAL = 10 * _CONVERGED
_MAX_STEPS = 30
_MAX_HOPS = 3
_CREASE = 1e-4
_FLANK_FIRST = 1e-5
"""In mm: a point on the border of a flank, to the digits of its file, belongs to the flank."""
_BORDERS = ((0, -1), (0, 1), (1, -1), (1, 1))
"""The parameter, u or v, that crosses each border of a patch, and the way that it does."""


@dataclass(eq=False)
class Feet:
    """Where some points meet the surface. Vectors are turned back onto tooth 1."""

    index: Ints
    """Which of the points these are."""
    tooth: Ints
    """The pitches from tooth 1, in either direction."""
    patch: Ints
    parameters: Points
    target: Points
    point: Points
    normal: Points

    @property
    def offset(self) -> Floats:
        """The height above the tangent plane."""
        return dot(self.target - self.point, self.normal)

    @property
    def overshoot(self) -> Floats:
        """How far a point lies beside the normal, which it does only past an edge."""
        aside = length(np.cross(self.target - self.point, self.normal))
        return np.where(aside > _ON_NORMAL, aside, 0.0)

    @property
    def distance(self) -> Floats:
        """Positive outside the material."""
        offset = self.offset
        return np.copysign(np.hypot(offset, self.overshoot), offset)

    def __getitem__(self, chosen: Ints | Bools) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def __setitem__(self, chosen: Ints, other: Self) -> None:
        for field in fields(self):
            getattr(self, field.name)[chosen] = getattr(other, field.name)


class Finder:
    """Newton's method on the exact patches, started from the nearest of a net of exact points."""

    def __init__(self, surface: Surface) -> None:
        self.surface = surface
        self.nets, self.spacing = nets_of(surface)
        self.is_flank = np.array([patch.role == "flank" for patch in surface.patches])
        self._seeds = Seeds(surface, self.nets, range(len(self.nets)))
        self._neighbors, self._next_tooth, self._creased = self._borders()

    def rough(self, points: Points, reach: float) -> Feet:
        """The nearest seeds of those (n, 3) points that are within reach of the teeth."""
        return self._start(self._seeds, points, reach)

    def nearest(self, points: Points, reach: float, flanks_only: bool = False) -> Feet:
        """The exact feet of those (n, 3) points that are within reach of the teeth."""
        feet = self._start(self._flank_seeds if flanks_only else self._seeds, points, reach)
        self._descend(feet, from_seeds=True)
        allowed = self.is_flank | (not flanks_only)
        changed = np.arange(len(feet.index))
        for _ in range(2):
            moves = [self._cross(feet, changed, border, allowed) for border in range(len(_BORDERS))]
            changed = np.unique(np.concatenate(moves))
        return feet

    def on_outer_edge(self, feet: Feet) -> Bools:
        """Whether feet lie on a border that no flank continues."""
        outer = np.zeros(len(feet.index), dtype=bool)
        for border, (axis, way) in enumerate(_BORDERS):
            neighbor = self._neighbors[feet.patch, border]
            ends = (neighbor < 0) | ~self.is_flank[neighbor]
            outer |= ends & (feet.parameters[:, axis] == (way > 0))
        return outer

    @cached_property
    def _flank_seeds(self) -> Seeds:
        return Seeds(self.surface, self.nets, np.flatnonzero(self.is_flank).tolist())

    def _start(self, seeds: Seeds, points: Points, reach: float) -> Feet:
        index, seed, tooth = seeds.nearest(points, reach + self.spacing)
        target = advanced(self.surface, points[index], -tooth)
        patch, parameters = seeds.patch[seed], seeds.parameters[seed]
        return Feet(
            index, tooth, patch, parameters, target, seeds.points[seed], seeds.normals[seed]
        )

    def _descend(self, feet: Feet, from_seeds: bool = False) -> None:
        """Move each foot to the nearest point of its own patch."""
        for patch in np.unique(feet.patch):
            net, moving = self.nets[patch], np.flatnonzero(feet.patch == patch)
            for step in range(_MAX_STEPS):
                if step or from_seeds:
                    parameters, travel = _newton_step(net, feet, moving)
                    unsettled = travel > _CONVERGED
                    moving, parameters = moving[unsettled], parameters[unsettled]
                    if not moving.size:
                        break
                    feet.parameters[moving] = parameters
                u, v = feet.parameters[moving].T
                feet.point[moving] = net.patch.points(u, v)
                feet.normal[moving] = net.patch.normals(u, v)

    def _cross(self, feet: Feet, chosen: Ints, border: int, allowed: Bools) -> Ints:
        """Try the patches beyond one border. Returns the feet that found a nearer one."""
        axis, way = _BORDERS[border]
        trial, changed = feet[chosen], [chosen[:0]]
        for _ in range(_MAX_HOPS):
            neighbor = self._neighbors[trial.patch, border]
            hopping = (neighbor >= 0) & allowed[neighbor] & self._at_border(trial, border)
            if not hopping.any():
                break
            trial, chosen = trial[hopping], chosen[hopping]
            teeth = self._next_tooth[trial.patch, border]
            trial.tooth += teeth
            trial.target = advanced(self.surface, trial.target, -teeth)
            trial.patch = neighbor[hopping]
            trial.parameters[:, axis] = way < 0
            self._descend(trial)
            better = self._cost(trial) < self._cost(feet[chosen])
            feet[chosen[better]] = trial[better]
            changed.append(chosen[better])
        return np.concatenate(changed)

    def _at_border(self, feet: Feet, border: int) -> Bools:
        """Whether feet are on a border, or so near a crease that its other side may be nearer."""
        axis, way = _BORDERS[border]
        gap = np.abs(feet.parameters[:, axis] - (way > 0)) * self._sizes[feet.patch, axis]
        return gap <= _CONVERGED + 4 * np.abs(feet.offset) * self._creased[feet.patch, border]

    def _cost(self, feet: Feet) -> Floats:
        """The distance. Past a sharp edge it is a tie, and the face that faces the point wins."""
        bias = 1e-3 * feet.overshoot - _FLANK_FIRST * self.is_flank[feet.patch]
        return np.abs(feet.distance) + bias

    @cached_property
    def _sizes(self) -> Floats:
        return np.array([np.sqrt(net.metric[::2].mean(axis=1)) for net in self.nets])

    def _borders(self) -> tuple[Ints, Ints, Bools]:
        """Beyond each border of each patch: the patch (or -1), its tooth, and if at a crease."""
        count, per_band = len(self.nets), len(self.surface.bands[0])
        neighbors, teeth = np.zeros((2, count, len(_BORDERS)), dtype=np.int64)
        creased = np.zeros(neighbors.shape, dtype=bool)
        for patch, border in np.ndindex(neighbors.shape):
            axis, way = _BORDERS[border]
            band, place = divmod(patch, per_band)
            tooth, place = divmod(place + way * (axis == 0), per_band)
            other = (band + way * (axis == 1)) * per_band + place
            gap = self.surface.gap
            parted = gap is not None and axis == 1 and band + (way > 0) == gap.band
            neighbors[patch, border] = other if 0 <= other < count and not parted else -1
            teeth[patch, border] = tooth
            if neighbors[patch, border] >= 0:
                ours = _corner_normals(self.nets[patch], axis, way)
                theirs = _corner_normals(self.nets[other], axis, -way)
                kink = length(ours - turned(theirs, tooth * self.surface.pitch_angle))
                creased[patch, border] = kink.max() > _CREASE
        return neighbors, teeth, creased


def _corner_normals(net: Net, axis: int, way: int) -> Points:
    return np.moveaxis(net.grid(net.normals), axis, 0)[-1 if way > 0 else 0, [0, -1]]


def _newton_step(net: Net, feet: Feet, moving: Ints) -> tuple[Points, Floats]:
    """The next parameters, inside the unit square, and the length of the step in mm.

    The derivatives are those of the nearest node: they set the speed, but not the result.
    """
    parameters, normal = feet.parameters[moving], feet.normal[moving]
    u, v = parameters.T
    node = net.node(u, v)
    miss = feet.target[moving] - feet.point[moving]
    offset = dot(miss, normal)
    miss -= offset[:, None] * normal
    pull_u, pull_v = dot(miss, net.by_u[node]), dot(miss, net.by_v[node])
    metric = net.metric[:, node]
    curved = metric + offset * net.bending[:, node]
    # Near a center of curvature the distance has no clear minimum, and plain steps are safer.
    sound = (curved[0] > 0) & (_determinant(curved) > 0.02 * _determinant(metric))
    uu, uv, vv = form = np.where(sound, curved, metric)
    area = np.maximum(_determinant(form), 1e-300)
    free_u, free_v = u + (vv * pull_u - uv * pull_v) / area, v + (uu * pull_v - uv * pull_u) / area
    next_u, next_v = np.clip(free_u, 0, 1), np.clip(free_v, 0, 1)
    held_u, held_v = next_u != free_u, next_v != free_v
    if held_u.any() or held_v.any():
        slid_u = np.clip(u + (pull_u - uv * (next_v - v)) / np.maximum(uu, 1e-300), 0, 1)
        next_u = np.where(held_v, slid_u, next_u)
        slid_v = np.clip(v + (pull_v - uv * (next_u - u)) / np.maximum(vv, 1e-300), 0, 1)
        next_v = np.where(held_u, slid_v, next_v)
    step_u, step_v = next_u - u, next_v - v
    travel = np.sqrt(metric[0] * step_u**2 + metric[2] * step_v**2)
    return np.stack([next_u, next_v], axis=1), travel


def _determinant(form: Floats) -> Floats:
    return form[0] * form[2] - form[1] ** 2
