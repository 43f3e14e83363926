"""A gear's section as a mesh: each kind of tooth sector is meshed once and rotated.

A sector reaches from the teeth to a circle some way under the root. The core, from there to the
bore, is one region, so that its elements can grow wider than a pitch.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gearcad.base.arrays import Floats, Ints, Points, polar_angle, turned, unit
from gearcad.meshing.boundary import Contour, Side, arc, line, split
from gearcad.meshing.elements import Mesh
from gearcad.meshing.region import estimate, fill
from gearcad.meshing.section import Section
from gearcad.meshing.steps import Refinement, StepFunction

FILLET_MODULES, SOLID_FILLET_MODULES = 0.06, 0.09
"""The default size, which is that of the elements in the fillets."""
ROOT_HEIGHT = 0.25
"""On a tooth with no fillet, the flank stands in for it up to this part of the height."""

TOOTH_SIZE, _PLAIN_FILLET_SIZE, _PLAIN_TOOTH_SIZE, _CORE_SIZE = 6.0, 3.0, 12.0, 60.0
"""In fillet sizes."""
_SECTOR_DEPTH, _RIM_DEPTH = 2.2, 10.0
"""In modules: how far under the root a sector reaches, and the rim of a few teeth."""
_HUB = 0.5
"""A gear with no bore is held on a circle, at this part of its root radius."""
_ORIGIN = (0.0, 0.0)

Zones = tuple[Refinement, ...] | None
"""What sets a sector apart: its further refinements, or None if even its fillets are coarse."""


@dataclass(frozen=True, eq=False)
class Outline:
    """The element edges on the teeth, by rising polar angle."""

    edges: Ints
    """(k, 3): the nodes at the start, the end and the middle."""
    tooth: Ints
    """(k,) pitches from tooth 1."""
    patch: Ints
    u: Floats
    """(k, 3): where on its patch each node lies."""


@dataclass(frozen=True, eq=False)
class Sectors:
    """The plan of a mesh, which can be counted before it is made."""

    section: Section
    size: float
    teeth: range
    """The teeth that the mesh has, in pitches from tooth 1."""
    refined: Mapping[int, tuple[Refinement, ...]]
    """The teeth that have fine fillets, each with further zones as they would lie on tooth 1."""

    @property
    def whole(self) -> bool:
        return len(self.teeth) == self.section.surface.teeth

    def estimate(self) -> float:
        """About how many triangles there will be."""
        kinds = [self.refined.get(tooth) for tooth in self.teeth]
        count = sum(
            kinds.count(zones) * estimate([self._contour()], self.step(zones))
            for zones in set(kinds)
        )
        core = math.pi * abs(self.inner_radius**2 - self._body_radius**2)
        share = len(self.teeth) / self.section.surface.teeth
        return count + 2.3 * core * share / self.core_step.size / self.core_step.size

    def mesh(self) -> tuple[Mesh, Outline]:
        pitch = self.section.surface.pitch_angle
        made: dict[tuple[Zones, bool, bool], tuple[Contour, Mesh]] = {}
        pieces, arcs, rows = [], [], []
        for tooth in self.teeth:
            key = self.refined.get(tooth), self._is_fine(tooth - 1), self._is_fine(tooth)
            if key not in made:
                made[key] = self._sector(*key)
            contour, mesh = made[key]
            pieces.append(self._placed(mesh, tooth))
            arcs.append(contour[-2].turned(tooth * pitch))
            rows += [(tooth, int(side.name), side.node_parameters) for side in contour[:-3]]
        mesh = _joined([*pieces, *self._core(arcs[::-1])], 1e-7 * self.section.module)
        return _with_outline(mesh, rows, self.section)

    def _is_fine(self, space: int) -> bool:
        """Whether the space after a tooth has a fine fillet."""
        first, count = self.teeth.start, self.section.surface.teeth
        return any((each - first) % count + first in self.refined for each in (space, space + 1))

    @property
    def _body_radius(self) -> float:
        return self.section.surface.mount_radius

    @cached_property
    def _held_radius(self) -> float:
        root = self.section.radii[0]
        radius = self._body_radius or _HUB * root
        depth = math.inf if self.whole else _RIM_DEPTH * self.section.module
        return min(max(radius, root - depth), root + depth)

    @cached_property
    def inner_radius(self) -> float:
        """Where the sectors end. They take in a core that would be thinner than they are deep."""
        root, held = self.section.radii[0], self._held_radius
        depth = min(_SECTOR_DEPTH * self.section.module, 0.3 * root)
        return held if abs(held - root) < 1.6 * depth else root + math.copysign(depth, held - root)

    def step(self, zones: Zones) -> StepFunction:
        fillet, tooth = (
            (_PLAIN_FILLET_SIZE, _PLAIN_TOOTH_SIZE) if zones is None else (1, TOOTH_SIZE)
        )
        fillets = [
            zone_around(root_points(self.section, side), fillet * self.size, tooth * self.size)
            for side in self.section.surface.sides
        ]
        return StepFunction(tooth * self.size, (*fillets, *(zones or ())))

    @property
    def core_step(self) -> StepFunction:
        modules = max(1.0, self.section.surface.teeth / 40)
        return StepFunction(_CORE_SIZE * self.size * modules / 2)

    @cached_property
    def _cut(self) -> Side:
        """From the start of tooth 1's outline into the rim."""
        start = self.section.samples[0, 0]
        return line(start, self.inner_radius * unit(start), "after")

    def _contour(self, before: Floats | None = None, after: Floats | None = None) -> Contour:
        """The patches, the cut after them, the inner arc and the cut before them."""
        pitch = self.section.surface.pitch_angle
        start = math.degrees(polar_angle(self.section.samples[0, 0]))
        return [
            *map(self.section.side, range(len(self.section.patches))),
            replace(self._cut, parameters=after).turned(pitch),
            arc(_ORIGIN, self.inner_radius, start + math.degrees(pitch), start, "inner"),
            replace(self._cut, parameters=before, name="before").reversed(),
        ]

    @cached_property
    def _cuts(self) -> dict[bool, Floats | None]:
        """How a cut is split in a fine space and in a coarse one: as the finer of its two sides."""
        cuts = {}
        for fine in {self._is_fine(space) for space in (self.teeth.start - 1, *self.teeth)}:
            *_, after, _, before = split([self._contour()], self.step(() if fine else None))[0]
            finer = min(after, before.reversed(), key=lambda side: side.node_parameters[2])
            cuts[fine] = finer.parameters
        return cuts

    def _sector(self, zones: Zones, fine_before: bool, fine_after: bool) -> tuple[Contour, Mesh]:
        step = self.step(zones)
        contours = split([self._contour(self._cuts[fine_before], self._cuts[fine_after])], step)
        return contours[0], fill(contours, step)

    def _placed(self, sector: Mesh, tooth: int) -> Mesh:
        """A sector in its place, with its boundaries named as the gear's."""
        named = sector.boundaries
        ends = {"before": self.teeth[0], "after": self.teeth[-1]}
        boundaries = {
            "outline": [named[str(patch)] for patch in range(len(self.section.patches))],
            "bore": [named["inner"]] * (self.inner_radius == self._held_radius),
            "cuts": [named[cut] for cut, end in ends.items() if end == tooth and not self.whole],
            "seams": [named["before"], named["after"], named["inner"]],
        }
        return replace(
            sector,
            nodes=turned(sector.nodes, tooth * self.section.surface.pitch_angle),
            boundaries={name: np.concatenate(edges) for name, edges in boundaries.items() if edges},
        )

    def _core(self, arcs: list[Side]) -> list[Mesh]:
        """What lies beyond the sectors' inner arcs, which run by falling polar angle."""
        step, pieces = self.core_step, []
        seam = [replace(side, name="seams") for side in arcs]
        if self.inner_radius != self._held_radius:
            contours = split(self._core_contours(seam), step)
            pieces.append(fill(contours, step))
            seam = [side for contour in contours for side in contour if side.name == "bore"]
        if self.whole and not self._body_radius:
            pieces.append(fill([[replace(side, name="seams") for side in seam]], step))
        return pieces

    def _core_contours(self, seam: list[Side]) -> list[Contour]:
        if self.whole:
            bore = [arc(_ORIGIN, self._held_radius, name="bore")]
            return [bore, seam] if self.section.surface.internal else [seam, bore]
        last, first = seam[0].nodes[0], seam[-1].nodes[-1]
        start = math.degrees(polar_angle(first))
        end = start + 360 * len(self.teeth) / self.section.surface.teeth
        return [
            [
                *seam,
                line(first, self._held_radius * unit(first), "cuts"),
                arc(_ORIGIN, self._held_radius, start, end, "bore"),
                line(self._held_radius * unit(last), last, "cuts"),
            ]
        ]


def root_points(section: Section, side: str) -> Points:
    """(n, 2) points of the fillet on one side of tooth 1, or of what stands in for it."""
    if fillets := section.indices("fillet", side):
        return section.samples[fillets].reshape(-1, 2)
    flank = section.samples[section.indices("flank", side)].reshape(-1, 2)
    heights = section.heights(flank)
    return flank[heights <= max(ROOT_HEIGHT, np.sort(heights)[1])]


def zone_around(points: Points, size: float, amid: float, margin: float = 0.0) -> Refinement:
    """A zone whose core holds a stretch of (n, 2) points, where the main size is `amid`."""
    angle = float(polar_angle(points[-1] - points[0]))
    local = turned(points, -angle)
    x, y = turned((local.min(axis=0) + local.max(axis=0)) / 2, angle).tolist()
    zone = Refinement((x, y), size, (1.0, 1.0), math.degrees(angle))
    along, across = (np.ptp(local, axis=0) / 2 + (margin or size / 2)) / zone.core_fraction(amid)
    return replace(zone, half_widths=(float(along), float(across)))


def _joined(pieces: Sequence[Mesh], slack: float) -> Mesh:
    """One mesh of pieces whose boundary nodes coincide where they touch."""
    from scipy.spatial import KDTree

    offsets = np.cumsum([0, *(len(piece.nodes) for piece in pieces)])
    nodes = np.concatenate([piece.nodes for piece in pieces])
    elements, named = [], defaultdict(list)
    for piece, offset in zip(pieces, offsets, strict=False):
        elements.append(piece.elements + offset)
        for name, edges in piece.boundaries.items():
            named[name].append(edges + offset)
    shared = np.unique(np.concatenate([*named.pop("seams"), *named["bore"]]))
    firsts, seconds = shared[KDTree(nodes[shared]).query_pairs(slack, output_type="ndarray")].T
    twin = np.arange(len(nodes))
    np.minimum.at(twin, seconds, firsts)
    kept = twin == np.arange(len(nodes))
    number = (np.cumsum(kept) - 1)[twin]
    return Mesh(
        nodes[kept],
        number[np.concatenate(elements)],
        {name: number[np.concatenate(edges)] for name, edges in named.items()},
        np.concatenate([piece.smallest_angles for piece in pieces]),
    )


def _with_outline(
    mesh: Mesh, rows: list[tuple[int, int, Floats]], section: Section
) -> tuple[Mesh, Outline]:
    """The mesh with its outline divided into flanks, fillets and lands, by tooth and patch."""
    teeth, patches, parameters = zip(*rows, strict=True)
    counts = [len(each) // 2 for each in parameters]
    u = [np.concatenate([each[part] for each in parameters]) for part in np.s_[:-1:2, 2::2, 1::2]]
    boundaries = dict(mesh.boundaries)
    edges = boundaries.pop("outline")
    outline = Outline(edges, np.repeat(teeth, counts), np.repeat(patches, counts), np.array(u).T)
    names = np.array([f"{each.name}s".replace(" ", "_") for each in section.patches])
    for name in dict.fromkeys(names.tolist()):
        boundaries[name] = edges[names[outline.patch] == name]
    return replace(mesh, boundaries=boundaries), outline
