import math

import numpy as np
import pytest

import gearcad
from gearcad.planar import Chain, Circle, Link, Motion, Piece, Steady, contact

TIMES = np.linspace(0, 0.3, 9)


def chain(teeth, **keys):
    return gearcad.InvoluteGear(module=1, teeth=teeth, face_width=1, **keys).profile.chain


def geared(distance):
    wheel = Link(x=distance, turn=Steady(-21 / 30, np.pi - np.pi / 30))
    return Motion(Link(turn=Steady(1)), wheel)


@pytest.mark.parametrize("distance", [25.5, 25.8])
def test_involutes_run_evenly_along_a_line_at_any_center_distance(distance):
    found = contact(chain(21), chain(30), geared(distance), TIMES)
    assert np.ptp(found.work_time - TIMES) < 1e-9
    base = 10.5 * math.cos(math.radians(20))
    angle = math.acos(base * 51 / 21 / distance)
    tangent = np.array([math.sin(angle), math.cos(angle)])
    assert found.point @ (math.cos(angle), -math.sin(angle)) == pytest.approx(base)
    own = found.point @ tangent
    other = distance * math.sin(angle) - own
    assert 1 / found.tool_curvature == pytest.approx(own)
    assert 1 / found.work_curvature == pytest.approx(other)
    assert found.tool_specific_sliding == pytest.approx(1 - 0.7 * other / own, abs=1e-6)
    assert found.work_specific_sliding == pytest.approx(1 - own / (0.7 * other), abs=1e-6)


def test_short_teeth_carry_on_their_corners_and_lag():
    found = contact(chain(21, addendum=0.4), chain(30, addendum=0.4), geared(25.5), TIMES)
    on_corner = np.isinf(found.tool_curvature) | np.isinf(found.work_curvature)
    assert 0 < on_corner.sum() < len(TIMES)
    assert (found.work_time - TIMES)[~on_corner] == pytest.approx(0, abs=1e-9)
    assert np.all((found.work_time - TIMES)[on_corner] < -1e-7)


def test_an_eccentric_drives_a_roller_as_a_crank_does():
    disc = Chain((Piece(Circle(10, (3, 0)), -np.pi, np.pi),))
    roller = Chain((Piece(Circle(2), -np.pi, np.pi),))
    times = np.linspace(0, 6, 13)
    found = contact(disc, roller, Motion(Link(turn=Steady(1)), Link(x=Steady(1))), times, 12)
    assert found.work_time == pytest.approx(
        3 * np.cos(times) + np.sqrt(144 - 9 * np.sin(times) ** 2)
    )


def test_profiles_that_never_touch_give_nan():
    assert np.isnan(contact(chain(21), chain(30), geared(40), TIMES[:2]).work_time).all()
