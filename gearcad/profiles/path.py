"""The tooth that follows from a path of contact."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from gearcad.base.arrays import Floats, Points, length, polar_angle, polar_radius, vectors
from gearcad.base.errors import DesignError
from gearcad.base.limits import MIN_EDGE
from gearcad.planar.path import Branch, PathFlank, first_reached
from gearcad.profiles.path_roots import CutRoot, RingRoot, Root
from gearcad.profiles.profile import Profile, Segment

NARROWEST = 1.5 * MIN_EDGE
_SAMPLES = 129
_JOINED = 1e-7
_TOUCHING = 1e-5
"""The error of the polygon that stands for a fillet, in half modules."""
_HALVINGS = 16


@dataclass(frozen=True)
class StatedBranch:
    """A branch of the path, and the words in which to blame it."""

    branch: Branch
    key: str
    """With its value, as the user typed it."""
    steeper: str
    """The advice for a pressure angle that has to grow faster along it."""
    flatter: str


@dataclass(frozen=True)
class Mate:
    """What a tooth's root has to make room for."""

    pitch_radius: float
    """Negative if either gear is a ring."""
    engaged: float
    """The parameter of the path at which its tips touch."""


@dataclass(frozen=True)
class PathTooth:
    """Lengths are in mm, in the transverse plane. A ring's space is shaped as an external tooth."""

    teeth: int
    pitch_radius: float
    tip_radius: float
    root_radius: float
    thickness: float
    """The arc on the pitch circle."""
    tip_path: StatedBranch
    root_path: StatedBranch
    helix_angle: float = 0.0
    internal: bool = False
    mate: Mate | None = None

    @property
    def engaged(self) -> float:
        """How far along `root_path` the flank has to work."""
        return self.mate.engaged if self.mate else 0.0

    @property
    def sign(self) -> int:
        return -1 if self.internal else 1

    @cached_property
    def tip_flank(self) -> PathFlank:
        return self._flank(self.tip_path.branch, self.sign)

    @cached_property
    def root_flank(self) -> PathFlank:
        return self._flank(self.root_path.branch, -self.sign)

    @cached_property
    def root(self) -> Root:
        if self.internal:
            return RingRoot(self.root_flank, self.root_radius, self.teeth)
        return CutRoot(self.root_flank, self.root_radius, self.teeth, self.helix_angle)

    @cached_property
    def tip_parameter(self) -> float:
        """Where the path crosses the tip circle."""
        flank, path = self.tip_flank, self.tip_path
        samples = path.branch.samples
        cusp = flank.cusp(samples)
        if cusp is not None:
            samples = np.append(samples[samples < cusp], cusp)
        found = first_reached(lambda at: self.sign * (flank.radius(at) - self.tip_radius), samples)
        if found is not None:
            return found
        reach = 2 * float(flank.radius(samples[-1]))
        if abs(reach - 2 * self.tip_radius) < MIN_EDGE:
            return float(samples[-1])
        self.check_tip(float(samples[-1]))
        backward = cusp is None and path.branch.turns_back
        fault = "runs backward" if backward else "ends" if cusp is None else "turns away"
        advice = "Let it lead away from the pitch point and the pitch line all the way"
        if not backward:
            advice = path.flatter if cusp is None else path.steeper
        lower = abs(reach - 2 * self.pitch_radius) > 0.1 * abs(self.tip_radius - self.pitch_radius)
        raise DesignError(
            f"{path.key} never reaches the tip circle, diameter {2 * self.tip_radius:.3f}: it "
            f"{fault} at diameter {reach:.3f}. {advice}"
            f"{f', or {self._shorter(reach)}' if lower else ''}."
        )

    def width(self, radius: Floats, angle: Floats) -> Floats:
        """The tooth's transverse arc thickness where its right side has this radius and angle."""
        return 2 * radius * (math.pi / self.teeth - angle if self.internal else angle)

    def check_tip(self, end: float) -> None:
        """Refuse teeth that are pointed before this parameter of `tip_path`."""
        flank = self.tip_flank
        point = first_reached(
            lambda at: NARROWEST - self.width(flank.radius(at), flank.angle(at)),
            np.linspace(0, end, _SAMPLES),
        )
        if point is not None:
            diameter = 2 * float(flank.radius(point))
            raise DesignError(
                f"{self.tip_path.key} makes the teeth pointed at diameter {diameter:.2f}, short of "
                f"the tip at {2 * self.tip_radius:.2f}. {self.tip_path.flatter}, or "
                f"{self._shorter(diameter)}."
            )

    def check_loop(self) -> None:
        """A cusp is allowed only where the mate does not reach and the root undercuts it."""
        flank, path, samples = self.root_flank, self.root_path, self._root_samples
        cusp = flank.cusp(samples)
        if cusp is None:
            return
        depth = abs(float(flank.radius(cusp)) - self.pitch_radius)
        returns = (flank.sense * np.diff(flank.radius(samples[samples > cusp])) > 0).any()
        if cusp < self.engaged or depth < MIN_EDGE or returns:
            raise DesignError(
                f"{path.key} loops the flank: it turns back at diameter "
                f"{2 * float(flank.radius(cusp)):.3f}, where it still has to work. "
                f"{path.steeper}, or use more teeth."
            )

    def earliest_fillet(self) -> float | None:
        """The first parameter that a fillet may start at: past the mate's tips, with room left."""
        samples = self._root_samples
        least = max(self.engaged, samples[-1] / 10)
        if least > samples[-1]:
            return None
        return first_reached(self.root.land, np.append(least, samples[samples > least]))

    def fillet_start(self, radius: float, earliest: float) -> float:
        """Where the fillet of this radius starts, or the largest that fits."""
        samples = np.append(earliest, self._root_samples[self._root_samples > earliest])
        found = first_reached(lambda at: radius - self.root.fillet_radius(at), samples)
        return float(samples[-1]) if found is None else found

    @cached_property
    def mate_depth(self) -> float:
        """How far past the pitch circle the mate's tips reach."""
        return (
            abs(float(polar_radius(self._corner_path[-1])) - self.pitch_radius)
            if self.mate
            else 0.0
        )

    def cleared(self, start: float) -> float:
        """`start`, or the first parameter after it whose fillet the mate's tips pass."""
        if self.mate is None or self._clears(start):
            return start
        end = float(self._root_samples[-1])
        for _ in range(_HALVINGS):
            middle = (start + end) / 2
            start, end = (start, middle) if self._clears(middle) else (middle, end)
        return end

    def _clears(self, start: float) -> bool:
        fillet = self.root.fillet(start)[0].point(np.linspace(1, 0, 4 * _SAMPLES))
        radii, radius = polar_radius(fillet), polar_radius(self._corner_path)
        room = polar_angle(self._corner_path) - np.interp(radius, radii, polar_angle(fillet))
        beside = (radius > radii[0]) & (radius < radii[-1])
        return bool((self.sign * room[beside] * self.teeth > -_TOUCHING).all())

    @cached_property
    def _corner_path(self) -> Points:
        assert self.mate is not None
        fractions = np.linspace(0, 1, _SAMPLES)
        return self.root_flank.corner_path(self.engaged, self.mate.pitch_radius, fractions)

    def fillet(self, start: float) -> tuple[Segment, float]:
        """The fillet, and the parameter at which the flank meets it: `start`, unless undercut."""
        fillet, form = self.root.fillet(start)
        corner = fillet.corners[-1 if self.internal else 0]
        flank = self.root_flank.point(np.array([0.0, form]))
        if length(corner - flank[1]) > _JOINED or length(flank[1] - flank[0]) < 2 * MIN_EDGE:
            raise DesignError(
                f"{self.root_path.key} loops the flank, and the undercut takes all of it inside "
                f"the pitch circle. {self.root_path.steeper}, or use more teeth."
            )
        return fillet, form

    def closing_depth(self) -> float:
        """How far from the pitch circle the flanks of a space meet, with no fillet."""
        flank, samples = self.root_flank, self._root_samples
        room = flank.angle(samples)
        if not self.internal:
            along = flank.branch.rack(samples)[:, 0]
            room = math.pi / self.teeth - flank.start - along / self.pitch_radius
        return float(self.root.depth(np.array(samples[room >= 0].max(initial=0.0))))

    def profile(self, tip_side: list[Segment], root_side: list[Segment]) -> Profile:
        """From the two sides of the pitch circle, each from the outside inward."""
        half = [*root_side, *tip_side] if self.internal else [*tip_side, *root_side]
        u = np.linspace(0, 1, _SAMPLES)
        points = np.concatenate([segment.point(u) for segment in half])
        if not self.internal and 2 * points[:, 1].min() < NARROWEST:
            raise DesignError(
                f"{self.root_path.key} lets the undercut cut through the teeth. "
                f"{self.root_path.steeper}, or use more teeth."
            )
        if polar_angle(points).max() > math.pi / self.teeth + 1e-9:
            raise DesignError(
                f"{self.root_path.key} closes the spaces before the root. "
                f"{self.root_path.flatter}, or lower dedendum."
            )
        return Profile.symmetric(self.teeth, half, self.internal)

    def rack(self, fillet_start: float, count: int = 40) -> Points:
        """(n, 2) points of one pitch of the rack that cuts an external tooth, by rising y.

        It rolls on x = `pitch_radius`, with tooth 1 in its space.
        """
        assert isinstance(self.root, CutRoot)
        fractions = np.linspace(0, 1, count)
        sides = []
        for flank, end in ((self.tip_flank, self.tip_parameter), (self.root_flank, fillet_start)):
            along, height = flank.sense * flank.branch.rack(end * fractions).T
            sides.append(vectors(self.pitch_radius + height, self.thickness / 2 - along))
        top = self.tip_radius + (self.pitch_radius - self.root_radius) / 5
        rounding = self.root.rounding(fillet_start).point(fractions[1:])
        bottom = (self.root_radius, math.pi * self.pitch_radius / self.teeth)
        half = np.array([(top, sides[0][-1, 1]), *sides[0][:0:-1], *sides[1], *rounding, bottom])
        half = half[np.append(True, np.abs(np.diff(half, axis=0)).max(axis=1) > 1e-9)]
        return np.concatenate([half[::-1] * (1.0, -1.0), half])

    @cached_property
    def _root_samples(self) -> Floats:
        samples = self.root.samples()
        return samples[np.append(np.diff(samples) > 1e-6 * samples[-1], True)]

    def _flank(self, branch: Branch, sense: int) -> PathFlank:
        angle = self.thickness / (2 * self.pitch_radius)
        start = math.pi / self.teeth - angle if self.internal else angle
        return PathFlank(branch, self.pitch_radius, sense, start)

    def _shorter(self, diameter: float) -> str:
        limit = self.sign * math.floor(self.sign * diameter * 100) / 100
        return f"set tip_diameter to {limit:g} or {'more' if self.internal else 'less'}"


def flank_segments(flank: PathFlank, end: float) -> list[Segment]:
    """Between the pitch circle and `end`, from the outside inward, split at the path's corners."""
    corners = [each for each in (*flank.branch.corners, flank.branch.end) if each < end]
    stations = sorted({0.0, *corners, end}, reverse=flank.sense > 0)
    return [Segment("flank", flank, start, stop) for start, stop in pairwise(stations)]
