import numpy as np
import pytest

from gearcad import DesignError, PinPair
from gearcad.base.arrays import turned
from tests.rolling import roll_design
from tests.support import TEMPLATES, read_step, run_json
from tests.sweeping import as_complex, clearance, distance_to, outline_points


def lantern(teeth=12, pins=30, **keys):
    keys = {"module": 4, "face_width": 10, "pin_diameter": 6, **keys}
    return PinPair(pinion={"teeth": teeth}, wheel={"teeth": pins}, **keys)


def drive(teeth=15, pins=16, **keys):
    usual = {"eccentricity": 1.8, "pin_diameter": 7, "pin_circle_diameter": 80, "face_width": 10}
    wheel = {"teeth": pins, "internal": True}
    return PinPair(pinion={"teeth": teeth}, wheel=wheel, **{**usual, **keys})


PAIRS = {
    "on the pitch circle": lambda: lantern(),
    "inside it": lambda: lantern(pin_circle_diameter=116),
    "just inside it": lambda: lantern(pin_circle_diameter=119.99),
    "outside it": lambda: lantern(pin_circle_diameter=121),
    "few pins": lambda: lantern(40, 6, pin_diameter=5, addendum=0.8),
    "helical": lambda: lantern(helix_angle=20),
    "drive": lambda: drive(),
    "drive with stems": lambda: drive(eccentricity=2.3, pin_diameter=3),
    "drive on the pitch circle": lambda: drive(pin_circle_diameter=None, pin_diameter=5),
    "drive with two more pins": lambda: drive(14, eccentricity=3),
}


def in_wheel(pair):
    """Where the pinion's points are in the wheel's frame, from the assembly's placements."""
    member = pair.members[1]
    axis, turn = member.placement[0, 3], member.placement[:2, 0] @ [1, 1j]
    ratio = member.sense * pair.pinion.teeth / pair.wheel.teeth
    return lambda points, time: (
        (points * np.exp(1j * time) - axis) / turn * np.exp(-1j * ratio * time)
    )


@pytest.mark.parametrize("make", PAIRS.values(), ids=PAIRS)
def test_the_pins_touch_every_point_of_the_pinion_and_the_rest_of_the_wheel_none(make):
    pair = make()
    sheet, pitch, ring = pair.wheel.dimensions, 2 * np.pi / pair.wheel.teeth, pair.wheel.internal

    def to_pins(points):
        angle = (np.angle(points) + pitch / 2 * (not ring)) % pitch - pitch / 2
        centered = np.abs(points) * np.exp(1j * angle) - sheet["pin_circle_diameter"] / 2
        return np.abs(centered) - sheet["pin_diameter"] / 2

    points, on_tip = outline_points(pair.pinion.profile, 9)
    times = np.linspace(-np.pi, np.pi, 2001)
    gaps = clearance(points, to_pins, in_wheel(pair), times, dips=6)
    assert gaps[~on_tip | ring] == pytest.approx(0, abs=1e-6)

    teeth = turned(pair.wheel.profile.points(400), pitch * np.arange(pair.wheel.teeth)[:, None])
    to_wheel, side = distance_to(as_complex(teeth).ravel()), -1 if ring else 1
    near = times[::8] if ring else times[700:1300:3]
    gaps = clearance(points[::2], lambda seen: side * to_wheel(seen), in_wheel(pair), near, dips=1)
    assert gaps.min() == pytest.approx(0, abs=1e-4)


def test_the_disc_is_the_textbook_curve_and_has_as_many_lobes_as_teeth():
    pair, time = drive(), np.linspace(0, 2 * np.pi, 60_001)[:-1]
    center = 40 * np.exp(1j * time) + 1.8 * np.exp(16j * time)
    outward = 40 * np.exp(1j * time) + 1.8 * 16 * np.exp(16j * time)
    disc = center - 3.5 * outward / np.abs(outward)
    points = as_complex(pair.pinion.profile.chain.points(20))
    assert distance_to(disc)(points) == pytest.approx(0, abs=1e-5)
    radii = np.abs(points[:-1])
    assert np.sum((radii > np.roll(radii, 1)) & (radii > np.roll(radii, -1))) == 15
    assert pair.pinion.module == pytest.approx(3.6)
    assert pair.dimensions["transverse_contact_ratio"] == pytest.approx(8)
    assert pair.dimensions["reduction"] == 15


def test_a_lanterns_contact_ratio_is_the_turn_from_the_seat_to_the_tip():
    pair = lantern(pin_circle_diameter=None)
    turn = np.linspace(1e-9, 0.4, 200_001)
    center = 84 - 60 * np.exp(1j * turn)
    radii = np.abs(center + 3 * (24 - center) / np.abs(24 - center))
    turn, radii = turn[radii.argmin() :], radii[radii.argmin() :]
    start, end = np.interp(pair.pinion.profile.flank_radii, radii, turn)
    ratio = pair.dimensions["transverse_contact_ratio"]
    assert ratio == pytest.approx((end - start) * 30 / (2 * np.pi), abs=1e-4)
    assert ratio < 1
    assert "under 1" in pair.warnings[0]


def test_allowances_thin_the_teeth_and_the_pins():
    plain, thinned = drive(), drive(thickness_allowance=-0.1)
    assert thinned.wheel.dimensions["pin_diameter"] == pytest.approx(6.9)
    assert np.subtract(plain.pinion.profile.radii, thinned.pinion.profile.radii) == pytest.approx(
        0.05
    )
    assert thinned.dimensions["backlash"] == pytest.approx(0.2)


def test_the_largest_pin_that_is_advised_leaves_a_smooth_disc():
    with pytest.raises(DesignError, match=r"pin_diameter = 9 loops .* Lower it to 6.431 or less"):
        drive(eccentricity=2.4, pin_diameter=9)
    flank = drive(eccentricity=2.4, pin_diameter=6.431).pinion.profile.segments[0]
    assert 1 / flank.curve.curvature(flank.parameter(np.linspace(0, 1, 2001))).max() < 0.002


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: drive(eccentricity=2.6), "eccentricity = 2.6 loops .* 41.6, beyond .* under 2.5"),
        (lambda: drive(eccentricity=None, module=5.2), "module = 5.2 loops"),
        (lambda: drive(module=3), "eccentricity = 1.8 contradicts"),
        (lambda: drive(eccentricity=0.001), "eccentricity = 0.001 sets the module"),
        (lambda: drive(pin_diameter=16), "pin_diameter = 16 makes the pins overlap"),
        (lambda: drive(16), "wheel.teeth = 16 is too few"),
        (lambda: lantern(pin_diameter=13), "pin_diameter = 13 makes the pins overlap"),
        (lambda: lantern(pin_diameter=10), "addendum = 1 makes the teeth pointed"),
        (lambda: lantern(pin_diameter=0.5), "pin_diameter = 0.5 leaves no room"),
        (lambda: lantern(addendum=-0.5), "addendum = -0.5 leaves the pinion no flanks"),
        (lambda: lantern(pin_circle_diameter=60), "pin_circle_diameter = 60 is far"),
        (lambda: lantern(center_distance=85), "center_distance = 85 contradicts"),
        (lambda: lantern(eccentricity=2), "eccentricity is for a cycloid drive"),
        (lambda: lantern(thickness_allowance=-9), "thickness_allowance = -9 is out of scale"),
        (lambda: lantern().replace(pinion={"pin_diameter": 5}), "belongs to the wheel"),
        (lambda: lantern().pinion.replace(teeth=13), "teeth shapes both parts"),
    ],
)
def test_a_pair_that_cannot_work_is_refused(make, words):
    with pytest.raises(DesignError, match=words):
        make()


@pytest.mark.parametrize(
    ("template", "radius", "pins"), [("lantern", 3, 30), ("cycloid-drive", 3.5, 16)]
)
def test_the_wheel_is_one_solid_whose_pins_are_true_cylinders(template, radius, pins, tmp_path):
    result = run_json(
        "build", TEMPLATES / f"{template}.toml", "--format", "step", "--out", tmp_path
    )
    assert result["warnings"] == []
    (pinion,), (wheel,) = (
        read_step(tmp_path / f"{template}-{part}.step") for part in result["parts"]
    )
    assert pinion.isValid()
    assert wheel.isValid()
    cylinders = [face._geomAdaptor() for face in wheel.Faces() if face.geomType() == "CYLINDER"]
    assert sum(each.Radius() == pytest.approx(radius) for each in cylinders) == 2 * pins


@pytest.mark.parametrize("name", ["inside it", "drive"])
def test_the_outlines_from_step_roll_without_overlap_or_gap(name, tmp_path):
    rolled = roll_design(PAIRS[name](), tmp_path, positions=9)
    assert max(rolled.overlap, rolled.leading_gap, rolled.trailing_gap) < 3e-4
