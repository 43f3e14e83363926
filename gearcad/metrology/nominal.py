"""Nominal points: exact points and normals on the flanks, for a measuring machine to probe."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from gearcad.base.arrays import Bools, Floats, Ints, Points, length, moved, vectors
from gearcad.flanks.surface import Surface

_MAX_ASIDE = 0.3
"""The share of the way to its neighbor by which a column steps off a sharp ridge."""
_RIDGE = 0.005
"""In radians between the normals on either side."""


@dataclass(frozen=True, eq=False)
class Pattern:
    """Where to probe on a flank, and on which teeth."""

    circles: Points
    """(rows, columns, 2) radii and z."""
    teeth: Sequence[int]
    """From 0."""


@dataclass(frozen=True, eq=False)
class Nominals:
    """Points by tooth, flank, row and column, each of which counts from 0."""

    sides: list[str]
    tooth: Ints
    side: Ints
    row: Ints
    column: Ints
    points: Points
    """(n, 3), on the surface."""
    normals: Points
    probe_radius: float = 0.0
    """Of the ball whose centers are to be written; 0 for surface points."""

    @property
    def targets(self) -> Points:
        return self.points + self.probe_radius * self.normals

    def labels(self) -> list[str]:
        """Names such as T1_RIGHT_R2_C5."""
        columns = (each.tolist() for each in (self.tooth, self.side, self.row, self.column))
        return [
            f"T{tooth + 1}_{self.sides[side].upper()}_R{row + 1}_C{column + 1}"
            for tooth, side, row, column in zip(*columns, strict=True)
        ]

    def __getitem__(self, chosen: Ints | Bools) -> Self:
        names = ("tooth", "side", "row", "column", "points", "normals")
        return replace(self, **{name: getattr(self, name)[chosen] for name in names})


def nominal_grid(surface: Surface, rows: int = 5, columns: int = 9) -> Nominals:
    """The inspection grid on both flanks of every tooth."""
    return nominals_of(
        surface, [Pattern(grid_circles(surface, rows, columns), range(surface.teeth))]
    )


def grid_circles(surface: Surface, rows: int, columns: int) -> Points:
    """The zone's grid, with its middle column clear of any ridge."""
    circles = vectors(*surface.zone.grid(rows, columns))
    if columns % 2 and len(surface.bands) > 1:
        middle = columns // 2
        before = vectors(*surface.zone.grid(rows, max(columns, 3)))[:, max(middle - 1, 0)]
        circles[:, middle] = beside_ridge(surface, circles[:, middle], before)
    return circles


def beside_ridge(surface: Surface, column: Points, neighbor: Points) -> Points:
    """(rows, 2) circles, moved toward others if they lie on a ridge such as a herringbone's apex.

    On a ridge a point has two normals. Beside a shallow one, micrometers settle which.
    """
    step, row = neighbor - column, len(column) // 2
    sides = column[row] + np.array([[-1e-4], [1e-4]]) * step[row]
    kink = length(np.diff(flanks_at(surface, *sides.T)[1], axis=1)).max()
    return column + min(2 * kink**2, _MAX_ASIDE) * step if kink > _RIDGE else column


def flanks_at(surface: Surface, radius: Floats, z: Floats) -> tuple[Points, Points]:
    """(sides, ..., 3) points and normals of tooth 1, on circles that must cross its flanks."""
    points, normals = np.stack([surface.flank_at(side, radius, z) for side in surface.sides], 1)
    if np.isnan(points).any():
        raise RuntimeError("a point of the inspection grid is not on the flank")
    return points, normals


def nominals_of(surface: Surface, patterns: Sequence[Pattern]) -> Nominals:
    """The rows of each pattern are numbered on from those of the one before."""
    blocks, first_row = [], 0
    for pattern in patterns:
        points, normals = flanks_at(surface, pattern.circles[..., 0], pattern.circles[..., 1])
        motions = [surface.motion(tooth) for tooth in pattern.teeth]
        tooth, side, row, column = np.indices((len(motions), *points.shape[:-1])).reshape(4, -1)
        numbers = np.array(pattern.teeth)[tooth], side, row + first_row, column
        points = np.stack([moved(points, motion) for motion in motions])
        normals = np.stack([normals @ motion[:3, :3].T for motion in motions])
        blocks.append((*numbers, points.reshape(-1, 3), normals.reshape(-1, 3)))
        first_row += len(pattern.circles)
    tooth, side, row, column, points, normals = map(np.concatenate, zip(*blocks, strict=True))
    joined = Nominals(surface.sides, tooth, side, row, column, points, normals)
    joined = joined[surface.holds(joined.points)]
    return joined[np.lexsort((joined.column, joined.row, joined.side, joined.tooth))]


def write_csv(path: Path, nominals: Nominals, extra: Mapping[str, Floats] | None = None) -> None:
    """`extra` holds further columns by name."""
    extra = extra or {}
    table = np.column_stack([nominals.targets, nominals.normals, *extra.values()]).round(9) + 0.0
    line = "%d,%s,%d,%d" + ",%.7f" * 3 + ",%.9f" * 3 + ",%.6f" * len(extra) + "\n"
    numbers = nominals.tooth + 1, nominals.side, nominals.row + 1, nominals.column + 1, table
    with path.open("w", encoding="ascii", newline="") as file:
        file.write(",".join(["tooth,flank,row,column,x,y,z,i,j,k", *extra]) + "\n")
        file.writelines(
            line % (tooth, nominals.sides[side], row, column, *values)
            for tooth, side, row, column, values in zip(
                *(each.tolist() for each in numbers), strict=True
            )
        )


def write_xyz(path: Path, nominals: Nominals) -> None:
    """For PC-DMIS, which reads inches without METRIC, and a circle from a seventh number."""
    table = np.column_stack([nominals.targets, nominals.normals]).round(9) + 0.0
    with path.open("w", encoding="ascii", newline="") as file:
        file.write("XYZIJK    METRIC\r\n")
        np.savetxt(file, table, ["%.7f"] * 3 + ["%.9f"] * 3, delimiter=",", newline="\r\n")
