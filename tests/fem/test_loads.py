import meshio
import numpy as np
import pytest

import gearcad
from gearcad.base.arrays import cross, length, polar_radius
from tests.support import TEMPLATES

PAIRS = ["convex-concave", "cycloidal", "path", "hobbed", "shaped-ring", "crowned-pair"]


def load(template, **changes):
    return gearcad.load(TEMPLATES / f"{template}.toml", changes)


def forces(result):
    """The loaded nodes and their forces, as the VTU file has them."""
    mesh = meshio.read(result["files"][1])
    loaded = mesh.point_data["loaded"] == 1
    return mesh.points[loaded], mesh.point_data["force"][loaded]


def test_the_force_is_tangent_to_the_base_circle(pair, stress):
    points, pushes = forces(stress(pair, teeth=1))
    assert cross(points, pushes).sum() == pytest.approx(-200_000)
    assert 200_000 / length(pushes.sum(axis=0)) == pytest.approx(48 * np.cos(np.radians(20)), 1e-5)
    assert 2 * polar_radius(points) == pytest.approx(97.302, abs=0.45)


@pytest.mark.parametrize("template", PAIRS)
def test_every_kind_is_engaged_as_its_data_sheet_says(stress, template):
    design = load(template)
    for part in design.parts:
        result = stress(design, 50, part=part, model="plane", teeth=3, solve=True)
        exact = design.dimensions["transverse_contact_ratio"]
        assert result["contact_ratio"] == pytest.approx(exact, abs=1e-3)
        assert 1 < result["tresca_mpa"] / result["hertz"]["tresca_mpa"] < 1.12
        assert result["min_angle"] > 25


@pytest.mark.parametrize("herringbone", [False, True])
def test_helical_teeth_share_the_load_and_thrust_as_they_should(stress, herringbone):
    design = load("helical-pair", herringbone=herringbone)
    points, pushes = forces(stress(design, size=0.9))
    tangential = 200_000 / (design.pinion.reference_diameter / 2)
    thrust = 0 if herringbone else tangential * np.tan(np.radians(15))
    assert cross(points, pushes).sum() == pytest.approx(-200_000)
    assert pushes[:, 2].sum() == pytest.approx(thrust, abs=1e-3 * tangential)

    # All contact lines lie in one plane of action, which is tangent to the base cylinder.
    along = pushes[:, :2].sum(axis=0) / length(pushes[:, :2].sum(axis=0))
    weights = pushes[:, :2] @ along
    offsets = np.abs(cross(points, along)) - design.pinion.tooth.base_radius
    assert abs(np.average(offsets, weights=weights)) < 0.01
    assert np.average(offsets**2, weights=weights) < 0.25**2


def test_crowning_draws_the_load_to_mid_face(stress):
    spreads = []
    for crowning in (0, 0.03):
        design = load("spur", lead_crowning=crowning)
        points, pushes = forces(stress(design, 20, model="solid", size=0.3, teeth=1))
        spreads.append(np.average((points[:, 2] - 10) ** 2, weights=pushes[:, 1]))
    # On springs of 14 N/(mm·µm), a parabolic gap of 0.3 z² µm takes a parabolic load.
    force = 20_000 / (20 * np.cos(np.radians(20)))
    half_length = (3 * force / (4 * 14 * 0.3)) ** (1 / 3)
    assert spreads == pytest.approx([20**2 / 12, half_length**2 / 5], rel=0.02)


def test_a_wider_pinion_is_loaded_only_where_the_wheel_is(pair, stress):
    wide = pair.replace(pinion={"face_width": 40})
    points, pushes = forces(stress(wide, model="solid", size=1.0, teeth=1))
    assert np.average((points[:, 2] - 20) ** 2, weights=pushes[:, 1]) == pytest.approx(
        400 / 12, 1e-3
    )


def test_a_single_gear_is_loaded_as_by_its_twin(pair, stress):
    alone = stress(pair.pinion, teeth=1)
    twins = stress(pair.replace(wheel={"teeth": 24}), teeth=1)
    assert alone["load_diameter"] == pytest.approx(twins["load_diameter"], abs=1e-3)
    assert alone["hertz"] is None
    assert "a mate like itself" in alone["warnings"][0]


def test_relief_does_not_move_the_load(stress):
    plain, relieved = load("spur"), load("spur", tip_relief=0.05, root_relief=0.03)
    diameters = [stress(each, teeth=1)["load_diameter"] for each in (plain, relieved)]
    assert diameters[0] == pytest.approx(diameters[1], abs=1e-4)


def test_the_tip_can_be_loaded(pair, stress):
    result = stress(pair, position="tip", solve=True, teeth=3)
    assert result["load_diameter"] == pytest.approx(104, abs=1e-3)
    assert result["root_stress_mpa"] == pytest.approx(result["iso6336"]["root_stress_mpa"], rel=0.1)
    assert result["tresca_location"] == "root"


def test_each_tooth_of_a_sleeve_takes_its_share_at_the_ridge(stress):
    result = stress(load("coupling"), 2000, size=0.6)
    points, pushes = forces(result)
    assert (result["part"], result["model"]) == ("sleeve", "solid")
    assert cross(points, pushes).sum() == pytest.approx(-2e6 * result["teeth"] / 40)
    assert np.average((points[:, 2] - 12) ** 2, weights=pushes[:, 1]) < 2


def test_a_cycloid_drive_shares_its_load_among_the_lobes(stress):
    design = load("cycloid-drive")
    disc, pins = (stress(design, 50, part=part, solve=True) for part in design.parts)
    assert disc["loaded_teeth"] == pins["loaded_teeth"] >= 7
    assert disc["tresca_mpa"] == pytest.approx(pins["tresca_mpa"], rel=0.02)
    assert any("sharp corner" in each for each in pins["warnings"])


def test_a_center_gap_leaves_one_half_at_half_the_torque(stress):
    gapped = stress(load("herringbone", center_gap=6), model="plane", teeth=3, solve=True)
    half = load("herringbone", herringbone=False, face_width=12)
    half = stress(half, 100, model="plane", teeth=3, solve=True)
    assert gapped["root_stress_mpa"] == pytest.approx(half["root_stress_mpa"], rel=0.005)
    assert gapped["iso6336"] == pytest.approx(half["iso6336"])
    assert any("center gap" in each for each in gapped["warnings"])


@pytest.mark.parametrize(
    ("template", "changes", "words"),
    [
        ("webbed-wheel", {}, "plain blank"),
        ("helical-pair", {}, "leaves out the helix"),
        ("crowned-pair", {}, "loads the face evenly"),
        ("internal-pair", {"wheel.root_radius": 0}, "sharp corner"),
    ],
)
def test_what_a_model_leaves_out_is_said(stress, template, changes, words):
    design = load(template, **changes)
    result = stress(design, part=list(design.parts)[-1], model="plane", teeth=1)
    assert any(words in each for each in result["warnings"])
