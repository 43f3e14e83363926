"""The rigid motion that takes measured points into the part's frame."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import (
    Floats,
    Ints,
    Matrix,
    Points,
    length,
    moved,
    polar_radius,
    rotation,
    translation,
    turned,
    vectors,
)
from gearcad.base.errors import DesignError, suggestion
from gearcad.metrology.deviations import EDGE, FAR, Deviations, locate
from gearcad.metrology.workpiece import Workpiece

METHODS = ("none", "rotation", "best-fit")

_ROUGH_POINTS, _FINE_POINTS = 500, 20_000
_CUT_POINTS = 4000
_TURNS = 24
_ROUGH_STEPS, _FINE_STEPS = 12, 12
_SETTLED = 1e-7
_TURN_TIE_MODULES = 0.05
"""Points on one circle fit half a pitch on as well, but for the tooth thickness."""
_POSE_TIE_MODULES = 0.003
_ABOUT_Z, _ALL_SIX = [2], [0, 1, 2, 3, 4, 5]


@dataclass(frozen=True, eq=False)
class Cloud:
    """(n, 3) measured points, and the (n,) radii of the balls whose centers they are."""

    points: Points
    probe: Floats

    def sample(self, count: int) -> "Cloud":
        """At most so many, the same on every run."""
        if len(self.points) <= count:
            return self
        chosen: Ints = np.random.default_rng(0).choice(len(self.points), count, replace=False)
        return Cloud(self.points[chosen], self.probe[chosen])

    def on(self, piece: Workpiece, motion: Matrix, rough: bool = False) -> Deviations:
        return locate(piece, moved(self.points, motion), self.probe, rough)


def check_method(method: str) -> None:
    if method not in METHODS:
        raise DesignError(f"align = {method!r} is not known. {suggestion(method, METHODS)}")


def rough_alignment(piece: Workpiece, cloud: Cloud, method: str) -> Matrix:
    """Near enough to tell each point's flank. Of poses that fit alike, the nearest is taken."""
    few = cloud.sample(_ROUGH_POINTS)
    if method == "none":
        return np.eye(4)
    if method == "rotation":
        return _best_turn(piece, few, np.eye(4))
    poses = [_settle(piece, few, np.eye(4))]
    for start in (np.eye(4), *_upright_poses(piece, cloud.sample(_FINE_POINTS).points)):
        pose = _settle(piece, few, _best_turn(piece, few, start))
        poses.append(_settle(piece, few, _best_turn(piece, few, pose)))
    costs = np.array([_misfit(piece, few.on(piece, pose)).mean() for pose in poses])
    return poses[np.argmax(costs <= 1.2 * costs.min() + _POSE_TIE_MODULES * piece.module)]


def fine_alignment(piece: Workpiece, cloud: Cloud, method: str, motion: Matrix) -> Matrix:
    """The least squares of the flanks' deviations."""
    if method == "none":
        return motion
    some = cloud.sample(_FINE_POINTS)
    if method == "rotation":
        return _onto_cuts(piece, some, _refine(piece, some, motion, _ABOUT_Z)[0])
    motion = _onto_face(piece, some, *_refine(piece, some, motion, _ALL_SIX))
    pitches = round(turn_of(motion) / piece.surface.pitch_angle) if motion[2, 2] > 0 else 0
    return _onto_cuts(piece, some, piece.surface.motion(-pitches) @ motion)


def turn_of(motion: Matrix) -> float:
    """The part of a motion that is a turn about Z, in radians."""
    return math.atan2(motion[1, 0] - motion[0, 1], motion[0, 0] + motion[1, 1])


def _refine(
    piece: Workpiece, some: Cloud, motion: Matrix, freedoms: list[int]
) -> tuple[Matrix, Deviations]:
    for _ in range(_FINE_STEPS):
        found = some.on(piece, motion)
        step, travel = _step(piece, found[found.on_flank], freedoms)
        motion = step @ motion
        if travel < _SETTLED:
            break
    return motion, found


def _onto_face(piece: Workpiece, some: Cloud, motion: Matrix, found: Deviations) -> Matrix:
    """Flanks that slide in themselves leave z open: center points that hang over an end."""
    hanging = found.place == EDGE
    if not hanging.any():
        return motion
    z = found.contact[hanging | found.on_flank, 2]
    rise = _middle_z(piece) - (z.min() + z.max()) / 2
    start = _best_turn(piece, some.sample(_ROUGH_POINTS), translation(z=rise) @ motion)
    centered, there = _refine(piece, some, start, _ALL_SIX)
    return centered if _misfit(piece, there).mean() < _misfit(piece, found).mean() else motion


def _onto_cuts(piece: Workpiece, some: Cloud, motion: Matrix) -> Matrix:
    """A scanned keyway or hole tells which tooth is the first."""
    if not piece.surface.cuts:
        return motion
    few = some.sample(_CUT_POINTS)
    off_teeth = few.on(piece, motion, rough=True).tooth < 0
    turns = [piece.surface.motion(pitches) @ motion for pitches in range(piece.surface.teeth)]
    gaps = (piece.body.distance(moved(few.points[off_teeth], turn))[0] for turn in turns)
    strays = np.array(
        [np.sum(np.abs(gap - few.probe[off_teeth]) > piece.stray_limit) for gap in gaps]
    )
    return turns[strays.argmin()] if strays[0] > 2 * strays.min() + 5 else motion


def _middle_z(piece: Workpiece) -> float:
    heights = piece.surface.zone.grid(2, 2)[1]
    return float(heights.min() + heights.max()) / 2


def _misfit(piece: Workpiece, found: Deviations) -> Floats:
    return np.where(np.isin(found.place, (EDGE, FAR)), piece.stray_limit, np.abs(found.deviation))


def _best_turn(piece: Workpiece, few: Cloud, motion: Matrix) -> Matrix:
    """The motion, followed by the turn of at most half a pitch that fits best."""
    angles = (np.arange(_TURNS) / _TURNS - 0.5) * piece.surface.pitch_angle
    points = turned(moved(few.points, motion), angles[:, None]).reshape(-1, 3)
    found = locate(piece, points, np.tile(few.probe, _TURNS), rough=True)
    misfit = _misfit(piece, found).reshape(_TURNS, -1)
    # Points off the flanks, such as a scan's end faces, say nothing about the turn.
    telling = found.on_flank.reshape(_TURNS, -1).any(axis=0)
    if not telling.any():
        return motion
    elsewhere = ~found.on_flank.reshape(_TURNS, -1)
    costs = (misfit + elsewhere * piece.stray_limit / 4)[:, telling].mean(axis=1)
    dips = (costs <= np.roll(costs, 1)) & (costs <= np.roll(costs, -1))
    good = angles[dips & (costs <= costs.min() + _TURN_TIE_MODULES * piece.module)]
    return rotation(good[np.abs(good).argmin()]) @ motion


def _settle(piece: Workpiece, few: Cloud, motion: Matrix) -> Matrix:
    """Draw the points to whatever surface is nearest, over and over."""
    for _ in range(_ROUGH_STEPS):
        found = few.on(piece, motion, rough=True)
        misses = np.abs(found.deviation)
        near = np.isfinite(misses)
        if near.any():
            near &= misses <= 5 * np.median(misses[near]) + piece.finder.spacing
        step, travel = _step(piece, found[near], _ALL_SIX, weakest=0.01)
        motion = step @ motion
        if travel < 0.01 * piece.finder.spacing:
            break
    return motion


def _step(
    piece: Workpiece, found: Deviations, freedoms: list[int], weakest: float = 1e-6
) -> tuple[Matrix, float]:
    """One Gauss-Newton step, and about how far it moves the points.

    A motion that the points hardly feel, such as that of a spur gear along its axis, is left out:
    it is made only if a module of it would change the deviations by more than the fit leaves.
    """
    from scipy.spatial.transform import Rotation

    count = len(found.deviation)
    if not count:
        return np.eye(4), 0.0
    center = np.array([0.0, 0.0, found.contact[:, 2].mean()])
    arm = max(float(length(found.contact - center).max()), piece.module)
    effects = np.hstack([np.cross(found.contact - center, found.normal) / arm, found.normal])
    left, strengths, right = np.linalg.svd(effects[:, freedoms], full_matrices=False)
    shares = left.T @ found.deviation
    remainder = np.linalg.norm(found.deviation - left @ shares)
    felt = strengths > max(
        weakest * math.sqrt(count), min(remainder / piece.module, 0.02 * count**0.5)
    )
    amounts = np.zeros(6)
    amounts[freedoms] = -right[felt].T @ (shares[felt] / strengths[felt])
    turn = np.eye(4)
    turn[:3, :3] = Rotation.from_rotvec(amounts[:3] / arm).as_matrix()
    step = translation(*(center + amounts[3:])) @ turn @ translation(*-center)
    return step, float(np.linalg.norm(amounts))


def _upright_poses(piece: Workpiece, points: Points) -> Iterator[Matrix]:
    """Poses that make the part's axis of each principal axis of the points, either way up."""
    from scipy.spatial.transform import Rotation

    if len(points) < 6:
        return
    radii = piece.surface.zone.grid(2, 2)[0]
    axes = np.linalg.eigh(np.cov(points.T))[1].T
    axes = np.concatenate([axes, -axes])
    for axis in axes[np.argsort(-axes[:, 2])]:
        pose = np.eye(4)
        pose[:3, :3] = Rotation.align_vectors([0.0, 0.0, 1.0], axis)[0].as_matrix()
        upright = moved(points, pose)
        center = _circle_center(upright)
        # A scan's hub and web would pull the center away from that of the teeth.
        toothed = np.abs(polar_radius(upright[:, :2] - center) - radii.mean()) < np.ptp(radii)
        upright = upright[toothed] if toothed.sum() > 5 else upright
        rise = _middle_z(piece) - np.percentile(upright[:, 2], [1, 99]).mean()
        x, y = _circle_center(upright)
        yield translation(-x, -y, rise) @ pose


def _circle_center(points: Points) -> Points:
    x, y = points[:, 0], points[:, 1]
    return np.linalg.lstsq(vectors(2 * x, 2 * y, 1.0), x**2 + y**2)[0][:2].astype(np.float64)
