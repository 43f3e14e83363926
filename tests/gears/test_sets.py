"""Racks and planetary sets."""

import csv
import itertools
import re

import numpy as np
import pytest

from gearcad import DesignError, PlanetarySet, Rack, RackAndPinion, load
from tests.soundness import advanced, assert_sound, section
from tests.support import TEMPLATES, read_step, run, run_json

RACK = {"module": 3, "teeth": 6, "face_width": 20}


def assert_turns_in_mesh(design, meshes, z):
    """No two members overlap through a pitch, and those in `meshes` touch all the while."""
    regions = [(section(design, member, z), member) for member in design.members]
    for pitches in np.linspace(0, 1, 4, endpoint=False):
        turned = {member.name: advanced(region, member, pitches) for region, member in regions}
        for first, second in itertools.combinations(turned, 2):
            assert turned[first].intersection(turned[second]).buffer(-0.002).is_empty
            touching = turned[first].buffer(0.004, quad_segs=1).intersects(turned[second])
            assert touching == ((first.split()[0], second.split()[0]) in meshes)


def test_rack_pitch_and_length():
    assert Rack(**RACK, helix_angle=10).dimensions["transverse_pitch"] == pytest.approx(
        9.570, abs=5e-4
    )
    # Catalogs round the angle of a 10 mm pitch, 19° 31' 41.1", up to the second.
    rack = Rack(**{**RACK, "teeth": 100}, helix_angle=19.528333)
    assert rack.dimensions["length"] == pytest.approx(1000.0016, abs=5e-5)
    rack = rack.replace(helix_angle=19.528078)
    along = [vertex.Y for vertex in rack.solid().Vertices()]
    for length in (rack.dimensions["length"], np.ptp(along), rack.mesh().extents[1]):
        assert length == pytest.approx(1000, abs=5e-4)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"teeth": 1, "root_radius": 0},
        {"helix_angle": -40, "root_radius": 0.4719},
        {"helix_angle": 30, "herringbone": True, "thickness_allowance": -0.1},
    ],
    ids=str,
)
def test_racks_are_sound(keys, tmp_path):
    rack = Rack(**{**RACK, **keys}, height=15)
    solid, mesh = assert_sound(rack, tmp_path)
    assert mesh.extents == pytest.approx([15, rack.dimensions["length"], 20], abs=0.006)
    kinds = [face.geomType() for face in solid.Faces()]
    assert kinds.count("PLANE") > len(kinds) / 2


@pytest.mark.parametrize("miss", [-0.0018, 0, 0.0004])
def test_an_end_that_grazes_a_tips_corner_leaves_no_sliver(miss, tmp_path):
    plain = Rack(**RACK, helix_angle=15)
    corner = plain.dimensions["tip_thickness"] / 2 / np.cos(np.radians(15))
    slant = plain.dimensions["transverse_pitch"] / 2 - corner + miss
    rack = plain.replace(face_width=2 * slant / np.tan(np.radians(15)))
    _, mesh = assert_sound(rack, tmp_path)
    assert mesh.extents[1] == pytest.approx(rack.dimensions["length"], abs=1e-4)


@pytest.mark.parametrize(
    "helix", [{}, {"helix_angle": 20}, {"helix_angle": -30, "herringbone": True}], ids=str
)
def test_a_rack_meshes_with_its_pinion(helix):
    pinion = {"teeth": 15, "profile_shift": 0.3, "face_width": 24}
    pair = RackAndPinion(**RACK, **helix, stl_tolerance=0.002, pinion=pinion, rack={})
    assert not pair.warnings
    assert_turns_in_mesh(pair, {("pinion", "rack")}, z=5.3)


def test_a_racks_nominal_points_are_on_the_part(tmp_path):
    design = TEMPLATES / "rack-and-pinion.toml"
    run_json("build", design, "--out", tmp_path, "--format", "csv,step", "--set", "rack.teeth=3")
    rows = list(csv.DictReader((tmp_path / "rack-and-pinion-rack.nominal.csv").open()))
    points = np.array([[row[key] for key in "xyz"] for row in rows], dtype=float)
    mesh = load(design, {"rack.teeth": 3}).rack.mesh()
    assert len(points) > 200
    assert mesh.nearest.on_surface(points)[1].max() < 1e-6
    assert len(read_step(tmp_path / "rack-and-pinion.step")) == 2


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"height": 6}, "height"),
        ({"addendum": 2.2}, "pointed"),
        ({"root_radius": 0.6}, "root_radius"),
    ],
)
def test_racks_that_cannot_be(keys, words):
    with pytest.raises(DesignError, match=words):
        Rack(**RACK, **keys)


@pytest.mark.parametrize(
    "keys",
    [
        {"sun": {"teeth": 30}, "planet": {"teeth": 60}},
        {"sun": {"teeth": 23}, "planet": {"teeth": 25}, "planets": 4, "helix_angle": 20},
        {
            "sun": {"teeth": 20},
            "planet": {"teeth": 25},
            "ring": {
                "teeth": 73,
            },
            "center_distance": 23.4,
            "tip_shortening": True,
        },
    ],
    ids=str,
)
def test_a_planetary_set_turns_without_a_collision(keys):
    gears = PlanetarySet(module=1, face_width=3, stl_tolerance=0.001, **keys)
    assert not any("interference" in sentence for sentence in gears.warnings)
    assert len(gears.members) == gears.planets + 2
    assert_turns_in_mesh(gears, {("sun", "planet"), ("planet", "ring")}, z=0.7)


@pytest.mark.parametrize(
    ("sun", "planet", "planets", "words"),
    [(20, 21, 3, "assembly condition"), (18, 42, 5, "neighbor condition")],
)
def test_sets_that_cannot_be_get_teeth_that_work(sun, planet, planets, words):
    def make(sun, planet):
        keys = {"module": 1, "face_width": 5, "planets": planets}
        return PlanetarySet(**keys, sun={"teeth": int(sun)}, planet={"teeth": int(planet)})

    with pytest.raises(DesignError, match=words) as error:
        make(sun, planet)
    suggested = re.findall(r"(\d+)/(\d+)/(\d+)", str(error.value))
    assert len(suggested) == 3
    assert all(make(*teeth[:2]).ring.teeth == int(teeth[2]) for teeth in suggested)


def test_a_planetary_assembly_holds_every_planet(tmp_path):
    run_json("build", TEMPLATES / "planetary.toml", "--out", tmp_path, "--format", "step")
    assert len(list(tmp_path.iterdir())) == 4
    assert len(read_step(tmp_path / "planetary.step")) == 5


@pytest.mark.parametrize(
    ("template", "command"),
    [
        ("planetary", ["plot", "--format", "png"]),
        ("planetary", ["nominal"]),
        ("rack-and-pinion", ["plot", "--format", "png"]),
        ("rack-and-pinion", ["contact", "--no-pictures"]),
        ("rack-and-pinion", ["fem", "--torque", "10", "--model", "plane"]),
        ("rack-and-pinion", ["nominal"]),
    ],
    ids=str,
)
def test_other_commands_take_sets(template, command, tmp_path):
    design = TEMPLATES / f"{template}.toml"
    files = run_json(command[0], design, *command[1:], "--out", tmp_path)["files"]
    assert files and set(files) == set(map(str, tmp_path.iterdir()))


@pytest.mark.parametrize("command", ["contact", "fem"])
def test_a_planetary_set_is_simulated_one_mesh_at_a_time(command, tmp_path):
    result = run(command, TEMPLATES / "planetary.toml", "--torque", "10", "--out", tmp_path)
    assert result.exit_code == 2
    assert "one mesh as a pair" in result.stderr
