"""A watertight surface mesh: one pitch is tessellated from the exact patches, and repeated."""

import math
from itertools import pairwise

import numpy as np

from gearcad.base.arrays import Ints, Points, polar_angle, turned
from gearcad.base.errors import DesignError
from gearcad.base.limits import MAX_TRIANGLES
from gearcad.flanks.carriers import through
from gearcad.flanks.surface import Surface
from gearcad.meshing.polygons import triangulate, triangulate_on
from gearcad.meshing.stations import pitch_grid
from gearcad.meshing.triangles import Triangles

_PITCH = 1 << 32
"""Added to a vertex's index, this means its copy in the next pitch."""


def tessellate(surface: Surface, tolerance: float) -> Triangles:
    """No point of a triangle is farther than `tolerance` from the exact surface."""
    meridian = surface.meridian
    # Chords must not cross a thin wall between the teeth and the body.
    wall = min(math.dist(*meridian[:2]), math.dist(*meridian[-2:]))
    allowed = min(_less_rounding(tolerance, float(np.abs(meridian).max())), wall / 4)
    pitch = _Pitch(surface)
    teeth = pitch.add_rows(checked_grid(surface, allowed))
    pitch.add_quads(teeth)

    widest = max(radius for radius, _ in meridian[1:-1])
    step = min(math.sqrt(4 * allowed / widest), math.pi / 8) if widest else math.pi
    count = math.ceil(surface.pitch_angle / step)
    # All circles have their vertices at the same angles, so that a bore's facets are not twisted.
    angles = surface.pitch_angle * np.arange(count) / count
    circles = [
        pitch.add_rows(turned(np.array([radius, 0.0, z]), angles if radius else angles[:1]))
        for radius, z in surface.body
    ]
    for (first, second), ((inner, _), (outer, _)) in zip(
        pairwise(circles), pairwise(surface.body), strict=True
    ):
        if inner and outer:
            pitch.add_quads(np.stack([second, first], axis=1))
        elif inner or outer:
            rim, center = (first[::-1], second[0]) if inner else (second, first[0])
            pitch.faces.append(np.stack([rim[:-1], rim[1:], np.full(count, center)], axis=-1))
    pitch.faces.append(_end_face(pitch, teeth[:, 0], circles[0], meridian[:2], allowed)[:, ::-1])
    pitch.faces.append(_end_face(pitch, teeth[:, -1], circles[-1], meridian[:-3:-1], allowed))
    return pitch.repeated()


def checked_grid(surface: Surface, tolerance: float) -> Points:
    grid = pitch_grid(surface.bands, tolerance, MAX_TRIANGLES // (2 * surface.teeth))
    if grid is None:
        raise DesignError(
            f"stl_tolerance is too fine for this gear: it needs over {MAX_TRIANGLES:,} triangles, "
            f"the limit. Raise it well above {tolerance:.2g}."
        )
    return grid


def _less_rounding(tolerance: float, extent: float) -> float:
    """What is left of the tolerance once a file has rounded the vertices to single precision."""
    rounding = extent * float(np.finfo(np.float32).eps)
    if tolerance < 4 * rounding:
        raise DesignError(
            f"stl_tolerance = {tolerance:g} is finer than a mesh file's numbers are at this size. "
            f"Set it to {5 * rounding:.1g} or more."
        )
    return tolerance - rounding


class _Pitch:
    """The mesh of one pitch, wound as for an external gear."""

    def __init__(self, surface: Surface) -> None:
        self.surface = surface
        self.faces: list[Ints] = []
        self._points = np.empty((0, 3))

    def add(self, points: Points) -> Ints:
        first = len(self._points)
        self._points = np.concatenate([self._points, points.reshape(-1, 3)])
        return np.arange(first, len(self._points)).reshape(points.shape[:-1])

    def add_rows(self, points: Points) -> Ints:
        """The indices have one more row than the points: the first row of the next pitch."""
        indices = self.add(points)
        return np.concatenate([indices, indices[:1] + _PITCH])

    def add_quads(self, grid: Ints) -> None:
        a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
        self.faces += [np.stack(each, axis=-1).reshape(-1, 3) for each in ((a, b, c), (a, c, d))]

    def at(self, indices: Ints) -> Points:
        onward, index = np.divmod(indices, _PITCH)
        return turned(self._points[index], onward * self.surface.pitch_angle)

    def repeated(self) -> Triangles:
        teeth = np.arange(self.surface.teeth)
        vertices = turned(self._points, teeth[:, None] * self.surface.pitch_angle).reshape(-1, 3)
        onward, index = np.divmod(np.concatenate(self.faces), _PITCH)
        on_axis = ~self._points[:, :2].any(axis=1)
        pitch = np.where(on_axis[index], 0, (teeth[:, None, None] + onward) % len(teeth))
        faces = (index + len(self._points) * pitch).reshape(-1, 3)
        return Triangles(vertices, faces[:, ::-1] if self.surface.internal else faces).compact()


def _end_face(
    pitch: _Pitch,
    outline: Ints,
    circle: Ints,
    corners: tuple[tuple[float, float], ...],
    tolerance: float,
) -> Ints:
    """The triangles between the teeth and a circle, wound along the teeth's outline."""
    if corners[1][0]:
        count = len(circle) - 1
        start = float(polar_angle(pitch.at(outline[0])))
        nearest = round(start / pitch.surface.pitch_angle * count)
        onward, index = np.divmod(nearest + np.arange(count + 1), count)
        loop = np.concatenate([outline, (circle[index] + onward * _PITCH)[::-1]])
    else:
        loop = np.append(outline, circle[0])
    if (carrier := through(*corners)) is None:
        return loop[triangulate(pitch.at(loop)[:, :2])]
    added, faces = triangulate_on(carrier, pitch.at(loop), tolerance)
    return np.concatenate([loop, pitch.add(added)])[faces]
