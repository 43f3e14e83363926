from typing import Annotated

import typer

from gearcad.cli.common import OUT, DesignFile, Json, Out, Settings, guarded, open_design, report

Formats = Annotated[
    str, typer.Option("--format", help="Any of png, svg and gif (the animation), with commas.")
]


def command(
    design: DesignFile,
    formats: Formats = "png,svg,gif",
    settings: Settings = None,
    out: Out = OUT,
    json: Json = False,
) -> None:
    """Draw the teeth in mesh, their sliding and curvature, and the tool that cuts them."""
    from gearcad.jobs.plot import plot

    with guarded(json):
        report(plot(open_design(design, settings), out, formats=formats), json)
