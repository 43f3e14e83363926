import re
from itertools import pairwise

import numpy as np
import pytest
from lxml import etree
from scipy.spatial import KDTree

import gearcad
from gearcad.base.arrays import moved
from gearcad.metrology.formats.dmis import statements
from tests.metrology.measuring import columns, nominals, template
from tests.support import TEMPLATES, run, run_json, shared


def test_the_grid_is_listed_by_tooth_flank_row_and_column(tmp_path):
    rows, points, normals = nominals(template("spur"), tmp_path, grid="2x3", teeth="4,2")
    assert [tuple(row.values())[:4] for row in rows] == [
        (tooth, flank, row, column)
        for tooth in "24"
        for flank in ("left", "right")
        for row in "12"
        for column in "123"
    ]
    assert points[:3, 2] == pytest.approx([2, 10, 18])
    # An involute's normals touch its base circle, and the right flank faces rising angle.
    arms = points[:, 0] * normals[:, 1] - points[:, 1] * normals[:, 0]
    assert arms == pytest.approx(20 * np.cos(np.radians(20)) * np.tile(np.repeat([-1, 1], 6), 2))
    centers = nominals(template("spur"), tmp_path, grid=(2, 3), teeth=[2, 4], probe_radius=0.3)[1]
    assert centers == pytest.approx(points + 0.3 * normals, abs=2e-7)


def test_the_standard_pattern_has_traces_on_four_teeth_and_pitch_on_all(tmp_path):
    rows, points, _ = nominals(template("spur"), tmp_path, pattern="standard", trace_points=50)
    counts = np.bincount(columns(rows, ["tooth"])[:, 0].astype(int))[1:]
    assert counts.tolist() == [202, 2, 2, 2, 2] * 4
    profile, helix = points[:50], points[50:100]
    roll = np.sqrt(np.sum(profile[:, :2] ** 2, axis=1) - (20 * np.cos(np.radians(20))) ** 2)
    assert np.ptp(np.diff(roll)) < 1e-5
    assert np.hypot(*helix.T[:2]) == pytest.approx(20)


def test_no_point_lies_on_a_herringbones_apex(tmp_path):
    gear = template("herringbone")
    for pattern in ("grid", "standard"):
        z = nominals(gear, tmp_path, pattern=pattern, teeth="1")[1][:, 2]
        assert np.abs(z - gear.face_width / 2).min() > 0.01 * gear.face_width


def test_a_ball_that_cannot_reach_is_warned_of_with_one_that_can(tmp_path):
    result = gearcad.nominal(template("spur"), tmp_path, probe_radius=1.5)
    (warning,) = result["warnings"]
    assert "the root at" in warning or "the other flank at" in warning
    assert 0 < result["parts"]["gear"]["unreachable"] < 1800
    radius = float(re.search(r"A radius of ([\d.]+) reaches", warning)[1])
    assert gearcad.nominal(template("spur"), tmp_path, probe_radius=radius)["warnings"] == []
    assert gearcad.nominal(template("spur"), tmp_path, probe_radius=1.04 * radius)["warnings"]


def test_xyz_is_what_pc_dmis_imports(tmp_path):
    _, points, normals = nominals(template("spur"), tmp_path, formats="csv,xyz", teeth="1")
    head, *lines = (tmp_path / "spur.nominal.xyz").read_text().splitlines()
    assert head == "XYZIJK    METRIC"
    assert np.loadtxt(lines, delimiter=",") == pytest.approx(np.hstack([points, normals]))


def test_qif_is_valid_and_keeps_a_name_as_text(tmp_path):
    schema = etree.XMLSchema(etree.parse(shared("samples/qif/xsd/offline.xsd")))
    gear = template("spur").named("<a>&'ü\x01")
    _, points, _ = nominals(gear, tmp_path, formats="csv,qif", teeth="1,2")
    root = etree.fromstring(next(tmp_path.glob("*.qif")).read_bytes())
    schema.assertValid(root)
    assert root.findtext(".//{*}Description").startswith("<a>&'ü_:")
    located = np.loadtxt([each.text for each in root.iter("{*}Location")])
    assert located == pytest.approx(points)
    # The schema checks none of these.
    assert all(int(each.get("n")) == len(each) for each in root.xpath("//*[@n]"))
    ids = [int(each) for each in root.xpath("//@id")]
    assert max(ids) == int(root.get("idMax"))
    assert [each.text for each in root.iter("{*}Id")] == root.xpath(
        "//*[*[local-name()='FeatureName']]/@id"
    )


def ball_path(text, radius):
    """The corners of the way that a machine takes through a program, and which are touches."""
    corners, touches, lift = [], [], radius
    for _, statement in statements(text.splitlines()):
        word, _, rest = statement.partition("/")
        if statement == "PRCOMP/OFF":
            lift = 0.0
        elif statement.startswith("SNSET/APPRCH"):
            approach = float(rest.split(",")[1])
        elif word in ("GOTO", "PTMEAS"):
            numbers = np.array(rest.split(",")[1:], dtype=float)
            if word == "GOTO":
                corners.append(numbers)
            else:
                touches.append(numbers[:3] + lift * numbers[3:])
                corners.append(numbers[:3] + (lift + approach) * numbers[3:])
    return np.array(corners), np.array(touches)


@pytest.mark.parametrize(
    ("name", "part", "options"),
    [
        ("helical-pair", "pinion", {"probe_radius": 0.5, "surface_points": True}),
        ("internal-pair", "wheel", {"probe_radius": 0.3}),
        ("herringbone", "gear", {"probe_radius": 0.25}),
        ("hypoid-6-35", "pinion", {"probe_radius": 0.5}),
    ],
)
def test_dmis_moves_clear_the_teeth(name, part, options, tmp_path):
    design, radius = template(name), options["probe_radius"]
    gearcad.nominal(design, tmp_path, part=part, formats="dmis", teeth="1,4", grid="3x3", **options)
    corners, touches = ball_path(next(tmp_path.glob("*.dmi")).read_text(), radius)
    assert len(touches) == 36
    way = np.concatenate(
        [np.linspace(a, b, 2 + int(np.linalg.norm(b - a) / 0.3)) for a, b in pairwise(corners)]
    )
    surface, steps = design.parts[part].surface, np.linspace(0, 1, 120)
    pitch = [patch.points(steps[::4, None], steps).reshape(-1, 3) for patch in surface.patches]
    tree = KDTree(np.concatenate(pitch), balanced_tree=False)
    for tooth in range(surface.teeth):
        turned_back = moved(way, surface.motion(-tooth))
        assert tree.query(turned_back, distance_upper_bound=radius)[0].min() == np.inf


def test_dmis_leaves_out_what_the_ball_cannot_reach_and_keeps_a_name_as_text(tmp_path):
    gear = template("spur").named("it's\nENDFIL $")
    result = gearcad.nominal(gear, tmp_path, formats="dmis", teeth="1", probe_radius=1.4)
    text = next(tmp_path.glob("*.dmi")).read_text()
    assert text.startswith("DMISMN/'it_s_ENDFIL _',05.2\n")
    assert max(map(len, text.splitlines())) <= 80
    left_out = int(re.search(r"leaves out (\d+) points", result["warnings"][1])[1])
    assert text.count("PTMEAS") == 90 - left_out > 0


def test_a_pair_gives_a_file_for_each_part(tmp_path):
    result = run_json("nominal", TEMPLATES / "helical-pair.toml", "--out", tmp_path)
    assert [part["points"] for part in result["parts"].values()] == [17 * 90, 43 * 90]
    assert (tmp_path / "helical-pair-wheel.nominal.csv").exists()


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [
        ("--grid", "5by9", "Write it as 5x9"),
        ("--grid", "0x9", "Write it as 5x9"),
        ("--grid", "5000x5000", "the limit is 1,000,000"),
        ("--teeth", "21", "from 1 to 20"),
        ("--pattern", "lead", "Use one of"),
        ("--format", "dims", "Did you mean dmis"),
        ("--probe-radius", "nan", "is no radius"),
    ],
)
def test_bad_options(option, value, cause, tmp_path):
    result = run("nominal", TEMPLATES / "spur.toml", option, value, "--out", tmp_path)
    assert result.exit_code == 2
    assert cause in result.stderr
    assert not list(tmp_path.iterdir())
