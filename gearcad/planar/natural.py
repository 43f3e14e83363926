"""From the inputs that a curve is stated by to its natural equation."""

import inspect
import math
from collections.abc import Callable, Sequence

from numpy.polynomial import Polynomial

from gearcad.base.errors import DesignError
from gearcad.planar.intrinsic import Evolvent, Intrinsic, Roulette, Spiral

AGREEMENT = 1e-6
Rule = tuple[str, Callable[..., float]]
"""A name, and how it follows from the names that the function's arguments have."""


class Inputs:
    """Named numbers. Missing ones are derived, and surplus ones checked."""

    def __init__(self, curve: str, **stated: float | None) -> None:
        self.curve = curve
        self.values = {name: value for name, value in stated.items() if value is not None}
        self.notes: list[str] = []
        self._used: set[str] = set()

    def relate(self, *rules: Rule) -> None:
        for name, formula in rules:
            sources = list(inspect.signature(formula).parameters)
            if not all(source in self.values for source in sources):
                continue
            given = " and ".join(f"{source} = {self.values[source]:g}" for source in sources)
            try:
                value = formula(*(self.values[source] for source in sources))
            except (ValueError, ZeroDivisionError):
                raise DesignError(f"{given} fit no {self.curve}. Change one of them.") from None
            self._used.update(sources, [name])
            if name not in self.values:
                self.values[name] = value
                self.notes.append(f"{name} = {value:g} follows from {given}.")
            elif not math.isclose(
                abs(self.values[name]), abs(value), rel_tol=AGREEMENT, abs_tol=1e-9
            ):
                raise DesignError(
                    f"{name} = {self.values[name]:g} contradicts {given}, which make it {value:g}. "
                    "Leave one of them out."
                )

    def need(self, name: str, otherwise: str = "") -> float:
        if name not in self.values:
            advice = f", or {otherwise}" if otherwise else ""
            raise DesignError(f"{name} is missing for the {self.curve}. Give it{advice}.")
        if name.endswith("radius") and not self.values[name]:
            raise DesignError(f"{name} = 0 fits no {self.curve}. A sharp corner is a kink.")
        self._used.add(name)
        return self.values[name]

    def unused(self) -> list[str]:
        return [
            f"{name} = {value:g} is left out: the {self.curve} is not free to have it."
            for name, value in self.values.items()
            if name not in self._used
        ]


def _circle(inputs: Inputs) -> Intrinsic:
    return Evolvent((inputs.need("radius"),))


def _involute(inputs: Inputs) -> Intrinsic:
    inputs.relate(
        ("radius", lambda diameter, base_radius: math.sqrt(diameter**2 / 4 - base_radius**2)),
        ("base_radius", lambda radius, radius_slope: abs(radius * radius_slope)),
        ("base_radius", lambda diameter, radius: math.sqrt(diameter**2 / 4 - radius**2)),
        ("radius_slope", lambda base_radius, radius: base_radius / radius),
        ("radius", lambda base_radius, radius_slope: base_radius / abs(radius_slope)),
    )
    radius = inputs.need("radius", "base_radius and diameter")
    return Evolvent((radius, radius * inputs.need("radius_slope", "base_radius")))


def _n_fold_involute(inputs: Inputs) -> Intrinsic:
    names = ["radius", "radius_slope", "radius_bend"]
    names += [name for name in inputs.values if name.startswith("higher")]
    return Evolvent(_by_turn([inputs.need(name) for name in names]))


def _by_turn(derivatives: Sequence[float]) -> tuple[float, ...]:
    """R's Taylor coefficients in ψ from its derivatives by length, as d/dψ = R d/ds."""
    radius = Polynomial([value / math.factorial(order) for order, value in enumerate(derivatives)])
    term, coefficients = radius, []
    for order in range(len(derivatives)):
        coefficients.append(float(term(0)) / math.factorial(order))
        term = (radius * term.deriv()).cutdeg(len(derivatives))
    return tuple(coefficients)


def _spiral(inputs: Inputs) -> Intrinsic:
    radius, growth = inputs.need("radius"), inputs.need("radius_slope")
    return Spiral(radius, growth) if growth else Evolvent((radius,))


def _cycloid(inputs: Inputs) -> Intrinsic:
    inputs.relate(
        (
            "rolling_radius",
            lambda radius, radius_slope: abs(radius) * math.hypot(1, radius_slope) / 4,
        ),
        ("radius_slope", lambda rolling_radius, radius: _slope(4 * rolling_radius, 1, radius)),
        (
            "radius",
            lambda rolling_radius, radius_slope: 4 * rolling_radius / math.hypot(1, radius_slope),
        ),
    )
    return _roulette(inputs, 1.0)


def _rolled_on_circle(inputs: Inputs) -> Intrinsic:
    side = 1 if inputs.curve == "epicycloid" else -1

    def frequency(base: float, rolling: float) -> float:
        return base / abs(base + 2 * side * rolling)

    def slope(base_radius: float, rolling_radius: float, radius: float) -> float:
        k = frequency(base_radius, rolling_radius)
        return _slope(4 * rolling_radius * k * (1 + side * rolling_radius / base_radius), k, radius)

    def bend(
        base_radius: float, rolling_radius: float, radius: float, radius_slope: float
    ) -> float:
        return -(frequency(base_radius, rolling_radius) ** 2 + radius_slope**2) / radius

    inputs.relate(("radius_slope", slope), ("radius_bend", bend))
    radius, circles = inputs.need("radius"), "base_radius and rolling_radius"
    rate, change = inputs.need("radius_slope", circles), inputs.need("radius_bend", circles)
    square = -(rate**2 + radius * change)
    if square <= 0 or side * (1 - square) <= 0:
        flat, plain = -(rate**2) / radius, -(1 + rate**2) / radius
        span = f"between {flat:g} and {plain:g}" if side > 0 else f"beyond {plain:g}"
        raise DesignError(f"radius_bend = {change:g} fits no {inputs.curve}. It must lie {span}.")
    curve = _roulette(inputs, k := math.sqrt(square))
    base = abs(curve.amplitude * k / (1 - square))
    if "rolling_radius" not in inputs.values or "base_radius" not in inputs.values:
        inputs.relate(
            ("base_radius", lambda radius, radius_slope, radius_bend: base),
            ("rolling_radius", lambda base_radius, radius_bend: base * abs(1 / k - 1) / 2),
        )
    return curve


def _slope(amplitude: float, frequency: float, radius: float) -> float:
    return frequency * math.sqrt(round((amplitude / radius) ** 2 - 1, 14))


def _roulette(inputs: Inputs, frequency: float) -> Roulette:
    radius, slope = inputs.need("radius"), inputs.need("radius_slope", "rolling_radius")
    amplitude = radius * math.hypot(1, slope / frequency)
    return Roulette(amplitude, frequency, math.atan2(frequency, slope))


EQUATIONS: dict[str, Callable[[Inputs], Intrinsic]] = {
    "circle": _circle,
    "involute": _involute,
    "n-fold involute": _n_fold_involute,
    "spiral": _spiral,
    "cycloid": _cycloid,
    "epicycloid": _rolled_on_circle,
    "hypocycloid": _rolled_on_circle,
}
