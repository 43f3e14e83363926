"""`gearcad compare` beside OpenCascade's and trimesh's distances, and on large scans."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import gearcad
from benchmarks.timing import best_time, print_table
from gearcad.base.arrays import Floats, Points, turned
from gearcad.jobs.workpieces import workpiece
from gearcad.metrology.deviations import deviations_of

KEYS = {"module": 2, "teeth": 30, "face_width": 20, "helix_angle": 15, "bore": 20}
POINTS = {"gearcad": 100_000, "OpenCascade": 20, "trimesh": 2000}
SCANS = (100_000, 300_000, 1_000_000)

# A process of its own, so that its peak memory is that of the comparison alone.
WHOLE_RUN = """
import json, re, sys, time, gearcad
gear = gearcad.InvoluteGear(**json.loads(sys.argv[1]))
gearcad.compare(gear, gearcad.nominal(gear, sys.argv[3])["files"][0], sys.argv[3])
start = time.perf_counter()
gearcad.compare(gear, sys.argv[2], sys.argv[3])
seconds = time.perf_counter() - start
print(seconds, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def scan(gear: gearcad.Gear, count: int) -> tuple[Points, Floats]:
    """Points all over the flanks, and how far each was moved along its normal, in mm."""
    random, surface = np.random.default_rng(0), gear.surface
    flanks = [patch for side in surface.sides for patch in surface.flank(side)]
    planted, points = random.uniform(-0.02, 0.02, count), np.empty((count, 3))
    for patch, some in zip(flanks, np.array_split(np.arange(count), len(flanks)), strict=True):
        u, v = random.uniform(0.03, 0.97, (2, len(some)))
        points[some] = patch.points(u, v) + planted[some, None] * patch.normals(u, v)
    return turned(points, random.integers(surface.teeth, size=count) * surface.pitch_angle), planted


def by_gearcad(gear: gearcad.Gear, points: Points) -> Floats:
    return deviations_of(workpiece(gear, "gear"), points, np.zeros(len(points))).deviation


def by_opencascade(solid: object, points: Points) -> Floats:
    """The solid is loaded once. Inside it the distance is zero, so the points lie outside."""
    from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeVertex
    from OCP.BRepExtrema import BRepExtrema_DistShapeShape
    from OCP.gp import gp_Pnt

    tool, distances = BRepExtrema_DistShapeShape(), []
    tool.LoadS1(solid)
    for point in points.tolist():
        tool.LoadS2(BRepBuilderAPI_MakeVertex(gp_Pnt(*point)).Vertex())
        tool.Perform()
        distances.append(tool.Value())
    return np.array(distances)


def beside_others(gear: gearcad.Gear) -> None:
    from trimesh.proximity import closest_point

    solid, mesh = gear.solid(), gear.mesh()
    shell = solid.Shells()[0]
    tools = {
        "gearcad": lambda points: by_gearcad(gear, points),
        "OpenCascade, to the solid": lambda points: by_opencascade(solid.wrapped, points),
        "OpenCascade, to its shell": lambda points: by_opencascade(shell.wrapped, points),
        "trimesh, to the STL": lambda points: closest_point(mesh, points)[1],
    }
    rows, ours = [], 0.0
    for name, tool in tools.items():
        count = POINTS[name.split(",")[0]]
        points, planted = scan(gear, 4 * count)
        chosen = np.flatnonzero(planted > 0)
        chosen = np.random.default_rng(1).choice(chosen, count, replace=False)
        found: list[Floats] = []
        seconds = best_time(lambda: found.append(tool(points[chosen])), repeats=1) / count  # noqa: B023
        ours = ours or seconds
        error = 1000 * np.abs(found[0] - planted[chosen]).max()
        rows.append(
            (name, f"{count:,}", f"{1e6 * seconds:,.1f}", f"{seconds / ours:,.0f}", f"{error:.1e}")
        )
    print_table(("distance by", "points", "µs a point", "times ours", "largest error (µm)"), rows)


def large_scans(gear: gearcad.Gear) -> None:
    rows, first = [], 0.0
    with tempfile.TemporaryDirectory() as folder:
        for count in SCANS:
            file = Path(folder, "scan.csv")
            np.savetxt(file, scan(gear, count)[0], "%.6f", ",", header="x,y,z", comments="")
            command = [sys.executable, "-c", WHOLE_RUN, json.dumps(KEYS), file, folder]
            seconds, kilobytes = map(float, subprocess.check_output(command).split())
            first = first or seconds / count
            rate = f"{seconds / count / first:.2f}"
            rows.append((f"{count:,}", f"{seconds:.1f}", rate, f"{kilobytes / 1000:.0f}"))
    print_table(("points, from CSV to report", "s", "time a point, of the first", "peak MB"), rows)


if __name__ == "__main__":
    helical = gearcad.InvoluteGear(**KEYS)
    beside_others(helical)
    large_scans(helical)
