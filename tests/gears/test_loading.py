"""Design files as people save them, and what they are told when one is wrong."""

import pytest

from gearcad import DesignError, load

CLEAN = (
    "# Stufe 1, 20° Ø\nmodule = 2.5\nface_width = 20\n[pinion]\nteeth = 20\n[wheel]\nteeth = 41\n"
)
GEAR = "module = 2\nteeth = 20\nface_width = 10\n"


def saved(folder, content):
    path = folder / "design.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(each)
            for each in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
        ),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.upper(),
        CLEAN.replace(" = ", "\u00a0=\u00a0"),
        CLEAN.replace("2.5", '"2.5"').replace("41", "41.0"),
        'Kind = "Involute"\n' + CLEAN.replace("face_width", "Face-Width"),
    ],
    ids=range(11),
)
def test_messy_files_read_like_clean_ones(content, tmp_path):
    assert load(saved(tmp_path, content)).info() == load(saved(tmp_path, CLEAN)).info()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("2.5", "2,5"), "line 2: module = 2,5 has a decimal comma. Write 2.5"),
        (CLEAN.replace("2.5", '"2,5"'), "decimal comma"),
        (CLEAN.replace("2.5", "2.5 mm"), "line 2"),
        (CLEAN.replace("2.5", "nan"), "module"),
        (CLEAN.replace("2.5", "true"), "module = true should be a number"),
        (CLEAN.replace("[wheel]", "[weel]"), "Did you mean wheel"),
        (CLEAN.replace("teeth = 41", "teth = 41"), "wheel.teth .* Did you mean teeth"),
        (CLEAN.replace("teeth = 41", ""), "wheel.teeth is missing"),
        (CLEAN + "module = 3", "wheel.module = 3.0 does not mesh"),
        (CLEAN + "helix_angle = 10", "wheel.helix_angle"),
        (CLEAN + "center_distance = 76", "belongs to the whole design"),
        ("internal = true\n" + CLEAN, "only the wheel"),
        ("center_distance = 90\n" + CLEAN, "follows from center_distance"),
        ("center_distance = 76\nprofile_shift = 0\n" + CLEAN, "center_distance = 76 jams"),
        ("center_distance = 90\nprofile_shift = 0\n" + CLEAN, "keeps the teeth from touching"),
        (GEAR + "Module = 3", "given twice"),
        (GEAR + "diametral_pitch = 8", "Keep one"),
        (GEAR + 'kind = "involut"', "Did you mean involute"),
        (GEAR + "herringbone = true", "needs a helix_angle"),
        (GEAR + "thickness_allowance = -3", "thickness_allowance"),
        (GEAR + "tip_diameter = 30", "tip_diameter"),
        (GEAR + "internal = true\nouter_diameter = 44", "outer_diameter"),
        (GEAR.replace("10", "9000") + "helix_angle = 30", "limit is 20"),
        (GEAR.replace("20", "2001"), "at most 2000"),
        (GEAR + "# " + "x" * 1_000_000, "limit of 1 MB"),
        ("a = " + "[" * 5000, "nested"),
        ("", "missing"),
        (b"\x89PNG\r\n\x1a\n\x00\x00", "not TOML"),
    ],
    ids=lambda value: repr(value)[-30:],
)
def test_bad_files_are_told_what_to_change(content, words, tmp_path):
    with pytest.raises(DesignError, match=f"design.toml: .*{words}"):
        load(saved(tmp_path, content))


def test_changes_override_the_file(tmp_path):
    pair = load(saved(tmp_path, CLEAN), {"Pinion.Teeth": 19, "module": 2})
    assert (pair.pinion.teeth, pair.wheel.teeth, pair.center_distance) == (19, 41, 60)
