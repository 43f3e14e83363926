"""An inspection as the JSON object of `gearcad compare`."""

import math
from typing import Any

import numpy as np

from gearcad.base.arrays import Floats, length, polar_radius
from gearcad.metrology.alignment import turn_of
from gearcad.metrology.deviations import FAR, TIP, place_names
from gearcad.metrology.evaluation import HELIX, PROFILE, figures
from gearcad.metrology.inspection import Inspection
from gearcad.metrology.pitch import single_pitches
from gearcad.metrology.verdict import Limits, Values, gear_size, graded, verdict_on

_STANDARD_POINTS = 150
_FULL_COVERAGE = 0.9
_THICK_MODULES = 0.02
_ON_THE_PART = {
    "tip": "on tips",
    "root": "on roots",
    "fillet": "on fillets",
    "edge": "past the edge of a flank",
    "face": "on the end faces",
    "body": "on the body",
}


def summary_of(inspection: Inspection, limits: Limits) -> dict[str, Any]:
    piece, found, evaluation = inspection.piece, inspection.found, inspection.evaluation
    sides, microns = piece.surface.sides, 1000 * found.deviation[found.on_flank]
    worst = {name: evaluation.worst(side) for side, name in enumerate(sides)}
    runout = (
        None if evaluation.readings.runout is None else float(np.ptp(evaluation.readings.runout))
    )
    values: Values = {(side, name): value for side in sides for name, value in worst[side].items()}
    values["", "Fr"] = runout
    size, why_no_classes = gear_size(piece)
    grades, grade = graded(size, values), limits.tolerance_class
    classes = {side: {name: grades.get((side, name)) for name in worst[side]} for side in sides}
    largest = float(microns[np.abs(microns).argmax()])
    counts = _counts(inspection)
    verdict = verdict_on(size, values, largest, limits, int(found.misfit.sum()))
    if inspection.method == "best-fit":
        verdict["summary"] += " The axis was fitted to the teeth."
    return {
        "verdict": verdict,
        "points": counts,
        "deviation_um": {
            "min": float(microns.min()),
            "max": float(microns.max()),
            "rms": float(np.sqrt(np.mean(microns**2))),
            "mean": float(microns.mean()),
        },
        "iso1328": {
            **worst,
            "Fr": runout,
            "class": max(grades.values(), default=None),
            "classes": {**classes, "Fr": grades.get(("", "Fr"))} if size else None,
            "tolerances": size.tolerances(grade) if size and grade else None,
            "axis": "fitted" if inspection.method == "best-fit" else "datum",
        },
        **_sizes(inspection),
        "evaluation": _settings(inspection),
        "alignment": _alignment(inspection),
        "teeth": _teeth(inspection),
        "warnings": [
            *_about_points(inspection, counts),
            *[why_no_classes] * bool(why_no_classes),
            *evaluation.plan.remarks,
            *_about_traces(inspection),
            *_about_alignment(inspection),
        ],
    }


def _counts(inspection: Inspection) -> dict[str, int]:
    names = place_names(inspection.piece)
    counts = np.bincount(inspection.found.place, minlength=len(names)).tolist()
    elsewhere = dict(zip(names[TIP:], counts[TIP:], strict=True))
    return {"total": sum(counts), "flank": sum(counts[:TIP]), **elsewhere}


def _sizes(inspection: Inspection) -> dict[str, Any]:
    sheet, evaluation = inspection.piece.sheet, inspection.evaluation

    def spread(key: str, sizes: Floats, **how: Any) -> dict[str, Any] | None:
        if not sizes.size:
            return None
        measured = {"mean": sizes.mean(), "min": sizes.min(), "max": sizes.max()}
        return {**how, "nominal": sheet.get(key)} | {k: float(v) for k, v in measured.items()}

    return {
        "span": spread("span", evaluation.readings.spans, teeth=sheet.get("span_teeth")),
        "over_balls": spread(
            "over_balls", evaluation.readings.over_balls, ball_diameter=sheet.get("ball_diameter")
        ),
    }


def _settings(inspection: Inspection) -> dict[str, Any]:
    chart, evaluation, probe = inspection.piece.chart, inspection.evaluation, inspection.cloud.probe
    profile, helices = evaluation.plan.profile, evaluation.plan.helices
    return {
        "profile_range": [chart.diameter(x) for x in profile.inner],
        "helix_ranges": [[chart.z(y) for y in stretch.inner] for stretch in helices],
        "profile_cutoff": profile.cutoff,
        "helix_cutoff": helices[0].cutoff,
        "pitch_diameter": 2 * evaluation.positions.radius,
        "pitch_z": float(evaluation.positions.points[0, 2]),
        "runout_ball_diameter": evaluation.readings.runout_ball,
        "probe_radius": float(probe.max()),
        "unit": inspection.unit,
    }


def _alignment(inspection: Inspection) -> dict[str, Any]:
    motion, middle = inspection.motion, inspection.piece.chart.z(inspection.piece.chart.width / 2)
    center = (np.array([0.0, 0.0, middle]) - motion[:3, 3]) @ motion[:3, :3]
    return {
        "method": inspection.method,
        "rotation": math.degrees(turn_of(motion)) + 0.0,
        "tilt": math.degrees(math.atan2(float(length(motion[:2, 2])), motion[2, 2])),
        "offset": float(polar_radius(center)),
        "matrix": motion.tolist(),
    }


def _teeth(inspection: Inspection) -> dict[str, list[dict[str, Any]]]:
    """Each measured flank's own values. On a herringbone, those of the worse half."""
    evaluation, result = inspection.evaluation, {}
    for side, name in enumerate(inspection.piece.surface.sides):
        cumulative = evaluation.positions.cumulative(side)
        single = None if cumulative is None else single_pitches(cumulative)
        rows = []
        for key in (key for key in evaluation.flanks if key[0] == side):
            row: dict[str, Any] = {"tooth": key[1] + 1}
            for names, groups in ((PROFILE, [evaluation.profiles]), (HELIX, evaluation.helices)):
                found = [figures(group[key]) for group in groups if key in group]
                for index, quantity in enumerate(names):
                    row[quantity] = max((each[index] for each in found), key=abs, default=None)
            for quantity, values in (("fpi", single), ("Fpi", cumulative)):
                row[quantity] = None if values is None else float(values[key[1]])
            rows.append(row)
        result[name] = rows
    return result


def _about_points(inspection: Inspection, counts: dict[str, int]) -> list[str]:
    piece, found, sentences = inspection.piece, inspection.found, []
    if places := [f"{counts[key]:,} {text}" for key, text in _ON_THE_PART.items() if counts[key]]:
        sentences.append(
            f"Some points are not on a flank, and are not evaluated: {', '.join(places)}."
        )
    if counts["far"]:
        sentences.append(
            f"{counts['far']:,} of the points are nowhere near the part, more than "
            f"{piece.stray_limit:.3g} mm off, and are not evaluated. The first is point "
            f"{np.argmax(found.place == FAR) + 1}: make sure that they are no damage."
        )
    sides = [found.deviation[found.place == side] for side in (0, 1)]
    stock = float(np.mean([np.median(each) for each in sides])) if all(map(len, sides)) else 0.0
    if abs(stock) > _THICK_MODULES * piece.module:
        balls = f"the points are ball centers (--probe-radius {stock:.2g})"
        other = balls if stock > 0 else "the probe radius is too large"
        doubt = f", or {other}" if stock > 0 or inspection.cloud.probe.any() else ""
        sentences.append(
            f"The teeth are {2 * abs(stock):.3f} mm {'thicker' if stock > 0 else 'thinner'} than "
            f"designed. The design may lack its thickness allowance{doubt}."
        )
    return sentences


def _about_traces(inspection: Inspection) -> list[str]:
    evaluation, sentences = inspection.evaluation, []
    helices = [trace for group in evaluation.helices for trace in group.values()]
    for name, traces in (("profile", list(evaluation.profiles.values())), ("helix", helices)):
        fewest = min((trace.points for trace in traces), default=_STANDARD_POINTS)
        coverage = min((trace.coverage for trace in traces), default=1.0)
        if coverage < _FULL_COVERAGE:
            sentences.append(
                f"A {name} is measured over only {coverage:.0%} of its range, by {fewest} points, "
                "so its total and form may be too low."
            )
        elif fewest < _STANDARD_POINTS and inspection.piece.base_radius:
            sentences.append(
                f"A {name} rests on {fewest} points where the standard asks for "
                f"{_STANDARD_POINTS}, so its total and form may be too low."
            )
    return sentences


def _about_alignment(inspection: Inspection) -> list[str]:
    alignment, surface = _alignment(inspection), inspection.piece.surface
    if inspection.method == "best-fit":
        return [
            "best-fit takes the axis from the teeth, so the values are not about the datum axis. "
            f"It removed a tilt of {alignment['tilt']:.4f}° and an eccentricity of "
            f"{1000 * alignment['offset']:.1f} µm; if that is the part's and not the clamping's, "
            f"Fr and Fp are up to about {2000 * alignment['offset']:.1f} µm larger."
        ]
    if (
        not inspection.evaluation.profiles
        and abs(turn_of(inspection.motion)) > surface.pitch_angle / 8
    ):
        return [
            f"The points were turned by {alignment['rotation']:.2f}°, and lie at about one height, "
            "where the flanks look alike: check that tooth 1 was within a quarter pitch of zero."
        ]
    return []
