import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import gearcad
from gearcad.contact.front import Search, unbeaten
from gearcad.contact.relief import CRITERIA, ReliefModel
from gearcad.contact.summary import loaded_figures
from gearcad.jobs.duty import duty_of
from tests.contact.pairs import STEEL, drive, loaded, spur, template
from tests.support import TEMPLATES, run

PLAIN = spur([0.08, 0], thickness_allowance=-0.05).named("plain")


def figures(design, torque):
    found = loaded_figures(loaded(design, torque, 12, 21))
    return np.array([found[key] for key in CRITERIA])


@pytest.fixture(scope="module")
def optimized(tmp_path_factory):
    steps = []
    out = tmp_path_factory.mktemp("optimized")
    result = gearcad.optimize(PLAIN, 200, out, budget=500, progress=lambda *now: steps.append(now))
    return result, gearcad.load(out / "plain.optimized.toml"), steps


def test_the_optimized_design_beats_the_plain_one_where_it_was_not_tuned(optimized):
    result, design, _ = optimized
    assert {tuple(case["tilt"]) for case in result["cases"]} == {(-0.08, 0), (0, 0), (0.08, 0)}
    for tilt in ([0.06, 0.02], [-0.1, 0]):
        errors = {"mounting": {"tilt": tilt}}
        before, after = (figures(each.replace(errors=errors), 170) for each in (PLAIN, design))
        assert (after < before).all()


def test_the_file_builds_and_has_the_figures_that_were_reported(optimized, tmp_path):
    result, design, _ = optimized
    case = next(each for each in result["cases"] if each["torque"] == 200 and each["tilt"][0] > 0)
    assert figures(design, 200) == pytest.approx([case["after"][key] for key in CRITERIA], rel=0.01)
    flank = design.pinion.modification.right
    assert all(getattr(flank, key) == value for key, value in result["modifications"].items())
    built = gearcad.build(design, tmp_path, formats="json")
    assert built["parts"]["pinion"]["deviation_um"] < 0.1


def test_the_front_starts_with_the_choice_and_progress_reaches_its_end(optimized):
    result, _, steps = optimized
    with Path(result["files"][1]).open(newline="") as file:
        front = np.array([[float(row[key]) for key in CRITERIA] for row in csv.DictReader(file)])
    assert front[0].tolist() == [result["after"][key] for key in CRITERIA]
    assert unbeaten(front).all()
    assert (np.diff([done for done, _ in steps]) >= 0).all() and steps[-1][0] == steps[-1][1]


def test_a_known_tilt_is_met_by_the_slope_that_undoes_it_and_the_seed_repeats(tmp_path):
    design = TEMPLATES / "crowned-pair.toml"
    options = "--criteria", "face-load", "--vary", "lead_slope,lead_crowning", "--budget", 300
    texts = []
    for out in (tmp_path / "first", tmp_path / "second"):
        fixed = "--error-range", 1, 1, "--torque", 150, "--min-torque", 150, "--no-pictures"
        result = run("optimize", design, *options, *fixed, "--out", out)
        assert result.exit_code == 0 and "worst before" in result.stdout
        texts.append((out / "crowned-pair.optimized.toml").read_text())
    assert texts[0] == texts[1]
    modification = gearcad.load(out / "crowned-pair.optimized.toml").pinion.modification
    angle = np.radians(20)
    along_the_action = 30 * np.radians(0.03 * np.cos(angle) - 0.01 * np.sin(angle))
    assert -modification.right.lead_slope == pytest.approx(along_the_action, rel=0.05)
    assert modification.right.lead_crowning < 0.0005
    assert modification.left.lead_slope == 0


def test_the_quick_model_foresees_the_exact_surface():
    def model(design):
        modification = design.pinion.modification
        arguments = modification.extent, modification.right, np.array([2e5]), STEEL, (24, 21)
        return ReliefModel([drive(design)], *arguments)

    keys = {"lead_crowning": 0.012, "profile_crowning": 0.008}
    wanted = replace(PLAIN.pinion.modification.right, **keys)
    exact = model(PLAIN.replace(pinion=keys)).results(wanted)
    assert model(PLAIN).results(wanted) == pytest.approx(exact, rel=0.03)


def test_the_search_finds_a_known_front():
    def evaluate(point):
        return np.array([1 + point[0] + point[1], 1 + (1 - point[0]) ** 2 + point[1]])

    seeds, start = np.full((1, 2), 0.9), np.array([3.0, 3.0])
    search = Search(evaluate, lambda _: 0, start, seeds, np.random.default_rng(0))
    search.explore(600)
    front = search.front(8)
    assert len(front) == 8 and front[:, 1].max() < 0.05 and np.ptp(front[:, 0]) > 0.6


def test_the_range_of_errors_suits_the_design():
    def tilts(name, **options):
        arguments = {"min_torque": None, "error_range": None, "tilt_spread": 0, **options}
        duty = duty_of(template(name), 100, **arguments)
        assert duty.torques == (50, 100) and not set(duty.between.errors) & set(duty.errors)
        return sorted(each.tilt for each in duty.errors)

    assert tilts("coupling") == [(0, 0), (0, 0.75), (0, 1.5)]
    assert tilts("synthesized-pinion") == [(0.075, 0.035), (0.15, 0.07), (0.225, 0.105)]
    assert len(tilts("helical-pair", tilt_spread=0.02)) == 5
