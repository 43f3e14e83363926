"""From a design to its pictures."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from gearcad.base.errors import DesignError
from gearcad.base.files import staged
from gearcad.base.options import choices
from gearcad.gears.cylindrical import CylindricalGear
from gearcad.gears.design import Design

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from gearcad.reports.scene import Scene

FORMATS = ("png", "svg", "gif")


def plot(
    design: Design, out: Path | str = "out", *, formats: str | Iterable[str] = FORMATS
) -> dict[str, Any]:
    """Draw the teeth in mesh, their curvature and sliding, and how they came about.

    Each picture is written as `png` and as `svg`; `gif` is the animation of a mesh.
    """
    chosen = choices("format", formats, FORMATS)
    stills = [each for each in chosen if each != "gif"]
    if not stills and len(design.members) == 1:
        raise DesignError("format gif animates a mesh, and this is one gear. Use png or svg.")

    from gearcad.reports.drawing import save, style
    from gearcad.reports.mesh_pictures import write_animation
    from gearcad.reports.scene import Scene

    scene, warnings = Scene(design), design.warnings
    with style(), staged(out) as staging:
        for name, figure in _figures(scene) if stills else ():
            for suffix in stills:
                save(figure, staging.path(f"{name}.{suffix}"))
        if "gif" in chosen and len(design.members) > 1:
            write_animation(staging.path(f"{design.stem}.mesh.gif"), scene)
    return {"warnings": warnings, "files": [str(file) for file in staging.files]}


def _figures(scene: Scene) -> Iterator[tuple[str, Figure]]:
    from gearcad.reports.flank_pictures import construction_figure, flank_figure
    from gearcad.reports.mesh_pictures import mesh_figure, shaded_figure

    design = scene.design
    yield f"{design.stem}.{'mesh' if len(scene.members) > 1 else 'teeth'}", mesh_figure(scene)
    yield f"{design.stem}.flanks", flank_figure(scene)
    yield f"{design.stem}.shaded", shaded_figure(scene)
    for part, gear in design.parts.items():
        stem = design.file_stem(part)
        for each in gear._constructions():
            profile = cast(CylindricalGear, gear).profile
            yield f"{stem}.{each.name}", construction_figure(stem, profile, each)
