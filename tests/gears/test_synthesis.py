import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import gearcad
from gearcad import DesignError, InvoluteGear, InvolutePair
from gearcad.base.arrays import length, moved, polar_angle
from gearcad.flanks.displacement import Displacement
from gearcad.metrology.nominal import nominal_grid
from tests.soundness import assert_sound, assert_sound_solid
from tests.support import TEMPLATES
from tests.touching import Mate, assert_seamless, tooth_points

WHEELS = {"external": {"teeth": 41}, "internal": {"teeth": 67, "internal": True, "addendum": 0.8}}


def pair_of(wheel="external", teeth=24, pinion=None, **error):
    return InvolutePair(
        module=3,
        face_width=30,
        pinion={"teeth": teeth, "synthesize": True, **(pinion or {})},
        wheel=WHEELS[wheel],
        errors={"mounting": error},
    )


def working_points(surface):
    """The inspection grid of tooth 1, without the row that the wheel's tips do not reach."""
    radius, z = (each[1:] for each in surface.zone.grid(5, 9))
    return np.concatenate([surface.flank_at(side, radius, z)[0] for side in surface.sides]).reshape(
        -1, 3
    )


def wheel_of(pair, **error):
    pinion, wheel = pair.pinion, pair.wheel
    sizes = pinion.teeth, wheel.teeth, wheel.internal, pair.center_distance
    return Mate(3, *sizes, 15, addendum=wheel.addendum, **error)


@pytest.mark.parametrize("wheel", WHEELS)
@pytest.mark.parametrize(
    "error",
    [{"tilt": (0.5, 0), "offset": (0.1, 0, 0)}, {"tilt": (-0.3, 0.6), "offset": (-0.1, 0, 2)}],
    ids=str,
)
def test_points_of_the_pinions_step_file_just_touch_the_wheel(wheel, error, tmp_path):
    pair = pair_of(wheel, **error)
    assert not pair.warnings
    points = tooth_points(assert_sound_solid(pair.pinion, tmp_path), 24, 9)
    gaps, radius = wheel_of(pair, **error).least_gaps(points), length(points[:, :2])
    working = (radius > 34.6) & (radius < 38.999)
    assert working.sum() > 100
    assert np.abs(gaps[working]).max() < 0.0002
    assert gaps.min() > -0.0002


def test_a_plain_pinion_under_the_same_errors_digs_into_the_wheel():
    pair = pair_of(pinion={"synthesize": False}, tilt=(0.5, 0))
    points = working_points(pair.pinion.surface)
    assert wheel_of(pair, tilt=(0.5, 0)).least_gaps(points).min() < -0.09


@pytest.mark.parametrize("wheel", WHEELS)
def test_an_offset_across_the_line_of_centers_keeps_tooth_1_on_x_and_the_assembly_tight(wheel):
    pair = pair_of(wheel, offset=(0.05, 0.8, 0), tilt=(0.2, 0))
    surface, (_, member) = pair.pinion.surface, pair.members
    left, right = (surface.flank_at(side, 36.0, 15.0)[0] for side in ("left", "right"))
    assert 36 * (polar_angle(left) + polar_angle(right)) == pytest.approx(0, abs=1e-4)

    # The pinion's flanks, carried into the wheel's own frame as both turn.
    points = working_points(surface)
    tooth, pitch = pair.wheel.tooth, pair.wheel.surface.pitch_angle
    motions = [np.linalg.inv(member.at(k)) @ surface.motion(k) for k in np.linspace(-1.6, 1.6, 801)]
    seen = np.stack([moved(points, motion) for motion in motions])
    off_center = np.abs((polar_angle(seen) + pitch / 2) % pitch - pitch / 2)
    gaps = tooth.sign * (off_center - tooth.flank.angle(length(seen[..., :2])))
    assert np.abs(tooth.base_radius * gaps.min(axis=0)).max() < 0.0002


@pytest.mark.parametrize("wheel", WHEELS)
@pytest.mark.parametrize("error", [{}, {"offset": (0, 0, 3)}, {"tilt": (1e-9, 0)}], ids=str)
def test_with_no_errors_that_matter_it_is_the_plain_involute(wheel, error):
    ours = nominal_grid(pair_of(wheel, **error).pinion.surface)
    plain = nominal_grid(InvoluteGear(module=3, teeth=24, face_width=30).surface)
    assert np.abs(ours.points - plain.points).max() < 1e-8
    assert np.abs(ours.normals - plain.normals).max() < 1e-7


def test_the_backlash_is_kept_and_modifications_come_on_top():
    error = {"tilt": (0.2, 0.1), "offset": (0.05, 0, 0)}
    pair = pair_of(pinion={"lead_crowning": 0.02, "thickness_allowance": -0.1}, **error)
    points = working_points(pair.pinion.surface)
    expected = pair.dimensions["backlash"] / 2 + 0.02 * (points[:, 2] / 15 - 1) ** 2
    assert wheel_of(pair, **error).least_gaps(points) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("teeth", "tilt"), [(17, (1, 0.5)), (10, (3, -0.2))])
def test_pinions_are_sound_down_to_the_base_circle(teeth, tilt, tmp_path):
    pinion = pair_of(teeth=teeth, pinion={"tip_relief": 0.02}, tilt=tilt).pinion
    assert_seamless(pinion.surface)
    assert_sound(pinion, tmp_path)


def test_errors_are_added_or_taken_as_a_root_sum_of_squares():
    errors = {
        "manufacturing": {"offset": [0.03, 0, 0], "tilt": [-0.03, 0.05]},
        "mounting": {"offset": [0.04, 0, 0.1]},
        "deformation": {"tilt": [-0.04, -0.12]},
    }
    pair = pair_of().replace(errors=errors)
    assert (*pair.displacement.offset, *pair.displacement.tilt) == pytest.approx(
        (0.07, 0, 0.1, -0.07, -0.07)
    )
    total = pair.replace(errors={"sum": "rss"}).displacement
    assert (*total.offset, *total.tilt) == pytest.approx((0.05, 0, 0.1, -0.05, -0.13))


def test_a_plain_pair_is_drawn_upright_and_seated_under_its_errors():
    error = {"tilt": (0.3, -0.4), "offset": (0.1, 0, 0.5)}
    pair = pair_of(pinion={"synthesize": False}, **error)
    upright = pair.members[1].placement
    assert upright[:3, 2:] == pytest.approx(np.array([[0, 97.5], [0, 0], [1, 0]]))
    assert pair.seated(Displacement())[1].placement == pytest.approx(upright)

    points, center = np.array([[36.0, 0, 0], [0, 36, 30], [5, 5, 5]]), np.array([0, 0, 15])
    turn = Rotation.from_rotvec([0.3, -0.4, 0], degrees=True)
    displaced = turn.apply(points - center) + center + error["offset"]
    in_wheel = moved(points, np.linalg.inv(pair.seated()[1].placement))
    assert in_wheel == pytest.approx(moved(displaced, np.linalg.inv(upright)))


def test_tips_that_the_errors_press_into_the_root_are_warned_of():
    assert not gearcad.load(TEMPLATES / "synthesized-pinion.toml").warnings
    warnings = " ".join(pair_of(offset=(1, 0, 0), pinion={"addendum": 0.9}).warnings)
    assert "the wheel's tips dig" in warnings


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"errors": {"mounting": {"tilt": [0, 14]}}}, r"errors .* \[0, 14\] .* closes the spaces"),
        ({"face_width": 80, "errors": {"mounting": {"tilt": [0, 6]}}}, "errors .* leaves no tooth"),
        ({"errors": {"mounting": {"offset": [-7, 0, 0]}}}, "errors .* out of mesh"),
        ({"errors": {"mounting": {"offset": [0, 0, 30]}}}, "errors .* out of mesh"),
        ({"errors": {"mounting": {"offset": [5, 0, 0]}}}, "errors .* through the roots"),
        (
            {"errors": {"mounting": {"tilt": [1]}}},
            r"errors.mounting.tilt = \[1\] must be 2 numbers",
        ),
        ({"errors": {"mounting": {"offset": 1}}}, "errors.mounting.offset = 1 must be 3 numbers"),
        ({"errors": {"mounting": {"tilt": [0, 90]}}}, "must be at most 15"),
        ({"errors": {"mountig": {}}}, "Did you mean mounting"),
        ({"helix_angle": 10}, "synthesize = true needs a straight wheel"),
        ({"wheel": {"synthesize": True}}, "wheel.synthesize = true is for the pinion"),
    ],
    ids=str,
)
def test_bad_errors_are_refused_by_name(changes, message):
    with pytest.raises(DesignError, match=message):
        pair_of().replace(**changes)


def test_synthesize_needs_a_pair_and_means_its_pinion():
    with pytest.raises(DesignError, match="synthesize = true is for the pinion of a pair"):
        InvoluteGear(module=3, teeth=24, face_width=30, synthesize=True)
    pair = pair_of().replace(synthesize=True, pinion={"synthesize": None})
    assert (pair.pinion.synthesize, pair.wheel.synthesize) == (True, False)
