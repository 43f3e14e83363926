"""Roots of functions of one variable."""

from collections.abc import Callable

import numpy as np

from gearcad.base.arrays import Floats


def root(function: Callable[[float], float | Floats], low: float, high: float) -> float:
    """Where a function that changes sign between `low` and `high` is zero, to full precision."""
    from scipy.optimize import brentq

    return float(brentq(lambda x: float(function(x)), low, high, xtol=1e-15, maxiter=200))


def roots(function: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """The same for arrays of brackets, by bisection. Without a change of sign, it gives `high`."""
    sign = np.sign(function(low))
    for _ in range(52):
        middle = (low + high) / 2
        same = np.sign(function(middle)) == sign
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    return (low + high) / 2
