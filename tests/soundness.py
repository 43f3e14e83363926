"""What every solid and mesh must be, checked on the files that a user gets."""

import numpy as np
import pytest

from gearcad.base.limits import MIN_EDGE
from tests.support import read_step


def assert_sound_solid(gear, folder):
    """One valid solid within tolerance, that comes back whole from STEP. Returns what came back."""
    solid = gear.solid()
    assert solid.isValid()
    assert gear._brep.deviation() <= gear.tolerance
    (back,) = read_step(gear.export(folder / "part.step"))
    assert back.isValid()
    assert len(back.Faces()) == len(solid.Faces())
    assert min(edge.Length() for edge in back.Edges()) >= MIN_EDGE
    return back


def assert_sound_mesh(gear, folder, volume):
    """The STL file is watertight, and holds the volume to within its tolerance."""
    import trimesh

    mesh = trimesh.load(gear.export(folder / "part.stl"))
    assert mesh.is_volume
    assert np.isfinite(mesh.vertices).all()
    tolerance = gear.stl_tolerance or 0.002 * gear._size()
    assert mesh.volume == pytest.approx(volume, abs=tolerance * mesh.area)
    return mesh


def assert_sound(gear, folder):
    back = assert_sound_solid(gear, folder)
    mesh = assert_sound_mesh(gear, folder, gear._brep.mass().volume)
    return back, mesh


def section(design, member, z, pitches=0.0):
    """A member's cross-section at a height of the assembly, as a Shapely polygon, from its mesh."""
    import shapely

    mesh = design.parts[member.part].mesh()
    mesh.apply_transform(member.placement)
    loops = mesh.section(plane_origin=(0, 0, z), plane_normal=(0, 0, 1)).discrete
    region = shapely.Polygon()
    for loop in loops:
        region ^= shapely.Polygon(loop[:, :2])
    return advanced(region, member, pitches)


def advanced(region, member, pitches):
    import shapely

    motion = member.at(pitches) @ np.linalg.inv(member.placement)
    return shapely.transform(region, lambda points: points @ motion[:2, :2].T + motion[:2, 3])
