"""The stochastic lattice: a flank found by random walks, with no derivative of its path."""

import math
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Floats, Points, direction, polar_angle, polar_radius
from gearcad.planar.curves import Curve

_GOLDEN = (math.sqrt(5) - 1) / 2
_KEPT_WALKS = 25
_MOST_SPANS = 16
_FAIR_STEPS = 0.1
"""The spline follows the running mean of the polygon this closely, in lattice steps."""


@dataclass(frozen=True, eq=False)
class Walks:
    """In the gear's frame, from the pitch point on +X."""

    median: Points
    """(steps, 2): the median position after each step, which is a staircase."""
    mean: Points
    """(steps, 2): the mean position, which is not held to the lattice."""
    kept: Points
    """(a few, steps, 2): some of the walks."""
    scatter: float
    """The standard deviation of the walks across the flank, where they end."""


@dataclass(frozen=True)
class Lattice:
    step: float
    walks: int = 2000
    seed: int = 0

    def walk(self, radii: Floats, obliquities: Floats, end_radius: float) -> Walks:
        """Walk from the pitch circle, `radii[0]`, until the median has passed `end_radius`.

        At each of the radii, which rise or fall, the flank crosses the radius at that obliquity.
        """
        sense = 1 if end_radius > radii[0] else -1
        squares, slopes = (radii[::sense] / self.step) ** 2, np.tan(obliquities[::sense])
        random = np.random.default_rng([self.seed, sense + 1])
        spread = np.arange(self.walks) * _GOLDEN % 1
        x, y = np.full(self.walks, radii[0] / self.step), np.zeros(self.walks)
        draws, median, mean, kept = np.empty(self.walks), [], [], []
        for _ in range(self.most_steps(abs(end_radius - radii[0]))):
            order = np.argsort(y, kind="stable")
            middle = order[self.walks // 2]
            median.append((x[middle], y[middle]))
            mean.append((x.sum() / self.walks, y.sum() / self.walks))
            kept.append((x[:_KEPT_WALKS].copy(), y[:_KEPT_WALKS].copy()))
            slope = np.interp(x * x + y * y, squares, slopes)
            along_x, along_y = sense * (x + slope * y), sense * (y - slope * x)
            if sense * (math.hypot(*median[-1]) * self.step - end_radius) > 0:
                break
            # Each walk's draw is uniform, but neighbors' draws are spread evenly, so that the
            # middle's error falls with the number of walks and not with its square root.
            draws[order] = (spread + random.random()) % 1
            takes_x = draws * (np.abs(along_x) + np.abs(along_y)) < np.abs(along_x)
            x += np.sign(along_x) * takes_x
            y += np.sign(along_y) * ~takes_x
        heading = math.atan2(along_y[middle], along_x[middle])
        scatter = float(np.std(y * math.cos(heading) - x * math.sin(heading)))
        step, some = self.step, np.transpose(kept, (2, 0, 1))
        return Walks(step * np.array(median), step * np.array(mean), step * some, step * scatter)

    def most_steps(self, height: float) -> int:
        """Enough for a flank that crosses its radii at 80°."""
        return math.ceil(7 * height / self.step) + 10


@dataclass(frozen=True, eq=False)
class FairFlank(Curve):
    """A cubic spline of the polar angle, by the fraction of the way between two radii."""

    radii: tuple[float, float]
    knots: Floats
    coefficients: Floats
    start: float = 0.0
    """The polar angle on the first radius."""

    def radius(self, parameter: Floats | float) -> Floats:
        return self.radii[0] + (self.radii[1] - self.radii[0]) * np.asarray(parameter)

    def angle(self, parameter: Floats | float) -> Floats:
        return self.start + _basis(parameter, self.knots) @ self.coefficients

    def point(self, parameter: Floats) -> Points:
        return self.radius(parameter)[..., None] * direction(self.angle(parameter))

    def normal(self, parameter: Floats) -> Points:
        rate = _basis(parameter, self.knots, 1) @ self.coefficients
        slope = self.radius(parameter) * rate / (self.radii[1] - self.radii[0])
        return direction(self.angle(parameter) + np.arctan(slope) + np.pi / 2)


def faired(
    polygon: Points,
    step: float,
    radii: tuple[float, float],
    obliquities: tuple[float, float],
    end_angle: float | None = None,
) -> FairFlank:
    """The spline with the fewest spans that follows a polygon from the pitch point on +X.

    It crosses both radii at the given obliquities, and ends at `end_angle` if there is one.
    """
    height = radii[1] - radii[0]
    fractions, angles = (polar_radius(polygon) - radii[0]) / height, polar_angle(polygon)
    fractions, angles = fractions[fractions <= 1], angles[fractions <= 1]
    ends = np.array([0.0, 1.0])
    window = max(8, len(angles) // 12)
    for spans in range(1, _MOST_SPANS + 1):
        # A flank bends most at its ends: at a cycloid's pitch point, and near a base circle.
        knots = (1 - np.cos(np.pi * np.arange(1, spans) / spans)) / 2
        rows, values = _basis(ends, knots, 1), -np.tan(obliquities) * height / radii
        if end_angle is not None:
            rows, values = np.vstack([rows, _basis(1.0, knots)]), np.append(values, end_angle)
        matrix = _basis(fractions, knots)
        coefficients = _least_squares(matrix, angles, rows, values)
        misses = (matrix @ coefficients - angles) * radii[0]
        drift = np.abs(np.convolve(misses, np.ones(window) / window, "valid")).max()
        if drift < _FAIR_STEPS * step or len(angles) < 25 * spans:
            break
    return FairFlank(radii, knots, coefficients)


def _basis(parameter: Floats | float, knots: Floats, derivative: int = 0) -> Floats:
    """(..., 3 + knots) truncated powers that vanish at zero, or their first derivatives."""
    at = np.asarray(parameter)[..., None]
    bases = np.concatenate([at, at, at, np.maximum(at - knots, 0.0)], axis=-1)
    powers = np.array([1, 2, 3, *[3] * len(knots)])
    return powers * bases ** (powers - 1) if derivative else bases**powers


def _least_squares(matrix: Floats, targets: Floats, rows: Floats, values: Floats) -> Floats:
    """The best solution of `matrix` x = `targets` among those of `rows` x = `values`."""
    particular = np.linalg.lstsq(rows, values)[0]
    free = np.linalg.svd(rows)[2][len(rows) :].T
    return particular + free @ np.linalg.lstsq(matrix @ free, targets - matrix @ particular)[0]
