"""The trade-off between several criteria, by SciPy's differential evolution.

A candidate is a point of the unit cube, and its results are positive numbers, the lower the better.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from gearcad.base.arrays import Bools, Floats

_POPULATION = 20
_OVERREACH = 0.25
"""The search runs this far below 0, where it counts as 0: many optima leave a modification out."""
_LEAST_GAIN = 0.05
"""A criterion that cannot gain this share is scored as if it could, or its noise would rule."""
_WORTH_TRADING = 0.04
"""Of a criterion's possible gain. The front shows no design that wins by less."""
_TIE_BREAK = 0.05
_SAFELY_BETTER, _LOSS_PENALTY = 0.99, 30
"""A gain in one criterion should not be bought with a loss in another, against the start."""
_THRIFT = 0.002
"""What a full modification costs in the score, so that one that does nothing is left out."""


class Search:
    """Searches that share all they have tried. `start` holds the results of the design as given."""

    def __init__(
        self,
        evaluate: Callable[[Floats], Floats],
        effort: Callable[[Floats], float],
        start: Floats,
        seeds: Floats,
        rng: np.random.Generator,
    ) -> None:
        self._evaluate, self._effort, self._start, self._rng = evaluate, effort, start, rng
        self._tried: dict[bytes, tuple[Floats, Floats]] = {}
        fresh = rng.uniform(-_OVERREACH, 1, (_POPULATION, seeds.shape[1]))
        for candidate in (*seeds, *fresh):
            self._results(candidate)

    @property
    def candidates(self) -> Floats:
        return np.array([candidate for candidate, _ in self._tried.values()])

    @property
    def results(self) -> Floats:
        return np.array([results for _, results in self._tried.values()])

    def explore(self, budget: int) -> None:
        """Each criterion alone, each two, and then all, which gets as much as three others."""
        count = len(self._start)
        groups = [
            group for size in range(1, count + 1) for group in combinations(range(count), size)
        ]
        shares = np.array([1] * (len(groups) - 1) + [3])
        for group, share in zip(groups, shares / shares.sum(), strict=True):
            self._minimize(np.isin(np.arange(count), group), int(budget * share))

    def best(self) -> Floats:
        """The candidate that is best for all criteria together."""
        results = self.results
        return self.candidates[score(results, self._start, results.min(axis=0)).argmin()]

    def front(self, size: int) -> Floats:
        """The best candidate, and others that nothing beats, as far apart as can be."""
        results = self.results
        ideal = results.min(axis=0)
        order = np.argsort(score(results, self._start, ideal), kind="stable")
        missed = _shortfalls(results[order], self._start, ideal)
        kept = np.union1d(0, np.flatnonzero(unbeaten(np.floor(missed / _WORTH_TRADING))))
        return self.candidates[order[kept[_far_apart(missed[kept], size)]]]

    def _minimize(self, chosen: Bools, budget: int) -> None:
        from scipy.optimize import differential_evolution

        ideal = self.results.min(axis=0)

        def cost(candidate: Floats) -> float:
            own = score(self._results(candidate), self._start, ideal, chosen)
            return float(own) + _THRIFT * self._effort(np.clip(candidate, 0, 1))

        known = self.candidates
        best = known[np.argsort(score(self.results, self._start, ideal, chosen))[:3]]
        others = known[self._rng.choice(len(known), _POPULATION - len(best))]
        others += self._rng.normal(0, 0.1, others.shape)
        differential_evolution(
            cost,
            [(-_OVERREACH, 1)] * known.shape[1],
            init=np.concatenate([best, others]),
            maxiter=max(budget // _POPULATION - 1, 0),
            mutation=(0.4, 0.9),
            recombination=0.9,
            tol=0,
            polish=False,
            rng=self._rng,
        )

    def _results(self, candidate: Floats) -> Floats:
        candidate = np.clip(candidate, 0, 1)
        if (key := candidate.tobytes()) not in self._tried:
            self._tried[key] = candidate, self._evaluate(candidate)
        return self._tried[key][1]


def score(results: Floats, start: Floats, ideal: Floats, chosen: Bools | bool = True) -> Floats:
    """The greatest share of a chosen criterion's possible gain that is missed: lower is better."""
    missed = _shortfalls(results, start, ideal)
    weighted = missed * np.where(chosen, 1, _TIE_BREAK)
    total = np.where(chosen, missed, -np.inf).max(axis=-1) + _TIE_BREAK * weighted.sum(axis=-1)
    loss = np.maximum(results / start - _SAFELY_BETTER, 0) * chosen
    return total + _LOSS_PENALTY * loss.sum(axis=-1)


def unbeaten(results: Floats) -> Bools:
    """Which of (n, criteria) results no other matches in all criteria and beats in one."""
    kept: list[int] = []
    for index in np.lexsort(results.T):
        if not (results[kept] <= results[index]).all(axis=1).any():
            kept.append(index)
    return np.isin(np.arange(len(results)), kept)


def _shortfalls(results: Floats, start: Floats, ideal: Floats) -> Floats:
    return (results - ideal) / np.maximum(start - ideal, _LEAST_GAIN * start)


def _far_apart(points: Floats, count: int) -> list[int]:
    """The first point, the best in each coordinate, and then always the farthest from those."""
    chosen = list(dict.fromkeys([0, *points.argmin(axis=0).tolist()]))[:count]
    while len(chosen) < min(count, len(points)):
        distances = np.linalg.norm(points[:, None] - points[chosen], axis=-1).min(axis=1)
        chosen.append(int(distances.argmax()))
    return chosen
