"""Nominal points: exact points and normals on the flanks, for a measuring machine to probe."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gearcad.base.arrays import Points, moved
from gearcad.flanks.surface import Surface


@dataclass(frozen=True, eq=False)
class NominalGrid:
    sides: list[str]
    points: Points
    """(teeth, sides, rows, columns, 3)"""
    normals: Points


def nominal_grid(surface: Surface, rows: int = 5, columns: int = 9) -> NominalGrid:
    """The inspection grid on both flanks of every tooth."""
    radius, z = surface.zone.grid(rows, columns)
    flanks = [surface.flank_at(side, radius, z) for side in surface.sides]
    points, normals = np.stack(flanks, axis=1)
    if np.isnan(points).any():
        raise RuntimeError("a point of the inspection grid is not on the flank")
    motions = [surface.motion(tooth) for tooth in range(surface.teeth)]
    return NominalGrid(
        surface.sides,
        np.stack([moved(points, motion) for motion in motions]),
        np.stack([normals @ motion[:3, :3].T for motion in motions]),
    )


def write_csv(path: Path, grid: NominalGrid) -> None:
    table = np.concatenate([grid.points, grid.normals], axis=-1).round(9) + 0.0
    line = "%d,%s,%d,%d" + ",%.7f" * 3 + ",%.9f" * 3 + "\n"
    with path.open("w", encoding="ascii", newline="") as file:
        file.write("tooth,flank,row,column,x,y,z,i,j,k\n")
        file.writelines(
            line % (tooth + 1, grid.sides[side], row + 1, column + 1, *values)
            for (tooth, side, row, column), values in zip(
                np.ndindex(table.shape[:-1]), table.reshape(-1, 6).tolist(), strict=True
            )
        )
