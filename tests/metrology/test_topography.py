"""Inspecting hypoid parts: the machine's frame, the 1-D probe, topography and corrections."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest

import gearcad
from gearcad.base.arrays import cross, polar_angle, turned
from gearcad.gears.loading import nested
from gearcad.metrology.rotary_table import flat_errors
from tests.hypoid_support import MIRROR, pair
from tests.support import TEMPLATES, run, run_json

A, B = "hypoid-8-43", "hypoid-6-35"
SIDES = ("concave", "convex")
RIGHT = ("hand", "right")


def columns_of(path, *names):
    with Path(path).open(newline="") as file:
        return np.array([[float(row[name]) for name in names] for row in csv.DictReader(file)])


def nominal_columns(design, part, folder, names, **options):
    """(sides, 5, 9, names) of tooth 1."""
    (path,) = gearcad.nominal(design, folder, part=part, teeth="1", **options)["files"]
    return columns_of(path, *names.split()).reshape(2, 5, 9, -1)


def write_readings(path, readings, touch_angles=("", "")):
    lines = ["flank,row,column,reading_um,touch_angle"] + [
        f"{SIDES[side]},{row + 1},{column + 1},{1000 * value:.5f},{touch_angles[side]}"
        for (side, row, column), value in np.ndenumerate(readings)
        if np.isfinite(value)
    ]
    path.write_text("\n".join(lines))
    return path


def probed(design, part, folder, flank_of, radius):
    """(sides, 5, 9) readings of a ball that is run along the probe's line until it touches.

    The lines come from the file in the machine's frame. `flank_of(side)` gives a function from
    (u, v) to the real flank's points, whose nearest is found by search.
    """
    table = nominal_columns(design, part, folder, "x y z i j k table_angle", frame="machine")
    gear, turns = design.parts[part], np.radians(table[..., 6])
    probes = turned(table[:, 2, 4, 3:6], turns[:, 2, 4])[:, None, None]
    origins, ways = [0, 0, gear.mounting_distance] - table[..., :3], -turned(probes, -turns)
    steps, readings = np.linspace(-1, 1, 7), np.zeros((2, 45))
    for side, name in enumerate(SIDES):
        flank, coarse = flank_of(name), np.linspace(0, 1, 41)
        origin, way = origins[side].reshape(45, 1, 1, 3), ways[side].reshape(45, 1, 1, 3)
        u, v, size = coarse[None, :, None], coarse[None, None], 0.05
        first = np.linalg.norm(flank(u, v) - origin, axis=-1).reshape(45, -1).argmin(axis=1)
        u, v = coarse[first // 41], coarse[first % 41]
        for _ in range(14):
            us, vs = u[:, None] + size * steps, v[:, None] + size * steps / 2
            arm = flank(us[:, :, None], vs[:, None]) - origin
            along = (arm * way).sum(axis=-1)
            room = radius**2 - (arm**2).sum(axis=-1) + along**2
            # Each point of the flank stops the ball somewhere; the first to do so is touched.
            stops = np.where(room > 0, along + np.sqrt(np.abs(room)), room - 1).reshape(45, -1)
            best, rows = stops.argmax(axis=1), np.arange(45)
            u, v, size = us[rows, best // 7], vs[rows, best % 7], size * 0.6
        readings[side] = stops.max(axis=1) - radius
    return readings.reshape(2, 5, 9)


def displaced(gear, error):
    """The flanks, moved along their normals by error(side, points)."""
    mirror = MIRROR if gear.hand == "right" else 1

    def flank_of(side):
        sheet = gear.tooth.sides[side].flank

        def flank(u, v):
            points = sheet.points(u, v) * mirror
            return points + error(side, points)[..., None] * sheet.normals(u, v) * mirror

        return flank

    return flank_of


def topography(result):
    return np.array([result["topography"]["flanks"][s]["deviation_um"] for s in SIDES], dtype=float)


def test_the_machine_frame_is_the_matrix_of_the_source_and_carries_the_angles(tmp_path):
    design, names = pair(B), "x y z i j k table_angle probe_angle"
    ours = nominal_columns(design, "pinion", tmp_path, names)
    theirs = nominal_columns(
        design, "pinion", tmp_path, f"{names} turned_x turned_y", frame="machine"
    )
    matrix = np.array([[0, -1, 0], [0, 0, -1], [-1, 0, 0]])
    assert theirs[..., :3] == pytest.approx(
        ours[..., [2, 0, 1]] @ matrix.T + [0, 0, 128.5], abs=1e-6
    )
    assert theirs[..., 3:6] == pytest.approx(ours[..., [5, 3, 4]] @ matrix.T)
    assert theirs[..., 6:8] == pytest.approx(ours[..., 6:])
    turns = np.radians(theirs[..., 6])
    assert turned(theirs[..., :2], turns) == pytest.approx(theirs[..., 8:], abs=1e-5)
    normals = turned(theirs[..., 3:6], turns)
    assert np.abs(normals[..., 1]).max() < 1e-7
    assert normals[..., 0].min() > 0
    slant = np.linalg.norm(np.cross(normals, normals[:, 2:3, 4:5]), axis=-1)
    assert np.degrees(np.arcsin(slant)) == pytest.approx(theirs[..., 7], abs=1e-5)


def test_the_probe_is_at_most_6_9_degrees_off_on_the_two_designs(tmp_path):
    parts = [(pair(name), part) for name in (A, B) for part in ("pinion", "wheel")]
    angles = [nominal_columns(*each, tmp_path, "probe_angle") for each in parts]
    assert np.max(angles) == pytest.approx(6.9, abs=0.05)


def test_a_perfect_plane_reads_3_82_um_at_5_degrees():
    assert flat_errors(np.array(0.00382), np.radians(5), 1.0) == pytest.approx(0, abs=1e-6)


def test_points_in_the_machine_frame_can_be_compared(tmp_path):
    design = pair(B).replace(wheel={"mounting_distance": None})
    written = gearcad.nominal(design, tmp_path, part="wheel", teeth="1-3", frame="machine")
    assert any("states no mounting_distance" in each for each in written["warnings"])
    result = gearcad.compare(design, written["files"][0], tmp_path, part="wheel", frame="machine")
    assert result["deviation_um"]["rms"] < 1e-3


@pytest.mark.parametrize(
    ("name", "changes", "part", "radius"),
    [(A, (), "pinion", 1.0), (B, (RIGHT,), "pinion", 1.5), (B, (), "wheel", 1.0)],
)
def test_a_simulated_probe_gives_planted_errors_back(name, changes, part, radius, tmp_path):
    design = pair(name, *changes)
    gear = design.parts[part]

    def error(side, points):
        v, height = gear.tooth.blank.place(points)
        middle = gear.tooth.blank.place(
            gear.surface.flank_at(side, *gear.surface.zone.grid(1, 1))[0]
        )
        x, y = 2.5 * (v - 0.5), (height - middle[1].item()) / 4
        return (0.02 * x - 0.015 * y + 0.01 * x * y - 0.012 * x**2) * (
            1 if side == "convex" else -1
        )

    readings = probed(design, part, tmp_path, displaced(gear, error), radius) + 0.004
    points = nominal_columns(design, part, tmp_path, "x y z")
    planted = 1000 * np.array([error(*each) for each in zip(SIDES, points, strict=True)])
    path = write_readings(tmp_path / "shop.csv", readings)
    result = gearcad.compare(design, path, tmp_path, part=part, probe_radius=radius)
    assert np.abs(topography(result) - planted).max() < 0.05
    written = columns_of(tmp_path / "shop.deviations.csv", "deviation_um", "correction_um")
    assert np.abs(written[:, 0] - planted.ravel()).max() < 0.05
    slant = 1000 * readings.ravel() - 4 - planted.ravel()
    assert written[:, 1] == pytest.approx(slant, abs=0.05)
    assert result["probe"]["largest_correction_um"] == pytest.approx(slant.max(), abs=0.05)


def test_the_flat_correction_undoes_the_readings_of_planes(tmp_path):
    angles = np.radians(nominal_columns(pair(A), "pinion", tmp_path, "probe_angle")[..., 0])
    planted = np.random.default_rng(0).normal(0, 0.01, angles.shape)
    planted[:, 2, 4] = 0
    path = write_readings(tmp_path / "shop.csv", (2 + planted) / np.cos(angles) - 2)
    options = {"part": "pinion", "probe_radius": 2, "probe_correction": "flat"}
    result = gearcad.compare(pair(A), path, tmp_path, **options)
    assert topography(result) == pytest.approx(1000 * planted, abs=1e-3)
    assert result["topography"]["thickness_error_um"] is None
    # Noise is not chased with large changes.
    assert max(abs(each["change"]) for each in result["correction"]["settings"]) < 0.1


def measured(real, part, folder, teeth="2", **options):
    return gearcad.nominal(real, folder, part=part, teeth=teeth, **options)["files"][0]


def changed(design, changes):
    """The design with amounts added to its dotted keys."""
    keys = {}
    for key, amount in changes.items():
        part, table, name = key.split(".")
        keys[key] = getattr(getattr(design.parts[part], table), name) + amount
    return design.replace(**nested(keys.items()))


def flank_error_um(design, real, part):
    """The largest distance between the flanks over the grid, thickness included."""
    circles = design.parts[part].surface.zone.grid(5, 9)
    ours, theirs = (
        np.array([each.parts[part].surface.flank_at(side, *circles) for side in SIDES])
        for each in (design, real)
    )
    turns = polar_angle(theirs[:, 0]) - polar_angle(ours[:, 0])
    return 1000 * np.abs(turns * cross(ours[:, 0], ours[:, 1])).max()


def corrected(real, result):
    settings = result["correction"]["settings"]
    return changed(real, {key: each["change"] for each in settings for key in each["keys"]})


TWO_CUTS = {
    "pinion.concave.tilt": 0.08,
    "pinion.concave.radial_setting": 0.1,
    "pinion.concave.blank_offset": -0.15,
    "pinion.convex.ratio_of_roll": 0.008,
    "pinion.convex.machine_center_to_back": -0.1,
}
ONE_CUT = {
    f"pinion.{side}.{key}": amount
    for side in SIDES
    for key, amount in {"swivel": 0.2, "radial_setting": -0.1, "helical_motion": 0.3}.items()
}
WHEEL = {"wheel.machine.cradle_angle": 0.05, "wheel.machine.machine_root_angle": 0.05}


@pytest.mark.parametrize(
    ("design", "planted"),
    [
        ((B,), {key: 3 * amount for key, amount in TWO_CUTS.items()}),
        ((A, RIGHT), ONE_CUT),
        ((A,), WHEEL),
    ],
)
def test_planted_errors_of_settings_are_corrected(design, planted, tmp_path):
    design, part = pair(*design), next(iter(planted)).split(".")[0]
    real = changed(design, planted)
    assert flank_error_um(design, real, part) > 20
    result = gearcad.compare(design, measured(real, part, tmp_path), tmp_path, part=part)
    assert result["correction"]["remaining_um"]["max"] < 0.2
    assert flank_error_um(design, corrected(real, result), part) < 1
    shared = [len(each["keys"]) == 2 for each in result["correction"]["settings"]]
    assert all(shared) if planted is ONE_CUT else not any(shared)

    ours, theirs, found = design.parts[part], real.parts[part], result["topography"]
    thicker = abs(theirs.dimensions["tooth_angle"]) - abs(ours.dimensions["tooth_angle"])
    arm = np.mean(
        [abs(cross(*ours.surface.flank_at(s, *ours.surface.zone.grid(1, 1)))) for s in SIDES]
    )
    # An arc and a normal distance part ways in the second order, which shows at 0.6 mm.
    assert found["thickness_error_um"] == pytest.approx(1000 * np.radians(thicker) * arm, rel=0.003)


def test_planted_errors_of_settings_are_corrected_from_a_1d_probe(tmp_path):
    design = pair(B)
    real = changed(design, TWO_CUTS)
    flanks = displaced(real.pinion, lambda side, points: np.zeros(points.shape[:-1]))
    readings = probed(design, "pinion", tmp_path, flanks, 1.0)
    readings[1, 0, 8] = np.nan
    path = write_readings(tmp_path / "shop.csv", readings)
    result = gearcad.compare(design, path, tmp_path, part="pinion", probe_radius=1, zero="table")
    assert flank_error_um(design, corrected(real, result), "pinion") < 0.5
    assert result["topography"]["flanks"]["convex"]["deviation_um"][0][8] is None
    subtracted = gearcad.compare(design, path, tmp_path, part="pinion", probe_radius=1)
    assert any("use --zero table" in each for each in subtracted["warnings"])


@pytest.mark.parametrize("changes", [(), (RIGHT,)])
def test_the_tables_angles_give_the_thickness_of_flanks_zeroed_one_by_one(changes, tmp_path):
    design = pair(B, *changes)
    real = changed(design, {"pinion.convex.index_angle": -0.2})
    angles = nominal_columns(real, "pinion", tmp_path, "table_angle")[:, 2, 4, 0] + 200
    path = write_readings(tmp_path / "shop.csv", np.zeros((2, 5, 9)), angles % 360)
    result = gearcad.compare(design, path, tmp_path, part="pinion", probe_radius=0)
    arm = 26.4404 * (0.55106 + 0.52817) / 2
    thickness = result["topography"]["thickness_error_um"]
    assert thickness == pytest.approx(1000 * np.radians(0.2) * arm, abs=0.01)
    assert flank_error_um(design, corrected(real, result), "pinion") < 0.2


def test_the_angle_errors_are_those_of_the_wheels_cutter(tmp_path):
    """A formate flank has its blade's angle, and its spiral angle follows from a triangle."""
    design = pair(B)
    real = changed(design, {"wheel.cutter.convex_blade_angle": 0.1})
    result = gearcad.compare(design, measured(real, "wheel", tmp_path), tmp_path, part="wheel")
    flanks = result["topography"]["flanks"]
    assert flanks["convex"]["pressure_angle_error"] == pytest.approx(0.1, abs=0.002)
    assert flanks["concave"]["pressure_angle_error"] == pytest.approx(0, abs=1e-4)
    assert any("--adjust all" in each for each in result["warnings"])
    options = {"part": "wheel", "adjust": "blade_angle"}
    result = gearcad.compare(design, measured(real, "wheel", tmp_path), tmp_path, **options)
    changes = [each["change"] for each in result["correction"]["settings"]]
    assert changes == pytest.approx([0, -0.1], abs=1e-4)

    real = changed(design, {"wheel.machine.radial_setting": 0.1})
    result = gearcad.compare(design, measured(real, "wheel", tmp_path), tmp_path, part="wheel")
    for side, flank in result["topography"]["flanks"].items():
        ours, theirs = (each.wheel.dimensions[f"{side}_spiral_angle"] for each in (design, real))
        assert theirs - ours == pytest.approx(-np.degrees(0.1 / 114.3 / np.cos(0.55)), abs=0.003)
        assert flank["spiral_angle_error"] == pytest.approx(theirs - ours, abs=0.002)


def test_points_off_the_grid_give_the_same_topography(tmp_path):
    design = pair(B)
    real = changed(design, TWO_CUTS)
    on_grid, dense = (
        gearcad.compare(
            design, measured(real, "pinion", tmp_path, grid=grid), tmp_path, part="pinion"
        )
        for grid in ("5x9", "12x20")
    )
    assert np.abs(topography(dense) - topography(on_grid)).max() < 0.05


def test_too_few_points_give_no_topography(tmp_path):
    path = measured(pair(B), "pinion", tmp_path, "all", grid="2x2")
    result = gearcad.compare(pair(B), path, tmp_path, part="pinion")
    assert result["topography"] is result["correction"] is None
    assert any("no topography" in each for each in result["warnings"])


def compare_command(path, *options):
    design = TEMPLATES / f"{B}.toml"
    return "compare", design, path, "--part", "pinion", "--out", path.parent / "out", *options


def test_the_command_reads_the_nominal_file_with_a_column_added(tmp_path):
    lines = Path(measured(pair(B), "pinion", tmp_path, "3")).read_text().splitlines()
    values = ["Reading [µm]", *(f"{(index % 9 - 4) * 2.5}" for index in range(45)), *[""] * 45]
    table = (
        f"{a},{b}".replace(",", ";").replace(".", ",") for a, b in zip(lines, values, strict=True)
    )
    path = tmp_path / "<b>shop.csv"
    path.write_text("\r\n".join(table), encoding="cp1252")
    options = "--probe-radius", "0", "--uncertainty", "2,3,1,1", "--max-deviation-um"
    result = run_json(*compare_command(path, *options, "9"), status=3)
    assert result["uncertainty_um"]["combined"] == pytest.approx(3.873, abs=5e-4)
    assert result["topography"]["teeth"] == [3]
    assert result["topography"]["flanks"]["convex"] is None
    idle = [each for each in result["correction"]["settings"] if "convex" in each["name"]]
    assert not any(each["change"] for each in idle)
    page = (tmp_path / "out" / "<b>shop.report.html").read_text(encoding="utf-8")
    for words in (
        "Concave flank",
        "Pressure angle error",
        "Tooth thickness",
        "3.873",
        "Would remain",
    ):
        assert words in page
    assert not re.search(r"\bnan\b|<b>", page + json.dumps(result["topography"]), re.IGNORECASE)
    shown = run(*compare_command(path, *options, "11"))
    assert shown.exit_code == 0
    assert "Spiral angle error" in shown.stdout


@pytest.mark.parametrize(
    ("row", "options", "words"),
    [
        ("concave,3,5,0", {"probe_radius": None}, "probe_radius is missing"),
        ("concave,1,1,0", {}, "no reading at its reference point"),
        ("concave,6,5,0", {}, "line 2: row = 6 is not on the grid"),
        ("left,3,5,0", {}, "line 2: flank = 'left' is not known"),
        ("concave,3,5,nan", {}, "line 2: reading = 'nan' is not a number"),
        ("concave,3,5,12", {}, "For µm, name it reading_um"),
        ("concave,3,5,0\nconcave,3,5,0", {}, "line 3: this point has been read"),
        ("concave,3,5,", {}, "has no readings"),
        ("concave,3,5,0", {"grid": "4x9"}, "grid = 4x9 makes no topography"),
        ("concave,3,5,0", {"adjust": "tlt"}, "Did you mean tilt?"),
        ("concave,3,5,0", {"uncertainty": "2,nan,1,1"}, "is not four sizes"),
        ("concave,3,5,0", {"zero": "tabel"}, "Did you mean table?"),
        ("concave,3,5,0", {"align": "best-fit"}, "align is only for measured points"),
    ],
)
def test_bad_readings_are_refused(row, options, words, tmp_path):
    path = tmp_path / "shop.csv"
    path.write_text(f"flank,row,column,reading\n{row}\n")
    with pytest.raises(gearcad.DesignError, match=re.escape(words)):
        gearcad.compare(
            pair(B), path, tmp_path / "out", **{"part": "pinion", "probe_radius": 1, **options}
        )
    assert not (tmp_path / "out").exists()


def test_one_reading_gives_a_report_with_nothing_made_up(tmp_path):
    path = tmp_path / "shop.csv"
    path.write_text("flank,row,column,reading\nconvex,3,5,0.001\n")
    result = run_json(*compare_command(path, "--probe-radius", "1"))
    assert result["topography"]["flanks"]["convex"]["pressure_angle_error"] is None
    assert result["correction"] is None


def test_the_machine_frame_is_refused_where_it_has_no_meaning(tmp_path):
    spur = gearcad.InvoluteGear(module=2, teeth=20, face_width=10)
    with pytest.raises(gearcad.DesignError, match="only for a hypoid part"):
        gearcad.nominal(spur, tmp_path, frame="machine")
    with pytest.raises(gearcad.DesignError, match="left-handed"):
        gearcad.nominal(pair(B), tmp_path, frame="machine", formats="qif")
