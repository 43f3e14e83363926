"""A second route to hypoid flanks: the cutter swept through the work, with no envelope theory."""

from functools import cache

import numpy as np

import gearcad
from tests.support import TEMPLATES

MIRROR = np.array([1.0, -1.0, 1.0])
_BLADE_WIDTH = 0.5
"""How far each blade's tip reaches behind its rounded corner."""


@cache
def pair(name, *changes):
    """A template, with (dotted key, value) changes."""
    return gearcad.load(TEMPLATES / f"{name}.toml", dict(changes))


def settings_of(design, part, side):
    stated = design.stated[part]
    if part == "pinion":
        return stated[side]
    blade = {key: stated["cutter"][f"{side}_{key}"] for key in ("point_radius", "blade_angle")}
    return {**blade, "edge_radius": stated["cutter"]["edge_radius"], **stated["machine"]}


def about_z(points, angle):
    x, y, z = np.moveaxis(points, -1, 0)
    cos, sin = np.cos(angle), np.sin(angle)
    return np.stack(np.broadcast_arrays(cos * x - sin * y, sin * x + cos * y, z), axis=-1)


def about_y(points, angle):
    return about_z(points[..., [2, 0, 1]], angle)[..., [1, 2, 0]]


def clear_of_cutter(settings, side, points, roll):
    """The signed distance of a left-hand part's points from the blade, at rolls of the cradle."""

    def get(key):
        return settings.get(key, 0.0)

    def angle(key):
        return np.radians(get(key))

    p = about_z(points, get("ratio_of_roll") * roll + angle("index_angle"))
    p[..., 2] += get("machine_center_to_back")
    p = about_y(p, np.pi / 2 - angle("machine_root_angle"))
    p[..., 1] -= get("blank_offset")
    p[..., 2] += get("sliding_base") + get("helical_motion") * roll
    p = about_z(p, angle("cradle_angle") - roll)
    p[..., 0] -= get("radial_setting")
    p = about_y(about_z(p, -angle("swivel") - np.pi / 2), -angle("tilt"))

    blade, edge = angle("blade_angle"), get("edge_radius")
    x = (np.hypot(p[..., 0], p[..., 1]) - get("point_radius")) * (1 if side == "concave" else -1)
    x, y = x + edge * (1 - np.sin(blade)) / np.cos(blade), p[..., 2] + edge
    normals = (blade, np.pi / 2, np.clip(np.arctan2(y, x), blade, np.pi / 2))
    distance = np.max([x * np.cos(each) + y * np.sin(each) for each in normals], axis=0) - edge
    return np.maximum(distance, -x - _BLADE_WIDTH)


def clear_of_sweep(settings, side, points):
    """The least such distance over the whole roll: zero on what the cutter leaves."""
    points = points.reshape(-1, 1, 3)
    if not settings.get("ratio_of_roll"):
        return clear_of_cutter(settings, side, points[:, 0], 0.0)
    rolls = np.radians(np.linspace(-45, 45, 721))
    coarse = clear_of_cutter(settings, side, points, rolls)
    dips = (coarse <= np.roll(coarse, 1, axis=1)) & (coarse <= np.roll(coarse, -1, axis=1))
    # Under an undercut the cutter comes close twice, so the three deepest dips are followed.
    best = rolls[np.argsort(np.where(dips, coarse, np.inf), axis=1)[:, :3]]
    step = rolls[1] - rolls[0]
    for _ in range(8):
        near = best[..., None] + step * np.linspace(-1, 1, 11)
        fine = clear_of_cutter(settings, side, points[:, None], near)
        best = np.take_along_axis(near, fine.argmin(axis=-1)[..., None], -1)[..., 0]
        step /= 5
    return fine.min(axis=(1, 2))


def as_on_machine(design, part, side, points):
    """Points of tooth 1's flank or fillet, turned and mirrored to where the machine cuts them.

    The turn is found from the reference point alone, by bisection on the sweep.
    """
    gear, settings = design.parts[part], settings_of(design, part, side)
    mirror = MIRROR if gear.hand == "right" else 1.0
    reference = gear.surface.flank_at(side, *gear.surface.zone.grid(1, 1))[0].reshape(3) * mirror
    into_slot = -1 if side == "concave" else 1
    turns = into_slot * np.radians(np.linspace(-120, 120, 161))
    gaps = clear_of_sweep(settings, side, about_z(reference, turns))
    first = np.flatnonzero((gaps[:-1] > 0) & (gaps[1:] <= 0))[0]

    from scipy.optimize import brentq

    turn = brentq(
        lambda turn: clear_of_sweep(settings, side, about_z(reference, turn))[0],
        *turns[first : first + 2],
        xtol=1e-14,
    )
    return about_z(points * mirror, turn)


def off_sweep(design, part, side, points):
    """How far points of tooth 1's flank or fillet lie from the extreme of the swept cutter."""
    settings = settings_of(design, part, side)
    return clear_of_sweep(settings, side, as_on_machine(design, part, side, points))
