"""The picture of an optimization: what each criterion costs in the others."""

from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from gearcad.reports.drawing import ACCENT, INK, LINE, legend, titled

_LABELS = {
    "max_pressure_mpa": "peak pressure, MPa",
    "loaded_transmission_error_um": "loaded transmission error, µm",
    "face_load_factor": "face load factor",
}


def front_figure(name: str, result: dict[str, Any]) -> Figure:
    """Each two criteria against each other. The numbers are the rows of the front's table."""
    figure = titled(name, "the trade-off front, in the worst case", 11, 4.2)
    panels = np.ravel(figure.subplots(1, 3))
    for axes, (x, y) in zip(panels, combinations(_LABELS, 2), strict=True):
        for designs, marker, size, color, label in (
            ([result["before"]], "s", 7, INK, "before"),
            (result["front"], "o", 5, LINE, "front"),
            ([result["after"]], "*", 14, ACCENT, "chosen"),
        ):
            values = ([design[key] for design in designs] for key in (x, y))
            axes.plot(*values, marker, markersize=size, color=color, label=label)
        for row, design in enumerate(result["front"], 1):
            place = design[x], design[y]
            axes.annotate(str(row), place, (4, 4), textcoords="offset points", fontsize=7)
        axes.set(xlabel=_LABELS[x], ylabel=_LABELS[y])
        axes.ticklabel_format(useOffset=False)
        axes.grid(alpha=0.3)
    legend(figure, panels[0])
    return figure
