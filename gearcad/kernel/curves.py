"""A STEP file of the flanks' section curves, which lie on the solid's own faces."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from OCP.BRep import BRep_Builder
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
from OCP.Geom import Geom_Curve
from OCP.STEPCAFControl import STEPCAFControl_Writer
from OCP.StepGeom import StepGeom_TrimmedCurve
from OCP.TCollection import TCollection_ExtendedString, TCollection_HAsciiString
from OCP.TDataStd import TDataStd_Name
from OCP.TDocStd import TDocStd_Document
from OCP.TopoDS import TopoDS_Compound
from OCP.XCAFDoc import XCAFDoc_DocumentTool

from gearcad.flanks.sections import sections
from gearcad.kernel.geometry import spline_surface
from gearcad.kernel.solid import Brep
from gearcad.kernel.step import save, step_settings, step_text

_UNCERTAINTY = 1e-6


def write_section_curves(path: Path, brep: Brep, count: int, schema: str, timestamp: str) -> None:
    """One product, in the part's frame, with a named curve for each stretch of each section."""
    names, curves = zip(*_curves(brep, count), strict=True)
    with step_settings(schema, _UNCERTAINTY):
        document = _document(path.stem, curves)
        writer = STEPCAFControl_Writer()
        if not writer.Transfer(document):
            raise RuntimeError("OpenCascade could not translate the curves to STEP")
        entities = writer.ChangeWriter().Model().Entities()
        entities.SelectType(StepGeom_TrimmedCurve.get_type_descriptor_s(), True)
        entities.Start()
        for name in names:
            entities.Value().SetName(TCollection_HAsciiString(name))
            entities.Next()
        save(writer.ChangeWriter(), path, timestamp)


def _document(name: str, curves: Iterable[Geom_Curve]) -> TDocStd_Document:
    builder, compound = BRep_Builder(), TopoDS_Compound()
    builder.MakeCompound(compound)
    for curve in curves:
        builder.Add(compound, BRepBuilderAPI_MakeEdge(curve).Edge())
    document = TDocStd_Document(TCollection_ExtendedString("XmlOcaf"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    label = XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).AddShape(compound, False, False)
    TDataStd_Name.Set_s(label, TCollection_ExtendedString(step_text(name), True))
    return document


def _curves(brep: Brep, count: int) -> Iterator[tuple[str, Geom_Curve]]:
    """A B-spline for each smooth stretch of each section, running from the root to the tip."""
    for section in sections(brep.surface, count):
        for column in section.columns:
            curve = spline_surface(brep.net[section.band][column]).VIso(section.v)
            name = f"section {section.number} {section.side} flank"
            yield name, curve if section.rising else curve.Reversed()
