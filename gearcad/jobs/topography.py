"""What `compare` adds for a part that is defined by machine settings."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gearcad.base.arrays import Floats, axial, vectors
from gearcad.base.errors import DesignError
from gearcad.gears.design import Design
from gearcad.metrology.correction import Correction, chosen_settings, correction_for
from gearcad.metrology.inspection import Inspection
from gearcad.metrology.machining import Machining, Setting
from gearcad.metrology.patterns import grid_shape
from gearcad.metrology.rotary_table import Uncertainty
from gearcad.metrology.topography import FlankGrid, Topography, on_nodes

_MOST_NODES = 51
_WORTH_REGRINDING_UM = 1.0


@dataclass(frozen=True, eq=False)
class Survey:
    """A part, its grid, and what the inspector has asked for."""

    part: str
    machining: Machining
    grid: FlankGrid
    settings: list[Setting]
    uncertainty: Uncertainty | None

    @classmethod
    def of(
        cls,
        design: Design,
        part: str,
        grid: str | Sequence[int] | None,
        adjust: str | Iterable[str] | None,
        uncertainty: str | Sequence[float] | None,
    ) -> "Survey | None":
        """None for a part that has no machine settings."""
        gear = design.parts[part]
        if (machining := gear.machining) is None:
            refuse_stated("a hypoid part", grid=grid, adjust=adjust, uncertainty=uncertainty)
            return None
        rows, columns = grid_shape((5, 9) if grid is None else grid)
        if not all(count % 2 and 3 <= count <= _MOST_NODES for count in (rows, columns)):
            raise DesignError(
                f"grid = {rows}x{columns} makes no topography, whose reference is the middle "
                f"point. Use odd numbers from 3 to {_MOST_NODES}, as in 5x9."
            )
        return cls(
            part,
            machining,
            FlankGrid.of(gear.surface, rows, columns),
            chosen_settings(machining, "machine" if adjust is None else adjust),
            None if uncertainty is None else Uncertainty.of(uncertainty),
        )

    def findings_in(self, inspection: Inspection) -> tuple[dict[str, Any], list[str]]:
        """`findings` from measured points, wherever they lie on the flanks."""
        result, warnings = self.findings(self._topography_of(inspection))
        if inspection.method == "best-fit" and result["topography"]:
            warnings.append(
                "best-fit has taken part of the settings' errors for errors of clamping. Use "
                "--align rotation for the topography and the suggested changes."
            )
        return result, warnings

    def _topography_of(self, inspection: Inspection) -> Topography:
        grid, chart, found = self.grid, inspection.piece.chart, inspection.found
        found = found[found.on_flank]
        first, last = chart.place(vectors(grid.radius, grid.z)[[0, -1], [0, -1]])
        places = chart.place(axial(found.contact - found.deviation[:, None] * found.normal))
        steps = (places - first) / (last - first) * (np.array(grid.shape) - 1)
        measured = np.full((grid.surface.teeth, *grid.arms.shape), np.nan)
        flanks = 2 * found.tooth + found.place
        for flank in np.unique(flanks).tolist():
            own = flanks == flank
            measured[divmod(flank, 2)] = on_nodes(steps[own], found.deviation[own], grid.shape)
        return Topography(grid, measured)

    def findings(self, topography: Topography) -> tuple[dict[str, Any], list[str]]:
        """The entries of the JSON object, and the warnings."""
        uncertainty = self.uncertainty.summary() if self.uncertainty else None
        result = {"topography": None, "correction": None, "uncertainty_um": uncertainty}
        if not topography.teeth:
            return result, [
                "There is no topography: no flank was measured at its middle and around it. "
                "Probe the grid that `gearcad nominal` writes."
            ]
        correction = correction_for(self.machining, topography, self.settings)
        found = {
            "topography": self._shape(topography),
            "correction": correction and self._changes(correction, topography),
        }
        return result | found, self._remarks(correction, topography)

    def _shape(self, topography: Topography) -> dict[str, Any]:
        machining, flanks = self.machining, dict.fromkeys(self.grid.surface.sides)
        for side, name in enumerate(self.grid.surface.sides):
            values = topography.mean[side]
            if np.isfinite(values).any():
                flanks[name] = {
                    **topography.errors(side, machining.pitch_angle, machining.hand),
                    "min_um": 1000 * float(np.nanmin(values)),
                    "max_um": 1000 * float(np.nanmax(values)),
                    "deviation_um": _listed(values),
                }
        return {
            "teeth": [tooth + 1 for tooth in topography.teeth],
            "zero": "table" if topography.by_turning else "reading",
            "thickness_error_um": _microns(topography.thickness(topography.thickness_angle)),
            "flanks": flanks,
        }

    def _changes(self, correction: Correction, topography: Topography) -> dict[str, Any]:
        settings = [
            {
                "name": setting.name,
                "keys": [f"{self.part}.{key}" for key in setting.keys],
                "unit": setting.unit,
                "nominal": setting.value,
                "change": round(change, 7) + 0.0,
                "corrected": round(setting.value + change, 7) + 0.0,
            }
            for setting, change in zip(
                correction.settings, correction.changes.tolist(), strict=True
            )
        ]
        before, after = topography.thickness_angle, correction.thickness_after
        return {
            "settings": settings,
            "before_um": _size(correction.before, topography.thickness(before)),
            "remaining_um": _size(correction.after, topography.thickness(after)),
            "remaining_deviation_um": {
                side: _listed(values)
                for side, values in zip(self.grid.surface.sides, correction.after, strict=True)
            },
        }

    def _remarks(self, correction: Correction | None, topography: Topography) -> list[str]:
        if correction is None:
            return [
                "No changes of settings are suggested: too little of the grid was measured, or "
                "the flanks are too far off. Measure all of it, or name fewer with --adjust."
            ]
        left = _size(correction.after, None)["max"] or 0.0
        if left < _WORTH_REGRINDING_UM or len(self.settings) == len(self.machining.settings):
            return []
        fullest = correction_for(self.machining, topography, self.machining.settings)
        if fullest is None or (least := _size(fullest.after, None)["max"] or 0.0) > left / 2:
            return []
        return [
            f"The suggested changes leave {left:.1f} µm. With all settings, the cutter's "
            f"included (--adjust all), {least:.1f} µm would remain."
        ]


def refuse_stated(use: str, **options: object) -> None:
    """Options that would be ignored must have been left out."""
    for name, value in options.items():
        if value is not None:
            raise DesignError(f"{name} is only for {use}. Leave it out.")


def _microns(value: float | None) -> float | None:
    return None if value is None else 1000 * value


def _size(deviations: Floats, thickness: float | None) -> dict[str, float | None]:
    microns = 1000 * deviations[np.isfinite(deviations)]
    largest, rms = float(np.abs(microns).max()), float(np.sqrt(np.mean(microns**2)))
    return {"max": largest, "rms": rms, "thickness": _microns(thickness)}


def _listed(deviations: Floats) -> list[list[float | None]]:
    """In µm, by row from the root and column from the toe."""
    microns = (1000 * deviations).round(4) + 0.0
    return np.where(np.isnan(microns), None, microns).tolist()  # type: ignore[call-overload]
