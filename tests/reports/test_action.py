"""What the plots show of a mesh, against closed forms."""

import numpy as np
import pytest
import shapely

import gearcad
from gearcad.base.arrays import length
from gearcad.reports.action import Trace, actions
from gearcad.reports.scene import Scene
from tests.support import TEMPLATES


def load(template, changes=None):
    return gearcad.load(TEMPLATES / f"{template}.toml", changes)


def known(*arrays):
    finite = np.isfinite(arrays).all(axis=0)
    assert finite.sum() > 100
    return [each[finite] for each in arrays]


@pytest.mark.parametrize("template", ["helical-pair", "internal-pair"])
def test_an_involute_pair(template):
    pair = load(template)
    leading, trailing = actions(*pair.members)
    assert (leading.trace.side, trailing.trace.side) == ("right", "left")
    sheet, sign = pair.info(), -1 if pair.wheel.internal else 1
    span = np.nanmax(leading.pitches) - np.nanmin(leading.pitches)
    assert span == pytest.approx(pair.meshing.contact_ratio(on_involutes=True), abs=0.01)

    base, mate_base = (each["base_diameter"] / 2 for each in sheet["parts"].values())
    trace = leading.trace
    diameter, curvature, sliding = known(trace.places, trace.curvature, leading.specific_sliding)
    roll = np.sqrt(diameter**2 / 4 - base**2)
    line = pair.center_distance * np.sin(np.radians(sheet["pair"]["working_pressure_angle"]))
    ratio = (line - sign * roll) / mate_base / (roll / base)
    assert curvature == pytest.approx(1 / roll, rel=1e-4)
    assert sliding == pytest.approx(1 - ratio, abs=1e-3)

    side, *curve = leading.on_mate
    mate_diameter, mate_sliding = known(*curve)
    assert side == "right"
    assert mate_diameter == pytest.approx(2 * np.hypot(mate_base, line - sign * roll), abs=1e-3)
    assert mate_sliding == pytest.approx(1 - 1 / ratio, abs=1e-3)


def test_a_cycloidal_pair_touches_on_its_rolling_circles_and_slides_evenly():
    action, _ = actions(*load("cycloidal").members)
    x, y = known(*action.path[:, :2].T)
    assert np.abs(np.diff(y)).max() < 0.1, "the path has no gap at the pitch point"
    rolling = np.where(x > 32, 18, -12)
    assert np.hypot(x - 32 - rolling, y) == pytest.approx(np.abs(rolling), abs=1e-6)
    diameter, sliding = known(action.trace.places, action.specific_sliding)
    away, rolling = np.abs(diameter - 64) > 0.05, np.where(diameter > 64, 18, -12)
    exact = 1 - (1 - rolling / 48) / (1 + rolling / 32)
    assert sliding[away] == pytest.approx(exact[away], abs=1e-3)


def test_a_cycloid_drive_touches_over_nearly_half_a_turn_and_slides_smoothly():
    """Its flanks leave out the very top and bottom of each lobe, which carry no torque."""
    action, _ = actions(*load("cycloid-drive").members)
    assert 7 < np.nanmax(action.pitches) - np.nanmin(action.pitches) < 16 / 2
    (sliding,) = known(action.specific_sliding)
    assert np.abs(np.diff(sliding)).max() < 0.05


def test_a_rack_is_straight_and_meets_its_pinion_on_the_same_line():
    pinion, rack = load("rack-and-pinion").members
    assert np.nanmax(np.abs(Trace.of(rack.surface, "left").curvature)) < 1e-9
    ours, theirs = (
        shapely.LineString(np.transpose(known(*action.path[:, :2].T)))
        for action in (actions(pinion, rack)[0], actions(rack, pinion)[1])
    )
    assert ours.hausdorff_distance(theirs) < 0.1


def test_a_planetary_set_has_two_meshes_for_each_planet_and_a_coupling_none():
    assert len(Scene(load("planetary")).meshes) == 6
    assert Scene(load("coupling")).meshes == []


@pytest.mark.parametrize(
    ("template", "changes"),
    [
        ("hypoid-8-43", {}),
        ("coupling", {}),
        ("helical-pair", {"herringbone": True, "wheel.center_gap": 8}),
    ],
)
def test_every_section_shows_teeth_that_nearly_touch(template, changes):
    scene = Scene(load(template, changes))
    for view in scene.close_ups:
        window = shapely.Point(view.center).buffer(view.size / 3)
        first, second = (
            shapely.MultiLineString(scene.cut(member, view)) & window for member in scene.members
        )
        assert first.distance(second) < 0.03 * view.size
        assert length(view.center - first.centroid.coords[0]) < view.size / 4
