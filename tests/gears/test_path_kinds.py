"""Convex-concave, cycloidal and path gears: their figures, their roots and their refusals."""

import math
import pickle
import re
from itertools import pairwise

import numpy as np
import pytest
import shapely

import gearcad
from gearcad.base.arrays import cross, length, polar_radius, turned
from gearcad.profiles.interference import tip_interference
from tests.cutting import depth_in_gear
from tests.support import TEMPLATES, run, run_json

SLOPE = math.tan(math.radians(20))
STRAIGHT = {"upper_path": [0, -SLOPE], "lower_path": [0, -SLOPE]}
RING = {"wheel.internal": True, "wheel.teeth": 50, "wheel.bore": None}
NO_POLYNOMIALS = {"upper_path": None, "lower_path": None}
TIGHT = {"pressure_angle": 20, "upper_arc_radius": 14, "lower_arc_radius": 14}


def load(template, changes=None):
    return gearcad.load(TEMPLATES / f"{template}.toml", changes)


def apart(first, second):
    """The greatest distance from the points of one profile to the other."""
    turns = 2 * np.pi / second.teeth * np.arange(-1, 2)[:, None]
    line = shapely.LineString(turned(second.points(600), turns).reshape(-1, 2))
    return shapely.distance(shapely.points(first.points(15)), line).max()


@pytest.mark.parametrize(
    ("template", "changes", "ratio"),
    [
        ("convex-concave", {}, 1.314848),
        ("convex-concave", TIGHT, 1.178405),
        ("cycloidal", {}, 1.527087),
        ("path", {}, 1.755497),
    ],
)
def test_contact_ratios(template, changes, ratio):
    sheet = load(template, changes).info()
    assert sheet["pair"]["transverse_contact_ratio"] == pytest.approx(ratio, abs=1e-6)


def test_the_data_sheet():
    sheet = run_json("info", TEMPLATES / "convex-concave.toml")
    pinion, wheel = sheet["parts"].values()
    assert sheet["warnings"] == []
    assert sheet["pair"]["center_distance"] == 80
    assert [pinion["tip_thickness"], wheel["tip_thickness"]] == pytest.approx(
        [2.6768, 2.8258], abs=5e-5
    )
    assert (pinion["tip_diameter"], pinion["root_diameter"]) == pytest.approx((72, 54))
    assert pinion["upper_form_coefficient"] == 4 / 16
    assert [0, 0] in pinion["mating_rack"]


def test_a_helical_pair_has_a_normal_pressure_angle_module_and_allowance():
    sheet = load("convex-concave", {"helix_angle": 30, "thickness_allowance": -0.1}).info()
    cosine = math.cos(math.radians(30))
    slope = math.tan(math.radians(sheet["pair"]["working_pressure_angle"]))
    assert slope * cosine == pytest.approx(math.tan(math.radians(12)))
    assert sheet["parts"]["wheel"]["tooth_thickness"] == pytest.approx(2 * math.pi - 0.1)
    assert sheet["parts"]["wheel"]["lower_form_coefficient"] == pytest.approx(4 / 16 / cosine)
    assert sheet["pair"]["circular_backlash"] == pytest.approx(0.2 / cosine)


def test_the_mating_rack_of_a_cycloidal_gear_is_two_cycloids():
    rack = load("cycloidal").pinion.mating_rack()
    radius = np.where(rack[:, 1] > 0, 18, -12)
    roll = np.arccos(1 - rack[:, 1] / radius)
    assert rack[:, 0] == pytest.approx(radius * (roll - np.sin(roll)), abs=1e-7)
    assert rack[-1, 1] == pytest.approx((36**2 - 32**2) / (2 * (32 + 18)))


@pytest.mark.parametrize(
    "keys",
    [
        {"teeth": 30},
        {"teeth": 17},
        {"teeth": 9},
        {"teeth": 14, "profile_shift": 0.4, "helix_angle": 25},
        {"teeth": 60, "internal": True, "profile_shift": -0.2},
    ],
    ids=str,
)
@pytest.mark.parametrize("as_points", [False, True])
def test_a_straight_path_gives_the_involute_gear_back(keys, as_points):
    keys = {"module": 3, "face_width": 10, **keys}
    slope = SLOPE / math.cos(math.radians(keys.get("helix_angle", 0)))
    path = {"upper_path": [0, -slope], "lower_path": [0, -slope]}
    if as_points:
        path = {"path_points": [[-12, 12 * slope], [15, -15 * slope]]}
    ours, involute = gearcad.PathGear(**keys, **path), gearcad.InvoluteGear(**keys)
    assert apart(ours.profile, involute.profile) < 1e-5
    assert apart(involute.profile, ours.profile) < 1e-5
    assert ("undercut" in "".join(ours.warnings)) == ("undercut" in "".join(involute.warnings))


def test_a_straight_path_is_what_a_rolled_rack_leaves():
    keys = {"module": 3, "teeth": 12, "face_width": 10}
    patches = gearcad.PathGear(**keys, **STRAIGHT).surface.patches
    u = np.linspace(0, 1, 7)
    points = np.concatenate([each.points(u, 0 * u) for each in patches if each.role != "tip"])
    assert np.abs(depth_in_gear(points, **keys)).max() < 1e-4


@pytest.mark.parametrize(("count", "digits", "limit"), [(15, 12, 1e-4), (300, 3, 3e-4)])
def test_points_of_a_path_give_its_gear(count, digits, limit):
    x = np.linspace(-9, 17, 2 * count)
    points = np.column_stack([x, -0.2 * x - 0.005 * x ** np.where(x < 0, 3, 2)]).round(digits)
    pair = load("path", {**NO_POLYNOMIALS, "path_points": points.tolist()})
    for part, exact in zip(pair.parts.values(), load("path").parts.values(), strict=True):
        assert apart(part.profile, exact.profile) < limit
        assert len(part.profile.segments) == len(exact.profile.segments)


def test_points_of_two_rolling_circles_give_a_cycloidal_gear():
    roll = np.linspace(0, 1.1, 40)
    arc = np.column_stack([np.sin(roll), 1 - np.cos(roll)])
    points = np.concatenate([arc[::-1] * (-18, 18), arc[1:] * (12, -12)]).round(4)
    gear = gearcad.PathGear(module=4, teeth=16, face_width=30, path_points=points.tolist())
    assert apart(gear.profile, load("cycloidal").pinion.profile) < 1e-4


def test_the_rack_of_a_curved_path_cuts_the_same_gear():
    """The flank and the root by a second route: the envelope of the rack's points."""
    gear = load("convex-concave").pinion
    x, y = gear.tooth.rack(gear._fillet_start, 60).T
    points = np.column_stack([y, x - 32]) / 4
    cut = gearcad.GeneratedGear(module=4, teeth=16, face_width=9, tool={"points": points.tolist()})
    assert apart(gear.profile, cut.profile) < 1e-4


def test_a_gear_alone_is_the_pinion_or_the_ring_of_its_pair():
    pair = load("cycloidal", {**RING, "root_radius": 0.2})
    for part in pair.parts.values():
        alone = gearcad.CycloidalGear(**part.stated)
        assert alone.profile.points(5) == pytest.approx(part.profile.points(5), abs=1e-9)
    wheel = pickle.loads(pickle.dumps(load("cycloidal").wheel))
    assert wheel.replace(bore=10).profile.points(5) == pytest.approx(wheel.profile.points(5))


def test_a_root_radius_that_does_not_fit_shrinks_unless_it_is_stated():
    pair = load("convex-concave", TIGHT)
    assert pair.pinion.root_radius == pytest.approx(0.13, abs=1e-4)
    assert "pinion.root_radius = 0.38 does not fit" in pair.warnings[0]
    assert load("convex-concave", {**TIGHT, "root_radius": 0.13}).warnings == []
    with pytest.raises(gearcad.DesignError, match=r"root_radius = 0.2 .* 0.13 or less"):
        load("convex-concave", {**TIGHT, "root_radius": 0.2})


def random_pair(random):
    module, teeth = random.choice([0.3, 2, 25]), int(random.choice([6, 12, 20, 60]))
    upper, lower = module * random.uniform(2.5, 0.6 * teeth + 2, 2)
    return {
        "kind": "convex-concave",
        "module": module,
        "face_width": 5 * module,
        "pressure_angle": random.uniform(1, 20),
        "helix_angle": random.choice([0, 35]),
        "dedendum": random.uniform(1.02, 1.35),
        "upper_arc_radius": upper,
        "lower_arc_radius": lower,
        "pinion": {"teeth": teeth, "profile_shift": random.choice([0, 0.3])},
        "wheel": {"teeth": teeth + 40, "internal": random.random() < 0.3},
    }


def test_roots_are_tangent_and_clear_the_mates_tips():
    random, built = np.random.default_rng(3), 0
    for _ in range(40):
        try:
            pair = gearcad.from_keys(random_pair(random))
        except gearcad.DesignError:
            continue
        built += 1
        for gear, mate in ((pair.pinion, pair.wheel), (pair.wheel, pair.pinion)):
            dig = tip_interference(gear.profile, mate.profile, pair.center_distance).depth
            assert dig < 2e-5 * gear.module
            segments, undercut = gear.profile.segments, "undercut" in "".join(gear.warnings)
            for before, after in pairwise(segments):
                assert length(before.corners[-1] - after.corners[0]) < 1e-7
                if "tip" not in (before.role, after.role) and not undercut:
                    assert abs(cross(before.normal(1.0), after.normal(0.0))) < 1e-6
    assert built >= 20


def test_a_path_with_a_corner_has_a_face_on_each_side_of_it():
    pinion = load("lattice", {"method": "exact"}).pinion
    flanks = [
        each for each in pinion.profile.segments if (each.role, each.side) == ("flank", "right")
    ]
    radii = [float(polar_radius(each.corners[-1])) for each in flanks[:3]]
    assert radii == pytest.approx([math.hypot(5, 49.6), 48, math.hypot(6, 46.08)])


@pytest.mark.parametrize(
    ("template", "changes", "words"),
    [
        ("convex-concave", {"addendum": 0.6}, "contact ratio is 0.9.*under 1"),
        ("cycloidal", {"thickness_allowance": 0.05}, "interference.*0.1000 mm too thick"),
        ("cycloidal", {"pressure_angle": 20}, "pressure_angle has no effect"),
        ("cycloidal", {**RING, "wheel.teeth": 18, "dedendum": 1.6}, "interference.*tips dig"),
        (
            "convex-concave",
            {"upper_arc_radius": 9, "pinion.addendum": 1.15, "wheel.dedendum": 1.16},
            "does not fit",
        ),
        ("path", {**STRAIGHT, "pinion.teeth": 15, "wheel.teeth": 20}, "undercut up to"),
    ],
)
def test_warnings(template, changes, words):
    assert re.search(words, " ".join(load(template, changes).warnings))


def points(*coordinates):
    return {**NO_POLYNOMIALS, "path_points": list(coordinates)}


@pytest.mark.parametrize(
    ("template", "changes", "words"),
    [
        ("cycloidal", {"lower_arc_radius": 40}, "lower_arc_radius = 40 loops"),
        ("cycloidal", {"lower_arc_radius": 32}, "lower_arc_radius = 32 loops"),
        ("cycloidal", {"upper_arc_radius": 60}, "upper_arc_radius = 60 loops"),
        ("cycloidal", {"upper_arc_radius": 1}, "upper_arc_radius = 1 never reaches the tip"),
        ("cycloidal", {"upper_arc_radius": 2}, "upper_arc_radius = 2 makes the teeth pointed"),
        ("cycloidal", {"upper_arc_radius": None}, "upper_arc_radius is missing"),
        ("cycloidal", {"wheel.upper_arc_radius": 17}, "wheel.upper_arc_radius = 17.0 does not"),
        ("cycloidal", {"center_distance": 81}, "center_distance = 81 .* 80.0000"),
        ("cycloidal", {"profile_shift": 0.2}, "wheel.profile_shift = 0.2 jams"),
        ("cycloidal", {"dedendum": 0.95}, "dedendum = 0.95 is too shallow .* past 1,"),
        ("cycloidal", {"addendum": 0}, "addendum = 0 leaves no flank"),
        ("cycloidal", {"thickness_allowance": -7}, "thickness_allowance = -7 leaves no teeth"),
        ("convex-concave", {"lower_arc_radius": 500}, "lower_arc_radius = 500 loops"),
        ("convex-concave", {**TIGHT, "lower_arc_radius": 9}, "lower_arc_radius = 9 closes"),
        ("convex-concave", {"pressure_angle": 35}, "upper_arc_radius = 16 .*pointed"),
        ("path", {"upper_path": [0, 0.2]}, "upper_path .* runs backward"),
        ("path", {"lower_path": [0, 0]}, "lower_path .* runs backward or level"),
        ("path", {"lower_path": [0, -0.4, 0.05]}, "lower_path .* never reaches .* runs backward"),
        ("path", {"lower_path": [0.5, -0.2]}, "lower_path .* misses the pitch point"),
        ("path", {"lower_path": None}, "lower_path is missing"),
        ("path", {"path_points": [[-9, 3], [9, -3]]}, "path_points and upper_path"),
        ("path", points([-3, 1], [0, 0], [15, -5]), "path_points .* never reaches .* ends"),
        ("path", points([-15, 5], [0, 0], [6, -2], [4, -3]), "path_points .* runs backward"),
        ("path", points([-15, 6], [15, -4]), "path_points pass the pitch point by 1 mm"),
        ("path", points([1, -1], [15, -4]), "path_points must lie on both sides"),
        ("path", points([0, 0], [0, 0]), "path_points must lie on both sides"),
        ("path", points([-15, 5, 1], [15, -5]), r"path_points\[0\]"),
        ("path", points([-15, math.nan], [15, -5]), r"path_points\[0\]\[1\]"),
    ],
)
def test_refusals_name_the_key(template, changes, words):
    with pytest.raises(gearcad.DesignError, match=words):
        load(template, changes)


def test_an_undercut_past_the_pitch_circle_is_refused():
    with pytest.raises(gearcad.DesignError, match=r"lower_path .* undercut takes all"):
        gearcad.PathGear(
            module=2, teeth=8, face_width=5, upper_path=[0, -0.2], lower_path=[0, -0.1]
        )


def test_the_tip_diameter_that_a_refusal_offers_works():
    keys = {
        "module": 4,
        "teeth": 16,
        "face_width": 9,
        "upper_arc_radius": 2,
        "lower_arc_radius": 12,
    }
    with pytest.raises(gearcad.DesignError) as refusal:
        gearcad.CycloidalGear(**keys)
    offered = float(re.search(r"tip_diameter to ([\d.]+)", str(refusal.value))[1])
    assert 0 < gearcad.CycloidalGear(**keys, tip_diameter=offered).dimensions["tip_thickness"] < 0.1


def test_a_refused_build_writes_nothing(tmp_path):
    design = TEMPLATES / "cycloidal.toml"
    result = run("build", design, "--set", "lower_arc_radius=40", "--out", tmp_path)
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
