"""Two links that move in the plane."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gearcad.base.arrays import Floats, Points, cross, dot, polar_angle, turned, vectors
from gearcad.planar.curves import derivative

Law = float | Callable[[Floats], Floats]
"""A coordinate: a constant, or a function of arrays of times."""


@dataclass(frozen=True)
class Steady:
    """The law of a constant speed."""

    speed: float
    start: float = 0.0

    def __call__(self, time: Floats) -> Floats:
        return self.start + self.speed * time


@dataclass(frozen=True)
class Link:
    """A body's frame: where its origin is and how far it is turned, in radians, at any time."""

    x: Law = 0.0
    y: Law = 0.0
    turn: Law = 0.0

    def angle(self, time: Floats) -> Floats | float:
        return _value(self.turn, time)

    def spin(self, time: Floats) -> Floats | float:
        return _rate(self.turn, time)

    def origin(self, time: Floats) -> Points:
        return vectors(_value(self.x, time), _value(self.y, time))

    def place(self, points: Points, time: Floats) -> Points:
        """(..., 2) points of this link in the fixed frame, at (...) times."""
        return (turned(points, self.angle(time)) if self.turn else points) + self.origin(time)

    def own(self, points: Points, time: Floats) -> Points:
        """Points of the fixed frame in this link's."""
        arm = points - self.origin(time) if self.x or self.y else points
        return turned(arm, -self.angle(time)) if self.turn else arm

    def velocity(self, points: Points, time: Floats) -> Points:
        """Of the link where it is at these points. Both are in the fixed frame."""
        arm, spin = points - self.origin(time), self.spin(time)
        along_x, along_y = _rate(self.x, time), _rate(self.y, time)
        return vectors(along_x - spin * arm[..., 1], along_y + spin * arm[..., 0])


class Motion:
    """The `tool` link carries the known profile, and the `work` link the one that it forms."""

    def __init__(self, tool: Link, work: Link) -> None:
        self.tool, self.work = tool, work

    def carry(self, points: Points, time: Floats) -> Points:
        """(..., 2) points of the tool in the work's frame, at times that broadcast with (...)."""
        return self.work.own(self.tool.place(points, time), time)

    def angle(self, time: Floats) -> Floats | float:
        """The tool's turn in the work's frame."""
        return self.tool.angle(time) - self.work.angle(time)

    def spin(self, time: Floats) -> Floats | float:
        return self.tool.spin(time) - self.work.spin(time)

    def velocity(self, points: Points, time: Floats) -> Points:
        """Of points of the tool against the work, in the tool's frame."""
        fixed = self.tool.place(points, time)
        velocity = self.tool.velocity(fixed, time) - self.work.velocity(fixed, time)
        return turned(velocity, -self.tool.angle(time))

    def approach(self, points: Points, normals: Points, time: Floats) -> Floats:
        """How fast the tool advances along its normals. Zero is the equation of meshing."""
        return dot(normals, self.velocity(points, time))

    def approach_rate(self, points: Points, normals: Points, time: Floats) -> Floats:
        return derivative(lambda times: self.approach(points, normals, times), time)


@dataclass(frozen=True)
class Rolling(Motion):
    """Pitch circles that roll on each other at (`work_radius`, 0). Time is the work's turn.

    The work turns about the origin, and the tool about (`work_radius` + `tool_radius`, 0): the
    tool's radius is negative if either is a ring. At time 0 the tool is turned by `phase`. A rack
    has an infinite radius, and at time 0 its frame is the work's.
    """

    work_radius: float
    tool_radius: float = math.inf
    phase: float = 0.0

    @cached_property
    def tool(self) -> Link:  # type: ignore[override]
        if self.is_rack:
            return Link(y=Steady(self.work_radius))
        turn = Steady(-self.work_radius / self.tool_radius, self.phase)
        return Link(x=self.work_radius + self.tool_radius, turn=turn)

    @cached_property
    def work(self) -> Link:  # type: ignore[override]
        return Link(turn=Steady(1.0))

    @property
    def is_rack(self) -> bool:
        return math.isinf(self.tool_radius)

    def meeting_time(self, points: Points, normals: Points, far: bool = False) -> Floats:
        """When the tool's normals pass through the pitch point; NaN for those that never do.

        A normal crosses a pitch circle twice. Teeth mesh at the near crossing.
        """
        if self.is_rack:
            along = (points[..., 0] - self.work_radius) * normals[..., 1] / normals[..., 0]
            return (along - points[..., 1]) / self.work_radius
        outward = -normals if self.tool_radius < -self.work_radius else normals
        sine = cross(points, outward) / abs(self.tool_radius)
        slant = np.arcsin(np.where(np.abs(sine) <= 1, sine, np.nan))
        return self.facing_time(points, outward, np.pi + slant if far else -slant)

    def facing_time(self, points: Points, normals: Points, beyond: Floats | float) -> Floats:
        """When the tool's radius that lies `beyond` each normal points at the pitch point."""
        toward = self.phase - (np.pi if self.tool_radius > 0 else 0.0)
        facing = (polar_angle(points) + toward + np.pi) % (2 * np.pi) - np.pi
        lean = np.arctan2(cross(points, normals), dot(points, normals))
        return (facing + lean + beyond) * self.tool_radius / self.work_radius

    def velocity(self, points: Points, time: Floats) -> Points:
        # The tool turns about the pitch point, which is quicker to reckon with.
        pole = self.tool.own(np.array([self.work_radius, 0.0]), time)
        return (points - pole)[..., ::-1] * (np.array([-1.0, 1.0]) * self.spin(time))

    def approach_rate(self, points: Points, normals: Points, time: Floats) -> Floats:
        # Only the pitch point moves in the tool's frame, along the pitch circle.
        angle = self.tool.angle(time)
        across = normals[..., 0] * np.cos(angle) - normals[..., 1] * np.sin(angle)
        return -self.spin(time) * self.work_radius * across


def _value(law: Law, time: Floats) -> Floats | float:
    return law(time) if callable(law) else law


def _rate(law: Law, time: Floats) -> Floats | float:
    if isinstance(law, Steady):
        return law.speed
    return derivative(law, time) if callable(law) else 0.0
