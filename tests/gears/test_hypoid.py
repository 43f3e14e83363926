"""Hypoid pairs. The check values are those of two programs that share no code with this one."""

import pickle
import re
import tomllib

import numpy as np
import pytest
from scipy.optimize import brentq, least_squares

import gearcad
from gearcad.base.arrays import moved, polar_angle, polar_radius, rotation, translation, turned
from tests.cutting import face_points
from tests.hypoid_support import MIRROR, off_sweep, pair
from tests.soundness import assert_sound
from tests.support import TEMPLATES, read_step, run, run_json, shared

A, B = "hypoid-8-43", "hypoid-6-35"
RIGHT = ("hand", "right")
UNDERCUT = (
    ("pinion.concave.sliding_base", 17.5142),
    ("pinion.convex.sliding_base", 25.0226),
    ("pinion.convex.index_angle", 4.5087),
)
"""3 mm too deep: the concave flank is undercut toward the heel, and the convex one at the toe."""

# Row 3, column 5; then row 1, column 1; then the fillet's angle 0.4 mm above the root cone.
CHECKS = {
    (A, "pinion", "concave"): """31.3930 0 126.5364 0.27989 -0.59315 -0.75487
        18.9754 13.3173 108.6762 0.53501 -0.51429 -0.67027 -6.3089""",
    (A, "pinion", "convex"): """31.3930 0 126.5364 0.63440 0.57842 0.51280
        16.5014 16.2825 108.6762 -0.21221 0.82362 0.52595 7.6048""",
    (A, "wheel", "concave"): """128.8106 0 31.3688 -0.40614 0.75923 -0.50855
        110.9952 -7.9411 30.9719 -0.28189 0.83596 -0.47086 1.3652""",
    (A, "wheel", "convex"): """128.8106 0 31.3688 0.59734 -0.77237 -0.21593
        110.6749 -11.5783 30.9719 0.45292 -0.85354 -0.25754 -1.1289""",
    (B, "pinion", "concave"): """26.4404 0 101.6946 0.27614 -0.55106 -0.78746
        14.0361 13.7272 85.6733 0.58576 -0.33596 -0.73758 -7.6244""",
    (B, "pinion", "convex"): """26.4404 0 101.6946 0.66018 0.52817 0.53404
        11.1843 16.1357 85.6733 -0.25333 0.77451 0.57961 9.8899""",
    (B, "wheel", "concave"): """105.6301 0 26.3959 -0.37247 0.77694 -0.50758
        90.4395 -6.4418 25.7196 -0.26799 0.83861 -0.47425 1.6652""",
    (B, "wheel", "convex"): """105.6301 0 26.3959 0.56641 -0.79593 -0.21370
        90.2013 -9.1939 25.7196 0.44240 -0.86083 -0.25150 -1.2528""",
}
TOOTH_ANGLES = {A: (22.12698, -3.98917), B: (24.90945, -5.60802)}
WHEEL_TURNS = {A: (11.31578, 11.12133), B: (16.34779, 16.04988)}
CONTACT = {A: (50.0, 50.2, 1197.8, 0.1182), B: (113.5, 60.9, 1881.4, 0.1563)}


def grid(gear, side):
    return gear.surface.flank_at(side, *gear.surface.zone.grid(5, 9))


def fillet_point(gear, side):
    blank = gear.tooth.blank
    bands = [patch for patch in gear.surface.patches if patch.name == f"{side} fillet"]
    patch, v = bands[-1], np.array(0.5 if len(bands) == 1 else 0.0)

    def above(u):
        return blank.place(patch.points(np.array(u), v))[1] - blank.height(blank.root, 0.5) - 0.4

    return patch.points(np.array(brentq(above, 0, 1)), v)


@pytest.mark.parametrize("hand", [(), (RIGHT,)], ids=["left", "right"])
@pytest.mark.parametrize(("name", "part", "side"), CHECKS)
def test_the_grid_and_the_fillets_have_the_check_values(name, part, side, hand):
    gear, mirror = pair(name, *hand).parts[part], MIRROR if hand else 1
    *values, fillet = map(float, CHECKS[name, part, side].split())
    expected = np.reshape(values, (2, 2, 3))
    points, normals = (each * mirror for each in grid(gear, side))
    turn = polar_angle(points[2, 4])
    assert turned(points[[2, 0], [4, 0]], -turn) == pytest.approx(expected[:, 0], abs=6e-5)
    assert turned(normals[[2, 0], [4, 0]], -turn) == pytest.approx(expected[:, 1], abs=6e-6)
    angle = polar_angle(fillet_point(gear, side) * mirror) - turn
    assert np.degrees(angle) == pytest.approx(fillet, abs=6e-5)
    tooth_angle = TOOTH_ANGLES[name][part == "wheel"] if side == "convex" else 0
    assert np.degrees(turn) == pytest.approx(tooth_angle, abs=6e-6)


@pytest.mark.parametrize("name", [A, B])
def test_the_flanks_are_tangent_at_the_wheel_turns_of_the_check_values(name):
    design, (t1, t2) = pair(name), np.radians(TOOTH_ANGLES[name])
    pinion = translation(y=design.offset) @ rotation(np.pi / 2, 1) @ rotation(np.pi)
    assert design.members[0].placement == pytest.approx(pinion)
    sides = ("concave", "convex", 0, t2), ("convex", "concave", t1, 0)
    for (ours, theirs, first, second), expected in zip(sides, WHEEL_TURNS[name], strict=True):
        flank, mate = design.pinion.tooth.sides[ours].flank, design.wheel.surface.flank(theirs)[0]

        def apart(x, flank=flank, mate=mate, first=first, second=second):
            here, there = pinion @ rotation(-first), rotation(x[4] - second)
            gap = moved(flank.points(*x[:2]), here) - moved(mate.points(*x[2:4]), there)
            slant = here[:3, :3] @ flank.normals(*x[:2]) + there[:3, :3] @ mate.normals(*x[2:4])
            return np.concatenate([gap, 1000 * slant])

        start = [0.5, 0.5, 0.5, 0.5, np.radians(round(expected))]
        found = least_squares(apart, start, method="lm", xtol=1e-14, ftol=1e-14)
        assert np.abs(found.fun).max() < 1e-8
        assert np.degrees(found.x[4]) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("name", "changes"), [(A, ()), (B, (RIGHT,))])
def test_contact_has_the_check_values(name, changes, tmp_path):
    drive, coast, free_turn, backlash = CONTACT[name]
    result = gearcad.simulate(pair(name, *changes), tmp_path, pictures=False)
    assert result["transmission_error_urad"] == pytest.approx(drive, abs=0.3)
    assert result["coast"]["transmission_error_urad"] == pytest.approx(coast, abs=0.3)
    assert result["free_turn_urad"] == pytest.approx(free_turn, abs=0.3)
    assert result["backlash"] == pytest.approx(backlash, abs=3e-4)
    assert not result["edge_contact"]


@pytest.mark.parametrize("name", [A, B])
def test_the_templates_are_the_source_designs_with_bodies(name):
    source = tomllib.loads(shared(f"designs/{name}.toml").read_text())
    body = dict.fromkeys(("bore", "mounting_distance", "shaft_diameter", "shaft_length"))
    assert pair(name).replace(pinion=body, wheel=body) == gearcad.from_keys(source)


CASES = {
    "8-43": (A, ()),
    "6-35 right": (B, (RIGHT,)),
    "spiral bevel, undercut": ("spiral-bevel", (("pinion.convex.blade_angle", 14),)),
    "undercut": (B, UNDERCUT),
}
PARTS = [(case, "pinion") for case in CASES] + [("8-43", "wheel"), ("6-35 right", "wheel")]


@pytest.mark.parametrize(("case", "part"), PARTS)
def test_the_surface_is_the_extreme_of_the_swept_cutter_and_has_no_gaps(case, part):
    design, w = pair(CASES[case][0], *CASES[case][1]), np.linspace(0, 1, 5)
    surface = design.parts[part].surface
    for side in surface.sides:
        points = [patch.points(w[:, None], w) for patch in surface.patches if patch.side == side]
        assert np.abs(off_sweep(design, part, side, np.array(points))).max() < 1e-8
    zero, one = np.array(0.0), np.array(1.0)
    for band in surface.bands:
        starts = [patch.points(zero, w) for patch in band]
        ends = np.array([patch.points(one, w) for patch in band])
        assert np.abs(ends - [*starts[1:], moved(starts[0], surface.motion(1))]).max() < 1e-8
    for below, above in zip(surface.patches, surface.patches[6:], strict=False):
        assert np.abs(below.points(w, one) - above.points(w, zero)).max() < 1e-8
    for patch in surface.patches:
        facing = np.cross(*patch.tangents(w[1:-1, None], w))
        facing /= np.linalg.norm(facing, axis=-1, keepdims=True)
        assert np.abs(facing - patch.normals(w[1:-1, None], w)).max() < 1e-5


@pytest.mark.parametrize(("case", "part"), PARTS)
def test_the_step_file_is_one_sound_solid_on_the_swept_cutter(case, part, tmp_path):
    design = pair(CASES[case][0], *CASES[case][1])
    gear = design.parts[part]
    back, mesh = assert_sound(gear, tmp_path)
    assert mesh.bounds[1, 2] == pytest.approx(gear.mounting_distance + (gear.shaft_length or 0))
    faces = [face for face in back.Faces() if face.geomType() == "BSPLINE"]
    middles = np.array([face.positionAt(0.5, 0.5).toTuple() for face in faces])
    tooth = gear.teeth // 2
    for side in gear.surface.sides:
        points = []
        for patch in (patch for patch in gear.surface.patches if patch.side == side):
            middle = moved(patch.points(np.array(0.5), np.array(0.5)), gear.surface.motion(tooth))
            face = faces[np.linalg.norm(middles - middle, axis=1).argmin()]
            points.append(moved(face_points(face, 6), gear.surface.motion(-tooth)))
        assert np.abs(off_sweep(design, part, side, np.concatenate(points))).max() < gear.tolerance


def test_an_undercut_is_reported_and_the_grid_stays_on_the_flank():
    design = pair(B, ("pinion.concave.blade_angle", 5))
    assert design.pinion.dimensions["undercut"]
    assert any("concave flank is undercut from 27" in each for each in design.warnings)
    assert any("grid starts up to 0.32 mm higher" in each for each in design.warnings)
    points, _ = grid(design.pinion, "concave")
    assert np.abs(off_sweep(design, "pinion", "concave", points)).max() < 1e-8


def test_the_wheels_root_is_the_plane_of_the_cutters_tips():
    root, w = pair(A).wheel.surface.bands[0][-1], np.linspace(0, 1, 7)
    points = root.points(w[:, None], w).reshape(-1, 3)
    assert np.linalg.svd(points - points.mean(axis=0))[1][2] < 1e-9


@pytest.mark.parametrize(("name", "changes"), [(B, (RIGHT,)), ("spiral-bevel", ())])
def test_the_members_turn_in_mesh_without_touching(name, changes):
    import trimesh

    design = pair(name, *changes)
    assert design.warnings == []

    def overlap(pinion_pitches, wheel_pitches):
        meshes = [
            design.parts[member.part].mesh().apply_transform(member.at(pitches))
            for member, pitches in zip(design.members, (pinion_pitches, wheel_pitches), strict=True)
        ]
        return len(trimesh.boolean.intersection(meshes, engine="manifold").faces) > 0

    assert not overlap(0.0, 0.0)
    assert not overlap(0.4, 0.4)
    assert overlap(0.4, 0.41)
    assert overlap(0.4, 0.39)


def test_build_writes_both_parts_and_their_assembly(tmp_path):
    result = run_json("build", TEMPLATES / "spiral-bevel.toml", "--out", tmp_path)
    assert all(part["deviation_um"] < 0.1 for part in result["parts"].values())
    assert [part["hand"] for part in result["parts"].values()] == ["left", "right"]
    assert result["parts"]["wheel"]["concave_spiral_angle"] == pytest.approx(35, abs=1.5)
    assert len(read_step(tmp_path / "spiral-bevel.step")) == 2
    assert not re.search("nan|inf", (tmp_path / "spiral-bevel-wheel.nominal.csv").read_text())


@pytest.mark.parametrize(
    "body",
    [
        {"bore": 12},
        {"bore": 33, "shaft_diameter": 48},
        {"shaft_diameter": None, "shaft_length": None, "mounting_distance": None},
        {"mounting_distance": 123.9},
    ],
)
def test_every_body_makes_a_valid_solid(body):
    pinion = pair(B).pinion.replace(**body)
    assert pinion.solid().isValid()
    mesh = pinion.mesh()
    assert mesh.is_volume
    if "bore" in body:
        assert polar_radius(mesh.vertices).min() == pytest.approx(body["bore"] / 2)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("pinion.concave.sliding_base=60", "pinion: the concave flank is not cut"),
        ("pinion.convex.radial_setting=400", "pinion: the convex flank is not cut"),
        ("pinion.concave.swivel=-18", "pinion: the concave flank is not cut at the toe"),
        ("pinion.concave.tilt=-13.6", "pinion: the concave flank cannot be solved"),
        ("pinion.convex.ratio_of_roll=0", "pinion.convex.ratio_of_roll = 0 must be greater"),
        ("pinion.convex.tilt=nan", "pinion.convex.tilt = nan"),
        ("pinion.convex.tlt=3", "Did you mean tilt?"),
        ("pinion.convex.index_angle=20", "the teeth are pointed"),
        ("pinion.teeth=9", "pinion: the fillets of the concave and the convex flank overlap"),
        ("pinion.face_width=150", "pinion.face_width = 150 runs the teeth into the axis"),
        ("pinion.face_angle=10", "pinion.face_angle = 10 puts the face cone"),
        ("pinion.shaft_diameter=60", "pinion.shaft_diameter = 60 does not fit"),
        ("pinion.mounting_distance=100", "puts the back face among the teeth"),
        ("wheel.machine.cradle_angle=-63.7", "wheel: the concave flank is not cut"),
        ("wheel.cutter.convex_point_radius=116", "wheel.cutter.concave_point_radius = 115.57 cuts"),
        ("wheel.cutter.edge_radius=3", "wheel.cutter.edge_radius = 3 does not fit"),
        ("wheel.bore=180", "wheel.bore = 180 breaks through"),
        ("clearance=6", "clearance = 6 is more than half"),
        ("hand=up", "hand = 'up' should be 'left' or 'right'"),
    ],
)
def test_bad_settings_are_refused_by_name_and_write_nothing(setting, words, tmp_path):
    result = run("build", TEMPLATES / f"{B}.toml", "--set", setting, "--out", tmp_path)
    assert result.exit_code == 2
    assert words in result.stderr
    assert not list(tmp_path.iterdir())


def test_the_edge_radii_that_a_refusal_offers_fit():
    def pinion(radius):
        return pair(B).pinion.replace(
            concave={"edge_radius": radius}, convex={"edge_radius": radius}
        )

    with pytest.raises(gearcad.DesignError, match="overlap") as refusal:
        pinion(4.0)
    assert pinion(4.0 * int(re.search(r"(\d+)%", str(refusal.value))[1]) / 100).surface


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("pinion.convex.index_angle", 10), "the flanks jam"),
        (("offset", 0), "Check offset"),
        (("shaft_angle", 120), "do not reach each other"),
        (("wheel.face_apex_beyond_crossing", -0.5), "the wheel's tips dig"),
    ],
)
def test_a_pair_that_cannot_run_is_warned_of(change, words):
    assert any(words in each for each in pair(B, change).warnings)


def test_random_settings_give_a_refusal_or_what_the_cutter_leaves():
    random, nominal, built = np.random.default_rng(7), pair(B).pinion, 0
    w = np.linspace(0, 1, 3)
    for _ in range(6):
        side = random.choice(["concave", "convex"])
        keys = random.choice(sorted(nominal.stated[side].keys() - {"ratio_of_roll"}), 3)
        changes = [(f"pinion.{side}.{k}", nominal.stated[side][k] + random.normal()) for k in keys]
        try:
            design = pair(B, *changes)
        except gearcad.DesignError as error:
            assert "pinion" in str(error)
            assert side in str(error)
            continue
        patches = [patch for patch in design.pinion.surface.patches if patch.side == side]
        points = np.array([patch.points(w[:, None], w) for patch in patches])
        assert np.abs(off_sweep(design, "pinion", side, points)).max() < 1e-8
        built += 1
    assert built >= 2


def test_a_pair_survives_pickling():
    twin = pickle.loads(pickle.dumps(pair(A)))
    assert twin == pair(A)
    assert grid(twin.wheel, "convex")[0] == pytest.approx(grid(pair(A).wheel, "convex")[0])
