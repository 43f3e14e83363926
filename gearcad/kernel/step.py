"""STEP files: named parts and faces, validation properties, and assemblies."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

from OCP.APIHeaderSection import APIHeaderSection_MakeHeader
from OCP.gp import gp_Pnt
from OCP.IFSelect import IFSelect_RetDone
from OCP.Interface import Interface_Static
from OCP.Message import Message, Message_Gravity
from OCP.StepBasic import StepBasic_ApplicationContext
from OCP.STEPCAFControl import STEPCAFControl_Controller, STEPCAFControl_Writer
from OCP.STEPConstruct import STEPConstruct
from OCP.STEPControl import STEPControl_Writer
from OCP.StepRepr import StepRepr_NextAssemblyUsageOccurrence
from OCP.TCollection import TCollection_ExtendedString, TCollection_HAsciiString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label
from OCP.TDocStd import TDocStd_Document
from OCP.XCAFDoc import XCAFDoc_Area, XCAFDoc_Centroid, XCAFDoc_DocumentTool, XCAFDoc_Volume

from gearcad.flanks.surface import Member
from gearcad.kernel.geometry import location
from gearcad.kernel.solid import Brep

_SCHEMAS = {"AP214": "AP214IS", "AP242": "AP242DIS"}
_LEAST_UNCERTAINTY = 1e-6


def write_step(
    path: Path, members: Sequence[Member], solids: Mapping[str, Brep], schema: str, timestamp: str
) -> None:
    """One member makes a part file, with no assembly in it. The product is named after the file."""
    uncertainty = max(_LEAST_UNCERTAINTY, *(brep.gap for brep in solids.values()))
    with step_settings(schema, uncertainty):
        document = _document(path.stem, members, solids)
        writer = STEPCAFControl_Writer()
        for mode in ("Color", "Layer", "DimTol", "Material", "SHUO"):
            getattr(writer, f"Set{mode}Mode")(False)
        _skip_entity_check(writer.ChangeWriter())
        if not writer.Transfer(document):
            raise RuntimeError("OpenCascade could not translate the solid to STEP")
        finder = writer.ChangeWriter().WS().TransferWriter().FinderProcess()
        for brep in solids.values():
            for name, face in brep.faces:
                STEPConstruct.FindEntity_s(finder, face).SetName(TCollection_HAsciiString(name))
        if len(members) > 1:
            _number_members(writer)
        save(writer.ChangeWriter(), path, timestamp)


def save(writer: STEPControl_Writer, path: Path, timestamp: str) -> None:
    header = APIHeaderSection_MakeHeader(writer.Model())
    stamp = datetime.fromisoformat(timestamp) if timestamp else datetime.now(UTC)
    header.SetTimeStamp(TCollection_HAsciiString(stamp.isoformat(timespec="seconds")))
    header.SetName(TCollection_HAsciiString(step_text(path.name)))
    header.SetOriginatingSystem(TCollection_HAsciiString("gearcad"))
    if writer.Write(str(path)) != IFSelect_RetDone:
        raise OSError(f"OpenCascade could not write {path.name}")


def _skip_entity_check(writer: STEPControl_Writer) -> None:
    """A writer checks its entities once, in a time that grows with the square of an end face's
    edges, and ignores the result. Spent on a model of one entity, that check costs nothing.
    """
    model = writer.Model()
    model.AddEntity(StepBasic_ApplicationContext())
    writer.WS().ComputeGraph(True)
    model.ClearEntities()


def _number_members(writer: STEPCAFControl_Writer) -> None:
    """OpenCascade numbers them with a counter of the whole process, so files would not repeat."""
    entities = writer.ChangeWriter().Model().Entities()
    entities.SelectType(StepRepr_NextAssemblyUsageOccurrence.get_type_descriptor_s(), True)
    entities.Start()
    for number in range(1, entities.NbEntities() + 1):
        entities.Value().SetId(TCollection_HAsciiString(str(number)))
        entities.Next()


def step_text(text: str) -> str:
    """Text in the printable ASCII of ISO 10303-21, so that no name can act as a directive."""

    def escaped(found: re.Match[str]) -> str:
        code = ord(found[0])
        return f"\\X2\\{code:04X}\\X0\\" if code <= 0xFFFF else f"\\X4\\{code:08X}\\X0\\"

    return re.sub(r"[^ -~]|[\\']", escaped, text)


@contextmanager
def step_settings(schema: str, uncertainty: float) -> Iterator[None]:
    """The writer's settings, and silence. Both are process-wide, so they are put back."""
    STEPCAFControl_Controller.Init_s()
    settings = {
        "write.step.schema": _SCHEMAS[schema],
        "write.step.unit": "MM",
        "xstep.cascade.unit": "MM",
        "write.step.assembly": "Auto",
        "write.step.nonmanifold": "Off",
        "write.surfacecurve.mode": "On",
        "write.precision.mode": "User",
        "write.precision.val": f"{uncertainty * 1.05:.1e}",
    }
    before = {key: Interface_Static.CVal_s(key) for key in settings}
    printers = [(each, each.GetTraceLevel()) for each in Message.DefaultMessenger_s().Printers()]
    try:
        for printer, _ in printers:
            printer.SetTraceLevel(Message_Gravity.Message_Fail)
        for key, value in settings.items():
            if not Interface_Static.SetCVal_s(key, value):
                raise RuntimeError(f"OpenCascade refuses the setting {key} = {value}")
        yield
    finally:
        for key, value in before.items():
            Interface_Static.SetCVal_s(key, value)
        for printer, level in printers:
            printer.SetTraceLevel(level)


def _document(name: str, members: Sequence[Member], solids: Mapping[str, Brep]) -> TDocStd_Document:
    document = TDocStd_Document(TCollection_ExtendedString("XmlOcaf"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    shapes = XCAFDoc_DocumentTool.ShapeTool_s(document.Main())
    labels = {}
    for part, brep in solids.items():
        label = labels[part] = shapes.AddShape(brep.shape, False, False)
        _name(label, part if len(members) > 1 else name)
        mass = brep.mass()
        XCAFDoc_Volume.Set_s(label, mass.volume)
        XCAFDoc_Area.Set_s(label, mass.area)
        XCAFDoc_Centroid.Set_s(label, gp_Pnt(*mass.centroid))
    if len(members) > 1:
        assembly = shapes.NewShape()
        _name(assembly, name)
        for member in members:
            placement = location(member.placement)
            _name(shapes.AddComponent(assembly, labels[member.part], placement), member.name)
        shapes.UpdateAssemblies()
    return document


def _name(label: TDF_Label, name: str) -> None:
    TDataStd_Name.Set_s(label, TCollection_ExtendedString(step_text(name), True))
