"""Pictures of a simulated mesh cycle: the sections, the contact patterns and the error curves."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from gearcad.base.arrays import Floats, translation, turned
from gearcad.contact import summary
from gearcad.contact.unloaded import MARKING_COMPOUND
from gearcad.reports.drawing import ACCENT, FILLS, INK, LINE, legend, square, titled
from gearcad.reports.scene import Scene, View

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.contour import QuadContourSet
    from matplotlib.figure import Figure

    from gearcad.contact.chart import Chart
    from gearcad.contact.cycle import Cycle, Rolling
    from gearcad.contact.engagement import Engagement, Touch
    from gearcad.gears.design import Design

_SECTIONS = (0.05, 0.275, 0.5, 0.725, 0.95)
_GAP_LEVELS = 1000 * MARKING_COMPOUND * np.array([0, 0.25, 0.5, 1, 2, 4])
_LEAST_SCALE = 0.2
"""In µm. A level curve is drawn level, and not as its rounding errors."""


def sections_figure(design: Design, cycle: Cycle) -> Figure:
    """Planes square to the pinion's axis, at an instant when a flank touches near its middle."""
    rolling, engagement = cycle.drive, cycle.drive.engagement
    flank, pinion = engagement.flank, engagement.pinion
    instant = int(_off_middle(flank, rolling.first[:, 0]).argmin())
    lead, position = float(rolling.lead[instant]), float(rolling.positions[instant])
    turn = engagement.wheel.surface.motion(
        -engagement.mate.facing * lead / engagement.mate.travel.pitch
    )
    members = pinion, replace(engagement.wheel, placement=engagement.wheel.placement @ turn)
    scene = Scene(design)

    figure = titled(design.stem, "the mesh in sections, unloaded", 2.5 * len(_SECTIONS), 5.2)
    upper, lower = figure.subplots(2, len(_SECTIONS), height_ratios=(3, 2))
    for fraction, section, graph in zip(_SECTIONS, upper, lower, strict=True):
        touch = _nearest_tooth(rolling, instant, round(fraction * (len(rolling.along) - 1)))
        point = flank.points(touch.along, touch.height)
        point = turned(point, touch.pitches * pinion.surface.pitch_angle)
        low, high = flank.bounds(touch.along)
        frame = translation(z=-point[2]) @ np.linalg.inv(pinion.placement)
        view = View(f"z = {point[2]:.3g}", frame, point[:2], 3.5 * float(high - low), position)
        for member, fill in zip(members, FILLS, strict=False):
            loops = [Path([*loop, loop[0]], closed=True) for loop in scene.cut(member, view)]
            shape = PathPatch(Path.make_compound_path(*loops), label=member.name, linewidth=0.7)
            shape.set(facecolor=fill, edgecolor=INK)
            section.add_artist(shape)
        section.plot(*point[:2], "o", color=ACCENT, markersize=4, label="nearest point")
        square(section, view.center, view.size)
        section.set_title(view.title)
        _gap(graph, rolling, touch, lead)
    top = max(graph.get_ylim()[1] for graph in lower)
    for graph in lower:
        graph.set_ylim(0, top)
    legend(figure, upper[0])
    return figure


def pattern_figure(design: Design, cycle: Cycle) -> Figure:
    assert cycle.coast
    figure = titled(design.stem, "contact pattern", 10, 8 if cycle.load else 5.4)
    panels = figure.subplots(3 if cycle.load else 2, 2)
    for row, name, rolling in zip(
        panels, ("drive", "coast"), (cycle.drive, cycle.coast), strict=False
    ):
        engagement, pattern, path = rolling.engagement, rolling.pattern, rolling.path
        for axes, member, chart, places, touches in (
            (
                row[0],
                engagement.pinion,
                engagement.flank,
                pattern.on_pinion,
                (path.along, path.height),
            ),
            (
                row[1],
                engagement.wheel,
                engagement.mate,
                pattern.on_wheel,
                engagement.on_wheel(path),
            ),
        ):
            marks = _flank(axes, chart, places, pattern.gap, touches)
            axes.set_title(f"{name}: the {member.name}'s {chart.side} flank")
    label = f"least gap, µm; marking compound takes {1000 * MARKING_COMPOUND:g}"
    figure.colorbar(marks, ax=panels[:2], label=label, format="%.3g", aspect=30)
    if cycle.load:
        _load_on_flank(figure, panels[2], cycle)
    legend(figure, panels[0, 0])
    return figure


def error_figure(design: Design, cycle: Cycle) -> Figure:
    """Two cycles, so that the change of teeth is seen whole."""
    curves = summary.curves(cycle)
    panels = [
        (
            "unloaded error, µm",
            {"drive": "drive_error_um", "coast": "coast_error_um"},
            _LEAST_SCALE,
        ),
        ("normal backlash, mm", {"": "backlash"}, _LEAST_SCALE / 100),
    ]
    if cycle.load:
        panels[1:1] = [("loaded error, µm", {"": "loaded_error_um"}, _LEAST_SCALE)]
        panels += [("peak pressure, MPa", {"": "max_pressure_mpa"}, 10)]
    figure = titled(design.stem, "transmission error", 7.5, 1.9 * len(panels) + 0.6)
    position = np.concatenate([curves["position"], curves["position"] + 1, [2]])
    rows = figure.subplots(len(panels), sharex=True)
    for axes, (label, columns, least) in zip(rows, panels, strict=True):
        for (name, key), color in zip(columns.items(), (LINE, ACCENT), strict=False):
            values = np.resize(curves[key], len(position))
            axes.plot(position, values, "--" if name == "coast" else "-", color=color, label=name)
        low, high = axes.get_ylim()
        spare = max(least - (high - low), 0) / 2
        axes.set(ylabel=label, ylim=(low - spare, high + spare), xlim=(0, 2))
        axes.ticklabel_format(useOffset=False)
        axes.grid(alpha=0.3)
    rows[-1].set_xlabel("the pinion's turn, in pitches")
    legend(figure, rows[0])
    return figure


FIGURES = {"sections": sections_figure, "pattern": pattern_figure, "error": error_figure}


def _off_middle(flank: Chart, touch: Touch) -> Floats:
    return np.abs(touch.height - flank.height(touch.along, 0.55))


def _nearest_tooth(rolling: Rolling, instant: int, column: int) -> Touch:
    """Of the teeth that are as near as any in that slice, the one that touches most centrally."""
    teeth = rolling.slices[instant, :, column]
    near = teeth.lead >= teeth.lead.max() - 1e-4 / rolling.arms.normal
    index = np.where(near, _off_middle(rolling.engagement.flank, teeth), np.inf).argmin()
    return teeth[index, ...]


def _gap(axes: Axes, rolling: Rolling, touch: Touch, lead: float) -> None:
    engagement: Engagement = rolling.engagement
    height = engagement.flank.height(touch.along, np.linspace(0, 1, 300))
    along = np.full_like(height, touch.along)
    own, beyond = engagement.lead(engagement.flank.points(along, height), touch.pitches)
    scale = 1000 * rolling.arms.normal
    axes.plot(height - height[0], np.where(beyond > 0, np.nan, scale * (lead - own)), color=LINE)
    least = max(scale * (lead - float(touch.lead)), 0)
    axes.set_title(f"least gap {least:.2f} µm" if np.isfinite(least) else "out of mesh")
    axes.set(xlabel="up the flank, mm", ylabel="gap, µm", xlim=(0, height[-1] - height[0]))
    axes.set_ylim(0, 20 + 1.5 * (least if np.isfinite(least) else 0))
    axes.grid(alpha=0.3)


def _flank(
    axes: Axes,
    chart: Chart,
    places: tuple[Floats, Floats],
    gap: Floats,
    path: tuple[Floats, Floats],
) -> QuadContourSet:
    """The flank with its tip up, and the gaps on it."""
    along = np.linspace(chart.runs[:, 0], chart.runs[:, 1], 40).T
    low, high = chart.bounds(along)
    for run, bottom, top in zip(along, low - low.min(), high - low.min(), strict=True):
        axes.fill_between(run, bottom, top, facecolor="#f1f1f1", edgecolor=INK, linewidth=0.8)
    gaps = np.ma.masked_invalid(1000 * gap)
    colors = ("#a32118", ACCENT, "#ea8a5c", FILLS[0], "#dce8f4")
    marks = axes.contourf(places[0], places[1] - low.min(), gaps, _GAP_LEVELS, colors=colors)
    dots = path[0], path[1] - low.min()
    axes.plot(*dots, ".", color=INK, markersize=3, label="path of contact", clip_on=False)
    axes.set(xlabel="along the face, mm", ylabel="up the flank, mm", xlim=(0, chart.width))
    axes.set_ylim(0, high.max() - low.min())
    return marks


def _load_on_flank(figure: Figure, panels: list[Axes], cycle: Cycle) -> None:
    """The pressure on one tooth as it passes through the mesh, and the load along the face."""
    assert cycle.load
    rolling, (field, face) = cycle.drive, panels
    pitches = (rolling.positions[:, None] + rolling.engagement.teeth).ravel()
    order = np.argsort(pitches)
    pitches, pressure = pitches[order], cycle.load.pressure.reshape(len(order), -1)[order]
    loaded = np.flatnonzero(pressure.any(axis=1))
    rows = slice(max(loaded[0] - 1, 0), loaded[-1] + 2)
    shown = np.ma.masked_equal(pressure[rows], 0)
    cells = field.pcolormesh(rolling.along, pitches[rows], shown, cmap="inferno_r", vmin=0)
    figure.colorbar(cells, ax=panels, label="pressure, MPa", aspect=15)
    field.set(xlabel="along the face, mm", ylabel="the tooth's turn, in pitches")
    field.set_title(f"loaded: pressure up to {pressure.max():.0f} MPa")
    face.plot(rolling.along, cycle.face_load, color=LINE)
    face.set(xlabel="along the face, mm", ylabel="load per width over its mean")
    face.set_ylim(0, 1.15 * cycle.face_load.max())
    face.set_title(f"loaded: face load factor {cycle.face_load.max():.2f}")
    face.grid(alpha=0.3)
    for axes in panels:
        axes.set_xlim(0, rolling.engagement.flank.width)
