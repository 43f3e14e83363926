"""What tests of every package need: the command line, outside data and outside programs."""

import json
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from gearcad.cli import application

ROOT = Path(__file__).parent.parent
TEMPLATES = ROOT / "templates"
SHARED = ROOT.parent / "shared"


def shared(name):
    """A file of the outside data beside the checkout. The test is skipped without it."""
    if not (SHARED / name).exists():
        pytest.skip(f"../shared/{name} is absent")
    return SHARED / name


def program(name):
    """An outside program's path. The test is skipped without it."""
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def run(*arguments):
    """Run `gearcad` in this process; the result has exit_code, stdout and stderr."""
    return CliRunner().invoke(application(), [str(each) for each in arguments])


def run_json(*arguments, status=0):
    result = run(*arguments, "--json")
    assert result.exit_code == status, result.output
    return json.loads(result.stdout)


def read_step(path):
    """The solids of a STEP file, as CadQuery reads them."""
    import cadquery

    return cadquery.importers.importStep(str(path)).solids().vals()
