"""The involute gear against figures that others published; each case names its source."""

import json
from functools import reduce

import numpy as np
import pytest
import shapely
import tomli_w

import gearcad
from tests.soundness import assert_sound
from tests.support import SHARED, read_step, run, shared


def cases(name):
    path = SHARED / "reference" / name
    if not path.exists():
        return [pytest.param(None, marks=pytest.mark.skip(f"../shared/reference/{name} is absent"))]
    return [pytest.param(case, id=case["name"]) for case in json.loads(path.read_text())]


@pytest.mark.parametrize("case", cases("published.json"))
def test_published_values(case):
    sheet = gearcad.from_keys(case["design"]).info()
    for key, (value, allowed) in case["expect"].items():
        assert reduce(dict.get, key.split("."), sheet) == pytest.approx(value, abs=allowed), key


@pytest.mark.parametrize("part", ["pinion", "wheel"])
def test_step_file_matches_the_stplus_contour(part, tmp_path):
    published = json.loads(shared("reference/published.json").read_text())
    (case,) = (case for case in published if "contours" in case)
    contour = np.loadtxt(shared(f"reference/{case['contours'][part]}"), delimiter=",", skiprows=1)
    gear = gearcad.from_keys(case["design"]).parts[part]
    (solid,) = read_step(gear.export(tmp_path / "part.step"))
    edges = [edge for edge in solid.faces("<Z").Edges() if edge.Center().x > 0.9 * contour[0, 0]]
    shares = np.linspace(0, 1, 300)
    lines = [[point.toTuple()[:2] for point in edge.positions(shares)] for edge in edges]
    assert shapely.distance(shapely.points(contour), shapely.MultiLineString(lines)).max() < 0.001


@pytest.mark.parametrize("case", cases("hard-cases.json"))
def test_hard_case(case, tmp_path):
    path = tmp_path / "case.toml"
    path.write_text(tomli_w.dumps(case["design"]))
    if "refuse" in case:
        result = run("build", path, "--out", tmp_path / "out")
        assert result.exit_code == 2
        assert any(word in result.stderr.removeprefix(str(path)) for word in case["refuse"])
        assert list(tmp_path.iterdir()) == [path]
        return
    gear = gearcad.load(path)
    assert_sound(gear, tmp_path)
    if "warn" in case:
        assert any(case["warn"] in sentence for sentence in gear.warnings)
