"""The faces of the teeth: one pitch is built, and the others are the same faces, moved."""

import math

import numpy as np
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape

from gearcad.base.arrays import Points, cross
from gearcad.flanks.carriers import Cylinder, Plane
from gearcad.flanks.surface import Surface
from gearcad.kernel import geometry
from gearcad.kernel.topology import Builder, Edge
from gearcad.splines.basis import Basis
from gearcad.splines.fit import Spline, is_straight

_SQUARE = np.array([[[0.0, 0.0], [0.0, 1.0]], [[1.0, 0.0], [1.0, 1.0]]])


class Teeth:
    """One run of teeth.

    Stations are the boundaries of the bands, from 0 at v = 0; columns those of the patches.
    """

    def __init__(
        self, builder: Builder, surface: Surface, run: int, net: list[list[Spline]]
    ) -> None:
        self._builder, self._surface, self._bands = builder, surface, surface.runs[run]
        self.net = net
        self.step = step = geometry.location(surface.motion(1))
        self.locations = [step.Powered(tooth) for tooth in surface.pitches]
        stations, columns = range(len(net) + 1), range(len(net[0]))
        self.vertices = [
            [builder.vertex(self.cross_poles(station, column)[0]) for column in columns]
            for station in stations
        ]
        self.along = [[self._along(row, column) for column in columns] for row in range(len(net))]
        self.across = [[self._across(at, column) for column in columns[:-1]] for at in stations]
        self._faces = [
            [self._face(row, column) for column in columns[:-1]] for row in stations[:-1]
        ]
        self._joint = self._join(step)
        # Powers of one location are the same location only if the powers are equal, so the last
        # pitch reaches tooth 1 by going all the way back.
        back = step.Powered(1 - surface.teeth)
        self._closure = self._joint if surface.is_rack else self._join(back)

    def faces(self) -> list[list[TopoDS_Shape]]:
        """Each tooth's faces, by band and then by patch."""
        pitch, last = (
            [face for band, end in zip(self._faces, joint[1], strict=True) for face in (*band, end)]
            for joint in (self._joint, self._closure)
        )
        faces = [[face.Moved(location) for face in pitch] for location in self.locations[:-1]]
        return [*faces, [face.Moved(self.locations[-1]) for face in last]]

    def outline(self, station: int) -> list[list[Edge]]:
        """The edges of each tooth at a station, all in tooth 1's place."""
        pitch, last = (
            [*self.across[station], joint[0][station]] for joint in (self._joint, self._closure)
        )
        return [pitch] * (len(self.locations) - 1) + [last]

    def outline_edges(self, station: int) -> list[TopoDS_Shape]:
        """The same edges, each in its own place."""
        pitches = zip(self.outline(station), self.locations, strict=True)
        return [edge.shape.Moved(location) for pitch, location in pitches for edge in pitch]

    def cross_poles(self, station: int, column: int) -> Points:
        if station < len(self.net):
            return self.net[station][column].poles[:, 0]
        return self.net[-1][column].poles[:, -1]

    def _join(self, onward: TopLoc_Location) -> tuple[list[Edge], list[TopoDS_Shape]]:
        """The last column's edges and faces, which end on the first column of the next pitch."""
        column = len(self.net[0]) - 1
        edges = [
            self._across(station, column, vertices[0].Moved(onward))
            for station, vertices in enumerate(self.vertices)
        ]
        faces = [
            self._face(row, column, (edges[row], along[0].moved(onward), edges[row + 1]))
            for row, along in enumerate(self.along)
        ]
        return edges, faces

    def _along(self, row: int, column: int) -> Edge:
        spline = self.net[row][column]
        ends = self.vertices[row][column], self.vertices[row + 1][column]
        return self._edge(spline.poles[0], spline.v, *ends)

    def _across(self, station: int, column: int, end: TopoDS_Shape | None = None) -> Edge:
        start = self.vertices[station][column]
        end = self.vertices[station][column + 1] if end is None else end
        row = min(station, len(self.net) - 1)
        spline, poles = self.net[row][column], self.cross_poles(station, column)
        if spline.chart is not None and self.net[max(station - 1, 0)][column].chart is not None:
            chart = spline.chart[:, row - station]
            carrier = self._bands[row][column].carrier
            is_level = not isinstance(carrier, Plane) and np.ptp(chart[:, 1]) < 1e-10
            if is_level and is_straight(chart, spline.u):
                center = carrier.center if isinstance(carrier, Cylinder) else (0.0, 0.0)
                first, sweep = float(chart[0, 0]), float(chart[-1, 0] - chart[0, 0])
                radius, z = math.dist(poles[0, :2], center), float(poles[0, 2])
                arc = geometry.circle((*center, z), radius, first, 1 if sweep > 0 else -1)
                return self._builder.edge(arc, abs(sweep), start, end)
        return self._edge(poles, spline.u, start, end)

    def _edge(self, poles: Points, basis: Basis, start: TopoDS_Shape, end: TopoDS_Shape) -> Edge:
        if basis.degree == 1 or is_straight(poles, basis):
            return self._builder.segment(poles, start, end)
        return self._builder.edge(geometry.spline_curve(poles, basis), 1.0, start, end)

    def _face(
        self, row: int, column: int, joint: tuple[Edge, Edge, Edge] | None = None
    ) -> TopoDS_Shape:
        spline, carrier = self.net[row][column], self._bands[row][column].carrier
        left = self.along[row][column]
        bottom, right, top = joint or (
            self.across[row][column],
            self.along[row][column + 1],
            self.across[row + 1][column],
        )
        if carrier is None or spline.chart is None:
            face = self._builder.face(geometry.spline_surface(spline))
            chart, u, v = _SQUARE, geometry.LINE, geometry.LINE
        else:
            face = self._builder.face(geometry.carrier_surface(carrier))
            chart, u, v = spline.chart * geometry.chart_sign(carrier), spline.u, spline.v
        sides = (bottom, chart[:, 0], u), (right, chart[-1], v), (top, chart[:, -1], u)
        for edge, poles, basis in (*sides, (left, chart[0], v)):
            self._builder.lay(edge, face, geometry.chart_curve(poles, basis, edge.reach))
        # The face's own normal is the chart's, which need not turn the way of (u, v).
        agrees = bool(cross(chart[-1, -1] - chart[0, 0], chart[0, -1] - chart[-1, 0]) > 0)
        wire = bottom.shape, right.shape, top.shape.Reversed(), left.shape.Reversed()
        self._builder.bound(face, wire, agrees)
        return face if agrees != self._surface.internal else face.Reversed()
