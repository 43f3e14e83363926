"""Pin gearing: a wheel of pins, and the pinion or disc that they form."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gearcad.base.arrays import direction, polar_angle, turned
from gearcad.planar.chain import Piece
from gearcad.planar.curves import Circle, Line
from gearcad.planar.envelope import PinEnvelope
from gearcad.planar.forming import cuts
from gearcad.planar.motion import Rolling
from gearcad.planar.trimming import Blank, trim
from gearcad.profiles.construction import Construction
from gearcad.profiles.formed import profile_of, side_of
from gearcad.profiles.profile import Profile, Segment

_WIDEST_NECK = math.radians(120)
_NARROWEST_SEAT = math.radians(150)
"""Angles on a pin from its free end: where a stem starts at the earliest, and is needed."""
_STEM_CLEARANCE = 0.4
"""As a share of the clearance at the root."""
_TIMES = 401
_DRAWN_PINS = 61


@dataclass(frozen=True)
class PinMesh:
    """Lengths are in mm, in the transverse section."""

    pinion_teeth: int
    pins: int
    internal: bool
    center_distance: float
    pin_circle_radius: float
    cutting_radius: float
    """Of the circle that forms the pinion: the pin's, and more for backlash."""
    tip_radius: float | None
    """The pinion's. With none it is the whole envelope."""

    @property
    def sense(self) -> int:
        return -1 if self.internal else 1

    @property
    def pitch_radius(self) -> float:
        """The wheel's."""
        return self.center_distance * self.pins / (self.pins + self.sense * self.pinion_teeth)

    @property
    def pin_reach(self) -> float:
        """The distance from the pinion's axis to the center of the deepest pin."""
        return self.sense * (self.center_distance - self.pin_circle_radius)

    @cached_property
    def motion(self) -> Rolling:
        phase = np.pi / self.pins if self.internal else np.pi - np.pi / self.pins
        own = self.pitch_radius * self.pinion_teeth / self.pins
        return Rolling(own, self.sense * self.pitch_radius, phase)

    @property
    def largest_smooth_radius(self) -> float:
        """The least radius of curvature on the convex stretch of the path of a pin's center."""
        ratio = self.pitch_radius / self.pin_circle_radius
        order = self.pitch_radius / self.center_distance
        # The square of the distance from pin to pitch point, in pin circle radii.
        square = min(3 * (order - 1) * (1 - ratio**2) / (order + 1), (1 + ratio) ** 2)
        bend = ((order + 1) * square - (order - 1) * (1 - ratio**2)) / 2
        return self.pin_circle_radius * square**1.5 / bend

    @cached_property
    def pinion(self) -> Profile:
        radius = self.tip_radius or self.center_distance + self.pin_circle_radius
        blank, pin = Blank(radius), Circle(self.cutting_radius, (self.pin_circle_radius, 0.0))
        on_pitch_circle = self.pin_circle_radius == self.pitch_radius
        pieces = []
        for turn in (-self._swing, self._swing):
            toward_pitch_point = -1 if on_pitch_circle and turn < 0 else 1
            # A pin beyond the pitch circle loops, and cuts the root with its far side.
            loops = self.sense * (self.pin_circle_radius - self.pitch_radius) > 0
            for side in (toward_pitch_point, -1) if loops else (toward_pitch_point,):
                envelope = PinEnvelope(pin, self.motion, side)
                name = "flank" if side == toward_pitch_point else ""
                span = Piece(envelope, 0.0, envelope.parameter(turn), name)
                pieces += cuts(envelope, span, blank, 1)
        if on_pitch_circle:
            # The pin stands still for an instant, and its own circle is the root.
            middle = np.pi / self.pinion_teeth
            x, y = (self.pin_reach * direction(middle)).tolist()
            seat = Circle(-self.cutting_radius, (x, y))
            pieces.append(Piece(seat, middle + np.pi / 2, middle - np.pi / 2))
        return profile_of(trim(pieces, blank, self.pinion_teeth))

    @property
    def contact_ratio(self) -> float:
        """How many pins touch the flanks of one side, on average."""
        turn = 0.0
        for segment in side_of(self.pinion, "right"):
            if segment.role == "flank" and isinstance(segment.curve, PinEnvelope):
                turn += np.ptp(segment.curve.meeting(np.array([segment.start, segment.end]))[1])
        return float(turn * self.pinion_teeth / (2 * np.pi))

    def hub_radius(self, clearance: float) -> float:
        """Of the hub, or of a ring's rim, that clears the pinion's tips."""
        return self.center_distance - self.sense * (self.pinion.radii[1] + clearance)

    def neck(self, radius: float, clearance: float) -> float | None:
        """Half the width of the stem that a pin stands on; None if it sits in the hub itself."""
        hub = self.hub_radius(clearance)
        if self._angle_on_pin(radius, hub) <= _NARROWEST_SEAT:
            return None
        swing = (self._swing * self.pins + 2 * np.pi) / self.pinion_teeth
        times = np.linspace(-swing, swing, _TIMES)[:, None]
        passing = self.motion.tool.own(self.motion.work.place(self.pinion.points(12), times), times)
        pitch = 2 * np.pi / self.pins
        passing = turned(passing, -pitch * np.round(polar_angle(passing) / pitch))
        behind = self.sense * (passing[..., 0] - self.pin_circle_radius) < 0
        free = np.abs(passing[behind, 1]).min(initial=np.inf) - _STEM_CLEARANCE * clearance
        return float(min(free, radius * math.sin(_WIDEST_NECK), 0.6 * hub * math.sin(pitch / 2)))

    def wheel(self, radius: float, clearance: float, neck: float | None) -> Profile:
        """Pins of this radius, joined to the hub or rim."""
        hub, sense = self.hub_radius(clearance), self.sense
        foot = self._angle_on_pin(radius, hub)
        stem: list[Segment] = []
        if neck is not None and (foot == np.pi or neck > radius * math.sin(foot)):
            foot = np.pi - math.asin(neck / radius)
            top = self.pin_circle_radius + sense * radius * math.cos(foot)
            stem = self._stem(top, neck, hub, clearance)
        free_end = np.pi * self.internal
        pin = Circle(radius, (self.pin_circle_radius, 0.0))
        half = [Segment("flank", pin, free_end, free_end + sense * foot), *stem]
        if self.internal:
            half = [
                replace(each, start=each.end, end=each.start, mirrored=True, turn=np.pi / self.pins)
                for each in reversed(half)
            ]
        return Profile.symmetric(self.pins, half, self.internal)

    def construction(self) -> Construction:
        """The places on the pinion of the two pins beside tooth 1."""
        pin = Circle(self.cutting_radius, (self.pin_circle_radius, 0.0))
        center = np.array(pin.center)
        times = self.motion.facing_time(
            center, center, np.linspace(-1, 1, _DRAWN_PINS) * self._swing
        )
        lines = list(self.motion.carry(pin.point(np.linspace(0, 2 * np.pi, 91)), times[:, None]))
        lines += [line * (1, -1) for line in lines]
        return Construction(
            "tool", "positions of the pins", lines, [lines[_DRAWN_PINS // 2]], "pin"
        )

    @cached_property
    def _swing(self) -> float:
        """The wheel's turn, from where a pin is deepest, after which that pin has left."""
        if self.tip_radius is None:
            return np.pi
        reach = self.tip_radius + 1.01 * self.cutting_radius
        distance, radius = self.center_distance, self.pin_circle_radius
        return math.acos(
            np.clip((distance**2 + radius**2 - reach**2) / (2 * distance * radius), -1, 1)
        )

    def _angle_on_pin(self, radius: float, hub: float) -> float:
        """From a pin's free end to where it meets the hub; π if it does not."""
        center = self.pin_circle_radius
        cosine = self.sense * (hub**2 - center**2 - radius**2) / (2 * center * radius)
        return math.acos(np.clip(cosine, -1, 1))

    def _stem(self, top: float, neck: float, hub: float, clearance: float) -> list[Segment]:
        """The side of the stem under the pin on +X, from x = `top`, and its fillet."""
        sense = self.sense
        height = abs(top - math.sqrt(hub**2 - neck**2))
        radius = min(clearance, height / 2, (hub * math.sin(np.pi / self.pins) - neck) / 2)
        x, y = math.sqrt((hub + sense * radius) ** 2 - (neck + radius) ** 2), neck + radius
        last = math.atan2(y, x) - np.pi * (not self.internal)
        return [
            Segment("fillet", Line((0.0, neck), 0.0), top, x),
            Segment("fillet", Circle(radius, (x, y)), -np.pi / 2, last),
        ]
