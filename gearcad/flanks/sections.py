"""Tooth 1's flanks as a family of sections along the face."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gearcad.base.arrays import Points, length
from gearcad.base.errors import DesignError
from gearcad.flanks.patch import Patch
from gearcad.flanks.surface import Surface

DEFAULT_SECTIONS = 11
_MAX_SECTIONS = 1001
_STEPS_UP_THE_FLANK = 40


@dataclass(frozen=True)
class Section:
    """One flank's curve of constant v. On a cylindrical gear it lies in a transverse plane."""

    number: int
    side: str
    band: int
    v: float
    columns: tuple[int, ...]
    """The places of its patches in the band, from the root to the tip."""
    rising: bool
    """Whether u runs toward the tip."""


def sections(surface: Surface, count: int = DEFAULT_SECTIONS) -> list[Section]:
    """About `count` for each flank, evenly spread, with one wherever bands meet, as on a ridge."""
    if not 2 <= count <= _MAX_SECTIONS:
        raise DesignError(f"sections = {count} must be between 2 and {_MAX_SECTIONS}.")
    columns = {
        side: [
            index
            for index, patch in enumerate(surface.bands[0])
            if (patch.role, patch.side) == ("flank", side)
        ]
        for side in surface.sides
    }
    first = min(columns.values())
    ends = np.array([0.0, 1.0])
    widths = np.array([_length(band[first[0]].points(ends[0], ends)) for band in surface.bands])
    steps = np.maximum(np.round((count - 1) * widths / widths.sum()), 1).astype(int)
    places = [(0, 0.0)]
    places += [(band, (step + 1) / n) for band, n in enumerate(steps.tolist()) for step in range(n)]
    return [
        Section(number, side, band, v, tuple(own if own is first else own[::-1]), own is first)
        for number, (band, v) in enumerate(places, 1)
        for side, own in columns.items()
    ]


def section_points(surface: Surface, section: Section) -> tuple[Points, Points]:
    """(n, 3) exact points and normals from the root to the tip, with one where patches meet."""
    patches = [surface.bands[section.band][column] for column in section.columns]
    # The counts are those of the first band, so that all sections have as many points.
    lengths = np.array([_height(surface.bands[0][column]) for column in section.columns])
    steps = np.maximum(np.round(_STEPS_UP_THE_FLANK * lengths / lengths.sum()), 2).astype(int)
    points, normals, v = [], [], np.array(section.v)
    for patch, count in zip(patches, steps, strict=True):
        up = np.linspace(0, 1, count + 1)[0 if patch is patches[0] else 1 :]
        u = up if section.rising else 1 - up
        points.append(patch.points(u, v))
        normals.append(patch.normals(u, v))
    return np.concatenate(points), np.concatenate(normals)


def write_section_points(path: Path, surface: Surface, count: int = DEFAULT_SECTIONS) -> None:
    line = "%d,%s,%d" + ",%.7f" * 3 + ",%.9f" * 3 + "\n"
    with path.open("w", encoding="ascii", newline="") as file:
        file.write("section,flank,point,x,y,z,i,j,k\n")
        for section in sections(surface, count):
            table = np.hstack(section_points(surface, section)).round(9) + 0.0
            file.writelines(
                line % (section.number, section.side, point, *values)
                for point, values in enumerate(table.tolist(), 1)
            )


def _height(patch: Patch) -> float:
    return _length(patch.points(np.linspace(0, 1, 5), np.array(0.5)))


def _length(points: Points) -> float:
    return float(length(np.diff(points, axis=0)).sum())
