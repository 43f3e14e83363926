"""Where a pitch needs vertices, for flat triangles between them to stay within a tolerance."""

from collections.abc import Iterable, Sequence

import numpy as np

from gearcad.base.arrays import Floats, Points, dot, length
from gearcad.flanks.patch import Patch

# A triangle strays by no more than its sag along u, its sag along v and its twist together.
_SHARE_U, _SHARE_V = 0.55, 0.35
_SLACK = 1.05
_TINY = 1e-300


def pitch_grid(bands: Sequence[Sequence[Patch]], tolerance: float, most: int) -> Points | None:
    """(u, v, 3) vertices over a pitch, less the next pitch's first row; None if over `most`."""
    along_u = [np.linspace(0, 1, 13)] * len(bands[0])
    along_v = [np.linspace(0, 1, 5)] * len(bands)
    first = True
    while sum(map(len, along_u)) * sum(map(len, along_v)) <= most:
        halved = [
            [
                patch.points(_halved(u)[:, None], _halved(v))
                for patch, u in zip(band, along_u, strict=True)
            ]
            for band, v in zip(bands, along_v, strict=True)
        ]
        demands = [[_demands(grid, tolerance) for grid in band] for band in halved]
        by_u = [_most(each[0] for each in column) for column in zip(*demands, strict=True)]
        by_v = [_most(each[1] for each in band) for band in demands]
        if not first and max(each.max() for each in (*by_u, *by_v)) <= 1:
            rows = [np.concatenate([grid[:-1:2, ::2] for grid in band]) for band in halved]
            return np.concatenate([*(row[:, :-1] for row in rows), rows[-1][:, -1:]], axis=1)
        along_u = [_spaced(*each, first) for each in zip(along_u, by_u, strict=True)]
        along_v = [_spaced(*each, first) for each in zip(along_v, by_v, strict=True)]
        first = False
    return None


def _most(demands: Iterable[Floats]) -> Floats:
    return np.stack(list(demands)).max(axis=0)


def _halved(stations: Floats) -> Floats:
    return np.interp(np.arange(2 * len(stations) - 1) / 2, np.arange(len(stations)), stations)


def _demands(halved: Points, tolerance: float) -> tuple[Floats, Floats]:
    """Into how many pieces each interval along u, and each along v, should be cut."""
    sag_u = _sag(halved[:-2:2], halved[1::2], halved[2::2]).max(axis=1)
    sag_v = _sag(halved[:, :-2:2], halved[:, 1::2], halved[:, 2::2]).max(axis=0)
    grid = halved[::2, ::2]
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    normal = np.cross(c - a, d - b)
    twist = (np.abs(dot(a - b + c - d, normal)) / (4 * length(normal) + _TINY)).max(axis=0)
    allowed = _SHARE_V * tolerance
    # Cut into n pieces, the twist falls with n and the sag with its square.
    by_v = (twist + np.sqrt(twist**2 + 4 * allowed * sag_v)) / (2 * allowed)
    return np.sqrt(sag_u / (_SHARE_U * tolerance)), by_v


def _sag(start: Points, middle: Points, end: Points) -> Floats:
    chord = end - start
    return length(np.cross(middle - start, chord)) / (length(chord) + _TINY)


def _spaced(stations: Floats, demand: Floats, may_thin: bool) -> Floats:
    if not may_thin and demand.max() <= 1:
        return stations
    total = np.append(0.0, np.cumsum(np.maximum(demand, 0.02 if may_thin else 0.7)))
    count = max(int(np.ceil(total[-1] * _SLACK)), 1 if may_thin else len(stations))
    return np.interp(np.linspace(0, total[-1], count + 1), total, stations)
