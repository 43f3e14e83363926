"""Seeded random designs of every kind, from module 0.1 to 50, and the trial that each must pass."""

import math
import tomllib

import numpy as np
import pytest
import shapely

import gearcad
from gearcad.base.arrays import moved, turned
from tests.soundness import assert_sound
from tests.support import TEMPLATES


class Draw:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.module = float(f"{10 ** self.between(-1, math.log10(50)):.3g}")

    def between(self, low, high):
        return float(f"{self.random.uniform(low, high):.5g}")

    def size(self, low, high):
        """So many modules."""
        return self.between(low * self.module, high * self.module)

    def count(self, low, high):
        return round(math.exp(self.between(math.log(low), math.log(high))))

    def chance(self, share):
        return bool(self.random.random() < share)

    def some(self, share, **keys):
        return {key: value for key, value in keys.items() if self.chance(share)}

    def common(self):
        keys = {"module": self.module, "face_width": self.size(2, 14)}
        if self.chance(0.5):
            keys |= {"helix_angle": self.between(-40, 40), "herringbone": self.chance(0.2)}
        return keys | self.some(0.5, thickness_allowance=-self.size(0, 0.06))

    def rack(self):
        return self.some(
            0.4,
            pressure_angle=self.between(14, 27),
            addendum=self.between(0.7, 1.15),
            dedendum=self.between(1.15, 1.45),
            root_radius=self.between(0, 0.3),
        )

    def parts(self, internal=0.25):
        pinion = self.count(8, 20)
        if self.chance(internal):
            wheel = {"teeth": pinion + self.count(8, 22), "internal": True}
        else:
            wheel = {"teeth": self.count(pinion, 28)}
        return {"pinion": {"teeth": pinion}, "wheel": wheel}


def involute(draw):
    keys = draw.common() | draw.rack() | {"teeth": draw.count(4, 90), "internal": draw.chance(0.2)}
    return keys | draw.some(0.7, profile_shift=draw.between(-0.7, 0.9))


def involute_pair(draw):
    parts = draw.parts()
    for part in parts.values():
        part |= draw.some(0.7, profile_shift=draw.between(-0.4, 0.6))
    return draw.common() | draw.rack() | parts | draw.some(0.3, tip_shortening=True)


def whole_part(draw):
    teeth = draw.count(16, 26)
    keys = draw.common() | {"teeth": teeth, "bore": draw.size(0.15 * teeth, 0.25 * teeth)}
    keys |= draw.some(0.5, keyway=[draw.size(0.5, 1.2), draw.size(0.2, 0.5)])
    keys |= draw.some(0.3, chamfer=draw.size(0.1, 0.7))
    if draw.chance(0.5):
        keys |= {"hub_length": draw.size(2, 6)} | draw.some(
            0.5, set_screw_diameter=draw.size(0.5, 2)
        )
    if draw.chance(0.4):
        keys |= {"web_thickness": keys["face_width"] * draw.between(0.2, 0.8)}
        keys |= {"web_diameter": (teeth - 5) * draw.module, "lightening_holes": draw.count(3, 8)}
    elif draw.chance(0.5):
        keys |= {"bolt_holes": draw.count(2, 10), "bolt_hole_diameter": draw.size(0.5, 2.5)}
        keys |= {"bolt_circle_diameter": draw.size(0.55 * teeth, 0.7 * teeth)}
    return keys | (
        draw.some(0.6, center_gap=draw.size(0.3, 1.5)) if keys.get("herringbone") else {}
    )


def modified(draw):
    amounts = ("lead_crowning", "profile_crowning", "tip_relief", "root_relief", "end_relief")
    keys = draw.some(0.35, **{key: draw.size(0, 0.02) for key in amounts})
    keys |= draw.some(0.3, left={"lead_slope": draw.size(-0.01, 0.01)})
    keys |= draw.some(0.3, profile_slope=draw.size(-0.01, 0.01))
    keys |= draw.some(0.2, corrections=(draw.random.random((4, 3)) * 0.004 * draw.module).tolist())
    size = {"teeth": draw.count(9, 22)} if draw.chance(0.85) else {"teeth": 40, "internal": True}
    return draw.common() | size | keys | draw.some(0.5, profile_shift=draw.between(-0.3, 0.4))


def synthesized(draw):
    parts = draw.parts()
    parts["pinion"] |= {"synthesize": True, "profile_shift": draw.between(0.1, 0.5)}
    errors = {
        "offset": [draw.size(-0.03, 0.01), draw.size(-0.02, 0.02), draw.size(-0.1, 0.1)],
        "tilt": [draw.between(-0.3, 0.3), draw.between(-0.2, 0.2)],
    }
    keys = {"module": draw.module, "face_width": draw.size(3, 12), "addendum": draw.between(0.8, 1)}
    return keys | parts | {"errors": {"mounting": errors}}


def coupling(draw):
    width = draw.size(3, 9)
    keys = {"kind": "coupling", "module": draw.module, "teeth": draw.count(22, 34)}
    if draw.chance(0.4):
        keys |= {"crown": "circular", "crown_radius": draw.size(12, 60)}
    else:
        keys |= draw.some(0.3, ridge_blend=width * draw.between(0.05, 0.4))
    ring = {"face_width": 1.3 * width, "addendum": draw.between(0.5, 0.8)}
    ring |= {"thickness_allowance": -draw.size(0, 0.15)}
    return keys | {
        "misalignment": draw.between(0.1, 3),
        "sleeve": {"face_width": width},
        "ring": ring,
    }


def convex_concave(draw):
    arcs = {"upper_arc_radius": draw.size(3, 15), "lower_arc_radius": draw.size(3, 15)}
    keys = {"kind": "convex-concave", "pressure_angle": draw.between(6, 22)}
    return draw.common() | keys | arcs | draw.parts(0.1)


def cycloidal(draw):
    parts = draw.parts(0.1)
    upper, lower = (parts[part]["teeth"] for part in ("wheel", "pinion"))
    arcs = {"upper_arc_radius": draw.size(0.12 * upper, 0.33 * upper)}
    arcs |= {"lower_arc_radius": draw.size(0.15 * lower, 0.33 * lower)}
    return draw.common() | {"kind": "cycloidal"} | arcs | parts


def path(draw):
    slope, bends = draw.between(0.2, 0.45), [draw.between(0, 0.05) / draw.module for _ in "ul"]
    if draw.chance(0.5):
        keys = {"upper_path": [0, -slope, bends[0]], "lower_path": [0, -slope, -bends[1]]}
    else:
        along = draw.module * np.linspace(-5, 5, 2 * draw.count(1, 8) + 1)
        heights = -slope * along - np.where(along < 0, *bends) * along * np.abs(along)
        keys = {"path_points": np.column_stack([along, heights]).tolist()}
    parts = {part: {"teeth": draw.count(16, 28)} for part in ("pinion", "wheel")}
    return draw.common() | {"kind": "path"} | keys | parts


def lattice(draw):
    keys = {"method": "lattice", "lattice_step": draw.size(0.006, 0.02), "seed": draw.count(1, 999)}
    exact = (path, convex_concave, cycloidal)[draw.count(1, 3) - 1](draw)
    return (
        exact
        | keys
        | {"lattice_walks": draw.count(300, 2000), "thickness_allowance": -draw.size(0.03, 0.06)}
    )


def lantern(draw):
    keys, parts = draw.common(), draw.parts(0)
    circle = _pitch_diameter(keys, parts["wheel"]["teeth"]) - draw.size(0, 1)
    parts["wheel"] |= {"pin_diameter": draw.size(0.9, 1.7)}
    parts["wheel"] |= draw.some(0.5, pin_circle_diameter=circle)
    return keys | {"kind": "pin"} | parts


def cycloid_drive(draw):
    lobes, keys = draw.count(5, 30), draw.common()
    circle = _pitch_diameter(keys, lobes + 1) / draw.between(0.4, 0.9)
    pins = {"teeth": lobes + 1, "internal": True, "pin_circle_diameter": circle}
    pins |= {"pin_diameter": circle / (lobes + 1) * draw.between(0.7, 1.8)}
    return keys | {"kind": "pin", "pinion": {"teeth": lobes}, "wheel": pins}


def _pitch_diameter(keys, teeth):
    return keys["module"] * teeth / math.cos(math.radians(keys.get("helix_angle", 0)))


def generated(draw):
    keys = draw.common() | {"kind": "generated", "profile_shift": draw.between(-0.4, 0.5)}
    tool = {"tip_radius": draw.between(0, 0.3), "addendum": draw.between(1.15, 1.4)}
    tool |= draw.some(0.3, chamfer_height=draw.between(0.7, 0.95))
    if draw.chance(0.3):
        tool |= {
            "protuberance": draw.between(0.005, 0.05),
            "protuberance_angle": draw.between(5, 12),
        }
    if draw.chance(0.5):
        tool |= {"teeth": draw.count(14, 40), "tip_radius": draw.between(0, 0.15)}
        if draw.chance(0.5):
            return keys | {
                "teeth": tool["teeth"] + draw.count(10, 35),
                "internal": True,
                "tool": tool,
            }
    return keys | {"teeth": draw.count(8, 36), "tool": tool}


def hypoid(draw):
    """A template, scaled to the module, with its settings a little off."""
    name = ("hypoid-8-43", "hypoid-6-35", "spiral-bevel")[draw.count(1, 3) - 1]
    keys = tomllib.loads((TEMPLATES / f"{name}.toml").read_text(encoding="utf-8"))
    plain = ("teeth", "kind", "hand", "angle", "tilt", "swivel", "ratio_of_roll")

    def scaled(table):
        return {
            key: scaled(value)
            if isinstance(value, dict)
            else value
            if key.endswith(plain)
            else value * draw.module / 7
            for key, value in table.items()
        }

    keys = scaled(keys) | {"hand": "left" if draw.chance(0.5) else "right"}
    for flank in ("concave", "convex"):
        cut = keys["pinion"][flank]
        for key in ("sliding_base", "blank_offset", "radial_setting", "point_radius"):
            cut[key] = cut.get(key, 0) + draw.size(-0.02, 0.02)
        cut["blade_angle"] += draw.between(-1.5, 1.5)
        cut["edge_radius"] *= draw.between(0.4, 1.2)
    return keys


def rack(draw):
    return draw.common() | draw.rack() | {"kind": "rack", "teeth": draw.count(1, 30)}


def planetary(draw):
    planets, sun = draw.count(2, 5), draw.count(12, 20)
    planet = draw.count(10, 16)
    planet += -(sun + planet) % planets
    parts = {"sun": {"teeth": sun}, "planet": {"teeth": planet}}
    return draw.common() | {"kind": "planetary", "planets": planets} | parts


FAMILIES = [
    involute, involute_pair, whole_part, modified, synthesized, coupling, convex_concave, cycloidal,
    path, lattice, lantern, cycloid_drive, generated, hypoid, rack, planetary,
]  # fmt: skip


def random_design(seed):
    """The name of a family, and keys. The families take turns."""
    family = FAMILIES[seed % len(FAMILIES)]
    draw = Draw(seed)
    # Most meshes are coarse, since checking a fine one takes longer than all the rest.
    return family.__name__, family(draw) | draw.some(0.85, stl_tolerance=draw.size(0.008, 0.03))


def trial(keys, folder):
    """Check every part of a design. Returns the largest deviation; a refusal is a DesignError."""
    design = gearcad.from_keys(keys)
    sheet = gearcad.build(design, folder, formats="csv,json")
    for gear in design.parts.values():
        back, _ = assert_sound(gear, folder)
        # This is the accuracy of OpenCascade's quick integration; the mesh holds it tighter.
        assert back.Volume() == pytest.approx(gear._brep.mass().volume, rel=5e-3)
    is_plain_pair = hasattr(design, "center_distance") and "errors" not in keys
    if is_plain_pair and not any("interfer" in each for each in design.warnings):
        _assert_no_overlap(design)
    return max(part["deviation_um"] for part in sheet["parts"].values())


def _assert_no_overlap(design):
    """Roll the first two members' transverse outlines through a pitch."""
    members = design.members[:2]
    gears = [design.parts[member.part] for member in members]
    outlines = [
        turned(
            gear.profile.points(60), gear.surface.pitch_angle * np.arange(gear.teeth)[:, None]
        ).reshape(-1, 2)
        for gear in gears
    ]
    for pitches in np.linspace(0, 1, 6, endpoint=False):
        pinion, wheel = (
            shapely.Polygon(moved(np.pad(outline, ((0, 0), (0, 1))), member.at(pitches))[:, :2])
            for outline, member in zip(outlines, members, strict=True)
        )
        common = pinion - wheel if gears[1].internal else pinion & wheel
        assert common.buffer(-0.002 * gears[0].module).is_empty, "the teeth overlap"
