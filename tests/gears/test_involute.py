"""Involute gears and pairs, by routes that share no formula with them."""

import math
import pickle
from itertools import pairwise

import numpy as np
import pytest
from pydantic import ValidationError

from gearcad import DesignError, InvoluteGear, InvolutePair, load
from gearcad.base.arrays import moved, polar_angle, polar_radius
from tests.cutting import depth_in_gear, face_points
from tests.soundness import advanced, assert_sound, section
from tests.support import TEMPLATES, read_step

SPUR = {"module": 2, "teeth": 20, "face_width": 10}
U, V = np.linspace(0.02, 0.98, 7)[:, None], np.linspace(0.001, 0.999, 3)


def random_design(seed):
    draw = np.random.default_rng(seed).uniform
    module, helix = 10 ** draw(-1, 1.7), draw(-45, 45) * (seed % 3 > 0)
    return {
        "module": module,
        "teeth": int(10 ** draw(0.85, 1.8)),
        "face_width": module * draw(2, 15),
        "helix_angle": helix,
        "herringbone": seed % 3 == 2,
        "pressure_angle": draw(14, 22),
        "profile_shift": draw(-0.3, 0.35),
        "dedendum": draw(1.1, 1.35),
        "root_radius": draw(0, 0.3),
        "thickness_allowance": -module * draw(0, 0.05),
    }


@pytest.mark.parametrize("seed", range(24))
def test_surface_is_what_the_rack_cuts(seed):
    design = random_design(seed)
    for patch in InvoluteGear(**design).surface.patches:
        if patch.role != "tip":
            points, normals = (each(U, V).reshape(-1, 3) for each in (patch.points, patch.normals))
            assert np.abs(depth_in_gear(points, **design)).max() < 1e-9 * design["module"]
            below = 1e-4 * design["module"]
            assert depth_in_gear(points - below * normals, **design) == pytest.approx(below, 1e-3)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("tolerance", [1e-4, 5e-6])
def test_step_faces_are_within_tolerance_of_the_rack_cut(seed, tolerance, tmp_path):
    design = {**random_design(seed), "teeth": 11}
    gear = InvoluteGear(**design, tolerance=tolerance)
    (solid,) = read_step(gear.export(tmp_path / "gear.step"))
    faces = [face for face in solid.Faces() if face.geomType() == "BSPLINE"]
    points = np.concatenate([face_points(face) for face in faces[:4] + faces[-4:]])
    assert np.abs(depth_in_gear(points, **design)).max() <= gear._brep.deviation() <= tolerance


@pytest.mark.parametrize("internal", [False, True])
def test_frame_and_flank_names(internal):
    gear = InvoluteGear(module=2, teeth=40, face_width=20, helix_angle=20, internal=internal)
    radius, z = gear.reference_diameter / 2, np.array([10.0, 20.0])
    points, normals = gear.surface.flank_at("right", radius, z)
    assert polar_angle(points[0]) == pytest.approx(math.pi / 80)
    assert np.diff(polar_angle(points)) == pytest.approx(10 * math.tan(math.radians(20)) / radius)
    assert (normals[0, 1] < 0) == internal


def test_herringbone_has_the_stated_hand_next_to_the_datum_face():
    gear = InvoluteGear(**SPUR, helix_angle=30, herringbone=True)
    low, middle, high = polar_angle(gear.surface.flank_at("right", 23.0, np.array([0, 5, 10]))[0])
    assert low == pytest.approx(high)
    assert middle > low


@pytest.mark.parametrize(
    "keys", [{}, {"root_radius": 2}, {"helix_angle": 30, "profile_shift": -0.4}]
)
def test_ring_fillets_are_tangent(keys):
    segments = InvoluteGear(**{**SPUR, "teeth": 50, "internal": True, **keys}).profile.segments
    for before, after in pairwise(segments):
        assert before.point(1.0) == pytest.approx(after.point(0.0), abs=1e-9)
        if "fillet" in (before.role, after.role):
            assert before.normal(1.0) == pytest.approx(after.normal(0.0), abs=1e-9)


@pytest.mark.parametrize(
    "keys",
    [
        {"root_radius": 0.4715},
        {"root_radius": 0.4729},
        {"root_radius": 0.4712, "helix_angle": 25},
        {"teeth": 60, "root_radius": 0, "profile_shift": 1.25},
        {"teeth": 60, "root_radius": 0, "profile_shift": 1.2},
        {"teeth": 60, "root_radius": 0.0005, "internal": True},
        {"teeth": 17, "profile_shift": 0.0056563},
        {"teeth": 3, "addendum": 0.6, "dedendum": 0.7},
        {"module": 0.02, "face_width": 0.2},
        {"bore": 34.97},
    ],
    ids=str,
)
def test_vanishing_features_leave_a_sound_solid(keys, tmp_path):
    assert_sound(InvoluteGear(**{**SPUR, **keys}), tmp_path)


def test_diametral_pitch():
    gear = InvoluteGear(diametral_pitch=8, teeth=24, face_width=10)
    assert gear.dimensions["reference_diameter"] == pytest.approx(3 * 25.4)


def test_backlash_on_a_ring_widens_the_gap_and_leaves_the_center_distance():
    tight = InvolutePair(**SPUR, wheel={"teeth": 60, "internal": True})
    loose = tight.replace(wheel={"thickness_allowance": -0.2})
    assert loose.center_distance == tight.center_distance == 40
    angles = [
        polar_angle(each.wheel.surface.flank_at("right", 60.0, 5.0)[0]) for each in (tight, loose)
    ]
    assert 60 * (angles[1] - angles[0]) == pytest.approx(0.1)
    assert loose.wheel.tip_diameter == tight.wheel.tip_diameter


@pytest.mark.parametrize(
    "wheel",
    [
        {"teeth": 31, "profile_shift": 0.2},
        {"teeth": 40, "face_width": 14},
        {"teeth": 67, "internal": True, "profile_shift": -0.4, "addendum": 0.9},
    ],
    ids=str,
)
@pytest.mark.parametrize("helix", [{}, {"helix_angle": -25, "herringbone": True}], ids=str)
def test_assembly_touches_and_does_not_overlap(wheel, helix):
    pair = InvolutePair(
        **SPUR, **helix, stl_tolerance=0.002, pinion={"profile_shift": 0.3}, wheel=wheel
    )
    assert not pair.warnings
    regions = [section(pair, member, 1.7) for member in pair.members]
    for pitches in np.linspace(0, 1, 5):
        first, second = (
            advanced(*each, pitches) for each in zip(regions, pair.members, strict=True)
        )
        assert first.distance(second) < 0.004
        assert first.intersection(second).buffer(-0.002).is_empty


@pytest.mark.parametrize(
    ("pinion", "wheel"),
    [
        ({"teeth": 20}, {"teeth": 40}),
        ({"teeth": 12}, {"teeth": 60}),
        ({"teeth": 30}, {"teeth": 40, "addendum": 1.3}),
        ({"teeth": 20}, {"teeth": 40, "internal": True}),
        ({"teeth": 50}, {"teeth": 53, "internal": True}),
        (
            {"teeth": 40, "profile_shift": 0.3},
            {"teeth": 80, "internal": True, "profile_shift": -0.3},
        ),
    ],
    ids=str,
)
def test_interference_is_warned_of_when_the_outlines_overlap(pinion, wheel):
    pair = InvolutePair(module=2, face_width=5, stl_tolerance=0.001, pinion=pinion, wheel=wheel)
    regions = [section(pair, member, 2.1) for member in pair.members]
    overlaps = []
    for pitches in np.linspace(0, 1, 12):
        first, second = (
            advanced(*each, pitches) for each in zip(regions, pair.members, strict=True)
        )
        overlaps.append(not first.intersection(second).buffer(-0.001).is_empty)
    assert any("There is interference" in sentence for sentence in pair.warnings) == any(overlaps)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"pinion": {"teeth": 12}}, "undercut shortens"),
        ({"pinion": {"teeth": 10}}, "interference point"),
        ({"pinion": {"teeth": 12, "profile_shift": 0.75}}, "tips are thin"),
        ({"addendum": 0.6}, "contact ratio"),
        ({"thickness_allowance": 0.1}, "too thick"),
        ({"ball_diameter": 12}, "ball_diameter"),
        ({"span_teeth": 9}, "span_teeth"),
    ],
)
def test_warnings(keys, words):
    assert any(words in each for each in InvolutePair(**SPUR, **keys, wheel={"teeth": 40}).warnings)


@pytest.mark.parametrize(
    "keys", [{"teeth": 21, "helix_angle": 25}, {"teeth": 50, "internal": True}]
)
def test_the_chosen_ball_touches_the_flank(keys):
    gear = InvoluteGear(**{**SPUR, **keys})
    sheet, sign = gear.dimensions, -1 if gear.internal else 1
    chord = sheet["over_balls"] - sign * sheet["ball_diameter"]
    radius = chord / 2 / (math.cos(math.pi / 2 / gear.teeth) if gear.teeth % 2 else 1)
    center = moved(np.array([radius, 0, 5]), gear.surface.motion(0 if gear.internal else 0.5))
    steps = np.linspace(0, 1, 600)
    flank = gear.surface.flank("right")[0].points(steps[:, None], steps)
    nearest = np.linalg.norm(flank - center, axis=-1)
    assert nearest.min() == pytest.approx(sheet["ball_diameter"] / 2, abs=1e-4)
    touch = polar_radius(flank.reshape(-1, 3)[nearest.argmin()])
    assert abs(touch - gear.reference_diameter / 2) < gear.module / 2


def test_the_advice_on_pointed_teeth_works():
    keys = {**SPUR, "teeth": 10, "profile_shift": 1.2}
    with pytest.raises(DesignError, match=r"to 0\.69 or less, or set tip_diameter to 27\.74"):
        InvoluteGear(**keys)
    assert InvoluteGear(**{**keys, "profile_shift": 0.69}).dimensions["tip_thickness"] > 0
    assert InvoluteGear(**keys, tip_diameter=27.74).dimensions["tip_thickness"] > 0


def test_the_advice_on_a_rings_closed_spaces_works():
    keys = {**SPUR, "teeth": 40, "internal": True, "pressure_angle": 32}
    with pytest.raises(DesignError, match="set dedendum under") as error:
        InvoluteGear(**keys)
    deepest = float(str(error.value).split()[-1].rstrip("."))
    assert InvoluteGear(**keys, dedendum=deepest).surface.internal
    with pytest.raises(DesignError, match="closes"):
        InvoluteGear(**keys, dedendum=deepest + 0.01)


def test_designs_are_immutable_and_copies_are_built_afresh():
    gear = InvoluteGear(**SPUR)
    with pytest.raises(ValidationError):
        gear.teeth = 30
    for changed in (gear.replace(teeth=30), gear.model_copy(update={"teeth": 30})):
        assert (changed.tip_diameter, changed.surface.teeth) == (64, 30)
    assert gear.tip_diameter == 44


@pytest.mark.parametrize("template", ["synthesized-pinion", "cycloidal"])
def test_a_part_shaped_by_its_mate_changes_only_through_the_pair(template):
    pinion = load(TEMPLATES / f"{template}.toml").pinion
    assert pinion.replace(bore=15).surface.mount_radius == 7.5
    with pytest.raises(DesignError, match="Change it on the pair"):
        pinion.replace(teeth=30)


def test_a_center_gap_does_not_count_toward_the_overlap():
    pair = InvolutePair(**SPUR, helix_angle=30, herringbone=True, center_gap=2, wheel={})
    assert pair.dimensions["overlap_ratio"] == pytest.approx(8 * 0.5 / (2 * math.pi))


def test_a_design_survives_pickling_after_a_build(tmp_path):
    pair = load(TEMPLATES / "helical-pair.toml")
    pair.pinion.export(tmp_path / "pinion.step")
    twin = pickle.loads(pickle.dumps(pair))
    assert twin == pair
    assert twin.info() == pair.info()


def test_a_pair_takes_gears_as_its_parts():
    pair = InvolutePair(pinion=InvoluteGear(**SPUR), wheel=InvoluteGear(**{**SPUR, "teeth": 30}))
    assert pair.center_distance == 50
