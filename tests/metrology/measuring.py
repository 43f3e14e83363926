"""Measurements made up for the tests, and a textbook involute that owes nothing to gearcad."""

import csv
import math
from functools import cache

import numpy as np

import gearcad
from gearcad.base.arrays import vectors
from tests.support import TEMPLATES


@cache
def template(name):
    return gearcad.load(TEMPLATES / f"{name}.toml")


def rows_of(path):
    with open(path, newline="") as file:  # noqa: PTH123
        return list(csv.DictReader(file))


def columns(rows, names):
    return np.array([[row[name] for name in names] for row in rows], dtype=float)


def nominals(design, folder, **options):
    """The rows of a nominal CSV, with their points and normals."""
    rows = rows_of(gearcad.nominal(design, folder, **options)["files"][0])
    return rows, columns(rows, "xyz"), columns(rows, "ijk")


def saved(folder, points, name="points.csv"):
    np.savetxt(folder / name, points, "%.9f", ",", header="x,y,z", comments="")
    return folder / name


def compared(design, folder, points, **options):
    return gearcad.compare(design, saved(folder, points), folder, **options)


def involute_points(gear, tooth, side, roll, z, extra_um=0.0):
    """On an external or internal gear with no allowance, at roll lengths and heights.

    `extra_um` is extra material along the transverse base tangent; teeth count from 1.
    """
    helix, normal = math.radians(gear.helix_angle), math.radians(gear.pressure_angle)
    pressure = math.atan(math.tan(normal) / math.cos(helix))
    reference = gear.teeth * gear.module / math.cos(helix) / 2
    base, sign = reference * math.cos(pressure), -1 if gear.internal else 1
    half = (math.pi / 2 + 2 * sign * gear.profile_shift * math.tan(normal)) / gear.teeth
    half += math.tan(pressure) - pressure - (roll / base - np.arctan(roll / base))
    half = half + sign * np.asarray(extra_um) / 1000 / base
    offset = z - gear.face_width / 2
    twist = (-np.abs(offset) if gear.herringbone else offset) * math.tan(helix) / reference
    pitches = np.asarray(tooth) - 1 + (gear.internal and side == "left")
    angle = pitches * 2 * math.pi / gear.teeth + twist + (half if side == "right" else -half)
    radius = np.hypot(base, roll)
    return vectors(radius * np.cos(angle), radius * np.sin(angle), z).reshape(-1, 3)


def roll_at(gear, diameter):
    return np.sqrt(np.square(diameter) - gear.dimensions["base_diameter"] ** 2) / 2
