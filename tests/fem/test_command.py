import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np
import pytest
from PIL import Image

from tests.support import TEMPLATES, program, run, run_json

SPUR = TEMPLATES / "spur.toml"


@pytest.fixture
def fem(tmp_path):
    return lambda design, *options, status=0: run_json(
        "fem", design, "--torque", 20, "--out", tmp_path, *options, status=status
    )


def test_a_solved_gear_has_a_deck_fields_and_a_picture(fem):
    result = fem(SPUR, "--solve")
    deck, fields, picture = map(Path, result["files"])
    assert [deck.name, fields.name, picture.name] == ["spur.inp", "spur.vtu", "spur.stress.png"]
    mesh = meshio.read(fields)
    assert (len(mesh.points), len(mesh.cells_dict["triangle6"])) == (
        result["nodes"],
        result["elements"],
    )
    data = mesh.point_data
    assert data["max_principal"][data["right_fillets"] == 1].max() == result["root_stress_mpa"]
    assert np.all(data["von_mises"] <= data["tresca"] + 1e-9)
    assert not data["displacement"][data["bore"] == 1].any()
    assert len(np.unique(np.array(Image.open(picture)).reshape(-1, 4), axis=0)) > 100


def test_the_table_sets_the_formulas_beside_the_results(tmp_path):
    design = TEMPLATES / "internal-pair.toml"
    result = run("fem", design, "--torque", 20, "--solve", "--no-pictures", "--out", tmp_path)
    assert all(words in result.stdout for words in ("ISO 6336-3 B", "Hertz", "root stress (MPa)"))
    assert (tmp_path / "internal-pair-pinion.inp").exists()


@pytest.mark.parametrize(("model", "cell"), [("plane", "triangle6"), ("solid", "tetra10")])
def test_every_format_holds_the_same_mesh(fem, gmsh, model, cell):
    result = fem(SPUR, "--model", model, "--teeth", 1, "--size", 0.5, "--format", "gmsh,nastran")
    deck, *others = (meshio.read(file) for file in result["files"])
    assert {"LEFT_FLANKS", "RIGHT_FILLETS", "BORE", "HELD"} <= deck.point_sets.keys()
    for mesh in others:
        assert mesh.points[:, : deck.points.shape[1]] == pytest.approx(deck.points, abs=1e-7)
        assert np.array_equal(mesh.cells_dict[cell], deck.cells_dict[cell])
    assert "CTETRA_" not in Path(result["files"][3]).read_text()

    names = []
    for file in result["files"][2:]:
        gmsh.open(file)
        elements = gmsh.model.mesh.getElements(deck.points.shape[1])[1][0]
        assert len(elements) == result["elements"]
        assert gmsh.model.mesh.getElementQualities(elements, "minSJ").min() > 0
        names += [gmsh.model.getPhysicalName(*each) for each in gmsh.model.getPhysicalGroups()]
    assert {"gear", "bore", "left_fillets", "right_flanks"} <= set(names)


@pytest.mark.parametrize("model", ["plane", "solid"])
def test_a_deck_runs_as_it_is_whatever_the_design_is_called(fem, tmp_path, model):
    design = tmp_path / "Zahnräder, groß.toml"
    design.write_bytes(SPUR.read_bytes())
    deck = Path(fem(design, "--model", model, "--teeth", 1, "--size", 0.5)["files"][0])
    deck.rename(tmp_path / "job.inp")
    done = subprocess.run([program("ccx"), "job"], cwd=tmp_path, capture_output=True, text=True)
    assert "Job finished" in done.stdout
    assert "*ERROR" not in done.stdout
    assert "*WARNING" not in done.stdout


def test_without_calculix_the_deck_is_kept(fem, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    error = fem(SPUR, "--model", "solid", "--size", 0.6, "--solve", status=2)["error"]
    assert "calculix-ccx" in error
    assert str(tmp_path / "spur.inp") in error
    assert (tmp_path / "spur.inp").read_text().endswith("*END STEP\n")
    assert fem(SPUR, "--solve", "--no-pictures", "--teeth", 1)["root_stress_mpa"] > 0


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("print(' *ERROR in e_c3d: nonpositive jacobian')", "nonpositive jacobian"),
        ("raise SystemExit(139)", "status 139"),
        ("print('Job finished')", "no complete results"),
    ],
)
def test_a_failing_calculix_is_reported(fem, tmp_path, monkeypatch, script, words):
    (tmp_path / "ccx").write_text(f"#!{sys.executable}\n{script}\n")
    (tmp_path / "ccx").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    error = fem(SPUR, "--solve", "--solver", "ccx", "--teeth", 1, status=2)["error"]
    assert words in error
    assert "The deck is kept" in error
    assert (tmp_path / "spur.inp").exists()


@pytest.mark.parametrize(
    ("template", "options", "words"),
    [
        ("spur", ["--torque", -5], "torque = -5 must be positive"),
        ("spur", ["--torque", "nan"], "torque"),
        ("spur", ["--model", "plain"], "Did you mean plane?"),
        ("spur", ["--model", "contact"], "needs two gears"),
        ("spur", ["--model", "solid", "--solver", "scikit-fem"], "only the plane model"),
        ("spur", ["--position", 50], "to 44.000"),
        ("spur", ["--position", "nan"], "not on the working flank"),
        ("spur", ["--position", "top"], "Did you mean tip?"),
        ("spur", ["--size", 0], "size = 0.0 must be a positive"),
        ("spur", ["--size", "inf"], "must be a positive"),
        ("spur", ["--size", 0.002], "the limit is 1,000,000"),
        ("spur", ["--size", 1e-200], "the limit is 1,000,000"),
        ("spur", ["--size", 0.007, "--solve"], "the limit is 200,000"),
        ("spur", ["--teeth", "some"], "whole number, or all"),
        ("spur", ["--teeth", 0], "teeth = 0"),
        ("spur", ["--format", "step"], "format"),
        ("spur", ["--poisson-ratio", 0.5], "poisson_ratio"),
        ("spur", ["--flank", "up"], "flank"),
        ("helical-pair", ["--teeth", 1], "2 carry load"),
        ("helical-pair", ["--part", "ring"], "pinion, wheel"),
        ("convex-concave", ["--model", "contact", "--torque", 2e5], "its unit is N·m"),
        ("convex-concave", ["--model", "contact", "--torque", 1e-3], "too narrow"),
        ("coupling", ["--model", "contact"], "roll on each other"),
        ("hypoid-8-43", [], "hypoid"),
        ("rack-and-pinion", ["--part", "rack"], "a rack cannot"),
        ("planetary", [], "as a pair"),
    ],
)
def test_bad_input_is_refused_and_writes_nothing(fem, tmp_path, template, options, words):
    assert words in fem(TEMPLATES / f"{template}.toml", *options, status=2)["error"]
    assert not list(tmp_path.iterdir())
