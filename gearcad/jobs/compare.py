"""From a design and measured points to deviations, ISO 1328 values and a report."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from gearcad.base.errors import DesignError
from gearcad.base.files import staged
from gearcad.gears.design import Design
from gearcad.jobs.machine_frame import mounting_distance, off_table
from gearcad.jobs.readings import probing_of
from gearcad.jobs.topography import Survey, refuse_stated
from gearcad.jobs.workpieces import workpiece
from gearcad.metrology.alignment import check_method
from gearcad.metrology.deviations import Progress, place_names, write_deviations
from gearcad.metrology.formats.reading import read_points
from gearcad.metrology.inspection import inspect
from gearcad.metrology.plan import plan_for
from gearcad.metrology.readings import holds_readings
from gearcad.metrology.summary import summary_of
from gearcad.metrology.verdict import Limits
from gearcad.reports.inspection import Section, sections_of, write_report
from gearcad.reports.topography import survey_sections


def compare(
    design: Design,
    points: Path | str,
    out: Path | str = "out",
    *,
    part: str | None = None,
    probe_radius: float | None = None,
    unit: str | None = None,
    align: str = "rotation",
    tolerance_class: int | None = None,
    max_deviation_um: float | None = None,
    profile_range: Sequence[float] | None = None,
    helix_range: Sequence[float] | None = None,
    filtered: bool = True,
    profile_cutoff: float | None = None,
    helix_cutoff: float | None = None,
    frame: str = "part",
    grid: str | Sequence[int] | None = None,
    adjust: str | Iterable[str] | None = None,
    uncertainty: str | Sequence[float] | None = None,
    zero: str | None = None,
    probe_correction: str | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Compare a file of points with a part's exact surface; write the deviations and a report.

    A part that is out of tolerance raises nothing: `verdict["status"]` is then `fail`.
    The options from `frame` on are for a hypoid part, whose file may hold a 1-D probe's readings.
    """
    path, name = Path(points), design.part(part)[0]
    check_method(align)
    limits = Limits(tolerance_class, max_deviation_um)
    others = {each: workpiece(design, each) for each in design.parts}
    piece = others.pop(name)
    distance, doubts = mounting_distance(design.parts[name], frame)
    survey = Survey.of(design, name, grid, adjust, uncertainty)
    heading = {"Design": design.stem, "Part": name, "Kind": design.kind, "Points": path.name}
    if survey and holds_readings(path):
        refuse_stated(
            "measured points, not for readings",
            unit=unit,
            align=None if align == "rotation" else align,
            profile_range=profile_range,
            helix_range=helix_range,
            profile_cutoff=profile_cutoff,
            helix_cutoff=helix_cutoff,
        )
        probing = probing_of(
            survey, path, probe_radius, zero, probe_correction, limits, piece.stray_limit
        )
        result = {"part": name, **probing.result}
        return _written(path, out, heading, result, probing.write_deviations, [])

    refuse_stated("a 1-D probe's readings", zero=zero, probe_correction=probe_correction)
    plan = plan_for(piece, profile_range, helix_range, filtered, profile_cutoff, helix_cutoff)
    measured = read_points(path, unit, probe_radius)
    try:
        inspection = inspect(piece, off_table(measured, distance), align, plan, others, progress)
    except DesignError as error:
        hint = " If they are in the machine's frame, give --frame machine."
        raise DesignError(f"{path}: {error}{hint if survey and not distance else ''}") from None

    result = {"part": name, **summary_of(inspection, limits)}
    result["warnings"] = measured.warnings + doubts + result["warnings"]
    if survey:
        findings, remarks = survey.findings_in(inspection)
        result |= {**findings, "warnings": result["warnings"] + remarks}

    def write_table(table: Path) -> None:
        write_deviations(table, measured.points, inspection.found, place_names(piece))

    return _written(path, out, heading, result, write_table, sections_of(inspection, result))


def _written(
    points: Path,
    out: Path | str,
    heading: dict[str, str],
    result: dict[str, Any],
    write_table: Callable[[Path], None],
    sections: list[Section],
) -> dict[str, Any]:
    with staged(out) as staging:
        write_table(staging.path(f"{points.stem}.deviations.csv"))
        page = staging.path(f"{points.stem}.report.html")
        write_report(page, heading, result, [*survey_sections(result), *sections])
    return {**result, "files": [str(file) for file in staging.files]}
