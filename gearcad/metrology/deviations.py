"""Each measured point's tooth, its place on the part, and its deviation."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Self

import numpy as np

from gearcad.base.arrays import Bools, Floats, Ints, Points, axial, unit, vectors
from gearcad.metrology.nearest import Feet
from gearcad.metrology.seeds import advanced
from gearcad.metrology.workpiece import Workpiece

ELSEWHERE = ("tip", "root", "fillet", "edge", "face", "body", "far")
"""The places that follow the two flanks, whose numbers are 0 and 1."""
TIP, ROOT, FILLET, EDGE, FACE, BODY, FAR = range(2, 2 + len(ELSEWHERE))

REACH_MODULES = 1.2
"""No point between the root and the tip is farther than this from the teeth."""
CHUNK = 50_000

_STEEPEST_FLANK_ERROR = 0.5
_CORNER_PASSES = 6

Progress = Callable[[int, int], None]


@dataclass(eq=False)
class Deviations:
    """One entry for each point, in the part's frame."""

    place: Ints
    tooth: Ints
    """From 0; -1 off the teeth."""
    deviation: Floats
    """In mm along the normal, positive for extra material; infinite if nothing is in reach."""
    contact: Points
    """The measured point on the part: for a ball, where it touches."""
    normal: Points

    @property
    def on_flank(self) -> Bools:
        return self.place < TIP

    @property
    def misfit(self) -> Bools:
        """Among the teeth, and yet on nothing."""
        return (self.place == FAR) & np.isfinite(self.deviation)

    def __getitem__(self, chosen: Ints | Bools | slice) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def __setitem__(self, chosen: Ints | slice, other: Self) -> None:
        for field in fields(self):
            getattr(self, field.name)[chosen] = getattr(other, field.name)

    @classmethod
    def unplaced(cls, count: int) -> Self:
        place, tooth = np.full(count, FAR), np.full(count, -1)
        return cls(place, tooth, np.full(count, np.inf), np.zeros((count, 3)), np.zeros((count, 3)))


def place_names(piece: Workpiece) -> list[str]:
    return [*piece.surface.sides, *ELSEWHERE]


def deviations_of(
    piece: Workpiece, points: Points, probe: Floats, progress: Progress | None = None
) -> Deviations:
    """For (n, 3) centers of balls with (n,) radii, which are zero for surface points."""
    result = Deviations.unplaced(len(points))
    for start in range(0, len(points), CHUNK):
        chunk = slice(start, start + CHUNK)
        result[chunk] = locate(piece, points[chunk], probe[chunk])
        if progress:
            progress(min(start + CHUNK, len(points)), len(points))
    _reclaim_corners(piece, points, probe, result)
    return result


def locate(piece: Workpiece, points: Points, probe: Floats, rough: bool = False) -> Deviations:
    """By the nearest surface alone. `rough` stops at the seeds, a few micrometers from exact."""
    reach = REACH_MODULES * piece.module + probe.max(initial=0)
    feet = (piece.finder.rough if rough else piece.finder.nearest)(points, reach)
    result = Deviations.unplaced(len(points))
    result[feet.index] = _on_teeth(piece, feet, probe[feet.index], rough * piece.finder.spacing)

    distance, normal, on_face = piece.body.distance(points)
    in_space = np.zeros(len(points), dtype=bool)
    in_space[feet.index] = feet.offset > 0
    # To the digits of a file, a point on the border of a flank belongs to the flank.
    nearer = np.abs(distance - probe) + 1e-5 < np.abs(result.deviation)
    limit = reach if rough else piece.stray_limit
    body = np.flatnonzero(nearer & ~in_space & (np.abs(distance - probe) < limit))
    result[body] = Deviations(
        np.where(on_face[body], FACE, BODY),
        np.full(len(body), -1),
        (distance - probe)[body],
        points[body] - probe[body, None] * normal[body],
        normal[body],
    )
    far = np.abs(result.deviation) > piece.stray_limit
    result.place[far], result.tooth[far] = FAR, -1
    return result


def write_deviations(path: Path, points: Points, found: Deviations, names: list[str]) -> None:
    """The points as they were read, in mm. A point that is on nothing has no deviation."""
    teeth = [str(tooth + 1) for tooth in range(found.tooth.max() + 1)] + [""]
    with path.open("w", encoding="ascii", newline="") as file:
        file.write("x,y,z,tooth,flank,deviation_um\n")
        for start in range(0, len(points), CHUNK):
            some = found[start : start + CHUNK]
            microns = (1000 * some.deviation).round(4) + 0.0
            columns = points[start : start + CHUNK].round(7) + 0.0, some.tooth, some.place, microns
            file.writelines(
                f"{x:.7f},{y:.7f},{z:.7f},{teeth[tooth]},{names[place]},"
                + (f"{value:.4f}\n" if place != FAR else "\n")
                for (x, y, z), tooth, place, value in zip(
                    *(column.tolist() for column in columns), strict=True
                )
            )


def _on_teeth(piece: Workpiece, feet: Feet, probe: Floats, play: Floats | float) -> Deviations:
    """A point that is no more than `play` beside its foot's normal is taken to be on it."""
    surface, finder, names = piece.surface, piece.finder, place_names(piece)
    places = [
        names.index(each.side if each.role == "flank" else each.role) for each in surface.patches
    ]
    place, offset = np.array(places)[feet.patch], feet.offset
    overshoot = np.maximum(feet.overshoot - play, 0)
    distance = np.copysign(np.hypot(offset, overshoot), offset)
    normal, past = feet.normal.copy(), overshoot > 0
    normal[past] = unit((feet.target - feet.point)[past]) * np.copysign(1, offset[past, None])
    place[past & (place < TIP) & finder.on_outer_edge(feet)] = EDGE
    contact = advanced(surface, feet.target - probe[:, None] * normal, feet.tooth)
    tooth = feet.tooth % surface.teeth
    return Deviations(
        place, tooth, distance - probe, contact, advanced(surface, normal, feet.tooth)
    )


def _reclaim_corners(piece: Workpiece, points: Points, probe: Floats, found: Deviations) -> None:
    """Give a flank back the points at its tip and ends.

    Where material is missing, the last points of a flank lie nearer to the nominal tip or end
    face than to the nominal flank, or their normals miss it. They are the flank's if they continue
    its measured shape.
    """
    from scipy.spatial import KDTree

    doubtful = np.flatnonzero(
        np.isin(found.place, (TIP, EDGE, FACE)) & (np.abs(found.deviation) > 1e-4)
    )
    sure = np.flatnonzero(found.on_flank)
    if not doubtful.size or not sure.size:
        return
    reach = np.abs(found.deviation[sure]).max() + probe.max() + piece.finder.spacing
    feet = piece.finder.nearest(points[doubtful], reach, flanks_only=True)
    doubtful = doubtful[feet.index]
    claims = _on_teeth(piece, feet, probe[doubtful], play=np.abs(feet.offset - probe[doubtful]))
    apart = 10 * (piece.chart.height + piece.chart.width)

    def spots(some: Deviations) -> Points:
        return vectors(*axial(some.contact).T, apart * (2 * some.tooth + some.place))

    for _ in range(_CORNER_PASSES):
        waiting = claims.on_flank & ~found.on_flank[doubtful]
        doubtful, claims = doubtful[waiting], claims[waiting]
        if not doubtful.size or not sure.size:
            break
        tree = KDTree(spots(found[sure]), balanced_tree=False)
        gap, neighbor = tree.query(spots(claims))
        step = np.abs(claims.deviation - found.deviation[sure[neighbor]])
        fits = (gap < apart / 2) & (step < _STEEPEST_FLANK_ERROR * gap)
        fits &= step < np.abs(found.deviation[doubtful])
        sure = doubtful[fits]
        found[sure] = claims[fits]
