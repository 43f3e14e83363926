"""Two given profiles in contact."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gearcad.base.arrays import Floats, Points, cross, dot, length, turned, vectors
from gearcad.planar.chain import Chain
from gearcad.planar.envelope import Contact
from gearcad.planar.motion import Motion

_SAMPLES_PER_PIECE = 40
_MOST_SAMPLES = 40_000
_SEEDS = 6
_APPROACHES = 3
_NEWTON_STEPS = 30
_SOLVED = 1e-9


def contact(
    tool: Chain, work: Chain, motion: Motion, times: Floats, guess: Floats | float | None = None
) -> Contact:
    """Where the tool, at each of (n,) times, holds the work, which is pressed back against it.

    The work keeps to the path of its link but not to the clock: `work_time` says how far along it
    is, and is sought near `guess` (by default, `times`). Where they do not touch all is NaN.
    """
    times = np.asarray(times, dtype=float)
    pair = _Pair(tool, work, motion, times[:, None])
    own_time = np.broadcast_to(times if guess is None else guess, times.shape)[:, None] + 0.0
    with np.errstate(all="ignore"):
        for _ in range(_APPROACHES):
            ours, theirs, waits = pair.nearest(own_time)
            own_time = own_time + waits[:, :1]
        solved = pair.solve(ours, theirs, np.broadcast_to(own_time, ours.shape))
        # Of several pairs of teeth, the one that pushes the work farthest carries it.
        leading = np.nan_to_num(solved[..., 2], nan=-np.inf).argmax(axis=1)
        return _Pair(tool, work, motion, times).report(*solved[np.arange(len(times)), leading].T)


@dataclass(frozen=True, eq=False)
class _Pair:
    tool: Chain
    work: Chain
    motion: Motion
    time: Floats

    def nearest(self, own_time: Floats) -> tuple[Floats, Floats, Floats]:
        """(n, seeds) coordinates that face each other, and the wait that closes each gap."""
        ours, theirs, link = _samples(self.tool), _samples(self.work), self.motion.work
        fixed, normal = self._tool_at(ours)
        points, normals = link.own(fixed, own_time), turned(normal, -link.angle(own_time))
        places = np.concatenate([points, self._reach * normals], axis=-1)
        distance, index = self._tree.query(places, distance_upper_bound=2 * self._reach)
        index = np.minimum(index, len(theirs) - 1)
        opening = dot(normal, link.velocity(fixed, own_time))
        distance[opening <= 0] = np.inf
        dips = (distance <= np.roll(distance, 1, 1)) & (distance < np.roll(distance, -1, 1))
        best = np.argsort(np.where(dips, distance, np.inf), axis=1)[:, :_SEEDS]
        waits = dot(normals, points - self._tree.data[index, :2]) / opening
        index, waits = (
            np.take_along_axis(each, best, 1) for each in (index, np.where(dips, waits, 0.0))
        )
        return ours[best], theirs[index], waits

    def solve(self, ours: Floats, theirs: Floats, start: Floats) -> Floats:
        """(..., 3) coordinates and times at which the profiles are tangent; NaN if none is near."""
        link, own_time = self.motion.work, start
        for _ in range(_NEWTON_STEPS):
            point, normal = self._tool_at(ours)
            other = link.place(self.work.point(theirs), own_time)
            facing = -turned(self.work.normal(theirs), link.angle(own_time))
            gap, slant = other - point, np.arctan2(cross(normal, facing), dot(normal, facing))
            velocity, miss = link.velocity(other, own_time), length(gap) + np.abs(slant)
            opening = dot(normal, velocity)
            near = (np.abs(own_time - start) * length(velocity) < self._reach) & (opening > 0)
            if miss[near].max(initial=0) < _SOLVED:
                break
            wait = np.where(near, -dot(normal, gap) / opening, 0.0)
            along = cross(normal, gap + wait[..., None] * velocity)
            step, other_step = self._steps(ours, theirs, along, slant + wait * link.spin(own_time))
            ours = _advanced(self.tool, ours, step * near)
            theirs = _advanced(self.work, theirs, other_step * near)
            own_time = own_time + wait
        found = near & (miss < 100 * _SOLVED)
        return np.where(found[..., None], vectors(ours, theirs, own_time), np.nan)

    @cached_property
    def _reach(self) -> float:
        """How far from the guess a contact is sought: the mean length of the work's pieces."""
        path = length(np.diff(self.work.points(), axis=0)).sum()
        return float(path) / (len(self.work.pieces) * self.work.repeats)

    @cached_property
    def _tree(self) -> Any:
        """The work's samples, by their places and the normals that would face them."""
        from scipy.spatial import KDTree

        samples = _samples(self.work)
        return KDTree(
            np.hstack([self.work.point(samples), -self._reach * self.work.normal(samples)])
        )

    def report(self, ours: Floats, theirs: Floats, own_time: Floats) -> Contact:
        tool, work, missing = self.motion.tool, self.motion.work, 0 * own_time
        at_tool, at_work = np.nan_to_num(ours), np.nan_to_num(theirs)
        point, normal = (each + missing[:, None] for each in self._tool_at(at_tool))
        driving, driven = tool.velocity(point, self.time), work.velocity(point, own_time)
        ratio = dot(normal, driving) / dot(normal, driven)
        sliding = cross(normal, driving - ratio[:, None] * driven)
        spin = tool.spin(self.time) - ratio * work.spin(own_time)
        step, _ = self._steps(at_tool, at_work, -sliding, -spin)
        curvatures = self.tool.curvature(at_tool) + missing, self.work.curvature(at_work) + missing
        speed = step * self.tool.rates(at_tool)[0]
        return Contact(
            self.time, own_time, point, normal, ours, theirs, *curvatures, sliding, speed
        )

    def _steps(
        self, ours: Floats, theirs: Floats, along: Floats, slant: Floats
    ) -> tuple[Floats, Floats]:
        """The steps on both profiles that take up an offset along the tangent and a slant."""
        (speed, turning), (other_speed, other_turning) = (
            self.tool.rates(ours),
            self.work.rates(theirs),
        )
        determinant = speed * other_turning + other_speed * turning
        return (
            (along * other_turning + slant * other_speed) / determinant,
            (along * turning - slant * speed) / determinant,
        )

    def _tool_at(self, ours: Floats) -> tuple[Points, Points]:
        link = self.motion.tool
        point = link.place(self.tool.point(ours), self.time)
        normal = turned(self.tool.normal(ours), link.angle(self.time))
        shape = np.broadcast_shapes((*self.time.shape, 2), point.shape)
        return np.broadcast_to(point, shape), np.broadcast_to(normal, shape)


def _samples(chain: Chain) -> Floats:
    count = max(8, min(_SAMPLES_PER_PIECE, _MOST_SAMPLES // (len(chain.pieces) * chain.repeats)))
    within = np.arange(0.5, count * len(chain.pieces)) / count
    once = np.interp(within, np.arange(len(chain.breaks)), chain.breaks)
    return np.add.outer(np.arange(chain.repeats), once).ravel()


def _advanced(chain: Chain, coordinate: Floats, step: Floats) -> Floats:
    """A step that stops just past the end of its piece, since the next has another scale."""
    index, fraction = chain.locate(coordinate)
    share = np.diff(chain.breaks)[index]
    low, high = -fraction * share - 1e-9, (1 - fraction) * share + 1e-9
    moved = coordinate + np.clip(
        np.nan_to_num(step), np.maximum(low, -share / 4), np.minimum(high, share / 4)
    )
    return moved % chain.repeats if chain.is_closed else np.clip(moved, 0, 1)
