"""Handing solids over to CadQuery."""

from collections.abc import Mapping, Sequence

from cadquery import Assembly, Location, Solid

from gearcad.flanks.surface import Member
from gearcad.kernel.geometry import location
from gearcad.kernel.solid import Brep

__all__ = ["Assembly", "Solid", "to_assembly", "to_solid"]


def to_solid(brep: Brep) -> Solid:
    return Solid(brep.shape)


def to_assembly(name: str, members: Sequence[Member], solids: Mapping[str, Solid]) -> Assembly:
    taken = any(member.name == name for member in members)
    assembly = Assembly(name=f"{name} assembly" if taken else name)
    for member in members:
        assembly.add(
            solids[member.part], name=member.name, loc=Location(location(member.placement))
        )
    return assembly
