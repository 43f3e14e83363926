import math

import numpy as np
import pytest

import gearcad
from gearcad.contact import loaded as slices
from gearcad.contact.summary import loaded_figures
from tests.contact.pairs import QUICK, STEEL, drive, loaded, spur, template

COS_20 = math.cos(math.radians(20))
LINE_LOAD = 200_000 / (48 * COS_20) / 20
"""N/mm on one pair of the spur teeth at 200 N·m."""


def at(design, positions, torque, count=11):
    engagement = drive(design)
    touch = engagement.sliced(np.asarray(positions), engagement.slices(count))
    springs = slices.springs(engagement, touch)
    return touch, springs, slices.carry(springs, 1000 * torque, STEEL)


def test_hertz_at_the_pitch_point():
    touch, springs, load = at(spur(), [0.75], 200)
    carrying = load.intensity > 0
    assert touch.height[carrying] == pytest.approx(48, abs=1e-3)
    assert 1 / springs.curvature[carrying] == pytest.approx(9.850, abs=0.003)
    assert load.intensity[carrying] == pytest.approx(221.70, abs=0.01)
    assert load.pressure[carrying] == pytest.approx(900.5, abs=0.2)


def test_an_ideal_pair_peaks_at_the_inner_point_of_single_contact(tmp_path):
    result = gearcad.simulate(spur(), tmp_path, torque=200, slices=5, pictures=False)
    assert result["max_pressure_mpa"] == pytest.approx(929.5, abs=0.3)
    assert result["transmission_error_um"] < 0.002
    assert result["face_load_factor"] == 1
    assert (result["teeth_carrying"], result["max_teeth_carrying"]) == (1, 2)
    assert result["max_deflection_um"] == pytest.approx(LINE_LOAD / 14, rel=1e-3)
    assert result["loaded_transmission_error_um"] == pytest.approx(LINE_LOAD / 28, rel=1e-3)


def test_stiffness_and_material_are_the_users(tmp_path):
    options = {"stiffness": 7, "youngs_modulus": 51_500, "slices": 5, "pictures": False}
    result = gearcad.simulate(spur(), tmp_path, torque=200, **options)
    assert result["max_pressure_mpa"] == pytest.approx(929.5 / 2, abs=0.3)
    assert result["max_deflection_um"] == pytest.approx(LINE_LOAD / 7, rel=1e-3)


@pytest.mark.parametrize("tilt", [0.02, 0.3])
def test_a_tilt_loads_one_tooth_as_a_trapezoid_or_a_triangle(tilt):
    _, springs, load = at(spur([tilt, 0]), [0.75], 200, count=21)
    ratio = 14_000 * 20 * math.radians(tilt) * COS_20 / LINE_LOAD
    expected = 1 + ratio / 2 if ratio < 2 else math.sqrt(2 * ratio)
    assert slices.face_load(springs, load).max() == pytest.approx(expected, rel=0.005)


def test_helical_slices_balance_the_torque_and_have_the_normal_curvature():
    design = template("helical-pair")
    touch, springs, load = at(design, np.arange(4) / 4, 200)
    base = design.pinion.dimensions["base_diameter"] / 2
    cos_helix = math.cos(math.asin(math.sin(math.radians(15)) * COS_20))
    assert load.force.sum(axis=1) == pytest.approx(200_000 / base / cos_helix, rel=2e-3)
    inner = (load.intensity > 0) & (np.abs(touch.height - 27.5) < 1.2)
    roll = np.sqrt(touch.height[inner] ** 2 - base**2)
    line = 94 * math.sin(math.radians(design.dimensions["working_pressure_angle"]))
    expected = cos_helix * (1 / roll + 1 / (line - roll))
    assert springs.curvature[inner] == pytest.approx(expected, rel=2e-3)


def test_long_tip_relief_of_one_deflection_levels_the_loaded_error():
    """Linear relief over the double contact hands the load over with no change of deflection."""
    overlap = (spur().dimensions["transverse_contact_ratio"] - 1) * math.pi * 4 * COS_20
    relief = {"tip_relief": LINE_LOAD / 14_000, "tip_relief_length": overlap}
    figures = loaded_figures(loaded(spur(**relief, relief_shape="linear"), 200, slices=5))
    assert figures["loaded_transmission_error_um"] < 0.1
    assert figures["max_corner_line_load"] < 1


def test_a_cycloid_drive_shares_its_load_by_the_pins_levers():
    """Forces in proportion to their levers, on half the pins, peak at 4 T / (e z1 z2)."""
    design = template("cycloid-drive", **{"pinion.thickness_allowance": 0})
    figures = loaded_figures(loaded(design, 100, slices=5))
    assert figures["max_tooth_force"] == pytest.approx(4 * 100_000 / (1.8 * 15 * 16), rel=0.02)
    assert figures["max_teeth_carrying"] == 8


def test_a_coupling_carries_on_fewer_teeth_as_it_tilts():
    keys = {"crown": "circular", "crown_radius": 60, "ring.thickness_allowance": -0.2}
    aligned, tilted = (
        loaded_figures(loaded(template("coupling", misalignment=angle, **keys), 1000, 2, 41))
        for angle in (0, 1.5)
    )
    force = 1e6 / (60 * COS_20) / 40
    assert aligned["teeth_carrying"] == 40
    assert aligned["max_tooth_force"] == pytest.approx(force, rel=2e-3)
    # Each tooth is a cylinder of the crown's radius over sin α, on a line as long as it is high.
    hertz = math.sqrt(force / 5.1 * STEEL.contact_modulus / (math.pi * 60 / math.sin(0.349)))
    assert aligned["max_pressure_mpa"] == pytest.approx(hertz, rel=0.1)
    assert 10 < tilted["teeth_carrying"] < 30
    assert tilted["max_tooth_force"] > 2 * force


def test_an_envelope_that_runs_straight_rides_on_its_ridge_unless_that_is_blended():
    def pressure(**keys):
        coupling = template("coupling", **keys)
        engagement = drive(coupling)
        straight = coupling.seated(type(coupling.displacement)())[1]
        engagement = type(engagement)(
            engagement.pinion, straight, engagement.flank, engagement.mate
        )
        touch = engagement.sliced(np.zeros(1), engagement.slices(41))
        return slices.carry(slices.springs(engagement, touch), 1e6, STEEL).pressure.max()

    assert pressure() > 1.3 * pressure(ridge_blend=6)


@pytest.mark.parametrize(("torque", "words"), [(1e-4, "too little"), (4400, "crush")])
def test_loads_beyond_the_model_are_warned_of(torque, words, tmp_path):
    result = gearcad.simulate(spur(), tmp_path, torque=torque, **QUICK)
    assert any(words in each for each in result["warnings"])
