"""Involute gears beside the peers: time to a solid, time to files, and the error of each."""

import math
import tempfile
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import cadquery
import numpy as np

import gearcad
from benchmarks.peers import PEERS, peer_times
from benchmarks.timing import best_time, print_table
from gearcad.base.arrays import polar_angle, polar_radius, turned
from tests.cutting import depth_in_gear, face_points

CASES: dict[str, dict[str, Any]] = {
    "spur, 20 teeth": {"module": 2, "teeth": 20, "face_width": 20},
    "spur, 100 teeth": {"module": 2, "teeth": 100, "face_width": 20},
    "helical, 30 teeth": {"module": 2, "teeth": 30, "face_width": 20, "helix_angle": 20},
}


def solid(design: dict[str, Any]) -> None:
    gearcad.InvoluteGear(**design).solid()


def files(design: dict[str, Any], folder: Path) -> None:
    gear = gearcad.InvoluteGear(**design)
    gear.export(folder / "gearcad.step")
    gear.export(folder / "gearcad.stl")


def errors_um(path: Path, design: dict[str, Any]) -> tuple[float, float]:
    """The flank's and the root's distance from what the rack cuts, in the best-fitting phase."""
    part = cadquery.importers.importStep(str(path)).solids().val()
    sides = [face for face in part.Faces() if face.BoundingBox().zlen > 1]
    points = np.concatenate([face_points(face, 11) for face in sides[:24]])
    points[:, 2] -= min(vertex.Z for vertex in part.Vertices())
    gear = gearcad.InvoluteGear(**design)
    form, tip = gear.profile.flank_radii
    radius = polar_radius(points)
    on_flank = (radius > form + 0.2 * design["module"]) & (radius < tip - 0.01)

    # Turn the part until its two flanks are equally far off.
    flank, teeth = points[on_flank], design["teeth"]
    phase = polar_angle(flank) - gear.lead.angle(flank[:, 2])
    half = gear.tooth.flank.angle(radius[on_flank])
    centers = np.angle(np.exp(1j * teeth * (phase + np.array([[1], [-1]]) * half))) / teeth
    trials = np.linspace(-math.pi / teeth, math.pi / teeth, 721)[:, None, None]
    offsets = np.angle(np.exp(1j * teeth * (centers - trials))) / teeth
    best = np.abs(offsets).min(axis=1).max(axis=1).argmin()
    nearer = np.take_along_axis(offsets[best], np.abs(offsets[best]).argmin(axis=0)[None], axis=0)
    turn = trials[best].item() + (nearer.max() + nearer.min()) / 2

    off = 1000 * np.abs(depth_in_gear(turned(points, -turn), **design))
    return off[on_flank].max(), off[radius < form].max()


def main() -> None:
    rows, ratios = [], {}
    for case, design in CASES.items():
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            times = peer_times(design, folder)
            times["gearcad"] = {
                "solid": best_time(partial(solid, design)),
                "files": best_time(partial(files, design, folder)),
            }
            for tool in ("gearcad", *PEERS):
                milliseconds = (f"{1000 * times[tool][job]:.0f}" for job in ("solid", "files"))
                errors = (f"{each:.3f}" for each in errors_um(folder / f"{tool}.step", design))
                rows.append([case, tool, *milliseconds, *errors])
        ratios[case] = [
            min(times[peer][job] for peer in PEERS) / times["gearcad"][job]
            for job in ("solid", "files")
        ]
    print_table(
        ["gear", "tool", "solid, ms", "files, ms", "flank error, µm", "root error, µm"], rows
    )
    ratios["geometric mean"] = [geometric_mean(each) for each in zip(*ratios.values(), strict=True)]
    print_table(
        ["times faster than the faster peer", "to a solid", "to STEP and STL"],
        ([case, *(f"{ratio:.1f}" for ratio in pair)] for case, pair in ratios.items()),
    )


if __name__ == "__main__":
    main()
