from typing import Annotated, Any

import typer

from gearcad.cli.common import (
    OUT,
    DesignFile,
    Json,
    Out,
    Settings,
    guarded,
    open_design,
    progress_bar,
    report,
)
from gearcad.cli.contact_options import Flank, Pictures, PoissonRatio, Stiffness, YoungsModulus


def command(
    design: DesignFile,
    torque: Annotated[float, typer.Option(help="The highest on the pinion, in N·m.")],
    min_torque: Annotated[
        float | None, typer.Option(help="The lowest.  [default: half of --torque]")
    ] = None,
    error_range: Annotated[
        tuple[float, float] | None,
        typer.Option(
            metavar="LOW HIGH",
            help="The errors to serve, as multiples of the design's.  [default: -1 1; 0.5 1.5 "
            "for a synthesized pinion, 0 1 for a coupling]",
        ),
    ] = None,
    tilt_spread: Annotated[
        float, typer.Option(help="More tilt, either way about X and about Y, in degrees.")
    ] = 0.0,
    criteria: Annotated[
        str, typer.Option(help="What to make least, with commas.")
    ] = "pressure,transmission-error,face-load",
    vary: Annotated[
        str | None,
        typer.Option(
            help="Any of lead_crowning, lead_slope, end_relief, profile_crowning, profile_slope, "
            "tip_relief, root_relief, with commas.  [default: all but profile_slope]"
        ),
    ] = None,
    budget: Annotated[int, typer.Option(help="How many candidates to try.")] = 5000,
    seed: Annotated[int, typer.Option(help="The same seed gives the same design.")] = 0,
    flank: Flank = None,
    stiffness: Stiffness = None,
    youngs_modulus: YoungsModulus = 206_000,
    poisson_ratio: PoissonRatio = 0.3,
    pictures: Pictures = True,
    settings: Settings = None,
    out: Out = OUT,
    json: Json = False,
) -> None:
    """Choose the flank modifications for a range of errors and torques."""
    from gearcad.jobs.optimize import optimize

    with guarded(json):
        loaded = open_design(design, settings)
        with progress_bar("Optimizing") as progress:
            result = optimize(
                loaded,
                torque,
                out,
                criteria=criteria,
                vary=vary,
                min_torque=min_torque,
                error_range=error_range,
                tilt_spread=tilt_spread,
                flank=flank,
                stiffness=stiffness,
                youngs_modulus=youngs_modulus,
                poisson_ratio=poisson_ratio,
                budget=budget,
                seed=seed,
                pictures=pictures,
                progress=progress,
            )
        report(result, json, _show)


def _show(result: dict[str, Any]) -> None:
    from gearcad.cli.tables import print_table

    print_table({f"{result['part']} (mm)": result["modifications"]})
    print_table({f"worst {when}": result[when] for when in ("before", "after")})
    print_table({f"untuned {when}": each for when, each in result["untuned"].items()})
