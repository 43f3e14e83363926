import numpy as np
import pytest
from PIL import Image

import gearcad
from gearcad.flanks.displacement import Displacement
from gearcad.jobs import meshed
from tests.contact.pairs import QUICK, drive, spur
from tests.support import TEMPLATES, run, run_json

PAIR = TEMPLATES / "crowned-pair.toml"
COARSE = ("--positions", 4, "--slices", 9)


def test_contact_writes_its_curves_and_pictures(tmp_path):
    result = run_json("contact", PAIR, "--torque", 150, *COARSE, "--out", tmp_path)
    endings = ("contact.csv", *(f"contact-{each}.png" for each in ("sections", "pattern", "error")))
    assert result["files"] == [str(tmp_path / f"crowned-pair.{each}") for each in endings]
    assert result["edge_contact"] is False and result["warnings"] == []
    assert result["errors"]["tilt"] == [0.03, 0.01]
    curves = np.genfromtxt(result["files"][0], delimiter=",", names=True)
    assert (np.diff(curves["position"]) > 0).all()
    assert curves["max_pressure_mpa"].max() == pytest.approx(result["max_pressure_mpa"], abs=0.06)
    spread = np.ptp(curves["loaded_error_um"])
    assert spread == pytest.approx(result["loaded_transmission_error_um"], abs=1e-3)
    for file in result["files"][1:]:
        assert np.asarray(Image.open(file).convert("L")).std() > 20


def test_the_other_flank_can_drive(tmp_path):
    options = "--flank", "left", "--no-pictures", *COARSE
    result = run("contact", PAIR, *options, "--out", tmp_path)
    assert result.exit_code == 0
    assert result.stdout.split("flank")[1].split()[:2] == ["left", "right"]
    assert "backlash" in result.stdout and "pressure" not in result.stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("contact", TEMPLATES / "spur.toml"), "single gear"),
        (("contact", TEMPLATES / "planetary.toml"), "5 members"),
        (("contact", PAIR, "--torque", -5), "torque = -5 must be positive"),
        (("contact", PAIR, "--torque", "nan"), "torque = nan"),
        (("contact", PAIR, "--torque", 150_000), "not N·mm"),
        (("contact", PAIR, "--flank", "rihgt"), "Did you mean right?"),
        (("contact", PAIR, "--slices", 1), "slices = 1"),
        (("contact", PAIR, "--stiffness", 0), "stiffness = 0"),
        (("contact", PAIR, "--set", "errors.mounting.offset=[-9, 0, 0]"), "errors"),
        (("contact", PAIR, "--set", "pinion.lead_crowning=5"), "pinion.lead_crowning = 5"),
        (("optimize", TEMPLATES / "hypoid-8-43.toml", "--torque", 9), "kind = 'hypoid'"),
        (("optimize", PAIR, "--torque", 9, "--criteria", "presure"), "Did you mean pressure?"),
        (("optimize", PAIR, "--torque", 9, "--vary", ""), "vary"),
        (("optimize", PAIR, "--torque", 9, "--min-torque", 10), "min_torque = 10"),
        (("optimize", PAIR, "--torque", 9, "--error-range", 0, "inf"), "error_range = inf"),
        (("optimize", PAIR, "--torque", 9, "--seed", -1), "seed = -1"),
        (
            ("optimize", PAIR, "--torque", 9, "--error-range", 0, 9, "--set",
             "errors.mounting.offset=[-1, 0, 0]"),
            "error_range",
        ),
    ],
)  # fmt: skip
def test_bad_input_is_refused_by_name_and_writes_nothing(arguments, words, tmp_path):
    result = run(*arguments, "--out", tmp_path)
    assert result.exit_code == 2, result.output
    assert words in result.stderr
    assert not list(tmp_path.iterdir())


def test_flanks_that_part_are_refused_with_the_key_to_blame():
    design = spur([0.01, 0])
    engagement = drive(design)
    apart = design.seated(Displacement(offset=(0, 0, 25)))[1]
    with pytest.raises(gearcad.DesignError, match=r"^errors: "), meshed.in_mesh(design):
        _ = type(engagement)(engagement.pinion, apart, engagement.flank, engagement.mate).teeth


def test_too_few_slices_for_a_long_twist_are_warned_of(tmp_path):
    result = gearcad.simulate(spur(helix_angle=30, face_width=60), tmp_path, **QUICK)
    assert any(each.startswith("slices = 11 is too few") for each in result["warnings"])
