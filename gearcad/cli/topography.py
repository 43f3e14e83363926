"""A bevel gear's topography and its correction, on the terminal."""

from collections.abc import Mapping
from typing import Any

import typer

from gearcad.cli.tables import print_table
from gearcad.reports.topography import ERRORS, survey_facts


def show_survey(result: Mapping[str, Any]) -> None:
    """Nothing, for a part that has none."""
    if topography := result.get("topography"):
        flanks = {side: flank for side, flank in topography["flanks"].items() if flank}
        print_table({side: _errors(flank) for side, flank in flanks.items()})
        thickness = topography["thickness_error_um"]
        known = "not known: both flanks must be read from one zero"
        typer.echo(
            f"Tooth thickness error: {known if thickness is None else f'{thickness:+z.1f} µm'}"
        )
    for label, text in survey_facts(result).items():
        typer.echo(f"{label}: {text}")
    if correction := result.get("correction"):
        before, after = correction["before_um"]["max"], correction["remaining_um"]["max"]
        typer.echo(
            f"\nThese changes would take the flank error from {before:.2f} to {after:.2f} µm:"
        )
        print_table(
            {
                column: {
                    _name(each): f"{each[column]:{sign}z.5f}" for each in correction["settings"]
                }
                for column, sign in (("nominal", ""), ("change", "+"), ("corrected", ""))
            }
        )


def _errors(flank: Mapping[str, Any]) -> dict[str, str]:
    return {
        label: "-" if flank[key] is None else f"{flank[key]:+z.{digits}f}"
        for key, (label, digits) in ERRORS.items()
    }


def _name(setting: Mapping[str, Any]) -> str:
    return f"{setting['name']}, {setting['unit']}" if setting["unit"] else setting["name"]
