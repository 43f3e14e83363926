"""Coupling sleeves beside the peers' plain helical gears of the same size."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import gearcad
from benchmarks.peers import PEERS, peer_times
from benchmarks.timing import best_time, print_table

SIZE = {"module": 3, "teeth": 40, "face_width": 24}
HELIX_ANGLE = 20
CASES: dict[str, dict[str, Any]] = {
    "envelope, 1.5°": {"misalignment": 1.5},
    "envelope, 3°, blended ridge": {"misalignment": 3, "ridge_blend": 4},
    "circular, radius 60": {"misalignment": 1.5, "crown": "circular", "crown_radius": 60},
}


def solid(crown: dict[str, Any]) -> None:
    gearcad.Coupling(**SIZE, **crown).sleeve.solid()


def files(crown: dict[str, Any], folder: Path) -> None:
    sleeve = gearcad.Coupling(**SIZE, **crown).sleeve
    sleeve.export(folder / "sleeve.step")
    sleeve.export(folder / "sleeve.stl")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        peers = peer_times({**SIZE, "helix_angle": HELIX_ANGLE}, folder)
        fastest = [min(peers[peer][job] for peer in PEERS) for job in ("solid", "files")]
        times = {"the faster peer, plain helical": fastest}
        for case, crown in CASES.items():
            jobs = partial(solid, crown), partial(files, crown, folder)
            times[f"sleeve, {case}"] = [best_time(job) for job in jobs]
    print_table(
        ["module 3, 40 teeth", "solid, ms", "times faster", "STEP and STL, ms", "times faster"],
        (
            [
                case,
                *(
                    cell
                    for ours, theirs in zip(own, fastest, strict=True)
                    for cell in (f"{1000 * ours:.0f}", f"{theirs / ours:.1f}")
                ),
            ]
            for case, own in times.items()
        ),
    )


if __name__ == "__main__":
    main()
