"""The closed contours of a part's section at mid-face, as lines or arcs within a tolerance."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Floats, Points, cross, direction, dot, length, moved, polar_angle
from gearcad.base.errors import DesignError
from gearcad.base.limits import MIN_EDGE
from gearcad.flanks.cuts import Hole, Slot
from gearcad.flanks.surface import Surface
from gearcad.meshing.section import Section, is_cylindrical

MAX_VERTICES = 2_000_000
_CHECKS = np.linspace(0, 1, 13)
_MARGIN = 0.9
"""For what lies between the checked points, and for the rounding of the file's digits."""
_MOST_ROUNDS = 20


@dataclass(frozen=True, eq=False)
class Loop:
    points: Points
    """(n, 2) vertices; the last is joined to the first."""
    bulges: Floats
    """(n,) tangents of a quarter of each vertex's arc, counterclockwise; 0 for a line."""


@dataclass(frozen=True)
class Round:
    radius: float
    center: tuple[float, float] = (0.0, 0.0)


Contour = Loop | Round
Fit = Callable[[Points, Floats], tuple[Points, Floats, Floats]]
"""From (spans, checks, 2) points and the (spans, 2) headings at their ends, to (spans, k, 2)
vertices, (spans, k) bulges and (spans,) errors."""


def contours(surface: Surface, tolerance: float, arcs: bool) -> list[Contour]:
    """The outer contour, then the holes. With `arcs`, the teeth are tangent arcs and not lines."""
    if not is_cylindrical(surface):
        raise DesignError(
            "format: DXF and SVG hold a transverse outline, and the teeth of a hypoid or bevel "
            "gear have none. Use step or stl, or see sections with `gearcad plot`."
        )
    teeth = _teeth(working_section(surface), tolerance, arcs)
    holes = [
        Round(cut.diameter / 2, cut.start[:2])
        for cut in surface.cuts
        if isinstance(cut, Hole) and cut.start[:2] == cut.end[:2]
    ]
    if surface.is_rack:
        return [_with_back(teeth, surface), *holes]
    if surface.internal:
        return [Round(surface.mount_radius), teeth, *holes]
    return [teeth, *_bore(surface), *holes]


def working_section(surface: Surface) -> Section:
    """At mid-face, or if a gap is there, in the middle of the teeth below it."""
    return Section.at(surface, float(surface.zone.grid(1, 1)[1][0, 0]) if surface.gap else None)


def _bore(surface: Surface) -> list[Contour]:
    radius = surface.mount_radius
    keyway = next((cut for cut in surface.cuts if isinstance(cut, Slot)), None)
    if keyway is None:
        return [Round(radius)] if radius else []
    top, half = keyway.high[:2]
    angle = math.asin(half / radius)
    edge, bulge = radius * math.cos(angle), math.tan((math.pi - angle) / 4)
    corners = [(edge, -half), (top, -half), (top, half), (edge, half), (-radius, 0.0)]
    return [Loop(np.array(corners), np.array([0.0, 0.0, 0.0, bulge, bulge]))]


def _with_back(teeth: Loop, surface: Surface) -> Loop:
    """A rack ends in the middle of a space at both ends."""
    back, bottom = surface.body[0][0], teeth.points[0, 0]
    start, end = (surface.motion(each)[1, 3] for each in (-0.5, surface.teeth - 0.5))
    corners = [(bottom, end), (back, end), (back, start)]
    if teeth.points[0, 1] - start > MIN_EDGE / 2:
        corners.append((bottom, start))
    return Loop(np.vstack([teeth.points, corners]), np.append(teeth.bulges, [0.0] * len(corners)))


def _teeth(section: Section, tolerance: float, arcs: bool) -> Loop:
    fit, order = (_biarcs, 3) if arcs else (_chords, 2)
    pieces = [_fitted(section, each, fit, order, tolerance) for each in range(len(section.patches))]
    points, bulges = (np.concatenate(each) for each in zip(*pieces, strict=True))
    surface = section.surface
    if (count := len(points) * surface.teeth) > MAX_VERTICES:
        enough = 1.2 * tolerance * (count / MAX_VERTICES) ** order
        raise DesignError(
            f"tolerance = {tolerance:g} makes an outline of {count:,} points, and the limit is "
            f"{MAX_VERTICES:,}. Raise it to {enough:.2g}."
        )
    points = np.pad(points, ((0, 0), (0, 1)))
    pitches = [moved(points, surface.motion(each))[:, :2] for each in range(surface.teeth)]
    return Loop(np.concatenate(pitches), np.tile(bulges, surface.teeth))


def _fitted(
    section: Section, patch: int, fit: Fit, order: int, tolerance: float
) -> tuple[Points, Floats]:
    """The vertices and bulges of a patch, without its last point. Errors fall as span^order."""
    stations = np.array([0.0, 1.0])
    for _ in range(_MOST_ROUNDS):
        u = stations[:-1, None] + np.diff(stations)[:, None] * _CHECKS
        points = section.points(patch, u)[..., :2]
        tangents = section.normals(patch, u[:, [0, -1]])[..., 1::-1] * (-1.0, 1.0)
        headings = polar_angle(-tangents if section.surface.internal else tangents)
        vertices, bulges, errors = fit(points, headings)
        if errors.max() <= _MARGIN * tolerance:
            return _merged(vertices, bulges)
        demand = np.maximum((errors / (0.8 * tolerance)) ** (1 / order), 0.7)
        total = np.append(0.0, np.cumsum(demand))
        count = max(int(np.ceil(total[-1])), len(stations))
        stations = np.interp(np.linspace(0, total[-1], count + 1), total, stations)
    raise ArithmeticError(f"the {section.patches[patch].name} has no outline within the tolerance")


def _merged(vertices: Points, bulges: Floats) -> tuple[Points, Floats]:
    """A patch that is one circle or line, such as a land, is one piece and not two."""
    if bulges.shape == (1, 2) and np.ptp(bulges) < 1e-11:
        return vertices[0, :1], np.tan(2 * np.arctan(bulges[0, :1]))
    return vertices.reshape(-1, 2), bulges.ravel()


def _chords(points: Points, headings: Floats) -> tuple[Points, Floats, Floats]:
    start, chord = points[:, :1], points[:, -1:] - points[:, :1]
    errors = np.abs(cross(chord, points - start)) / length(chord)
    return start, np.zeros((len(points), 1)), errors.max(axis=1)


def _biarcs(points: Points, headings: Floats) -> tuple[Points, Floats, Floats]:
    """Two arcs with equal chords, tangent to each other and to the curve at both ends."""
    start, end = points[:, 0], points[:, -1]
    bearing = polar_angle(end - start)
    first, last = ((headings - bearing[:, None] + np.pi) % (2 * np.pi) - np.pi).T
    lean = (first - last) / 4
    chord = length(end - start) / (2 * np.cos(lean))
    joint = start + chord[:, None] * direction(bearing + lean)
    halves = np.stack([lean - first, last + lean], axis=1)
    curvatures = 2 * np.sin(halves) / chord[:, None]
    errors = np.where(
        dot(points - joint[:, None], (end - start)[:, None]) < 0,
        _off_circle(points - start[:, None], headings[:, :1], curvatures[:, :1]),
        _off_circle(points - end[:, None], headings[:, 1:], curvatures[:, 1:]),
    )
    bulges = np.where(np.abs(halves) < 1e-9, 0.0, np.tan(halves / 2))
    return np.stack([start, joint], axis=1), bulges, errors.max(axis=1)


def _off_circle(points: Points, heading: Floats, curvature: Floats) -> Floats:
    """Distances from a circle through the origin, in a form that holds for a line too."""
    power = curvature * dot(points, points) - 2 * cross(direction(heading), points)
    return np.abs(power) / (1 + np.sqrt(np.maximum(1 + curvature * power, 0.0)))
