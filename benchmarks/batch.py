"""`gearcad batch`: the rate on two cores against one, and the memory as the table grows.

Each run is the whole command, start-up included, writing the default formats to an empty folder.
"""

import argparse
import json
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.timing import print_table

SAMPLE_SECONDS = 0.2


class Run(NamedTuple):
    rows: int
    workers: int
    seconds: float
    megabytes: float
    """The peak of the command's and its workers' resident memory, added up."""


def catalog(rows: int) -> str:
    """Spur and helical gears. Sizes repeat every ten rows, so each table has the same largest."""
    lines = [
        f"gear{row},{1 + row / 1000},{18 + row % 10},10,{15 * (row % 2)},5" for row in range(rows)
    ]
    return "\n".join(["name,module,teeth,face_width,helix_angle,bore", *lines])


def resident(process: psutil.Process) -> int:
    with suppress(psutil.Error):
        return sum(each.memory_info().rss for each in (process, *process.children()))
    return 0


def measure(rows: int, workers: int) -> Run:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as output:
        Path(folder, "gears.csv").write_text(catalog(rows))
        command = ["batch", "gears.csv", f"--workers={workers}", "--json"]
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(
            [sys.executable, "-m", "gearcad", *command], cwd=folder, stdout=output
        )
        while process.poll() is None:
            peak = max(peak, resident(process))
            with suppress(psutil.TimeoutExpired):
                process.wait(SAMPLE_SECONDS)
        seconds = time.perf_counter() - start
        output.seek(0)
        assert json.load(output)["built"] == rows
    return Run(rows, workers, seconds, peak / 1e6)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=500, help="the size of the large table")
    rows = parser.parse_args().rows
    sizes = (2 * rows // 5, 1), (2 * rows // 5, 2), (rows // 10, 2), (rows, 2)
    single, double, small, large = runs = [measure(*size) for size in sizes]
    print_table(
        ["rows", "workers", "seconds", "rows a second", "peak memory (MB)"],
        [
            (
                *run[:2],
                f"{run.seconds:.1f}",
                f"{run.rows / run.seconds:.2f}",
                f"{run.megabytes:.0f}",
            )
            for run in runs
        ],
    )
    print_table(
        ["ratio", "measured"],
        [
            ("rate, two workers to one", f"{single.seconds / double.seconds:.2f}"),
            (f"memory, {rows} rows to {small.rows}", f"{large.megabytes / small.megabytes:.2f}"),
        ],
    )


if __name__ == "__main__":
    main()
