"""The outline of the rack that cuts an involute tooth."""

import math

import numpy as np

from gearcad.base.arrays import Points, direction
from gearcad.profiles.involute import InvoluteTooth


def generating_rack(tooth: InvoluteTooth) -> Points:
    """(n, 2) points of one transverse pitch by rising y, with tooth 1 in the rack's space."""
    angle, radius = tooth.pressure_angle, tooth.root_radius * tooth.module
    depth, quarter = tooth.dedendum * tooth.module, math.pi * tooth.module / 4
    center = (
        radius - depth,
        quarter + (depth - radius) * math.tan(angle) + radius / math.cos(angle),
    )
    rounding = center + radius * direction(np.linspace(1.5 * math.pi - angle, math.pi, 12))
    half = np.array([(depth, quarter - depth * math.tan(angle)), *rounding, (-depth, 2 * quarter)])
    half = half * (1.0, 1 / math.cos(tooth.helix_angle))
    half[:, 0] += tooth.root_circle_radius + depth
    return np.concatenate([half[::-1] * (1.0, -1.0), half])
