import logging
from pathlib import Path
from typing import Annotated, Any

import typer

from gearcad.cli.commands.build import Formats, Schema
from gearcad.cli.common import (
    BAD_INPUT,
    OUT,
    Json,
    Out,
    Settings,
    changes,
    guarded,
    progress_bar,
    report,
)

_INTERRUPTED = 130
_LISTED = 20


def command(
    table: Annotated[
        Path, typer.Argument(metavar="TABLE", help="CSV or xlsx: a name column and design keys.")
    ],
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Rows built at once. Default: one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Build on this Dask cluster.")
    ] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="A row that takes longer fails.")
    ] = 300,
    formats: Formats = "step,stl,csv,json",
    schema: Schema = "AP214",
    timestamp: Annotated[str, typer.Option(help="The STEP time stamp (ISO 8601).")] = "",
    settings: Settings = None,
    out: Out = OUT,
    json: Json = False,
) -> None:
    """Build a table of designs, one a row. A rerun builds only what is missing or changed."""
    # Dask logs a traceback for a lost scheduler, of which the job's own error says enough.
    logging.getLogger("distributed.client").disabled = True
    try:
        with guarded(json), progress_bar("Building") as progress:
            from gearcad.jobs.batch import batch

            result = batch(
                table,
                out,
                formats=formats,
                schema=schema,
                timestamp=timestamp,
                changes=changes(settings),
                workers=workers,
                scheduler=scheduler,
                time_limit=time_limit,
                progress=progress,
            )
    except KeyboardInterrupt:
        typer.echo("Stopped. Finished rows are kept: run it again for the rest.", err=True)
        raise typer.Exit(_INTERRUPTED) from None
    for sentence in _first([_failure(table, row) for row in result["rows"] if row["message"]]):
        typer.echo(sentence, err=True)
    report(result if json else _brief(result), json, _show)
    if result["failed"]:
        raise typer.Exit(BAD_INPUT)


def _failure(table: Path, row: dict[str, Any]) -> str:
    return f"{table}: line {row['line']}, {row['name'][:40]!r}: {row['message']}"


def _first(sentences: list[str]) -> list[str]:
    more = len(sentences) - _LISTED
    return [*sentences[:_LISTED], f"The summary has {more} more."] if more > 0 else sentences


def _brief(result: dict[str, Any]) -> dict[str, Any]:
    """A catalog has too many files, and may have too many warnings, to list them all."""
    return {**result, "warnings": _first(result["warnings"]), "files": [result["summary"]]}


def _show(result: dict[str, Any]) -> None:
    typer.echo("{built} built, {unchanged} unchanged, {failed} failed".format(**result))
