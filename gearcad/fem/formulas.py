"""The closed-form stresses that stand beside the computed ones."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from gearcad.profiles.involute import InvoluteTooth, involute_function

_NOTCH_RANGE = (1.0, 8.0)


@dataclass(frozen=True)
class Material:
    """Of both gears, in MPa."""

    youngs_modulus: float = 206_000.0
    poisson_ratio: float = 0.3

    @property
    def contact_modulus(self) -> float:
        return self.youngs_modulus / (2 * (1 - self.poisson_ratio**2))


@dataclass(frozen=True)
class Hertz:
    """Frictionless line contact in plane strain."""

    half_width: float
    pressure: float
    tresca: float
    von_mises: float

    @classmethod
    def of(cls, load: float, curvature: float, material: Material) -> Self:
        """From the load per length and the sum of the curvatures, which must be positive."""
        half_width = math.sqrt(4 * load / (math.pi * material.contact_modulus * curvature))
        pressure = 2 * load / (math.pi * half_width)
        depth = np.linspace(0, 1.5, 1501)
        normal = 1 / np.hypot(1, depth)
        across = (1 + 2 * depth**2) * normal - 2 * depth
        along = material.poisson_ratio * (normal + across)
        differences = pressure * np.array([normal - across, across - along, along - normal])
        von_mises = np.sqrt((differences**2).sum(axis=0) / 2)
        return cls(half_width, pressure, float(np.abs(differences).max()), float(von_mises.max()))


def iso_root_stress(
    tooth: InvoluteTooth, width: float, torque: float, load_radius: float, helices: int = 1
) -> dict[str, float] | None:
    """ISO 6336-3 method B for an external gear cut by a rack, or None outside its range.

    The torque is in N·mm; a herringbone has two `helices` in its width.
    Rim, deep-tooth and load factors are 1.
    """
    if tooth.internal:
        return None
    alpha, shift, rho = tooth.pressure_angle, tooth.generating_shift, tooth.root_radius
    helix, squeeze = abs(tooth.helix_angle), math.cos(tooth.base_helix_angle) ** 2
    teeth = tooth.teeth / (squeeze * math.cos(helix))

    # The virtual spur gear, in modules, is loaded as many of its pitches below its tip.
    base = teeth * math.cos(alpha) / 2
    tip = teeth / 2 + (tooth.tip_circle_radius - tooth.reference_radius) / tooth.module
    below_tip = tooth.roll_length(tooth.tip_circle_radius) - tooth.roll_length(load_radius)
    pitches = below_tip * tooth.teeth / (2 * math.pi * tooth.base_radius)
    pitches = (1 + pitches) / squeeze - 1
    roll = math.sqrt(tip**2 - base**2) - math.pi * math.cos(alpha) * pitches
    pressure_angle = math.atan2(roll, base)
    half_angle = (math.pi / 2 + 2 * shift * math.tan(alpha)) / teeth
    half_angle += involute_function(alpha) - involute_function(pressure_angle)
    load_angle = pressure_angle - half_angle

    land = math.pi / 4 - tooth.dedendum * math.tan(alpha)
    land -= rho * (1 - math.sin(alpha)) / math.cos(alpha)
    g, h = rho - tooth.dedendum + shift, 2 / teeth * (math.pi / 2 - land) - math.pi / 3
    theta = math.pi / 6
    for _ in range(100):
        theta = 2 * g / teeth * math.tan(theta) - h
    cos = math.cos(theta)
    chord = teeth * math.sin(math.pi / 3 - theta) + math.sqrt(3) * (g / cos - rho)
    fillet = rho + 2 * g**2 / (cos * (teeth * cos**2 - 2 * g))
    reach = (math.cos(half_angle) - math.sin(half_angle) * math.tan(load_angle)) * 2
    lever = (
        reach * math.hypot(roll, base) - teeth * math.cos(math.pi / 3 - theta) - g / cos + rho
    ) / 2
    low, high = _NOTCH_RANGE
    if roll <= 0 or lever <= 0 or not 2 * low * fillet <= chord < 2 * high * fillet:
        return None

    form = 6 * lever * math.cos(load_angle) / (chord**2 * math.cos(alpha))
    stoutness, notch = chord / lever, chord / (2 * fillet)
    correction = (1.2 + 0.13 * stoutness) * notch ** (1 / (1.21 + 2.3 / stoutness))
    overlap = width / helices * math.sin(helix) / (math.pi * tooth.module)
    helix_factor = 1 - min(overlap, 1) * min(math.degrees(helix), 30) / 120
    nominal = torque / (tooth.reference_radius * width * tooth.module)
    return {
        "root_stress_mpa": nominal * form * correction * helix_factor,
        "form_factor": form,
        "stress_correction_factor": correction,
        "helix_factor": helix_factor,
    }
