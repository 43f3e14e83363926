import math

import numpy as np
import pytest

import gearcad
from gearcad.metrology.classes import GearSize
from gearcad.metrology.traces import gaussian_filter
from tests.metrology.measuring import (
    compared,
    involute_points,
    nominals,
    roll_at,
    saved,
    template,
)
from tests.support import TEMPLATES, run, run_json

SIDES = ("left", "right")
ORDER = ("fp", "Fp", "fHa", "ffa", "Fa", "fHb", "ffb", "Fb", "Fr")


def gear_with(**keys):
    return gearcad.InvoluteGear(**{"module": 2, "teeth": 48, "face_width": 20, **keys})


def flank_rolls(gear):
    return roll_at(gear, [gear.dimensions[key] for key in ("root_form_diameter", "tip_diameter")])


def pitch_points(gear, extra=lambda tooth, side: 0.0):
    teeth, roll = np.arange(1, gear.teeth + 1), roll_at(gear, gear.reference_diameter)
    return np.concatenate(
        [involute_points(gear, teeth, side, roll, 10.0, extra(teeth, side)) for side in SIDES]
    )


def test_tolerances():
    # ISO/TR 6336-30:2022, example 1, prints the single pitch tolerances of class 5.
    assert [GearSize(17, d, 8, 100).tolerances(5)["fp"] for d in (141.34, 856.355)] == [8.5, 9]
    size = GearSize(24, 96, 4, 20)
    assert [size.tolerances(6)[name] for name in ORDER] == [9.5, 29, 8, 10, 13, 8.5, 9.5, 13, 26]
    assert [size.class_of("fHa", value) for value in (0, -8, 8.01, 500)] == [1, 6, 7, 12]
    fine = GearSize(100, 50, 0.5, 10).unrounded(5)
    assert [fine[name] for name in ORDER] == pytest.approx(
        [5.250, 16.339, 4.250, 5.275, 6.774, 5.460, 5.918, 8.052, 14.705], abs=0.001
    )


def test_the_filter_halves_its_cutoff_and_keeps_a_slope():
    x = np.linspace(0, 10, 1000)
    _, wave = gaussian_filter(x, np.sin(2 * np.pi * x / 0.5), 0.5)
    assert wave[200:800].max() == pytest.approx(0.5, abs=0.002)
    assert gaussian_filter(x, 3 * x, 0.5)[1] == pytest.approx(3 * x, abs=1e-6)
    assert gaussian_filter(x[::200], x[::200] ** 2, 0.1)[1] == pytest.approx(x[::200] ** 2)


@pytest.mark.parametrize("keys", [{}, {"helix_angle": 30}, {"helix_angle": -20, "internal": True}])
def test_slopes_have_the_standard_signs_and_lengths(keys, tmp_path):
    gear = gear_with(**keys)
    share = np.linspace(0.001, 0.985, 400)
    start, tip = flank_rolls(gear)
    points = []
    for side in SIDES:
        points.append(
            involute_points(gear, 3, side, start + share * (tip - start), 10.0, 6 * share)
        )
        # The same lean on both flanks: more twist in the direction of the hand, or to the right.
        rising = (side == "right") != gear.internal
        lean = 9 * (share - 0.5) * (1 if rising else -1) * math.copysign(1, gear.helix_angle)
        points.append(involute_points(gear, 7, side, (start + tip) / 2, 20 * share, lean))
    ranges = {"helix_range": (2, 18)}
    values = compared(gear, tmp_path, np.concatenate(points), **ranges)["iso1328"]
    for side in SIDES:
        assert values[side]["fHa"] == pytest.approx(6, abs=0.01)
        assert values[side]["fHb"] == pytest.approx(9, abs=0.01)
        assert values[side]["Fb"] == pytest.approx(9 * 0.8, abs=0.05)
        assert values[side]["ffa"] < 0.01
        assert values[side]["fp"] is values["Fr"] is None


def test_outside_the_usual_range_only_extra_material_counts(tmp_path):
    gear, z = gear_with(), np.linspace(0.2, 19.8, 200)
    roll = roll_at(gear, gear.reference_diameter)
    points = involute_points(gear, 1, "left", roll, z, 4.0 * (z < 0.6) - 9.0 * (z > 19.4))
    usual = compared(gear, tmp_path, points, filtered=False)
    stated = compared(gear, tmp_path, points, filtered=False, helix_range=(1, 19))
    assert usual["evaluation"]["helix_ranges"] == [pytest.approx([1, 19])]
    assert usual["iso1328"]["left"]["Fb"] == pytest.approx(4, abs=0.01)
    assert stated["iso1328"]["left"]["Fb"] < 0.01


def test_the_cutoff_can_be_set(tmp_path):
    gear, z = gear_with(), np.linspace(0.2, 19.8, 981)
    roll = roll_at(gear, gear.reference_diameter)
    points = involute_points(gear, 1, "left", roll, z, 2 * np.cos(np.pi * z) * (abs(z - 10) < 6.5))
    result = compared(gear, tmp_path, points, helix_cutoff=2.0)
    assert result["iso1328"]["left"]["Fb"] == pytest.approx(2, abs=0.25)
    assert compared(gear, tmp_path, points)["iso1328"]["left"]["Fb"] > 3.6


def test_a_herringbone_is_judged_by_halves(tmp_path):
    gear, z = gear_with(helix_angle=25, herringbone=True), np.linspace(0.3, 19.7, 300)
    roll = roll_at(gear, gear.reference_diameter)
    points = involute_points(gear, 1, "right", roll, z, -0.5 * np.abs(z - 10))
    values = compared(gear, tmp_path, points)["iso1328"]["right"]
    assert (values["fHb"], values["ffb"]) == pytest.approx((5, 0), abs=0.01)


def test_one_misplaced_flank_is_a_pitch_error(tmp_path):
    gear = gear_with()
    points = pitch_points(gear, lambda tooth, side: 5.0 * (tooth == 9) * (side == "right"))
    result = compared(gear, tmp_path, points)
    arc = 5 / math.cos(math.radians(20))
    values = result["iso1328"]
    assert (values["right"]["fp"], values["right"]["Fp"]) == pytest.approx((arc, arc), abs=0.01)
    assert values["left"]["Fp"] < 0.01
    assert result["teeth"]["right"][8]["fpi"] == pytest.approx(arc, abs=0.01)


@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("spur", "gear"),
        ("internal-pair", "wheel"),
        ("helical-pair", "wheel"),
        ("cycloidal", "wheel"),
    ],
)
def test_eccentricity_is_runout_about_the_datum_axis(name, part, tmp_path):
    _, points, _ = nominals(template(name), tmp_path, part=part, pattern="pitch")
    values = compared(template(name), tmp_path, points + np.array([0.01, 0, 0]), part=part)
    assert values["iso1328"]["Fr"] == pytest.approx(20, rel=0.015)
    assert values["iso1328"]["left"]["Fp"] == pytest.approx(21, rel=0.08)


@pytest.mark.parametrize("keys", [{"teeth": 31, "helix_angle": 20}, {"internal": True}, {}])
def test_span_and_balls_of_thinned_teeth_are_those_of_their_data_sheet(keys, tmp_path):
    gear = gear_with(**keys)
    gauges = {key: gear.dimensions[key] for key in ("ball_diameter", "span_teeth")}
    thinned = gear.replace(thickness_allowance=-0.1, **gauges)
    result = compared(gear, tmp_path, nominals(thinned, tmp_path, pattern="pitch")[1])
    assert result["over_balls"]["mean"] == pytest.approx(thinned.dimensions["over_balls"], abs=2e-6)
    if not gear.internal:
        assert result["span"]["max"] == pytest.approx(thinned.dimensions["span"], abs=2e-6)
    assert any("thinner than designed" in sentence for sentence in result["warnings"])


def test_a_scattered_scan_gives_the_values_too(tmp_path):
    gear, random = gear_with(teeth=18), np.random.default_rng(3)
    start, tip = flank_rolls(gear)
    points = []
    for side in SIDES:
        tooth, (up, along) = random.integers(1, 19, 20_000), random.uniform(0.01, 0.99, (2, 20_000))
        extra = 8 * up + 6.0 * (tooth == 4)
        points.append(
            involute_points(gear, tooth, side, start + up * (tip - start), 20 * along, extra)
        )
    result = compared(gear, tmp_path, np.concatenate(points))
    arc = 6 * result["evaluation"]["pitch_diameter"] / gear.dimensions["base_diameter"]
    for side in SIDES:
        assert result["iso1328"][side]["fHa"] == pytest.approx(8, abs=0.02)
        assert result["iso1328"][side]["fp"] == pytest.approx(arc, abs=0.02)
        assert result["iso1328"][side]["Fb"] < 0.8


def test_a_pair_starts_the_profile_where_the_mate_first_touches(tmp_path):
    pair = gearcad.InvolutePair(module=2, face_width=20, pinion={"teeth": 20}, wheel={"teeth": 40})
    _, points, _ = nominals(pair, tmp_path, part="pinion", pattern="profile", teeth="1")
    start, _ = compared(pair, tmp_path, points, part="pinion")["evaluation"]["profile_range"]
    cos, sin = math.cos(math.radians(20)), math.sin(math.radians(20))
    assert start == pytest.approx(
        2 * math.hypot(20 * cos, 60 * sin - math.sqrt(42**2 - (40 * cos) ** 2))
    )


def test_the_verdict_sets_the_exit_status(tmp_path):
    design, gear = TEMPLATES / "spur.toml", template("spur")
    _, points, _ = nominals(gear, tmp_path, pattern="standard")
    command = (
        "compare",
        design,
        saved(tmp_path, points + np.array([0.01, 0, 0])),
        "--out",
        tmp_path,
    )
    passed = run_json(*command, "--tolerance-class", 6)
    assert (passed["verdict"]["status"], passed["iso1328"]["class"]) == ("pass", 6)
    assert passed["warnings"] == []
    failed = run(*command, "--tolerance-class", 5)
    assert failed.exit_code == 3
    for text in ("Fr is ", "Profile range: diameter", "Filter: Gaussian, cutoff"):
        assert text in failed.stdout
    assert run(*command, "--max-deviation-um", 5).exit_code == 3

    saved(tmp_path, nominals(gear, tmp_path, pattern="pitch")[1])
    verdict = run_json(*command, "--tolerance-class", 5)["verdict"]
    assert verdict["status"] == "incomplete"
    assert "left Fa" in verdict["not_measured"]


@pytest.mark.parametrize(
    ("design", "part", "cause"),
    [
        (lambda: template("cycloidal"), "pinion", "they are for cylindrical involute gears"),
        (lambda: gear_with(module=0.3), "gear", "they cover a module from 0.5 to 70"),
    ],
)
def test_classes_are_not_given_where_they_do_not_apply(design, part, cause, tmp_path):
    _, points, _ = nominals(design(), tmp_path, part=part)
    result = compared(design(), tmp_path, points, part=part, tolerance_class=6)
    assert result["iso1328"]["class"] is None
    assert result["verdict"]["status"] == "none"
    assert abs(result["iso1328"]["left"]["Fa"]) < 0.01
    assert any(f"do not apply: {cause}" in sentence for sentence in result["warnings"])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"align": "bestfit"}, "Did you mean best-fit"),
        ({"tolerance_class": 12}, "from 1 to 11"),
        ({"probe_radius": -1}, "probe_radius = -1"),
        ({"profile_range": (10, 20)}, "between 37.640 and 44.000"),
        ({"helix_range": (3, float("nan"))}, "is no range"),
        ({"helix_cutoff": 0}, "no wavelength"),
        ({"unit": "feet"}, "unit = 'feet'"),
    ],
)
def test_bad_options(options, cause, tmp_path):
    with pytest.raises(gearcad.DesignError, match=cause):
        compared(template("spur"), tmp_path, np.ones((3, 3)), **options)


def test_on_a_modified_flank_the_design_shape_is_the_reference(tmp_path):
    plain = gear_with()
    crowned = plain.replace(lead_crowning=0.01)
    _, points, _ = nominals(crowned, tmp_path, pattern="standard")
    assert compared(crowned, tmp_path, points)["iso1328"]["left"]["Fb"] < 0.01
    assert compared(plain, tmp_path, points)["iso1328"]["left"]["ffb"] == pytest.approx(
        8.1, abs=0.2
    )


def test_a_chipped_tooth_does_not_pass(tmp_path):
    _, points, normals = nominals(template("spur"), tmp_path)
    points[10] -= 0.8 * normals[10]
    result = compared(template("spur"), tmp_path, points, tolerance_class=8)
    assert result["points"]["far"] == 1
    assert result["verdict"]["status"] == "incomplete"
