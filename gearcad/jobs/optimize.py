"""The modifications that serve a pair best over a range of errors and torques."""

import csv
import tomllib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any, cast

import numpy as np

from gearcad.base.arrays import Floats
from gearcad.base.errors import DesignError, shown
from gearcad.base.files import staged
from gearcad.base.options import choices, counted
from gearcad.contact import cycle
from gearcad.contact.engagement import Engagement, engage
from gearcad.contact.front import Search, score, unbeaten
from gearcad.contact.knobs import MODIFICATIONS, Knobs
from gearcad.contact.loaded import Elasticity
from gearcad.contact.relief import CRITERIA, ReliefModel
from gearcad.flanks.displacement import Displacement
from gearcad.flanks.modification import FlankModification
from gearcad.gears.cylindrical import CylindricalGear
from gearcad.gears.design import Design
from gearcad.gears.loading import from_keys
from gearcad.jobs import meshed
from gearcad.jobs.duty import Duty, duty_of

CRITERION_NAMES = ("pressure", "transmission-error", "face-load")
BUDGET = 5000

_FIRST_ROUND = 0.35
"""The share of the budget that finds the design about which the second round is linearized."""
_FRONT = 12
_TRIFLE = 0.01
_TRIALS_PER_CHECK = 150
"""About what one exact simulation costs, for the progress bar."""

Settings = dict[str, float | None]


@dataclass(frozen=True)
class _Trial:
    """A design that builds, and its (torques, errors, criteria) results on its exact surfaces."""

    settings: Settings
    design: Design
    results: Floats

    @property
    def worst(self) -> Floats:
        return self.results.max(axis=(0, 1))


@dataclass(frozen=True)
class _Problem:
    design: Design
    side: str
    duty: Duty
    elasticity: Elasticity

    def engagements(self, design: Design, duty: Duty) -> list[Engagement]:
        first, *others = (meshed.seated(design, each) for each in duty.errors)
        engagement = engage(*first, self.side)
        return [engagement, *(replace(engagement, wheel=wheel) for _, wheel in others)]

    def own(self, design: Design) -> FlankModification:
        return _driver(design).modification.flank(self.side)

    def model(self, design: Design) -> ReliefModel:
        """Coarser than a simulation, since it is asked thousands of times."""
        each, torques = self.engagements(design, self.duty), 1000 * np.array(self.duty.torques)
        grid = cycle.usual_positions(each[0]) * 3 // 4, cycle.usual_slices(each[0]) // 2 | 1
        extent = _driver(design).modification.extent
        return ReliefModel(each, extent, self.own(design), torques, self.elasticity, grid)

    def results(self, design: Design, duty: Duty) -> Floats:
        engagements, torques = self.engagements(design, duty), 1000 * np.array(duty.torques)
        return np.stack([cycle.criteria(each, torques, self.elasticity) for each in engagements], 1)

    def modified(self, settings: Settings) -> Design | None:
        """The design with these keys on both flanks, and slopes on one. None if it is refused."""
        driver = _driver(self.design)
        overridden = driver.stated.get(self.side, {})
        both: dict[str, Any] = {}
        one: dict[str, Any] = {}
        for key, value in settings.items():
            table = one if key.endswith("slope") or key in overridden else both
            if value or getattr(self.own(self.design), key):
                table[key] = value
        try:
            part = self.design.members[0].part
            return self.design.replace(**{part: {**both, **({self.side: one} if one else {})}})
        except DesignError:
            return None


def optimize(
    design: Design,
    torque: float,
    out: Path | str = "out",
    *,
    criteria: str | Iterable[str] = CRITERION_NAMES,
    vary: str | Iterable[str] | None = None,
    min_torque: float | None = None,
    error_range: Sequence[float] | None = None,
    tilt_spread: float = 0.0,
    flank: str | None = None,
    stiffness: float | None = None,
    youngs_modulus: float = meshed.STEEL_MODULUS,
    poisson_ratio: float = meshed.STEEL_POISSON,
    budget: int = BUDGET,
    seed: int = 0,
    pictures: bool = True,
    progress: Callable[[int, int], None] | None = None,
) -> dict[str, Any]:
    """Choose the pinion's modifications so that the worst case of each criterion is least.

    The cases are the torques from `min_torque` (half, by default) to `torque`, in N·m, and the
    design's errors times each end of `error_range`, give or take `tilt_spread` degrees.
    """
    pinion, wheel = meshed.seated(design)
    _driver(design)
    names = _chosen("criteria", criteria, CRITERION_NAMES)
    varied = _chosen("vary", _usually_varied(design) if vary is None else vary, MODIFICATIONS)
    budget = counted("budget", budget, 100, 1_000_000)
    rng = np.random.default_rng(counted("seed", seed, 0, 2**63))
    duty = duty_of(design, torque, min_torque, error_range, tilt_spread)
    elasticity = meshed.elasticity_of(stiffness, youngs_modulus, poisson_ratio)
    problem = _Problem(design, meshed.sides(pinion, flank)[0], duty, elasticity)
    columns = [CRITERION_NAMES.index(name) for name in names]

    with staged(out) as staging, meshed.in_mesh(design, "error_range", "tilt_spread"):
        meshed.check_deflection("torque", torque, engage(pinion, wheel, problem.side), elasticity)
        before, front = _search(problem, varied, columns, budget, rng, progress)
        result = _result(problem, names, before, front)
        written = staging.path(f"{design.stem}.optimized.toml")
        written.write_text(_design_file(front[0].design, names, duty), encoding="utf-8")
        _write_front(result["front"], staging.path(f"{design.stem}.front.csv"))
        if pictures:
            from gearcad.reports.drawing import save, style
            from gearcad.reports.front import front_figure

            with style():
                save(front_figure(design.stem, result), staging.path(f"{design.stem}.front.png"))
    return {**result, "files": [str(file) for file in staging.files]}


def _search(
    problem: _Problem,
    varied: Sequence[str],
    columns: Sequence[int],
    budget: int,
    rng: np.random.Generator,
    progress: Callable[[int, int], None] | None,
) -> tuple[_Trial, list[_Trial]]:
    """The design as given, and the front with its best design first."""
    design, duty, own = problem.design, problem.duty, problem.own(problem.design)
    size = int(np.clip(budget // 400, 2, _FRONT)) if len(columns) > 1 else 1
    total, done = budget + size * _TRIALS_PER_CHECK, count(1)

    def advance(steps: int) -> None:
        for _ in range(steps if progress else 0):
            cast(Callable[[int, int], None], progress)(min(next(done), total), total)

    model = problem.model(design)
    extent = _driver(design).modification.extent
    knobs = Knobs.of(varied, extent, own, model.deflection, model.mismatch)
    # An error counts on top of the teeth's deflection, or a trifle of it would outweigh the rest.
    base = np.array([0, 1000 * model.deflection, 0])

    def judged(results: Floats) -> Floats:
        return (results.max(axis=(0, 1)) + base)[columns]

    start = judged(model.results(own))

    def evaluate(candidate: Floats) -> Floats:
        advance(1)
        modification = replace(own, **cast(dict[str, Any], knobs.settings(candidate)))
        return judged(model.results(modification))

    search = Search(evaluate, knobs.effort, start, knobs.seeds(own), rng)
    search.explore(int(budget * _FIRST_ROUND))
    if nearer := problem.modified(knobs.settings(search.best())):
        model = problem.model(nearer)
    search = Search(evaluate, knobs.effort, start, search.front(_FRONT), rng)
    search.explore(int(budget * (1 - _FIRST_ROUND)))

    as_given = {key: getattr(own, key) for key in knobs.keys}
    trials = [_Trial(as_given, design, problem.results(design, duty))]
    for settings in map(knobs.settings, search.front(size)):
        if modified := problem.modified(settings):
            trials.append(_Trial(settings, modified, problem.results(modified, duty)))
        advance(_TRIALS_PER_CHECK)
    advance(total)
    worst = np.array([judged(trial.results) for trial in trials])
    order = np.argsort(score(worst, worst[0], worst.min(axis=0)), kind="stable")
    return trials[0], [trials[index] for index in order if unbeaten(worst)[index]]


def _result(
    problem: _Problem, names: Sequence[str], before: _Trial, front: Sequence[_Trial]
) -> dict[str, Any]:
    after, duty, between = front[0], problem.duty, problem.duty.between
    untuned = [problem.results(each.design, between).max(axis=(0, 1)) for each in (before, after)]
    cases = [
        {
            "torque": torque,
            **_errors(errors),
            "before": _figures(before.results[row, column]),
            "after": _figures(after.results[row, column]),
        }
        for row, torque in enumerate(duty.torques)
        for column, errors in enumerate(duty.errors)
    ]
    return {
        "part": problem.design.members[0].part,
        "flank": problem.side,
        "criteria": list(names),
        "modifications": {key: value for key, value in after.settings.items() if value},
        "before": _figures(before.worst),
        "after": _figures(after.worst),
        "untuned": {"before": _figures(untuned[0]), "after": _figures(untuned[1])},
        "cases": cases,
        "front": [{**_figures(trial.worst), **trial.settings} for trial in front],
        "warnings": [*after.design.warnings, *_warnings(problem, before, after)],
    }


def _warnings(problem: _Problem, before: _Trial, after: _Trial) -> list[str]:
    sentences = []
    if not any(problem.duty.errors) and hasattr(problem.design, "errors"):
        sentences.append(
            "The axes were taken to be perfect, so nothing guards against misalignment. State "
            "[errors.mounting] in the design, or give a tilt_spread."
        )
    if after is before:
        sentences.append(
            "No modification that was tried gains in one criterion without a greater loss in "
            "another, so the design is unchanged. Choose from the front, or name fewer criteria."
        )
    for name, old, new in zip(CRITERION_NAMES, before.worst, after.worst, strict=True):
        if new > 1.02 * old + _TRIFLE:
            sentences.append(
                f"The criterion {name} is worse than before: {new:.4g} against {old:.4g}. The "
                "front shows what it would cost to keep it, if it is among the criteria."
            )
    return sentences


def _driver(design: Design) -> CylindricalGear:
    gear = design.parts[design.members[0].part]
    if not isinstance(gear, CylindricalGear):
        raise DesignError(
            f"kind = {shown(design.kind)} has no flank modifications to choose. Optimize a "
            "cylindrical pair or a coupling."
        )
    return gear


def _usually_varied(design: Design) -> list[str]:
    """A coupling's teeth tilt both ways in every turn, so a slope would load it on one side."""
    spared = "slope" if hasattr(design, "misalignment") else "profile_slope"
    return [name for name in MODIFICATIONS if not name.endswith(spared)]


def _chosen(key: str, given: str | Iterable[str], known: Sequence[str]) -> list[str]:
    """In the order of the known words, so that the order given does not change the search."""
    return sorted(choices(key, given, known), key=known.index)


def _figures(results: Floats) -> dict[str, float]:
    rounded = zip(CRITERIA, results.tolist(), (1, 3, 3), strict=True)
    return {name: round(value, digits) for name, value, digits in rounded}


def _errors(displacement: Displacement) -> dict[str, list[float]]:
    return {"offset": list(displacement.offset), "tilt": list(displacement.tilt)}


def _design_file(design: Design, names: Sequence[str], duty: Duty) -> str:
    """The design's text, which is known to load."""
    import tomli_w
    from pydantic_core import to_jsonable_python

    keys = to_jsonable_python(design.stated, exclude_none=True, fallback=lambda each: each.tolist())
    torques = " to ".join(f"{torque:g}" for torque in duty.torques)
    text = f"# Optimized for {', '.join(names)} at {torques} N m.\n\n"
    text += tomli_w.dumps({"kind": design.kind, **keys})
    from_keys(tomllib.loads(text))
    return text


def _write_front(front: Sequence[dict[str, Any]], path: Path) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(front[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(front)
