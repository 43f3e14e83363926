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
from gearcad.meshing.section import band_heights

_STRIP = 0.1
"""In modules: the half width of a load that only stands in for the contact."""
_SPARE_TEETH = 1


def bending_case(duty: Duty, solid: bool) -> Case:
    engagement, flank = duty.engagement, duty.engagement.flank
    module, count = flank.section.module, flank.section.surface.teeth
    torque = duty.torque / count if engagement.is_coupled else duty.torque
    if solid:
        lines = ContactLines.in_space(engagement, duty.station, torque, duty.material)
    else:
        lines = ContactLines.in_section(engagement, duty.station, torque)
    middle = int(np.hypot(lines.tooth * module, lines.z - flank.section.z).argmin())
    hertz = duty.hertz(duty.station, float(lines.load[middle]))

    half_width, zones = _STRIP * module, dict.fromkeys(lines.teeth, ())
    resolved = not solid and hertz is not None and _fits(duty, hertz.half_width)
    if resolved and hertz:
        half_width = hertz.half_width
        zones = {0: (duty.contact_zone(flank, duty.station, half_width, half_width),)}
    planned = duty.plan(
        flank, zones, _SPARE_TEETH + engagement.is_coupled if solid else None, solid
    )
    duty.check([planned])
    gear = planned.make()

    teeth = planned.sectors.teeth
    pressed = lines.on_teeth(teeth) if engagement.is_coupled else lines
    forces = nodal_forces(gear, flank, pressed, half_width)
    forces *= torque * len(pressed.z) / len(lines.z) / abs(cross(gear.mesh.nodes, forces).sum())
    sets = {
        "held": gear.mesh.nodes_on("bore", "cuts"),
        "loaded": np.flatnonzero(length(forces)),
        **root_sets(gear, flank, lines.teeth, lines.station - 3 * half_width),
    }
    width = float(np.ptp(band_heights(flank.section.surface)))
    parts = {duty.names[0]: np.arange(len(gear.mesh.elements))}
    model = Model(gear.mesh, duty.material, width if solid else lines.width, parts, sets, forces)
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
    return Case(model, summary, spots, resolved, gear.section_mesh.elements, sections)


def _fits(duty: Duty, half_width: float) -> bool:
    """Whether a contact is wide enough to mesh, and clear of the ends of the flank."""
    flank = duty.engagement.flank
    room = min(duty.station, flank.length - duty.station)
    return NARROWEST_CONTACT * flank.section.module <= half_width <= room / 2
