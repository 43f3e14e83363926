"""Deviation maps: each flank as a small picture, seen in the axial plane with the tip up."""

import base64
import io
import math
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Floats
from gearcad.metrology.chart import Chart
from gearcad.metrology.inspection import Inspection
from gearcad.reports.gear_charts import round_step

COLORS = np.array([(33, 78, 158), (126, 178, 216), (247, 247, 240), (240, 150, 110), (170, 20, 40)])
"""From missing to extra material."""

_SHAPE = (24, 48)
_MAX_MAPS = 120
_FILL_SHARE = 0.14
"""How far a point of a grid colors the flank around it."""
_LINE_SHARE = 0.045


@dataclass(frozen=True)
class FlankMap:
    label: str
    picture: str
    """A data address."""
    low: float
    high: float


@dataclass(frozen=True)
class SideMaps:
    side: str
    scale: float
    """The deviation in µm that has the deepest color."""
    colors: list[str]
    ends: tuple[str, str]
    overview: list[FlankMap]
    teeth: list[FlankMap]
    left_out: int


def flank_maps(inspection: Inspection) -> list[SideMaps]:
    """None for pitch points alone, which make no picture."""
    chart, flanks = inspection.piece.chart, inspection.evaluation.flanks
    mapped = {key: rows for key, rows in flanks.items() if len(rows) > 2}
    if not mapped:
        return []
    cells = {key: _cells(chart, rows) for key, rows in mapped.items()}
    deepest = float(np.nanpercentile(np.abs(list(cells.values())), 99.5))
    step = round_step(deepest / 8)
    scale = step * max(math.ceil(deepest / step), 1)
    colors = [f"rgb({red} {green} {blue})" for red, green, blue in COLORS]
    ends = f"z = {chart.z(0.0):.1f}", f"z = {chart.z(chart.width):.1f}"
    result = []
    for side, name in enumerate(inspection.piece.surface.sides):
        keys = [key for key in mapped if key[0] == side]
        if not keys:
            continue
        keys.sort(key=lambda key: -np.abs(mapped[key][:, 2]).max())
        teeth = {
            key: _map(f"Tooth {key[1] + 1}", cells[key], mapped[key][:, 2], scale)
            for key in keys[:_MAX_MAPS]
        }
        mean = np.ma.masked_invalid([cells[key] for key in keys]).mean(axis=0)
        overview = [
            _map("Mean of the teeth", mean.filled(np.nan), mean.compressed(), scale),
            _map(f"Worst: tooth {keys[0][1] + 1}", cells[keys[0]], mapped[keys[0]][:, 2], scale),
        ]
        in_order = [teeth[key] for key in sorted(teeth)]
        result.append(
            SideMaps(name, scale, colors, ends, overview, in_order, len(keys) - len(teeth))
        )
    return result


def _cells(chart: Chart, rows: Floats) -> Floats:
    """The mean deviation in each cell, or that of the nearest cell with points, or NaN."""
    from scipy.ndimage import distance_transform_edt

    shares = np.clip(rows[:, :2] / (chart.height, chart.width), 0, 1 - 1e-9)
    index = np.ravel_multi_index(tuple((shares * _SHAPE).astype(np.int64).T), _SHAPE)
    counts, sums = (
        np.bincount(index, weights, np.prod(_SHAPE)).reshape(_SHAPE)
        for weights in (None, rows[:, 2])
    )
    gap, nearest = distance_transform_edt(counts == 0, 1 / np.array(_SHAPE), return_indices=True)
    covers_flank = (gap <= _FILL_SHARE).mean() > 0.7
    means = (sums / np.maximum(counts, 1))[tuple(nearest)]
    return np.where(gap <= (1.5 * _FILL_SHARE if covers_flank else _LINE_SHARE), means, np.nan)


def _map(label: str, cells: Floats, values: Floats, scale: float) -> FlankMap:
    from PIL import Image

    stops = np.linspace(-scale, scale, len(COLORS))
    channels = [np.interp(np.nan_to_num(cells), stops, channel) for channel in COLORS.T]
    pixels = np.stack([*channels, 255 * ~np.isnan(cells)], axis=-1)[::-1].round().astype(np.uint8)
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "png")
    address = "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
    return FlankMap(label, address, float(values.min()), float(values.max()))
