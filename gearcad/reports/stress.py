"""The stress picture: the loaded teeth, their root, and their contact or their face."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from gearcad.base.arrays import Floats, Points
from gearcad.fem.case import Case
from gearcad.fem.model import Solution
from gearcad.reports.drawing import INK, LINE, PANEL, save, square, style, titled

_QUARTERS = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]
_EDGES = [0, 3, 1, 4, 2, 5, 0]
_BANDS = 20
_TEETH_VIEW, _ROOT_VIEW, _CONTACT_VIEW = 5.5, 1.6, 7.0
"""In modules; that of the contact, in half widths."""


def write_stress_picture(
    case: Case, solution: Solution, module: float, name: str, subject: str, path: Path
) -> None:
    """A solid model is shown in the section that has the largest root stress."""
    nodes, worst = case.model.mesh.nodes, case.worst_root_node(solution)
    count = len(nodes) // case.sections
    section = slice(worst // count * count, (worst // count + 1) * count)
    points, tresca, root = nodes[section, :2], solution.tresca, nodes[worst, :2]
    solid = case.model.mesh.is_solid
    panels = 3 if solid or case.resolved else 2
    with style():
        figure = titled(name, subject, panels * PANEL, 0.92 * PANEL)
        axes = figure.subplots(1, panels)

        def show(
            at: int, values: Floats, top: float, center: Points, size: float, title: str
        ) -> None:
            _field(figure, axes[at], points, case, values[section], top, center, size)
            axes[at].set_title(title)

        middle = root if solid else np.mean([root, *(spot.point for spot in case.spots)], axis=0)
        top = 1.25 * tresca[case.model.node_sets["loaded_roots"]].max()
        where = f" at z = {nodes[worst, 2]:.4g}" if solid else ""
        show(0, tresca, top, middle, _TEETH_VIEW * module, f"Tresca stress{where}")
        peak = solution.principal[worst, 2]
        title = f"Root: largest principal stress, {peak:.4g} MPa"
        show(1, solution.principal[:, 2], max(peak, top / 100), root, _ROOT_VIEW * module, title)
        if solid:
            axes[2].plot(*case.along_face(solution), color=LINE, marker=".")
            axes[2].set(xlabel="z, mm", ylabel="MPa", title="Root stress along the face", ylim=0)
            axes[2].grid(alpha=0.3)
        elif case.resolved:
            spot = max(case.spots, key=lambda spot: tresca[case.near(spot)].max())
            peak = tresca[case.near(spot)].max()
            title = f"Contact: Tresca stress, {peak:.4g} MPa"
            show(2, tresca, peak, spot.point, _CONTACT_VIEW * spot.half_width, title)
        save(figure, path)


def _field(
    figure: Figure,
    axes: Axes,
    points: Points,
    case: Case,
    values: Floats,
    top: float,
    center: Points,
    size: float,
) -> None:
    """Bands of color from zero to `top` in a square, under the edges of the elements."""
    seen = case.triangles[(np.abs(points[case.triangles] - center).max(axis=2) < size).any(axis=1)]
    quarters = Triangulation(points[:, 0], points[:, 1], seen[:, _QUARTERS].reshape(-1, 3))
    bands = axes.tricontourf(
        quarters, np.maximum(values, 0), np.linspace(0, top, _BANDS + 1), cmap="turbo", extend="max"
    )
    outlines = np.pad(points[seen[:, _EDGES]], ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
    axes.plot(*outlines.reshape(-1, 2).T, color=INK, linewidth=0.25, alpha=0.35)
    figure.colorbar(
        bands, ax=axes, label="MPa", shrink=0.8, format="%.3g", ticks=np.linspace(0, top, 6)
    )
    square(axes, center, size)
    axes.locator_params(nbins=5)
