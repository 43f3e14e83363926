"""Chebyshev series over the unit square: a solution found once, and kept to full precision."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.polynomial import chebyshev

from gearcad.base.arrays import Floats

_COUNTS = (18, 28, 44, 70)
_NEGLIGIBLE = 2e-13
_ACCEPTABLE = 1e-10


class NotSmooth(ArithmeticError):
    """The function has no value somewhere, or no series settles on it."""


def nodes(count: int) -> Floats:
    """Chebyshev's points from 0 to 1, with both ends."""
    return (1 + chebyshev.chebpts2(count)) / 2


@dataclass(frozen=True, eq=False)
class Series:
    coefficients: Floats
    """(terms in u, terms in v, components)"""

    @classmethod
    def of(cls, function: Callable[[Floats, Floats], Floats]) -> Self:
        """The series of a function from (m, 1) u and (n,) v to (m, n, components) values."""
        levels = [0, 0]
        while True:
            u, v = (nodes(_COUNTS[level]) for level in levels)
            values = function(u[:, None], v)
            if not np.isfinite(values).all():
                raise NotSmooth
            by_u, by_v = (np.linalg.inv(_terms(each, len(each))) for each in (u, v))
            coefficients = by_v @ np.tensordot(by_u, values, 1)
            sizes = np.abs(coefficients) / np.maximum(np.abs(values).max(axis=(0, 1)), 1.0)
            decay = sizes.max(axis=(1, 2)), sizes.max(axis=(0, 2))
            tails = [each[-2:].max() for each in decay]
            finer = [
                min(level + int(tail > _NEGLIGIBLE), len(_COUNTS) - 1)
                for level, tail in zip(levels, tails, strict=True)
            ]
            if finer == levels:
                break
            levels = finer
        if max(tails) > _ACCEPTABLE:
            raise NotSmooth
        rows, columns = (np.flatnonzero(each > _NEGLIGIBLE / 10).max(initial=1) for each in decay)
        return cls(coefficients[: rows + 1, : columns + 1].copy())

    def __call__(self, u: Floats | float, v: Floats | float) -> Floats:
        """(..., components) values."""
        rows, columns, components = self.coefficients.shape
        flat = self.coefficients.transpose(1, 0, 2).reshape(columns, -1)
        sections = (_terms(v, columns) @ flat).reshape(*np.shape(v), rows, components)
        return (_terms(u, rows)[..., None, :] @ sections)[..., 0, :]

    def derivative(self, axis: int) -> Self:
        """By u (0) or by v (1)."""
        return type(self)(chebyshev.chebder(self.coefficients, scl=2, axis=axis).astype(float))


def _terms(x: Floats | float, count: int) -> Floats:
    """(..., count) values of the polynomials, as the real parts of a unit number's powers."""
    x = 2 * np.asarray(x, dtype=float) - 1
    if np.abs(x).max(initial=0.0) > 1:
        return chebyshev.chebvander(x, count - 1).reshape(*x.shape, count)
    powers = np.ones((*x.shape, count), dtype=complex)
    powers[..., 1:] = (x + 1j * np.sqrt((1 - x) * (1 + x)))[..., None]
    return np.ascontiguousarray(np.cumprod(powers, axis=-1).real)
