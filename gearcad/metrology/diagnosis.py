"""Whether points are of this part at all, and if not, what they most likely are."""

from collections.abc import Iterator, Mapping

import numpy as np

from gearcad.base.arrays import Matrix, polar_radius
from gearcad.metrology.alignment import Cloud, rough_alignment
from gearcad.metrology.deviations import FAR, Deviations
from gearcad.metrology.formats.measured import UNITS
from gearcad.metrology.workpiece import Workpiece

_SAMPLE = 2000
_MAX_MISFIT_SHARE = 0.25
"""Of the points among the teeth. Those farther off may be a fixture's."""
_MIN_NEAR_SHARE = 0.1
_MAX_SCATTER_MODULES = 0.1
_SURE_SCATTER_MODULES = 0.03
_SIGMAS_PER_MEDIAN = 1.4826


def fits(piece: Workpiece, cloud: Cloud, motion: Matrix) -> bool:
    return _scatter(piece, cloud.sample(_SAMPLE).on(piece, motion)) < _MAX_SCATTER_MODULES


def likely_cause(
    piece: Workpiece, cloud: Cloud, method: str, unit: str, others: Mapping[str, Workpiece]
) -> str:
    """The first of the usual mistakes that, once undone, lets the points fit."""
    cloud = cloud.sample(_SAMPLE)
    for sentence, part, trial, how in _suspects(piece, cloud, method, unit, others):
        found = trial.on(part, rough_alignment(part, trial, how), rough=True)
        if _scatter(part, found) < _SURE_SCATTER_MODULES and found.on_flank.mean() > 0.2:
            return sentence
    ours = piece.chart.diameter(0.0), piece.chart.diameter(piece.chart.height)
    low, high = 2 * np.percentile(polar_radius(cloud.points), [2, 98])
    return (
        f"They are most likely of another gear: they lie between diameters {low:.3f} and "
        f"{high:.3f}, and this part has {piece.surface.teeth} teeth with flanks between "
        f"{min(ours):.3f} and {max(ours):.3f}. Check the design file, --part and --unit."
    )


def _scatter(piece: Workpiece, found: Deviations) -> float:
    """Of the flanks' deviations about their middle, in modules; infinite for a plain misfit."""
    misfits, on_teeth = found.misfit.sum(), np.sum(found.tooth >= 0)
    if not found.on_flank.any() or np.mean(found.place != FAR) < _MIN_NEAR_SHARE:
        return np.inf
    if misfits > _MAX_MISFIT_SHARE * (misfits + on_teeth):
        return np.inf
    sides = [found.deviation[found.place == side] for side in (0, 1)]
    spread = np.concatenate([np.abs(each - np.median(each)) for each in sides if each.size])
    return float(_SIGMAS_PER_MEDIAN * np.median(spread) / piece.module)


def _suspects(
    piece: Workpiece, cloud: Cloud, method: str, unit: str, others: Mapping[str, Workpiece]
) -> Iterator[tuple[str, Workpiece, Cloud, str]]:
    points, probe = cloud.points, cloud.probe
    turning = "rotation" if method == "none" else method
    if method == "none":
        yield "They are turned about the axis: use --align rotation.", piece, cloud, turning
    for name, size in UNITS.items():
        if name != unit:
            sentence = f"They are most likely in another unit, {name}: give --unit {name}."
            yield sentence, piece, Cloud(points * size / UNITS[unit], probe), turning
    for name, other in others.items():
        if not other.surface.is_rack:
            yield (
                f"They are of another gear, the {name}: give --part {name}.",
                other,
                cloud,
                turning,
            )
    if probe.any():
        sentence = "They are most likely surface points already: leave out --probe-radius."
        yield sentence, piece, Cloud(points, 0 * probe), turning
    for radius in _ball_radii(piece, cloud):
        sentence = (
            f"They are most likely the centers of a ball of radius about {radius:.2f}: give its "
            "true size with --probe-radius."
        )
        yield sentence, piece, Cloud(points, np.full(len(points), radius)), turning
    sentence = "They are most likely of another gear, with the other hand, or mirrored."
    yield sentence, piece, Cloud(points * [1, -1, 1], probe), turning
    if method != "best-fit":
        sentence = "They fit once moved, so they are in another frame: use --align best-fit."
        yield sentence, piece, cloud, "best-fit"


def _ball_radii(piece: Workpiece, cloud: Cloud) -> Iterator[float]:
    """The distance from the teeth that the points share, at the turn where they share it best."""
    pitches = np.linspace(-0.5, 0.5, 48, endpoint=False)
    bare, best = Cloud(cloud.points, 0 * cloud.probe).sample(300), (np.inf, 0.0)
    for pitch in pitches:
        distance = bare.on(piece, piece.surface.motion(pitch), rough=True).deviation
        if np.isfinite(distance).mean() > 0.9:
            low, middle, high = np.percentile(distance[np.isfinite(distance)], [15, 50, 85])
            best = min(best, (float(high - low), float(middle)))
    if best[1] > 0:
        yield best[1]
