"""How two profiles of any shape mesh at a center distance."""

from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Floats, cross, polar_angle, polar_radius, turned
from gearcad.planar.envelope import RollingEnvelope
from gearcad.planar.motion import Rolling
from gearcad.profiles.formed import side_of
from gearcad.profiles.profile import Profile, Segment

_SAMPLES = np.linspace(0, 1, 1201)[1:-1]
_LEAST_ARM = 0.25
"""A normal that passes nearer to the axis, in pitch radii, carries no useful torque."""


@dataclass(frozen=True)
class Conjugacy:
    """Lengths are along the wheel's pitch circle."""

    contact_ratio: float
    """Of the side that has less."""
    backlash: float
    mismatch: float
    """By how much the play varies along the flanks; zero if they are conjugate."""


def conjugacy(pinion: Profile, wheel: Profile, center_distance: float) -> Conjugacy | None:
    """From the wheel that the pinion's flanks would form. None if they never meet its flanks."""
    sense = -1 if wheel.internal else 1
    scale = center_distance / (wheel.teeth + sense * pinion.teeth)
    phase = 0.0 if wheel.internal else np.pi - np.pi / pinion.teeth
    motion = Rolling(scale * wheel.teeth, sense * scale * pinion.teeth, phase)
    sides = [_play(pinion, wheel, motion, side) for side in ("left", "right")]
    if not all(len(play) for play, _ in sides):
        return None
    return Conjugacy(
        min(float(np.ptp(times)) for _, times in sides) * wheel.teeth / (2 * np.pi),
        sum(float(play.min()) for play, _ in sides) * motion.work_radius,
        max(float(np.ptp(play)) for play, _ in sides) * motion.work_radius,
    )


def _play(pinion: Profile, wheel: Profile, motion: Rolling, side: str) -> tuple[Floats, Floats]:
    """The angles from the wheel's flank to the formed one, and the times of those contacts."""
    flank = np.concatenate([each.point(_SAMPLES) for each in _flanks(wheel, side)])
    flank = flank[np.argsort(polar_radius(flank))]
    radii, pitch = polar_radius(flank), 2 * np.pi / wheel.teeth
    plays, times = [], []
    for segment in _flanks(pinion, side):
        piece = segment.piece()
        envelope, parameters = RollingEnvelope(piece.curve, motion), piece.parameter(_SAMPLES)
        with np.errstate(all="ignore"):
            points, bite = envelope.margins(parameters, np.sign(piece.end - piece.start))
            arms = cross(points, envelope.normal(parameters)) / motion.work_radius
        radius = polar_radius(points)
        met = (radius > radii[0]) & (radius < radii[-1]) & (np.abs(arms) > _LEAST_ARM) & (bite > 0)
        angles = np.interp(radius[met], radii, polar_angle(flank))
        offsets = (polar_angle(turned(points[met], -angles)) + pitch / 2) % pitch - pitch / 2
        plays.append(offsets * np.sign(arms[met]))
        times.append(envelope.meeting(parameters[met])[1])
    return np.concatenate(plays), np.concatenate(times)


def _flanks(profile: Profile, side: str) -> list[Segment]:
    return [segment for segment in side_of(profile, side) if segment.role == "flank"]
