"""DXF and SVG outlines, read back and measured against the exact profile."""

import re
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.math import bulge_to_arc

import gearcad
from gearcad.base.arrays import direction, turned
from gearcad.flanks.mass import mass_of
from tests.support import TEMPLATES, run, run_json

SVG = "{http://www.w3.org/2000/svg}"


def load(template, part=None, **changes):
    return gearcad.load(TEMPLATES / f"{template}.toml", changes).part(part)[1]


def traced(polyline, count=6):
    """(n, 2) points along the lines and arcs of a DXF polyline."""
    vertices, points = polyline.get_points("xyb"), []
    for (*start, bulge), (*end, _) in zip(vertices, [*vertices[1:], vertices[0]], strict=True):
        if not bulge:
            points.append(np.linspace(start, end, count, endpoint=False))
            continue
        center, _, _, radius = bulge_to_arc(start, end, bulge)
        first = np.arctan2(start[1] - center.y, start[0] - center.x)
        angles = first + 4 * np.arctan(bulge) * np.arange(count) / count
        points.append(radius * direction(angles) + (center.x, center.y))
    return np.concatenate(points)


def enclosed(polyline):
    """The area of its polygon and of the circular segments on that."""
    x, y, bulge = np.array(polyline.get_points("xyb")).T
    start, end = x + 1j * y, np.roll(x + 1j * y, -1)
    angle, chord = 4 * np.arctan(bulge[bulge != 0]), np.abs(end - start)[bulge != 0]
    segments = chord**2 * (angle - np.sin(angle)) / (8 * np.sin(angle / 2) ** 2)
    return (start.conj() * end).imag.sum() / 2 + segments.sum()


def read_dxf(path):
    document = ezdxf.readfile(path)
    assert document.units == ezdxf.units.MM
    assert not document.audit().has_errors
    space = document.modelspace()
    assert all(each.closed for each in space.query("LWPOLYLINE"))
    return list(space.query("LWPOLYLINE")), [each.dxf.radius for each in space.query("CIRCLE")]


def read_svg(path):
    root = ElementTree.parse(path).getroot()
    left, top, width, height = map(float, root.get("viewBox").split())
    assert (root.get("width"), root.get("height")) == (f"{width:g}mm", f"{height:g}mm")
    data = root.find(f".//{SVG}path").get("d")
    assert data.endswith("Z")
    points = np.array(re.findall(r"[ML] (\S+) (\S+)", data), dtype=float)
    assert (points > (left, top)).all() and (points < (left + width, top + height)).all()
    return points * (1, -1), [float(each.get("r")) for each in root.iter(f"{SVG}circle")]


def off_profile(points, profile):
    """The greatest distance from the exact outline, of the points of two pitches."""
    pitch = 2 * np.pi / profile.teeth
    line = turned(profile.points(1500), pitch * np.arange(-2, 3)[:, None]).reshape(-1, 2)
    tree = shapely.STRtree(shapely.linestrings(np.stack([line[:-1], line[1:]], axis=1)))
    near = points[np.abs(np.arctan2(points[:, 1], points[:, 0])) < pitch]
    return tree.query_nearest(shapely.points(near), return_distance=True)[1].max()


@pytest.mark.parametrize(
    ("template", "part", "changes", "circle"),
    [
        ("spur", None, {"teeth": 10, "bore": 6}, 3),
        ("herringbone", None, {"tolerance": 0.002}, 10),
        ("cycloidal", "pinion", {"helix_angle": 20}, 10),
        ("internal-pair", "wheel", {}, 72.5),
        ("cycloid-drive", "wheel", {}, 50),
    ],
)
def test_outlines_are_closed_and_within_tolerance(template, part, changes, circle, tmp_path):
    gear = load(template, part, **changes)
    (polyline,), circles = read_dxf(gear.export(tmp_path / "gear.dxf"))
    corners, svg_circles = read_svg(gear.export(tmp_path / "gear.svg"))
    assert circles == svg_circles == [circle]
    chords = np.concatenate([corners, (corners + np.roll(corners, 1, axis=0)) / 2])
    for points in (traced(polyline), chords):
        assert off_profile(points, gear.profile) < gear.tolerance
    assert len(polyline) < len(corners)
    outline, exact = shapely.Polygon(corners), mass_of(gear.surface).volume / gear.face_width
    assert outline.is_valid
    for area in (enclosed(polyline), outline.area):
        assert abs(area - np.pi * circle**2) == pytest.approx(
            exact, abs=outline.length * gear.tolerance
        )


def test_the_arcs_of_a_dxf_are_tangent_except_at_the_tips(tmp_path):
    (polyline,), _ = read_dxf(load("convex-concave", "pinion").export(tmp_path / "gear.dxf"))
    x, y, bulge = np.array(polyline.get_points("xyb")).T
    chords, half = np.roll(x + 1j * y, -1) - (x + 1j * y), np.exp(2j * np.arctan(bulge))
    kinks = np.abs(np.angle(np.roll(chords / half, -1) / (chords * half)))
    assert (kinks > 1e-6).sum() == 2 * 16


@pytest.mark.parametrize(
    ("template", "part", "changes"),
    [
        (
            "spur",
            None,
            {
                "teeth": 30,
                "keyway": True,
                "bolt_holes": 3,
                "bolt_hole_diameter": 5,
                "bolt_circle_diameter": 36,
            },
        ),
        ("rack-and-pinion", "rack", {"helix_angle": 0}),
        ("rack-and-pinion", "rack", {"helix_angle": 0, "pressure_angle": 25}),
    ],
)
def test_keyways_holes_and_racks_enclose_the_solids_section(template, part, changes, tmp_path):
    gear = load(template, part, **changes)
    polylines, circles = read_dxf(gear.export(tmp_path / "gear.dxf"))
    assert all(shapely.Polygon(traced(each)).is_valid for each in polylines)
    outer, *holes = map(enclosed, polylines)
    area = outer - sum(holes) - np.pi * np.square(circles).sum()
    assert area == pytest.approx(gear.solid().Volume() / gear.face_width, abs=0.02)


def test_a_chamfer_and_a_center_gap_leave_the_full_section(tmp_path):
    plain, shaped = load("herringbone"), load("herringbone", chamfer=0.5, center_gap=6)
    areas = [
        shapely.Polygon(read_svg(each.export(tmp_path / "g.svg"))[0]).area
        for each in (plain, shaped)
    ]
    assert areas[0] == pytest.approx(areas[1], abs=1e-3)


def test_build_writes_an_outline_for_each_part(tmp_path):
    result = run_json("build", TEMPLATES / "lantern.toml", "--format", "dxf,svg", "--out", tmp_path)
    names = [
        f"lantern-{part}.{suffix}" for suffix in ("dxf", "svg") for part in ("pinion", "wheel")
    ]
    assert result["files"] == [str(tmp_path / name) for name in names]


def test_a_hypoid_has_no_outline(tmp_path):
    result = run("build", TEMPLATES / "hypoid-8-43.toml", "--format", "dxf", "--out", tmp_path)
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert "transverse outline" in result.stderr


def test_an_outline_of_too_many_points_is_refused(tmp_path):
    gear = gearcad.InvoluteGear(module=50, teeth=2000, face_width=50, tolerance=1e-6)
    with pytest.raises(gearcad.DesignError, match=r"tolerance = 1e-06 .* Raise it to"):
        gear.export(tmp_path / "gear.svg")
