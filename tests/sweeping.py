"""How near a moving tool comes to points, by brute force. Points are complex numbers."""

import numpy as np
import shapely
from scipy.spatial import KDTree


def as_complex(points):
    return points[..., 0] + 1j * points[..., 1]


def as_pairs(points):
    return np.stack([points.real, points.imag], axis=-1)


def distance_to(outline):
    """The signed distance to a closed polygon with short sides, negative inside it."""
    polygon, tree = shapely.Polygon(as_pairs(outline)), KDTree(as_pairs(outline))
    shapely.prepare(polygon)

    def distance(points):
        nearest = tree.query(as_pairs(points), k=2)[1]
        start = np.concatenate([nearest, nearest - 1], axis=-1)
        chord = outline[(start + 1) % len(outline)] - outline[start]
        offset = points[..., None] - outline[start]
        share = np.clip((offset * chord.conj()).real / (np.abs(chord) ** 2 + 1e-30), 0, 1)
        inside = shapely.contains_xy(polygon, points.real, points.imag)
        return np.abs(offset - share * chord).min(axis=-1) * np.where(inside, -1, 1)

    return distance


def clearance(points, distance, in_tool, times, dips=3):
    """Each point's least `distance` over all times, where `in_tool(points, times)` puts it."""
    gaps = distance(in_tool(points[:, None], times))
    lowest = (gaps <= np.roll(gaps, 1, 1)) & (gaps <= np.roll(gaps, -1, 1))
    best, step = times[np.argsort(np.where(lowest, gaps, np.inf))[:, :dips]], times[1] - times[0]
    for _ in range(9):
        near = np.clip(best[..., None] + step * np.linspace(-1, 1, 7), times[0], times[-1])
        gaps = distance(in_tool(points[:, None, None], near))
        best, step = np.take_along_axis(near, gaps.argmin(-1)[..., None], -1)[..., 0], step / 3
    return gaps.min(axis=(1, 2))


def rack_clearance(points, rack, pitch_radius, teeth):
    """`rack` is one pitch by rising y, with its body toward +X."""
    pitch = 2 * np.pi * pitch_radius / teeth
    row = np.concatenate([rack + 1j * pitch * index for index in (-1, 0, 1)])
    distance = distance_to(np.append(row, row[[-1, 0]] + 9 * pitch))

    def in_rack(points, turn):
        seen = points * np.exp(1j * turn) - 1j * pitch_radius * turn
        return seen - 1j * pitch * np.floor((seen.imag - rack[0].imag) / pitch)

    reach = np.arccos(rack.real.min() / np.abs(points).max()) + 2 * np.pi / teeth
    return clearance(points, distance, in_rack, np.linspace(-reach, reach, 301))


def cutter_clearance(points, distance, cutter_teeth, teeth, center_distance, ring):
    """The cutter has a tooth on its own +X."""

    def in_cutter(points, turn):
        spin = turn * teeth / cutter_teeth
        spin = spin if ring else np.pi - np.pi / cutter_teeth - spin
        return (points * np.exp(1j * turn) - center_distance) * np.exp(-1j * spin)

    reach = np.pi if ring and cutter_teeth > 0.6 * teeth else 1.2 + 2 * np.pi / teeth
    return clearance(points, distance, in_cutter, np.linspace(-reach, reach, 401))


def outline_points(profile, per_segment=6):
    """Points all over a pitch, and whether each is on the tip circle."""
    fractions = np.linspace(0.002, 0.998, per_segment)
    points = as_complex(np.concatenate([each.point(fractions) for each in profile.segments]))
    return points, np.abs(np.abs(points) - profile.radii[1]) < 1e-7
