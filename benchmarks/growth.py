"""How the time and memory of a whole build grow with the teeth, each in a process of its own."""

import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor

import gearcad
from benchmarks.timing import print_table


def build(teeth: int) -> tuple[float, float, float]:
    """The seconds of a build, and the peak MB before and after it."""
    with tempfile.TemporaryDirectory() as folder:
        keys = {"module": 2, "face_width": 20, "helix_angle": 20}
        gearcad.build(gearcad.InvoluteGear(teeth=5, **keys, stl_tolerance=0.1), folder)
        before, start = _peak_megabytes(), time.perf_counter()
        gearcad.build(gearcad.InvoluteGear(teeth=teeth, **keys), folder)
        return time.perf_counter() - start, before, _peak_megabytes()


def _peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    rows = []
    for teeth in (20, 200, 2000):
        with ProcessPoolExecutor(1) as pool:
            seconds, before, after = pool.submit(build, teeth).result()
        per_tooth = f"{1000 * seconds / teeth:.1f}", f"{(after - before) / teeth:.2f}"
        rows.append([teeth, f"{seconds:.2f}", f"{after:.0f}", *per_tooth])
    print_table(["teeth", "s", "peak MB", "ms a tooth", "added MB a tooth"], rows)


if __name__ == "__main__":
    main()
