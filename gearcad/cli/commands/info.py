from typing import Any

import typer

from gearcad.cli.common import OUT, DesignFile, Json, Out, Settings, guarded, open_design, report
from gearcad.cli.tables import print_table


def command(
    design: DesignFile, settings: Settings = None, out: Out = OUT, json: Json = False
) -> None:
    """Print the data sheet."""
    with guarded(json):
        report(open_design(design, settings).info(), json, _show)


def _show(sheet: dict[str, Any]) -> None:
    typer.echo(f"Kind: {sheet['kind']}. Lengths are in mm and angles in degrees.\n")
    print_table(sheet["parts"])
    if "pair" in sheet:
        print_table({"mesh": sheet["pair"]})
