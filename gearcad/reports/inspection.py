"""The inspection report: one HTML page that needs no other file, put together from sections."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from gearcad.metrology.evaluation import QUANTITIES
from gearcad.metrology.inspection import Inspection
from gearcad.metrology.verdict import class_name
from gearcad.reports.flank_maps import flank_maps
from gearcad.reports.gear_charts import helix_panels, pitch_bars, profile_panels

_MEANINGS = {
    "Fa": ("F", "α", "Profile, total"),
    "ffa": ("f", "fα", "Profile form"),
    "fHa": ("f", "Hα", "Profile slope"),
    "Fb": ("F", "β", "Helix, total"),
    "ffb": ("f", "fβ", "Helix form"),
    "fHb": ("f", "Hβ", "Helix slope"),
    "fp": ("f", "p", "Single pitch"),
    "Fp": ("F", "p", "Cumulative pitch"),
    "Fr": ("F", "r", "Runout"),
}
_SHEET = {
    "teeth": "Teeth",
    "module": "Module",
    "pressure_angle": "Pressure angle",
    "helix_angle": "Helix angle",
    "profile_shift": "Profile shift",
    "face_width": "Face width",
    "reference_diameter": "Reference diameter",
    "tip_diameter": "Tip diameter",
}


@dataclass(frozen=True)
class Section:
    title: str
    template: str
    """A file of `pages`, which gets `data` as its variables. All text in them is escaped."""
    data: Mapping[str, Any]


def write_report(
    path: Path, heading: Mapping[str, str], result: Mapping[str, Any], sections: Iterable[Section]
) -> None:
    """The result's verdict and warnings come first, and then the sections."""
    import jinja2

    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("gearcad.reports", "pages"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters.update(fixed=_fixed, class_name=class_name)
    pages.globals["meanings"] = _MEANINGS
    page = pages.get_template("report.html").render(
        heading={**heading, "Evaluated": date.today().isoformat()},
        result=result,
        parts=[
            (each.title, pages.get_template(each.template).render(each.data)) for each in sections
        ],
    )
    path.write_text(page, encoding="utf-8", errors="replace")


def sections_of(inspection: Inspection, result: Mapping[str, Any]) -> list[Section]:
    """Those that the points support."""
    sides, sheet = inspection.piece.surface.sides, inspection.piece.sheet
    facts = {
        label: f"{sheet[key]:.6g}" for key, label in _SHEET.items() if sheet.get(key) is not None
    }
    results = {"result": result, "sides": sides, "names": QUANTITIES, "facts": facts}
    sections = [
        Section("Results", "results.html", results),
        Section("Evaluation", "facts.html", {"facts": _conditions(inspection, result)}),
    ]
    for title, template, items in (
        ("Profile", "traces.html", profile_panels(inspection)),
        ("Helix", "traces.html", helix_panels(inspection)),
        ("Pitch and runout", "bars.html", pitch_bars(inspection)),
        ("Deviation maps", "maps.html", flank_maps(inspection)),
    ):
        if items:
            sections.append(Section(title, template, {"items": items, "result": result}))
    return sections


def settings_in_words(result: Mapping[str, Any]) -> dict[str, str]:
    """The ranges, the filter and the alignment, as the report and the terminal print them."""
    settings, alignment = result["evaluation"], result["alignment"]
    profile = "diameter {:.3f} to {:.3f}".format(*settings["profile_range"])
    helix = " and ".join("z = {:.3f} to {:.3f}".format(*each) for each in settings["helix_ranges"])
    cutoffs = settings["profile_cutoff"], settings["helix_cutoff"]
    gaussian = "Gaussian, cutoff {:.3f} mm on profiles and {:.3f} mm on helices"
    size = result["iso1328"]["Fr"] is not None and settings["runout_ball_diameter"]
    ball = f"; runout with a {size:.4g} mm ball" if size else ""
    return {
        "Profile range": profile,
        "Helix range": helix,
        "Filter": gaussian.format(*cutoffs) if cutoffs[0] else "none",
        "Pitch": "at diameter {pitch_diameter:.3f}, z = {pitch_z:.3f}".format_map(settings) + ball,
        "Alignment": f"{alignment['method']}, turned by {alignment['rotation']:z.4f}°",
    }


def _conditions(inspection: Inspection, result: Mapping[str, Any]) -> dict[str, str]:
    settings, counts = result["evaluation"], result["points"]
    places = ", ".join(f"{count:,} {name}" for name, count in list(counts.items())[1:] if count)
    radius = settings["probe_radius"]
    kind = f"centers of a ball of radius {radius:g}" if radius else "surface points"
    direction = "in the transverse plane" if inspection.piece.base_radius else "along the normal"
    return {
        **settings_in_words(result),
        "Points": f"{counts['total']:,} {kind}, read in {settings['unit']}: {places}",
        "Axis": "fitted to the teeth" if inspection.method == "best-fit" else "Z of the points",
        "Signs": f"Plus is extra material, {direction} on traces. Teeth and pitch count by rising "
        "polar angle, clockwise as seen from the datum face.",
    }


def _fixed(value: float | None, digits: int = 1, sign: str = "") -> str:
    return "–" if value is None else f"{value:{sign}z.{digits}f}"
