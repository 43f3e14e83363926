"""The solid, and its use in CadQuery."""

import math

import cadquery as cq
import pytest
from OCP.BRep import BRep_Tool
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps

from gearcad import InvoluteGear, load
from tests.support import TEMPLATES, read_step

HELICAL = {"module": 2, "teeth": 14, "face_width": 12, "helix_angle": 20, "profile_shift": 0.2}


def test_lands_bore_and_ends_are_analytic_and_the_rest_is_smooth():
    expected = {"flank": "BSPLINE", "fillet": "BSPLINE", "face": "PLANE"}
    for name, shape in InvoluteGear(**HELICAL, bore=8)._brep.faces:
        face = cq.Shape.cast(shape)
        assert face.geomType() == expected.get(name.split()[-1], "CYLINDER")
        surface = BRep_Tool.Surface_s(face.wrapped)
        assert surface.IsCNu(2) and surface.IsCNv(2)


@pytest.mark.parametrize(
    "keys",
    [
        {"teeth": 8, "internal": True, "profile_shift": -1, "dedendum": 0.5},
        {"teeth": 8, "herringbone": True, "center_gap": 3, "hub_length": 5, "bore": 4},
    ],
    ids=str,
)
def test_mass_from_one_pitch_agrees_with_opencascade(keys):
    brep = InvoluteGear(**{**HELICAL, **keys})._brep
    volume, area, mass = GProp_GProps(), GProp_GProps(), brep.mass()
    BRepGProp.VolumeProperties_s(brep.shape, volume, 1e-9)
    BRepGProp.SurfaceProperties_s(brep.shape, area, 1e-9)
    assert (mass.volume, mass.area) == pytest.approx((volume.Mass(), area.Mass()), rel=1e-5)
    assert mass.centroid == pytest.approx(volume.CentreOfMass().Coord(), abs=1e-3)


def test_cut_and_union():
    solid = InvoluteGear(**HELICAL).solid()
    shaft = cq.Workplane().circle(4).extrude(30).val()
    for result, change in ((solid.cut(shaft), -12), (solid.fuse(shaft), 18)):
        assert result.isValid() and len(result.Solids()) == 1
        assert result.Volume() == pytest.approx(solid.Volume() + change * 16 * math.pi, rel=1e-4)


def test_a_cut_through_the_teeth_in_a_workplane():
    solid = InvoluteGear(**HELICAL).solid()
    half = cq.Workplane(obj=solid).cut(cq.Workplane().box(50, 50, 12)).val()
    assert half.isValid()
    assert half.Volume() == pytest.approx(solid.Volume() / 2, rel=1e-4)


def test_assemblies(tmp_path):
    gear = InvoluteGear(**HELICAL)
    own = cq.Assembly().add(gear.solid(), name="a").add(gear.solid(), loc=cq.Location(50, 0, 0))
    own.export(str(tmp_path / "own.step"))
    assert [each.isValid() for each in read_step(tmp_path / "own.step")] == [True, True]
    assembly = load(TEMPLATES / "helical-pair.toml").assembly()
    assert assembly.objects["wheel"].loc.toTuple()[0] == pytest.approx((94, 0, 0))


def test_changing_a_solid_leaves_the_gear_alone(tmp_path):
    gear = InvoluteGear(**HELICAL)
    before = gear.export(tmp_path / "gear.step", timestamp="2030-01-01").read_bytes()
    gear.solid().move(cq.Location(5, 0, 0))
    assert gear.export(tmp_path / "gear.step", timestamp="2030-01-01").read_bytes() == before
