import numpy as np
import pytest
import shapely

from gearcad import DesignError
from gearcad.base.arrays import cross, direction, dot, length, vectors
from gearcad.meshing import Refinement, Side, StepFunction, arc, mesh_region, polygon
from gearcad.meshing.boundary import split
from gearcad.meshing.region import estimate

SQUARE = polygon([(0, 0), (10, 0), (10, 10), (0, 10)], "outside")


def random_region(seed):
    """A star with no corner under 35 degrees, round and square holes, and up to two zones."""
    random = np.random.default_rng(seed)
    while True:
        count = random.integers(4, 14)
        spokes = direction(np.sort(random.uniform(0, 2 * np.pi, count)))
        corners = spokes * random.uniform(5, 12, (count, 1))
        ahead, behind = (
            np.roll(corners, -1, axis=0) - corners,
            np.roll(corners, 1, axis=0) - corners,
        )
        angles = np.degrees(np.arctan2(cross(ahead, behind), dot(ahead, behind))) % 360
        free = shapely.Polygon(corners)
        if free.is_valid and free.exterior.is_ccw and angles.min() > 35:
            break
    area, holes = free.area, []
    for _ in range(12):
        center, radius = random.uniform(-8, 8, 2), random.uniform(0.1, 2.5)
        room = shapely.Point(center).buffer(radius + 0.02)
        if free.contains(room):
            free -= room
            if random.random() < 0.5:
                holes.append(arc(center, radius, name="holes"))
                area -= np.pi * radius**2
            else:
                turns = random.uniform(0, 2) - np.arange(4) * np.pi / 2
                holes.append(polygon(center + radius * direction(turns), "holes"))
                area -= 2 * radius**2
    zones = tuple(
        Refinement(
            tuple(random.uniform(-6, 6, 2)),
            random.uniform(0.1, 0.5),
            tuple(random.uniform(0.3, 2, 2)),
            random.uniform(0, 180),
            random.uniform(2, 10),
        )
        for _ in range(random.integers(0, 3))
    )
    outline = polygon(corners[:: random.choice([-1, 1])], "outside")
    return outline, holes, StepFunction(random.uniform(0.8, 5), zones), area


def edge_lengths(mesh):
    corners = mesh.nodes[mesh.elements[:, :3]]
    return corners.mean(axis=1), length(corners - np.roll(corners, 1, axis=1)).mean(axis=1)


@pytest.mark.parametrize("seed", range(30))
def test_random_regions_with_holes_are_filled_with_good_triangles(seed):
    outline, holes, step, area = random_region(seed)
    mesh = mesh_region(outline, holes, size=step)
    assert mesh.min_angle > 25
    assert mesh.area == pytest.approx(area, rel=2e-5)

    middles, uses = np.unique(mesh.elements[:, 3:], return_counts=True)
    on_boundary = np.concatenate(list(mesh.boundaries.values()))[:, 2]
    assert uses.max() == 2
    assert set(middles[uses == 1]) == set(on_boundary)
    corners = len(np.unique(mesh.elements[:, :3]))
    assert corners + len(middles) == len(mesh.nodes)
    assert corners - len(middles) + len(mesh.elements) == 1 - len(holes)

    centers, sizes = edge_lengths(mesh)
    assert np.all(sizes < 1.8 * step(centers))


def test_the_step_function_is_the_sum_over_turned_zones():
    step = StepFunction(2.0, (Refinement((1, 1), 0.2, (3, 0.5), angle=30, steepness=4),))
    along, across = direction(np.radians([30.0, 120.0]))
    points = 1 + np.array([0 * along, 3 * along, 0.5 * across, 3 * along - 0.5 * across])
    assert step(points) == pytest.approx([0.2, 1.1, 1.1, 1.4])


def test_overlapping_zones_stop_at_the_smallest_size():
    zones = tuple(Refinement((0, 0), size, (1, 1)) for size in (0.1, 0.3))
    assert StepFunction(2.0, zones)(np.zeros(2)) == pytest.approx(0.1)


def test_a_small_zone_far_from_the_boundary_is_not_stepped_over():
    step = StepFunction(3.0, (Refinement((5, 5), 0.01, (0.1, 0.1)),))
    mesh = mesh_region(SQUARE, size=step)
    centers, sizes = edge_lengths(mesh)
    assert sizes[length(centers - (5, 5)) < 0.03].mean() == pytest.approx(0.01, rel=0.3)
    assert sizes.max() > 1
    assert mesh.min_angle > 25
    assert estimate([SQUARE], step) == pytest.approx(len(mesh.elements), rel=0.35)


@pytest.mark.parametrize("tolerance", [0.01, 1e-4])
def test_edges_are_shortened_until_chord_and_arc_agree(tolerance):
    (side,) = split([[arc((0, 0), 1)]], StepFunction(5.0), tolerance)[0]
    half_turns = np.pi * np.diff(side.parameters[::2])
    shortfalls = 1 - np.sin(half_turns) / half_turns
    assert tolerance / 2 < shortfalls.min() <= shortfalls.max() <= tolerance


def test_mid_side_nodes_lie_on_a_curve_and_halve_its_edges():
    def ellipse(t):
        return vectors(5 * np.cos(2 * np.pi * t**2), np.sin(2 * np.pi * t**2))

    mesh = mesh_region(Side(ellipse, "rim"), size=0.5)
    start, end, middle = mesh.nodes[mesh.boundaries["rim"].T]
    assert length(middle / (5, 1)) == pytest.approx(1, abs=1e-12)
    assert length(middle - start) == pytest.approx(length(middle - end), rel=0.05)
    assert mesh.area == pytest.approx(5 * np.pi, rel=1e-5)


def test_a_thin_wall_and_a_tiny_side_get_small_elements_by_themselves():
    outline = polygon([(0, 0), (10, 0), (10, 9.999), (9.999, 10), (0, 10)])
    assert mesh_region(outline, [arc((5, 3.01), 3)], size=5).min_angle > 25


def test_a_corner_sharper_than_any_good_triangle_spoils_only_itself():
    mesh = mesh_region(polygon([(0, 0), (10, 0), (10, 1)]), size=1)
    assert mesh.min_angle == pytest.approx(np.degrees(np.arctan(0.1)))
    assert mesh.area == pytest.approx(5)
    assert np.mean(mesh.smallest_angles > 25) > 0.8


@pytest.mark.parametrize(
    ("outline", "holes", "size", "words"),
    [
        (SQUARE[:3], [], 1, "outline is open: side 3"),
        ([], [], 1, "outline needs sides"),
        (polygon([(0, 0), (1, 1), (1, 0), (0, 1)]), [], 1, "cannot be meshed"),
        (polygon([(0, 0), (1, 0), (1, 0), (0, 1)]), [], 1, "no length"),
        (SQUARE, [arc((9, 5), 2)], 1, "cannot be meshed"),
        (SQUARE, [arc((20, 5), 2)], 1, "cannot be meshed"),
        (SQUARE, [arc((5, 5), np.nan)], 1, "hole 1 has points that are not finite"),
        (SQUARE, [], 0, "size = 0 must be a positive"),
        (SQUARE, [], 0.001, "about 230,000,000 elements, and the limit is 1,000,000"),
        (SQUARE, [], 1e-300, "far too many"),
    ],
)
def test_bad_regions_are_refused(outline, holes, size, words):
    with pytest.raises(DesignError, match=words):
        mesh_region(outline, holes, size=size)
