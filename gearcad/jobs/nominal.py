"""From a design to the points that a measuring machine is to probe."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from gearcad.base.errors import DesignError
from gearcad.base.files import staged
from gearcad.base.options import choices
from gearcad.gears.design import Design
from gearcad.jobs.machine_frame import mounting_distance, on_table
from gearcad.jobs.workpieces import workpiece
from gearcad.metrology.formats.dmis import write_dmis
from gearcad.metrology.formats.qif import write_qif
from gearcad.metrology.formats.reading import check_probe_radius
from gearcad.metrology.moves import largest_ball, obstacles, route_for
from gearcad.metrology.nominal import Nominals, nominals_of, write_csv, write_xyz
from gearcad.metrology.patterns import TRACE_POINTS, patterns_for
from gearcad.metrology.plan import plan_for
from gearcad.metrology.workpiece import Workpiece

_ENDINGS = {"csv": "csv", "xyz": "xyz", "dmis": "dmi", "qif": "qif"}
_FRAME_NAMES = {"part": "nominal", "machine": "machine.nominal"}
_USUAL_BALL_MODULES = 0.15
"""The radius that a DMIS program's moves allow for, if none is given."""


def nominal(
    design: Design,
    out: Path | str = "out",
    *,
    part: str | None = None,
    formats: str | Iterable[str] = "csv",
    pattern: str | Iterable[str] = "grid",
    grid: str | Sequence[int] = (5, 9),
    teeth: str | Iterable[int] | None = None,
    trace_points: int = TRACE_POINTS,
    probe_radius: float | None = None,
    surface_points: bool = False,
    frame: str = "part",
) -> dict[str, Any]:
    """Write the nominal points of one part, or of all.

    With a `probe_radius` they are ball centers, unless `surface_points` is set. A hypoid part's
    may be in the `machine` frame.
    """
    formats = choices("format", formats, _ENDINGS, {"dmi": "dmis"})
    if frame == "machine" and (refused := {"dmis", "qif"} & set(formats)):
        raise DesignError(
            f"frame = 'machine' is left-handed, which {min(refused).upper()} does not allow. Use "
            "csv or xyz, or the part's frame."
        )
    check_probe_radius(probe_radius)
    centers = 0.0 if surface_points else probe_radius or 0.0
    pattern, teeth = (_repeatable(each) for each in (pattern, teeth))
    parts, warnings = {}, list(design.warnings)
    with staged(out) as staging:
        for name in design.parts if part is None else [design.part(part)[0]]:
            piece, stem = workpiece(design, name), design.file_stem(name)
            distance, doubts = mounting_distance(design.parts[name], frame)
            patterns = patterns_for(piece, plan_for(piece), pattern, teeth, grid, trace_points)
            nominals = replace(nominals_of(piece.surface, patterns), probe_radius=centers)
            unreachable, remarks = _reach(piece, nominals, probe_radius)
            nominals, columns = on_table(design.parts[name], nominals, distance)
            remarks += doubts
            for each in formats:
                path = staging.path(f"{stem}.{_FRAME_NAMES[frame]}.{_ENDINGS[each]}")
                if each == "csv":
                    write_csv(path, nominals, columns)
                else:
                    remarks += _write(each, path, stem, piece, nominals, probe_radius)
            warnings += [f"{name}: {each}" if len(design.parts) > 1 else each for each in remarks]
            parts[name] = {
                "points": len(nominals.points),
                "ball_centers": bool(centers),
                "unreachable": unreachable,
                **({} if distance is None else {"mounting_distance": distance}),
            }
    return {"parts": parts, "warnings": warnings, "files": [str(file) for file in staging.files]}


def _repeatable(values: Any) -> Any:
    """Each part reads them, which a generator allows only once."""
    return values if values is None or isinstance(values, str) else list(values)


def _reach(piece: Workpiece, nominals: Nominals, radius: float | None) -> tuple[int, list[str]]:
    """How many points a ball cannot reach, and a warning if there are any."""
    if radius and piece.surface.is_rack:
        return 0, ["On a rack it is not checked that the ball reaches the points."]
    tally = Counter(filter(None, obstacles(piece, nominals, radius))) if radius else Counter()
    if not radius or not tally:
        return 0, []
    causes = ", ".join(f"the {name} at {count:,}" for name, count in tally.most_common())
    largest = largest_ball(piece, nominals, radius)
    return tally.total(), [
        f"probe_radius = {radius:g} cannot reach {tally.total():,} of the {len(nominals.points):,} "
        f"points: the ball touches {causes}. A radius of {0.99 * largest:.3g} reaches them all."
    ]


def _write(
    kind: str, path: Path, title: str, piece: Workpiece, nominals: Nominals, radius: float | None
) -> list[str]:
    """Write one file, and return the warnings about it."""
    if kind == "dmis":
        return _write_program(path, title, piece, nominals, radius)
    if kind == "qif":
        write_qif(path, title, nominals)
    else:
        write_xyz(path, nominals)
    return []


def _write_program(
    path: Path, title: str, piece: Workpiece, nominals: Nominals, radius: float | None
) -> list[str]:
    sentences = []
    if not radius:
        radius = float(f"{_USUAL_BALL_MODULES * piece.module:.2g}")
        sentences.append(
            f"The DMIS moves are clear for a ball of radius {radius:g} or less. For another, give "
            "--probe-radius with --surface-points."
        )
    route = route_for(piece, nominals, radius)
    write_dmis(path, title, route, ball_centers=bool(nominals.probe_radius))
    if left_out := int((~route.reached).sum()):
        sentences.append(
            f"The DMIS program leaves out {left_out:,} points to which a ball of radius {radius:g} "
            "has no clear way. Use a smaller ball."
        )
    return sentences
