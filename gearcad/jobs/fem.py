"""From a design and a torque to a finite element model, and to its stresses."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from gearcad.base.errors import DesignError, suggestion
from gearcad.base.files import staged
from gearcad.base.limits import MAX_TEETH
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
from gearcad.gears.design import Design
from gearcad.gears.keys import shown
from gearcad.gears.kinds.involute import InvoluteGear
from gearcad.jobs import meshed
from gearcad.meshing.section import Section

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
        meshed.within("youngs_modulus", youngs_modulus, 10, 2e6, "MPa"),
        meshed.within("poisson_ratio", poisson_ratio, 0, _MAX_POISSON),
    )
    name, gear = design.part(next(iter(design.parts)) if part is None else part)
    names, engagement = _engagement(design, name, flank)
    own_torque = (
        meshed.checked_torque("torque", torque) * gear.teeth / design.members[0].surface.teeth
    )
    station = _station(engagement, position)
    duty = Duty(names, engagement, station, 1000 * own_torque, material, size, _count(teeth), solve)
    section = engagement.flank.section
    usual = "solid" if is_helical(section) or engagement.is_coupled else "plane"
    model = usual if model is None else _choice("model", model, _SOLVERS)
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

    figures = {ending: dict(case.summary) for ending, case in cases.items()}
    if solve:
        solutions = {
            ending: _solution(case, solver, Path(out, f"{stem}{ending}.inp"))
            for ending, case in cases.items()
        }
        with staged(out) as staging:
            for ending, case in cases.items():
                figures[ending] |= case.results(solutions[ending])
                write_vtu(case.model, staging.path(f"{stem}{ending}.vtu"), solutions[ending])
                if pictures:
                    from gearcad.reports.stress import write_stress_picture

                    subject = f"{model} model, {own_torque:.4g} N·m on the {name}"
                    path = staging.path(f"{stem}{ending}.stress.png")
                    write_stress_picture(
                        case, solutions[ending], section.module, stem + ending, subject, path
                    )
        files = [*files, *staging.files]

    warnings = [*design.warnings, *caveats(duty, model)]
    warnings += [sentence for case in cases.values() for sentence in case.warnings]
    return {
        "part": name,
        "model": model,
        "solver": solver if solve else None,
        "torque": own_torque,
        "flank": engagement.flank.side,
        "contact_ratio": None if engagement.is_coupled else engagement.contact_ratio,
        **figures[""],
        "iso6336": _iso(gear, duty),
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
    member = next(each for each in design.members if each.part == part)
    section, side = Section.of(member.surface), meshed.sides(member, flank)[0]
    others = [each for each in design.members if each is not member and not each.surface.is_rack]
    mate = Mate.of(member, others[0], side) if others else None
    return (part, others[0].part if others else ""), Engagement.of(Flank(section, side), mate)


def _station(engagement: Engagement, position: float | str) -> float:
    flank, (low, high) = engagement.flank, engagement.stations[[0, -1]]
    named = {"outer": engagement.outer_point, "inner": engagement.inner_point, "tip": float(high)}
    if isinstance(position, str):
        try:
            position = float(position)
        except ValueError:
            return named[_choice("position", str(position), named, " Or give a diameter.")]
    least, most = sorted(2 * flank.radius(each) for each in (low if engagement.mate else 0, high))
    limits = least - _ROUNDED_DIAMETER, most + _ROUNDED_DIAMETER
    try:
        diameter = meshed.within("position", position, *limits)
    except DesignError:
        raise DesignError(
            f"position = {shown(position)} is not on the working flank. Give a diameter from "
            f"{least:.3f} to {most:.3f}, or one of: {', '.join(named)}."
        ) from None
    return float(flank.station(diameter / 2))


def _count(teeth: int | str | None) -> int | None:
    if isinstance(teeth, str):
        if teeth.lower() == "all":
            return MAX_TEETH
        if not teeth.isdecimal():
            raise DesignError(f"teeth = {shown(teeth)} must be a whole number, or all.")
        teeth = int(teeth[:9])
    return None if teeth is None else meshed.counted("teeth", teeth, 1, MAX_TEETH)


def _choice(key: str, word: str, known: Iterable[str], more: str = "") -> str:
    name = str(word).strip().lower()
    name = _ALIASES.get(name, name)
    if name not in known:
        raise DesignError(f"{key} = {shown(word)} is not known. {suggestion(name, known)}{more}")
    return name


def _solver(model: str, solver: str | None) -> str:
    name = _SOLVERS[model][0] if solver is None else _choice("solver", solver, _SOLVERS["plane"])
    if name not in _SOLVERS[model]:
        raise DesignError(f"solver = {shown(solver)} solves only the plane model. Leave it out.")
    return name


def _suffixes(formats: str | Iterable[str]) -> list[str]:
    """The mesh files beside the deck. A VTU file is always among them."""
    words = formats.split(",") if isinstance(formats, str) else formats
    known = ["inp", *WRITERS]
    names = [_choice("format", word.strip(". "), known) for word in words if word.strip()]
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
    cases: dict[str, Case] = {"": contact_case(duty, duty.engagement.travel(duty.station), 1)}
    if (travel := two_pair_travel(duty, chosen)) is not None:
        cases[_TWO_PAIRS] = contact_case(duty, travel, 2)
    return cases


def _solution(case: Case, solver: str, deck: Path) -> Solution:
    if solver == "calculix":
        return solve_deck(deck, case.model)
    from gearcad.fem.plane import solve_plane

    return solve_plane(case.model)


def _iso(gear: Design, duty: Duty) -> dict[str, float] | None:
    if not isinstance(gear, InvoluteGear) or duty.engagement.is_coupled:
        return None
    low, high = face_span(duty.engagement)
    radius = duty.engagement.flank.radius(duty.station)
    return iso_root_stress(gear.tooth, high - low, duty.torque, radius)
