"""A second route to any pair: its two outlines, read back from STEP and rolled by brute force."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import cKDTree

from tests.support import read_step

_SAG = 1e-5
_SPACING = 0.02
REACH = 0.05
"""Gaps and overlaps are measured up to this, in mm."""


@dataclass(frozen=True)
class Rolled:
    """In mm, the worst over all positions."""

    overlap: float
    leading_gap: float
    """Between the mate and the nearest of the pinion's flanks that face its way of turning."""
    trailing_gap: float


class Outline:
    """The teeth on a solid's lowest face, as a polygon with the material on its left."""

    def __init__(self, solid, internal):
        planes = [each for each in solid.Faces() if each.geomType() == "PLANE"]
        face = min(planes, key=lambda each: max(vertex.Z for vertex in each.Vertices()))
        wire = max(face.innerWires(), key=lambda w: w.Length()) if internal else face.outerWire()
        polygon = shapely.orient_polygons(shapely.Polygon(wire_points(wire)), exterior_cw=internal)
        assert polygon.is_valid, "the outline crosses itself"
        self.axis = np.array(polygon.centroid.coords[0])
        ring = shapely.remove_repeated_points(polygon.exterior, 1e-7)
        self.points = shapely.get_coordinates(shapely.segmentize(ring, _SPACING))[:-1]
        self.chords = np.roll(self.points, -1, axis=0) - self.points
        self.tree = cKDTree(self.points)
        radii = np.linalg.norm(self.points - self.axis, axis=1)
        self.band = radii.min() - REACH, radii.max() + REACH
        self.polygon, self.internal = polygon, internal
        shapely.prepare(polygon)

    def distance(self, points):
        """To (n, 2) points: negative in the material, and at most REACH either way."""
        result = np.full(len(points), REACH)
        radii = np.hypot(*(points - self.axis).T)
        near = np.flatnonzero((radii > self.band[0]) & (radii < self.band[1]))
        found, nearest = self.tree.query(points[near], distance_upper_bound=REACH)
        near, nearest = near[found < REACH], nearest[found < REACH]
        chords = (nearest[:, None] + np.arange(-2, 2)) % len(self.points)
        offset, chord = points[near, None] - self.points[chords], self.chords[chords]
        share = np.clip((offset * chord).sum(-1) / (chord**2).sum(-1), 0, 1)
        distance = np.linalg.norm(offset - share[..., None] * chord, axis=-1).min(axis=1)
        inside = shapely.contains_xy(self.polygon, *points[near].T) != self.internal
        result[near] = np.where(inside, -distance, distance)
        return result


def wire_points(wire):
    """(n, 2) points around a wire, with chords that stay within a hundredth of a micrometer."""
    from OCP.BRepAdaptor import BRepAdaptor_Curve
    from OCP.BRepTools import BRepTools_WireExplorer
    from OCP.GCPnts import GCPnts_QuasiUniformDeflection
    from OCP.TopAbs import TopAbs_REVERSED

    points, explorer = [], BRepTools_WireExplorer(wire.wrapped)
    while explorer.More():
        edge = explorer.Current()
        curve = BRepAdaptor_Curve(edge)
        # In eighths, since the sampler takes an S-shaped stretch for a straight one.
        stations = np.linspace(curve.FirstParameter(), curve.LastParameter(), 9)
        along = []
        for low, high in pairwise(stations):
            sampler = GCPnts_QuasiUniformDeflection(curve, _SAG, low, high)
            along += [
                sampler.Value(i + 1).Coord()[:2] for i in range(bool(along), sampler.NbPoints())
            ]
        points += along[:0:-1] if edge.Orientation() == TopAbs_REVERSED else along[:-1]
        explorer.Next()
    return np.array(points)


def roll(path, teeth, internal=False, positions=17):
    """Turn the assembly in a STEP file through one pitch, at the ratio of the two `teeth`."""
    first, second = read_step(path)
    pinion, wheel = Outline(first, False), Outline(second, internal)
    arm = pinion.points - pinion.axis
    lever = -(arm * pinion.chords).sum(1) / np.hypot(*arm.T) / np.hypot(*pinion.chords.T)
    overlap = leading = trailing = 0.0
    for turn in 2 * np.pi / teeth[0] * np.arange(positions) / positions:
        wheel_turn = turn * teeth[0] / teeth[1] * (1 if internal else -1)
        ours = _turned(_turned(pinion.points, pinion.axis, turn), wheel.axis, -wheel_turn)
        theirs = _turned(_turned(wheel.points, wheel.axis, wheel_turn), pinion.axis, -turn)
        gaps = wheel.distance(ours)
        overlap = max(overlap, -gaps.min(), -pinion.distance(theirs).min())
        leading = max(leading, gaps[lever > 0.1].min())
        trailing = max(trailing, gaps[lever < -0.1].min())
    return Rolled(overlap, leading, trailing)


def roll_design(pair, folder, positions=17):
    path = pair.export(folder / "pair.step")
    return roll(path, (pair.pinion.teeth, pair.wheel.teeth), pair.wheel.internal, positions)


def _turned(points, axis, angle):
    cos, sin = np.cos(angle), np.sin(angle)
    return (points - axis) @ np.array([[cos, sin], [-sin, cos]]) + axis
