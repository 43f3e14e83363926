"""The involute tooth: its dimensions after ISO 21771, and its outline."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gearcad.base.arrays import polar_angle, polar_radius
from gearcad.base.errors import DesignError
from gearcad.base.limits import MIN_EDGE
from gearcad.base.roots import root
from gearcad.planar.curves import Circle, Ellipse, Involute
from gearcad.planar.envelope import RollingEnvelope
from gearcad.planar.motion import Rolling
from gearcad.profiles.profile import Profile, Segment


def involute_function(angle: float) -> float:
    return math.tan(angle) - angle


def inverse_involute(value: float) -> float:
    """The angle whose involute function is `value`, which must be positive."""
    # Newton's method falls steadily from a start above the root, since the function is convex.
    angle = min((3 * value) ** (1 / 3), math.atan(value + math.pi / 2))
    for _ in range(50):
        angle -= (involute_function(angle) - value) / math.tan(angle) ** 2
    return angle


@dataclass(frozen=True)
class InvoluteTooth:
    """Angles are in radians; `addendum`, `dedendum` and `root_radius` are in modules.

    A ring's space has the shape of an external tooth, so one set of formulas serves both.
    """

    module: float
    teeth: int
    pressure_angle: float
    helix_angle: float = 0.0
    internal: bool = False
    profile_shift: float = 0.0
    thickness_allowance: float = 0.0
    addendum: float = 1.0
    dedendum: float = 1.25
    root_radius: float = 0.38
    tip_diameter: float | None = None

    @property
    def sign(self) -> int:
        return -1 if self.internal else 1

    @property
    def reference_radius(self) -> float:
        return self.teeth * self.module / math.cos(self.helix_angle) / 2

    @property
    def transverse_pressure_angle(self) -> float:
        return math.atan(math.tan(self.pressure_angle) / math.cos(self.helix_angle))

    @property
    def base_radius(self) -> float:
        return self.reference_radius * math.cos(self.transverse_pressure_angle)

    @property
    def base_helix_angle(self) -> float:
        return math.asin(math.sin(self.helix_angle) * math.cos(self.pressure_angle))

    @property
    def generating_shift(self) -> float:
        """The shift at which the rack cuts, once it is fed in for the allowance."""
        feed = self.thickness_allowance / (2 * math.tan(self.pressure_angle))
        return self.profile_shift + feed / self.module

    @property
    def tip_circle_radius(self) -> float:
        if self.tip_diameter is not None:
            return self.tip_diameter / 2
        height = self.addendum + self.profile_shift
        return self.reference_radius + self.sign * self.module * height

    @property
    def root_circle_radius(self) -> float:
        depth = self.dedendum - self.generating_shift
        return self.reference_radius - self.sign * self.module * depth

    @cached_property
    def flank(self) -> Involute:
        """The right flank."""
        widening = 2 * self.sign * self.generating_shift * math.tan(self.pressure_angle)
        half_angle = (math.pi / 2 + widening) / self.teeth
        start = half_angle + involute_function(self.transverse_pressure_angle)
        return Involute(self.base_radius, start)

    def roll_length(self, radius: float) -> float:
        return self.base_radius * float(self.flank.roll(radius))

    def thickness(self, radius: float) -> float:
        """The tooth's normal arc thickness on a circle."""
        angle = float(self.flank.angle(radius))
        half_angle = math.pi / self.teeth - angle if self.internal else angle
        helix = math.atan(math.tan(self.helix_angle) * radius / self.reference_radius)
        return 2 * radius * half_angle * math.cos(helix)

    @property
    def undercut_shift(self) -> float:
        """The least generating shift at which the rack's straight flank leaves no undercut."""
        depth = self.dedendum - self.root_radius * (1 - math.sin(self.pressure_angle))
        limit = self.reference_radius * math.sin(self.transverse_pressure_angle) ** 2
        return depth - limit / self.module

    @property
    def undercut(self) -> bool:
        return not self.internal and self.generating_shift < self.undercut_shift

    def largest_root_radius(self) -> float:
        """The `root_radius` at which the two fillets of a space meet; negative if its flanks do."""
        if not self.internal:
            land = math.pi / 4 - self.dedendum * math.tan(self.pressure_angle)
            return land * math.cos(self.pressure_angle) / (1 - math.sin(self.pressure_angle))
        if self._ring_fillet_angle(0.0) <= 0:
            return -1.0
        # At most half of a ring's tooth height goes to the fillet.
        deepest = (self.root_circle_radius - self.tip_circle_radius) / 2
        if self._ring_fillet_angle(deepest) >= 0:
            return deepest / self.module
        return root(self._ring_fillet_angle, 0.0, deepest) / self.module

    @cached_property
    def profile(self) -> Profile:
        tip_roll = float(self.flank.roll(self.tip_circle_radius))
        if self.internal:
            fillet, form_roll = self._ring_fillet()
            half = [fillet, Segment("flank", self.flank, form_roll, tip_roll)]
        else:
            fillet, form_roll = self._generated_fillet()
            half = [Segment("flank", self.flank, tip_roll, form_roll), fillet]
        if self.sign * (tip_roll**2 - form_roll**2) * self.base_radius / 2 < 2 * MIN_EDGE:
            form_diameter = 2 * self.base_radius * math.hypot(1, form_roll)
            raise DesignError(
                f"profile_shift = {self.profile_shift:g} leaves no involute: the root fillet runs "
                f"to diameter {form_diameter:.3f} and the tip is at "
                f"{2 * self.tip_circle_radius:.3f}. Bring the shift nearer to "
                f"{max(self.undercut_shift, 0) if self.undercut else 0:.2f}, or make the teeth "
                "taller with addendum or tip_diameter."
            )
        return Profile.symmetric(self.teeth, half, self.internal)

    def _generated_fillet(self) -> tuple[Segment, float]:
        """What the rack's rounded tip cuts, and the roll angle at which the involute takes over."""
        stretch = 1 / math.cos(self.helix_angle)
        radius = self.root_radius * self.module
        spare = self.largest_root_radius() - self.root_radius
        half_land = spare * (1 - math.sin(self.pressure_angle)) / math.cos(self.pressure_angle)
        center = (
            self.root_circle_radius + radius,
            (math.pi / 2 - half_land) * self.module * stretch,
        )
        trochoid = RollingEnvelope(Ellipse(radius, stretch, center), Rolling(self.reference_radius))
        bottom, top = math.pi, 1.5 * math.pi - self.pressure_angle
        margin = (self.generating_shift - self.undercut_shift) * self.module
        form_roll = margin / math.sin(self.transverse_pressure_angle) / self.base_radius
        if form_roll < -1e-4:
            top = self._undercut_start(trochoid, bottom, top)
            form_roll = float(self.flank.roll(polar_radius(trochoid.point(np.array(top)))))
        fillet = Segment("fillet", trochoid, top, bottom)
        if self.undercut:
            self._check_neck(fillet)
        return fillet, abs(form_roll)

    def _undercut_start(self, trochoid: RollingEnvelope, bottom: float, top: float) -> float:
        """The tool's parameter where its trochoid crosses the involute."""

        def height(parameter: float) -> float:
            return float(polar_radius(trochoid.point(np.array(parameter)))) - self.base_radius

        def clearance(parameter: float) -> float:
            point = trochoid.point(np.array(parameter))
            return float(polar_angle(point) - self.flank.angle(polar_radius(point)))

        # With few teeth the trochoid winds on past half a turn, so look for the first crossing.
        steps = np.linspace(root(height, bottom, top), top, 33)
        points = trochoid.point(steps)
        beyond = polar_angle(points) > self.flank.angle(polar_radius(points))
        first = int(beyond.argmax())
        return root(clearance, steps[first - 1], steps[first]) if first else float(steps[0])

    def _check_neck(self, fillet: Segment) -> None:
        if 2 * fillet.point(np.linspace(0, 1, 200))[:, 1].min() < 2 * MIN_EDGE:
            raise DesignError(
                f"profile_shift = {self.profile_shift:g} lets the undercut cut through the teeth. "
                f"Raise it (there is no undercut from {self.undercut_shift:.2f}), or use more "
                "teeth."
            )

    def _ring_fillet_angle(self, radius: float) -> float:
        """The polar angle of a fillet's center, which lies on an involute parallel to the flank."""
        parallel = replace(self.flank, start=self.flank.start - radius / self.base_radius)
        return float(parallel.angle(self.root_circle_radius - radius))

    def _ring_fillet(self) -> tuple[Segment, float]:
        """The arc tangent to root and flank, and the roll angle at which it meets the flank."""
        radius = self.root_radius * self.module
        angle, distance = self._ring_fillet_angle(radius), self.root_circle_radius - radius
        circle = Circle(radius, (distance * math.cos(angle), distance * math.sin(angle)))
        form_roll = (self.roll_length(distance) + radius) / self.base_radius
        end = self.flank.start - form_roll + math.pi / 2
        return Segment("fillet", circle, angle, end), form_roll
