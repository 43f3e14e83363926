"""The open generators that gearcad is measured against.

They need another build of OpenCascade, so they run in a venv of their own: the one that
GEARCAD_PEERS names, or else `.venv-peers`, which is made on first use.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

PEERS = ("py-gearworks", "bd-warehouse")
_RELEASES = ("py-gearworks==0.0.24", "bd-warehouse==0.4.0")
_ROOT = Path(__file__).parent.parent


def peer_times(design: dict[str, Any], files: Path | None = None) -> dict[str, dict[str, float]]:
    """Each peer's seconds to a `solid`; with a folder, also to STEP and STL `files` in it.

    The design has `module`, `teeth`, `face_width` and perhaps `helix_angle`.
    """
    request = json.dumps({"design": design, "folder": files and str(files)})
    command = [str(_python()), "-m", "benchmarks.peer_worker", request]
    answer = subprocess.run(command, cwd=_ROOT, check=True, stdout=subprocess.PIPE, text=True)
    return json.loads(answer.stdout.splitlines()[-1])


def _python() -> Path:
    folder = Path(os.environ.get("GEARCAD_PEERS", _ROOT / ".venv-peers"))
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *_RELEASES], check=True)
    return python
