"""A second route to spatial flanks: the mate is moved past points, by brute force."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from gearcad.base.arrays import moved, unit
from tests.cutting import face_points


@dataclass
class Mate:
    """A straight involute wheel or ring of any width, and how the pinion is displaced from it."""

    module: float
    pinion_teeth: int
    teeth: int
    internal: bool
    center_distance: float
    mid_face: float
    tilt: tuple = (0, 0)
    offset: tuple = (0, 0, 0)
    addendum: float = 1.0
    widening: float = 0.0
    """Of each space, on the reference circle."""
    pressure_angle: float = 20.0

    def gaps(self, points, turns):
        """(n, turns) distances from the mate's nearest flank; infinite clear of its tips."""
        alpha, sign = np.radians(self.pressure_angle), -1 if self.internal else 1
        reference = self.module * self.teeth / 2
        base, pitch = reference * np.cos(alpha), 2 * np.pi / self.teeth
        radius = np.hypot(points[:, :1], points[:, 1:2])
        angle = np.arctan2(points[:, 1:2], points[:, :1]) + turns
        z = np.broadcast_to(points[:, 2:] - self.mid_face, angle.shape)
        spun = np.stack([radius * np.cos(angle), radius * np.sin(angle), z], axis=-1)
        tilt = Rotation.from_rotvec([*self.tilt, 0], degrees=True).as_matrix()
        x, y, _ = np.moveaxis(spun @ tilt.T + self.offset, -1, 0)
        # From the wheel's axis, looking at the mesh.
        along = self.center_distance - sign * x
        distance = np.hypot(along, y)
        in_wheel = np.arctan2(y, along) - turns * self.pinion_teeth / self.teeth
        off_center = np.abs((in_wheel + pitch / 2) % pitch - pitch / 2)
        pressure = np.arccos(np.minimum(base / distance, 1))
        unwound = np.tan(pressure) - pressure - np.tan(alpha) + alpha
        half_space = pitch / 4 + self.widening / (2 * reference) + sign * unwound
        clear = sign * (distance - reference) > self.addendum * self.module
        return np.where(clear, np.inf, base * (half_space - off_center))

    def least_gaps(self, points):
        """(n,) least gaps over a whole turn. Every dip of a coarse scan is searched."""
        count = 720
        turns = np.linspace(-np.pi, np.pi, count, endpoint=False)
        least = np.full(len(points), np.inf)
        coarse = self.gaps(points, turns)
        dips = (coarse <= np.roll(coarse, 1, 1)) & (coarse < np.roll(coarse, -1, 1))
        which, where = np.nonzero(dips & np.isfinite(coarse))
        best, step = turns[where, None], 2 * np.pi / count
        for _ in range(4):
            near = best + step * np.linspace(-1, 1, 13)
            gaps = self.gaps(points[which], near)
            best, step = np.take_along_axis(near, gaps.argmin(axis=1)[:, None], 1), step / 6
        np.minimum.at(least, which, gaps.min(axis=1))
        return least


def tooth_points(solid, teeth, steps=5):
    """Points on the faces of tooth 1 and the roots beside it, of a solid read from STEP."""
    faces = [
        face
        for face in solid.Faces()
        if face.geomType() != "PLANE"
        and len(face.Edges()) == 4
        and abs(np.arctan2(*face.Edges()[0].startPoint().toTuple()[1::-1])) < 1.2 * np.pi / teeth
    ]
    return np.concatenate([face_points(face, steps) for face in faces])


def assert_seamless(surface):
    """Neighbors share their edges, and each normal is square to its patch and points outward."""
    ends, t = np.array([0.0, 1.0]), np.linspace(0, 1, 5)
    for band, above in zip(surface.bands, [*surface.bands[1:], None], strict=True):
        starts = [patch.points(ends[0], t) for patch in band]
        starts.append(moved(starts[0], surface.motion(1)))
        for column, patch in enumerate(band):
            assert np.abs(patch.points(ends[1], t) - starts[column + 1]).max() < 1e-7
            if above:
                step = patch.points(t, ends[1]) - above[column].points(t, ends[0])
                assert np.abs(step).max() < 1e-7
            u, v = t[1:-1, None], t[1:-1]
            outward = unit(np.cross(*patch.tangents(u, v))) * (-1 if surface.internal else 1)
            assert np.abs(patch.normals(u, v) - outward).max() < 2e-6
