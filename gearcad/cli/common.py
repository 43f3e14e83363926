"""The options, the output and the exit statuses that all commands share."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gearcad.base.errors import DesignError
from gearcad.base.files import to_json

if TYPE_CHECKING:
    from gearcad.gears.design import Design

OUR_FAULT, BAD_INPUT, OUT_OF_TOLERANCE = 1, 2, 3

DesignFile = Annotated[Path, typer.Argument(metavar="DESIGN", help="A design file (TOML).")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a key: --set pinion.teeth=19."),
]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder to write to.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Part = Annotated[str | None, typer.Option(help="The part, such as pinion or wheel.")]

OUT = Path("out")


def changes(settings: list[str] | None) -> dict[str, Any]:
    """The dotted keys and the values of `--set`."""
    from gearcad.gears.loading import parse_value

    result = {}
    for setting in settings or []:
        key, equals, value = setting.partition("=")
        if not equals or not key.strip():
            raise DesignError(f"--set {setting} is not key=value. Write --set pinion.teeth=19.")
        result[key] = parse_value(value)
    return result


def open_design(path: Path, settings: list[str] | None) -> Design:
    from gearcad.gears.loading import load

    return load(path, changes(settings))


@contextmanager
def guarded(as_json: bool) -> Iterator[None]:
    """Turn whatever goes wrong in the block into a message and an exit status."""
    try:
        yield
    except (typer.Exit, BrokenPipeError):
        raise
    except Exception as error:
        if os.environ.get("GEARCAD_DEBUG"):
            raise
        bad_input = isinstance(error, DesignError)
        message = str(error)
        if not bad_input:
            message = (
                f"This is a fault in gearcad: {type(error).__name__}: {error}. Please report it "
                "with your input; GEARCAD_DEBUG=1 shows where it arose."
            )
        typer.echo(message, err=True)
        if as_json:
            typer.echo(to_json({"error": message}))
        raise typer.Exit(BAD_INPUT if bad_input else OUR_FAULT) from None


def report(
    result: dict[str, Any], as_json: bool, show: Callable[[dict[str, Any]], None] | None = None
) -> None:
    """Print a result: as JSON, or what `show` makes of it and then its warnings and files."""
    if as_json:
        typer.echo(to_json(result))
        return
    if show:
        show(result)
    for sentence in result.get("warnings", []):
        typer.echo(f"Warning: {sentence}")
    for file in result.get("files", []):
        typer.echo(f"Wrote {file}")


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """A callback (done, total) that draws a bar on standard error, if that is a terminal."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
