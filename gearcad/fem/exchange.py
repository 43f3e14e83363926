"""A model's mesh in other programs' formats, through meshio."""

from collections.abc import Callable
from pathlib import Path

import meshio
import numpy as np

from gearcad.base.arrays import Floats, Ints, Points
from gearcad.fem.model import Model, Solution

_CELLS = {3: "line3", 6: "triangle6", 10: "tetra10"}


def write_vtu(model: Model, path: Path, solution: Solution | None = None) -> None:
    """Each node set is a field of ones and zeros."""
    count = len(model.mesh.nodes)
    fields: dict[str, np.ndarray] = {
        name: np.isin(np.arange(count), nodes).astype(np.uint8)
        for name, nodes in model.all_node_sets.items()
    }
    if model.forces is not None:
        fields["force"] = _in_space(model.forces)
    fields |= solution.fields if solution else {}
    cells, parts = [_block(model.mesh.elements)], {"part": [_part_numbers(model)]}
    meshio.write(path, meshio.Mesh(_in_space(model.mesh.nodes), cells, fields, parts), "vtu")


def write_gmsh(model: Model, path: Path) -> None:
    """Each part and each boundary is a physical group."""
    mesh, dimension = model.mesh, model.mesh.nodes.shape[1]
    groups = {name: (mesh.elements[rows], dimension) for name, rows in model.parts.items()}
    groups |= {name: (cells, dimension - 1) for name, cells in mesh.boundaries.items()}
    tags = [np.full(len(cells), tag) for tag, (cells, _) in enumerate(groups.values(), 1)]
    result = meshio.Mesh(
        _in_space(mesh.nodes),
        [_block(cells) for cells, _ in groups.values()],
        cell_data={"gmsh:physical": tags, "gmsh:geometrical": tags},
        field_data={name: np.array([tag, groups[name][1]]) for tag, name in enumerate(groups, 1)},
    )
    meshio.write(path, result, "gmsh22", binary=False)


def write_nastran(model: Model, path: Path) -> None:
    """Nodes and elements, with each part's number as their property."""
    # meshio overruns a field of 16 characters with more digits, or with a tiny exponent.
    nodes = _in_space(model.mesh.nodes)
    decimals = 10 - int(np.ceil(np.log10(np.abs(nodes).max())))
    nodes = np.round(nodes, min(decimals, 9)) + 0.0
    cells, parts = [_block(model.mesh.elements)], {"nastran:ref": [_part_numbers(model)]}
    meshio.write(path, meshio.Mesh(nodes, cells, cell_data=parts), "nastran")
    # meshio names a ten-node tetrahedron with a card of its own, which no solver knows.
    path.write_bytes(path.read_bytes().replace(b"CTETRA_", b"CTETRA "))


WRITERS: dict[str, Callable[[Model, Path], None]] = {
    "vtu": write_vtu,
    "msh": write_gmsh,
    "bdf": write_nastran,
}


def _block(cells: Ints) -> tuple[str, Ints]:
    return _CELLS[cells.shape[1]], cells


def _in_space(points: Points) -> Floats:
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))


def _part_numbers(model: Model) -> Ints:
    numbers = np.empty(len(model.mesh.elements), dtype=np.int64)
    for number, elements in enumerate(model.parts.values(), 1):
        numbers[elements] = number
    return numbers
