import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from gearcad import DesignError
from gearcad.base.arrays import length
from gearcad.planar import Circle, Curve, Piece, chained, polyarc, polytangent, primitive

PLACE = {"point": (3.0, -2.0), "heading": 0.7, "length": 2.0, "at": 0.4}
SHAPE = {"radius": 5.0, "radius_slope": 0.6}
CURVES = {
    "circle": {},
    "involute": {},
    "n-fold involute": {"radius_bend": 0.1, "higher": [0.02]},
    "spiral": {},
    "cycloid": {},
    "epicycloid": {"radius_bend": -0.15},
    "hypocycloid": {"radius_bend": -0.5},
}


@pytest.mark.parametrize("name", ["line", *CURVES])
@pytest.mark.parametrize("body", ["left", "right"])
def test_every_curve_runs_by_arc_length_through_the_design_point(name, body):
    curve = primitive(name, **PLACE, **SHAPE, **CURVES.get(name, {}), body=body).piece.curve
    points = curve.point(np.linspace(-0.8, 1.2, 201))
    assert points[80] == pytest.approx(PLACE["point"])
    assert length(np.diff(points, axis=0)) == pytest.approx(0.01, rel=1e-6)
    outward = 0.7 + (-1 if body == "left" else 1) * math.pi / 2
    assert curve.normal(np.array(0.0)) == pytest.approx([math.cos(outward), math.sin(outward)])
    assert Curve.curvature(curve, np.array(0.0)) == pytest.approx(0.2 * (name != "line"), abs=1e-8)


@pytest.mark.parametrize("name", list(CURVES)[1:])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_radius_has_the_stated_derivatives(name, sign):
    keys = {key: sign * np.array(value) for key, value in {**SHAPE, **CURVES[name]}.items()}
    curve, along = primitive(name, **PLACE, **keys).piece.curve, np.linspace(-0.2, 0.2, 21)
    series = np.polynomial.polynomial.polyfit(along, 1 / Curve.curvature(curve, along), 6)
    stated = [keys[key] for key in ("radius", "radius_slope", "radius_bend") if key in keys]
    stated += list(keys.get("higher", ()))
    assert (series[:4] * [1, 1, 2, 6])[: len(stated)] == pytest.approx(stated, abs=1e-5)


@pytest.mark.parametrize(("name", "side"), [("epicycloid", 1), ("hypocycloid", -1)])
def test_a_roulette_is_what_a_rolling_circle_draws(name, side):
    base, rolling = 12.0, 2.5
    center, roll = base + side * rolling, np.linspace(0, math.pi * rolling / base, 2001)
    drawn = center * np.exp(1j * roll) + side * rolling * np.exp(
        1j * side * center / rolling * roll
    )
    vertex = 4 * rolling * center / (base + 2 * side * rolling)
    half_arch = 4 * rolling * center / base
    made = primitive(
        name,
        point=(base + 2 * side * rolling, 0),
        heading=math.pi / 2,
        body="left" if side > 0 else "right",
        radius=vertex,
        base_radius=base,
        rolling_radius=rolling,
        length=half_arch,
    )
    along = np.append(0, np.cumsum(np.abs(np.diff(drawn))))
    assert made.piece.curve.point(along[::100]) @ [1, 1j] == pytest.approx(drawn[::100], abs=1e-5)


def test_an_involute_from_diameters_unwinds_from_its_base_circle():
    made = primitive("involute", base_radius=9, diameter=30, length=4, at=0.5)
    points, normals = (
        made.piece.point(np.linspace(0, 1, 5)),
        made.piece.normal(np.linspace(0, 1, 5)),
    )
    arms = (points - (-9, 12)) * normals[:, ::-1] @ (1, -1)
    assert np.abs(arms) == pytest.approx(9)
    assert made.notes[0] == "radius = 12 follows from diameter = 30 and base_radius = 9."


def test_a_spiral_solves_its_natural_equation():
    def slopes(along, state):
        return math.cos(state[2]), math.sin(state[2]), 1 / (2 + 0.3 * along)

    end = solve_ivp(slopes, (0, 9), [0, 0, 0], rtol=1e-11, atol=1e-11).y[:, -1]
    made = primitive("spiral", radius=1, radius_slope=0.3, turn=end[2], size=2)
    assert made.piece.ends[1] == pytest.approx(end[:2], abs=1e-8)
    assert made.piece.end == pytest.approx(9)


def test_the_circles_of_an_epicycloid_follow_from_its_derivatives():
    first = primitive("epicycloid", base_radius=12, rolling_radius=3, radius=6, turn=0.3, at=0.5)
    slope, bend = (float(note.split()[2]) for note in first.notes[:2])
    second = primitive("epicycloid", radius=6, radius_slope=slope, radius_bend=bend, length=1)
    assert [float(note.split()[2]) for note in second.notes[:2]] == pytest.approx([12, 3], rel=1e-4)


def test_a_derivative_that_a_curve_cannot_have_is_left_out_with_a_note():
    assert "radius_slope = 0.6 is left out" in primitive("circle", **SHAPE, length=1).notes[-1]


@pytest.mark.parametrize(
    ("name", "keys", "words"),
    [
        ("involute", {**SHAPE, "base_radius": 4}, "base_radius = 4 contradicts radius = 5"),
        ("involute", {"radius": 5}, "radius_slope is missing .* or base_radius"),
        ("involute", {"base_radius": 5, "diameter": 8}, "diameter = 8 and base_radius = 5 fit no"),
        ("involute", {**SHAPE, "length": 9, "at": 1}, "cusp.* The most is 4.16667"),
        ("circle", {"radius": 2, "turn": 1}, "turn = 1 contradicts length = 1"),
        ("cycloid", {"radius": 5, "rolling_radius": 1}, "fit no cycloid"),
        ("epicycloid", {**SHAPE, "radius_bend": -0.5}, "must lie between -0.072 and -0.272"),
        ("cicle", {}, "Did you mean circle"),
    ],
)
def test_bad_inputs_are_named(name, keys, words):
    with pytest.raises(DesignError, match=words):
        primitive(name, **{"length": 1, **keys})


def test_a_chain_of_lines_arcs_and_kinks_closes():
    side = [{"curve": "line", "length": 2}, {"curve": "circle", "radius": 1, "turn": math.pi / 2}]
    side += [{"curve": "line", "length": 1}, {"curve": "kink", "turn": math.pi / 2}]
    chain = chained(side * 2, size=3)
    assert chain.is_closed
    assert np.ptp(chain.points(), axis=0) == pytest.approx([9, 6])


def test_a_polyarc_follows_its_laws():
    chain = polyarc(4, lambda index, shape: shape * (index + 1), 1.0, kink=0.1, shape=2)
    assert chain.curvature((np.arange(0, 7, 2) + 0.5) / 7) == pytest.approx(1 / np.arange(2, 10, 2))
    turn = 0.3 + 1 / 2 + 1 / 4 + 1 / 6 + 1 / 8
    assert chain.normal(np.array(1.0)) == pytest.approx([math.sin(turn), -math.cos(turn)])


def test_a_polytangent_circumscribes_its_curve():
    radii = length(polytangent(Piece(Circle(10), 0, 1), 6).points())
    assert (radii.min(), radii.max()) == pytest.approx((10, 10 / math.cos(0.1)))
