"""Quadratic triangles that fill any plane region, with or without holes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from gearcad.base.arrays import Ints, Points, length
from gearcad.base.errors import DesignError
from gearcad.meshing.boundary import CHORD_TOLERANCE, Contour, Side, material_side, split
from gearcad.meshing.elements import TRIANGLE_EDGES, Mesh, angles, check_count, edge_keys
from gearcad.meshing.front import advance
from gearcad.meshing.polish import polished
from gearcad.meshing.steps import StepFunction

_SAMPLES = np.linspace(0, 1, 33)
_CLOSED = 1e-7
"""The gap between sides that is taken for none, as a fraction of the contour's size."""
_CHORD_TOLERANCES = (1e-7, 0.02)
_QUADRANTS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 4
_MAX_CELLS = 5000
_EQUILATERAL_AREA = 3**0.5 / 4


def mesh_region(
    outline: Side | Contour,
    holes: Iterable[Side | Contour] = (),
    *,
    size: float | StepFunction,
    chord_tolerance: float = CHORD_TOLERANCE,
) -> Mesh:
    """Mesh what lies inside `outline` and outside `holes`.

    Each is one closed side, or sides that follow on from each other, in either direction.
    """
    step = size if isinstance(size, StepFunction) else StepFunction(size)
    contours = [[each] if isinstance(each, Side) else list(each) for each in (outline, *holes)]
    low, high = _CHORD_TOLERANCES
    if not low <= chord_tolerance <= high:
        raise DesignError(f"chord_tolerance = {chord_tolerance:g} must be {low:g} to {high:g}.")
    for index, contour in enumerate(contours):
        _check_closed(contour, f"hole {index}" if index else "outline")
    _check_simple([_polygon(contours[0])])
    finest = min([step.size, *(zone.size for zone in step.refinements)])
    check_count(estimate(contours, step), finest)
    return fill(split(contours, step, chord_tolerance), step)


def fill(contours: Sequence[Contour], step: StepFunction) -> Mesh:
    """Mesh a region whose sides are split already."""
    chains = [[side.nodes[:-1] for side in contour] for contour in contours]
    loops = [np.concatenate(chain) for chain in chains]
    _check_simple([loop[::2] for loop in loops])
    boundaries: dict[str, list[int]] = defaultdict(list)
    edges, directed, fixed = [], [], 0
    for index, (contour, chain, loop) in enumerate(zip(contours, chains, loops, strict=True)):
        starts = fixed + np.arange(len(loop) // 2)
        edges.append(np.column_stack([starts, np.roll(starts, -1)]))
        directed.append(edges[-1][:, :: material_side(loop, index > 0)])
        for side, nodes in zip(contour, chain, strict=True):
            boundaries[side.name] += range(fixed, fixed + len(nodes) // 2)
            fixed += len(nodes) // 2
    on_boundary, rim = np.concatenate(loops), np.concatenate(edges)
    corners, triangles = polished(*advance(on_boundary[::2], np.concatenate(directed), step), fixed)
    nodes, elements, middles = _quadratic(corners, triangles, rim)
    nodes[middles] = on_boundary[1::2]
    rim = np.column_stack([rim, middles])
    named = {name: rim[rows] for name, rows in boundaries.items()}
    return Mesh(nodes, elements, named, angles(corners[triangles]).min(axis=1))


def estimate(contours: Sequence[Contour], step: StepFunction) -> float:
    """About how many triangles a region takes, by a quadtree that follows the step function."""
    outline, *holes = (_polygon(contour) for contour in contours)
    region = shapely.Polygon(outline, holes)
    width = float(np.ptp(outline, axis=0).max())
    centers = (outline.min(axis=0, keepdims=True) + outline.max(axis=0)) / 2
    count = 0.0
    with np.errstate(over="ignore", divide="ignore"):
        while len(centers):
            ratios = width / step.graded(*centers.T)
            coarse = (ratios > 2) & (len(centers) < _MAX_CELLS) & (width > 1e-12)
            inside = ~coarse & shapely.contains_xy(region, *centers.T)
            count += (ratios[inside] ** 2).sum() / _EQUILATERAL_AREA
            centers, width = (centers[coarse, None] + width * _QUADRANTS).reshape(-1, 2), width / 2
        for loop in (outline, *holes):
            count += (length(np.diff(loop, axis=0)) / step.graded(*loop[1:].T)).sum()
    return float(count)


def _quadratic(corners: Points, triangles: Ints, rim: Ints) -> tuple[Points, Ints, Ints]:
    """Nodes and elements with a node in the middle of each edge, and those of the edges `rim`."""
    count = len(corners)
    keys = edge_keys(triangles[:, TRIANGLE_EDGES], count).ravel()
    keys, middles = np.unique(keys, return_inverse=True)
    nodes = np.concatenate([corners, (corners[keys // count] + corners[keys % count]) / 2])
    elements = np.column_stack([triangles, count + middles.reshape(-1, 3)])
    return nodes, elements, count + np.searchsorted(keys, edge_keys(rim, count))


def _polygon(contour: Contour) -> Points:
    return np.concatenate([side.curve(_SAMPLES[:-1]) for side in contour])


def _check_closed(contour: Contour, label: str) -> None:
    samples = [np.asarray(side.curve(_SAMPLES)) for side in contour]
    if not samples or any(each.shape != (len(_SAMPLES), 2) for each in samples):
        raise DesignError(f"{label} needs sides that take (n,) parameters to (n, 2) points.")
    points = np.array(samples)
    if not np.isfinite(points).all():
        raise DesignError(f"{label} has points that are not finite numbers.")
    slack = _CLOSED * np.ptp(points.reshape(-1, 2), axis=0).max()
    gaps = length(np.roll(points[:, 0], -1, axis=0) - points[:, -1])
    if gaps.max() > slack:
        raise DesignError(
            f"{label} is open: side {gaps.argmax() + 1} ends {gaps.max():.3g} from where the next "
            "one starts. Make them meet."
        )
    lengths = length(np.diff(points, axis=1)).sum(axis=1)
    if lengths.min() <= slack:
        raise DesignError(f"{label} has a side of no length, side {lengths.argmin() + 1}. Drop it.")


def _check_simple(loops: list[Points]) -> None:
    reason = "Too few points"
    if min(map(len, loops)) >= 3:
        reason = shapely.is_valid_reason(shapely.Polygon(loops[0], loops[1:]))
    if reason != "Valid Geometry":
        raise DesignError(
            f"The region cannot be meshed: {reason}. Keep the holes inside the outline, and let no "
            "contour cross itself or another."
        )
