from typing import Annotated, Any

import typer

from gearcad.cli.common import (
    OUT,
    DesignFile,
    Json,
    Out,
    Part,
    Settings,
    guarded,
    open_design,
    report,
)


def command(
    design: DesignFile,
    part: Part = None,
    formats: Annotated[
        str, typer.Option("--format", help="Any of csv, xyz, dmis, qif, with commas.")
    ] = "csv",
    pattern: Annotated[
        str,
        typer.Option(
            help="Any of grid, profile, helix, pitch, with commas; or standard: traces on four "
            "teeth and pitch points on all."
        ),
    ] = "grid",
    grid: Annotated[
        str, typer.Option(help="Rows up the profile x columns along the face.")
    ] = "5x9",
    teeth: Annotated[str | None, typer.Option(help="The teeth, such as 1,7,13 or 1-4.")] = None,
    trace_points: Annotated[int, typer.Option(help="The points of each trace.")] = 160,
    probe_radius: Annotated[
        float | None, typer.Option(metavar="R", help="Write the centers of a ball of this radius.")
    ] = None,
    surface_points: Annotated[
        bool,
        typer.Option("--surface-points", help="Use the ball only to check reach and plan moves."),
    ] = False,
    frame: Annotated[
        str, typer.Option(help="part, or on a hypoid, machine: the measuring machine's frame.")
    ] = "part",
    settings: Settings = None,
    out: Out = OUT,
    json: Json = False,
) -> None:
    """Write the points for a measuring machine to probe."""
    from gearcad.jobs.nominal import nominal

    with guarded(json):
        result = nominal(
            open_design(design, settings),
            out,
            part=part,
            formats=formats,
            pattern=pattern,
            grid=grid,
            teeth=teeth,
            trace_points=trace_points,
            probe_radius=probe_radius,
            surface_points=surface_points,
            frame=frame,
        )
        report(result, json, _show)


def _show(result: dict[str, Any]) -> None:
    for name, part in result["parts"].items():
        kind = "ball centers" if part["ball_centers"] else "surface points"
        typer.echo(f"{name}: {part['points']:,} {kind}")
