"""From a design to its files."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from gearcad.base.files import staged, to_json
from gearcad.base.options import choices
from gearcad.flanks.sections import DEFAULT_SECTIONS
from gearcad.gears.design import Design
from gearcad.gears.formats import FORMATS, Options

DEFAULT_FORMATS = ("step", "stl", "csv", "json")
_GROUPS = {
    "nominal": ["csv"],
    "nominal.csv": ["csv"],
    "sections": ["sections.csv", "sections.step"],
}
_ENDINGS = {"csv": "nominal.csv"}


def build(
    design: Design,
    out: Path | str = "out",
    *,
    formats: str | Iterable[str] = DEFAULT_FORMATS,
    schema: str = "AP214",
    timestamp: str = "",
    sections: int = DEFAULT_SECTIONS,
) -> dict[str, Any]:
    """Write every part in every format, all or nothing, and the assembly if STEP is among them.

    Returns the data sheet with `files`, and with each part's measured `deviation_um`.
    """
    formats, options = format_names(formats), Options(schema, timestamp, sections)
    result = design.info()
    for name, gear in design.parts.items():
        result["parts"][name]["deviation_um"] = 1000 * gear._brep.deviation()
    with staged(out) as staging:
        for suffix in (each for each in formats if each != "json"):
            write, ending = FORMATS[suffix], _ENDINGS.get(suffix, suffix)
            for name, gear in design.parts.items():
                write(gear, staging.path(f"{design.file_stem(name)}.{ending}"), options)
            if suffix in ("step", "stp") and len(design.members) > 1:
                write(design, staging.path(f"{design.stem}.{ending}"), options)
        sheet = staging.path(f"{design.stem}.json") if "json" in formats else None
        result["files"] = [str(file) for file in staging.files]
        if sheet:
            sheet.write_text(to_json(result) + "\n", encoding="utf-8")
    return result


def format_names(formats: str | Iterable[str]) -> list[str]:
    """The formats asked for, each once and each known."""
    names = choices("format", formats, [*FORMATS, *_GROUPS])
    return list(dict.fromkeys(each for name in names for each in _GROUPS.get(name, [name])))
