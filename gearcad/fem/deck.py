"""The input deck, in the keywords that Abaqus and CalculiX share."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gearcad.base.arrays import Ints
from gearcad.fem.model import Drive, Model
from gearcad.meshing.elements import TRIANGLE_EDGES, Mesh

_TETRAHEDRON_FACES = np.array([[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]])
_PER_LINE = 12


def write_deck(model: Model, path: Path, title: str) -> None:
    sections = (_mesh(model), _sets(model), _properties(model), _step(model))
    with path.open("w", encoding="ascii", newline="\n") as file:
        # A line break or a leading star in a name must not start a keyword.
        file.write(f"*HEADING\ngearcad: {re.sub('[^ -~]', '?', title)[:70]}\n")
        file.write("** Units: mm, N, MPa\n")
        file.writelines(f"{line}\n" for section in sections for line in section)


def _number(value: float) -> str:
    """CalculiX reads 20 characters of a number."""
    return f"{value:.13g}"


def _mesh(model: Model) -> Iterator[str]:
    yield "*NODE, NSET=NALL"
    for number, node in enumerate(model.mesh.nodes.tolist(), 1):
        yield f"{number}, {', '.join(map(_number, node))}"
    yield f"*ELEMENT, TYPE={'C3D10' if model.mesh.is_solid else 'CPE6'}, ELSET=EALL"
    for number, element in enumerate((model.mesh.elements + 1).tolist(), 1):
        yield f"{number}, {', '.join(map(str, element))}"


def _sets(model: Model) -> Iterator[str]:
    for keyword, sets in (("ELSET", model.parts), ("NSET", model.all_node_sets)):
        for name, members in sets.items():
            yield f"*{keyword}, {keyword}={name.upper()}"
            numbers = (members + 1).tolist()
            for first in range(0, len(numbers), _PER_LINE):
                yield ", ".join(map(str, numbers[first : first + _PER_LINE]))
    faces = _element_faces(model.mesh)
    for name, cells in model.mesh.boundaries.items():
        yield f"*SURFACE, NAME={name.upper()}, TYPE=ELEMENT"
        corners = np.sort(cells[:, : 3 if model.mesh.is_solid else 2], axis=1)
        yield from (faces[tuple(each)] for each in corners.tolist())


def _element_faces(mesh: Mesh) -> dict[tuple[int, ...], str]:
    """The element and the label of each face on a boundary, by its sorted corners."""
    corners: Ints = mesh.elements[:, _TETRAHEDRON_FACES if mesh.is_solid else TRIANGLE_EDGES]
    elements, sides = np.nonzero(np.isin(corners, mesh.nodes_on(*mesh.boundaries)).all(axis=-1))
    keys = np.sort(corners[elements, sides], axis=1).tolist()
    rows = zip(keys, (elements + 1).tolist(), (sides + 1).tolist(), strict=True)
    return {tuple(key): f"{element}, S{side}" for key, element, side in rows}


def _properties(model: Model) -> Iterator[str]:
    yield "*MATERIAL, NAME=GEAR"
    yield "*ELASTIC"
    yield f"{_number(model.material.youngs_modulus)}, {_number(model.material.poisson_ratio)}"
    yield "*SOLID SECTION, ELSET=EALL, MATERIAL=GEAR"
    if not model.mesh.is_solid:
        yield _number(model.width)
    if model.contacts:
        yield "*SURFACE INTERACTION, NAME=FRICTIONLESS"
        yield "*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=LINEAR"
        yield _number(model.contact_stiffness)
    for first, second in model.contacts:
        yield "*CONTACT PAIR, INTERACTION=FRICTIONLESS, TYPE=SURFACE TO SURFACE"
        yield f"{first.upper()}, {second.upper()}"
    if model.drive:
        yield from _shaft(model.mesh, model.drive)
    yield "*BOUNDARY"
    yield f"HELD, 1, {model.mesh.nodes.shape[1]}"


def _shaft(mesh: Mesh, drive: Drive) -> Iterator[str]:
    shaft = len(mesh.nodes) + 1
    yield "** The first degree of freedom of the SHAFT node is the turn of the DRIVEN nodes."
    yield f"*NODE, NSET=SHAFT\n{shaft}, 0, 0"
    yield "*EQUATION"
    for node, (x, y) in zip(drive.nodes + 1, mesh.nodes[drive.nodes], strict=True):
        for freedom, arm in ((1, y), (2, -x)):
            yield f"2\n{node}, {freedom}, 1, {shaft}, 1, {_number(arm)}"


def _step(model: Model) -> Iterator[str]:
    yield "*STEP\n*STATIC\n*CLOAD"
    if model.drive:
        yield f"SHAFT, 1, {_number(model.drive.moment)}"
    if model.forces is not None:
        for node, axis in np.argwhere(model.forces):
            yield f"{node + 1}, {axis + 1}, {_number(model.forces[node, axis])}"
    yield "*NODE FILE\nU\n*EL FILE\nS"
    if model.contacts:
        yield "*CONTACT FILE\nCSTR"
    yield "*END STEP"
