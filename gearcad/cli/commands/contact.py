from typing import Annotated, Any

import typer

from gearcad.cli.common import OUT, DesignFile, Json, Out, Settings, guarded, open_design, report
from gearcad.cli.contact_options import Flank, Pictures, PoissonRatio, Stiffness, YoungsModulus


def command(
    design: DesignFile,
    torque: Annotated[
        float | None, typer.Option(help="On the pinion, in N·m. Without it, the teeth are rigid.")
    ] = None,
    flank: Flank = None,
    stiffness: Stiffness = None,
    youngs_modulus: YoungsModulus = 206_000,
    poisson_ratio: PoissonRatio = 0.3,
    positions: Annotated[
        int | None, typer.Option(help="Even steps in a mesh cycle.  [default: 8 to 32]")
    ] = None,
    slices: Annotated[
        int | None, typer.Option(help="Slices along the face.  [default: 41 or more]")
    ] = None,
    pictures: Pictures = True,
    settings: Settings = None,
    out: Out = OUT,
    json: Json = False,
) -> None:
    """Simulate a pair or a coupling through a mesh cycle, with its errors."""
    from gearcad.jobs.contact import simulate

    with guarded(json):
        result = simulate(
            open_design(design, settings),
            out,
            torque=torque,
            flank=flank,
            stiffness=stiffness,
            youngs_modulus=youngs_modulus,
            poisson_ratio=poisson_ratio,
            positions=positions,
            slices=slices,
            pictures=pictures,
        )
        report(result, json, _show)


def _show(result: dict[str, Any]) -> None:
    from gearcad.cli.tables import print_table

    print_table({"drive": result["drive"], "coast": result["coast"]})
    print_table({"mesh": {key: result[key] for key in result if key not in result["drive"]}})
