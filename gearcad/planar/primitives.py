"""Curves stated by one set of parameters at a design point, and chains of them."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from gearcad.base.arrays import Points, cross, dot, polar_angle, turned
from gearcad.base.errors import DesignError, suggestion
from gearcad.base.roots import root
from gearcad.planar.chain import Chain, Piece
from gearcad.planar.curves import Circle, Curve, Line
from gearcad.planar.intrinsic import ByLength, Intrinsic
from gearcad.planar.natural import AGREEMENT, EQUATIONS, Inputs

CURVES = ("line", "kink", *EQUATIONS)
IndexLaw = float | Callable[[int, float], float]
"""A constant, or a function of an arc's index and of the shape parameter."""


@dataclass(frozen=True)
class Primitive:
    piece: Piece
    """By the length from the design point; a kink, by the angle of its normal."""
    by_turn: Piece
    """The same by the turn of its tangent, which stays smooth up to a cusp."""
    notes: tuple[str, ...]
    """What was derived, from what, and what was left out."""


def primitive(
    curve: str,
    *,
    point: tuple[float, float] = (0.0, 0.0),
    heading: float = 0.0,
    body: Literal["left", "right"] = "left",
    size: float = 1.0,
    length: float | None = None,
    turn: float | None = None,
    at: float = 0.0,
    radius: float | None = None,
    radius_slope: float | None = None,
    radius_bend: float | None = None,
    higher: Sequence[float] = (),
    base_radius: float | None = None,
    rolling_radius: float | None = None,
    diameter: float | None = None,
    name: str = "",
) -> Primitive:
    """A curve that passes `point` along `heading` after the share `at` of its length.

    There it has the radius of curvature R = `radius`, positive on a convex body, and the
    derivatives by length R′ = `radius_slope`, R″ = `radius_bend` and `higher`. Lengths are
    multiples of `size`, but `point` is not; angles are in radians.
    """
    if curve not in CURVES:
        raise DesignError(f"curve = {curve!r} is not known. {suggestion(curve, CURVES)}")
    if body not in ("left", "right") or not 0 <= at <= 1 or not size > 0:
        raise DesignError("body must be left or right, at between 0 and 1, and size positive.")
    if length is not None and not length > 0:
        raise DesignError(f"length = {length:g} must be greater than 0.")
    inputs = Inputs(
        curve,
        length=length,
        turn=turn,
        radius=radius,
        radius_slope=radius_slope,
        radius_bend=radius_bend,
        base_radius=base_radius,
        rolling_radius=rolling_radius,
        diameter=diameter,
        **{f"higher[{index}]": value for index, value in enumerate(higher)},
    )
    stretch = 1.0 if body == "left" else -1.0
    piece, by_turn = (
        replace(each, name=name).mapped(stretch, heading, point)
        for each in _shapes(inputs, at, size)
    )
    return Primitive(piece, by_turn, (*inputs.notes, *inputs.unused()))


def chained(
    curves: Iterable[Mapping[str, Any]],
    point: tuple[float, float] = (0.0, 0.0),
    heading: float = 0.0,
    size: float = 1.0,
) -> Chain:
    """Curves by the arguments of `primitive`, each leaving the last one's end on its tangent."""
    pieces: list[Piece] = []
    for keys in curves:
        pieces.append(starting_at(primitive(**keys, size=size).by_turn, point, heading))
        point, heading = end_of(pieces[-1])
    return Chain(tuple(pieces))


def starting_at(piece: Piece, point: tuple[float, float], heading: float) -> Piece:
    turn = heading - math.pi / 2 - float(polar_angle(piece.normal(np.array(0.0))))
    x, y = (point - turned(piece.ends[0], turn)).tolist()
    return piece.mapped(turn=turn, shift=(x, y))


def end_of(piece: Piece) -> tuple[tuple[float, float], float]:
    """The last point of a piece, and its heading there."""
    x, y = piece.ends[1].tolist()
    return (x, y), float(polar_angle(piece.normal(np.array(1.0)))) + math.pi / 2


def polyarc(
    count: int,
    radius: IndexLaw,
    length: IndexLaw,
    kink: IndexLaw = 0.0,
    *,
    shape: float = 0.0,
    point: tuple[float, float] = (0.0, 0.0),
    heading: float = 0.0,
) -> Chain:
    """`count` arcs, each but the last followed by a kink. An infinite radius is a line."""
    curves: list[dict[str, Any]] = []
    for index in range(count):
        bend, run, turn = (
            law(index, shape) if callable(law) else law for law in (radius, length, kink)
        )
        curves.append(
            {"curve": "line" if math.isinf(bend) else "circle", "radius": bend, "length": run}
        )
        if turn and index < count - 1:
            curves.append({"curve": "kink", "turn": turn})
    return chained(curves, point, heading)


def polytangent(piece: Piece, count: int) -> Chain:
    """Tangents at `count` even steps of a piece's parameter: what so many straight cuts leave."""
    fractions = np.linspace(0, 1, max(count, 2))
    points, normals = piece.point(fractions), piece.normal(fractions)
    sines = cross(normals[:-1], normals[1:])
    if not (np.all(sines > 0) or np.all(sines < 0)):
        raise DesignError("piece must bend one way, by under half a turn from tangent to tangent.")
    run = dot(np.diff(points, axis=0), normals[1:]) / sines
    corners: Points = points[:-1] + run[:, None] * normals[:-1, ::-1] * (-1, 1)
    path = [points[0], *corners, points[-1]]
    return Chain.joined(Piece.line(first, last, piece.name) for first, last in pairwise(path))


def _shapes(inputs: Inputs, at: float, size: float) -> tuple[Piece, Piece]:
    """The curve by length and by turn, through the origin along +X."""
    if inputs.curve == "kink":
        turn = inputs.need("turn")
        piece = Piece(Circle(0.0), -np.pi / 2 - at * turn, -np.pi / 2 + (1 - at) * turn)
        return piece, piece
    if inputs.curve == "line":
        length = size * inputs.need("length")
        piece = Piece(Line((0.0, 0.0), 0.0), -at * length, (1 - at) * length)
        return piece, piece
    natural = EQUATIONS[inputs.curve](inputs)
    first, last = _turns(natural, inputs, at)
    natural = natural.scaled(size)
    start, end = natural.arc(np.array([first, last])).tolist()
    by_turn = Piece(natural, first, last)
    if inputs.curve == "circle":
        radius = float(natural.radius(np.array(0.0)))
        circle: Curve = Circle(radius, (0.0, radius))
        by_turn = Piece(circle, first - np.pi / 2, last - np.pi / 2)
    return Piece(ByLength(natural), start, end), by_turn


def _turns(curve: Intrinsic, inputs: Inputs, at: float) -> tuple[float, float]:
    """The turns at both ends, from the length or from the whole turn."""
    sense = float(np.sign(curve.radius(np.array(0.0))))
    behind, ahead = curve.limits[:: int(sense)]

    def arc(turn: float) -> float:
        return float(curve.arc(np.array(turn)))

    longest = min(
        -arc(behind) / at if at else math.inf, arc(ahead) / (1 - at) if at < 1 else math.inf
    )

    def ends(length: float) -> list[float]:
        first, last = curve.turn(np.array([-at * length, (1 - at) * length])).tolist()
        return [first if at else 0.0, last if at < 1 else 0.0]

    def turn_over(length: float) -> float:
        first, last = ends(length)
        return last - first

    key = "length" if "length" in inputs.values or "turn" not in inputs.values else "turn"
    value = abs(inputs.need(key, "turn"))
    most = longest if key == "length" else abs(turn_over(longest))
    if not 0 < value <= most * (1 + AGREEMENT):
        raise DesignError(
            f"{key} = {value:g} runs past the {inputs.curve}'s cusp or second full turn, or is "
            f"zero. The most is {most:g}."
        )
    value = min(value, most)
    if key == "length":
        inputs.relate(("turn", lambda length: turn_over(value)))
        first, last = ends(value)
    elif at:
        first, last = ends(root(lambda length: abs(turn_over(length)) - value, 0.0, longest))
    else:
        first, last = 0.0, sense * value
    if key == "turn":
        inputs.relate(("length", lambda turn: arc(last) - arc(first)))
    return first, last
