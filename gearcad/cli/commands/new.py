from pathlib import Path
from typing import Annotated, Any

import typer

from gearcad.cli.common import Json, Settings, changes, guarded, report


def command(
    template: Annotated[str | None, typer.Argument(help="Leave it out for a list.")] = None,
    settings: Settings = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")] = Path(),
    json: Json = False,
) -> None:
    """List the templates, or copy one here."""
    from gearcad.jobs.new import new, templates

    with guarded(json):
        if template is None:
            report({"templates": templates()}, json, _show)
        else:
            report({"files": [str(new(template, out, changes(settings)))]}, json)


def _show(result: dict[str, Any]) -> None:
    width = max(map(len, result["templates"]))
    for name, summary in result["templates"].items():
        typer.echo(f"{name:{width}}  {summary}")
