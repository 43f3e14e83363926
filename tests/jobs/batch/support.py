"""Tables, summaries and processes, for the tests of batch."""

import csv
import time
from pathlib import Path

import psutil

STAND_IN = Path(__file__).parent / "stand_in"
PATIENCE_SECONDS = 120


def table(*rows, header="name,module,teeth,face_width"):
    """Write gears.csv. A row that is only a name gets a small spur gear."""
    lines = [row if "," in row else f"{row},1,20,5" for row in rows]
    Path("gears.csv").write_text("\n".join([header, *lines]), encoding="utf-8")
    return "gears.csv"


def statuses(result):
    return {row["name"]: row["status"] for row in result["rows"]}


def messages(result):
    return {row["name"]: row["message"] for row in result["rows"]}


def summary():
    with Path("out/gears.summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def outputs():
    """All that is in the output folder, but for the summary and the ledger."""
    return {path.name for path in Path("out").iterdir()} - {"gears.summary.csv", ".batch-ledger"}


def builds():
    """The (name, process) of each build that the stand-in has begun."""
    lines = Path("builds.log").read_text(encoding="utf-8").splitlines()
    return [(name, int(process)) for process, name in (line.split(" ", 1) for line in lines)]


def has_ended(process):
    try:
        return psutil.Process(process).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)
