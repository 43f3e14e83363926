from pathlib import Path
from typing import Annotated, Any

import typer

from gearcad.cli.common import (
    OUT,
    OUT_OF_TOLERANCE,
    DesignFile,
    Json,
    Out,
    Part,
    Settings,
    guarded,
    open_design,
    progress_bar,
    report,
)
from gearcad.cli.tables import print_table

Ends = tuple[float, float] | None


def _hypoid(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Hypoid parts")


def command(
    design: DesignFile,
    points: Annotated[
        Path, typer.Argument(metavar="POINTS", help="A table, DMIS or QIF results, PLY or STL.")
    ],
    part: Part = None,
    probe_radius: Annotated[
        float | None, typer.Option(metavar="R", help="The points are centers of such a ball.")
    ] = None,
    unit: Annotated[str | None, typer.Option(help="Of the points: mm, in, m, cm or um.")] = None,
    align: Annotated[str, typer.Option(help="none, rotation or best-fit.")] = "rotation",
    tolerance_class: Annotated[
        int | None, typer.Option(metavar="N", help="The ISO 1328-1 class to pass, 1 to 11.")
    ] = None,
    max_deviation_um: Annotated[
        float | None, typer.Option(metavar="UM", help="The most that any flank point may be off.")
    ] = None,
    profile_range: Annotated[
        Ends, typer.Option(metavar="D1 D2", help="Evaluate profiles between these diameters.")
    ] = None,
    helix_range: Annotated[
        Ends, typer.Option(metavar="Z1 Z2", help="Evaluate helices between these z.")
    ] = None,
    no_filter: Annotated[bool, typer.Option("--no-filter", help="Leave traces raw.")] = False,
    profile_cutoff: Annotated[
        float | None, typer.Option(metavar="MM", help="The profile filter's wavelength.")
    ] = None,
    helix_cutoff: Annotated[
        float | None, typer.Option(metavar="MM", help="The helix filter's wavelength.")
    ] = None,
    frame: Annotated[str, _hypoid("The frame of the points: part or machine.")] = "part",
    grid: Annotated[str | None, _hypoid("That of the topography or the readings; 5x9.")] = None,
    adjust: Annotated[
        str | None, _hypoid("The settings to correct: machine (default), cutter, all, or names.")
    ] = None,
    uncertainty: Annotated[
        str | None, _hypoid("In µm, of probe, machine, temperature and correction: 2,3,1,1.")
    ] = None,
    zero: Annotated[
        str | None, _hypoid("Zero the reference by its reading (default), or by the table.")
    ] = None,
    probe_correction: Annotated[
        str | None, _hypoid("For a 1-D probe: exact (default), or flat to leave out curvature.")
    ] = None,
    settings: Settings = None,
    out: Out = OUT,
    json: Json = False,
) -> None:
    """Compare measured points with the exact surface, and write a report."""
    from gearcad.jobs.compare import compare

    with guarded(json):
        loaded = open_design(design, settings)
        with progress_bar("Comparing") as progress:
            result = compare(
                loaded,
                points,
                out,
                part=part,
                probe_radius=probe_radius,
                unit=unit,
                align=align,
                tolerance_class=tolerance_class,
                max_deviation_um=max_deviation_um,
                profile_range=profile_range,
                helix_range=helix_range,
                filtered=not no_filter,
                profile_cutoff=profile_cutoff,
                helix_cutoff=helix_cutoff,
                frame=frame,
                grid=grid,
                adjust=adjust,
                uncertainty=uncertainty,
                zero=zero,
                probe_correction=probe_correction,
                progress=progress,
            )
        report(result, json, _show)
    if result["verdict"]["status"] == "fail":
        raise typer.Exit(OUT_OF_TOLERANCE)


def _show(result: dict[str, Any]) -> None:
    from gearcad.cli.topography import show_survey

    verdict, deviation, counts = result["verdict"], result["deviation_um"], result["points"]
    typer.echo(verdict["summary"])
    for failure in verdict["failures"]:
        typer.echo(f"  {failure}")
    typer.echo(
        f"{counts['flank']:,} of {counts['total']:,} points are on flanks: "
        f"{deviation['min']:+z.2f} to {deviation['max']:+z.2f} µm, rms {deviation['rms']:.2f}.\n"
    )
    show_survey(result)
    if "evaluation" in result:
        _show_values(result)


def _show_values(result: dict[str, Any]) -> None:
    from gearcad.reports.inspection import settings_in_words

    print_table(_columns(result))
    for key, label in (("span", "Span"), ("over_balls", "Size by balls")):
        if size := result[key]:
            typer.echo(f"{label}: {size['mean']:.4f} mm ({size['min']:.4f} to {size['max']:.4f})")
    for label, text in settings_in_words(result).items():
        typer.echo(f"{label}: {text}")


def _columns(result: dict[str, Any]) -> dict[str, dict[str, Any]]:
    from gearcad.metrology.verdict import class_name

    values, columns = result["iso1328"], {}
    for side in result["teeth"]:
        own = {**values[side], "Fr": values["Fr"]}
        columns[f"{side} (µm)"] = {k: "-" if v is None else f"{v:z.1f}" for k, v in own.items()}
        if classes := values["classes"]:
            grades = {**classes[side], "Fr": classes["Fr"]}
            columns[f"{side} class"] = {k: class_name(v) for k, v in grades.items() if v}
    if values["tolerances"]:
        columns["tolerance"] = {name: f"{value:g}" for name, value in values["tolerances"].items()}
    return columns
