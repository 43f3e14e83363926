"""STEP files, by their text and in FreeCAD."""

import json
import re
import subprocess

import pytest
from OCP.Interface import Interface_Static
from OCP.STEPCAFControl import STEPCAFControl_Controller, STEPCAFControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_LabelSequence
from OCP.TDocStd import TDocStd_Document
from OCP.XCAFDoc import XCAFDoc_DocumentTool

from gearcad import InvoluteGear, InvolutePair, load
from gearcad.kernel.step import step_settings
from tests.support import TEMPLATES, program, read_step

GEAR = InvoluteGear(module=2, teeth=18, face_width=8, helix_angle=15, bore=10)
PAIR = InvolutePair(module=2, face_width=6, teeth=18, pinion={}, wheel={"teeth": 19})

FREECAD_SCRIPT = """
import json, Part
found = {{}}
for name in {names!r}:
    solids = Part.read(name).Solids
    found[name] = [[each.isValid(), len(each.Faces), each.Volume] for each in solids]
    if len(solids) == 2:
        found["overlap"] = solids[0].common(solids[1]).Volume
open("found.json", "w").write(json.dumps(found))
"""


def text_of(path):
    return path.read_text(encoding="ascii").replace("\n", "")


@pytest.mark.parametrize(("schema", "name"), [("AP214", "AUTOMOTIVE_DESIGN"), ("ap242", "AP242")])
def test_part_file_follows_the_checklist(schema, name, tmp_path, capfd):
    text = text_of(GEAR.export(tmp_path / "pinion.step", schema=schema))
    assert re.search(rf"FILE_SCHEMA\(\(\s*'{name}", text)
    assert text.count("MANIFOLD_SOLID_BREP") == 1
    assert "NEXT_ASSEMBLY_USAGE_OCCURRENCE" not in text
    assert "OFFSET" not in text
    for wanted in ("PRODUCT('pinion'", "SI_UNIT(.MILLI.,.METRE.)", "PCURVE", "'centroid'"):
        assert wanted in text
    uncertainty = float(
        re.search(r"UNCERTAINTY_MEASURE_WITH_UNIT\(LENGTH_MEASURE\((.*?)\)", text)[1]
    )
    assert GEAR._brep.gap <= uncertainty <= 0.001
    (solid,) = read_step(tmp_path / "pinion.step")
    volume = float(re.search(r"VOLUME_MEASURE\(\s*(.*?)\)", text)[1])
    assert volume == pytest.approx(solid.Volume(), rel=1e-4)
    assert capfd.readouterr() == ("", "")


def test_faces_carry_the_names_of_where_they_are(tmp_path):
    path = GEAR.export(tmp_path / "gear.step")
    names = re.findall(r"ADVANCED_FACE\('(.*?)'", text_of(path))
    faces = dict(zip(names, read_step(path)[0].Faces(), strict=True))
    assert len(faces) == 6 * 18 + 3
    flank = faces["tooth 10 right flank"]
    assert flank.Center().x < -17 and flank.Center().y < 0 and flank.normalAt().y < 0
    assert faces["datum face"].Center().z == 0


def test_files_repeat_exactly_with_a_time_stamp(tmp_path):
    first, second = (
        PAIR.export(tmp_path / folder / "pair.step", timestamp="2030-01-31T12:00:00").read_bytes()
        for folder in "ab"
    )
    assert first == second
    assert b"2030-01-31T12:00:00" in first


def test_settings_are_put_back_after_a_failure():
    STEPCAFControl_Controller.Init_s()
    before = (
        Interface_Static.CVal_s("write.step.schema"),
        Interface_Static.IVal_s("write.precision.mode"),
    )
    with pytest.raises(KeyboardInterrupt), step_settings("AP242", 1e-5):
        raise KeyboardInterrupt
    after = (
        Interface_Static.CVal_s("write.step.schema"),
        Interface_Static.IVal_s("write.precision.mode"),
    )
    assert after == before


@pytest.mark.parametrize("name", ["Zahnrad ü 齿", "it's');#1=X('", "a\\X2\\b\\"])
def test_a_name_stays_text(name, tmp_path):
    path = GEAR.export(tmp_path / f"{name}.step")
    document, reader = (
        TDocStd_Document(TCollection_ExtendedString("XmlOcaf")),
        STEPCAFControl_Reader(),
    )
    assert reader.Perform(str(path), document)
    labels, found = TDF_LabelSequence(), TDataStd_Name()
    XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetFreeShapes(labels)
    labels.Value(1).FindAttribute(TDataStd_Name.GetID_s(), found)
    assert found.Get().IsEqual(TCollection_ExtendedString(name, True))


def test_a_name_that_fills_several_lines_stays_text(tmp_path):
    path = GEAR.export(tmp_path / ("x" * 70 + "'" * 9 + ".step"))
    assert "PRODUCT('" + "x" * 70 + "\\X2\\0027\\X0\\" * 9 + "'," in text_of(path)
    assert len(read_step(path)) == 1


def test_freecad_opens_parts_and_assembly(tmp_path):
    freecad = program("freecadcmd")
    pair = load(TEMPLATES / "helical-pair.toml", {"wheel.teeth": 23, "center_distance": None})
    designs = {
        "pair.step": pair,
        "pinion.step": pair.pinion,
        "ring.step": load(TEMPLATES / "internal-pair.toml").wheel,
        "part.step": load(TEMPLATES / "webbed-wheel.toml", {"teeth": 40, "web_diameter": 80}),
    }
    for name, design in designs.items():
        design.export(tmp_path / name, schema="AP242" if name == "ring.step" else "AP214")
    (tmp_path / "read.py").write_text(FREECAD_SCRIPT.format(names=list(designs)))
    subprocess.run([freecad, "read.py"], cwd=tmp_path, check=True, capture_output=True, timeout=300)
    found = json.loads((tmp_path / "found.json").read_text())
    assert found["overlap"] == 0
    for name, design in designs.items():
        breps = [gear._brep for gear in design.parts.values()]
        expected = [
            [True, len(each.faces), pytest.approx(each.mass().volume, 1e-3)] for each in breps
        ]
        assert found[name] == expected
