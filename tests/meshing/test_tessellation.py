"""Surface meshes, read back with trimesh."""

import numpy as np
import pytest
import trimesh

from gearcad import DesignError, InvoluteGear, load
from gearcad.base.arrays import polar_radius
from tests.cutting import depth_in_gear
from tests.support import TEMPLATES


@pytest.mark.parametrize("tolerance", [None, 0.05, 0.001])
@pytest.mark.parametrize(
    "helix", [{}, {"helix_angle": 35}, {"helix_angle": -20, "herringbone": True}], ids=str
)
def test_stl_is_watertight_and_within_tolerance(helix, tolerance, tmp_path):
    design = {"module": 2, "teeth": 11, "face_width": 5, "bore": 8, **helix}
    gear = InvoluteGear(**design, stl_tolerance=tolerance)
    path = gear.export(tmp_path / "gear.stl")
    mesh = trimesh.load(path)
    assert mesh.is_volume and mesh.euler_number == 0
    assert path.stat().st_size == 84 + 50 * len(mesh.faces)

    random = np.random.default_rng(1)
    walls = mesh.triangles[np.abs(mesh.face_normals[:, 2]) < 0.999]
    shares = random.dirichlet([1, 1, 1], 1500)
    points = np.einsum("ni,nij->nj", shares, walls[random.integers(len(walls), size=1500)])
    radius = polar_radius(points)
    to_cylinders = np.minimum(np.abs(radius - 4), np.abs(radius - gear.tip_diameter / 2))
    worst = np.minimum(np.abs(depth_in_gear(points, **design)), to_cylinders).max()
    assert 0.2 < worst / (tolerance or 0.004) <= 1


def test_mesh_is_a_trimesh_of_the_solid():
    gear = InvoluteGear(module=2, teeth=40, face_width=8, internal=True)
    mesh = gear.mesh()
    assert isinstance(mesh, trimesh.Trimesh) and mesh.is_volume
    assert mesh.volume == pytest.approx(gear.solid().Volume(), abs=0.004 * mesh.area)


@pytest.mark.parametrize(("suffix", "scale"), [("3mf", 1), ("glb", 0.001)])
def test_scene_formats_hold_the_parts_in_their_places(suffix, scale, tmp_path):
    pair = load(TEMPLATES / "internal-pair.toml", {"stl_tolerance": 0.02})
    scene = trimesh.load(pair.export(tmp_path / f"pair.{suffix}"))
    assert sorted(scene.geometry) == ["pinion", "wheel"]
    assert all(each.is_volume for each in scene.geometry.values())
    assert scene.bounds == pytest.approx(scale * pair.mesh().bounds, abs=1e-4 * scale)


@pytest.mark.parametrize("tolerance", [1e-6, 3e-4])
def test_a_mesh_too_fine_is_refused(tolerance, tmp_path):
    gear = InvoluteGear(
        module=2, teeth=200, face_width=200, helix_angle=30, stl_tolerance=tolerance
    )
    with pytest.raises(DesignError, match="stl_tolerance"):
        gear.export(tmp_path / "gear.stl")
    assert not list(tmp_path.iterdir())


def test_a_notebook_gets_a_picture_of_the_gear():
    ring = InvoluteGear(module=2, teeth=40, face_width=4, internal=True)
    assert ring._repr_png_().startswith(b"\x89PNG")
    blank = (np.array(ring.picture((200, 150))) == 255).all(axis=-1)
    assert blank[75, 100] and blank[0, 0] and not blank[75, 12]
