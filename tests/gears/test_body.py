"""Hubs, webs, keyways, holes, chamfers and the center gap: the same in STEP and in STL."""

import math

import numpy as np
import pytest

from gearcad import DesignError, InvoluteGear, PinPair, load
from gearcad.base.arrays import polar_radius
from tests.soundness import assert_sound
from tests.support import TEMPLATES

WHEEL = {"module": 4, "teeth": 22, "face_width": 12, "bore": 20}
BOLTS = {"bolt_holes": 5, "bolt_hole_diameter": 6, "bolt_circle_diameter": 50}
HUB = {"hub_diameter": 36, "hub_length": 10}
WEB = {"hub_diameter": 36, "web_thickness": 4, "web_diameter": 66}


def keyway_area(radius, width, depth):
    half = width / 2
    under_the_arc = half * math.sqrt(radius**2 - half**2) + radius**2 * math.asin(half / radius)
    return width * (radius + depth) - under_the_arc


def screw_volume(bore, hub, diameter):
    x = np.linspace(-diameter / 2, diameter / 2, 20001)
    wall = np.sqrt(hub**2 - x**2) - np.sqrt(bore**2 - x**2)
    return np.trapezoid(2 * np.sqrt(np.maximum(diameter**2 / 4 - x**2, 0)) * wall, x)


@pytest.mark.parametrize(
    ("keys", "change"),
    [
        ({"keyway": True}, -12 * keyway_area(10, 6, 2.8)),
        ({"keyway": [5, 4]}, -12 * keyway_area(10, 5, 4)),
        ({**HUB, "set_screw_diameter": 5}, math.pi * 224 * 10 - screw_volume(10, 18, 5)),
        (BOLTS, -5 * math.pi * 9 * 12),
        (
            {**WEB, "lightening_holes": 4, "lightening_hole_diameter": 10},
            -math.pi * (765 * 8 + 400),
        ),
    ],
    ids=str,
)
def test_a_feature_changes_the_volume_by_its_own(keys, change, tmp_path):
    plain, gear = InvoluteGear(**WHEEL), InvoluteGear(**WHEEL, **keys)
    solid, mesh = assert_sound(gear, tmp_path)
    assert solid.Volume() - plain.solid().Volume() == pytest.approx(change, rel=1e-3)
    mass = gear._brep.mass()
    assert (mass.volume, mass.area) == pytest.approx((solid.Volume(), solid.Area()), rel=1e-4)
    assert mass.centroid == pytest.approx(solid.Center().toTuple(), abs=1e-2)
    assert mesh.volume - plain.mesh().volume == pytest.approx(change, rel=1e-2)


@pytest.mark.parametrize(
    ("bore", "width", "depth"), [(8, 2, 1.0), (22, 6, 2.8), (22.5, 8, 3.3), (50, 14, 3.8)]
)
def test_keyway_sizes_of_din_6885(bore, width, depth):
    (slot,) = InvoluteGear(**{**WHEEL, "bore": bore}, keyway=True).surface.cuts
    assert slot.high[:2] == pytest.approx((bore / 2 + depth, width / 2))


def test_a_whole_part_keeps_its_face_names(tmp_path):
    gear = load(TEMPLATES / "webbed-wheel.toml", {"teeth": 36, "web_diameter": 75})
    assert_sound(gear, tmp_path)
    names = {name for name, _ in gear._brep.faces}
    assert {"keyway", "set screw", "bore", "lightening hole 6", "tooth 36 chamfer"} <= names


@pytest.mark.parametrize("internal", [False, True])
def test_chamfers_and_the_center_gap(internal, tmp_path):
    keys = {"module": 2, "teeth": 30, "face_width": 20, "helix_angle": 25, "herringbone": True}
    plain = InvoluteGear(**keys, internal=internal, stl_tolerance=0.02)
    gear = plain.replace(center_gap=4, chamfer=0.7)
    _, mesh = assert_sound(gear, tmp_path)
    z = mesh.vertices[:, 2]
    assert not (np.abs(z - 10) < 1.999).any()
    depth = (gear.tip_diameter / 2 - polar_radius(mesh.vertices)) * (-1 if internal else 1)
    from_end = np.abs(z[:, None] - [0, 8, 12, 20]).min(axis=1)
    assert (depth + from_end).min() == pytest.approx(0.7, abs=1e-4)
    assert depth.min() == pytest.approx(0, abs=1e-4)

    grid = gear.surface.zone.grid(5, 9)
    ours, theirs = (np.array(each.surface.flank_at("left", *grid)) for each in (gear, plain))
    assert ours == pytest.approx(theirs, abs=1e-7)


def test_output_holes_are_centered_on_a_cycloid_disc(tmp_path):
    holes = {"output_holes": 5, "output_hole_diameter": 8, "output_circle_diameter": 44, "bore": 20}
    drive = {"eccentricity": 1.5, "pin_diameter": 6, "pin_circle_diameter": 80, "face_width": 8}
    disc = PinPair(
        **drive, pinion={"teeth": 11, **holes}, wheel={"teeth": 12, "internal": True}
    ).pinion
    solid, _ = assert_sound(disc, tmp_path)
    centers = [wire.Center().toTuple() for wire in solid.faces("<Z").innerWires()]
    assert sorted(polar_radius(np.array(centers))) == pytest.approx([0] + [22] * 5, abs=1e-6)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"keyway": True, "bore": None}, "keyway needs a bore"),
        ({"keyway": True, "bore": 4}, "range of DIN 6885"),
        ({"keyway": True, "bore": 70}, "breaks through the root"),
        ({"keyway": [6]}, r"true, or \[width, depth\]"),
        ({"keyway": [25, 2]}, "narrower"),
        ({**HUB, "hub_diameter": 90}, "hub_diameter = 90"),
        ({"hub_diameter": 30}, "hub_length is missing"),
        ({"set_screw_diameter": 4}, "needs a hub"),
        ({**HUB, "set_screw_diameter": 12}, "set_screw_diameter = 12"),
        ({**WEB, "web_thickness": 12}, "web_thickness"),
        ({**WEB, "web_diameter": 80}, "web_diameter"),
        ({**BOLTS, "bolt_circle_diameter": 75}, "bolt_circle_diameter = 75"),
        ({**BOLTS, "bolt_circle_diameter": None}, "bolt_circle_diameter is missing"),
        ({**BOLTS, "bolt_holes": 30}, "into the bolt hole 2"),
        ({**BOLTS, "bolt_circle_diameter": 30, "keyway": True}, "into the keyway"),
        ({"chamfer": 6.5}, "chamfer = 6.5"),
        ({"center_gap": 2}, "herringbone"),
    ],
    ids=str,
)
def test_features_that_do_not_fit(keys, words):
    with pytest.raises(DesignError, match=words):
        InvoluteGear(**{**WHEEL, **keys})
