"""Running a deck through CalculiX, and reading what it writes."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from gearcad.base.arrays import Floats
from gearcad.base.errors import DesignError
from gearcad.fem.model import Model, Solution

_JOB = "job"
_COMPLETE = "Job finished"
_VALUE_WIDTH, _FIRST_VALUE = 12, 13


def solve_deck(deck: Path, model: Model) -> Solution:
    """Solve a copy of a deck in a scratch folder, since `ccx` leaves files wherever it runs."""
    program = shutil.which("ccx")
    if program is None:
        raise DesignError(
            f"solve needs CalculiX, and there is no `ccx` on the PATH. The deck is kept: {deck}. "
            "Install CalculiX (on Debian and Ubuntu: apt install calculix-ccx) and run this again, "
            "or take the deck to another solver. --model plane needs no other program."
        )
    with tempfile.TemporaryDirectory(prefix="gearcad-") as scratch:
        shutil.copyfile(deck, Path(scratch, f"{_JOB}.inp"))
        fault = _run(str(Path(program).absolute()), scratch)
        solution = None if fault else _read(Path(scratch, f"{_JOB}.frd"), model)
    if solution is None:
        raise DesignError(
            f"solve: CalculiX failed: {fault or 'it left no complete results'}. The deck is kept: "
            f"{deck}. Run `ccx {deck.stem}` in its folder to see all that it says. If it ran out "
            "of memory, choose a larger size; if it did not converge, another position or torque."
        )
    return solution


def _run(program: str, folder: str) -> str:
    """What went wrong, if anything did. `ccx` may exit with 0 after an error."""
    try:
        done = subprocess.run(
            [program, "-i", _JOB],
            cwd=folder,
            env={"OMP_NUM_THREADS": "1", **os.environ},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            check=False,
        )
    except OSError as error:
        return f"{program} does not start ({error.strerror})"
    log = done.stdout.decode(errors="replace")
    if "*ERROR" in log:
        return " ".join(log[log.index("*ERROR") :].split("\n\n")[0].split())[:200]
    if done.returncode or _COMPLETE not in log:
        last = log.strip().rpartition("\n")[2].strip()[:200]
        return f"it stopped with status {done.returncode}" + (f" ({last})" if last else "")
    return ""


def _read(path: Path, model: Model) -> Solution | None:
    count = len(model.mesh.nodes)
    try:
        blocks = _last_blocks(path.read_text(encoding="latin-1"))
        displacement, stress = (_values(blocks[name], count, np.nan) for name in ("DISP", "STRESS"))
        pressure = _values(blocks["CONTACT"], count, 0.0)[:, 3] if model.contacts else None
    except (OSError, KeyError, ValueError, IndexError):
        return None
    complete = np.isfinite(displacement).all() and np.isfinite(stress).all()
    return Solution(displacement, stress, pressure) if complete else None


def _last_blocks(text: str) -> dict[str, str]:
    """Each field's block of the last increment, by name."""
    return {block.split(maxsplit=1)[0]: block for block in text.split("\n -4 ")[1:]}


def _values(block: str, count: int, missing: float) -> Floats:
    lines = [line for line in block.partition("\n -3")[0].splitlines() if line.startswith(" -1")]
    starts = range(_FIRST_VALUE, len(lines[0].rstrip()), _VALUE_WIDTH)
    values = np.full((count, len(starts)), missing)
    for line in lines:
        if (node := int(line[3:_FIRST_VALUE])) <= count:
            values[node - 1] = [float(line[start : start + _VALUE_WIDTH]) for start in starts]
    return values
