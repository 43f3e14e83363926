"""What happens along a flank at mid-face: its curvature, where it meets its mate, how it slides."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gearcad.base.arrays import (
    Floats,
    Matrix,
    Points,
    cross,
    dot,
    length,
    moved,
    polar_angle,
    polar_radius,
    turned,
    unit,
)
from gearcad.flanks.surface import Member, Surface
from gearcad.meshing.contours import working_section
from gearcad.meshing.section import Section, is_cylindrical

_POINTS = 600
_STEP = 1e-4
_FACING = 0.98
"""The cosine between two normals that face each other, in spite of backlash and crowning."""
_NEAR_PITCHES = 0.12
_TIED_PITCHES = 0.3


@dataclass(frozen=True, eq=False)
class Trace:
    """A flank's profile in the part's frame, from root to tip, with NaN between its patches."""

    surface: Surface
    side: str
    points: Points
    normals: Points
    transverse: bool
    """Whether it lies in a plane across the axis."""

    @classmethod
    def of(cls, surface: Surface, side: str, column: int = 1, z: float | None = None) -> Trace:
        """At mid-face or at `z`; on teeth with no transverse section, in one of three columns."""
        if not is_cylindrical(surface):
            radii, heights = surface.zone.grid(_POINTS // 4, 3)
            points, normals = surface.flank_at(side, radii[:, column], heights[:, column])
            return cls(surface, side, points, normals, transverse=False)
        section = working_section(surface) if z is None else Section.at(surface, z)
        patches = section.indices("flank", side)
        u = np.append(np.linspace(0, 1, max(_POINTS // len(patches), 20)), 1.0)
        points = np.array([section.points(each, u) for each in patches])
        normals = np.array([section.normals(each, u) for each in patches])
        points[:, -1] = normals[:, -1] = np.nan
        rises = (
            height(surface, points[-1, -2]) > height(surface, points[0, 0])
        ) != surface.internal
        order = slice(None, None, 1 if rises else -1)
        points, normals = (each.reshape(-1, 3)[order] for each in (points, normals))
        return cls(surface, side, points, normals, transverse=True)

    @property
    def by_diameter(self) -> bool:
        return self.transverse and not self.surface.is_rack

    @property
    def places(self) -> Floats:
        """Between each two points: the diameter, or else the length along the profile."""
        if self.by_diameter:
            return polar_radius(self.points[1:]) + polar_radius(self.points[:-1])
        steps = length(np.diff(self.points, axis=0))
        return np.nancumsum(steps) - steps / 2

    @property
    def curvature(self) -> Floats:
        """Between each two points, positive if convex: in the transverse plane, or else normal."""
        normals = unit(self.normals * (1, 1, 0)) if self.transverse else self.normals
        steps = np.diff(self.points, axis=0)
        return dot(np.diff(normals, axis=0), steps) / dot(steps, steps)


@dataclass(frozen=True, eq=False)
class Action:
    """A member's trace in mesh with a mate. Arrays follow the trace, and are NaN off the mate."""

    member: Member
    mate: Member
    trace: Trace

    @cached_property
    def pitches(self) -> Floats:
        """How far the first member of the set has advanced when each point is in contact."""
        candidates = self._meshing_times()
        misfits = np.array([self._misfit(each) for each in candidates])
        # Along a patch the right solution stays the same one, except where the two run together.
        apart = np.abs(_wrapped(candidates[0] - candidates[-1], self.member.surface.teeth))
        closest = (apart < np.roll(apart, 1)) & (apart <= np.roll(apart, -1))
        breaks = np.isnan(apart) | (closest & (apart < _TIED_PITCHES))
        stretch, points = np.cumsum(breaks), np.arange(len(breaks))
        totals = [np.bincount(stretch, np.minimum(each, 1.0)) for each in misfits]
        best = np.argmin(totals, axis=0)[stretch]
        fits = np.isfinite(misfits[best, points]) & ~breaks
        return np.where(fits, candidates[best, points], np.nan)

    @property
    def engaged(self) -> bool:
        return np.isfinite(self.pitches).sum() > 1

    @cached_property
    def path(self) -> Points:
        """The path of contact, in the assembly's frame."""
        return _placed(self.member, self.trace.points, self.pitches, 1.0)

    @property
    def drives(self) -> bool:
        """Whether this flank leads as the set advances."""
        normals = _placed(self.member, self.trace.normals, self.pitches, 0.0)
        return bool(np.nansum(dot(normals, _velocity(self.member, self.path))) > 0)

    @property
    def sliding(self) -> Points:
        """The mate's velocity against the member, in mm per pitch."""
        return _velocity(self.mate, self.path) - _velocity(self.member, self.path)

    @property
    def specific_sliding(self) -> Floats:
        """Between each two points: (v₁ - v₂) / v₁, of the contact's speeds on the two profiles."""
        advance = np.diff(self.pitches)
        advance[np.abs(advance) > self.member.surface.teeth / 4] = np.nan
        middle = self.pitches[:-1] + advance / 2
        steps = _placed(self.member, np.diff(self.trace.points, axis=0), middle, 0.0)
        sliding = (self.sliding[1:] + self.sliding[:-1]) / 2
        return dot(sliding, steps) * advance / dot(steps, steps)

    @property
    def on_mate(self) -> tuple[str, Floats, Floats]:
        """The side of the mate that it works on, and the diameter and specific sliding there."""
        surface = self.mate.surface
        points = _owned(self.mate, self.path, self.pitches, 1.0)
        normals = _placed(self.member, self.trace.normals, self.pitches, 0.0)
        lever = np.nansum(cross(_owned(self.mate, normals, self.pitches, 0.0), points))
        side = "right" if (lever > 0) != surface.internal else "left"
        radius, ours = polar_radius(points), self.specific_sliding
        theirs = ours / np.where(ours == 1, np.nan, ours - 1)
        # It passes through infinity where the contact turns back on the mate.
        theirs[1:][np.diff(ours > 1)] = np.nan
        return side, radius[1:] + radius[:-1], theirs

    def _meshing_times(self) -> Floats:
        """(k, n): when each normal is square to the sliding."""
        if self.member.surface.is_rack:
            now, later = self._approach(0.0), self._approach(1.0)
            return (now / (now - later))[None]
        # The approach is a sinusoid of the turn, which three values fix.
        quarter = self.member.surface.teeth / 4
        ahead, aside, behind = (self._approach(count * quarter) for count in range(3))
        mean = (ahead + behind) / 2
        amplitude = np.hypot(aside - mean, ahead - mean)
        half = np.arccos(-mean / np.where(np.abs(mean) < amplitude, amplitude, np.nan))
        turns = np.arctan2(aside - mean, ahead - mean) + np.array([[1], [-1]]) * half
        return _wrapped(turns, 2 * np.pi) * quarter / (np.pi / 2)

    def _approach(self, pitches: float) -> Floats:
        times = np.full(len(self.trace.points), pitches)
        points = _placed(self.member, self.trace.points, times, 1.0)
        normals = _placed(self.member, self.trace.normals, times, 0.0)
        return dot(normals, _velocity(self.mate, points) - _velocity(self.member, points))

    def _misfit(self, pitches: Floats) -> Floats:
        """How ill each point fits a flank of the mate at that time; infinite if it meets none."""
        surface, known = self.mate.surface, np.flatnonzero(np.isfinite(pitches))
        points, normals = (
            _owned(self.mate, _placed(self.member, each, pitches, weight), pitches, weight)[known]
            for each, weight in ((self.trace.points, 1.0), (self.trace.normals, 0.0))
        )
        misfit = np.full(len(pitches), np.inf)
        for side in surface.sides:
            theirs, their_normals = surface.flank_at(side, height(surface, points), points[:, 2])
            apart = _phase(surface, points) - _phase(surface, theirs)
            facing = -dot(_advanced(surface, their_normals, apart, 0.0), normals)
            onward = unit(moved(theirs, surface.motion(_STEP)) - theirs)
            gap = np.abs(_wrapped(apart, 1.0) * dot(onward, their_normals))
            fits = (facing > _FACING) & (gap < _NEAR_PITCHES)
            misfit[known] = np.fmin(misfit[known], np.where(fits, gap + 1 - facing, np.inf))
        return misfit


def actions(member: Member, mate: Member, column: int = 1) -> list[Action]:
    """Of each flank that meets the mate, the leading one first. A coupling's teeth do not roll."""
    spin, mate_spin = spin_of(member), spin_of(mate)
    if np.isclose(length(spin), length(mate_spin)) and dot(unit(spin), unit(mate_spin)) > 0.5:
        return []
    z = None
    if mate.surface.gap and not member.surface.gap:
        z = working_section(mate.surface).z + mate.placement[2, 3] - member.placement[2, 3]
    traces = (Trace.of(member.surface, side, column, z) for side in member.surface.sides)
    found = (Action(member, mate, trace) for trace in traces)
    return sorted((each for each in found if each.engaged), key=lambda each: not each.drives)


def spin_of(member: Member) -> Points:
    """The angular velocity, in radians per pitch."""
    return _twist(member)[[2, 0, 1], [1, 2, 0]]


def _twist(member: Member) -> Matrix:
    return (member.at(_STEP) - member.at(-_STEP)) @ np.linalg.inv(member.at(0)) / (2 * _STEP)


def _velocity(member: Member, points: Points) -> Points:
    return _applied(_twist(member), points, 1.0)


def height(surface: Surface, points: Points) -> Floats:
    """The radius, or on a rack what stands for it."""
    return points[..., 0] if surface.is_rack else polar_radius(points)


def _phase(surface: Surface, points: Points) -> Floats:
    """How many pitches on the points lie."""
    if surface.is_rack:
        return points[..., 1] / surface.motion(1)[1, 3]
    return polar_angle(points) / surface.pitch_angle


def _advanced(surface: Surface, points: Points, pitches: Floats, weight: float) -> Points:
    """`Surface.motion` of points (`weight` 1) or vectors (0), each by its own amount."""
    if surface.is_rack:
        return points + weight * pitches[:, None] * surface.motion(1)[:3, 3]
    return turned(points, surface.pitch_angle * pitches)


def _placed(member: Member, points: Points, pitches: Floats, weight: float) -> Points:
    """From the part's frame to the assembly's, each at its own time."""
    own = _advanced(member.surface, points, member.sense * pitches, weight)
    return _applied(member.placement, own, weight)


def _owned(member: Member, points: Points, pitches: Floats, weight: float) -> Points:
    """The reverse."""
    own = (points - weight * member.placement[:3, 3]) @ member.placement[:3, :3]
    return _advanced(member.surface, own, -member.sense * pitches, weight)


def _applied(matrix: Matrix, points: Points, weight: float) -> Points:
    return points @ matrix[:3, :3].T + weight * matrix[:3, 3]


def _wrapped(angles: Floats, period: float) -> Floats:
    return angles - period * np.round(angles / period)
