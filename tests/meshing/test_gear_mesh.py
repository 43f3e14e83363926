import numpy as np
import pytest

import gearcad
from gearcad.base.arrays import cross, length, polar_angle, polar_radius
from gearcad.meshing import mesh_gear, sectors
from gearcad.meshing.elements import TETRAHEDRON_EDGES
from gearcad.meshing.section import Section
from tests.support import TEMPLATES

PARTS = [
    ("spur", "gear"),
    ("internal-pair", "wheel"),
    ("helical-pair", "pinion"),
    ("convex-concave", "pinion"),
    ("cycloidal", "wheel"),
    ("lantern", "pinion"),
    ("lantern", "wheel"),
    ("cycloid-drive", "pinion"),
    ("cycloid-drive", "wheel"),
    ("hobbed", "pinion"),
    ("shaped-ring", "wheel"),
    ("coupling", "sleeve"),
]
AWKWARD = [
    {"teeth": 3, "profile_shift": 0.3, "addendum": 0.5},
    {"teeth": 8},
    {"teeth": 12, "profile_shift": 0.815},
    {"teeth": 20, "root_radius": 0.4712},
    {"teeth": 20, "bore": 34.9},
    {"teeth": 20, "bore": 0.1},
    {"teeth": 150, "root_radius": 0},
    {"teeth": 60, "internal": True, "root_radius": 0, "outer_diameter": 400},
]


def part(template, name, **changes):
    return gearcad.load(TEMPLATES / f"{template}.toml", changes).parts[name]


def exact_area(surface):
    """By Green's theorem on a fine polygon."""
    section, u = Section.at(surface), np.linspace(0, 1, 4001)
    points = np.concatenate([section.points(patch, u) for patch in range(len(section.patches))])
    inside = surface.teeth * cross(points[:-1], points[1:]).sum() / 2
    return abs(inside - np.pi * surface.mount_radius**2)


def jacobians(mesh, barycentric):
    slopes = np.zeros((10, 4))
    slopes[range(4), range(4)] = 4 * barycentric - 1
    for row, (first, second) in enumerate(TETRAHEDRON_EDGES, 4):
        slopes[row, [first, second]] = 4 * barycentric[[second, first]]
    return np.linalg.det((slopes[:, 1:] - slopes[:, :1]).T @ mesh.nodes[mesh.elements])


def assert_sound(surface, **options):
    mesh = mesh_gear(surface, **options)
    assert mesh.min_angle > 25
    assert mesh.area == pytest.approx(exact_area(surface), rel=2e-5)
    middles, uses = np.unique(mesh.elements[:, 3:], return_counts=True)
    named = [name for name in mesh.boundaries if name != "bore" or surface.mount_radius]
    assert set(middles[uses == 1]) == {node for n in named for node in mesh.boundaries[n][:, 2]}


@pytest.mark.parametrize(("template", "name"), PARTS)
def test_every_kind_has_good_angles_the_exact_area_and_no_open_seam(template, name):
    assert_sound(part(template, name).surface)


@pytest.mark.parametrize("keys", AWKWARD, ids=str)
def test_so_have_pointed_undercut_and_thin_rimmed_gears(keys):
    assert_sound(gearcad.InvoluteGear(module=2, face_width=10, **keys).surface, size=0.2)


@pytest.mark.parametrize("seed", range(8))
def test_so_have_random_gears_at_random_sizes(seed):
    random = np.random.default_rng(seed)
    teeth = int(random.integers(14, 50))
    gear = gearcad.InvoluteGear(
        module=1,
        teeth=teeth,
        face_width=5,
        profile_shift=random.uniform(-0.3, 0.5),
        pressure_angle=random.uniform(14, 25),
        root_radius=random.uniform(0, 0.3),
        bore=random.uniform(0.1, 1) * (teeth - 3.5),
    )
    assert_sound(gear.surface, size=random.uniform(0.04, 0.4))


def test_helical_flank_nodes_lie_on_the_involute_helicoid():
    gear = gearcad.InvoluteGear(module=2, teeth=21, face_width=12, helix_angle=25, bore=10)
    mesh = mesh_gear(gear.surface, teeth=3, solid=True, size=0.3)
    points = mesh.nodes[mesh.nodes_on("right_flanks")]
    helix = np.radians(25)
    radius, transverse = 21 / np.cos(helix), np.arctan(np.tan(np.radians(20)) / np.cos(helix))
    pressure = np.arccos(radius * np.cos(transverse) / polar_radius(points))
    angle = np.pi / 42 + np.tan(transverse) - transverse - np.tan(pressure) + pressure
    angle += (points[:, 2] - 6) * np.tan(helix) / radius
    pitches = (polar_angle(points) - angle) * 21 / (2 * np.pi)
    assert set(pitches.round()) == {-1, 0, 1}
    assert pitches == pytest.approx(pitches.round(), abs=1e-10)
    assert polar_radius(mesh.nodes[mesh.nodes_on("bore")]) == pytest.approx(5, abs=1e-10)


@pytest.mark.parametrize(
    ("template", "name", "changes"),
    [
        ("crowned-pair", "pinion", {}),
        ("synthesized-pinion", "pinion", {}),
        ("coupling", "sleeve", {}),
        ("herringbone", "gear", {}),
        ("spur", "gear", {"chamfer": 1.2}),
    ],
)
def test_a_solid_mesh_follows_the_real_flank(template, name, changes):
    surface = part(template, name, **changes).surface
    mesh = mesh_gear(surface, teeth=1, solid=True)
    assert mesh.min_angle > 25
    assert min(jacobians(mesh, corner).min() for corner in np.eye(4)) > 0
    for side in surface.sides:
        points = mesh.nodes[mesh.nodes_on(f"{side}_flanks")][::3]
        exact = surface.flank_at(side, polar_radius(points), points[:, 2])[0]
        found = ~np.isnan(exact[:, 0])
        assert found.mean() > 0.9
        assert length(exact - points)[found].max() < 1e-6


def test_tetrahedra_fill_a_whole_gear_and_share_their_faces():
    gear = gearcad.InvoluteGear(module=2, teeth=13, face_width=8, helix_angle=20, bore=8)
    mesh = mesh_gear(gear.surface, solid=True, size=0.4)
    gauss = 0.1381966011250105 + np.eye(4) * 0.4472135954999579
    volume = sum(jacobians(mesh, point).sum() for point in gauss) / 24
    assert volume == pytest.approx(8 * exact_area(gear.surface), rel=1e-4)

    faces = np.sort(mesh.elements[:, [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]]).reshape(-1, 3)
    faces, uses = np.unique(faces, axis=0, return_counts=True)
    outer = faces[(uses == 1) & (np.ptp(mesh.nodes[faces, 2], axis=1) > 1e-9)]
    named = np.sort(np.concatenate(list(mesh.boundaries.values()))[:, :3])
    assert uses.max() == 2
    assert np.array_equal(outer, np.unique(named, axis=0))


def test_size_is_that_of_the_elements_in_the_fillets():
    surface = part("spur", "gear").surface
    for size in (0.1, 0.05):
        mesh = mesh_gear(surface, size=size, teeth=1)
        fillet, flank = (
            length(np.subtract(*mesh.nodes[mesh.boundaries[name][:, :2].T]))
            for name in ("left_fillets", "left_flanks")
        )
        assert fillet.mean() == pytest.approx(size, rel=0.1)
        assert flank.max() > 4 * size


def test_a_few_teeth_are_cut_out_at_whole_pitches():
    surface = part("spur", "gear").surface
    mesh = mesh_gear(surface, teeth=5)
    assert mesh.area == pytest.approx(exact_area(surface) / 4, rel=2e-5)
    angles = np.unique(polar_angle(mesh.nodes[mesh.nodes_on("cuts")]).round(9))
    assert np.diff(angles) == pytest.approx([np.pi / 2])


@pytest.mark.parametrize("options", [{"size": 0.003}, {"size": 0.03, "solid": True}])
def test_too_many_elements_are_refused_before_any_is_made(monkeypatch, options):
    monkeypatch.setattr(sectors, "split", None)
    with pytest.raises(gearcad.DesignError, match=r"size = .* the limit is 1,000,000"):
        mesh_gear(part("spur", "gear").surface, **options)


def test_a_chamfer_that_would_crush_the_elements_is_refused():
    with pytest.raises(gearcad.DesignError, match="chamfer"):
        mesh_gear(part("spur", "gear", chamfer=3).surface, teeth=1, solid=True)
