import re

import numpy as np
import pytest

import gearcad
from gearcad import DesignError, InvoluteGear
from gearcad.base.arrays import dot, length, polar_angle, unit
from gearcad.flanks.sweep import SweptPatch
from gearcad.metrology.nominal import nominal_grid
from tests.cutting import depth_in_gear
from tests.soundness import assert_sound, assert_sound_solid
from tests.support import TEMPLATES
from tests.touching import assert_seamless, tooth_points

SPUR = {"module": 3, "teeth": 24, "face_width": 20}
ALL = {
    "lead_crowning": 0.02,
    "profile_crowning": 0.005,
    "tip_relief": 0.03,
    "root_relief": 0.01,
    "left": {"lead_slope": -0.02, "relief_shape": "linear", "tip_relief_length": 1},
}
STEPS = np.array([0, 0.1, 0.25, 0.5, 0.75, 0.9, 1])


def removed(keys, gear_keys=SPUR, side="right"):
    """(up the flank, along the face) base arcs between the plain flank and the modified one."""
    plain, gear = InvoluteGear(**gear_keys), InvoluteGear(**gear_keys, **keys)
    base = plain.tooth.base_radius
    low, high = np.sqrt(np.square(plain.profile.flank_radii) - base**2)
    radius, z = np.hypot(base, low + (high - low) * STEPS)[:, None], plain.face_width * STEPS
    (before, normals), (after, _) = (
        each.surface.flank_at(side, radius, z) for each in (plain, gear)
    )
    outward = np.sign(before[..., 0] * normals[..., 1] - before[..., 1] * normals[..., 0])
    return base * outward * (polar_angle(before) - polar_angle(after))


UP, ALONG = STEPS[:, None] + 0 * STEPS, STEPS + 0 * STEPS[:, None]
SHAPES = [
    ({"lead_crowning": 0.02}, 0.02 * (2 * ALONG - 1) ** 2),
    ({"profile_crowning": 0.02}, 0.02 * (2 * UP - 1) ** 2),
    ({"tip_relief": 0.05}, np.array([0, 0, 0, 0, 0, 0.018, 0.05])[:, None]),
    ({"root_relief": 0.05, "relief_shape": "linear"}, np.array([0.05, 0.03, *[0] * 5])[:, None]),
    ({"end_relief": 0.04, "end_relief_length": 4}, np.array([0.04, 0.01, 0, 0, 0, 0.01, 0.04])),
    ({"profile_slope": 0.01}, 0.01 * UP),
    ({"profile_slope": -0.01}, 0.01 * (1 - UP)),
    ({"lead_slope": 0.01, "lead_crowning": 0.01}, 0.01 * (ALONG + (2 * ALONG - 1) ** 2)),
    ({"lead_slope": -0.01}, 0.01 * (1 - ALONG)),
    ({"corrections": [[0.01]]}, 0.01),
    ({"corrections": [[0, 0.02], [-0.01, 0.01]]}, 0.02 * ALONG - 0.01 * UP),
    (
        {"corrections": (0.03 * np.linspace(0, 1, 5)[:, None] ** 3 * [1, 0, 1]).tolist()},
        0.03 * UP**3 * (2 * ALONG - 1) ** 2,
    ),
]


@pytest.mark.parametrize(("keys", "expected"), SHAPES)
@pytest.mark.parametrize("form", [{}, {"helix_angle": -25}, {"teeth": 60, "internal": True}])
def test_each_modification_takes_off_what_it_says(keys, expected, form):
    for side in ("left", "right"):
        assert np.abs(removed(keys, {**SPUR, **form}, side) - expected).max() < 1e-8


def test_a_relief_starts_at_its_roll_length():
    plain = InvoluteGear(**SPUR)
    gear = plain.replace(tip_relief=0.02, tip_relief_length=2, relief_shape="linear")
    base = plain.tooth.base_radius
    radius = np.hypot(base, np.sqrt(39**2 - base**2) - np.array([3, 2, 0.5, 0]))
    before, after = (each.surface.flank_at("right", radius, 7.0)[0] for each in (plain, gear))
    arcs = base * (polar_angle(before) - polar_angle(after))
    assert arcs == pytest.approx([0, 0, 0.015, 0.02], abs=1e-8)
    assert len(gear.surface.flank("right")) == 2


def test_a_flanks_table_overrides_the_keys_above_it():
    keys = {"lead_crowning": 0.02, "tip_relief": 0.01, "left": {"lead_crowning": 0}}
    assert removed(keys, side="left")[[0, -1], 0] == pytest.approx([0, 0.01], abs=1e-8)
    assert removed(keys, side="right")[[0, -1], 0] == pytest.approx([0.02, 0.03], abs=1e-8)


def test_a_gear_with_nothing_removed_keeps_its_plain_patches():
    patches = InvoluteGear(**SPUR, lead_crowning=0, left={}).surface.patches
    assert [type(patch) for patch in patches] == [SweptPatch] * 6


def test_the_crowning_in_a_step_file_is_measured_against_the_rack(tmp_path):
    back = assert_sound_solid(InvoluteGear(**SPUR, lead_crowning=0.03), tmp_path)
    points = tooth_points(back, 24)
    radius = length(points[:, :2])
    flank = points[(radius > 34.3) & (radius < 38.99)]
    assert len(flank) >= 40
    assert depth_in_gear(flank, **SPUR) == pytest.approx(
        0.03 * (flank[:, 2] / 10 - 1) ** 2, abs=1e-4
    )
    assert sum(face.geomType() == "CYLINDER" for face in back.Faces()) == 2 * 24
    assert sum(face.geomType() == "PLANE" for face in back.Faces()) == 2


@pytest.mark.parametrize(
    "form",
    [
        {"teeth": 9, "end_relief": 0.01},
        {"teeth": 12, "helix_angle": 30, "herringbone": True},
        {"teeth": 36, "internal": True, "root_radius": 0},
        {"teeth": 12, "pressure_angle": 25, "corrections": [[0, -0.01, 0, 0.02, 0]] * 2},
    ],
    ids=["undercut", "herringbone", "sharp ring", "no root land"],
)
def test_modified_gears_are_sound(form, tmp_path):
    gear = InvoluteGear(**{**SPUR, **ALL, **form})
    assert_seamless(gear.surface)
    assert_sound(gear, tmp_path)
    assert np.isfinite(nominal_grid(gear.surface).normals).all()


@pytest.mark.parametrize(
    "template", ["convex-concave", "cycloidal", "path", "hobbed", "lantern", "cycloid-drive"]
)
def test_other_kinds_lose_the_amount_along_their_transverse_normal(template):
    plain = gearcad.load(TEMPLATES / f"{template}.toml")
    crowned, modified = plain.replace(lead_crowning=0.002), plain.replace(**ALL)
    for name, gear in plain.parts.items():
        assert_seamless(modified.parts[name].surface)
        radius = gear.surface.zone.grid(7, 1)[0]
        for side in ("left", "right"):
            before, normals = gear.surface.flank_at(side, radius, 0.0)
            after, _ = crowned.parts[name].surface.flank_at(side, radius, 0.0)
            normals = unit(normals[..., :2])
            working = np.abs(dot(unit(before[..., :2]), normals)) < np.sin(np.radians(60))
            lost = dot((before - after)[..., :2], normals)
            assert lost[working] == pytest.approx(0.002, rel=0.002)
            assert (lost >= 0).all()
    assert modified.pinion.solid().isValid()


@pytest.mark.parametrize(
    "form", [{}, {"helix_angle": 20, "teeth": 25}, {"teeth": 61, "internal": True}]
)
def test_the_data_sheet_measures_the_modified_tooth(form):
    """Taking as much off everywhere is a thickness allowance."""
    plain = InvoluteGear(**{**SPUR, **form}, ball_diameter=5)
    normal = 0.04 * np.cos(plain.tooth.base_helix_angle) / np.cos(np.radians(20))
    ours = plain.replace(corrections=[[0.02]]).dimensions
    theirs = plain.replace(thickness_allowance=-normal).dimensions
    for key in ("tooth_thickness", "tip_thickness", "span", "over_balls"):
        assert ours[key] == pytest.approx(theirs[key], abs=1e-9)


@pytest.mark.parametrize(
    "key", ["tip_relief", "lead_crowning", "profile_crowning", "end_relief", "root_relief"]
)
def test_a_relief_that_leaves_no_tooth_is_refused_with_a_limit_that_works(key):
    with pytest.raises(DesignError, match=f"^{key} = 5 leaves no tooth") as refusal:
        InvoluteGear(**SPUR, **{key: 5})
    limit = float(re.search(r"within ([\d.]+)\.$", str(refusal.value))[1])
    assert InvoluteGear(**SPUR, **{key: limit}).solid().isValid()
    with pytest.raises(DesignError):
        InvoluteGear(**SPUR, **{key: limit + 0.002})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"left": {"tip_relief": 3}}, "left.tip_relief = 3 leaves no tooth"),
        ({"tip_relief": 0.6, "lead_crowning": 0.5}, "tip_relief = 0.6, with lead_crowning,"),
        ({"corrections": [[-2]]}, "corrections of up to -2 "),
        ({"corrections": [[0, 1], [0]]}, "rows of equal length"),
        ({"corrections": [0, 1]}, "rows of equal length"),
        ({"corrections": [[0] * 26]}, "at most 25"),
        ({"tip_relief": -0.01}, "tip_relief = -0.01 must be at least 0"),
        ({"tip_relief_length": 40}, "tip_relief_length = 40 is longer than the flank"),
        ({"end_relief_length": 11}, "Lower it to 10 or less"),
        ({"right": {"tip_releif": 0.1}}, "Did you mean tip_relief"),
    ],
)
def test_bad_modifications_are_refused_by_name(keys, message):
    with pytest.raises(DesignError, match=message):
        InvoluteGear(**SPUR, **keys)


def test_thin_tips_and_added_material_are_warned_of():
    assert "tips are thin" in InvoluteGear(**SPUR, lead_crowning=0.8).warnings[0]
    pair = gearcad.load(TEMPLATES / "crowned-pair.toml")
    assert not pair.warnings
    assert "corrections add" in pair.replace(pinion={"corrections": [[-0.06]]}).warnings[0]
