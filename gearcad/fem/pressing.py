"""Two gears pressed together in their middle section, in plane strain.

The model is in the frame of the loaded part, which its torque turns against the held mate.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gearcad.base.arrays import Floats, Ints, length, polar_angle, polar_radius, turned
from gearcad.base.errors import DesignError
from gearcad.fem.case import (
    NARROWEST_CONTACT,
    WIDEST_CONTACT,
    Case,
    Duty,
    Spot,
    hertz_summary,
    mesh_summary,
    root_sets,
)
from gearcad.fem.engagement import Mate
from gearcad.fem.flank import Flank
from gearcad.fem.formulas import Hertz
from gearcad.fem.loads import face_span
from gearcad.fem.model import Drive, Model, Solution
from gearcad.meshing.elements import Mesh
from gearcad.meshing.gear_mesh import GearMesh
from gearcad.meshing.steps import Refinement

_SPARE_TEETH = 1
_SEARCH = 0.4
"""In modules: how far from its ideal place a contact is looked for."""
_SURFACE_REACH = 3.0
"""In half widths: how much of each flank may touch."""
_SIMPSON = np.array([1, 1, 4]) / 6
_PENALTY = 30.0
"""In Young's moduli per half width. It lowers the peak pressure by under 1%."""


@dataclass(frozen=True, eq=False)
class Touch:
    """One pair of teeth where they come nearest, unloaded."""

    tooth: int
    station: float
    mate_tooth: int
    mate_station: float
    closing: float
    """The turn of the mate that brings them together."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ContactCase(Case):
    duty: Duty
    touches: list[Touch]

    def results(self, solution: Solution) -> dict[str, Any]:
        loads = enumerate(self._loads(solution))
        pairs = [self._pair(index, float(load), solution) for index, load in loads]
        worst = max(pairs, key=lambda pair: pair["tresca_mpa"])
        mate_fillet = self.model.node_sets["mate_loaded_fillet"]
        return {
            **super().results(solution),
            "mate_root_stress_mpa": float(solution.principal[mate_fillet, 2].max()),
            "contact_pressure_mpa": max(pair["contact_pressure_mpa"] for pair in pairs),
            "hertz": worst["hertz"],
            "pairs": pairs,
        }

    def remarks(self, solution: Solution) -> list[str]:
        loads, flank = self._loads(solution), self.duty.engagement.flank
        return self.warnings + [
            f"Of the two pairs, that at diameter {2 * flank.radius(touch.station):.2f} carries no "
            "load: the gap between its flanks is wider than the other pair's deflection."
            for touch, load in zip(self.touches, loads, strict=True)
            if load < 1e-3 * loads.max()
        ]

    def _loads(self, solution: Solution) -> Floats:
        """The load per width on each pair: the torque, shared as the pressures are."""
        assert solution.pressure is not None
        mesh, sums = self.model.mesh, []
        for name, _ in self.model.contacts:
            edges = mesh.boundaries[name]
            chords = length(mesh.nodes[edges[:, 0]] - mesh.nodes[edges[:, 1]])
            sums.append(chords @ np.maximum(solution.pressure[edges], 0) @ _SIMPSON)
        arms = [self.duty.engagement.flank.arm(touch.station) for touch in self.touches]
        return np.array(sums) * self.duty.torque / (self.model.width * np.dot(sums, arms))

    def _pair(self, index: int, load: float, solution: Solution) -> dict[str, Any]:
        assert solution.pressure is not None
        touch = self.touches[index]
        edges = self.model.mesh.boundaries[self.model.contacts[index][0]]
        near = self.near(self.spots[index])
        return {
            "load_diameter": 2 * self.duty.engagement.flank.radius(touch.station),
            "normal_force": load * self.model.width,
            "contact_pressure_mpa": float(solution.pressure[edges].max()),
            "tresca_mpa": float(solution.tresca[near].max()),
            "von_mises_mpa": float(solution.von_mises[near].max()),
            "hertz": hertz_summary(self.duty.hertz(touch.station, touch.mate_station, load)),
        }


def two_pair_travel(duty: Duty, chosen: bool) -> float | None:
    """Where the lower of two engaged pairs is: midway through their spell, unless `chosen`."""
    if not duty.engagement.has_two_pairs:
        return None
    spell = duty.engagement.contact_ratio - 1
    fitting = [each for each in (duty.travel, duty.travel - 1) if 0 <= each <= spell]
    return fitting[0] if fitting and (chosen or duty.engagement.is_crowded) else spell / 2


def contact_case(duty: Duty, travel: float, pairs: int) -> ContactCase:
    """Tooth 1 at a point of its engagement, and so many pairs from it up in contact."""
    engagement, flank, mate = duty.engagement, duty.engagement.flank, duty.engagement.mate
    assert mate
    turn, width = engagement.turn(travel), float(np.ptp(face_span(engagement)))
    touches: list[Touch] = []
    for step in range(pairs):
        station, closing = engagement.station(travel + step), touches[0].closing if step else 0.0
        touches.append(_touch(flank, mate, engagement.sense * step, float(station), turn, closing))
    alone = [_alone(duty, touch, width) for touch in touches]
    reaches = [each.half_width for each in alone]
    zones: dict[int, tuple[Refinement, ...]] = {}
    mate_zones: dict[int, tuple[Refinement, ...]] = {}
    for touch, reach in zip(touches, reaches, strict=True):
        widths = reach / pairs**0.25, reach / pairs**0.5
        zones[touch.tooth] = (duty.contact_zone(flank, touch.station, *widths),)
        mate_zones[touch.mate_tooth] = (duty.contact_zone(mate.flank, touch.mate_station, *widths),)
    plans = [
        duty.plan(*each, _SPARE_TEETH, solid=False)
        for each in ((flank, zones), (mate.flank, mate_zones))
    ]
    duty.check(plans)
    own, other = (each.make() for each in plans)

    center, angle = mate.pose(turn)
    angle = angle + _closing(duty, touches, alone)
    placed = replace(other.mesh, nodes=turned(other.mesh.nodes, angle) + center)
    spots = [
        Spot(turned(flank.at(touch.station)[0], touch.tooth * flank.pitch_angle), reach)
        for touch, reach in zip(touches, reaches, strict=True)
    ]
    mesh = _together(duty.names, own.mesh, placed, flank.side, spots)
    sets = _node_sets(duty, (own, other), touches, np.array(reaches))
    name, mate_name = duty.names
    first, count = len(own.mesh.elements), len(mesh.elements)
    model = Model(
        mesh,
        duty.material,
        width,
        dict(zip(duty.names, np.split(np.arange(count), [first]), strict=True)),
        sets,
        drive=Drive(sets["driven"], duty.torque if flank.faces_forward else -duty.torque),
        contacts=[
            (f"{name}_contact_{i + 1}", f"{mate_name}_contact_{i + 1}") for i in range(pairs)
        ],
        contact_stiffness=_PENALTY * duty.material.youngs_modulus / min(reaches),
    )
    summary = {
        **mesh_summary(model),
        "teeth": len(plans[0].sectors.teeth),
        "loaded_teeth": pairs,
        "load_diameter": 2 * flank.radius(touches[0].station),
        "normal_force": duty.torque / flank.arm(touches[0].station),
        "hertz": hertz_summary(alone[0]) if pairs == 1 else None,
    }
    warnings = _edge_warnings(flank, mate.flank, touches, reaches)
    return ContactCase(
        model, summary, spots, True, mesh.elements, 1, warnings, duty=duty, touches=touches
    )


def _touch(
    flank: Flank, mate: Mate, tooth: int, station: float, turn: float, closing: float
) -> Touch:
    """Where a tooth meets the mate's that a turn of about `closing` brings to it.

    Modifications move a contact from the station that the law of gearing gives it.
    """
    stations = station + _SEARCH * flank.section.module * np.linspace(-1, 1, 801)
    stations = stations[(stations >= 0) & (stations <= flank.length)]
    seen = mate.sees(turned(flank.at(stations)[0], tooth * flank.pitch_angle), turn)
    radii, (low, high) = polar_radius(seen), mate.flank.radii
    apart = np.unwrap(polar_angle(seen)) - mate.flank.exact_angle(radii)
    sense, pitch = (1 if mate.flank.faces_forward else -1), mate.flank.pitch_angle
    nearest = int(np.where((low <= radii) & (radii <= high), sense * apart, np.inf).argmin())
    mate_tooth = round(float(apart[nearest] - closing) / pitch)
    mate_station = float(mate.flank.station(radii[nearest]))
    closing = float(apart[nearest]) - mate_tooth * pitch
    return Touch(tooth, float(stations[nearest]), mate_tooth, mate_station, closing)


def _alone(duty: Duty, touch: Touch, width: float) -> Hertz:
    """The contact of a pair that carries the whole torque."""
    flank = duty.engagement.flank
    load = duty.torque / (flank.arm(touch.station) * width)
    hertz = duty.hertz(touch.station, touch.mate_station, load)
    diameter = 2 * flank.radius(touch.station)
    if hertz is None:
        raise DesignError(
            f"torque: at diameter {diameter:.2f} the flanks would touch over more than "
            f"{2 * WIDEST_CONTACT:g} modules. Lower the torque (its unit is N·m), or choose a "
            "position where the flanks fit less closely."
        )
    if hertz.half_width < NARROWEST_CONTACT * flank.section.module:
        raise DesignError(
            f"torque: the contact at diameter {diameter:.2f} would be "
            f"{2000 * hertz.half_width:.2g} µm wide, which is too narrow to mesh. Raise the "
            "torque, or choose another position."
        )
    return hertz


def _closing(duty: Duty, touches: list[Touch], alone: list[Hertz]) -> float:
    """The mate's turn that takes up the backlash, and overlaps the nearest pair a little.

    The overlap is as wide as the contact will be, so that the solver starts near its answer.
    """
    assert duty.engagement.mate
    flank = duty.engagement.mate.flank
    sense = 1 if flank.faces_forward else -1
    first = int(np.argmin([sense * touch.closing for touch in touches]))
    hertz = alone[first]
    overlap = hertz.half_width * hertz.pressure / duty.material.contact_modulus / len(touches)
    return touches[first].closing + sense * overlap / flank.arm(touches[first].mate_station)


def _together(names: tuple[str, str], own: Mesh, mate: Mesh, side: str, spots: list[Spot]) -> Mesh:
    """Both gears as one mesh, with the stretches of their flanks that may touch."""
    boundaries: dict[str, Ints] = {}
    for name, mesh, offset in zip(names, (own, mate), (0, len(own.nodes)), strict=True):
        boundaries |= {f"{name}_{key}": edges + offset for key, edges in mesh.boundaries.items()}
        edges = mesh.boundaries[f"{side}_flanks"]
        for number, spot in enumerate(spots, 1):
            distances = length(mesh.nodes[edges] - spot.point).min(axis=1)
            near = distances < distances.min() + _SURFACE_REACH * spot.half_width
            boundaries[f"{name}_contact_{number}"] = edges[near] + offset
    return Mesh(
        np.concatenate([own.nodes, mate.nodes]),
        np.concatenate([own.elements, mate.elements + len(own.nodes)]),
        boundaries,
        np.concatenate([own.smallest_angles, mate.smallest_angles]),
    )


def _node_sets(
    duty: Duty, gears: tuple[GearMesh, GearMesh], touches: list[Touch], reach: Floats
) -> dict[str, Ints]:
    assert duty.engagement.mate
    (own, other), offset = gears, len(gears[0].mesh.nodes)
    teeth = np.array([(each.tooth, each.mate_tooth) for each in touches]).T
    stations = np.array([(each.station, each.mate_station) for each in touches]).T
    flanks = duty.engagement.flank, duty.engagement.mate.flank
    ours, theirs = (root_sets(gears[i], flanks[i], teeth[i], stations[i], reach) for i in (0, 1))
    return {
        "driven": own.mesh.nodes_on("bore", "cuts"),
        "held": other.mesh.nodes_on("bore", "cuts") + offset,
        **ours,
        **{f"mate_{name}": nodes + offset for name, nodes in theirs.items()},
    }


def _edge_warnings(
    flank: Flank, mate: Flank, touches: list[Touch], reaches: list[float]
) -> list[str]:
    return [
        f"The contact at diameter {2 * flank.radius(touch.station):.2f} runs over the edge of a "
        "tooth. The stress at a sharp edge grows as the mesh is refined, and Hertz does not apply."
        for touch, reach in zip(touches, reaches, strict=True)
        if min(flank.length - touch.station, mate.length - touch.mate_station) < reach
    ]
