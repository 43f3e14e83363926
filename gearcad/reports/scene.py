"""A design cut by planes through its mesh."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from gearcad.base.arrays import Matrix, Points, dot, length, moved, translation, unit
from gearcad.flanks.surface import Member
from gearcad.gears.design import Design
from gearcad.meshing.section import band_heights, is_cylindrical
from gearcad.reports.action import Action, Trace, actions

_PITCHES_IN_VIEW = 3.0
_MARGIN = 1.15
_FACE_FRACTIONS = (0.1, 0.5, 0.9)
_OFF_VERTICES = 1e-6
"""Planes pass by this much the rows of vertices at mid-face."""


@dataclass(frozen=True, eq=False)
class View:
    """A square of a plane."""

    title: str
    frame: Matrix
    """From the assembly's frame to one in which the plane is z = 0."""
    center: Points
    size: float
    pitches: float = 0.0
    """How far the set has advanced."""


class Scene:
    def __init__(self, design: Design) -> None:
        self.design, self.members = design, design.members
        self._transverse: dict[tuple[str, float], list[Points]] = {}

    @cached_property
    def cylindrical(self) -> bool:
        return all(is_cylindrical(member.surface) for member in self.members)

    @cached_property
    def parallel(self) -> bool:
        return self.cylindrical and all(_upright(each.placement) for each in self.members)

    @cached_property
    def meshes(self) -> list[list[Action]]:
        """For each two members that roll on each other, the earlier one's actions."""
        found = (actions(member, mate) for member, mate in combinations(self.members, 2))
        return [each for each in found if each]

    def mesh_of(self, member: Member) -> list[Action]:
        """The first that a member takes part in."""
        involved = (each for each in self.meshes if member in (each[0].member, each[0].mate))
        return next(involved, [])

    @cached_property
    def close_ups(self) -> list[View]:
        """One at mid-face if the axes are parallel; else one there and one near each end."""
        if not self.cylindrical:
            return [self._across_the_tooth(column) for column in range(3)]
        if self.parallel:
            first = self.members[0].surface
            trace = self.meshes[0][0].trace if self.meshes else Trace.of(first, first.sides[0])
            z = np.nanmean(trace.points[:, 2]) + self.members[0].placement[2, 3]
            return [self._across_the_axis(float(z))]
        narrowest = min(self.members, key=lambda each: np.ptp(band_heights(each.surface)))
        bottom, *_, top = band_heights(narrowest.surface) + narrowest.placement[2, 3]
        return [self._across_the_axis(bottom + each * (top - bottom)) for each in _FACE_FRACTIONS]

    @property
    def middle(self) -> View:
        return self.close_ups[len(self.close_ups) // 2]

    def whole(self) -> View:
        """The middle section, with all of every member in it."""
        view = self.middle
        points = np.concatenate([loop for each in self.members for loop in self.cut(each, view)])
        low, high = points.min(axis=0), points.max(axis=0)
        return replace(view, center=(low + high) / 2, size=1.05 * float((high - low).max()))

    def cut(self, member: Member, view: View) -> list[Points]:
        """The (n, 2) loops of a member's section, with the material on their left."""
        pose = view.frame @ member.at(view.pitches)
        if not _upright(pose):
            return self._solids[member.part].transform(pose[:3]).slice(_OFF_VERTICES).to_polygons()
        key = member.part, round(-pose[2, 3], 9)
        if key not in self._transverse:
            section = self._solids[member.part].slice(key[1] + _OFF_VERTICES)
            self._transverse[key] = section.to_polygons()
        return [loop @ pose[:2, :2].T + pose[:2, 3] for loop in self._transverse[key]]

    @cached_property
    def _solids(self) -> dict[str, Any]:
        from manifold3d import Manifold, Mesh64

        meshes = {name: gear._triangles for name, gear in self.design.parts.items()}
        return {
            name: Manifold(
                Mesh64(np.ascontiguousarray(each.vertices), each.faces.astype(np.uint64))
            )
            for name, each in meshes.items()
        }

    def _across_the_axis(self, z: float) -> View:
        first = self.members[0]
        traces = [Trace.of(first.surface, side).points for side in first.surface.sides]
        points = moved(np.concatenate(traces), first.placement)
        pitch = np.nanmean(length(moved(traces[0], first.surface.motion(0.1)) - traces[0])) / 0.1
        if self.meshes:
            points = np.concatenate([action.path for action in self.meshes[0]])
        low, high = np.nanmin(points[:, :2], axis=0), np.nanmax(points[:, :2], axis=0)
        size = max(_PITCHES_IN_VIEW * pitch, _MARGIN * (high - low).max())
        return View(f"z = {z:.4g}", translation(z=-z), (low + high) / 2, float(size))

    def _across_the_tooth(self, column: int) -> View:
        """Square to the first member's tooth, when the middle of its profile there is in mesh."""
        first = self.members[0]
        found = actions(first, self.members[1], column) if len(self.members) > 1 else []
        trace = found[0].trace if found else Trace.of(first.surface, first.surface.sides[0], column)
        times = found[0].pitches if found else 0 * trace.points[:, 0]
        engaged = np.flatnonzero(np.isfinite(times))
        index = engaged[len(engaged) // 2]
        point, normal = trace.points[index], trace.normals[index]

        radius, z = first.surface.zone.grid(3, 3)
        outward = np.array([*unit(point[:2]), 0.0])
        rise, run = (
            unit(np.diff(radius[each])[0] * outward + np.diff(z[each])[0] * np.array([0, 0, 1]))
            for each in (np.s_[::2, column], np.s_[1, ::2])
        )
        around = np.cross(rise, run)
        along = unit(run - around * dot(run, normal) / dot(around, normal))
        up = unit(rise - along * dot(rise, along))
        plane = np.eye(4)
        plane[:3] = np.column_stack([up, np.cross(along, up), along, point])
        height = length(np.nanmax(trace.points, axis=0) - np.nanmin(trace.points, axis=0))
        frame = np.linalg.inv(first.at(times[index]) @ plane).astype(float)
        title = f"{_FACE_FRACTIONS[column]:.0%} of the face, square to the tooth"
        return View(title, frame, np.zeros(2), 4 * float(height), float(times[index]))


def _upright(pose: Matrix) -> bool:
    """Whether a motion keeps the direction of Z."""
    return bool(length(pose[:2, 2]) < 1e-12 and pose[2, 2] > 0)
