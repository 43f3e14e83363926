import meshio
import numpy as np
import pytest

import gearcad
from gearcad.fem.formulas import Hertz, Material
from tests.support import TEMPLATES, program

ROOT_STRESS = 143.1


def test_hertz_gives_the_textbook_ratios():
    hertz = Hertz.of(221.70, 1 / 9.850, Material())
    assert (hertz.half_width, hertz.pressure) == pytest.approx((0.1567, 900.5), rel=3e-4)
    assert hertz.tresca / hertz.pressure == pytest.approx(0.6006, abs=1e-4)
    assert hertz.von_mises / hertz.pressure == pytest.approx(0.5575, abs=1e-4)
    glassy = Hertz.of(221.70, 1 / 9.850, Material(poisson_ratio=0.2))
    assert glassy.tresca / glassy.pressure == pytest.approx(0.660, abs=1e-3)


def test_the_load_and_the_formulas_have_the_check_values(pair, stress):
    result = stress(pair, teeth=3)
    assert result["load_diameter"] == pytest.approx(97.302, abs=5e-4)
    assert result["contact_ratio"] == pytest.approx(1.64717, abs=1e-5)
    assert result["normal_force"] == pytest.approx(20 * 221.70, abs=0.1)
    iso = result["iso6336"]
    assert iso["root_stress_mpa"] == pytest.approx(145.60, abs=0.01)
    assert iso["form_factor"] == pytest.approx(1.4951, abs=1e-4)
    assert iso["stress_correction_factor"] == pytest.approx(1.8699, abs=1e-4)
    for position, pressure in (("inner", 929.5), (96, 900.5)):
        hertz = stress(pair, teeth=3, position=position)["hertz"]
        assert hertz["contact_pressure_mpa"] == pytest.approx(pressure, abs=0.1)


@pytest.mark.parametrize("solver", ["scikit-fem", "calculix"])
def test_the_root_stress_converges_on_the_check_value(pair, stress, solver):
    if solver == "calculix":
        program("ccx")
    coarse, usual, fine = (
        stress(pair, solve=True, solver=solver, size=size)["root_stress_mpa"]
        for size in (0.48, None, 0.12)
    )
    assert [coarse, usual] == pytest.approx([ROOT_STRESS] * 2, rel=0.02)
    assert fine == pytest.approx(ROOT_STRESS, rel=0.002)
    assert abs(usual - fine) < abs(coarse - fine)


def test_both_solvers_give_the_same_displacements(pair, stress):
    program("ccx")
    fields = [
        meshio.read(stress(pair, solve=True, solver=solver, teeth=3)["files"][1]).point_data
        for solver in ("scikit-fem", "calculix")
    ]
    assert fields[0]["displacement"] == pytest.approx(fields[1]["displacement"], abs=1e-6)
    assert fields[0]["stress"] == pytest.approx(fields[1]["stress"], abs=6)


def test_a_solid_tooth_has_it_on_average_and_more_at_mid_face(pair, stress):
    program("ccx")
    result = stress(pair, model="solid", solve=True, size=0.5, pictures=True)
    assert result["mean_root_stress_mpa"] == pytest.approx(ROOT_STRESS, rel=0.02)
    assert 1.03 < result["root_stress_mpa"] / ROOT_STRESS < 1.08
    assert result["tresca_location"] == "root"


def test_a_helical_pinion_is_near_its_iso_stress(stress):
    program("ccx")
    result = stress(gearcad.load(TEMPLATES / "helical-pair.toml"), solve=True, size=0.6)
    assert (result["model"], result["loaded_teeth"]) == ("solid", 2)
    assert result["root_stress_mpa"] == pytest.approx(result["iso6336"]["root_stress_mpa"], rel=0.1)


def test_left_and_right_flanks_of_a_symmetric_tooth_agree(pair, stress):
    left, right = (
        stress(pair, part="wheel", flank=flank, solve=True, teeth=5) for flank in ("left", "right")
    )
    assert right["torque"] == 300
    assert left["root_stress_mpa"] == pytest.approx(right["root_stress_mpa"], rel=0.005)
    assert right["root_stress_mpa"] == pytest.approx(right["iso6336"]["root_stress_mpa"], rel=0.05)


def test_pressed_teeth_follow_hertz_with_one_pair_and_with_two(pair, stress):
    program("ccx")
    one = stress(pair, model="contact", solve=True, pictures=True)
    two = one["two_pairs"]
    assert one["root_stress_mpa"] == pytest.approx(ROOT_STRESS, rel=0.02)
    for touch in (one, *two["pairs"]):
        exact = touch["hertz"]["contact_pressure_mpa"]
        assert touch["contact_pressure_mpa"] == pytest.approx(exact, rel=0.02)
    for touch in two["pairs"]:
        assert touch["tresca_mpa"] == pytest.approx(touch["hertz"]["tresca_mpa"], rel=0.05)
        assert touch["normal_force"] == pytest.approx(one["normal_force"] / 2, rel=0.05)
    assert two["tresca_mpa"] < 0.85 * one["tresca_mpa"]
    # The other solver, given Hertz's pressure as a load, finds the same stress under it.
    assert one["tresca_mpa"] == pytest.approx(stress(pair, solve=True)["tresca_mpa"], rel=0.01)


def test_the_tresca_stress_tends_to_hertz_as_the_contact_narrows(pair, stress):
    """A tooth is no half-space: its own stress, which is linear in the load, comes on top."""
    results = [stress(pair, torque, solve=True, teeth=3, size=0.12) for torque in (200, 50, 12.5)]
    excess = np.array([each["tresca_mpa"] / each["hertz"]["tresca_mpa"] - 1 for each in results])
    assert excess[1] < 0.05
    assert excess[:-1] / excess[1:] == pytest.approx([2, 2], rel=0.15)


@pytest.mark.parametrize(
    ("template", "part", "flank"),
    [("internal-pair", "wheel", "left"), ("lantern", "pinion", "right")],
)
def test_rings_and_pins_are_pressed_too(stress, template, part, flank):
    program("ccx")
    design = gearcad.load(TEMPLATES / f"{template}.toml")
    result = stress(design, 20, part=part, flank=flank, model="contact", solve=True, size=0.45)
    exact = result["hertz"]["contact_pressure_mpa"]
    assert result["contact_pressure_mpa"] == pytest.approx(exact, rel=0.05)
    idle = [touch for touch in result["two_pairs"]["pairs"] if not touch["normal_force"]]
    assert len(idle) == sum("carries no load" in each for each in result["warnings"])
