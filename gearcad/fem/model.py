"""A finite element model, whichever solver it goes to, and what a solver gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from gearcad.base.arrays import Floats, Ints, Points
from gearcad.fem.formulas import Material
from gearcad.meshing.elements import Mesh

_TENSOR = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]


@dataclass(frozen=True, eq=False)
class Drive:
    """Nodes that turn as one about the Z axis, under a moment in N·mm."""

    nodes: Ints
    moment: float


@dataclass(frozen=True, eq=False)
class Model:
    """A plane mesh is in plane strain, and `width` thick. Lengths are in mm and forces in N."""

    mesh: Mesh
    material: Material
    width: float
    parts: Mapping[str, Ints]
    """The elements of each gear."""
    node_sets: Mapping[str, Ints]
    """Beyond the mesh's boundaries. Those in `held` are fixed."""
    forces: Points | None = None
    """(n, 2) or (n, 3), on every node."""
    drive: Drive | None = None
    contacts: list[tuple[str, str]] = field(default_factory=list)
    """Pairs of boundaries that press on each other."""
    contact_stiffness: float = 0.0
    """The pressure per mm of overlap."""

    @cached_property
    def all_node_sets(self) -> dict[str, Ints]:
        return {
            **{name: self.mesh.nodes_on(name) for name in self.mesh.boundaries},
            **self.node_sets,
        }


@dataclass(frozen=True, eq=False)
class Solution:
    """Values at the nodes."""

    displacement: Points
    """(n, 3), in mm."""
    stress: Floats
    """(n, 6), in MPa: xx, yy, zz, xy, yz, zx."""
    pressure: Floats | None = None

    @cached_property
    def principal(self) -> Floats:
        """(n, 3), rising."""
        return np.linalg.eigvalsh(self.stress[:, _TENSOR]).astype(float)

    @property
    def tresca(self) -> Floats:
        return self.principal[:, 2] - self.principal[:, 0]

    @property
    def von_mises(self) -> Floats:
        return np.sqrt(((self.principal - np.roll(self.principal, 1, axis=1)) ** 2).sum(axis=1) / 2)

    @property
    def fields(self) -> dict[str, Floats]:
        pressure = {} if self.pressure is None else {"contact_pressure": self.pressure}
        return {
            "displacement": self.displacement,
            "stress": self.stress,
            "max_principal": self.principal[:, 2],
            "min_principal": self.principal[:, 0],
            "tresca": self.tresca,
            "von_mises": self.von_mises,
            **pressure,
        }
