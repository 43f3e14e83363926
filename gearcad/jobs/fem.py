"""From a design and a torque to a finite element model, and to its stresses."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from numbers import Real
from pathlib import Path
from typing import Any

from gearcad.base.errors import DesignError, shown
from gearcad.base.files import staged
from gearcad.base.limits import MAX_TEETH
from gearcad.base.options import choice, choices, counted, within
from gearcad.fem.bending import bending_case
from gearcad.fem.calculix import solve_deck
from gearcad.fem.case import Case, Duty
from gearcad.fem.caveats import caveats
from gearcad.fem.deck import write_deck
from gearcad.fem.engagement import Engagement, Mate
from gearcad.fem.exchange import WRITERS, write_vtu
from gearcad.fem.flank import Flank
from gearcad.fem.formulas import Material, iso_root_stress
from gearcad.fem.loads import face_span, is_helical
from gearcad.fem.model import Solution
from gearcad.fem.pressing import contact_case, two_pair_travel
from gearcad.flanks.surface import Member
from gearcad.flanks.sweep import sweep
from gearcad.gears.cylindrical import CylindricalGear
from gearcad.gears.design import Design
from gearcad.gears.kinds.involute import InvoluteGear
from gearcad.jobs import meshed
from gearcad.meshing.section import Section, first_run

_SOLVERS = {"plane": ("scikit-fem", "calculix"), "solid": ("calculix",), "contact": ("calculix",)}
_ALIASES = {"gmsh": "msh", "nastran": "bdf", "nas": "bdf", "ccx": "calculix", "skfem": "scikit-fem"}
_TWO_PAIRS = "-two-pairs"
_ROUNDED_DIAMETER = 0.001
_MAX_POISSON = 0.49


def stress(
    design: Design,
    torque: float,
    out: Path | str = "out",
    *,
    part: str | None = None,
    model: str | None = None,
    solve: bool = False,
    solver: str | None = None,
    position: float | str = "outer",
    flank: str | None = None,
    size: float | None = None,
    teeth: int | str | None = None,
    formats: str | Iterable[str] = (),
    youngs_modulus: float = meshed.STEEL_MODULUS,
    poisson_ratio: float = meshed.STEEL_POISSON,
    pictures: bool = True,
) -> dict[str, Any]:
    """Write a part's deck and mesh under the pinion's torque in N·m, and `solve` it if asked.

    `model` is `plane`, `solid` or `contact`. The deck is kept even if its solver fails.
    """
    material = Material(
        within("youngs_modulus", youngs_modulus, 10, 2e6, "MPa"),
        within("poisson_ratio", poisson_ratio, 0, _MAX_POISSON),
    )
    name, gear = design.part(next(iter(design.parts)) if part is None else part)
    names, engagement = _engagement(design, name, flank)
    torque = meshed.checked_torque("torque", torque) * gear.teeth / design.members[0].surface.teeth
    halved = any(each.surface.gap for each in design.members)
    moment, travel = (500 if halved else 1000) * torque, _travel(engagement, position)
    duty = Duty(names, engagement, travel, moment, material, size, _count(teeth), solve)
    section = engagement.flank.section
    usual = "solid" if is_helical(section) or engagement.is_coupled else "plane"
    model = usual if model is None else choice("model", model, _SOLVERS)
    solver = _solver(model, solver)
    suffixes = _suffixes(formats)

    stem = design.stem if model == "contact" and part is None else design.file_stem(name)
    cases = _cases(duty, model, chosen=position != "outer")
    with staged(out) as staging:
        for ending, case in cases.items():
            write_deck(case.model, staging.path(f"{stem}{ending}.inp"), f"{stem}{ending}, {model}")
            for suffix in suffixes:
                WRITERS[suffix](case.model, staging.path(f"{stem}{ending}.{suffix}"))
    files = staging.files

    figures = {ending: case.summary for ending, case in cases.items()}
    remarks = {ending: case.warnings for ending, case in cases.items()}
    if solve:
        decks = {ending: Path(out, f"{stem}{ending}.inp") for ending in cases}
        solutions = {each: _solution(cases[each], solver, decks[each]) for each in cases}
        subject = f"{model} model, {torque:.4g} N·m on the {name}"
        with staged(out) as staging:
            for ending, case in cases.items():
                solution, title = solutions[ending], stem + ending
                figures[ending] = case.summary | case.results(solution)
                remarks[ending] = case.remarks(solution)
                write_vtu(case.model, staging.path(f"{title}.vtu"), solution)
                if pictures:
                    from gearcad.reports.stress import write_stress_picture

                    path = staging.path(f"{title}.stress.png")
                    write_stress_picture(case, solution, section.module, title, subject, path)
        files = [*files, *staging.files]

    warnings = chain(design.warnings, caveats(duty, model, halved), *remarks.values())
    return {
        "part": name,
        "model": model,
        "solver": solver if solve else None,
        "torque": torque,
        "flank": engagement.flank.side,
        "contact_ratio": None if engagement.is_coupled else engagement.contact_ratio,
        **figures[""],
        "iso6336": _iso(gear, duty, halved),
        **({"two_pairs": figures.get(_TWO_PAIRS)} if model == "contact" else {}),
        "warnings": list(dict.fromkeys(warnings)),
        "files": [str(file) for file in dict.fromkeys(files)],
    }


def _engagement(design: Design, part: str, flank: str | None) -> tuple[tuple[str, str], Engagement]:
    """The names of a part and its mate, and how they mesh. A rack counts as no mate."""
    if len(design.members) > 2:
        raise DesignError(
            f"The design has {len(design.members)} members, and fem takes one or two. Describe "
            "one mesh as a pair, with [pinion] and [wheel], and give it its share of the torque."
        )
    members = [
        replace(each, surface=first_run(each.surface))
        for each in design.members
        if each.part == part or not each.surface.is_rack
    ]
    side = meshed.sides(members[0], flank)[0]
    real = _flanks(members, side)
    ideal = _flanks([_unmodified(each, design.parts[each.part]) for each in members], side)
    engagement = Engagement.of(*ideal).on(*real)
    if part == members[0].part:
        return (part, members[-1].part), engagement
    return (part, members[0].part), engagement.for_mate(Mate.of(members[1], members[0], side))


def _flanks(members: list[Member], side: str) -> tuple[Flank, Mate | None]:
    first, *others = members
    sections = [Section.of(each.surface) for each in members]
    return Flank(sections[0], side), Mate.of(first, others[0], side) if others else None


def _unmodified(member: Member, gear: Design) -> Member:
    """As ISO 6336 has it, relief and crowning do not move the points of contact."""
    if not isinstance(gear, CylindricalGear):
        return member
    return replace(member, surface=sweep(gear.profile, gear.lead))


def _travel(engagement: Engagement, position: float | str) -> float:
    flank, stations = engagement.flank, engagement.stations
    named = {"outer": engagement.outer_point, "inner": engagement.inner_point}
    named["tip"] = engagement.travel(stations.max())
    if isinstance(position, str):
        try:
            position = float(position)
        except ValueError:
            return named[choice("position", str(position), named, advice="Or give a diameter.")]
    least, most = sorted(2 * flank.radius(each) for each in (stations.min(), stations.max()))
    slack = _ROUNDED_DIAMETER
    if not isinstance(position, Real) or not least - slack <= position <= most + slack:
        raise DesignError(
            f"position = {shown(position)} is not on the working flank. Give a diameter from "
            f"{least:.3f} to {most:.3f}, or one of: {', '.join(named)}."
        )
    return engagement.travel(float(flank.station(position / 2)))


def _count(teeth: int | str | None) -> int | None:
    if isinstance(teeth, str):
        if teeth.lower() == "all":
            return MAX_TEETH
        if not teeth.isdecimal():
            raise DesignError(f"teeth = {shown(teeth)} must be a whole number, or all.")
        teeth = int(teeth[:9])
    return None if teeth is None else counted("teeth", teeth, 1, MAX_TEETH)


def _solver(model: str, solver: str | None) -> str:
    name = (
        _SOLVERS[model][0]
        if solver is None
        else choice("solver", solver, _SOLVERS["plane"], _ALIASES)
    )
    if name not in _SOLVERS[model]:
        raise DesignError(f"solver = {shown(solver)} solves only the plane model. Leave it out.")
    return name


def _suffixes(formats: str | Iterable[str]) -> list[str]:
    """The mesh files beside the deck. A VTU file is always among them."""
    names = choices("format", formats or "vtu", ["inp", *WRITERS], _ALIASES)
    return [name for name in dict.fromkeys(["vtu", *names]) if name != "inp"]


def _cases(duty: Duty, model: str, chosen: bool) -> dict[str, Case]:
    """By the ending of their files' names."""
    if model != "contact":
        return {"": bending_case(duty, solid=model == "solid")}
    if duty.engagement.mate is None or duty.engagement.is_coupled:
        raise DesignError(
            "model = contact needs two gears that roll on each other, with [pinion] and [wheel]. "
            "For a single gear, a rack's pinion or a coupling, choose plane or solid."
        )
    cases: dict[str, Case] = {"": contact_case(duty, duty.travel, 1)}
    if (travel := two_pair_travel(duty, chosen)) is not None:
        cases[_TWO_PAIRS] = contact_case(duty, travel, 2)
    return cases


def _solution(case: Case, solver: str, deck: Path) -> Solution:
    if solver == "calculix":
        return solve_deck(deck, case.model)
    from gearcad.fem.plane import solve_plane

    return solve_plane(case.model)


def _iso(gear: Design, duty: Duty, halved: bool) -> dict[str, float] | None:
    if not isinstance(gear, InvoluteGear) or duty.engagement.is_coupled:
        return None
    low, high = face_span(duty.engagement)
    radius = duty.engagement.flank.radius(duty.station)
    helices = 2 if gear.herringbone and not halved else 1
    return iso_root_stress(gear.tooth, high - low, duty.torque, radius, helices)
