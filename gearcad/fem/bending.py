"""One gear, held at its bore, with the force of its mate on the teeth."""

import numpy as np

from gearcad.base.arrays import cross, length
from gearcad.fem.case import (
    NARROWEST_CONTACT,
    Case,
    Duty,
    Spot,
    hertz_summary,
    mesh_summary,
    root_sets,
)
from gearcad.fem.loads import ContactLines, nodal_forces
from gearcad.fem.model import Model
from gearcad.meshing.steps import Refinement

_STRIP = 0.1
"""In modules: the half width of a load that only stands in for the contact."""
_POOR_ANGLE = 25.0
_MOST_WHOLE = 60
"""A plane model is of the whole gear up to so many teeth."""
_SPARE_IN_PLANE, _SPARE_IN_SOLID = 5, 1
"""Otherwise, the unloaded teeth on each side of the loaded ones."""


def bending_case(duty: Duty, solid: bool) -> Case:
    engagement, flank = duty.engagement, duty.engagement.flank
    module, count = flank.section.module, flank.section.surface.teeth
    torque = duty.torque / count if engagement.is_coupled else duty.torque
    lines = ContactLines.of(engagement, duty.travel, torque, duty.material, solid)
    middle = int(np.hypot(lines.tooth * module, lines.z - flank.section.z).argmin())
    mate_station = engagement.mate_station(duty.travel)
    hertz = duty.hertz(duty.station, mate_station, float(lines.load[middle]), solid)

    half_width = _STRIP * module
    zones: dict[int, tuple[Refinement, ...]] = dict.fromkeys([0, *lines.teeth], ())
    resolved = not solid and hertz is not None and _fits(duty, hertz.half_width)
    if resolved and hertz:
        half_width = hertz.half_width
        zones[0] = (duty.contact_zone(flank, duty.station, half_width, half_width),)
    spare = None if count <= _MOST_WHOLE else _SPARE_IN_PLANE
    planned = duty.plan(flank, zones, _SPARE_IN_SOLID if solid else spare, solid)
    duty.check([planned])
    gear = planned.make()

    teeth = planned.sectors.teeth
    pressed = lines.on_teeth(teeth) if engagement.is_coupled else lines
    widths = np.where(pressed.tooth == 0, half_width, _STRIP * module)
    forces = nodal_forces(gear, flank, pressed, widths)
    # The nodes' arms differ a little from those of the lines.
    forces *= torque * len(pressed.z) / len(lines.z) / abs(cross(gear.mesh.nodes, forces).sum())
    sets = {
        "held": gear.mesh.nodes_on("bore", "cuts"),
        "loaded": np.flatnonzero(length(forces)),
        **root_sets(gear, flank, lines.tooth, lines.station, widths[: len(lines.z)]),
    }
    parts = {duty.names[0]: np.arange(len(gear.mesh.elements))}
    model = Model(gear.mesh, duty.material, lines.width, parts, sets, forces)
    summary = {
        **mesh_summary(model),
        "teeth": len(teeth),
        "loaded_teeth": len(pressed.teeth),
        "load_diameter": 2 * flank.radius(duty.station),
        "normal_force": lines.force / flank.upright(duty.station),
        "hertz": hertz_summary(hertz),
    }
    spots = [Spot(flank.at(duty.station)[0], half_width)]
    sections = 1 if gear.levels is None else len(gear.levels)
    poor = (
        f"The teeth change so much along the face that some triangles have angles of "
        f"{gear.mesh.min_angle:.0f} degrees. A smaller chamfer or crowning gives a better mesh."
    )
    warnings = [poor] if gear.mesh.min_angle < _POOR_ANGLE else []
    return Case(model, summary, spots, resolved, gear.section_mesh.elements, sections, warnings)


def _fits(duty: Duty, half_width: float) -> bool:
    """Whether a contact is wide enough to mesh, and clear of the ends of the flank."""
    flank = duty.engagement.flank
    room = min(duty.station, flank.length - duty.station)
    return NARROWEST_CONTACT * flank.section.module <= half_width <= room / 2
