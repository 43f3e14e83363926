"""From a design to a whole gear of quadratic triangles, beside Gmsh with the same sizes.

Gmsh gets its quickest route: splines through the outline's points, with no STEP file, and the sizes
on a grid that is made before its clock starts.
"""

import tempfile
from functools import partial
from pathlib import Path

import gmsh
import numpy as np

import gearcad
from benchmarks.timing import best_time, print_table
from gearcad.base.arrays import Floats, direction, polar_angle, polar_radius, turned, vectors
from gearcad.meshing import mesh_gear
from gearcad.meshing.elements import angles
from gearcad.meshing.section import Section
from gearcad.meshing.sectors import Sectors

SPUR = {"module": 4, "teeth": 24, "face_width": 20, "bore": 30}
CASES = {
    "spur, 24 teeth": (SPUR, 0.24),
    "the same, ten times the elements": (SPUR, 0.055),
    "undercut, 12 teeth": ({**SPUR, "teeth": 12, "bore": 16}, 0.24),
    "spur, 80 teeth": ({**SPUR, "teeth": 80, "bore": 160}, 0.24),
}


def ours(keys: dict, size: float) -> Floats:
    return mesh_gear(gearcad.InvoluteGear(**keys).surface, size=size).smallest_angles


def theirs(keys: dict, sizes: Path) -> None:
    surface = gearcad.InvoluteGear(**keys).surface
    section, geo = Section.of(surface), gmsh.model.geo
    gmsh.clear()
    rows = [
        [geo.addPoint(x, y, 0) for x, y in turned(samples[:-1], tooth * surface.pitch_angle)]
        for tooth in range(surface.teeth)
        for samples in section.samples
    ]
    curves = [geo.addSpline([*row, rows[(i + 1) % len(rows)][0]]) for i, row in enumerate(rows)]
    center = geo.addPoint(0, 0, 0)
    thirds = surface.mount_radius * direction(np.radians([0, 120, 240]))
    ends = [geo.addPoint(x, y, 0) for x, y in thirds]
    bore = [geo.addCircleArc(ends[i - 1], center, ends[i]) for i in range(3)]
    geo.addPlaneSurface([geo.addCurveLoop(curves), geo.addCurveLoop(bore)])
    geo.synchronize()
    field = gmsh.model.mesh.field.add("Structured")
    gmsh.model.mesh.field.setString(field, "FileName", str(sizes))
    gmsh.model.mesh.field.setAsBackgroundMesh(field)
    gmsh.model.mesh.generate(2)
    gmsh.model.mesh.setOrder(2)


def write_sizes(keys: dict, size: float, path: Path) -> None:
    """The sizes that our mesh aims for, as the grid of a Gmsh `Structured` field."""
    section = Section.of(gearcad.InvoluteGear(**keys).surface)
    sectors, pitch = Sectors(section, size, range(keys["teeth"]), {}), section.surface.pitch_angle
    axis = np.arange(-section.radii[1] - size, section.radii[1] + 2 * size, size)
    points = vectors(axis[:, None], axis)
    step = sectors.step(())
    folded = turned(points, -pitch * np.round(polar_angle(points) / pitch))
    depth = np.maximum(sectors.inner_radius - polar_radius(points), 0)
    sizes = step.graded(folded[..., 0], folded[..., 1]) + step.growth * depth
    with path.open("wb") as file:
        np.array([axis[0], axis[0], 0, size, size, 1], dtype=np.float64).tofile(file)
        np.array([len(axis), len(axis), 1], dtype=np.int32).tofile(file)
        np.minimum(sizes, sectors.core_step.size).tofile(file)


def their_angles() -> Floats:
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    points = np.zeros((int(tags.max()) + 1, 2))
    points[tags] = coordinates.reshape(-1, 3)[:, :2]
    corners = gmsh.model.mesh.getElementsByType(9)[1].reshape(-1, 6)[:, :3]
    return np.abs(angles(points[corners])).min(axis=1)


def main() -> None:
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    gmsh.option.setNumber("Mesh.LcIntegrationPrecision", 1e-3)
    rows, costs = [], []
    for name, (keys, size) in CASES.items():
        our_time = best_time(partial(ours, keys, size), 3)
        with tempfile.TemporaryDirectory() as folder:
            write_sizes(keys, size, Path(folder, "sizes"))
            their_time = best_time(partial(theirs, keys, Path(folder, "sizes")), 2)
        both = ours(keys, size), their_angles()
        costs.append((len(both[0]), our_time))
        rows.append(
            [
                name,
                " / ".join(f"{len(each):,}" for each in both),
                f"{1000 * our_time:.0f} / {1000 * their_time:.0f}",
                f"{their_time / our_time:.1f}",
                " / ".join(f"{each.min():.1f}" for each in both),
                " / ".join(f"{each.mean():.1f}" for each in both),
            ]
        )
    header = ["elements", "ms", "times as fast", "smallest angle", "mean smallest angle"]
    print_table(["gearcad / Gmsh", *header], rows)
    more, longer = np.divide(costs[1], costs[0])
    print(f"{more:.1f} times the elements take {longer:.1f} times as long.")


if __name__ == "__main__":
    main()
