"""Against what a Klingelnberg P40 printed for real gears (FZG, Technical University of Munich)."""

import json

import numpy as np
import pytest

import gearcad
from tests.metrology.measuring import columns, compared, involute_points, rows_of
from tests.support import shared


@pytest.fixture(scope="module")
def expected():
    return json.loads(shared("samples/klingelnberg/expected.json").read_text())


@pytest.fixture(scope="module")
def gear(expected):
    return gearcad.InvoluteGear(**expected["design"], ball_diameter=1.75, span_teeth=6)


def test_pitch_runout_and_sizes(gear, expected, tmp_path):
    points, machine = shared("samples/klingelnberg/pitch-probe-centers.csv"), expected["machine"]
    result = gearcad.compare(gear, points, tmp_path, probe_radius=expected["probe_radius"])
    values = result["iso1328"]
    for side in ("left", "right"):
        for name in ("fp", "Fp", "fu"):
            assert values[side][name] == pytest.approx(machine[side][name], abs=0.5)
        assert values[side]["Fa"] is values[side]["fHb"] is None
    assert values["Fr"] == pytest.approx(machine["Fr"], abs=1)
    for size in ("span", "over_balls"):
        for key in ("mean", "min", "max"):
            assert result[size][key] == pytest.approx(machine[size][key], abs=0.0025)

    # The machine's table counts the other way round.
    table = rows_of(shared("samples/klingelnberg/machine-pitch-table.csv"))
    for side in ("left", "right"):
        printed = -columns(table, [f"{side}_Fp"])[-np.arange(52), 0]
        ours = [row["Fpi"] for row in result["teeth"][side]]
        assert ours == pytest.approx(printed - printed[0], abs=0.5)


@pytest.mark.parametrize("along_normal", [False, True])
@pytest.mark.parametrize("align", ["none", "rotation"])
def test_traces(gear, expected, tmp_path, align, along_normal):
    """The export has no coordinates. Its samples are set at their diameters; or those that the
    machine evaluated are set off along the normal, which takes them up to 20 µm down the roll.
    """
    profile, helix = expected["traces"]["profile"], expected["traces"]["helix"]
    helix_roll = np.sqrt(helix["diameter"] ** 2 - gear.dimensions["base_diameter"] ** 2) / 2
    points = []
    for name, tooth, side in (("tooth1_right", 1, "right"), ("tooth44_left", 44, "left")):
        rows = [
            row for row in rows_of(shared(f"samples/klingelnberg/{profile['file']}")) if row[name]
        ]
        roll, extra = columns(rows, ["roll_length", name]).T
        if along_normal:
            kept = roll <= profile["evaluation_roll_lengths"][1]
            roll, extra = (roll + extra / 1000)[kept], extra[kept]
        points.append(involute_points(gear, tooth, side, roll, profile["z"], extra))
        rows = [
            row for row in rows_of(shared(f"samples/klingelnberg/{helix['file']}")) if row[name]
        ]
        z, extra = columns(rows, ["z", name]).T
        points.append(involute_points(gear, tooth, side, helix_roll, z, extra))
    ranges = {
        "profile_range": profile["evaluation_diameters"],
        "helix_range": helix["evaluation_z"],
    }
    result = compared(gear, tmp_path, np.concatenate(points), align=align, filtered=False, **ranges)
    for name, side in (("tooth1_right", "right"), ("tooth44_left", "left")):
        for quantity, printed in {**profile["machine"][name], **helix["machine"][name]}.items():
            assert result["iso1328"][side][quantity] == pytest.approx(printed, abs=0.5), quantity


def test_the_contour_scan_shows_thinned_teeth_with_tip_relief(expected, tmp_path):
    scan, points = expected["contour_scan"], shared("samples/klingelnberg/contour-scan.csv")
    gear = gearcad.InvoluteGear(**scan["design"])
    result = gearcad.compare(gear, points, tmp_path, profile_range=(49, 51.5))
    assert result["span"] is result["iso1328"]["Fr"] is None
    assert any("0.16" in each and "thinner" in each for each in result["warnings"])

    allowance = scan["fitted"]["tooth_thickness"] - np.pi / 2
    gear = gear.replace(thickness_allowance=allowance, tip_diameter=scan["fitted"]["tip_diameter"])
    result = gearcad.compare(gear, points, tmp_path, profile_range=(49, 51.5))
    assert result["points"]["tip"] > 50
    assert result["points"]["far"] == 0
    assert max(result["iso1328"][side]["ffa"] for side in ("left", "right")) < 4
    flank = [row for row in rows_of(result["files"][0]) if row["flank"] in ("left", "right")]
    x, y, deviation = columns(flank, ["x", "y", "deviation_um"]).T
    diameter = 2 * np.hypot(x, y)
    assert np.abs(deviation[(diameter > 49) & (diameter < 51.5)]).max() < 5
    assert -22 < deviation[(diameter > 52.6) & (diameter < 52.7)].mean() < -10
