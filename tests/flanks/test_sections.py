import csv

import numpy as np
import pytest

import gearcad
from gearcad.base.arrays import length
from tests.support import TEMPLATES, run, run_json
from tests.touching import Mate


def read_sections(path):
    """{(section, flank): (n, 6) points and normals}"""
    curves = {}
    with path.open(newline="") as file:
        for row in csv.DictReader(file):
            values = [float(row[key]) for key in "xyzijk"]
            curves.setdefault((int(row["section"]), row["flank"]), []).append(values)
    return {key: np.array(rows) for key, rows in curves.items()}


def test_a_sleeves_sections_are_plane_curves_that_touch_the_ring(tmp_path):
    import cadquery

    design = TEMPLATES / "coupling.toml"
    run_json("build", design, "--format", "sections", "--sections", 7, "--out", tmp_path)
    curves = read_sections(tmp_path / "coupling-sleeve.sections.csv")
    path = tmp_path / "coupling-sleeve.sections.step"
    edges = cadquery.importers.importStep(str(path)).edges().vals()
    assert len(curves) == len(edges) == 14
    assert "'section 7 right flank'" in path.read_text()
    ring = Mate(3, 40, 40, True, 0, 12, (0, 1.5), addendum=1)
    for ((number, _), rows), edge in zip(curves.items(), edges, strict=True):
        assert edge.geomType() == "BSPLINE"
        on_curve = np.array([edge.positionAt(t, "parameter").toTuple() for t in np.arange(41) / 40])
        assert length(on_curve - rows[:, :3]).max() < 1e-4
        assert rows[:, 2] == pytest.approx(4 * (number - 1))
        assert np.abs(ring.least_gaps(on_curve[::8])).max() < 0.0002


@pytest.mark.parametrize("internal", [False, True])
def test_sections_run_from_root_to_tip_across_a_relief(internal, tmp_path):
    gear = gearcad.InvoluteGear(
        module=2, teeth=50, face_width=10, helix_angle=15, tip_relief=0.02, internal=internal
    )
    curves = read_sections(gear.export(tmp_path / "gear.sections.csv"))
    assert len(curves) == 22
    for (_, side), rows in curves.items():
        radius = length(rows[:, :2])
        assert radius[[0, -1]] == pytest.approx(gear.profile.flank_radii)
        assert (np.diff(radius) * (-1 if internal else 1) > 0).all()
        points, normals = gear.surface.flank_at(side, radius[1:-1], rows[1:-1, 2])
        assert np.abs(np.hstack([points, normals]) - rows[1:-1]).max() < 1e-5


def test_a_bad_count_of_sections_is_refused(tmp_path):
    arguments = "--format", "sections.csv", "--sections", 1, "--out", tmp_path
    result = run("build", TEMPLATES / "spur.toml", *arguments)
    assert result.exit_code == 2
    assert "sections = 1 must be between" in result.output
    assert not list(tmp_path.iterdir())
