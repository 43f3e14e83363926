"""A finite element mesh of a gear, from its exact surface."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real

from gearcad.base.arrays import Floats
from gearcad.base.errors import DesignError
from gearcad.flanks.surface import Surface
from gearcad.meshing.elements import MAX_ELEMENTS, Mesh, check_count
from gearcad.meshing.layers import TETRAHEDRA_PER_PRISM, layer_counts, levels, swept
from gearcad.meshing.section import Section
from gearcad.meshing.sectors import FILLET_MODULES, SOLID_FILLET_MODULES, Outline, Sectors
from gearcad.meshing.steps import Refinement

_COARSEST = 0.3
"""In modules. Beyond it the bends of the outline alone set the mesh."""


@dataclass(frozen=True, eq=False)
class GearMesh:
    """A mesh with what it takes to load it."""

    mesh: Mesh
    section_mesh: Mesh
    outline: Outline
    levels: Floats | None
    """The z at which a solid mesh repeats the section's nodes."""


@dataclass(frozen=True, eq=False)
class Plan:
    sectors: Sectors
    solid: bool = False

    def estimate(self) -> float:
        """About how many elements there will be."""
        layers = sum(layer_counts(self.sectors.section, self.sectors.size)) if self.solid else 0
        return self.sectors.estimate() * (TETRAHEDRA_PER_PRISM * layers or 1)

    def make(self) -> GearMesh:
        flat, outline = self.sectors.mesh()
        if not self.solid:
            return GearMesh(flat, flat, outline, None)
        section = self.sectors.section
        z = levels(section.surface, layer_counts(section, self.sectors.size))
        return GearMesh(swept(flat, outline, section, z), flat, outline, z)


def mesh_gear(
    surface: Surface, *, size: float | None = None, teeth: int | None = None, solid: bool = False
) -> Mesh:
    """Quadratic triangles in a gear's middle section, or tetrahedra in the gear if `solid`.

    `size` is that of the elements in the fillets, all of which are refined. `teeth` keeps so many
    about tooth 1, with their rim.
    """
    if not isinstance(surface, Surface):
        raise DesignError("surface must be that of one gear: pass gear.surface.")
    section = Section.of(surface)
    span = teeth_around(surface, [0], teeth)
    planned = plan(section, size, span, dict.fromkeys(span, ()), solid)
    check_plans([planned])
    return planned.make().mesh


def plan(
    section: Section,
    size: float | None,
    teeth: range,
    refined: Mapping[int, tuple[Refinement, ...]],
    solid: bool = False,
) -> Plan:
    return Plan(Sectors(section, fillet_size(section, size, solid), teeth, refined), solid)


def check_plans(plans: list[Plan], limit: int = MAX_ELEMENTS, remedy: str = "") -> None:
    """Refuse meshes that would together pass the limit, before any is made."""
    count = sum(each.estimate() for each in plans)
    check_count(
        count, plans[0].sectors.size, limit, remedy or "Choose a larger size or fewer teeth."
    )


def fillet_size(section: Section, size: float | None, solid: bool = False) -> float:
    usual = (SOLID_FILLET_MODULES if solid else FILLET_MODULES) * section.module
    if size is None:
        return usual
    if not isinstance(size, Real) or not 0 < size < math.inf:
        raise DesignError(f"size = {size} must be a positive length. The default is {usual:.3g}.")
    if size < 1e-6 * usual:
        check_count(math.inf, size, remedy=f"The default is {usual:.3g}.")
    return min(float(size), _COARSEST * section.module)


def teeth_around(surface: Surface, loaded: Iterable[int], count: int | None) -> range:
    """So many teeth with the loaded ones in their middle; all of them if `count` is None."""
    if count is not None and (not isinstance(count, Integral) or count < 1):
        raise DesignError(f"teeth = {count} must be a whole number, 1 or more.")
    first, last = min(loaded), max(loaded)
    needed = min(last - first + 1, surface.teeth)
    count = min(count or surface.teeth, surface.teeth)
    if count < needed:
        raise DesignError(
            f"teeth = {count} is too few: {needed} carry load. Use that many or more."
        )
    start = first - (count - needed) // 2
    return range(start, start + count)
