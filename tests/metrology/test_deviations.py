import numpy as np
import pytest
import trimesh
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

import gearcad
from gearcad.base.arrays import moved, turned
from gearcad.metrology.nearest import Finder
from tests.metrology.measuring import (
    columns,
    compared,
    involute_points,
    nominals,
    roll_at,
    rows_of,
    template,
)

PARTS = [
    ("spur", "gear"),
    ("helical-pair", "pinion"),
    ("herringbone", "gear"),
    ("internal-pair", "wheel"),
    ("convex-concave", "pinion"),
    ("cycloidal", "wheel"),
    ("hypoid-6-35", "pinion"),
    ("hypoid-8-43", "wheel"),
    ("coupling", "sleeve"),
    ("crowned-pair", "pinion"),
    ("synthesized-pinion", "pinion"),
    ("hobbed", "pinion"),
    ("cycloid-drive", "pinion"),
    ("lantern", "wheel"),
    ("webbed-wheel", "gear"),
]


@pytest.mark.parametrize(("name", "part"), PARTS)
def test_planted_deviations_come_back(name, part, tmp_path):
    design = template(name)
    rows, points, normals = nominals(design, tmp_path, part=part, teeth="1,5")
    planted = np.random.default_rng(1).uniform(-20, 20, len(points))
    for ball in (0, 0.25):
        measured = points + (planted / 1000 + ball)[:, None] * normals
        result = compared(design, tmp_path, measured, part=part, align="none", probe_radius=ball)
        found = rows_of(result["files"][0])
        assert [(row["tooth"], row["flank"]) for row in found] == [
            (row["tooth"], row["flank"]) for row in rows
        ]
        assert columns(found, ["deviation_um"])[:, 0] == pytest.approx(planted, abs=0.001)
        assert columns(found, "xyz") == pytest.approx(measured, abs=1e-6)
        assert result["deviation_um"]["rms"] == pytest.approx(
            np.sqrt(np.mean(planted**2)), abs=1e-3
        )


@pytest.mark.parametrize(("name", "part"), PARTS[1:5] + PARTS[6:7])
def test_no_point_of_the_surface_is_nearer(name, part):
    surface, random = template(name).parts[part].surface, np.random.default_rng(2)
    u, v = np.linspace(0, 1, 60)[:, None], np.linspace(0, 1, 150)
    pitch = np.concatenate([patch.points(u, v).reshape(-1, 3) for patch in surface.patches])
    dense = np.concatenate([moved(pitch, surface.motion(tooth)) for tooth in (-1, 0, 1)])
    points = random.choice(pitch, 1500) + random.normal(0, 0.1, (1500, 3))
    feet = Finder(surface).nearest(points, 1.0)
    brute = KDTree(dense, balanced_tree=False).query(points)[0]
    assert len(feet.index) == len(points)
    # Near a concave corner two feet may be about as near, and either will do.
    assert np.percentile(np.abs(feet.distance) - brute, 99.5) < 2e-5
    assert (np.abs(feet.distance) - brute).max() < 0.01
    foot = turned(feet.point, feet.tooth * surface.pitch_angle)
    assert np.linalg.norm(points - foot, axis=1) == pytest.approx(np.abs(feet.distance), abs=3e-4)


@pytest.mark.parametrize("internal", [False, True])
def test_a_textbook_involute_reads_zero_on_its_own_teeth(internal, tmp_path):
    gear = gearcad.InvoluteGear(
        module=2, teeth=45, face_width=20, helix_angle=-25, profile_shift=0.2, internal=internal
    )
    roll, z = roll_at(gear, gear.reference_diameter) + np.arange(-2, 3), np.arange(2, 19, 4)
    flanks = [(tooth, side) for tooth in (1, 23, 45) for side in ("left", "right")]
    points = np.concatenate([involute_points(gear, *flank, roll, z) for flank in flanks])
    found = rows_of(compared(gear, tmp_path, points, align="none")["files"][0])
    assert [(int(row["tooth"]), row["flank"]) for row in found[::5]] == flanks
    assert np.abs(columns(found, ["deviation_um"])).max() < 0.001


@pytest.mark.parametrize(
    ("name", "part", "degrees", "shift"),
    [
        ("spur", "gear", 0.5, 2.5),
        ("helical-pair", "pinion", 2, 1),
        ("herringbone", "gear", 140, 30),
        ("hypoid-8-43", "wheel", 1, 0.5),
    ],
)
def test_a_perfect_gear_clamped_askew_reads_zero(name, part, degrees, shift, tmp_path):
    design = template(name)
    _, points, _ = nominals(design, tmp_path, part=part)
    tilt = Rotation.from_rotvec(degrees * np.array([0.6, -0.7, 0.4]), degrees=True)
    askew = tilt.apply(points) + shift * np.array([0.3, -0.2, 1])
    result = compared(design, tmp_path, askew, part=part, align="best-fit")
    assert result["points"]["flank"] == len(points)
    assert max(result["deviation_um"]["max"], -result["deviation_um"]["min"]) < 0.001
    assert result["iso1328"]["axis"] == "fitted"
    assert any("not about the datum axis" in sentence for sentence in result["warnings"])


@pytest.mark.parametrize("degrees", [0.01, 8.9, 100])
def test_rotation_takes_out_any_turn(degrees, tmp_path):
    _, points, _ = nominals(template("spur"), tmp_path, teeth="1-3")
    result = compared(template("spur"), tmp_path, turned(points, np.radians(degrees)))
    assert result["deviation_um"]["rms"] < 0.001
    assert result["alignment"]["rotation"] == pytest.approx(9 - (degrees + 9) % 18, abs=1e-6)


def test_points_off_the_flanks_are_counted_and_named(tmp_path):
    gear = gearcad.InvoluteGear(module=2, teeth=20, face_width=20, bore=10)
    _, points, _ = nominals(gear, tmp_path, teeth="1")
    others = {
        "tip": [22.01, 0, 5],
        "root": turned(np.array([17.49, 0, 5]), np.pi / 20),
        "face": [12, 0, 20.02],
        "body": [0, 4.995, 10],
        "edge": points[22] * [1, 1, 0] + [0, -0.05, -0.2],
        "far": [300, 0, 0],
    }
    result = compared(gear, tmp_path, np.vstack([points, *others.values()]), align="none")
    found = rows_of(result["files"][0])[len(points) :]
    assert [row["flank"] for row in found] == list(others)
    assert columns(found[:4], ["deviation_um"])[:, 0] == pytest.approx([10, -10, 20, 5], abs=1e-3)
    assert result["points"] == {"total": 96, "flank": 90, "fillet": 0, **dict.fromkeys(others, 1)}
    assert result["deviation_um"]["rms"] < 0.001
    assert "1 on tips, 1 on roots" in result["warnings"][0]
    assert "The first is point 96" in result["warnings"][1]


@pytest.mark.parametrize(
    ("spoil", "options", "cause"),
    [
        (lambda p, n: p / 25.4, {}, "another unit, in: give --unit in"),
        (lambda p, n: p * 1000, {}, "give --unit um"),
        (lambda p, n: p + n, {}, "ball of radius about 1.00"),
        (lambda p, n: p, {"probe_radius": 1.0}, "leave out --probe-radius"),
        (lambda p, n: p * [1, -1, 1], {}, "the other hand"),
        (lambda p, n: p + np.array([40, 0, 7]), {}, "--align best-fit"),
        (lambda p, n: turned(p, 0.1), {"align": "none"}, "--align rotation"),
        (lambda p, n: p, {"part": "wheel"}, "give --part pinion"),
    ],
)
def test_the_usual_mistakes_are_named(spoil, options, cause, tmp_path):
    pair = template("helical-pair")
    _, points, normals = nominals(pair, tmp_path, part="pinion", grid="3x5")
    with pytest.raises(gearcad.DesignError, match=cause):
        compared(pair, tmp_path, spoil(points, normals), **{"part": "pinion", **options})
    assert not list(tmp_path.glob("points.*.*"))


@pytest.mark.parametrize("change", [{"teeth": 21}, {"module": 2.25}, {"helix_angle": 15}])
def test_another_gear_is_refused(change, tmp_path):
    _, points, _ = nominals(template("spur").replace(**change), tmp_path, grid="3x5")
    with pytest.raises(gearcad.DesignError, match="another gear"):
        compared(template("spur"), tmp_path, points)


def test_a_scan_of_a_whole_part_in_any_frame(tmp_path):
    teeth = {"module": 2, "teeth": 16, "face_width": 24, "helix_angle": 30, "herringbone": True}
    gear = gearcad.InvoluteGear(**teeth, center_gap=4, chamfer=0.5, bore=12, keyway=True)
    scan = trimesh.sample.sample_surface(gear.mesh(), 8000, seed=1)[0]
    scan = Rotation.from_rotvec([0.3, 0.5, 1.2]).apply(scan) + np.array([5, 7, -30])
    result = compared(gear, tmp_path, scan, align="best-fit")
    assert result["points"]["far"] == 0
    assert min(result["points"][place] for place in ("flank", "tip", "face", "body")) > 300
    # The facets lie within the STL's tolerance of 4 µm.
    assert max(result["deviation_um"]["max"], -result["deviation_um"]["min"]) < 4.5
    assert np.ravel(result["evaluation"]["helix_ranges"]) == pytest.approx([1, 9, 15, 23])
    assert result["iso1328"]["class"] <= 5


def test_a_rack_is_refused(tmp_path):
    design = template("rack-and-pinion")
    _, points, _ = nominals(design, tmp_path, part="rack", pattern="grid,standard")
    assert design.parts["rack"].surface.holds(points).all()
    with pytest.raises(gearcad.DesignError, match=r"a rack has nominal points .* no comparison"):
        compared(design, tmp_path, points, part="rack")
