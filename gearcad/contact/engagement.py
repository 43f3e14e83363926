"""One flank of the pinion and the flank of the wheel that it pushes.

Everything rests on the *lead* of a point of the pinion: the angle by which the wheel must be
ahead of its nominal position for its flank to pass through that point. The greatest lead over
all teeth is where the wheel really is, and what a point lacks of it is its gap.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gearcad.base.arrays import Floats, Ints, Points, moved, polar_angle, turned
from gearcad.contact.chart import Chart, facing
from gearcad.flanks.surface import Member

_PROFILE = (1 - np.cos(np.linspace(0, np.pi, 17))) / 2
"""The fractions of the height at which the search along a profile starts."""
_GOLDEN = (3 - 5**0.5) / 2
_GOLDEN_STEPS = 21
_STEEP = 200.0
"""Off the wheel's flank, the search loses this many mm of lead per mm: more than a flank gains."""
_ON_FLANK = 1e-4
_SCAN_STEP = 0.25
_PROFILES_AT_ONCE = 20_000


class Apart(Exception):
    """The flanks do not touch, or not all the way through a mesh cycle."""


@dataclass(frozen=True)
class Touch:
    """Where profiles of the pinion come nearest to the wheel. All arrays have one shape."""

    pitches: Floats
    """How far each profile's tooth has advanced from the place of tooth 1."""
    along: Floats
    height: Floats
    lead: Floats
    """In radians of the wheel; -inf where the profile is out of mesh."""

    def __getitem__(self, index: Any) -> "Touch":
        return Touch(*(each[index] for each in vars(self).values()))

    def taken(self, indices: Ints) -> "Touch":
        """Those at `indices` along the last axis."""
        return Touch(*(np.take_along_axis(each, indices, -1) for each in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Engagement:
    pinion: Member
    wheel: Member
    flank: Chart
    mate: Chart
    opposite: "Engagement | None" = None
    """That of the other flanks, if it has settled which space of the wheel tooth 1 is in."""

    @cached_property
    def to_wheel(self) -> Floats:
        return np.linalg.inv(self.wheel.placement) @ self.pinion.placement

    @cached_property
    def wheel_radius(self) -> float:
        """At the middle of its flank."""
        middle = np.array(self.mate.width / 2)
        return float(
            self.mate.travel.radius(self.mate.points(middle, self.mate.height(middle, 0.5)))
        )

    @cached_property
    def teeth(self) -> Floats:
        """The numbers, from 0 for tooth 1, of the teeth that come into mesh during a cycle."""
        pitches, depth = self._scan
        inside = pitches[(depth > 0).any(axis=1)]
        if not inside.size:
            raise Apart
        first, last = np.floor([inside.min() - _SCAN_STEP, inside.max() + _SCAN_STEP])
        return np.arange(first, last + 1)[: self.pinion.surface.teeth]

    @cached_property
    def face(self) -> tuple[float, float]:
        """The stretch of the pinion's face that meets the wheel's."""
        along = np.linspace(0, self.flank.width, 201)
        points = self.flank.points(along, self.flank.height(along, np.array([[0.5], [1.0]])))
        pitches = self._deepest(along) + np.linspace(-1, 1, 9)[:, None, None]
        theirs = self.mate.place(self.carried(points, pitches))[0]
        room = np.minimum(theirs, self.mate.width - theirs).max(axis=(0, 1))
        inside = np.flatnonzero(room >= 0)
        if len(inside) < 2:
            raise Apart
        first, last = inside[0], inside[-1]
        ends = [max(first - 1, 0), first], [min(last + 1, len(along) - 1), last]
        start, end = (float(np.interp(0, room[pair], along[pair])) for pair in ends)
        return start, end

    @cached_property
    def overlap(self) -> float:
        """The pitches by which a tooth winds, to and fro, along the face."""
        return float(np.abs(np.diff(self._deepest(np.linspace(*self.face, 101)))).sum())

    def slices(self, count: int) -> Floats:
        """Nearly even places along the face, with one on every seam and one in every gap."""
        along, runs = np.linspace(*self.face, count), self.flank.runs
        seams = np.unique(np.round(self.flank.bands, 6))
        seams = seams[(seams > along[0] + 1e-3) & (seams < along[-1] - 1e-3)]
        wanted = np.concatenate([seams, (runs[:-1, 1] + runs[1:, 0]) / 2])
        free = list(range(1, count - 1))
        for place in wanted[: len(free)]:
            along[free.pop(int(np.abs(along[free] - place).argmin()))] = place
        return np.sort(along)

    def carried(self, points: Points, pitches: Floats) -> Points:
        """Points of tooth 1, advanced so far, in the frame of the wheel at rest."""
        return moved(turned(points, pitches * self.pinion.surface.pitch_angle), self.to_wheel)

    def on_wheel(self, touch: Touch) -> tuple[Floats, Floats]:
        """The `along` and `height` of the same points on the wheel's flank."""
        points = self.flank.points(touch.along, touch.height)
        return self.mate.place(self.carried(points, touch.pitches))

    def lead(self, points: Points, pitches: Floats) -> tuple[Floats, Floats]:
        """The leads of points of tooth 1, and their distances beyond the wheel's flank."""
        angle, beyond = self._angle(points, pitches)
        return _wrapped(angle - self._tooth_offset, 2 * np.pi), beyond

    def merit(self, points: Points, pitches: Floats) -> Floats:
        """The lead, falling steeply off the wheel's flank, so that a search stays on it."""
        lead, beyond = self.lead(points, pitches)
        return lead - beyond * self._steepness

    def passing(self, pitches: Floats, along: Floats) -> Floats:
        """The same positions, within half a turn of the one where that slice is deepest in mesh.

        In a cycloid drive a lobe is always in mesh, and every turn takes it to the next pin.
        """
        deepest = self._deepest(along)
        return deepest + _wrapped(pitches - deepest, self.pinion.surface.teeth)

    def sliced(self, positions: Floats, along: Floats) -> Touch:
        """The (positions, teeth, slices) of all teeth in mesh."""
        pitches = (positions[:, None] + self.teeth)[..., None]
        count = min(len(positions), 1 + pitches.size * along.size // _PROFILES_AT_ONCE)
        parts = [vars(self.touch(each, along)).values() for each in np.array_split(pitches, count)]
        touch = Touch(*map(np.concatenate, zip(*parts, strict=True)))
        if np.isinf(touch.lead.max(axis=(1, 2))).any():
            raise Apart
        return touch

    def touch(self, pitches: Floats, along: Floats) -> Touch:
        """The greatest lead on each profile, for arrays that broadcast together."""
        pitches = self.passing(pitches, along)
        heights = self.flank.height(along[..., None], _PROFILE)
        lead, beyond = self.lead(self.flank.points(along[..., None], heights), pitches[..., None])
        along, heights = np.broadcast_to(along, pitches.shape), np.broadcast_to(heights, lead.shape)
        near = beyond.min(axis=-1) < 0.1 * (heights[..., -1] - heights[..., 0])
        near &= self.flank.clearance(along) > -_ON_FLANK
        their_pitches, their_along = pitches[near], along[near]

        def merit(height: Floats) -> Floats:
            return self.merit(self.flank.points(their_along, height), their_pitches)

        best = maximize(merit, heights[near], (lead - beyond * self._steepness)[near])
        found, beyond = self.lead(self.flank.points(their_along, best), their_pitches)
        height, lead = heights[..., -1].copy(), np.full(pitches.shape, -np.inf)
        height[near], lead[near] = best, np.where(beyond < _ON_FLANK, found, -np.inf)
        return Touch(pitches, along, height, lead)

    def _angle(self, points: Points, pitches: Floats) -> tuple[Floats, Floats]:
        """As `lead`, but against the wheel's tooth 1."""
        carried = self.carried(points, pitches)
        angle, beyond = self.mate.angle(*self.mate.place(carried))
        turn = self.wheel.sense * pitches * self.mate.travel.pitch
        return self.mate.facing * (angle + turn - self.mate.travel.angle(carried)), beyond

    @property
    def _steepness(self) -> float:
        return _STEEP / self.wheel_radius

    @cached_property
    def _tooth_offset(self) -> float:
        """The whole pitches from the wheel's tooth 1 to the one that the pinion's tooth 1 meets."""
        pitch = self.mate.travel.pitch
        if self.opposite:
            return pitch - self.opposite._tooth_offset
        along = np.linspace(*self.face, 7)[:, None]
        points = self.flank.points(along, self.flank.height(along, _PROFILE))
        pitches = np.linspace(self.teeth[0], self.teeth[-1] + 1, 64)[:, None, None]
        angle, beyond = self._angle(points, self.passing(pitches, along))
        angle = angle[beyond == 0]
        if not angle.size:
            raise Apart
        middle = np.angle(np.exp(1j * angle).mean())
        greatest = middle + _wrapped(angle - middle, 2 * np.pi).max()
        return pitch * np.round(greatest / pitch)

    def _tips(self, along: Floats) -> Points:
        return self.flank.points(along, self.flank.bounds(along)[1])

    def _depth(self, along: Floats, pitches: Floats) -> Floats:
        """How far the pinion's tip is below the wheel's."""
        theirs, height = self.mate.place(self.carried(self._tips(along), pitches))
        return self.mate.bounds(theirs)[1] - height

    @cached_property
    def _middle(self) -> float:
        """The position at which the tip's corner at mid-face is deepest in the wheel."""
        teeth, along = self.pinion.surface.teeth, np.array(self.flank.width / 2)
        pitches = np.linspace(-teeth / 2, teeth / 2, 1441)
        return float(pitches[self._depth(along, pitches).argmax()])

    def _deepest(self, along: Floats) -> Floats:
        stations, twist = self._twist
        return self._middle - np.interp(along, stations, twist)

    @cached_property
    def _twist(self) -> tuple[Floats, Floats]:
        """Places along the face, and the pitches by which the tip there is ahead of mid-face."""
        along = np.linspace(0, self.flank.width, 16 * len(self.flank.bands) + 1)
        angle = np.unwrap(polar_angle(self._tips(along)))
        return along, (angle - angle[len(along) // 2]) / self.pinion.surface.pitch_angle

    @cached_property
    def _scan(self) -> tuple[Floats, Floats]:
        """(n,) positions over every slice's pass through the mesh, and (n, slices) depths."""
        along, half = np.linspace(*self.face, 21), self.pinion.surface.teeth / 2
        deepest = self._deepest(along)
        pitches = np.arange(deepest.min() - half, deepest.max() + half, _SCAN_STEP)
        passing = np.abs(pitches[:, None] - deepest) <= half
        return pitches, np.where(passing, self._depth(along, pitches[:, None]), -np.inf)


def engage(
    pinion: Member, wheel: Member, side: str, opposite: Engagement | None = None
) -> Engagement:
    """The pinion's flank on that side, with the wheel's that faces it."""
    flank = Chart(pinion.surface, side)
    wanted = -flank.facing * wheel.sense
    mate = next(each for each in wheel.surface.sides if facing(wheel.surface, each) == wanted)
    return Engagement(pinion, wheel, flank, Chart(wheel.surface, mate), opposite)


def maximize(function: Callable[[Floats], Floats], places: Floats, values: Floats) -> Floats:
    """Where each of many functions is greatest, by golden sections around its best sample.

    `places` and `values` are (..., samples); `function` takes and gives (...). Golden sections
    need no smoothness, and the greatest lead is often on an edge.
    """
    index = values.argmax(axis=-1)[..., None]
    around = np.clip(index + np.arange(-1, 2), 0, values.shape[-1] - 1)
    low, best, high = np.moveaxis(np.take_along_axis(places, around, axis=-1), -1, 0)
    value = values.max(axis=-1)
    for _ in range(_GOLDEN_STEPS):
        upward = high - best > best - low
        trial = best + _GOLDEN * (np.where(upward, high, low) - best)
        tried = function(trial)
        better = tried > value
        dropped = np.where(better, best, trial)
        low, high = (
            np.where(upward == better, dropped, low),
            np.where(upward != better, dropped, high),
        )
        best, value = np.where(better, trial, best), np.where(better, tried, value)
    return best


def _wrapped(value: Floats, period: float) -> Floats:
    return value - period * np.round(value / period)
