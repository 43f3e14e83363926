"""From a design and measured points to deviations, ISO 1328 values and a report."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gearcad.base.errors import DesignError
from gearcad.base.files import staged
from gearcad.gears.design import Design
from gearcad.jobs.workpieces import workpiece
from gearcad.metrology.alignment import check_method
from gearcad.metrology.deviations import Progress, place_names, write_deviations
from gearcad.metrology.formats.reading import read_points
from gearcad.metrology.inspection import inspect
from gearcad.metrology.plan import plan_for
from gearcad.metrology.summary import summary_of
from gearcad.metrology.verdict import Limits
from gearcad.reports.inspection import sections_of, write_report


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
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Compare a file of points with a part's exact surface; write the deviations and a report.

    A part that is out of tolerance raises nothing: `verdict["status"]` is then `fail`.
    """
    path, name = Path(points), design.part(part)[0]
    check_method(align)
    limits = Limits(tolerance_class, max_deviation_um)
    others = {each: workpiece(design, each) for each in design.parts}
    piece = others.pop(name)
    plan = plan_for(piece, profile_range, helix_range, filtered, profile_cutoff, helix_cutoff)
    measured = read_points(path, unit, probe_radius)
    try:
        inspection = inspect(piece, measured, align, plan, others, progress)
    except DesignError as error:
        raise DesignError(f"{path}: {error}") from None

    result = {"part": name, **summary_of(inspection, limits)}
    result["warnings"] = measured.warnings + result["warnings"]
    heading = {"Design": design.stem, "Part": name, "Kind": design.kind, "Points": path.name}
    with staged(out) as staging:
        table = staging.path(f"{path.stem}.deviations.csv")
        write_deviations(table, measured.points, inspection.found, place_names(piece))
        page = staging.path(f"{path.stem}.report.html")
        write_report(page, heading, result, sections_of(inspection, result))
    return {**result, "files": [str(file) for file in staging.files]}
