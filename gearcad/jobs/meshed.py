"""What `simulate`, `optimize` and `stress` all ask of a design and of its load."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real
from typing import Any

import numpy as np

from gearcad.base.arrays import polar_radius
from gearcad.base.errors import DesignError
from gearcad.base.options import choice, within
from gearcad.contact.engagement import Apart, Engagement
from gearcad.contact.loaded import Elasticity
from gearcad.flanks.displacement import Displacement
from gearcad.flanks.surface import Member
from gearcad.gears.design import Design

STEEL_MODULUS, STEEL_POISSON = 206_000.0, 0.3
STEEL_STIFFNESS = 14.0
"""Of one pair of solid steel teeth, in N per mm of face and per µm."""

_MAX_PROFILES = 500_000
_DRIVE_SIDES = ("right", "concave")
_LARGEST_DEFLECTION = 0.05
"""Of the flank's height. Steel teeth break long before."""


def seated(design: Design, displacement: Displacement | None = None) -> tuple[Member, Member]:
    """The driving and the driven member, as they sit under their errors or under others."""
    if len(design.members) != 2:
        raise DesignError(
            "The design is a single gear, and contact needs two. Add [pinion] and [wheel]."
            if len(design.members) == 1
            else f"The design has {len(design.members)} members, and contact takes two. Describe "
            "one mesh as a pair, with [pinion] and [wheel]."
        )
    first, second = design.seated(displacement) if hasattr(design, "seated") else design.members
    return first, second


def displacement_of(design: Design) -> Displacement:
    return getattr(design, "displacement", Displacement())


def sides(pinion: Member, flank: str | None) -> tuple[str, str]:
    """The names of the pinion's flank that drives, and of the other."""
    known = pinion.surface.sides
    drive = next(side for side in known if side in _DRIVE_SIDES) if flank is None else flank
    drive = choice("flank", drive, known)
    return drive, next(side for side in known if side != drive)


def elasticity_of(
    stiffness: float | None, youngs_modulus: float, poisson_ratio: float
) -> Elasticity:
    modulus = within("youngs_modulus", youngs_modulus, 10, 2e6, "MPa")
    ratio = within("poisson_ratio", poisson_ratio, 0, 0.5)
    if stiffness is None:
        stiffness = STEEL_STIFFNESS * modulus / STEEL_MODULUS
    stiffness = within("stiffness", stiffness, 1e-4, 1e4, "N/(mm·µm)")
    return Elasticity(1000 * stiffness, modulus / (2 * (1 - ratio**2)))


def checked_torque(key: str, torque: Any) -> float:
    if isinstance(torque, Real) and -math.inf < float(torque) <= 0:
        advice = "To turn the other way, choose the other flank" if torque else "Give it in N·m"
        raise DesignError(f"{key} = {torque:g} must be positive. {advice}.")
    return within(key, torque, 1e-9, 1e12, "N·m")


def check_deflection(key: str, torque: float, drive: Engagement, elasticity: Elasticity) -> None:
    """Refuse a torque under which the teeth would be nothing like their drawing."""
    flank, middle = drive.flank, np.array(drive.flank.width / 2)
    low, high = flank.bounds(middle)
    radius = polar_radius(flank.points(middle, (low + high) / 2))
    force = elasticity.stiffness * np.ptp(drive.face) * _LARGEST_DEFLECTION * (high - low)
    # Of the teeth that pass through a slice's mesh, about one in four carries.
    limit = float(force * radius) * max(1, (len(drive.teeth) - drive.overlap) / 4) / 1000
    if torque > limit:
        raise DesignError(
            f"{key} = {torque:g} N·m would bend the teeth by more than {_LARGEST_DEFLECTION:.0%} "
            f"of their height. Keep it under {limit:.3g}; the unit is N·m, not N·mm."
        )


def check_size(drive: Engagement, positions: int, slices: int) -> None:
    if (profiles := positions * slices * len(drive.teeth)) > _MAX_PROFILES:
        raise DesignError(
            f"positions = {positions} and slices = {slices} make {profiles:,} profiles on the "
            f"{len(drive.teeth)} teeth in mesh, and the limit is {_MAX_PROFILES:,}. Use fewer."
        )


@contextmanager
def in_mesh(design: Design, *also: str) -> Iterator[None]:
    """Teeth that part in this block are refused, with the keys that may be to blame."""
    try:
        yield
    except Apart:
        stated = [
            key for key in ("errors", "misalignment", "center_distance") if key in design.stated
        ]
        keys = ", ".join([*also, *stated]) or "teeth"
        raise DesignError(
            f"{keys}: the flanks lose each other during a mesh cycle, so that no tooth drives. "
            "Bring the parts nearer to their places, or make the teeth taller."
        ) from None
