"""Vertices, edges and faces, put together directly: nothing is sewn or intersected."""

from collections.abc import Iterable
from dataclasses import dataclass

from OCP.BRep import BRep_Builder
from OCP.Geom import Geom_Curve, Geom_Surface
from OCP.Geom2d import Geom2d_Curve
from OCP.gp import gp_Pnt
from OCP.TopAbs import TopAbs_FORWARD, TopAbs_REVERSED
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import (
    TopoDS,
    TopoDS_Edge,
    TopoDS_Face,
    TopoDS_Shape,
    TopoDS_Shell,
    TopoDS_Solid,
    TopoDS_Vertex,
    TopoDS_Wire,
)

from gearcad.base.arrays import Points, length
from gearcad.kernel import geometry

PRECISION = 1e-7

NamedFace = tuple[str, TopoDS_Shape]


@dataclass(frozen=True)
class Edge:
    shape: TopoDS_Edge
    reach: float
    """The end of its parameter, which starts at 0."""

    def moved(self, location: TopLoc_Location) -> "Edge":
        return Edge(TopoDS.Edge_s(self.shape.Moved(location)), self.reach)


class Builder:
    """`tolerance` is the largest gap between an edge and the faces that it joins."""

    def __init__(self, tolerance: float) -> None:
        self.tolerance = tolerance
        self._builder = BRep_Builder()

    def vertex(self, point: Points) -> TopoDS_Vertex:
        vertex = TopoDS_Vertex()
        self._builder.MakeVertex(vertex, gp_Pnt(*point.tolist()), self.tolerance)
        return vertex

    def edge(self, curve: Geom_Curve, reach: float, start: TopoDS_Shape, end: TopoDS_Shape) -> Edge:
        edge = TopoDS_Edge()
        self._builder.MakeEdge(edge, curve, self.tolerance)
        self._builder.Add(edge, start.Oriented(TopAbs_FORWARD))
        self._builder.Add(edge, end.Oriented(TopAbs_REVERSED))
        self._builder.Range(edge, 0.0, reach)
        return Edge(edge, reach)

    def segment(self, points: Points, start: TopoDS_Shape, end: TopoDS_Shape) -> Edge:
        """The straight edge from the first of the points to the last."""
        reach = float(length(points[-1] - points[0]))
        return self.edge(geometry.line(points[0], points[-1]), reach, start, end)

    def face(self, surface: Geom_Surface) -> TopoDS_Face:
        face = TopoDS_Face()
        self._builder.MakeFace(face, surface, PRECISION)
        return face

    def lay(self, edge: Edge, face: TopoDS_Face, *curves: Geom2d_Curve) -> None:
        """Tell an edge where it runs on a face. A seam has two curves, the forward one first."""
        self._builder.UpdateEdge(edge.shape, *curves, face, self.tolerance)
        self._builder.Range(edge.shape, face, 0.0, edge.reach)

    def bound(self, face: TopoDS_Face, edges: Iterable[TopoDS_Shape], forward: bool = True) -> None:
        """Add a closed wire to a face, which lies to its left, or to its right if not `forward`."""
        wire, add = TopoDS_Wire(), self._builder.Add
        self._builder.MakeWire(wire)
        for edge in edges if forward else backward(edges):
            add(wire, edge)
        wire.Closed(True)
        add(face, wire)

    def solid(self, faces: Iterable[TopoDS_Shape]) -> TopoDS_Solid:
        shell, solid, add = TopoDS_Shell(), TopoDS_Solid(), self._builder.Add
        self._builder.MakeShell(shell)
        for face in faces:
            add(shell, face)
        shell.Closed(True)
        self._builder.MakeSolid(solid)
        add(solid, shell)
        return solid


def backward(edges: Iterable[TopoDS_Shape]) -> list[TopoDS_Shape]:
    return [edge.Reversed() for edge in edges][::-1]
