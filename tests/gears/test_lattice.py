"""The stochastic lattice, against the exact flank of the same path."""

from itertools import pairwise

import numpy as np
import pytest

import gearcad
from gearcad.base.arrays import cross, dot
from gearcad.planar.lattice import Lattice
from gearcad.reports.action import Trace
from tests.support import TEMPLATES

RING = {"wheel.internal": True, "wheel.teeth": 50, "wheel.bore": None}


def load(template, changes=None, **keys):
    changes = {"method": "lattice", **(changes or {}), **keys}
    return gearcad.load(TEMPLATES / f"{template}.toml", changes)


def error(gear, exact):
    radius = np.linspace(*exact.profile.flank_radii, 60)[1:-1]
    (ours, _), (theirs, normals) = (
        each.surface.flank_at("left", radius, 0 * radius) for each in (gear, exact)
    )
    return np.abs(dot(ours - theirs, normals)).max()


@pytest.mark.parametrize(
    ("template", "changes"),
    [
        ("path", {}),
        ("lattice", {}),
        ("cycloidal", {}),
        ("convex-concave", {**RING, "helix_angle": 20}),
    ],
)
def test_the_spline_is_within_a_step_and_converges(template, changes):
    exact, errors = load(template, changes, method="exact"), []
    for step in (0.16, 0.04, 0.01):
        pair = load(template, changes, lattice_step=step)
        found = [error(pair.parts[name], exact.parts[name]) for name in pair.parts]
        reported = [part["lattice_error_um"] / 1000 for part in pair.info()["parts"].values()]
        assert reported == pytest.approx(found, abs=0.03 * step)
        assert max(found) < step / 2
        errors.append(max(found))
    assert errors[0] > 2 * errors[1] > 4 * errors[2]


def test_the_same_seed_gives_the_same_gear():
    first, again, other = (load("path", seed=seed).pinion.profile.points(9) for seed in (5, 5, 6))
    assert np.array_equal(first, again)
    assert 0 < np.abs(first - other).max() < 0.04


def test_walks_keep_to_the_lattice_and_scatter_as_a_binomial():
    """Far from the axis, at 45°, each step is the toss of a coin."""
    walks = Lattice(0.04).walk(np.array([1e6, 2e6]), np.full(2, np.pi / 4), 1e6 + 4)
    assert np.abs(np.diff(walks.kept, axis=1)).sum(axis=-1) == pytest.approx(0.04)
    assert np.abs(walks.median[:, 0] - 1e6 + walks.median[:, 1]).max() < 0.05
    assert walks.scatter == pytest.approx(0.04 * np.sqrt(len(walks.median) / 2), rel=0.05)


def test_the_spline_is_fair_and_tangent_to_the_root():
    gear, exact = load("path").pinion, load("path", method="exact").pinion
    ours, theirs = (Trace.of(each.surface, "right").curvature for each in (gear, exact))
    assert np.nanmin(ours) > 0.8 * np.nanmin(theirs) > 0
    assert np.nanmax(ours) < 1.2 * np.nanmax(theirs)
    for before, after in pairwise(gear.profile.segments[:3]):
        assert before.corners[-1] == pytest.approx(after.corners[0], abs=1e-9)
        assert abs(cross(before.normal(1.0), after.normal(0.0))) < 1e-9


def test_scatter_is_reported_apart_from_the_solids_deviation(tmp_path):
    part = gearcad.build(load("path"), tmp_path, formats="json")["parts"]["pinion"]
    assert part["deviation_um"] <= 0.1 < part["lattice_error_um"] < 40 < part["lattice_scatter_um"]


@pytest.mark.parametrize("changes", [{}, {**RING, "root_radius": 0.2}], ids=["external", "ring"])
def test_flanks_that_overlap_are_warned_of_until_they_have_the_backlash_asked_for(changes):
    (sentence,) = load("convex-concave", changes).warnings
    needed = float(sentence.partition("thickness_allowance by ")[2].split()[0])
    eased = load("convex-concave", changes, thickness_allowance=-needed)
    assert (eased.warnings, eased.dimensions["lattice_overlap_um"]) == ([], 0)


def test_too_few_walks_are_warned_of():
    assert "more than one lattice_step" in load("path", lattice_walks=2).warnings[0]


@pytest.mark.parametrize(
    "keys",
    [
        {"lattice_step": 1e-7},
        {"lattice_step": 5},
        {"lattice_walks": 0},
        {"lattice_walks": 1_000_000},
        {"seed": -1},
        {"method": "guess"},
    ],
    ids=str,
)
def test_refusals_name_the_key(keys):
    with pytest.raises(gearcad.DesignError, match=f"{next(iter(keys))} = "):
        load("path", keys)
