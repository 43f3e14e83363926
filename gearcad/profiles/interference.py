"""Whether one gear's tip corners dig into its mate as the pair turns."""

from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Points, polar_angle, polar_radius, turned
from gearcad.profiles.profile import Profile

_POSITIONS = 2001
_POINTS_PER_SEGMENT = 400


@dataclass(frozen=True)
class Interference:
    depth: float
    diameter: float
    """Where it is deepest, on the gear that is dug into."""


def wheel_pose(wheel: Profile, center_distance: float) -> tuple[float, float]:
    """The x of the wheel's axis, and its turn, when a space faces the pinion's tooth 1."""
    if wheel.internal:
        return -center_distance, 0.0
    return center_distance, np.pi - np.pi / wheel.teeth


def tip_interference(gear: Profile, mate: Profile, center_distance: float) -> Interference:
    """How deep the tip corners of `mate` go into `gear`. Either may be the ring."""
    path = _corner_paths(gear, mate, center_distance)
    return deepest(path, gear.points(_POINTS_PER_SEGMENT), gear.teeth, gear.internal)


def deepest(points: Points, outline: Points, teeth: int, internal: bool) -> Interference:
    """How far any of the points lies inside the section that has this outline over each pitch."""
    import shapely

    pitch = 2 * np.pi / teeth
    middle = polar_angle(outline[0]) + pitch / 2
    points = turned(points[:, :2], -pitch * np.round((polar_angle(points) - middle) / pitch))
    three = turned(outline[:, :2], np.array([[-pitch], [0.0], [pitch]])).reshape(-1, 2)
    # The three teeth are closed into a region through the axis, or far outside a ring.
    far = turned(4 * three[0], np.linspace(3 * pitch, 0, 9))
    region = shapely.Polygon(np.concatenate([three, far if internal else [[0.0, 0.0]]]))
    shapely.prepare(region)
    inside = points[shapely.contains_xy(region, points[:, 0], points[:, 1])]
    if not len(inside):
        return Interference(0.0, 0.0)
    depths = shapely.distance(shapely.points(inside), shapely.LineString(three))
    return Interference(float(depths.max()), 2 * float(polar_radius(inside[depths.argmax()])))


def _corner_paths(gear: Profile, mate: Profile, center_distance: float) -> Points:
    """(n, 2) places of the mate's tip corners in the gear's frame, while past its tip circle."""
    axis = -center_distance if mate.internal else center_distance
    internal = gear.internal or mate.internal
    # The mesh is on +X of the gear, and on the mate's +X too if one of them is a ring.
    facing = 0.0 if internal else np.pi
    phase = 0.0 if internal else np.pi - np.pi / mate.teeth
    ratio = mate.teeth / gear.teeth * (1 if internal else -1)

    tip, mate_tip = gear.radii[1], mate.radii[1]
    cosine = (tip**2 - mate_tip**2 - axis**2) / (2 * axis * mate_tip) * np.cos(facing)
    reach = np.arccos(np.clip(cosine, -1, 1))
    if mate.internal or gear.internal:
        reach = max(reach, 1e-3)
    ends = np.concatenate([segment.corners[::2] for segment in mate.segments])
    corners = ends[np.abs(polar_radius(ends) - mate_tip) < 1e-6]
    paths = []
    for corner in corners if len(corners) else ends:
        turn = facing + np.linspace(-reach, reach, _POSITIONS) - polar_angle(corner)
        paths.append(turned(turned(corner, turn) + np.array([axis, 0.0]), -(turn - phase) * ratio))
    return np.concatenate(paths)
