"""The path of contact: its check values, and its flanks by other routes."""

import numpy as np
import pytest
from scipy.integrate import quad

from gearcad.base.arrays import cross, length, unit
from gearcad.planar.path import ArcBranch, PathFlank, PolynomialBranch, first_reached
from gearcad.planar.path_points import PointBranch, branches_through
from gearcad.planar.polygon import corner_indices, noise

ARC = ArcBranch(16, np.radians(12))


@pytest.mark.parametrize(
    ("side", "angle", "path", "travel", "pinion", "wheel"),
    [
        (1, 17, (-2.667118, 0.815420), 2.881758, (0.294887, 32.922308), (0.168789, -47.259598)),
        (1, 22, (-5.152121, 2.081592), 5.819009, (1.096263, 34.451378), (0.438726, -46.204459)),
        (-1, 17, (2.667118, -0.815420), -2.881758, (-0.148221, 31.298076), (-0.266640, -48.8875)),
        (-1, 22, (5.152121, -2.081592), -5.819009, (-0.343378, 30.356837), (-0.942191, -50.337089)),
    ],
)
def test_check_values(side, angle, path, travel, pinion, wheel):
    """In the frame of the design keys, where the pinion's axis is below the pitch point."""
    at = np.array(32 * np.radians(angle - 12))
    assert side * ARC.point(at) * (-1, 1) == pytest.approx(path, abs=1e-6)
    assert side * ARC.contact(at)[2] == pytest.approx(travel, abs=1e-6)
    assert PathFlank(ARC, 32, side).point(at)[::-1] * (-1, 1) == pytest.approx(pinion, abs=1e-6)
    assert PathFlank(ARC, 48, -side).point(at)[::-1] * (1, -1) == pytest.approx(wheel, abs=1e-6)


@pytest.mark.parametrize("sense", [1, -1])
def test_an_arc_with_no_pressure_angle_traces_a_cycloid(sense):
    roll, rolling = np.linspace(0, 0.4, 9), 12 * sense
    turn = roll * (32 + rolling) / rolling
    exact = (32 + rolling) * np.exp(1j * roll) - rolling * np.exp(1j * turn)
    points = PathFlank(ArcBranch(12), 32, sense).point(32 * roll)
    assert points[:, 0] - sense * 1j * points[:, 1] == pytest.approx(exact, abs=1e-12)


BRANCHES = {
    "arc": ARC,
    "polynomial": PolynomialBranch((0.2, 0.0, 0.005), 20),
    "points": PointBranch(ARC.point(np.linspace(0, 12, 9))),
    "corner": PointBranch(np.array([(0, 0), (3, 1), (12, 5.5)])),
    "prolonged": PointBranch(ARC.point(np.linspace(0, 4, 9))),
}


@pytest.mark.parametrize("branch", BRANCHES.values(), ids=BRANCHES)
def test_travel_is_the_integral_and_normals_are_square_to_the_flank(branch):
    def rate(at):
        before, here, after = branch.point(at + np.array([-1e-6, 0, 1e-6]))
        return here @ (after - before) / 2e-6 / here[0]

    breaks = [each for each in (*branch.corners, branch.end) if each < 8]
    assert branch.contact(8.0)[2] == pytest.approx(quad(rate, 0, 8, points=breaks)[0], abs=1e-6)
    at = np.linspace(0.3, 8, 12)
    for flank in (PathFlank(branch, 100, 1, 0.1), PathFlank(branch, 100, -1, 0.1)):
        tangent = unit(flank.point(at + 1e-5) - flank.point(at - 1e-5))
        assert flank.sense * cross(tangent, flank.normal(at)) == pytest.approx(1, abs=1e-12)


def test_the_cusp_of_an_involute_is_on_its_base_circle():
    line = PolynomialBranch((np.tan(0.3),), 50)
    flank = PathFlank(line, 30, -1)
    assert flank.radius(flank.cusp(line.samples)) == pytest.approx(30 * np.cos(0.3), abs=1e-10)
    assert PathFlank(line, 30, 1).cusp(line.samples) is None


def test_the_first_of_several_zeros_is_found():
    samples = np.linspace(0, 10, 30)
    assert first_reached(lambda x: -np.cos(x), samples) == pytest.approx(np.pi / 2, abs=1e-12)
    assert first_reached(lambda x: -1 - x, samples) is None


def test_corners_are_told_from_curves_and_from_rounding():
    curve = ARC.point(np.linspace(0, 8, 200))
    bent = np.concatenate([curve, curve[-1] + ARC.point(np.linspace(0, 4, 100))[1:]])
    assert corner_indices(curve).size == 0
    assert corner_indices(bent).tolist() == [199]
    rounded = bent.round(3)
    assert noise(rounded) == pytest.approx(0.001 / 12**0.5, rel=0.3)
    assert corner_indices(rounded, noise(rounded)).tolist() == [199]


def test_points_may_come_from_either_end_and_a_doubled_one_is_a_corner():
    half = ARC.point(np.linspace(0, 9, 10))
    points = np.concatenate([half[::-1] * (-1, 1), half[1:5] * (1, -1), half[4:] * (1, -1)])
    for listed in (points, points[::-1]):
        upper, lower = branches_through(listed, 0.01)
        assert upper.corners == ()
        assert length(lower.point(lower.corners[0]) - half[4]) < 1e-12
