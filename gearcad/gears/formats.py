"""The writers, in one table by suffix. Each imports what it needs on use."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from gearcad.base.errors import DesignError
from gearcad.base.files import to_json
from gearcad.base.options import choice
from gearcad.flanks.sections import DEFAULT_SECTIONS, write_section_points
from gearcad.gears.design import Design
from gearcad.meshing.triangles import Triangles

if TYPE_CHECKING:
    from gearcad.gears.gear import Gear


@dataclass(frozen=True)
class Options:
    schema: str = "AP214"
    timestamp: str = ""
    sections: int = DEFAULT_SECTIONS

    def __post_init__(self) -> None:
        if self.schema.upper() not in ("AP214", "AP242"):
            raise DesignError(f"schema = {self.schema!r} is not known. Use AP214 or AP242.")
        try:
            datetime.fromisoformat(self.timestamp or "2000-01-01")
        except ValueError:
            raise DesignError(
                f"timestamp = {self.timestamp!r} is not ISO 8601. Write it as 2030-01-31T12:00:00."
            ) from None


Writer = Callable[[Design, Path, Options], None]


def format_of_file(path: Path) -> Writer:
    double = "".join(path.suffixes[-2:]).lstrip(".").lower()
    return FORMATS[choice("format", double if double in FORMATS else path.suffix, FORMATS)]


def _only_part(design: Design, path: Path) -> Gear:
    if len(design.parts) > 1:
        raise DesignError(
            f"{path.name} can hold one part only. Export one of {', '.join(design.parts)}."
        )
    return design.part(None)[1]


def _step(design: Design, path: Path, options: Options) -> None:
    from gearcad.kernel.step import write_step

    solids = {name: gear._brep for name, gear in design.parts.items()}
    write_step(path, design.members, solids, options.schema.upper(), options.timestamp)


def _stl(design: Design, path: Path, options: Options) -> None:
    Triangles.joined(design._placed_triangles()).write_stl(path)


def _scene(design: Design, path: Path, options: Options) -> None:
    from gearcad.meshing.scenes import write_scene

    write_scene(
        path, design.members, {name: gear._triangles for name, gear in design.parts.items()}
    )


def _outline(design: Design, path: Path, options: Options) -> None:
    from gearcad.meshing.outline import write_outline

    gear = _only_part(design, path)
    write_outline(path, gear.surface, gear.tolerance)


def _nominal(design: Design, path: Path, options: Options) -> None:
    from gearcad.metrology.nominal import nominal_grid, write_csv

    write_csv(path, nominal_grid(_only_part(design, path).surface))


def _section_points(design: Design, path: Path, options: Options) -> None:
    write_section_points(path, _only_part(design, path).surface, options.sections)


def _section_curves(design: Design, path: Path, options: Options) -> None:
    from gearcad.kernel.curves import write_section_curves

    brep = _only_part(design, path)._brep
    write_section_curves(path, brep, options.sections, options.schema.upper(), options.timestamp)


def _sheet(design: Design, path: Path, options: Options) -> None:
    path.write_text(to_json(design.info()) + "\n", encoding="utf-8")


FORMATS: dict[str, Writer] = {
    "step": _step,
    "stp": _step,
    "stl": _stl,
    "3mf": _scene,
    "glb": _scene,
    "dxf": _outline,
    "svg": _outline,
    "csv": _nominal,
    "json": _sheet,
    "sections.csv": _section_points,
    "sections.step": _section_curves,
}
