"""Every planar kind meshes: the outlines of its STEP assembly, rolled through a pitch."""

import math

import pytest

import gearcad
from tests.rolling import roll_design
from tests.support import TEMPLATES

LIMIT = 0.0003
# Few teeth make small files, which are quick to read back.
SMALL = {"pinion.teeth": 12, "wheel.teeth": 15, "pinion.bore": None, "wheel.bore": None}
HELICAL = {"helix_angle": 15}
CORNER = {"path_points": [[-11, 5.2], [-5, 2], [0, 0], [5, -2], [11, -5.2]]}
CURVED = {"upper_path": [0, -0.3, 0, -0.003], "lower_path": [0, -0.35, -0.02]}
RING = {"wheel.internal": True, "wheel.teeth": 26}
CASES = {
    "convex-concave": ("convex-concave", SMALL),
    "convex-concave, helical ring": ("convex-concave", SMALL | HELICAL | RING),
    "cycloidal, helical": ("cycloidal", SMALL | HELICAL),
    "path, helical": ("path", SMALL | HELICAL | CURVED),
    "path with corners": ("lattice", SMALL | CORNER | {"method": "exact"}),
    "lantern, helical": ("lantern", {"helix_angle": 8}),
    "cycloid drive, helical": ("cycloid-drive", HELICAL),
    "hobbed, helical": ("hobbed", SMALL | {"wheel.teeth": 22, "pinion.teeth": 19}),
}


def load(template, changes):
    tight = {"thickness_allowance": None, "pinion.thickness_allowance": None}
    return gearcad.load(TEMPLATES / f"{template}.toml", tight | changes)


@pytest.mark.parametrize(("template", "changes"), CASES.values(), ids=CASES)
def test_no_overlap_and_no_gap(template, changes, tmp_path):
    rolled = roll_design(load(template, changes), tmp_path)
    assert max(rolled.overlap, rolled.leading_gap, rolled.trailing_gap) < LIMIT


@pytest.mark.parametrize("allowance", [-0.002, 0.002])
def test_rolling_finds_a_planted_gap_or_overlap(allowance, tmp_path):
    pair = gearcad.InvolutePair(
        module=1,
        face_width=3,
        pinion={"teeth": 18, "thickness_allowance": allowance},
        wheel={"teeth": 19},
    )
    rolled, normal = roll_design(pair, tmp_path), allowance / 2 * math.cos(math.radians(20))
    assert rolled.overlap - rolled.leading_gap == pytest.approx(normal, abs=5e-5)


def test_a_lattice_pair_overlaps_by_what_it_reports(tmp_path):
    pair = load("lattice", SMALL | CORNER)
    reported = pair.dimensions["lattice_overlap_um"] / 1000
    assert roll_design(pair, tmp_path, positions=41).overlap == pytest.approx(reported, abs=LIMIT)
