from typing import Annotated, Any

import typer

from gearcad.cli.common import OUT, DesignFile, Json, Out, Settings, guarded, open_design, report
from gearcad.flanks.sections import DEFAULT_SECTIONS

Formats = Annotated[
    str,
    typer.Option("--format", help="Any of step, stl, 3mf, glb, dxf, svg, csv, json, sections."),
]
Schema = Annotated[str, typer.Option(help="The STEP schema: AP214 or AP242.")]


def command(
    design: DesignFile,
    formats: Formats = "step,stl,csv,json",
    schema: Schema = "AP214",
    timestamp: Annotated[
        str, typer.Option(help="The STEP time stamp (ISO 8601), for files that repeat exactly.")
    ] = "",
    sections: Annotated[
        int, typer.Option(help="How many sections along the face, for --format sections.")
    ] = DEFAULT_SECTIONS,
    settings: Settings = None,
    out: Out = OUT,
    json: Json = False,
) -> None:
    """Write the solids, meshes, nominal points and data sheet."""
    from gearcad.jobs.build import build

    with guarded(json):
        loaded = open_design(design, settings)
        result = build(
            loaded, out, formats=formats, schema=schema, timestamp=timestamp, sections=sections
        )
        report(result, json, _show)


def _show(result: dict[str, Any]) -> None:
    for name, part in result["parts"].items():
        typer.echo(
            f"{name}: the solid is within {part['deviation_um']:.4f} µm of the exact surface"
        )
