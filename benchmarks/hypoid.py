"""A hypoid pair's solids, beside the peers' time for two helical gears with the same teeth."""

from functools import partial
from pathlib import Path

import gearcad
from benchmarks.peers import PEERS, peer_times
from benchmarks.timing import best_time, print_table

_TEMPLATES = Path(__file__).parent.parent / "templates"
_HELIX_ANGLE = 30
_TARGET = 5


def solids(path: Path) -> None:
    """From the design file, so that solving the flanks counts."""
    for part in gearcad.load(path).parts.values():
        part.solid()


def peers_seconds(pair: gearcad.Design) -> dict[str, float]:
    wheel = pair.parts["wheel"].dimensions
    size = {"module": round(0.75 * wheel["reference_diameter"] / wheel["teeth"], 1)}
    size |= {"face_width": wheel["face_width"], "helix_angle": _HELIX_ANGLE}
    times = [peer_times({**size, "teeth": part.teeth}) for part in pair.parts.values()]
    return {peer: sum(each[peer]["solid"] for each in times) for peer in PEERS}


def main() -> None:
    rows = []
    for name in ("hypoid-8-43", "hypoid-6-35"):
        path = _TEMPLATES / f"{name}.toml"
        ours, theirs = best_time(partial(solids, path)), peers_seconds(gearcad.load(path))
        times = [f"{1000 * each:.0f}" for each in (ours, *theirs.values())]
        rows.append([name, *times, f"{ours / min(theirs.values()):.2f}"])
    peers = [f"{peer}, two helical gears (ms)" for peer in PEERS]
    ratio = f"over the faster peer (target: at most {_TARGET})"
    print_table(["pair", "gearcad, both solids (ms)", *peers, ratio], rows)


if __name__ == "__main__":
    main()
