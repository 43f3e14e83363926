"""The `gearcad` command. Each file of `commands` is one subcommand, with a function `command`."""

import importlib
import pkgutil
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from gearcad.cli import commands


def application() -> typer.Typer:
    app = typer.Typer(
        help="Exact solid gears, from a design file to STEP, STL, FEM meshes and CMM points.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_options)
    for module in pkgutil.iter_modules(commands.__path__):
        command = importlib.import_module(f"{commands.__name__}.{module.name}").command
        app.command(module.name)(command)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"gearcad {version('gearcad')}")
        raise typer.Exit


def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version and exit.")
    ] = False,
) -> None:
    """The options that stand before a command."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    application()(prog_name="gearcad")
