from typing import Annotated, Any

import typer

from gearcad.cli.common import OUT, DesignFile, Json, Out, Settings, guarded, open_design, report
from gearcad.cli.contact_options import Pictures, PoissonRatio, YoungsModulus

Torque = Annotated[float, typer.Option(help="On the pinion, in N·m, whichever part is meshed.")]
Part = Annotated[str | None, typer.Option(help="The part to load.  [default: the first]")]
Model = Annotated[
    str | None,
    typer.Option(help="plane, solid or contact.  [default: plane for spur gears, else solid]"),
]
Solver = Annotated[str | None, typer.Option(help="For a plane model: scikit-fem or calculix.")]
Position = Annotated[
    str,
    typer.Option(help="Of the load: outer or inner point of single-pair contact, tip, a diameter."),
]
Flank = Annotated[str | None, typer.Option(help="The loaded flank.  [default: right]")]
Size = Annotated[
    float | None,
    typer.Option(help="Of the elements in the fillets, in mm. All others scale with it."),
]
Teeth = Annotated[str | None, typer.Option(help="How many to mesh, or all.  [default: enough]")]
Formats = Annotated[
    str,
    typer.Option("--format", help="Beside inp and vtu: msh (Gmsh), bdf (Nastran), with commas."),
]


def command(
    design: DesignFile,
    torque: Torque,
    part: Part = None,
    model: Model = None,
    solve: Annotated[bool, typer.Option("--solve", help="Solve it and give the stresses.")] = False,
    solver: Solver = None,
    position: Position = "outer",
    flank: Flank = None,
    size: Size = None,
    teeth: Teeth = None,
    formats: Formats = "",
    youngs_modulus: YoungsModulus = 206_000,
    poisson_ratio: PoissonRatio = 0.3,
    pictures: Pictures = True,
    settings: Settings = None,
    out: Out = OUT,
    json: Json = False,
) -> None:
    """Mesh a gear under load, write a solver deck, and solve it for root and contact stress."""
    from gearcad.jobs.fem import stress

    with guarded(json):
        result = stress(
            open_design(design, settings),
            torque,
            out,
            part=part,
            model=model,
            solve=solve,
            solver=solver,
            position=position,
            flank=flank,
            size=size,
            teeth=teeth,
            formats=formats,
            youngs_modulus=youngs_modulus,
            poisson_ratio=poisson_ratio,
            pictures=pictures,
        )
        report(result, json, _show)


def _show(result: dict[str, Any]) -> None:
    from gearcad.cli.tables import print_table

    two_pairs = result.get("two_pairs")
    columns = {"one pair": result, "two pairs": two_pairs} if two_pairs else {"FEM": result}
    iso = result["iso6336"] and {"root_stress_mpa": result["iso6336"]["root_stress_mpa"]}
    columns |= {"ISO 6336-3 B": iso, "Hertz": result["hertz"]}
    print_table({name: _rounded(column) for name, column in columns.items() if column})


def _rounded(column: dict[str, Any]) -> dict[str, Any]:
    """No stress here is known to more than four digits."""
    return {
        key: f"{float(f'{value:.4g}'):g}" if key.endswith(("_mpa", "_angle", "_um")) else value
        for key, value in column.items()
    }
