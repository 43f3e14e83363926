"""3MF and GLB files, which hold named parts in their places."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import trimesh

from gearcad.flanks.surface import Member
from gearcad.meshing.triangles import Triangles

_METERS_PER_MM = 0.001


def write_scene(path: Path, members: Sequence[Member], meshes: Mapping[str, Triangles]) -> None:
    """glTF prescribes meters, so a GLB file's nodes carry that scale; its vertices stay in mm."""
    suffix = path.suffix.lower().lstrip(".")
    scene = trimesh.Scene()
    for member in members:
        placement = member.placement.copy()
        placement[:3] *= _METERS_PER_MM if suffix == "glb" else 1.0
        mesh = meshes[member.part].to_trimesh()
        scene.add_geometry(mesh, node_name=member.name, geom_name=member.name, transform=placement)
    path.write_bytes(scene.export(file_type=suffix))
