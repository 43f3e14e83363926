"""Whether one member's tip edges dig into another, however their axes lie."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from gearcad.base.arrays import Bools, Floats, Points, moved, polar_radius, turned
from gearcad.flanks.patch import Patch
from gearcad.flanks.surface import Member, Surface
from gearcad.profiles.interference import Interference, deepest

_POSITIONS = 720
_SECTIONS = 8
_STEPS_ALONG_EDGE = 64
_ALONG_OUTLINE = np.linspace(0, 1, 300)


def tip_overlap(gear: Member, mate: Member) -> Interference:
    """How deep the tip edges of `mate` go into sections of `gear`, over a turn of `mate`."""
    found = [Interference(0.0, 0.0)]
    paths, bands = list(_tip_edge_paths(gear, mate)), gear.surface.bands
    for band in bands:
        for v in _shares(_SECTIONS, len(bands))[0 if band is bands[0] else 1 :]:
            outline = _outline(band, v)
            points = np.concatenate([_crossings(edges, outline[0, 2]) for edges in paths])
            found.append(deepest(points, outline, gear.surface.teeth, gear.surface.internal))
    return max(found, key=lambda each: each.depth)


def _tip_edge_paths(gear: Member, mate: Member) -> Iterator[Points]:
    """(positions, along, 3) points of each tip edge, in the gear's frame."""
    tip = next(index for index, patch in enumerate(mate.surface.bands[0]) if patch.role == "tip")
    relative = np.linalg.inv(gear.placement) @ mate.placement
    ratio = gear.sense * mate.sense * mate.surface.teeth / gear.surface.teeth
    for u in np.array([0.0, 1.0]):
        v = _shares(_STEPS_ALONG_EDGE, len(mate.surface.bands))
        edge = np.concatenate([band[tip].points(u, v) for band in mate.surface.bands])
        turns = np.linspace(-np.pi, np.pi, _POSITIONS)
        # Most of a pair's turn is spent far from the gear.
        reach = polar_radius(moved(turned(edge[[0, len(edge) // 2, -1], None], turns), relative))
        near = _within_reach(gear.surface, reach)
        if near.any() and near.sum() < _POSITIONS / 2:
            steps = np.linspace(-1, 1, 2 * _POSITIONS // near.sum()) * np.pi / _POSITIONS
            turns = (turns[near, None] + steps).ravel()
        yield turned(moved(turned(edge, turns[:, None]), relative), -ratio * turns[:, None])


def _shares(steps: int, bands: int) -> Floats:
    """The v in each band that make about so many steps along the face."""
    return np.linspace(0, 1, math.ceil(steps / bands) + 1)


def _within_reach(surface: Surface, radius: Floats) -> Bools:
    """The columns of radii of which one is past the tip circle."""
    tips = polar_radius(_outline(surface.bands[len(surface.bands) // 2], 0.0))
    past = radius > tips.min() if surface.internal else radius < tips.max()
    return np.convolve(past.any(axis=0), np.ones(3), "same") > 0


def _outline(band: Sequence[Patch], v: float) -> Points:
    return np.concatenate([patch.points(_ALONG_OUTLINE, np.array(v)) for patch in band])


def _crossings(edges: Points, z: float) -> Points:
    """(n, 3) points at which (positions, along, 3) lines pass through the plane at z."""
    above = edges[..., 2] > z
    position, place = np.nonzero(above[:, 1:] != above[:, :-1])
    before, after = edges[position, place], edges[position, place + 1]
    share = (z - before[:, 2]) / (after[:, 2] - before[:, 2])
    return before + (after - before) * share[:, None]
