import math

import numpy as np
import pytest

import gearcad
from gearcad.base.arrays import moved, polar_angle, polar_radius, rotation
from gearcad.contact.chart import Chart
from gearcad.contact.cycle import Rolling
from tests.contact.pairs import QUICK, drive, spur, template

COS_20 = math.cos(math.radians(20))
FEW = {"positions": 4, "slices": 5, "pictures": False}
CONJUGATE = {
    "helical, off its place": ("helical-pair", {"errors.mounting.offset": [0, 0, 25]}),
    "narrow wheel": ("helical-pair", {"wheel.face_width": 20.3, "chamfer": 1}),
    "herringbone": ("helical-pair", {"herringbone": True, "center_gap": 6}),
    "internal": ("internal-pair", {}),
    "rack": ("rack-and-pinion", {}),
    "convex-concave": ("convex-concave", {}),
    "cycloidal": ("cycloidal", {}),
    "path": ("path", {}),
    "lantern": ("lantern", {"pinion.thickness_allowance": 0}),
    "cycloid drive": ("cycloid-drive", {"pinion.thickness_allowance": 0}),
    "generated": ("hobbed", {}),
    "synthesized": ("synthesized-pinion", {}),
    "coupling": ("coupling", {}),
}


@pytest.mark.parametrize("case", CONJUGATE)
def test_conjugate_flanks_have_no_error_and_the_backlash_of_the_data_sheet(case, tmp_path):
    name, changes = CONJUGATE[case]
    design = template(name, **changes)
    result = gearcad.simulate(design, tmp_path, **FEW)
    for flank in (result["drive"], result["coast"]):
        assert flank["transmission_error_um"] < 0.005
        assert not flank["edge_contact"]
        assert flank["pattern_height"] > 0.5
    assert result["backlash"] == pytest.approx(design.dimensions.get("backlash") or 0, abs=2e-5)


@pytest.mark.parametrize("name", ["crowned-pair", "cycloidal", "cycloid-drive", "hypoid-6-35"])
def test_a_chart_follows_the_exact_flank(name):
    rng = np.random.default_rng(0)
    for member in template(name).members:
        chart = Chart(member.surface, member.surface.sides[0])
        along = rng.uniform(0, chart.width, 50)
        points = chart.points(along, chart.height(along, rng.uniform(0.01, 0.99, 50)))
        exact, normals = member.surface.flank_at(chart.side, polar_radius(points), points[:, 2])
        assert np.abs(((points - exact) * normals).sum(axis=1)).max() < 5e-6


def brute_force_lead(engagement, position):
    """The least turn of the wheel that clears ever finer grids of the pinion's exact points."""
    pinion, wheel = engagement.pinion, engagement.wheel
    (patch,), pitch = pinion.surface.flank("right"), wheel.surface.pitch_angle
    best = -np.inf
    for tooth in range(-2, 2):
        to_wheel = np.linalg.inv(wheel.at(position)) @ pinion.at(position + tooth)
        middle = np.full((2, 1), 0.5)
        for reach in (0.5, 0.15, 0.03):
            u, v = np.clip(middle + reach * np.linspace(-1, 1, 25), 0, 1)
            seen = moved(patch.points(u[:, None], v), to_wheel)
            mate, _ = wheel.surface.flank_at("right", polar_radius(seen), seen[..., 2])
            leads = (polar_angle(mate) - polar_angle(seen) + pitch * 0.9) % pitch - pitch * 0.9
            leads = np.nan_to_num(leads, nan=-np.inf)
            row, column = np.unravel_index(leads.argmax(), leads.shape)
            best, middle = max(best, leads.max()), np.array([[u[row]], [v[column]]])
    return best


def test_the_wheel_is_where_brute_force_on_the_exact_surfaces_puts_it():
    changes = {"pinion.lead_crowning": 0.01, "pinion.profile_crowning": 0.015}
    engagement = drive(template("helical-pair", **changes, **{"errors.mounting.tilt": [0.04, 0]}))
    positions = np.array([0.1, 0.45, 0.8])
    rolling = Rolling.at(engagement, positions, engagement.slices(11))
    brute = np.array([brute_force_lead(engagement, each) for each in positions])
    beyond_the_grid_um = 1000 * (rolling.lead - brute) * rolling.arms.normal
    assert (beyond_the_grid_um > -0.005).all() and (beyond_the_grid_um < 0.02).all()
    assert 1000 * np.ptp(brute) * rolling.arms.normal > 1


def test_a_thinned_cycloid_disc_touches_the_pins_and_enters_none():
    engagement = drive(template("cycloid-drive"))
    disc, ring = engagement.pinion, engagement.wheel
    rolling = Rolling.at(engagement, np.array([0.2, 0.7]), engagement.slices(5))
    u, middle = np.linspace(0, 1, 1500), np.array(0.5)
    lobe = np.concatenate([patch.points(u, middle) for patch in disc.surface.patches])
    centers = 40 * np.exp(1j * (np.arange(16) + 0.5) * ring.surface.pitch_angle)
    for position, lead in zip(rolling.positions, rolling.lead, strict=True):
        to_ring = np.linalg.inv(ring.at(position) @ rotation(lead))
        outline = np.concatenate([moved(lobe, to_ring @ disc.at(position + k)) for k in range(15)])
        distance = np.abs((outline[:, 0] + 1j * outline[:, 1])[:, None] - centers).min()
        assert distance == pytest.approx(3.5, abs=1e-5)


def test_profile_crowning_gives_the_parabola_that_it_is():
    design = spur(pinion={"profile_crowning": 0.002})
    engagement = drive(design)
    rolling = Rolling.at(engagement, np.arange(200) / 200, engagement.slices(5))
    base_pitch, length = math.pi * 4 * COS_20, design.pinion.modification.extent.length
    error = np.ptp(rolling.lead) * rolling.arms.transverse
    assert rolling.arms.transverse == pytest.approx(72 * COS_20, rel=1e-3)
    assert error == pytest.approx(0.002 * (base_pitch / length) ** 2, rel=0.02)


@pytest.mark.parametrize("tilt", [0.002, 0.05])
def test_a_misaligned_plain_pair_touches_on_its_edges(tilt, tmp_path):
    result = gearcad.simulate(spur([tilt, 0]), tmp_path, **QUICK)
    assert result["edge_contact"] and result["coast"]["edge_contact"]
    assert {point[2] for point in result["drive"]["path"]} == {0}
    assert {point[2] for point in result["coast"]["path"]} == {20}
    assert result["backlash"] == pytest.approx(-20 * math.radians(tilt) * COS_20, rel=0.02)
    assert any("jam" in each for each in result["warnings"])
    assert any("edge contact" in each for each in result["warnings"])


def test_the_pinion_that_was_not_synthesized_has_edge_contact(tmp_path):
    plain = template("synthesized-pinion", **{"pinion.synthesize": False})
    assert gearcad.simulate(plain, tmp_path, **FEW)["edge_contact"]


def test_crowning_puts_the_contact_where_its_slope_meets_the_tilt(tmp_path):
    design = spur([0.05, 0], pinion={"lead_crowning": 0.02})
    result = gearcad.simulate(design, tmp_path, positions=4, pictures=False)
    z = 10 - math.radians(0.05) * COS_20 * 10**2 / (2 * 0.02)
    assert not result["edge_contact"]
    assert np.array(result["drive"]["path"])[:, 2] == pytest.approx(z, abs=0.05)
    assert result["drive"]["pattern_along_face"] == pytest.approx(z / 20, abs=0.02)
    marked = 2 * 10 * math.sqrt(0.00635 / 0.02)
    assert result["drive"]["pattern_length"] == pytest.approx(marked / 20, abs=0.03)


def test_a_circular_crown_has_the_backlash_that_the_coupling_computes(tmp_path):
    changes = {"crown": "circular", "crown_radius": 60, "ring.thickness_allowance": -0.2}
    coupling = template("coupling", **changes)
    result = gearcad.simulate(coupling, tmp_path, positions=4, slices=21, pictures=False)
    # The coupling's figure is for a tooth in the worst place, where there is not always one.
    assert 0 <= result["backlash"] - coupling.backlash(1.5) < 0.0005


def test_a_hypoid_matches_a_solution_of_the_five_equations_of_contact(tmp_path):
    """The values are from two other programs, which agree within 0.3 µrad."""
    result = gearcad.simulate(
        template("hypoid-6-35"), tmp_path, positions=12, slices=15, pictures=False
    )
    drive, coast = result["drive"], result["coast"]
    assert (drive["flank"], drive["mate_flank"]) == ("concave", "convex")
    found = drive["transmission_error_urad"], coast["transmission_error_urad"]
    assert found == pytest.approx((113.5, 60.9), abs=0.3)
    assert result["free_turn_urad"] == pytest.approx(1881.4, abs=0.3)
    assert result["backlash"] == pytest.approx(0.1563, abs=0.0002)
    for flank in (drive, coast):
        assert not flank["edge_contact"]
        assert 0.3 < flank["pattern_along_face"] < 0.7 and flank["pattern_length"] < 0.9
