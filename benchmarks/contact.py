"""Contact simulation against building the same design, and the time of one optimization."""

import tempfile
import time
from functools import partial
from pathlib import Path

import gearcad
from benchmarks.timing import best_time, print_table

TEMPLATES = Path(__file__).parent.parent / "templates"
TORQUES = {"crowned-pair": 150, "cycloid-drive": 100, "coupling": 1000, "hypoid-8-43": 200}


def build(name: str, out: str) -> None:
    gearcad.build(gearcad.load(TEMPLATES / f"{name}.toml"), out, formats="step,stl")


def simulate(name: str, out: str) -> None:
    design = gearcad.load(TEMPLATES / f"{name}.toml")
    gearcad.simulate(design, out, torque=TORQUES[name], pictures=False)


def main() -> None:
    with tempfile.TemporaryDirectory() as out:
        rows = []
        for name in TORQUES:
            built, simulated = (
                best_time(partial(work, name, out), 1) for work in (build, simulate)
            )
            rows.append((name, f"{built:.2f}", f"{simulated:.2f}", f"{simulated / built:.1f}"))
        print_table(("template", "STEP and STL, s", "loaded contact, s", "ratio"), rows)

        start = time.perf_counter()
        result = gearcad.optimize(gearcad.load(TEMPLATES / "crowned-pair.toml"), 150, out)
        seconds = time.perf_counter() - start
    before, after = result["before"], result["after"]
    rows = [(key, before[key], after[key], f"{after[key] / before[key]:.2f}") for key in before]
    print_table((f"crowned-pair, optimized in {seconds:.0f} s", "before", "after", "ratio"), rows)


if __name__ == "__main__":
    main()
