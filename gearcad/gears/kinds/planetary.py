"""Planetary sets: a sun, equally spaced planets and a ring, all involute."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Annotated, Any, cast

import numpy as np
from pydantic import Field

from gearcad.base.arrays import direction, rotation, translation
from gearcad.base.errors import DesignError
from gearcad.base.limits import MAX_TEETH, MIN_TEETH
from gearcad.flanks.surface import Member
from gearcad.gears.gearset import GearSet, Layout
from gearcad.gears.keys import Count, Length
from gearcad.gears.kinds.involute import InvoluteGear
from gearcad.gears.kinds.involute_pair import InvolutePair

_SEARCH = 12
"""How many teeth more or fewer are tried for a set that works."""
_NEIGHBOR_MODULES = 0.5
"""Less room than this between the planets' tips is warned of."""


class PlanetarySet(GearSet):
    """The sun stays in its frame, and planet 1 lies on +X. `helix_angle` is the sun's."""

    kind = "planetary"
    tables = ("sun", "planet", "ring")
    part_class = InvoluteGear

    planets: Annotated[Count, Field(ge=1, le=50)] = 3
    center_distance: Length | None = None
    tip_shortening: bool = False

    @property
    def sun(self) -> InvoluteGear:
        return cast(InvoluteGear, self.parts["sun"])

    @property
    def planet(self) -> InvoluteGear:
        return cast(InvoluteGear, self.parts["planet"])

    @property
    def ring(self) -> InvoluteGear:
        return cast(InvoluteGear, self.parts["ring"])

    @cached_property
    def meshes(self) -> tuple[InvolutePair, InvolutePair]:
        """The sun with a planet, and a planet with the ring, each as a pair."""
        with _named("sun", "planet"):
            outer = _pair(
                pinion=self._keys_of("sun"),
                wheel=self._driven_keys("planet"),
                center_distance=self.center_distance,
                tip_shortening=self.tip_shortening,
            )
            if outer.wheel.internal:
                raise DesignError(
                    "planet.internal = true: only the ring is internal. Leave it out."
                )
        sun, planet = outer.pinion, outer.wheel
        ring = {
            "teeth": sun.teeth + 2 * planet.teeth,
            **self._driven_keys("ring"),
            "internal": True,
        }
        with _named("planet", "ring"):
            teeth = outer._draft("wheel", {"helix_angle": planet.helix_angle, **ring}).teeth
            self._check_spacing(outer, teeth)
            inner = _pair(pinion=planet, wheel=ring, center_distance=outer.center_distance)
            return outer, inner if ring.keys() & {"addendum", "tip_diameter"} else _cleared(inner)

    def _driven_keys(self, part: str) -> dict[str, Any]:
        """A part's keys, less the sun's hand of helix."""
        keys = self._keys_of(part)
        if "helix_angle" not in self._stated.get(part, {}):
            keys.pop("helix_angle", None)
        return keys

    def _check_spacing(self, outer: InvolutePair, ring: int) -> None:
        sun, planet = outer.pinion.teeth, outer.wheel.teeth
        room = self._neighbor_gap(outer)
        if (sun + ring) % self.planets:
            cause = (
                f"cannot be equally spaced: the teeth of sun and ring, {sun} + {ring}, are no "
                f"multiple of {self.planets} (the assembly condition)"
            )
        elif room <= 0:
            cause = f"run into each other by {-room:.3f} mm at their tips (the neighbor condition)"
        else:
            return
        raise DesignError(f"planets = {self.planets} {cause}. {self._nearest(sun, planet, ring)}")

    def _neighbor_gap(self, outer: InvolutePair) -> float:
        spacing = 2 * (outer.center_distance or 0.0) * math.sin(math.pi / self.planets)
        return spacing - 2 * outer.wheel.profile.radii[1] if self.planets > 1 else math.inf

    def _nearest(self, sun: int, planet: int, ring: int) -> str:
        """A sentence with the nearest tooth counts, and numbers of planets, that work unshifted."""

        def works(planets: int, sun: int, planet: int, ring: int) -> bool:
            clear = planets == 1 or (sun + planet) * math.sin(math.pi / planets) > planet + 2.01
            within = min(sun, planet) >= MIN_TEETH and ring <= MAX_TEETH
            return within and clear and (sun + ring) % planets == 0

        ways = []
        for reach in (_SEARCH, 10 * _SEARCH):
            changes = [(a, b) for a in range(-reach, reach + 1) for b in range(-reach, reach + 1)]
            changes.sort(key=lambda change: (abs(change[0]) + abs(change[1]), abs(change[0])))
            sets = (
                (sun + a, planet + b, sun + a + 2 * (planet + b))
                for a, b in changes
                if a or b or ring != sun + 2 * planet
            )
            if found := [each for each in sets if works(self.planets, *each)][:3]:
                counts = " or ".join("/".join(map(str, each)) for each in found)
                ways.append(f"use sun/planet/ring teeth of {counts}")
                break
        others = [str(n) for n in range(1, 13) if n != self.planets and works(n, sun, planet, ring)]
        ways += [f"set planets to {' or '.join(others[-2:])}"] if others else []
        return f"{', or '.join(ways).capitalize()}."

    def _lay_out(self) -> Layout:
        outer, inner = self.meshes
        sun, planet, ring = outer.pinion, outer.wheel, inner.wheel
        distance = outer.center_distance or 0.0
        self._settle(center_distance=distance)
        members = [Member("sun", "sun", sun.surface, np.eye(4))]
        facing = math.pi - math.pi / planet.teeth
        for index in range(self.planets):
            # Each planet is where planet 1 would be after rolling that far around the sun.
            angle = math.tau * index / self.planets
            x, y = distance * direction(angle)
            turn = facing + angle * (1 + sun.teeth / planet.teeth)
            place = translation(x, y, (sun.face_width - planet.face_width) / 2) @ rotation(turn)
            members.append(Member(f"planet {index + 1}", "planet", planet.surface, place, -1))
        turn = math.remainder(facing * planet.teeth, math.tau) / ring.teeth
        place = translation(z=(sun.face_width - ring.face_width) / 2) @ rotation(turn)
        members.append(Member("ring", "ring", ring.surface, place, -1))
        return Layout({"sun": sun, "planet": planet, "ring": ring}, tuple(members))

    def _dimensions(self) -> dict[str, Any]:
        outer, inner = self.meshes
        of_ring = ("working_pressure_angle", "transverse_contact_ratio", "backlash")
        return {
            **outer.dimensions,
            **{f"ring_{key}": inner.dimensions[key] for key in of_ring},
            "ratio": 1 + self.ring.teeth / self.sun.teeth,
            "planets": self.planets,
            "neighbor_gap": self._neighbor_gap(outer) if self.planets > 1 else None,
        }

    def _warnings(self) -> list[str]:
        outer, inner = self.meshes
        sentences = [
            f"{first} and {second}: {_renamed(sentence, first, second)}"
            for pair, first, second in ((outer, "sun", "planet"), (inner, "planet", "ring"))
            for sentence in pair._warnings()
        ]
        if (room := self._neighbor_gap(outer)) < _NEIGHBOR_MODULES * self.sun.module:
            sentences.append(f"The planets' tips pass only {room:.3f} mm from each other.")
        return sentences


def _pair(**keys: Any) -> InvolutePair:
    return InvolutePair(**keys)


def _cleared(pair: InvolutePair) -> InvolutePair:
    """With the ring's tips cut back to clear the planet's root fillets, which full ones reach."""
    mesh = pair.meshing
    lowest = mesh.mating_roll_length(mesh.pinion, mesh.pinion.profile.flank_radii[0])
    radius = math.hypot(mesh.wheel.base_radius, lowest)
    if radius <= mesh.wheel.tip_circle_radius:
        return pair
    return pair.replace(wheel={"tip_diameter": math.ceil(2000 * radius) / 1000})


@contextmanager
def _named(pinion: str, wheel: str) -> Iterator[None]:
    """Errors of a pair in this block call its parts by their names in the set."""
    try:
        yield
    except DesignError as error:
        raise DesignError(_renamed(str(error), pinion, wheel)) from None


def _renamed(sentence: str, pinion: str, wheel: str) -> str:
    return re.sub(r"\bwheel\b", wheel, re.sub(r"\bpinion\b", pinion, sentence))
