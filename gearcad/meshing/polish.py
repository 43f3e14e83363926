"""Better triangles from the front's: edge flips and smoothing, on whole arrays at a time.

The first `fixed` nodes are the boundary's. They stay where they are.
"""

import numpy as np

from gearcad.base.arrays import Bools, Floats, Ints, Points
from gearcad.meshing.elements import angles, edge_keys

_NEXT, _PREVIOUS = [1, 2, 0], [2, 0, 1]
_MAX_FLIP_ROUNDS = 30
_DAMPING = 1.5
_FAIR_ANGLE = np.radians(41)
_FOCUS = 1.5
"""Per radian, how fast a triangle gains weight as it worsens, while it is fair."""
_POOR_ANGLE = 35.0
_REPAIRS = 3


def polished(points: Points, triangles: Ints, fixed: int) -> tuple[Points, Ints]:
    """The mesh after flips and smoothing, with more nodes where those leave a triangle poor."""
    trials = [(points, triangles), _relaxed(points, triangles, fixed)]
    for _ in range(_REPAIRS):
        if not (divided := _divided(*trials[-1])):
            break
        trials.append(_relaxed(*divided, fixed))
    return min(trials, key=lambda mesh: np.exp(-angles(mesh[0][mesh[1]]) / 2).sum())


def _relaxed(points: Points, triangles: Ints, fixed: int) -> tuple[Points, Ints]:
    loose = slice(fixed, None)
    triangles = _flipped(points, triangles)
    points = smoothed(points, triangles, loose, sweeps=3, sharpness=5)
    triangles = _flipped(points, triangles, _best_valences(points, triangles))
    points = smoothed(points, triangles, loose, sweeps=8, sharpness=7)
    triangles = _flipped(points, triangles)
    return smoothed(points, triangles, loose), triangles


def _divided(points: Points, triangles: Ints) -> tuple[Points, Ints] | None:
    """The mesh with a node amid the longest edge of each poor triangle; None if there is none."""
    left, right, quads = _inner_edges(triangles, len(points))
    corner = angles(points[triangles])
    longest = corner == corner.max(axis=1, keepdims=True)
    need = ((_POOR_ANGLE - corner.min(axis=1, keepdims=True)) * longest).ravel()
    need = np.maximum(need[left], need[right])
    chosen = np.flatnonzero(need > 0)
    chosen = chosen[_independent(quads[chosen], need[chosen], len(points))]
    if not chosen.size:
        return None
    quads, middles = quads[chosen], len(points) + np.arange(len(chosen))
    fans = [np.column_stack([quads[:, side - 1], quads[:, side], middles]) for side in range(4)]
    kept = np.delete(triangles, np.concatenate([left[chosen], right[chosen]]) // 3, axis=0)
    return np.concatenate([points, points[quads[:, 1::2]].mean(axis=1)]), np.vstack([kept, *fans])


def _best_valences(points: Points, triangles: Ints) -> Floats:
    """The number of triangles about each node at which all could be equilateral."""
    return np.bincount(triangles.ravel(), angles(points[triangles]).ravel()) / 60


def _flipped(points: Points, triangles: Ints, valences: Floats | None = None) -> Ints:
    """Flip the edges that raise the smallest angle, or else those that even out the valences."""
    triangles = triangles.copy()
    for _ in range(_MAX_FLIP_ROUNDS):
        left, right, quads = _inner_edges(triangles, len(points))
        if valences is None:
            corner = angles(points[triangles]).ravel()
            gain = corner[left] + corner[right] - 180
        else:
            excess = np.bincount(triangles.ravel()) - valences
            gain = excess[quads] @ [-1, 1, -1, 1] - 2
        chosen = np.flatnonzero(gain > 1e-6)
        if valences is not None:
            halves = quads[chosen][:, [[0, 1, 2], [2, 3, 0]]]
            chosen = chosen[angles(points[halves]).min(axis=(1, 2)) > 15]
        chosen = chosen[_independent(quads[chosen], gain[chosen], len(points))]
        if not chosen.size:
            break
        triangles[left[chosen] // 3] = quads[chosen][:, [0, 1, 2]]
        triangles[right[chosen] // 3] = quads[chosen][:, [2, 3, 0]]
    return triangles


def _inner_edges(triangles: Ints, nodes: int) -> tuple[Ints, Ints, Ints]:
    """The two corners that face each inner edge, as indices into the flattened triangles, and the
    (n, 4) nodes around it, from the first of those corners.
    """
    starts, ends = triangles[:, _NEXT].ravel(), triangles[:, _PREVIOUS].ravel()
    keys = edge_keys(np.column_stack([starts, ends]), nodes)
    order = np.argsort(keys)
    twins = np.flatnonzero(np.diff(keys[order]) == 0)
    left, right, apexes = order[twins], order[twins + 1], triangles.ravel()
    return left, right, np.column_stack([apexes[left], starts[left], apexes[right], ends[left]])


def _independent(groups: Ints, gain: Floats, nodes: int) -> Bools:
    """Those of (n, k) groups of nodes that gain more than any other with a node in common."""
    rank = np.argsort(np.argsort(gain))
    best = np.full(nodes, -1)
    np.maximum.at(best, groups, rank[:, None])
    return np.all(best[groups] == rank[:, None], axis=1)


def smoothed(
    points: Points, triangles: Ints, loose: Ints | slice, sweeps: int = 20, sharpness: float = 22
) -> Points:
    """Move the `loose` nodes so as to widen small angles, by damped Gauss-Newton steps.

    Within a triangle an angle weighs exp(-sharpness × angle), in radians. The steps are about
    1 / sharpness of an edge long.
    """
    z = points[:, 0] + 1j * points[:, 1]
    nodes = triangles.T.ravel()
    for _ in range(sweeps):
        corners = z[triangles.T]
        sides = corners[_NEXT] - corners
        angle = np.angle(-sides[_PREVIOUS] / sides)
        smallest = angle.min(axis=0)
        lack = _FAIR_ANGLE - smallest
        weight = np.exp(_FOCUS * lack) + np.exp(sharpness * lack)
        weight = weight * np.exp(sharpness * (smallest - angle))
        # A side turns at these rates, per move of its end.
        ahead = 1j / sides.conj()
        behind = ahead[_PREVIOUS]
        pull = (weight - weight[_NEXT]) * ahead + (weight - weight[_PREVIOUS]) * behind
        stiffness = (weight + weight[_NEXT]) * (ahead.real**2 + ahead.imag**2)
        stiffness = np.bincount(nodes, (stiffness + stiffness[_PREVIOUS]).ravel())
        moves = np.bincount(nodes, pull.real.ravel()) + 1j * np.bincount(nodes, pull.imag.ravel())
        z[loose] += (moves / stiffness)[loose] * (_DAMPING / sharpness)
    return np.column_stack([z.real, z.imag])
