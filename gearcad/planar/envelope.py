"""The curves that a moving tool touches, before any is cut away by another."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gearcad.base.arrays import Floats, Points, cross, polar_angle, polar_radius, turned
from gearcad.planar.curves import Circle, Curve
from gearcad.planar.motion import Motion, Rolling

Path = Callable[[Floats], tuple[Floats, Floats]]
"""From a parameter to those of the tool, and to times."""

_ON_PITCH_CIRCLE = 1e-12


@dataclass(frozen=True)
class Contact:
    """Where two profiles touch, as arrays of one shape. Curvatures are positive if convex."""

    time: Floats
    work_time: Floats
    """The transfer function: the time at which the work's own law has it where it is."""
    point: Points
    """The path of contact, in the fixed frame."""
    normal: Points
    """Out of the tool, in the fixed frame."""
    tool_parameter: Floats
    work_parameter: Floats
    tool_curvature: Floats
    work_curvature: Floats
    sliding: Floats
    """The tool's velocity against the work, counterclockwise about the tool."""
    tool_speed: Floats
    """How fast the contact runs along the tool's profile, the same way."""

    @property
    def tool_specific_sliding(self) -> Floats:
        """(v₁ - v₂) / v₁, of the speeds at which the contact runs along the two profiles."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return -self.sliding / self.tool_speed

    @property
    def work_specific_sliding(self) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.sliding / (self.tool_speed + self.sliding)


@dataclass(frozen=True)
class Envelope(Curve):
    """A curve of the work, on which the tool's normal is square to its velocity."""

    tool: Curve
    motion: Motion

    @abstractmethod
    def meeting(self, parameter: Floats) -> tuple[Floats, Floats]:
        """The tool's parameter that makes each point, and the time at which it does."""

    def point(self, parameter: Floats) -> Points:
        _, time, point, _ = self._touch(parameter)
        return self.motion.carry(point, time)

    def normal(self, parameter: Floats) -> Points:
        _, time, _, normal = self._touch(parameter)
        return turned(-normal, self.motion.angle(time))

    def curvature(self, parameter: Floats) -> Floats:
        return self.contact(parameter).work_curvature

    def contact(self, parameter: Floats) -> Contact:
        """The tool in contact with this curve. The curvature is Euler and Savary's."""
        own, time, point, normal = self._touch(parameter)
        speed, turning = self.tool.rates(own)
        sliding, by_parameter, by_time = self._slopes(time, point, normal, speed, turning)
        spin, link = self.motion.spin(time), self.motion.tool
        with np.errstate(divide="ignore", invalid="ignore"):
            return Contact(
                time,
                time,
                link.place(point, time),
                turned(normal, link.angle(time)),
                own,
                parameter,
                turning / speed,
                (spin * by_parameter - turning * by_time)
                / (speed * by_time - sliding * by_parameter),
                sliding,
                -speed * by_time / by_parameter,
            )

    def margins(self, parameter: Floats, sense: float) -> tuple[Points, Floats]:
        """Points, and a measure that is positive where the tool curves away from them.

        It is zero at a cusp. `sense` is 1 if the tool's parameter runs counterclockwise about it.
        """
        own, time, point, normal = self._touch(parameter)
        speed, turning = self.tool.rates(own)
        sliding, by_parameter, by_time = self._slopes(time, point, normal, speed, turning)
        return self.motion.carry(point, time), sense * (sliding * by_parameter - speed * by_time)

    def _touch(self, parameter: Floats) -> tuple[Floats, Floats, Points, Points]:
        """The tool's parameter, the time, and the tool's point and normal in its own frame."""
        own, time = self.meeting(parameter)
        return own, time, self.tool.point(own), self.tool.normal(own)

    def _slopes(
        self, time: Floats, point: Points, normal: Points, speed: Floats, turning: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """The sliding, and the slopes of the equation of meshing by tool parameter and by time."""
        sliding = cross(normal, self.motion.velocity(point, time))
        by_parameter = turning * sliding - self.motion.spin(time) * speed
        return sliding, by_parameter, self.motion.approach_rate(point, normal, time)


@dataclass(frozen=True)
class RollingEnvelope(Envelope):
    """In closed form, by the tool's own parameter.

    See `Rolling.meeting_time` for `far`. On a rack it stands for the stretches that overhang.
    """

    motion: Rolling
    far: bool = False

    def meeting(self, parameter: Floats) -> tuple[Floats, Floats]:
        return self._touch(parameter)[:2]

    def margins(self, parameter: Floats, sense: float) -> tuple[Points, Floats]:
        points, bite = super().margins(parameter, sense)
        if self.motion.is_rack:
            # Where a normal lies along the rack, the envelope passes through infinity.
            bite = np.minimum(bite, self.tool.normal(parameter)[..., 0] * (1 if self.far else -1))
        return points, bite

    def _touch(self, parameter: Floats) -> tuple[Floats, Floats, Points, Points]:
        point, normal = self.tool.point(parameter), self.tool.normal(parameter)
        return parameter, self.motion.meeting_time(point, normal, self.far), point, normal


@dataclass(frozen=True)
class PinEnvelope(Envelope):
    """Of a circle on a turning tool, by a measure of time that slows as it passes the pitch point.

    A pin's own angle will not do, since the contact swings to and fro on it. The two `side`s, 1
    and -1, are the two curves parallel to the path of its center.
    """

    tool: Circle
    motion: Rolling
    side: int = 1

    def parameter(self, angle: float) -> float:
        """Where the tool has turned by `angle` since the pin passed the pitch point."""
        return math.asinh(angle / self._miss) if self._miss else angle

    def meeting(self, parameter: Floats) -> tuple[Floats, Floats]:
        angle = self._miss * np.sinh(parameter) if self._miss else np.asarray(parameter)
        center, pitch_radius = np.array(self.tool.center), abs(self.motion.tool_radius)
        radius, half = polar_radius(center), angle / 2
        lean: Floats | float = np.pi / 2
        if self._miss:
            across, along = (pitch_radius + radius) * np.sin(half), pitch_radius - radius
            lean = np.arctan2(across, along * np.cos(half))
        own = polar_angle(center) + half + lean + (np.pi if self.side < 0 else 0.0)
        return own, self.motion.facing_time(center, center, angle)

    @cached_property
    def _miss(self) -> float:
        """About the turn over which the normal swings as the pin passes the pitch point."""
        radius, pitch_radius = math.hypot(*self.tool.center), abs(self.motion.tool_radius)
        miss = 2 * abs(radius - pitch_radius) / (radius + pitch_radius)
        return miss if miss > _ON_PITCH_CIRCLE else 0.0


@dataclass(frozen=True)
class TracedEnvelope(Envelope):
    """For any motion, along a `path` of tool parameters and times."""

    path: Path

    def meeting(self, parameter: Floats) -> tuple[Floats, Floats]:
        return self.path(parameter)


@dataclass(frozen=True)
class InfeedEnvelope(TracedEnvelope):
    """The envelope in two parameters: time, and a straight feed from `retreat` to full depth.

    Along its `path` the normal is square to the feed. The equation of meshing is linear in the
    feed, and so gives it outright.
    """

    retreat: tuple[float, float]

    def point(self, parameter: Floats) -> Points:
        return self._fed(parameter)[0]

    def curvature(self, parameter: Floats) -> Floats:
        return Curve.curvature(self, parameter)

    def margins(self, parameter: Floats, sense: float) -> tuple[Points, Floats]:
        """It is positive within the feed, where the curve runs in the given sense, if any."""
        point, share = self._fed(parameter)
        within = np.minimum(share, 1 - share)
        return point, np.minimum(within, sense * self.rates(parameter)[0]) if sense else within

    def _fed(self, parameter: Floats) -> tuple[Points, Floats]:
        """The points, and the share of `retreat` at which each is made."""
        _, time, point, normal = self._touch(parameter)
        tool, work, retreat = self.motion.tool, self.motion.work, np.array(self.retreat)
        slope = work.spin(time) * cross(retreat, turned(normal, tool.angle(time)))
        share = self.motion.approach(point, normal, time) / slope
        return work.own(tool.place(point, time) + share[..., None] * retreat, time), share


@dataclass(frozen=True)
class Imprint(Envelope):
    """The tool itself, where it starts (`side` = -1) or stops (1)."""

    time: float
    side: int

    def meeting(self, parameter: Floats) -> tuple[Floats, Floats]:
        return parameter, np.full(np.shape(parameter), self.time)

    def curvature(self, parameter: Floats) -> Floats:
        return -self.tool.curvature(parameter)

    def margins(self, parameter: Floats, sense: float) -> tuple[Points, Floats]:
        """It is positive where the tool cuts no deeper at a neighboring time."""
        _, time, point, normal = self._touch(parameter)
        return self.motion.carry(point, time), self.side * self.motion.approach(point, normal, time)
