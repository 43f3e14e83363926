import pickle
import re

import numpy as np
import pytest

import gearcad
from gearcad import Coupling, DesignError
from gearcad.base.arrays import length, moved, polar_angle
from gearcad.metrology.nominal import nominal_grid
from tests.cutting import depth_in_gear
from tests.soundness import assert_sound_solid
from tests.support import TEMPLATES, read_step, run_json
from tests.touching import Mate, assert_seamless, tooth_points

KEYS = {"module": 3, "teeth": 40, "face_width": 24, "misalignment": 1.5}
CIRCULAR = {"crown": "circular", "crown_radius": 60}
OFF_MID_FACE = np.array([0, 1, 2.5, 5, 10])


def ring_of(coupling, angle=None, **keys):
    sleeve, ring = coupling.sleeve, coupling.ring
    angle = coupling.misalignment if angle is None else angle
    addendum = (ring.reference_diameter - ring.tip_diameter) / 2 / ring.module
    teeth, middle = sleeve.teeth, sleeve.face_width / 2
    keys = {"addendum": addendum, "widening": -ring.thickness_allowance, **keys}
    return Mate(sleeve.module, teeth, teeth, True, 0, middle, (0, angle), **keys)


def flank_points(sleeve, rows=9, columns=101):
    u, v = np.linspace(0, 1, rows)[:, None], np.linspace(0, 1, columns)
    return np.concatenate(
        [each.points(u, v).reshape(-1, 3) for each in sleeve.surface.flank("right")]
    )


@pytest.mark.parametrize(
    ("misalignment", "radius", "relief_um"),
    [
        (1.5, 58, [7.83, 28.34, 65.57, 131.39, 265.26]),
        (1.5, 60, [7.20, 27.50, 65.52, 133.46, 271.89]),
        (1.5, 62, [6.82, 27.05, 65.91, 135.97, 278.98]),
        (3, 60, [28.83, 65.83, 133.89, 262.11, 533.77]),
    ],
)
def test_the_envelope_has_the_relief_that_an_independent_search_found(
    misalignment, radius, relief_um
):
    sleeve = Coupling(**{**KEYS, "misalignment": misalignment}).sleeve
    straight = sleeve.tooth.flank.angle(radius)
    for side, sign in (("right", 1), ("left", -1)):
        points, _ = sleeve.surface.flank_at(side, radius, 12 + np.outer([1, -1], OFF_MID_FACE))
        arcs = 1000 * radius * (straight - sign * polar_angle(points))
        assert np.abs(arcs - relief_um).max() < 0.006


@pytest.mark.parametrize(
    "keys", [{}, {"teeth": 24, "module": 2, "face_width": 12, "misalignment": 4}], ids=str
)
def test_points_of_the_sleeves_step_file_just_touch_the_ring(keys, tmp_path):
    coupling = Coupling(**{**KEYS, **keys})
    sleeve = coupling.sleeve
    back = assert_sound_solid(sleeve, tmp_path)
    points = tooth_points(back, sleeve.teeth, 7)
    gaps = ring_of(coupling).least_gaps(points)
    on_tip = length(points - (0, 0, sleeve.face_width / 2)) > sleeve.tip_diameter / 2 - 1e-6
    working = ~on_tip & (length(points[:, :2]) > coupling.ring.tip_diameter / 2 + 0.1)
    assert working.sum() > 100
    assert np.abs(gaps[working]).max() < 0.0002
    assert gaps.min() > -0.0002
    assert sum(face.geomType() == "SPHERE" for face in back.Faces()) == 2 * sleeve.teeth


def test_a_blend_rounds_the_ridge_and_only_takes_material_off():
    sharp, blended = Coupling(**KEYS), Coupling(**KEYS, ridge_blend=4)
    z = 12 + np.array([-1e-6, 1e-6, 1, 2 - 1e-6, 2 + 1e-6, 5])
    (before, ridge), (after, normals) = (
        each.sleeve.surface.flank_at("right", 60.0, z) for each in (sharp, blended)
    )
    assert ridge[1, 2] - ridge[0, 2] > 0.02
    assert np.abs(normals[[0, 3]] - normals[[1, 4]]).max() < 1e-6
    lost = 60 * (polar_angle(before) - polar_angle(after))
    assert lost[:3].min() > 0.005
    assert np.abs(lost[3:]).max() < 1e-8
    assert blended.backlash() == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(("teeth", "crown_radius"), [(40, 60), (19, 30), (14, 30)])
def test_each_section_of_a_circular_crown_is_what_the_sunken_hob_cuts(teeth, crown_radius):
    """With 19 teeth undercut sets in toward the ends, and with 14 it is there throughout."""
    keys = {**KEYS, **CIRCULAR, "teeth": teeth, "crown_radius": crown_radius, "face_width": 16}
    surface = Coupling(**keys).sleeve.surface
    assert_seamless(surface)
    for band in surface.bands:
        for v in np.array([0, 0.4]):
            cut = [each.points(np.linspace(0, 1, 5), v) for each in band if each.role != "tip"]
            points = np.concatenate(cut)
            drop = crown_radius - np.sqrt(crown_radius**2 - (points[0, 2] - 8) ** 2)
            depth = depth_in_gear(points, 3, teeth, 16, profile_shift=-drop / 3)
            assert np.abs(depth).max() < 1e-6


def test_a_circular_crown_needs_the_backlash_that_an_independent_search_found():
    """That is 116.4 µm on the reference circle, and more where the ring's tips reach lower."""
    coupling = Coupling(**KEYS, **CIRCULAR, ring={"tip_diameter": 115.8})
    z = np.linspace(12, 24, 121)
    gaps = ring_of(coupling).least_gaps(coupling.sleeve.surface.flank_at("right", 60.0, z)[0])
    assert -2000 * gaps.min() / np.cos(np.radians(20)) == pytest.approx(116.4, abs=0.06)
    assert z[gaps.argmin()] - 12 == pytest.approx(4.5, abs=0.11)
    sheet = coupling.dimensions
    assert 0.1164 < sheet["needed_circular_backlash"] < 0.1237
    assert sheet["largest_misalignment"] == 0

    advice = re.search(r"jam by .* thickness_allowance to (-[\d.]+) ", coupling.warnings[-1])
    freed = coupling.replace(sleeve={"thickness_allowance": float(advice[1])})
    assert 0 <= freed.backlash() < 0.002
    assert not freed.warnings


@pytest.mark.parametrize("crown", [{}, CIRCULAR, {"ridge_blend": 3}], ids=str)
def test_the_backlash_and_the_largest_angle_are_those_of_the_moving_parts(crown):
    coupling = Coupling(**KEYS, **crown, ring={"thickness_allowance": -0.2, "addendum": 0.7})
    sheet, points = coupling.dimensions, flank_points(coupling.sleeve, 9, 61)
    for angle, backlash in (
        (0.001, sheet["aligned_backlash"]),
        (1.5, sheet["backlash"]),
        (sheet["largest_misalignment"], 0),
    ):
        found = 2 * ring_of(coupling, angle).least_gaps(points).min()
        assert backlash - 0.0003 < found < backlash + 0.003
    assert sheet["needed_backlash"] == pytest.approx(sheet["aligned_backlash"] - sheet["backlash"])
    assert sheet["largest_misalignment"] > 1.5


def test_the_template_builds_a_tilted_assembly_whose_parts_are_clear(tmp_path):
    result = run_json(
        "build", TEMPLATES / "coupling.toml", "--format", "step,csv", "--out", tmp_path
    )
    assert not result["warnings"]
    assert max(part["deviation_um"] for part in result["parts"].values()) < 0.1
    assert (tmp_path / "coupling-sleeve.nominal.csv").read_text().count("\n") == 1 + 40 * 2 * 45
    solids = read_step(tmp_path / "coupling.step")
    ends = [[face for face in each.Faces() if face.geomType() == "PLANE"] for each in solids]
    tilts = [np.degrees(np.arccos(min(abs(faces[0].normalAt().z), 1))) for faces in ends]
    assert sorted(tilts) == pytest.approx([0, 1.5], abs=1e-6)
    for first, second in ends:
        middle = (first.Center() + second.Center()) / 2
        assert middle.toTuple() == pytest.approx((0, 0, 12), abs=1e-4)

    # In the ring's own frame, each of the sleeve's teeth is in a space of the upright ring.
    coupling = gearcad.load(TEMPLATES / "coupling.toml")
    points = nominal_grid(coupling.sleeve.surface).points.reshape(-1, 3)
    in_ring = moved(points, np.linalg.inv(coupling.members[1].placement))
    assert ring_of(coupling, 0).gaps(in_ring, np.zeros(1)).min() == pytest.approx(0.047, abs=2e-4)


@pytest.mark.parametrize(
    "keys",
    [
        {"misalignment": 0},
        {"misalignment": 0.01, "pressure_angle": 25, "sleeve": {"end_relief": 0.01}},
        {"misalignment": 5, "ridge_blend": 2, "sleeve": {"tip_relief": 0.02, "profile_shift": 0.2}},
        {**CIRCULAR, "crown_radius": 15, "thickness_allowance": -0.1, "bore": 20},
    ],
    ids=str,
)
def test_sleeves_are_sound(keys):
    coupling = Coupling(**{"module": 2, "teeth": 18, "face_width": 8, "misalignment": 1, **keys})
    assert not [sentence for sentence in coupling.warnings if "interference" in sentence]
    assert_seamless(coupling.sleeve.surface)
    assert coupling.sleeve.solid().isValid()
    assert coupling.sleeve._brep.deviation() < 1e-4
    assert coupling.sleeve.mesh().is_volume
    assert np.isfinite(nominal_grid(coupling.sleeve.surface).normals).all()
    assert pickle.loads(pickle.dumps(coupling)) == coupling


def test_the_rings_tips_are_cut_back_unless_they_are_stated():
    (warning,) = Coupling(**KEYS).warnings
    assert "cut back to 115.786" in warning
    (warning,) = Coupling(**KEYS, ring={"addendum": 1}).warnings
    assert "the ring's tips dig" in warning


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"misalignment": 12}, "misalignment"),
        ({"face_width": 60}, "face_width"),
        ({"face_width": 200}, "face_width"),
        ({**CIRCULAR, "crown_radius": 10}, "crown_radius"),
        ({**CIRCULAR, "crown_radius": 13}, "crown_radius"),
    ],
    ids=str,
)
def test_what_leaves_no_tooth_is_refused_with_a_limit_that_works(keys, key):
    with pytest.raises(DesignError, match=f"{key} = {keys[key]} leaves no") as refusal:
        Coupling(**{**KEYS, **keys})
    limit = float(re.search(r"it to ([\d.]+) or", str(refusal.value))[1])
    assert Coupling(**{**KEYS, **keys, key: limit}).sleeve.solid().isValid()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"misalignment": None}, "misalignment is missing"),
        ({"misalignment": -1}, "misalignment = -1 must be at least 0"),
        ({"crown": "circular"}, "crown_radius is missing"),
        ({"crown_radius": 50}, 'crown_radius is for crown = "circular"'),
        ({**CIRCULAR, "ridge_blend": 2}, "ridge_blend has no use"),
        ({"ridge_blend": 30}, "ridge_blend = 30 must lie between"),
        ({"helix_angle": 10}, "helix_angle = 10 does not fit a coupling"),
        ({"ring": {"teeth": 41}}, "ring.teeth = 41 does not fit the sleeve"),
        ({"ring": {"internal": False}}, "ring.internal = false"),
        ({"profile_shift": 0.2}, "profile_shift = 0.2 on the ring jams it"),
        ({"ring": {"tip_diameter": 126}}, "leaves no tooth in mesh"),
        ({"sleeve": {"tip_relief": 2}}, "sleeve.tip_relief = 2 leaves no tooth"),
    ],
    ids=str,
)
def test_bad_couplings_are_refused_by_name(keys, message):
    with pytest.raises(DesignError, match=message):
        Coupling(**{**KEYS, **keys})
