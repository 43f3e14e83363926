import math

import numpy as np
import pytest

import gearcad
from gearcad.base.arrays import length, polar_angle, polar_radius
from gearcad.planar import (
    Blank,
    Chain,
    Circle,
    Curve,
    Link,
    Motion,
    Piece,
    Rolling,
    Steady,
    contact,
    form,
    generating_contact,
    waviness,
)
from tests.sweeping import as_complex, clearance, distance_to

TURN = (0, 2 * np.pi)
ANGLE = math.radians(20)


def roller(radius, center=(0.0, 0.0)):
    return Chain((Piece(Circle(radius, center), -np.pi, np.pi),))


def lift(time):
    """A cycloidal rise, a dwell, the return, and a dwell."""
    phase = time % (2 * np.pi)
    share = np.clip(phase / 2, 0, 1) - np.clip((phase - 3) / 2, 0, 1)
    return 30 + 10 * (share - np.sin(2 * np.pi * share) / (2 * np.pi))


def rack(radius):
    """One sharp tooth of module 1, and the land after it."""
    rise, quarter = 1.25 * math.tan(ANGLE), np.pi / 4
    heights = [3 * quarter + rise, 3 * quarter - rise, quarter + rise, quarter - rise]
    corners = np.column_stack([radius + 1.25 * np.array([1, -1, -1, 1]), heights])
    names = ("flank", "root", "flank")
    return Chain.joined(map(Piece.line, corners[:-1], corners[1:], names))


def test_a_cam_drives_its_roller_by_the_law():
    cam = form(roller(8), Motion(Link(x=lift), Link(turn=Steady(1))), TURN)
    assert cam.is_closed
    times = np.linspace(0.05, 6.2, 25)
    outline = as_complex(cam.points(4000))[:-1]
    centers = lift(times) * np.exp(-1j * times)
    assert distance_to(outline)(centers) == pytest.approx(8, abs=2e-5)
    found = contact(cam, roller(8), Motion(Link(turn=Steady(1)), Link(x=Steady(1))), times, 35)
    assert found.work_time == pytest.approx(lift(times), abs=1e-7)


def test_a_flat_follower_gives_the_textbook_cam():
    def law(time):
        return 20 + 2 * np.cos(2 * time)

    face = Chain((Piece.line((0, 30), (0, -30)),))
    cam = form(face, Motion(Link(x=law), Link(turn=Steady(1))), TURN)
    touch = generating_contact(face, cam, np.linspace(0.01, 0.99, 17))
    # The contact lies s' off the axis, and the radius of curvature is s + s''.
    assert touch.point[:, 1] == pytest.approx(4 * np.sin(2 * touch.time), abs=1e-7)
    assert 1 / touch.work_curvature == pytest.approx(20 - 6 * np.cos(2 * touch.time), abs=1e-5)


def test_a_roller_too_large_for_the_law_undercuts_the_cam():
    def law(time):
        return 30 + 4 * np.cos(4 * time)

    cam = form(roller(16), Motion(Link(x=law), Link(turn=Steady(1))), TURN)
    gaps = clearance(
        as_complex(cam.points(15)),
        lambda points: np.abs(points) - 16,
        lambda points, time: points * np.exp(1j * time) - law(time),
        np.linspace(-1, 7, 801),
    )
    assert gaps == pytest.approx(0, abs=1e-6)
    assert polar_radius(cam.points()).max() < 18 - 0.05


def test_a_planetary_motion_forms_a_rotary_engines_housing():
    """The rotor orbits three times for each turn, and its apex seal sweeps the bore."""
    rotor = Link(lambda time: 15 * np.cos(3 * time), lambda time: 15 * np.sin(3 * time), Steady(1))
    housing = form(roller(2, (100, 0)), Motion(rotor, Link()), TURN, blank=Blank(50, ring=True))
    time = np.linspace(*TURN, 20_001)[:-1]
    epitrochoid = 100 * np.exp(1j * time) + 15 * np.exp(3j * time)
    assert distance_to(epitrochoid)(as_complex(housing.points(40))) == pytest.approx(2, abs=1e-5)


def test_a_planet_on_a_carrier_forms_the_ring_that_it_rolls_in():
    planet = gearcad.InvoluteGear(module=1, teeth=20, face_width=1, addendum=1.25).profile.chain
    carried = Link(lambda time: 20 * np.cos(time), lambda time: 20 * np.sin(time), Steady(-2))
    ring = form(planet, Motion(carried, Link()), (-0.6, 0.6), blank=Blank(29.3, True), repeats=60)
    known = gearcad.InvoluteGear(module=1, teeth=60, face_width=1, internal=True).tooth.flank
    flanks = [piece.point(np.linspace(0, 1, 9)) for piece in ring if piece.name == "flank"]
    points, pitch = np.concatenate(flanks), 2 * np.pi / 60
    angles = np.abs((polar_angle(points) + pitch / 2) % pitch - pitch / 2)
    assert len(flanks) >= 2
    assert angles == pytest.approx(known.angle(polar_radius(points)), abs=1e-8)
    assert polar_radius(ring.points()).max() == pytest.approx(31.25)


def test_a_tool_that_stops_leaves_its_own_shape():
    slot = form(roller(2), Motion(Link(x=Steady(-1, 14)), Link()), (0, 8), blank=Blank(10))
    points = as_complex(slot.points())
    from_path = np.abs(points - np.clip(points.real, 6, 14))
    assert np.minimum(from_path - 2, 10 - np.abs(points)) == pytest.approx(0, abs=1e-7)
    assert np.abs(points).min() == pytest.approx(4)


def test_infeed_in_any_motion_is_that_of_rolling():
    cutter = gearcad.InvoluteGear(module=1, teeth=24, face_width=1, addendum=1.25).profile.chain
    keys = {"blank": Blank(15.2, ring=True), "repeats": 32, "retreat": (-2.1, 0.0)}
    rolled = form(cutter, Rolling(16, -12), **keys)
    links = Motion(Link(x=4, turn=Steady(4 / 3)), Link(turn=Steady(1)))
    traced = form(cutter, links, (-2.3, 2.3), **keys)
    assert "infeed" in {piece.name for piece in traced}
    outline = as_complex(rolled.points(300))[:-1]
    assert distance_to(outline)(as_complex(traced.points(5))) == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("teeth", [6, 12, 20, 21, 22, 40])
def test_undercut_of_any_size_is_removed(teeth):
    gear = form(rack(teeth / 2), Rolling(teeth / 2), blank=Blank(teeth / 2 + 1), repeats=teeth)
    known = gearcad.InvoluteGear(module=1, teeth=teeth, face_width=1, root_radius=0).profile
    radii = [polar_radius(piece.ends) for piece in gear if piece.name == "flank"]
    assert np.sort(radii) == pytest.approx(np.array([known.flank_radii] * 2), abs=1e-6)


def test_each_point_remembers_the_tool_and_has_euler_and_savarys_curvature():
    tool = rack(6)
    gear = form(tool, Rolling(6), blank=Blank(7), repeats=12)
    at = np.array(
        [low + (high - low) / 3 for low, high in zip(gear.breaks, gear.breaks[1:], strict=False)]
    )
    touch, cut = generating_contact(tool, gear, at), [piece.name != "tip" for piece in gear]
    assert np.isnan(touch.time).tolist() == [not each for each in cut]
    made = Rolling(6).carry(tool.point(touch.tool_parameter[cut]), touch.time[cut])
    assert length(made) == pytest.approx(length(gear.point(at[cut])))
    assert touch.work_curvature[cut] == pytest.approx(gear.curvature(at[cut]), rel=1e-6)


def test_waviness_is_that_of_the_tangents_to_an_involute():
    tool, step = rack(15), 0.02
    gear = form(tool, Rolling(15), blank=Blank(16), repeats=30)
    flank = next(piece for piece in gear if piece.name == "flank")
    points = flank.point(np.linspace(0.4, 0.6, 301))
    stock = waviness(tool, Rolling(15), np.arange(-0.6, 0.6, step), points)
    radius = 1 / Curve.curvature(
        flank.curve, flank.parameter(np.array(stock.argmax() / 1500 + 0.4))
    )
    assert stock.max() == pytest.approx(radius * step**2 / 8, rel=0.03)
    assert stock.min() == pytest.approx(0, abs=1e-7)


def test_a_tooth_has_its_normalized_coordinate():
    tooth = gearcad.InvoluteGear(module=1, teeth=30, face_width=1).profile.chain
    shares = {piece.name: share for piece, share in zip(tooth, np.diff(tooth.breaks), strict=True)}
    expected = {"fillet": 0.075, "flank": 0.3, "corner": 0.075, "tip": 0.05, "root": 0.05}
    assert shares == pytest.approx(expected)
    first, second = tooth.point(np.array([0.475, 1.475]))
    assert first == pytest.approx([16, 0])
    assert polar_angle(second) == pytest.approx(2 * np.pi / 30)


@pytest.mark.parametrize(
    ("times", "blank", "words"),
    [(None, Blank(), "times is missing"), (TURN, Blank(5), "never reaches the blank")],
)
def test_a_cut_that_cannot_be_made_is_refused(times, blank, words):
    with pytest.raises(gearcad.DesignError, match=words):
        form(roller(8), Motion(Link(x=lift), Link(turn=Steady(1))), times, blank=blank)
