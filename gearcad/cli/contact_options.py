"""The options that `contact` and `optimize` share."""

from typing import Annotated

import typer

Flank = Annotated[
    str | None,
    typer.Option(help="The pinion's flank that drives.  [default: right, or concave]"),
]
Stiffness = Annotated[
    float | None,
    typer.Option(help="Of one pair of teeth, in N/(mm·µm).  [default: 14 for steel]"),
]
YoungsModulus = Annotated[float, typer.Option(help="Of both parts, in MPa.")]
PoissonRatio = Annotated[float, typer.Option(help="Of both parts.")]
Pictures = Annotated[bool, typer.Option(help="Draw the pictures.")]
