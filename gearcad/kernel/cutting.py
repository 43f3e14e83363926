"""Holes and slots, cut from a solid by OpenCascade's boolean operation."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakePolygon
from OCP.BRepGProp import BRepGProp
from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCylinder, BRepPrimAPI_MakeRevol
from OCP.GCPnts import GCPnts_AbscissaPoint
from OCP.gp import gp_Ax1, gp_Ax2, gp_Dir, gp_Pnt
from OCP.GProp import GProp_GProps
from OCP.ShapeAnalysis import ShapeAnalysis_ShapeTolerance
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_ShapeEnum, TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS, TopoDS_Shape, TopoDS_Solid
from OCP.TopTools import TopTools_IndexedMapOfShape, TopTools_ListOfShape

from gearcad.base.arrays import Floats
from gearcad.base.errors import DesignError
from gearcad.base.limits import MIN_EDGE
from gearcad.flanks.cuts import Cut, Slot
from gearcad.flanks.mass import Mass, mass_of
from gearcad.flanks.surface import Surface
from gearcad.kernel.topology import NamedFace


def cut(
    solid: TopoDS_Solid, faces: list[NamedFace], cuts: Sequence[Cut]
) -> tuple[TopoDS_Solid, list[NamedFace], float]:
    """The solid less the cuts, its faces under their old names or the cuts', and its tolerance."""
    tools = [_tool(each) for each in cuts]
    operation = _subtract(solid, tools)
    solids = list(_parts(operation.Shape(), TopAbs_SOLID)) if operation.IsDone() else []
    if len(solids) != 1:
        raise RuntimeError(f"cutting the {cuts[0].name} left {len(solids)} solids")

    of_tools = [
        (each.name, face)
        for each, tool in zip(cuts, tools, strict=True)
        for face in _parts(tool, TopAbs_FACE)
    ]
    sources, names, touched = TopTools_IndexedMapOfShape(), {}, set()
    for name, face in (*faces, *of_tools):
        changed = operation.Modified(face)
        if not changed.IsEmpty():
            touched.add(name)
        for piece in [face] if changed.IsEmpty() else changed:
            names[sources.Add(piece)] = name
    named = [(names[sources.FindIndex(face)], face) for face in _parts(solids[0], TopAbs_FACE)]
    _check_edges([each for each in named if each[0] in touched])
    return TopoDS.Solid_s(solids[0]), named, ShapeAnalysis_ShapeTolerance().Tolerance(solids[0], 1)


def mass_after_cuts(surface: Surface, solid: TopoDS_Solid) -> Mass:
    """OpenCascade takes seconds over curved teeth, so it weighs the cuts in a toothless blank."""
    if surface.is_rack:
        volume, area, *moment = _integrals(solid)
    else:
        section = BRepBuilderAPI_MakePolygon()
        for radius, z in surface.meridian:
            section.Add(gp_Pnt(radius, 0, z))
        section.Close()
        blank = BRepPrimAPI_MakeRevol(
            BRepBuilderAPI_MakeFace(section.Wire()).Face(), gp_Ax1()
        ).Shape()
        change = _integrals(_subtract(blank, [*map(_tool, surface.cuts)]).Shape()) - _integrals(
            blank
        )
        whole = mass_of(surface)
        volume, area, *moment = change + np.array(
            [whole.volume, whole.area, 0, 0, whole.volume * whole.centroid[2]]
        )
    x, y, z = (float(each / volume) for each in moment)
    return Mass(float(volume), float(area), (x, y, z))


def _integrals(solid: TopoDS_Shape) -> Floats:
    """The volume, the area, and the three first moments of the volume."""
    volume, area = GProp_GProps(), GProp_GProps()
    BRepGProp.VolumeProperties_s(solid, volume)
    BRepGProp.SurfaceProperties_s(solid, area)
    moment = volume.Mass() * np.array(volume.CentreOfMass().Coord())
    return np.array([volume.Mass(), area.Mass(), *moment])


def _subtract(solid: TopoDS_Shape, tools: Sequence[TopoDS_Shape]) -> BRepAlgoAPI_Cut:
    operation = BRepAlgoAPI_Cut()
    operation.SetArguments(_listed([solid]))
    operation.SetTools(_listed(tools))
    # The teeth share their faces, so changing one in place would change them all.
    operation.SetNonDestructive(True)
    operation.SetCheckInverted(False)
    operation.Build()
    return operation


def _tool(cut: Cut) -> TopoDS_Shape:
    if isinstance(cut, Slot):
        return BRepPrimAPI_MakeBox(gp_Pnt(*cut.low), gp_Pnt(*cut.high)).Solid()
    axis = gp_Ax2(gp_Pnt(*cut.start), gp_Dir(*np.subtract(cut.end, cut.start)))
    return BRepPrimAPI_MakeCylinder(axis, cut.diameter / 2, math.dist(cut.start, cut.end)).Solid()


def _check_edges(faces: list[NamedFace]) -> None:
    for name, face in faces:
        for edge in _parts(face, TopAbs_EDGE):
            size = GCPnts_AbscissaPoint.Length_s(BRepAdaptor_Curve(TopoDS.Edge_s(edge)))
            if size < MIN_EDGE:
                raise DesignError(
                    f"A cut just grazes a corner of the {name}, and leaves an edge of "
                    f"{1000 * size:.2f} µm that CAD programs cannot keep. Change a size by 0.02 mm."
                )


def _parts(shape: TopoDS_Shape, kind: TopAbs_ShapeEnum) -> Iterator[TopoDS_Shape]:
    explorer = TopExp_Explorer(shape, kind)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def _listed(shapes: Sequence[TopoDS_Shape]) -> TopTools_ListOfShape:
    result = TopTools_ListOfShape()
    for shape in shapes:
        result.Append(shape)
    return result
