"""A watertight surface mesh: one pitch is tessellated from the exact patches, and repeated."""

import math
from itertools import pairwise

import numpy as np

from gearcad.base.arrays import Ints, Points, moved, polar_angle, polar_radius, turned
from gearcad.base.errors import DesignError
from gearcad.base.limits import MAX_TRIANGLES
from gearcad.flanks.carriers import through
from gearcad.flanks.surface import Closure, Meridian, Surface
from gearcad.meshing.polygons import triangulate, triangulate_on
from gearcad.meshing.stations import pitch_grid
from gearcad.meshing.triangles import Triangles

_PITCH = 1 << 32
"""Added to a vertex's index, this means its copy in the next pitch."""


def tessellate(surface: Surface, tolerance: float) -> Triangles:
    """No point of a triangle is farther than `tolerance` from the exact surface."""
    allowed = _allowed(surface, tolerance)
    pitch, runs = _Pitch(surface), []
    for bands in surface.runs:
        grid = pitch_grid(bands, allowed, MAX_TRIANGLES // (2 * len(surface.pitches)))
        if grid is None:
            raise DesignError(
                f"stl_tolerance = {tolerance:g} needs over {MAX_TRIANGLES:,} triangles on this "
                "gear, which is the limit. Raise it."
            )
        runs.append(pitch.add_rows(grid))
        pitch.faces.append(_quads(runs[-1]))
    if surface.is_rack:
        mesh = _bar(pitch, *runs)
    else:
        for closure in surface.closures:
            _close(pitch, closure, runs, allowed)
        mesh = pitch.repeated()
    if surface.cuts:
        from gearcad.meshing.cutting import cut

        return cut(mesh, surface.cuts, allowed)
    return mesh


def _allowed(surface: Surface, tolerance: float) -> float:
    """What is left of the tolerance once a file has rounded the vertices to single precision."""
    corners = surface.bands[-1][0].points(np.array(0.0), np.array([0.0, 1.0]))
    extent = max(
        np.abs(moved(corners, surface.motion(surface.teeth))).max(), np.abs(surface.body).max()
    )
    rounding = float(extent * np.finfo(np.float32).eps)
    if tolerance < 4 * rounding:
        raise DesignError(
            f"stl_tolerance = {tolerance:g} is finer than a mesh file's numbers are at this size. "
            f"Set it to {5 * rounding:.1g} or more."
        )
    if surface.is_rack:
        return tolerance - rounding
    # Chords must not cross a thin wall between the teeth and the body.
    ends = [each.corners[pair] for each in surface.closures for pair in (slice(2), slice(-2, None))]
    return min(tolerance - rounding, *(math.dist(*end) / 4 for end in ends))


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

    def at(self, indices: Ints) -> Points:
        """(n, 3) points for (n,) indices."""
        onward, index = np.divmod(indices, _PITCH)
        points = self._points[index]
        for pitches in np.unique(onward[onward != 0]).tolist():
            points[onward == pitches] = moved(
                points[onward == pitches], self.surface.motion(pitches)
            )
        return points

    def repeated(self, *once: Ints) -> Triangles:
        """All pitches, and the faces in `once`. A round part's last pitch ends on its first."""
        surface, count = self.surface, len(self.surface.pitches)
        copies = range(surface.pitches.start, surface.pitches.stop + surface.is_rack)
        vertices = np.concatenate([moved(self._points, surface.motion(each)) for each in copies])
        every = np.concatenate(self.faces) + _PITCH * np.arange(count)[:, None, None]
        onward, index = np.divmod(np.concatenate([every.reshape(-1, 3), *once]), _PITCH)
        on_axis = (polar_radius(self._points) == 0) & (not surface.is_rack)
        faces = index + len(self._points) * np.where(on_axis[index], 0, onward % len(copies))
        return Triangles(vertices, faces[:, ::-1] if surface.internal else faces).compact()


def _quads(grid: Ints) -> Ints:
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    return np.concatenate(
        [np.stack(each, axis=-1).reshape(-1, 3) for each in ((a, b, c), (a, c, d))]
    )


def _bar(pitch: _Pitch, teeth: Ints) -> Triangles:
    """A rack, with its sides, its back and two ends that follow the slant of the teeth."""
    behind = pitch.at(teeth[0])
    behind[:, 0] = pitch.surface.body[0][0]
    back = pitch.add_rows(behind[None])
    pitch.faces.append(_quads(back)[:, ::-1])
    for station, winding in ((0, -1), (-1, 1)):
        loop = np.concatenate([teeth[:, station], back[::-1, station]])
        pitch.faces.append(loop[triangulate(pitch.at(loop)[:, :2])][:, ::winding])
    cap = _quads(np.stack([back[0], teeth[0]]))
    return pitch.repeated(cap, cap[:, ::-1] + _PITCH * len(pitch.surface.pitches))


def _close(pitch: _Pitch, closure: Closure, runs: list[Ints], tolerance: float) -> None:
    corners, pitch_angle = closure.corners[1:-1], pitch.surface.pitch_angle
    widest = max(radius for radius, _ in corners)
    step = min(math.sqrt(4 * tolerance / widest), math.pi / 8) if widest else math.pi
    count = math.ceil(pitch_angle / step)
    # All circles have their vertices at the same angles, so that a bore's facets are not twisted.
    angles = pitch_angle * np.arange(count) / count
    circles = [
        pitch.add_rows(turned(np.array([radius, 0.0, z]), angles if radius else angles[:1]))
        for radius, z in corners
    ]
    for (first, second), (start, end) in zip(pairwise(circles), pairwise(corners), strict=True):
        if start[0] and end[0]:
            pitch.faces.append(_quads(np.stack([second, first], axis=1)))
        elif start[0] or end[0]:
            rim, center = (first[::-1], second[0]) if start[0] else (second, first[0])
            pitch.faces.append(np.stack([rim[:-1], rim[1:], np.full(count, center)], axis=-1))
    below, above = runs[closure.first][:, 0], runs[closure.last][:, -1]
    pitch.faces.append(_end_face(pitch, below, circles[0], closure.corners[:2], tolerance)[:, ::-1])
    pitch.faces.append(_end_face(pitch, above, circles[-1], closure.corners[:-3:-1], tolerance))


def _end_face(
    pitch: _Pitch, outline: Ints, circle: Ints, corners: Meridian, tolerance: float
) -> Ints:
    """The triangles between the teeth and a circle, wound along the teeth's outline."""
    if corners[1][0]:
        count = len(circle) - 1
        start = float(polar_angle(pitch.at(outline[:1])[0]))
        nearest = round(start / pitch.surface.pitch_angle * count)
        onward, index = np.divmod(nearest + np.arange(count + 1), count)
        loop = np.concatenate([outline, (circle[index] + onward * _PITCH)[::-1]])
    else:
        loop = np.append(outline, circle[0])
    if (carrier := through(*corners)) is None:
        return loop[triangulate(pitch.at(loop)[:, :2])]
    added, faces = triangulate_on(carrier, pitch.at(loop), tolerance)
    return np.concatenate([loop, pitch.add(added)])[faces]
