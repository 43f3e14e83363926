"""A gear measuring machine: the part on its back face on a rotary table, and a 1-D probe.

The machine's frame is left-handed: (-x, -y, D - z) of the part's, D being the mounting distance.
A 1-D probe feels one direction only, which is set along the normal of the flank's reference point.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Floats, Points, dot, polar_angle, polar_radius, turned, vectors
from gearcad.base.errors import DesignError
from gearcad.flanks.surface import Surface

UNCERTAINTY_TERMS = ("probe", "machine", "temperature", "correction")
_FOOT_STEPS = 4


def to_machine(points: Points, normals: Points, mounting_distance: float) -> tuple[Points, Points]:
    """A reflection, so normals are mapped and not worked out anew: cross products would flip."""
    return np.array([0.0, 0.0, mounting_distance]) - points, -normals


def table_angles(normals: Points) -> Floats:
    """The turn from +X toward +Y that lays each of the part's normals in the machine's XZ plane,
    toward +X. In radians, from 0 to 2π.
    """
    return -polar_angle(-normals) % (2 * np.pi)


def probe_angles(normals: Points, reference: Points) -> Floats:
    """What is then left between each normal and the probe, in radians."""
    return np.abs(np.arcsin(normals[..., 2]) - np.arcsin(reference[..., 2]))


def probe_directions(normals: Points, reference: Points) -> Points:
    """The probe's direction at each point, in the part's frame."""
    return turned(vectors(polar_radius(reference), 0.0, reference[..., 2]), polar_angle(normals))


def flat_errors(readings: Floats, angles: Floats, radius: float) -> Floats:
    """The normal deviations, if the flank is a plane under the ball."""
    return (radius + readings) * np.cos(angles) - radius


def under_ball(
    surface: Surface, side: str, centers: Points, start: Points
) -> tuple[Points, Floats]:
    """The nearest points of tooth 1's flank to balls' centers, and the distances to them.

    `start` holds points of the flank nearby. The result is NaN where a ball is past its edge.
    """
    feet = start
    for _ in range(_FOOT_STEPS):
        points, normals = surface.flank_at(side, polar_radius(feet), feet[..., 2])
        distances = dot(centers - points, normals)
        feet = np.where(np.isnan(points), feet, centers - distances[..., None] * normals)
    return feet, distances


@dataclass(frozen=True)
class Uncertainty:
    """Standard uncertainties in µm, in the order of UNCERTAINTY_TERMS."""

    terms: tuple[float, ...]

    @classmethod
    def of(cls, stated: str | Sequence[float]) -> "Uncertainty":
        words = stated.split(",") if isinstance(stated, str) else stated
        try:
            terms = tuple(float(word) for word in words)
        except (TypeError, ValueError):
            terms = ()
        if len(terms) != len(UNCERTAINTY_TERMS) or not all(0 <= term < 1e6 for term in terms):
            raise DesignError(
                f"uncertainty = {stated!r} is not four sizes in µm. Give the standard "
                "uncertainties of probe, machine, temperature and correction, as 2,3,1,1."
            )
        return cls(terms)

    def summary(self) -> dict[str, float]:
        combined = math.hypot(*self.terms)
        terms = dict(zip(UNCERTAINTY_TERMS, self.terms, strict=True))
        return {**terms, "combined": combined, "expanded": 2 * combined}
