"""A load case: what is asked for, the model that answers it, and the figures read from it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gearcad.base.arrays import Floats, Ints, Points, length, polar_radius
from gearcad.fem.engagement import Engagement
from gearcad.fem.flank import Flank
from gearcad.fem.formulas import Hertz, Material
from gearcad.fem.model import Model, Solution
from gearcad.meshing.elements import MAX_ELEMENTS
from gearcad.meshing.gear_mesh import GearMesh, Plan, check_plans, fillet_size, plan, teeth_around
from gearcad.meshing.sectors import FILLET_MODULES, ROOT_HEIGHT, TOOTH_SIZE, zone_around
from gearcad.meshing.steps import Refinement

NARROWEST_CONTACT, WIDEST_CONTACT = 0.001, 0.4
"""The half widths, in modules, between which a mesh is fitted to a contact."""
MAX_SOLVED_ELEMENTS = 200_000

_ELEMENTS_PER_HALF_WIDTH = 5.5
_CLEAR = 4.0
"""In half widths: how far a contact's own stresses reach."""
_CONTACT_ZONE = 1.25
"""In half widths: how far along the flank and under it the finest elements reach."""


@dataclass(frozen=True, eq=False)
class Duty:
    """A gear at work, and how it is to be meshed."""

    names: tuple[str, str]
    """Of the loaded part and of its mate."""
    engagement: Engagement
    travel: float
    """How far into its engagement tooth 1 is at mid-face."""
    torque: float
    """On the loaded part, in N·mm."""
    material: Material
    size: float | None = None
    teeth: int | None = None
    """How many to mesh; by default, as many as the model needs."""
    solved: bool = False

    @property
    def station(self) -> float:
        return float(self.engagement.station(self.travel))

    def hertz(
        self, station: float, mate_station: float | None, load: float, solid: bool = False
    ) -> Hertz | None:
        """The contact under a load per width, if the flanks there make one that Hertz describes."""
        flank, mate = self.engagement.flank, self.engagement.mate
        if mate is None or mate_station is None:
            return None
        curvature = flank.curvature(station) + mate.flank.curvature(mate_station)
        if curvature <= 0 or load <= 0:
            return None
        # The normal section of a helical flank is flatter, by the cosine of the base helix angle.
        hertz = Hertz.of(load, curvature * (flank.upright(station) if solid else 1), self.material)
        return hertz if hertz.half_width <= WIDEST_CONTACT * flank.section.module else None

    def plan(
        self, flank: Flank, zones: dict[int, tuple[Refinement, ...]], spare: int | None, solid: bool
    ) -> Plan:
        """A mesh of the loaded teeth in `zones`, with `spare` more on each side, or with all."""
        usual = None if spare is None else max(zones) - min(zones) + 1 + 2 * spare
        teeth = teeth_around(flank.section.surface, zones, self.teeth or usual)
        count = flank.section.surface.teeth
        refined = {teeth.start + (tooth - teeth.start) % count: zones[tooth] for tooth in zones}
        return plan(flank.section, self.size, teeth, refined, solid)

    def check(self, plans: list[Plan]) -> None:
        if self.solved:
            remedy = f"Choose a larger size or fewer teeth; without --solve it is {MAX_ELEMENTS:,}."
            check_plans(plans, MAX_SOLVED_ELEMENTS, remedy)
        else:
            check_plans(plans)

    def contact_zone(
        self, flank: Flank, station: float, reach: float, half_width: float
    ) -> Refinement:
        """Fine elements for a contact of `half_width`, which may spread as wide as `reach`."""
        size = fillet_size(flank.section, self.size)
        scale = size / (FILLET_MODULES * flank.section.module)
        stretch = flank.at(station + 0.3 * reach * np.array([-1.0, 1.0]))[0]
        fine = min(size, scale * half_width / _ELEMENTS_PER_HALF_WIDTH)
        return zone_around(stretch, fine, TOOTH_SIZE * size, (_CONTACT_ZONE - 0.3) * reach)


@dataclass(frozen=True, eq=False)
class Spot:
    """Where one pair of teeth touches."""

    point: Points
    half_width: float


@dataclass(frozen=True, eq=False)
class Case:
    model: Model
    summary: dict[str, Any]
    """What is known before it is solved."""
    spots: list[Spot]
    resolved: bool
    """Whether the mesh and the load give the true stresses under the contact."""
    triangles: Ints
    """The (m, 6) elements of the first section; a solid mesh repeats its nodes `sections` times."""
    sections: int = 1
    warnings: list[str] = field(default_factory=list)

    def results(self, solution: Solution) -> dict[str, Any]:
        sets, nodes = self.model.node_sets, self.model.mesh.nodes
        worst = self.worst_root_node(solution)
        results: dict[str, Any] = {
            "root_stress_mpa": float(solution.principal[worst, 2]),
            "root_stress_diameter": 2 * float(polar_radius(nodes[worst])),
            "root_tresca_mpa": float(solution.tresca[sets["loaded_roots"]].max()),
            "tresca_mpa": float(solution.tresca[self.trusted].max()),
            "von_mises_mpa": float(solution.von_mises[self.trusted].max()),
            "max_displacement_um": 1000 * float(length(solution.displacement).max()),
        }
        if self.model.mesh.is_solid:
            z, stresses = self.along_face(solution)
            results["root_stress_z"] = float(nodes[worst, 2])
            results["mean_root_stress_mpa"] = float(np.trapezoid(stresses, z) / np.ptp(z))
        at_root = results["tresca_mpa"] <= results["root_tresca_mpa"]
        results["tresca_location"] = "root" if at_root else "contact"
        return results

    def remarks(self, solution: Solution) -> list[str]:
        """The warnings, with those that only the solution shows."""
        return self.warnings

    def worst_root_node(self, solution: Solution) -> int:
        fillet = self.model.node_sets["loaded_fillet"]
        return int(fillet[solution.principal[fillet, 2].argmax()])

    def along_face(self, solution: Solution) -> tuple[Floats, Floats]:
        """The z of a solid mesh's sections, and the largest root stress in each."""
        fillet = self.model.node_sets["loaded_fillet"].reshape(self.sections, -1)
        return self.model.mesh.nodes[fillet[:, 0], 2], solution.principal[fillet, 2].max(axis=1)

    @property
    def trusted(self) -> Ints:
        """The nodes whose stresses are the gear's own, and not made by a support or a stand-in."""
        near = [self.near(spot) for spot in self.spots] if self.resolved else []
        return np.concatenate([self.model.node_sets["loaded_roots"], *near])

    def near(self, spot: Spot) -> Ints:
        return np.flatnonzero(length(self.model.mesh.nodes - spot.point) < _CLEAR * spot.half_width)


def mesh_summary(model: Model) -> dict[str, Any]:
    mesh = model.mesh
    counts = {"nodes": len(mesh.nodes), "elements": len(mesh.elements)}
    return {**counts, "min_angle": mesh.min_angle, "mean_angle": mesh.mean_angle}


def hertz_summary(hertz: Hertz | None) -> dict[str, float] | None:
    if hertz is None:
        return None
    return {
        "half_width": hertz.half_width,
        "contact_pressure_mpa": hertz.pressure,
        "tresca_mpa": hertz.tresca,
        "von_mises_mpa": hertz.von_mises,
    }


def root_sets(
    gear: GearMesh, flank: Flank, teeth: Ints, stations: Floats, half_widths: Floats
) -> dict[str, Ints]:
    """The root of teeth that are pressed at some stations: on the loaded side, and on both.

    Where the foot of the flank stands in for a fillet, it keeps clear of the contacts.
    """
    section, outline = flank.section, gear.outline
    count = section.surface.teeth
    roles, sides = np.array([(each.role, each.side) for each in section.patches])[outline.patch].T
    loaded = np.isin(outline.tooth % count, teeth % count)
    lands = (roles == "root") & (loaded | np.isin((outline.tooth + 1) % count, teeth % count))
    fillets = roles == "fillet"
    if not fillets.any():
        points = gear.section_mesh.nodes[outline.edges]
        apart = np.abs(flank.station(polar_radius(points))[..., None] - stations).min(axis=1)
        near = (apart < _CLEAR * half_widths) & ((outline.tooth[:, None] - teeth) % count == 0)
        low = (roles == "flank") & (section.heights(points).min(axis=1) <= ROOT_HEIGHT)
        clear = low & ~(near.any(axis=1) & (sides == flank.side))
        fillets = clear if (clear & loaded & (sides == flank.side)).any() else low
    chosen = {
        "loaded_fillet": lands | (fillets & loaded & (sides == flank.side)),
        "loaded_roots": lands | (fillets & loaded),
    }
    offsets = np.arange(0, len(gear.mesh.nodes), len(gear.section_mesh.nodes))[:, None]
    return {
        name: (offsets + np.unique(outline.edges[rows])).ravel() for name, rows in chosen.items()
    }
