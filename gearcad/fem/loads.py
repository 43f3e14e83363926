"""The force of the mate on the teeth, as forces on nodes."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from gearcad.base.arrays import Floats, Ints, Points, cross, polar_angle, turned, vectors
from gearcad.base.roots import root
from gearcad.fem.engagement import Engagement
from gearcad.fem.flank import Flank
from gearcad.fem.formulas import Material
from gearcad.meshing.gear_mesh import GearMesh
from gearcad.meshing.layers import twist
from gearcad.meshing.section import Section, band_heights

_SLICES = 401
_ACROSS = 60
_STRAIGHT = 0.02
"""Teeth that twist by less than this part of a pitch are loaded one at a time."""
_UNCROWNED = 1e-5
_PAIR_STIFFNESS = 0.068
"""The load per width on one pair per mm of approach, in Young's moduli: 14 N/(mm·µm) in steel."""


def face_span(engagement: Engagement) -> tuple[float, float]:
    """The z between which the gear meets its mate."""
    own, mate = band_heights(engagement.flank.section.surface), engagement.mate
    theirs = band_heights(mate.flank.section.surface) + mate.z if mate else own
    return float(max(own[0], theirs[0])), float(min(own[-1], theirs[-1]))


def is_helical(section: Section) -> bool:
    turns = twist(section, band_heights(section.surface))
    return bool(np.ptp(turns) > _STRAIGHT * section.surface.pitch_angle)


def is_crowned(flank: Flank) -> bool:
    """Whether the teeth thin out toward their ends."""
    heights = band_heights(flank.section.surface)
    z = np.linspace(heights[0], heights[-1], 23)[1:-1]
    return bool(_crowning(flank, z).max() > _UNCROWNED * flank.section.module)


@dataclass(frozen=True, eq=False)
class ContactLines:
    """Short pieces of the lines along which the teeth are loaded, as (n,) arrays."""

    tooth: Ints
    station: Floats
    z: Floats
    load: Floats
    """Per mm of face width: the part of the normal force that lies in the section."""
    width: float
    """Of each piece."""

    @classmethod
    def of(
        cls, engagement: Engagement, travel: float, torque: float, material: Material, solid: bool
    ) -> Self:
        """The lines under a torque in N·mm; unless `solid`, as if all sections were the middle one.

        Tooth 1 carries it alone, unless the teeth are helical or the mesh is crowded. Each piece
        is a spring, which the turn of the gear presses in once it has made up for any crowning.
        """
        flank, (low, high) = engagement.flank, face_span(engagement)
        count = _SLICES if solid else 1
        width = (high - low) / count
        z = low + width * (np.arange(count) + 0.5) if solid else np.array([flank.section.z])
        shared = engagement.is_crowded or (solid and is_helical(flank.section))
        slices, tooth, travels = (
            np.arange(count),
            np.zeros(count, dtype=int),
            np.full(count, travel),
        )
        if shared and not engagement.is_coupled:
            tooth, slices, travels = _engaged(engagement, travel, z)
        gaps = np.zeros(count)
        if solid:
            mate = engagement.mate
            gaps = _crowning(flank, z) + (_crowning(mate.flank, z - mate.z) if mate else 0)
        stations = engagement.station(travels)
        arms = np.abs(cross(*flank.at(stations)))
        stiffness = _PAIR_STIFFNESS * material.youngs_modulus
        load = stiffness * _approaches(arms, gaps[slices], torque / (stiffness * width))
        kept = load > 0
        return cls(tooth[kept], stations[kept], z[slices][kept], load[kept], width)

    def on_teeth(self, teeth: range) -> Self:
        """The lines of tooth 1 on each of some teeth."""
        tiled = (np.tile(each, len(teeth)) for each in (self.station, self.z, self.load))
        station, z, load = tiled
        return type(self)(np.repeat(teeth, len(self.z)), station, z, load, self.width)

    @property
    def teeth(self) -> list[int]:
        return np.unique(self.tooth).tolist()

    @property
    def force(self) -> float:
        return float(self.load.sum() * self.width)


def _crowning(flank: Flank, z: Floats) -> Floats:
    """What each flank has lost to crowning and end relief, from the tooth's thickness."""
    surface, station = flank.section.surface, flank.length / 2
    stations = np.linspace(z[0], z[-1], 81)
    radii = np.full_like(stations, flank.radius(station))
    first, second = (surface.flank_at(side, radii, stations)[0] for side in surface.sides)
    angles = np.abs(polar_angle(turned(first, -polar_angle(second))))
    # A synthesized flank leans to one end to suit a misalignment, and is loaded evenly by it.
    thickness = flank.arm(station) * (angles + angles[::-1]) / 2
    losses = np.nan_to_num((np.nanmax(thickness) - thickness) / 2, nan=flank.section.module)
    return np.interp(z, stations, losses)


def _engaged(engagement: Engagement, travel: float, z: Floats) -> tuple[Ints, Ints, Floats]:
    """The tooth, the index of the z and the travel of each piece that is in contact."""
    flank, ratio = engagement.flank, engagement.contact_ratio
    lead = twist(flank.section, z) / flank.pitch_angle
    reach = math.ceil(np.abs(lead).max() + ratio)
    teeth = np.arange(-reach, reach + 1)
    travels = travel + engagement.sense * (teeth[:, None] + lead)
    rows, slices = np.nonzero((travels > 0) & (travels <= ratio))
    if not rows.size:
        return np.array([0]), np.array([len(z) // 2]), np.array([travel])
    return teeth[rows], slices, travels[rows, slices]


def _approaches(arms: Floats, gaps: Floats, moment: float) -> Floats:
    """How far springs of unit stiffness are pressed in by a turn that gives them this moment."""
    gaps = gaps - gaps.min()
    most = (moment + gaps @ arms) / (arms @ arms)
    part = root(lambda part: np.maximum(part * most * arms - gaps, 0) @ arms / moment - 1, 0, 2)
    return np.maximum(part * most * arms - gaps, 0)


def nodal_forces(gear: GearMesh, flank: Flank, lines: ContactLines, half_widths: Floats) -> Points:
    """Forces along the line of action, spread as an ellipse across a strip of the flank."""
    across = np.pi * (np.arange(_ACROSS) + 0.5) / _ACROSS
    half_widths = np.minimum(half_widths, flank.length / 2)
    middles = np.clip(lines.station, half_widths, flank.length - half_widths)
    stations = middles[:, None] + half_widths[:, None] * np.cos(across)
    nodes, weights = _on_outline(gear, flank, lines.tooth[:, None], stations)
    weights *= (lines.load[:, None] * np.sin(across) ** 2)[..., None] * 2 * lines.width / _ACROSS
    points, normals = flank.at(middles)
    turns = lines.tooth.astype(float) * flank.pitch_angle
    if gear.levels is None:
        pushes = -turned(normals, turns)
    else:
        section, step = flank.section, lines.width / 4
        rates = (twist(section, lines.z + step) - twist(section, lines.z - step)) / (2 * step)
        upright = vectors(*normals.T, rates * cross(normals, points))
        pushes = -turned(upright, turns + twist(section, lines.z))
        level, shares = _interpolation(gear.levels[::2], lines.z)
        offsets = (2 * level[:, None] + [0, 2, 1]) * len(gear.section_mesh.nodes)
        nodes = nodes[..., None] + offsets[:, None, None].astype(int)
        weights = weights[..., None] * shares[:, None, None]
    nodes, weights = nodes.reshape(len(pushes), -1), weights.reshape(len(pushes), -1)
    forces = np.zeros_like(gear.mesh.nodes)
    np.add.at(forces, nodes, weights[..., None] * pushes[:, None])
    return forces


def _on_outline(gear: GearMesh, flank: Flank, tooth: Ints, stations: Floats) -> tuple[Ints, Floats]:
    """The (..., 3) nodes of the edge at each station of a tooth, and their shape functions."""
    outline, count = gear.outline, flank.section.surface.teeth
    rows = np.isin(outline.patch, flank.section.indices("flank", flank.side))
    ends = flank.station_of(outline.patch[rows, None] + outline.u[rows, :2]).min(axis=1)
    # The flanks are laid end to end, so that one search serves all teeth.
    starts = (outline.tooth[rows] - outline.tooth[0]) * flank.length + ends
    order = np.argsort(starts)
    edges = outline.edges[rows][order][:, [1, 0, 2] if flank.faces_forward else [0, 1, 2]]
    whole = len(np.unique(outline.tooth)) * flank.length
    along = (tooth - outline.tooth[0]) % count * flank.length + stations
    edge, weights = _interpolation(np.append(starts[order], whole), along)
    return edges[edge], weights


def _interpolation(ends: Floats, values: Floats) -> tuple[Ints, Floats]:
    """The interval of each value, and the quadratic weights of its start, end and middle."""
    index = np.clip(np.searchsorted(ends, values) - 1, 0, len(ends) - 2)
    t = (values - ends[index]) / (ends[index + 1] - ends[index])
    return index, vectors((1 - t) * (1 - 2 * t), t * (2 * t - 1), 4 * t * (1 - t))
