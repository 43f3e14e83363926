"""Gmsh meshes our STEP files as they are, with its healing off, as it is by default."""

import pytest

import gearcad
from gearcad.flanks.mass import mass_of
from tests.support import TEMPLATES


@pytest.mark.parametrize(
    ("template", "part", "changes"),
    [
        ("spur", "gear", {"teeth": 12, "face_width": 6, "bore": 6}),
        ("herringbone", "gear", {"teeth": 12, "face_width": 8, "bore": 8}),
        ("spur", "gear", {"teeth": 36, "face_width": 4, "internal": True, "bore": None}),
        ("convex-concave", "pinion", {"face_width": 8}),
        ("cycloid-drive", "pinion", {}),
        ("coupling", "sleeve", {"teeth": 20, "sleeve.face_width": 10, "sleeve.bore": 36}),
    ],
)
def test_gmsh_fills_the_solid_with_tetrahedra(gmsh, tmp_path, template, part, changes):
    gear = gearcad.load(TEMPLATES / f"{template}.toml", changes).parts[part]
    gmsh.open(str(gear.export(tmp_path / "gear.step")))
    gmsh.option.setNumber("Mesh.MeshSizeMax", 0.7 * gear.module)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    gmsh.option.setNumber("Mesh.LcIntegrationPrecision", 1e-3)
    gmsh.model.mesh.generate(3)
    assert len(gmsh.model.getEntities(3)) == 1
    assert not [line for line in gmsh.logger.get() if line.startswith("Error")]
    volumes = gmsh.model.mesh.getElementQualities(gmsh.model.mesh.getElementsByType(4)[0], "volume")
    assert volumes.min() > 0
    assert volumes.sum() == pytest.approx(mass_of(gear.surface).volume, rel=0.01)
