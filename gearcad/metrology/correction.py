"""The changes of settings that would remove a topography, by damped least squares."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Floats
from gearcad.base.options import choices
from gearcad.metrology.machining import Machining, Setting
from gearcad.metrology.topography import Topography, mean_of

_LEAST_SCATTER = 5e-5
"""In mm. No measurement is trusted further, which keeps settings from cancelling each other."""
_NUDGE = 1e-3
_TURN_STEP = 1e-3
_ROUNDS = 6
_SETTLED = 1e-7
_POINTS_PER_SETTING = 2


@dataclass(frozen=True, eq=False)
class Correction:
    settings: list[Setting]
    changes: Floats
    """What to add to each."""
    before: Floats
    """(sides, rows, columns) in mm, turned to zero at the reference points."""
    after: Floats
    thickness_after: float | None
    """In radians."""


def chosen_settings(machining: Machining, adjust: str | Iterable[str]) -> list[Setting]:
    """By name, or by group: `machine`, `cutter` or `all`. `tilt` means that of both flanks."""

    def names(setting: Setting) -> set[str]:
        bare = setting.name.removeprefix("concave").removeprefix("convex").lstrip("._")
        return {"all", setting.group, setting.name, bare}

    wanted = choices("adjust", adjust, sorted(set().union(*map(names, machining.settings))))
    return [setting for setting in machining.settings if names(setting) & set(wanted)]


def correction_for(
    machining: Machining, topography: Topography, settings: Sequence[Setting]
) -> Correction | None:
    """None if there are too few points, or if the flanks are too far off to be solved for.

    The fit finds the errors of the settings that explain the measurement best; the changes undo
    them. A step of a setting costs as much as the scatter of one point.
    """
    grid, thickness = topography.grid, topography.thickness_angle
    held, told = topography.positions or np.zeros((2, 2))
    before = mean_of(grid.turned_to_zero(topography.measured))
    target = before + grid.arms * held[:, None, None]
    known = np.isfinite(target)
    if known.sum() < _POINTS_PER_SETTING * len(settings):
        return None

    # How the part stood on the table is unknown: one turn, or one for each flank's own zero.
    turns = _TURN_STEP * (np.eye(2) if thickness is None else np.ones((2, 1)))
    steps = np.array([[each.step * (each is s) for s in settings] for each in machining.settings])
    count, deviations = len(settings), machining.deviations(grid.radius, grid.z)

    def model(amounts: Floats) -> Floats:
        return deviations(steps @ amounts[:count], turns @ amounts[count:] - told)

    amounts = _fit(lambda each: model(each)[known], target[known], count, turns.shape[1])
    if amounts is None:
        return None
    left = target - model(amounts)
    thickness_left = float(grid.at_reference(left / np.abs(grid.arms)).sum())
    changes = -amounts[:count] * [each.step for each in settings]
    after = grid.turned_to_zero(left)
    return Correction(
        list(settings), changes, before, after, None if thickness is None else thickness_left
    )


def _fit(
    model: Callable[[Floats], Floats], target: Floats, damped: int, free: int
) -> Floats | None:
    """Gauss-Newton. The damping is the scatter that is left when it is as light as may be."""
    amounts = np.zeros(damped + free)
    weights = np.diag([1.0] * damped + [0.0] * free)
    for _ in range(_ROUNDS):
        here = model(amounts)
        nudged = np.stack([model(amounts + _NUDGE * each) for each in np.eye(len(amounts))], 1)
        sensitivities = (nudged - here[:, None]) / _NUDGE
        if not np.isfinite(sensitivities).all():
            return None
        linear = target - here + sensitivities @ amounts
        light = _damped(sensitivities, linear, _LEAST_SCATTER * weights)
        scatter = float(np.sqrt(np.mean((linear - sensitivities @ light) ** 2)))
        better = _damped(sensitivities, linear, max(scatter, _LEAST_SCATTER) * weights)
        amounts, change = better, np.abs(sensitivities @ (better - amounts)).max()
        if change < _SETTLED:
            break
    return amounts if np.isfinite(model(amounts)).all() else None


def _damped(sensitivities: Floats, target: Floats, damping: Floats) -> Floats:
    rows = np.vstack([sensitivities, damping])
    return np.linalg.lstsq(rows, np.concatenate([target, np.zeros(len(damping))]))[0]
