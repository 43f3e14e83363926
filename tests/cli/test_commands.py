"""`new`, `info` and `build`, as a user runs them."""

import csv
import json
import subprocess
import sys
import zipfile

import numpy as np
import pytest

import gearcad
from gearcad.jobs.new import templates
from tests.cutting import depth_in_gear
from tests.support import ROOT, TEMPLATES, read_step, run, run_json

SPUR, PAIR = TEMPLATES / "spur.toml", TEMPLATES / "helical-pair.toml"


def test_build_writes_both_gears_and_their_assembly(tmp_path):
    result = run_json("build", PAIR, "--out", tmp_path)
    parts = [
        f"-{part}.{end}" for part in ("pinion", "wheel") for end in ("step", "stl", "nominal.csv")
    ]
    expected = {str(tmp_path / f"helical-pair{end}") for end in (*parts, ".step", ".json")}
    assert set(result["files"]) == set(map(str, tmp_path.iterdir())) == expected
    assert json.loads((tmp_path / "helical-pair.json").read_text()) == result
    assert all(0 < part["deviation_um"] <= 0.1 for part in result["parts"].values())
    centers = [solid.Center().toTuple() for solid in read_step(tmp_path / "helical-pair.step")]
    assert np.array(centers) == pytest.approx(np.array([[0, 0, 15], [94, 0, 15]]), abs=1e-2)


def test_nominal_points_lie_on_the_cut_flanks(tmp_path):
    design = {"module": 2, "teeth": 12, "face_width": 20, "helix_angle": 25}
    settings = [word for item in design.items() for word in ("--set", "{}={}".format(*item))]
    run_json("build", SPUR, *settings, "--format", "csv", "--out", tmp_path)
    header, *rows = csv.reader((tmp_path / "spur.nominal.csv").read_text().splitlines())
    assert ",".join(header) == "tooth,flank,row,column,x,y,z,i,j,k"
    assert len(rows) == 12 * 2 * 5 * 9
    assert [rows[index][:4] for index in (1, 45)] == [
        ["1", "left", "1", "2"],
        ["1", "right", "1", "1"],
    ]
    points, normals = np.split(np.array([row[4:10] for row in rows[::7]], dtype=float), 2, axis=1)
    assert depth_in_gear(points, **design) == pytest.approx(0, abs=1e-6)
    assert depth_in_gear(points - 0.01 * normals, **design) == pytest.approx(0.01, abs=1e-6)


def test_info_prints_the_data_sheet_and_its_warnings():
    result = run("info", SPUR, "--set", "teeth=12")
    assert result.exit_code == 0
    for words in (
        "tip diameter",
        "28.0000",
        "over balls",
        "span",
        "Warning: The teeth are undercut",
    ):
        assert words in result.stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--set", "module=2,5"], "decimal comma"),
        (["--set", "teeth"], "not key=value"),
        (["--format", "step,stel"], "Did you mean"),
        (["--schema", "AP203"], "AP214 or AP242"),
        (["--timestamp", "today"], "ISO 8601"),
        (["--set", "stl_tolerance=0.000001", "--set", "teeth=21"], "stl_tolerance"),
    ],
)
def test_a_failed_build_leaves_earlier_results_untouched(arguments, words, tmp_path):
    (tmp_path / "spur.step").write_text("earlier")
    assert words in run_json("build", SPUR, "--out", tmp_path, *arguments, status=2)["error"]
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"spur.step": "earlier"}


def test_places_that_cannot_be_used(tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "spur.stl").mkdir()
    assert "not a folder" in run("build", SPUR, "--out", tmp_path / "file").stderr
    assert "is a folder" in run("build", SPUR, "--out", tmp_path).stderr
    assert not (tmp_path / "spur.step").exists()
    assert run("info", tmp_path / "absent.toml").exit_code == run("info", tmp_path).exit_code == 2


def test_a_fault_of_ours_has_status_1_and_no_traceback(monkeypatch):
    monkeypatch.setattr(gearcad.Design, "info", lambda _: 1 / 0)
    result = run("info", SPUR)
    assert result.exit_code == 1
    assert "fault in gearcad" in result.stderr and "Traceback" not in result.stderr


def test_new_copies_a_template_and_overwrites_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "helical-pair" in run("new").stdout
    assert run("new", "spur").exit_code == 0
    assert (tmp_path / "spur.toml").read_text() == SPUR.read_text()
    assert run("new", "spur", "--set", "teeth=30").exit_code == 2
    assert "Did you mean spur" in run("new", "spurr").stderr
    run_json("new", "spur", "--set", "teeth=30", "--out", "other")
    assert gearcad.load("other/spur.toml").teeth == 30


@pytest.mark.parametrize("name", templates())
def test_every_template_opens_and_is_free_of_interference(name):
    sheet = run_json("info", TEMPLATES / f"{name}.toml")
    assert all(part["teeth"] > 0 for part in sheet["parts"].values())
    assert not any("interference" in sentence for sentence in sheet["warnings"])


@pytest.mark.parametrize("arguments", [["--help"], ["info", str(PAIR)]])
def test_no_kernel_is_loaded(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "gearcad", *arguments]
    imports = subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT).stderr
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"OCP", "cadquery", "trimesh", "matplotlib"}


def test_a_wheel_works_in_another_folder(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path)
    # With -m, the unpacked package in the working folder comes before any installed one.
    for arguments in (["new", "spur"], ["build", "spur.toml"]):
        subprocess.run([sys.executable, "-m", "gearcad", *arguments], cwd=tmp_path, check=True)
    assert (tmp_path / "gearcad" / "templates" / "spur.toml").exists()
    assert (tmp_path / "out" / "spur.step").exists()


def test_version():
    assert run("--version").stdout.startswith("gearcad 0.")


def test_every_public_name_exists():
    assert all(getattr(gearcad, name) for name in gearcad.__all__)
