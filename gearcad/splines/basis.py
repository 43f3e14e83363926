"""Clamped B-spline bases over [0, 1], and interpolation with them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.interpolate import BSpline

from gearcad.base.arrays import Floats

DEGREE = 5
SAMPLES_PER_SITE = 3


@dataclass(frozen=True, eq=False)
class Basis:
    """Its inner knots are simple, so a spline of degree 5 is C4."""

    breaks: Floats
    degree: int = DEGREE

    @cached_property
    def knots(self) -> Floats:
        return np.concatenate([np.zeros(self.degree), self.breaks, np.ones(self.degree)])

    @cached_property
    def sites(self) -> Floats:
        """The Greville abscissas: where the spline is made to pass through the exact points."""
        sums = np.convolve(self.knots[1:-1], np.ones(self.degree), mode="valid")
        return sums / self.degree

    @cached_property
    def samples(self) -> Floats:
        """The sites, and the parameters between them at which the fit is checked."""
        return self.between_sites(SAMPLES_PER_SITE)

    @cached_property
    def at_samples(self) -> Floats:
        """(samples, poles): from poles to points."""
        return BSpline.construct_fast(self.knots, np.eye(len(self.sites)), self.degree)(
            self.samples
        )

    @cached_property
    def to_poles(self) -> Floats:
        """(poles, sites): from points at the sites to poles."""
        return np.asarray(np.linalg.inv(self.at_samples[::SAMPLES_PER_SITE]))

    def between_sites(self, steps: int) -> Floats:
        count = len(self.sites)
        return np.interp(np.arange(steps * (count - 1) + 1) / steps, np.arange(count), self.sites)

    def refined(self, excess: Floats) -> Self:
        """A basis with more spans, which should each just meet the tolerance.

        `excess` is the error at each sample over the error allowed.
        """
        spans = len(self.breaks) - 1
        span_of = np.minimum(np.searchsorted(self.breaks, self.samples, "right") - 1, spans - 1)
        worst = np.zeros(spans)
        np.maximum.at(worst, span_of, excess)
        demand = np.cumsum(np.clip(worst ** (1 / (self.degree + 1)), 0.6, 8.0))
        count = max(spans + 1, int(np.ceil(demand[-1])))
        shares = np.linspace(0, demand[-1], count + 1)
        return type(self)(np.interp(shares, np.append(0.0, demand), self.breaks), self.degree)


def single_span(degree: int = DEGREE) -> Basis:
    return Basis(np.array([0.0, 1.0]), degree)
