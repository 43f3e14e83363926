"""Random designs of every kind: each must build soundly or be refused. It prints the counts.

Every outcome, with the reason of each refusal, goes to `sweep.jsonl` in the output folder.
"""

import argparse
import json
import os
import signal
import tempfile
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from benchmarks.timing import print_table
from gearcad import DesignError
from tests.random_designs import FAMILIES, random_design, trial

_CPU_SECONDS = 120
_OUTCOMES = ("built", "refused", "failed")


def outcome(seed: int) -> dict[str, Any]:
    family, keys = random_design(seed)
    record = {"seed": seed, "family": family, "keys": keys}
    signal.signal(signal.SIGPROF, _too_slow)
    signal.setitimer(signal.ITIMER_PROF, _CPU_SECONDS)
    try:
        with tempfile.TemporaryDirectory() as folder:
            return record | {"outcome": "built", "deviation_um": trial(keys, Path(folder))}
    except DesignError as error:
        return record | {"outcome": "refused", "reason": str(error)}
    except Exception:
        return record | {"outcome": "failed", "reason": traceback.format_exc(limit=-3)}
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def _too_slow(*_: object) -> None:
    raise TimeoutError(f"over {_CPU_SECONDS} s of CPU")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--designs", type=int, default=2000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--family", nargs="*", help="only the designs of these families")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--out", type=Path, default=Path("out"))
    options = parser.parse_args()
    names = options.family or [family.__name__ for family in FAMILIES]
    seeds = [
        seed for seed in range(options.first, options.designs) if random_design(seed)[0] in names
    ]
    options.out.mkdir(exist_ok=True)
    records = []
    with (
        ProcessPoolExecutor(options.workers) as pool,
        (options.out / "sweep.jsonl").open("w") as log,
    ):
        for record in pool.map(outcome, seeds):
            records.append(record)
            print(json.dumps(record), file=log, flush=True)
            if record["outcome"] == "failed":
                print(f"seed {record['seed']}: {record['keys']}\n{record['reason']}", flush=True)

    rows = []
    for name in (*names, "all"):
        own = [record for record in records if name in (record["family"], "all")]
        counts = Counter(record["outcome"] for record in own)
        worst = max((record.get("deviation_um", 0) for record in own), default=0)
        rows.append([name.replace("_", " "), *(counts[each] for each in _OUTCOMES), f"{worst:.3f}"])
    print_table(["family", *_OUTCOMES, "largest deviation, µm"], rows)
    raise SystemExit(any(record["outcome"] == "failed" for record in records))


if __name__ == "__main__":
    main()
