"""Flanks from the stochastic lattice, and how well two of them mesh."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gearcad.base.arrays import polar_angle, polar_radius, turned
from gearcad.planar.lattice import FairFlank, Lattice, Walks, faired
from gearcad.planar.path import PathFlank
from gearcad.profiles.interference import wheel_pose
from gearcad.profiles.profile import Profile, Segment

_TABLE = 400
_OVERRUN = 1.5
"""The walks spread along the flank too, so the foremost need the path past its end."""
_POSITIONS, _POINTS = 121, 150


@dataclass(frozen=True, eq=False)
class LatticeFlank:
    """The part of a flank on one side of the pitch circle."""

    curve: FairFlank
    walks: Walks
    error: float
    """The greatest distance of the spline from the exact flank."""

    @property
    def segment(self) -> Segment:
        """From the outside inward."""
        outward = self.curve.radii[1] > self.curve.radii[0]
        return Segment("flank", self.curve, float(outward), float(not outward))


def lattice_flank(exact: PathFlank, end: float, lattice: Lattice, on_fillet: bool) -> LatticeFlank:
    """From the pitch point to the path's parameter `end`; `on_fillet`, to the fillet's start."""
    table = np.linspace(0, _OVERRUN * end, _TABLE)
    table = table[table <= (exact.cusp(table) or math.inf)]
    radii = (exact.pitch_radius, float(exact.radius(end)))
    walks = lattice.walk(exact.radius(table), exact.obliquity(table), radii[1])
    first, last = exact.obliquity(np.array([0.0, end]))
    end_angle = float(exact.angle(end)) - exact.start if on_fillet else None
    curve = faired(walks.mean, lattice.step, radii, (first, last), end_angle)
    curve = replace(curve, start=exact.start)
    checks = np.linspace(0, end, _TABLE)
    radius = exact.radius(checks)
    miss = curve.angle((radius - radii[0]) / (radii[1] - radii[0])) - exact.angle(checks)
    error = np.abs(miss * radius * np.cos(exact.obliquity(checks))).max()
    return LatticeFlank(curve, walks, float(error))


def flank_overlap(pinion: Profile, wheel: Profile, center_distance: float) -> float:
    """How deep the pinion's flanks go into the wheel's as they turn; negative if they stay clear.

    It takes the flanks as they are, and nothing from the path that they came from.
    """
    u = np.linspace(0, 1, _POINTS)
    ours, theirs = (
        [each for each in profile.segments if each.role == "flank" and each.side == "right"]
        for profile in (pinion, wheel)
    )
    x, phase = wheel_pose(wheel, center_distance)
    turns = 2 * np.pi / pinion.teeth * np.linspace(-1.75, 1.25, 3 * _POSITIONS)[:, None]
    wheel_turns = phase + turns * pinion.teeth / wheel.teeth * (1 if wheel.internal else -1)
    points = turned(np.concatenate([each.point(u) for each in ours]), turns)
    points = turned(points - (x, 0.0), -wheel_turns)
    radius, pitch = polar_radius(points), 2 * np.pi / wheel.teeth

    fine = np.linspace(1, 0, 4 * _POINTS)
    flank = np.concatenate([each.point(fine) for each in theirs[::-1]])
    normals = np.concatenate([each.normal(fine) for each in theirs[::-1]])
    radii, angles = polar_radius(flank), polar_angle(flank)
    leans = np.abs(np.sin(polar_angle(normals) - angles))
    beside = (radius >= radii[0]) & (radius <= radii[-1])
    radius, angle = radius[beside], polar_angle(points[beside])
    past = (angle - np.interp(radius, radii, angles) + pitch / 2) % pitch - pitch / 2
    depth = past * radius * np.interp(radius, radii, leans) * (1 if wheel.internal else -1)
    # Points that are deep in angle belong to another tooth, or to the tooth's other side.
    return float(depth[np.abs(past) < pitch / 8].max(initial=-math.inf))
