import json
import math

import numpy as np
import pytest

import gearcad
from gearcad import DesignError, GeneratedGear, GeneratedPair, InvoluteGear
from gearcad.base.arrays import turned
from tests.rolling import roll_design
from tests.support import TEMPLATES, read_step, run_json, shared
from tests.sweeping import (
    as_complex,
    cutter_clearance,
    distance_to,
    outline_points,
    rack_clearance,
)

SIZE = {"module": 3, "face_width": 10}
SLOPE = math.tan(math.radians(20))
RING = {"teeth": 40, "internal": True}


def basic_rack(u, radius=0.38):
    """ISO 53 as a tool, with its tooth on u = 0."""
    u, center = np.abs(u), np.pi / 4 - (1.25 - radius) * SLOPE - radius * math.hypot(1, SLOPE)
    arc = radius - 1.25 - np.sqrt(np.maximum(radius**2 - np.maximum(u - center, 0) ** 2, 0))
    flank = np.minimum((u - np.pi / 4) / SLOPE, 1.25)
    return np.where(u < center + radius / math.hypot(1, SLOPE), arc, flank)


def even_points(count, shift=0.0):
    u = np.linspace(-np.pi / 2, np.pi / 2, count)
    return np.column_stack([u, basic_rack((u + shift + np.pi / 2) % np.pi - np.pi / 2)])


def drawn_points(per_arc):
    """As CAD exports it: lines by their ends alone."""
    center = np.pi / 4 - 0.87 * SLOPE - 0.38 * math.hypot(1, SLOPE)
    arc = center + 0.38 * np.sin(np.linspace(0, math.radians(70), per_arc))
    u = np.concatenate([arc, [np.pi / 4 + 1.25 * SLOPE, np.pi / 2]])
    u = np.concatenate([-u[::-1], u])
    return np.column_stack([u, basic_rack(u)])


def distance_between(gear, other):
    """The greatest distance of either outline from the other."""
    worst = 0.0
    for first, second in ((gear, other), (other, gear)):
        teeth = turned(first.profile.points(1500), 2 * np.pi / first.teeth * np.c_[-1:2])
        distance = distance_to(np.append(as_complex(teeth), 0))
        worst = max(worst, np.abs(distance(outline_points(second.profile, 40)[0])).max())
    return worst


def involute_cutter(teeth, shift):
    """The distance to a sharp cutter of module 3, from the formulas of the involute alone."""
    base, tip = 1.5 * teeth / math.hypot(1, SLOPE), 3 * (teeth / 2 + shift + 1.25)
    roll = np.linspace(0, math.sqrt((tip / base) ** 2 - 1), 400)
    start = (np.pi / 2 + 2 * shift * SLOPE) / teeth + SLOPE - math.radians(20)
    flank = base * (1 + 1j * roll) * np.exp(1j * (start - roll))
    land = tip * np.exp(1j * np.angle(flank[-1]) * np.linspace(1, -1, 200)[1:-1])
    distance = distance_to(np.concatenate([[base / 2], flank, land, flank[::-1].conj()]))
    pitch = 2 * np.pi / teeth
    return lambda points: distance(
        points * np.exp(-1j * pitch * np.round(np.angle(points) / pitch))
    )


SEGMENTS = [
    {"curve": "line", "length": np.pi / 4 - 0.87 * SLOPE - 0.38 * math.hypot(1, SLOPE)},
    {"curve": "circle", "radius": 0.38, "turn": 70},
    {"curve": "line", "height": 1.25},
]
BASIC_RACKS = {
    "usual keys": {},
    "segments": {"segments": SEGMENTS},
    "drawn": {"points": drawn_points(9)},
    "drawn coarsely": {"points": drawn_points(5)},
    "even": {"points": even_points(101)},
    "even, space first": {"points": even_points(400, np.pi / 2)},
    "even, from mid-flank": {"points": even_points(300, 0.7)},
    "backward": {"points": even_points(200)[::-1]},
    "open at one end": {"points": even_points(257)[:-1]},
    "six decimals": {"points": even_points(2001).round(6)},
    "five decimals": {"points": even_points(315).round(5)},
}


@pytest.mark.parametrize("tool", BASIC_RACKS.values(), ids=BASIC_RACKS)
@pytest.mark.parametrize(
    "keys",
    [
        {"teeth": 11},
        {"teeth": 31, "helix_angle": 25, "profile_shift": 0.4, "thickness_allowance": -0.1},
    ],
    ids=["undercut", "helical"],
)
def test_the_basic_rack_gives_the_involute_gear_back(tool, keys):
    gear, known = GeneratedGear(**SIZE, **keys, tool=tool), InvoluteGear(**SIZE, **keys)
    assert distance_between(gear, known) < 1e-4
    assert len(gear.profile.segments) == len(known.profile.segments)
    for key in known.dimensions.keys() - {"root_radius"}:
        assert gear.dimensions[key] == pytest.approx(known.dimensions[key], abs=1e-3), key


def test_a_polygon_is_a_rack_with_sharp_corners():
    u = np.array([np.pi / 4 - 1.25 * SLOPE, np.pi / 4 + 1.25 * SLOPE, np.pi / 2])
    points = np.column_stack([np.append(-u[::-1], u), 1.25 * np.array([1, 1, -1, -1, 1, 1])])
    gear = GeneratedGear(**SIZE, teeth=14, tool={"points": points})
    assert distance_between(gear, InvoluteGear(**SIZE, teeth=14, root_radius=0)) < 1e-5


def test_published_contours_come_back():
    cases = json.loads(shared("reference/published.json").read_text())
    compared = 0
    for case in cases["cases"] if isinstance(cases, dict) else cases:
        for part, name in case.get("contours", {}).items():
            known = gearcad.from_keys(case["design"]).parts[part]
            gear = GeneratedGear(**{**known.stated, "tip_diameter": known.tip_diameter})
            points = as_complex(np.loadtxt(shared(f"reference/{name}"), delimiter=",", skiprows=1))
            teeth = turned(gear.profile.points(500), 2 * np.pi / gear.teeth * np.c_[-1:2])
            assert np.abs(distance_to(np.append(as_complex(teeth), 0))(points)).max() < 4e-4
            compared += 1
    assert compared


def hob(protuberance, slant):
    """From inequalities: u at each v, for a tip radius of 0.25 and a chamfer from 0.8."""
    v = np.unique(
        np.r_[-1.15 - 0.25 * np.cos(np.linspace(0, 1.6, 200)), np.linspace(-1.15, 1.25, 4801)]
    )
    center = np.pi / 4 - 1.15 * SLOPE + (protuberance - 0.25) * math.hypot(1, SLOPE)
    arc = center + np.sqrt(np.maximum(0.25**2 - (v + 1.15) ** 2, 0))
    line = center + 0.25 / math.cos(slant) + (v + 1.15) * math.tan(slant)
    bulge = np.where(v < -1.15 - 0.25 * math.sin(slant), arc, line)
    flank = np.where(v < -1.15 - 0.25 * math.sin(math.radians(20)), 0, np.pi / 4 + v * SLOPE)
    u = np.maximum(np.maximum(bulge, flank), np.pi / 4 + 0.8 * SLOPE + v - 0.8)
    half = np.concatenate(
        [1.25 + 1j * np.linspace(0, np.pi / 2 - u[-1], 5)[:-1], (v + 1j * (np.pi / 2 - u))[::-1]]
    )
    half = np.append(half, -1.4 + 1j * np.linspace(half[-1].imag, np.pi / 2, 20)[1:])
    return np.concatenate([half[:0:-1].conj(), half[:-1]])


@pytest.mark.parametrize(
    ("teeth", "protuberance", "slant"), [(13, 0.05, 8), (50, 0.03, 0), (70, 0.002, 5)]
)
def test_a_hob_with_protuberance_and_chamfer_touches_every_point(teeth, protuberance, slant):
    tool = {"addendum": 1.4, "tip_radius": 0.25, "chamfer_height": 0.8}
    tool |= {"protuberance": protuberance, "protuberance_angle": slant}
    gear = GeneratedGear(**SIZE, teeth=teeth, profile_shift=0.1, tool=tool)
    points, on_tip = outline_points(gear.profile)
    rack = 3 * (hob(protuberance, math.radians(slant)) + teeth / 2 + 0.1)
    gaps = rack_clearance(points, rack, 1.5 * teeth, teeth)
    assert gaps[~on_tip] == pytest.approx(0, abs=1e-4)
    assert gaps[on_tip].min() > 0
    assert gear.dimensions["tip_form_diameter"] < gear.dimensions["tip_diameter"] - 0.1
    assert gear.dimensions["span"] == pytest.approx(
        InvoluteGear(
            **SIZE, teeth=teeth, profile_shift=0.1, span_teeth=gear.dimensions["span_teeth"]
        ).dimensions["span"]
    )


def lopsided(u):
    return 1.1 * np.sin(2 * u) + 0.15 * np.sin(4 * u)


@pytest.mark.parametrize(("decimals", "within"), [(16, 1e-4), (4, 6e-4)])
def test_a_lopsided_curved_rack_touches_every_point(decimals, within):
    u, fine = np.linspace(-np.pi / 2, np.pi / 2, 121), np.linspace(-np.pi / 2, np.pi / 2, 3001)[:-1]
    points = np.column_stack([u, lopsided(u)]).round(decimals)
    gear = GeneratedGear(**SIZE, teeth=15, tool={"points": points})
    points, on_tip = outline_points(gear.profile, 12)
    gaps = rack_clearance(points, 3 * (7.5 + lopsided(fine) + 1j * (fine - np.pi / 4)), 22.5, 15)
    assert gaps[~on_tip] == pytest.approx(0, abs=within)
    assert len(gear.profile.segments) <= 12


def test_a_cycloidal_rack_cuts_epicycloids_and_hypocycloids():
    cycloid = {"curve": "cycloid", "rolling_radius": 0.25}
    half = [{**cycloid, "radius": 1, "turn": 90}, {**cycloid, "radius": -1, "turn": 90, "at": 1}]
    gear = GeneratedGear(**SIZE, teeth=12, tool={"addendum": 0.5, "segments": half})
    roll = np.linspace(0, 2 * np.pi / 24, 3001)[:-1]
    tooth = (18.75 * np.exp(1j * roll) - 0.75 * np.exp(25j * roll)) * np.exp(-1j * np.pi / 24)
    space = (17.25 * np.exp(1j * roll) + 0.75 * np.exp(-23j * roll)) * np.exp(1j * np.pi / 24)
    outline = np.outer(np.exp(2j * np.pi / 12 * np.arange(12)), np.append(tooth, space)).ravel()
    assert distance_to(outline)(outline_points(gear.profile, 20)[0]) == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize(
    "keys",
    [
        {"teeth": 12},
        {"teeth": 45, "profile_shift": 0.3},
        {"teeth": 60, "internal": True, "profile_shift": -0.4},
        {"teeth": 32, "internal": True, "profile_shift": -0.3, "addendum": 0.8},
    ],
)
def test_a_shaper_cutter_touches_every_point_of_root_and_flank(keys):
    tool = {"teeth": 25, "profile_shift": 0.1, "tip_radius": 0, "infeed": False}
    gear = GeneratedGear(**SIZE, **keys, tool=tool)
    points, on_tip = outline_points(gear.profile)
    distance, sheet = involute_cutter(25, 0.1), gear.dimensions
    gaps = cutter_clearance(
        points, distance, 25, gear.teeth, sheet["cutter_center_distance"], gear.internal
    )
    assert gaps[~on_tip] == pytest.approx(0, abs=1e-4)
    assert gaps.min() > -1e-4
    known = InvoluteGear(**SIZE, **keys, ball_diameter=sheet["ball_diameter"]).dimensions
    for key in ("tooth_thickness", "over_balls", "base_diameter"):
        assert sheet[key] == pytest.approx(known[key], abs=1e-6)


def test_infeed_trims_a_rings_tips_by_what_the_cutter_passes_through():
    keys = {**SIZE, "teeth": 34, "internal": True, "addendum": 0.8}
    gear = GeneratedGear(**keys, tool={"teeth": 25, "tip_radius": 0})
    assert "as it is fed in" in gear.warnings[0]
    trimmed = next(each for each in gear.profile.segments if each.role == "tip" and each.side)
    points, distance = as_complex(trimmed.point(np.array([0.1, 0.5, 0.9]))), involute_cutter(25, 0)
    gaps = np.array(
        [
            cutter_clearance(points, distance, 25, 34, each, True)
            for each in np.linspace(7, 13.5, 66)
        ]
    )
    assert gaps.min(axis=0) == pytest.approx(0, abs=3e-4)
    assert gaps[-1].min() > 0.005
    assert not gear.replace(tool={"infeed": False}).warnings


def test_a_cutters_tip_radius_is_a_true_arc_and_its_points_make_the_same_flank():
    gear = GeneratedGear(**SIZE, **RING, addendum=0.8, tool={"teeth": 22, "tip_radius": 0.2})
    fillet = gear.profile.segments[0].curve
    assert fillet.tool.curvature(np.array(gear.profile.segments[0].start)) == pytest.approx(1 / 0.6)
    drawn = GeneratedGear(
        **SIZE, **RING, addendum=0.8, tool={"teeth": 22, "points": drawn_points(9)}
    )
    for key in ("over_balls", "root_diameter"):
        assert drawn.dimensions[key] == pytest.approx(gear.dimensions[key], abs=1e-6)


@pytest.mark.parametrize(
    "keys",
    [
        {"pinion": {"teeth": 17, "profile_shift": 0.4}, "wheel": {"teeth": 43}, "helix_angle": 15},
        {"pinion": {"teeth": 20}, "wheel": {"teeth": 31}, "center_distance": 77.5},
        {"pinion": {"teeth": 12}, "wheel": {"teeth": 40}, "thickness_allowance": -0.05},
    ],
)
def test_a_pair_of_involutes_has_the_involute_pairs_data_sheet(keys):
    pair, known = GeneratedPair(**SIZE, **keys), gearcad.InvolutePair(**SIZE, **keys)
    assert pair.dimensions == pytest.approx(known.dimensions, abs=1e-6)
    assert pair.warnings[1:2] == known.warnings[1:2]


def buttress(steep):
    left, right = math.tan(math.radians(steep)), math.tan(math.radians(28))
    quarter = np.pi / 4
    u = [-2 * quarter, -quarter - 1.2 * left, -quarter + 1.2 * left]
    u += [quarter - 1.2 * right, quarter + 1.2 * right, 2 * quarter]
    return {"points": np.column_stack([u, 1.2 * np.array([1, 1, -1, -1, 1, 1])])}


def test_asymmetric_teeth_mesh_and_report_their_weaker_side():
    teeth = {"pinion": {"teeth": 33}, "wheel": {"teeth": 47}}
    pair = GeneratedPair(**SIZE, **teeth, tool=buttress(17), thickness_allowance=-0.05)
    known = gearcad.InvolutePair(**SIZE, **teeth, pressure_angle=28, root_radius=0).dimensions
    ratio = pair.dimensions["transverse_contact_ratio"]
    assert ratio == pytest.approx(known["transverse_contact_ratio"], abs=0.005)
    assert pair.dimensions["backlash"] == pytest.approx(0.092, abs=0.001)
    assert pair.warnings == []


def test_tools_that_do_not_fit_each_other_are_warned_of():
    wheel = {"teeth": 47, "tool": {"pressure_angle": 21}}
    pair = GeneratedPair(**SIZE, pinion={"teeth": 33}, wheel=wheel)
    assert any("not conjugate" in sentence for sentence in pair.warnings)


def test_a_contact_ratio_under_one_is_a_warning():
    pair = GeneratedPair(**SIZE, addendum=0.5, pinion={"teeth": 20}, wheel={"teeth": 30})
    assert "under 1" in pair.warnings[0]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"teeth": 9, "profile_shift": 0.9}, "profile_shift = 0.9 makes the teeth pointed"),
        ({"teeth": 5, "profile_shift": -1}, "profile_shift = -1 leaves no working flank"),
        ({"teeth": 3, "profile_shift": -0.5}, "teeth = 3 puts the root"),
        ({"tip_diameter": 40}, "tip_diameter = 40 leaves no teeth"),
        ({"tool": {"chamfer_height": 0.2}}, "tool.chamfer_height = 0.2 makes the teeth pointed"),
        ({"tool": {"chamfer_height": 1, "chamfer_angle": 15}}, "tool.chamfer_angle = 15 must"),
        ({"tool": {"protuberance": 0.3}}, "tool.protuberance = 0.3 runs up"),
        ({"tool": {"tip_radius": 0.6}}, "tool.tip_radius = 0.6 .* 0.4719 or less"),
        ({"tool": {"addendum": 2.5}}, "tool.addendum = 2.5 .* 2.15 or less"),
        ({"tool": {"addendum": 1.3}, "dedendum": 1.4}, "contradicts dedendum = 1.4"),
        ({"tool": {"tip_radious": 0.2}}, "tool.tip_radious .* Did you mean tip_radius"),
        ({"tool": {"type": "shaper"}}, "a shaper cutter has teeth"),
        ({"tool": {"teeth": 8, "profile_shift": 0.5}}, "tool.teeth = 8 .* cutter's teeth pointed"),
        (RING, "tool.teeth is missing"),
        ({**RING, "tool": {"teeth": 40}}, "tool.teeth = 40 must be fewer"),
        ({**RING, "tool": {"teeth": 37}}, "tool.teeth = 37 .* does not enter"),
        ({**RING, "tool": {"teeth": 34}}, "tool.teeth = 34 makes the teeth pointed"),
        ({"tool": {"points": 3 * drawn_points(9)}}, "tool.points run from u = -4.71"),
        ({"tool": {"points": drawn_points(9) + np.array([0, 2])}}, "tool.points: .* 0 times"),
        ({"tool": {"points": [[-1.5708, 1], [0, -1], [1.5708, 0.5]]}}, "tool.points start at"),
        ({"tool": {"points": [[-1.571, 1], [1, -1], [-1, -1], [1.571, 1]]}}, "crosses itself"),
        ({"tool": {"points": [[0, math.nan]] * 3}}, r"tool.points\[0\]\[1\]"),
        ({"tool": {"points": drawn_points(9), "tip_radius": 0.1}}, "points and tip_radius both"),
        ({"tool": {"segments": [{"curve": "line", "length": 2}]}}, "tool.segments end at u = 2"),
        ({"tool": {"segments": [{"curve": "circle", "turn": 9}]}}, r"segments\[0\].radius is miss"),
        ({"tool": {"segments": [{"curve": "line", "height": 1}]}}, r"segments\[0\].height = 1"),
    ],
)
def test_a_gear_that_cannot_be_cut_is_refused(keys, words):
    with pytest.raises(DesignError, match=words):
        GeneratedGear(**{**SIZE, "teeth": 20, **keys})


def test_a_center_distance_that_jams_is_refused():
    wheel = {"teeth": 30, "profile_shift": 0}
    with pytest.raises(DesignError, match="center_distance = 74 jams"):
        GeneratedPair(**SIZE, center_distance=74, pinion={"teeth": 20}, wheel=wheel)


@pytest.mark.parametrize("template", ["hobbed", "shaped-ring"])
def test_the_templates_build_sound_solids(template, tmp_path):
    result = run_json(
        "build", TEMPLATES / f"{template}.toml", "--format", "step", "--out", tmp_path
    )
    assert result["warnings"] == []
    for part, sheet in result["parts"].items():
        (solid,) = read_step(tmp_path / f"{template}-{part}.step")
        assert solid.isValid()
        assert sheet["deviation_um"] <= 0.1


@pytest.mark.parametrize(
    "wheel",
    [
        {"teeth": 22, "tool": {"protuberance": 0.02, "chamfer_height": 0.85}},
        {
            "teeth": 36,
            "internal": True,
            "profile_shift": -0.4,
            "addendum": 0.85,
            "tool": {"teeth": 22, "tip_radius": 0.2},
        },
    ],
    ids=["hobbed", "shaped ring"],
)
def test_the_outlines_from_step_roll_without_overlap_or_gap(wheel, tmp_path):
    pinion = {"teeth": 16, "profile_shift": 0.3}
    pair = GeneratedPair(module=1, face_width=3, pinion=pinion, wheel=wheel)
    rolled = roll_design(pair, tmp_path, positions=9)
    assert max(rolled.overlap, rolled.leading_gap, rolled.trailing_gap) < 3e-4


def test_details_too_small_for_a_solid_are_refused_and_leave_no_gap():
    segments = [{"curve": "line", "length": 0.32}, {"curve": "kink", "turn": 84.9641}]
    tool = {"addendum": 0.67971, "segments": [*segments, {"curve": "line", "height": 0.47318}]}
    with pytest.raises(DesignError, match="module is too small"):
        GeneratedGear(module=0.02, teeth=12, face_width=1, profile_shift=0.63597, tool=tool)
