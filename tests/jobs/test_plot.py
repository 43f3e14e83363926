from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageSequence

import gearcad
from tests.support import TEMPLATES, run, run_json


def endings(result):
    return [Path(file).name.partition(".")[2] for file in result["files"]]


def has_picture(image):
    pixels = np.asarray(image.convert("RGB")).astype(int)
    return (np.ptp(pixels, axis=-1) > 25).mean() > 0.003


def test_a_lattice_pair_with_its_tools_walks_and_animation(tmp_path):
    result = run_json("plot", TEMPLATES / "lattice.toml", "--format", "png,gif", "--out", tmp_path)
    per_part = ["tool.png", "lattice.png"]
    assert endings(result) == ["mesh.png", "flanks.png", "shaded.png", *per_part * 2, "mesh.gif"]
    for file in result["files"]:
        with Image.open(file) as image:
            assert has_picture(image), file
    with Image.open(tmp_path / "lattice.mesh.gif") as animation:
        frames = [
            np.asarray(each.convert("L"), float) for each in ImageSequence.Iterator(animation)
        ]
    changes = np.abs(np.roll(frames, 1, axis=0) - frames).mean(axis=(1, 2))
    assert len(frames) == 24
    assert 0 < changes.max() < 1.5 * changes.min(), "it moves evenly, from the last frame too"


def test_a_hypoid_pair(tmp_path):
    result = gearcad.plot(gearcad.load(TEMPLATES / "hypoid-8-43.toml"), tmp_path, formats="png")
    assert endings(result) == ["mesh.png", "flanks.png", "shaded.png"]
    for file in result["files"]:
        with Image.open(file) as image:
            assert has_picture(image), file


def test_a_single_gear_whose_name_stays_text(tmp_path):
    gear = gearcad.InvoluteGear(module=1, teeth=12, face_width=5).named("$\\x$ <b>--& 齿")
    result = gearcad.plot(gear, tmp_path, formats="svg,gif")
    assert endings(result) == ["teeth.svg", "flanks.svg", "shaded.svg", "tool.svg"]
    assert "undercut" in result["warnings"][0]
    for file in result["files"]:
        assert ElementTree.parse(file).getroot().tag.endswith("svg")


@pytest.mark.parametrize(
    ("formats", "words"), [("pgn", "Did you mean png"), (",", "empty"), ("gif", "one gear")]
)
def test_bad_formats_are_refused(formats, words, tmp_path):
    result = run("plot", TEMPLATES / "spur.toml", "--format", formats, "--out", tmp_path)
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert words in result.stderr
