"""Pictures of one flank: its curvature and sliding, and how it came about."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from gearcad.base.arrays import Floats, Points, length, polar_angle, polar_radius, turned
from gearcad.flanks.surface import Member
from gearcad.profiles.construction import Construction
from gearcad.profiles.profile import Profile
from gearcad.reports.action import Action, Trace, actions, spin_of
from gearcad.reports.drawing import ACCENT, FILLS, INK, LINE, PANEL, legend, square, titled
from gearcad.reports.scene import Scene

_TAIL = 0.04
"""The share of a flank, at either extreme, that may leave the chart: a cusp would flatten it."""
_POINTS_PER_SEGMENT = 200
_PITCHES_IN_VIEW = 1.6
_DETAIL = 0.12


def flank_figure(scene: Scene) -> Figure:
    """A column for each part: its curvature, and its sliding if it rolls on a mate."""
    members = list({each.part: each for each in reversed(scene.members)}.values())[::-1]
    rows = 2 if scene.meshes else 1
    subject = "curvature and sliding" if scene.meshes else "curvature"
    figure = titled(scene.design.stem, subject, PANEL * len(members), 0.6 * PANEL * rows + 0.6)
    grid = figure.subplots(rows, len(members), sharex="col", squeeze=False)
    for column, member in zip(grid.T, members, strict=True):
        traces = {side: Trace.of(member.surface, side) for side in member.surface.sides}
        _chart(column[0], {side: (each.places, each.curvature) for side, each in traces.items()})
        plane = "transverse" if scene.cylindrical else "normal"
        column[0].set(title=member.part, ylabel=f"{plane} curvature, 1/mm")
        by_diameter = all(each.by_diameter for each in traces.values())
        column[-1].set_xlabel("diameter, mm" if by_diameter else "up the profile, mm")
        if scene.meshes:
            _sliding(column[1], scene, member)
    legend(figure, grid[0, 0])
    return figure


def _sliding(axes: Axes, scene: Scene, member: Member) -> None:
    mesh, first = scene.mesh_of(member), scene.members[0]
    if mesh and mesh[0].mate is member:
        if scene.cylindrical and not member.surface.is_rack:
            # A point of a pin is touched twice, which only the other flank can show.
            _chart(axes, {side: (x, y) for side, x, y in (each.on_mate for each in mesh)})
            mesh = []
        else:
            mesh = actions(member, mesh[0].member)
    if mesh:
        _chart(axes, {each.trace.side: (each.trace.places, _slid(scene, each)) for each in mesh})
    speed = f"sliding, mm per radian of the {first.part}"
    axes.set_ylabel("specific sliding" if scene.cylindrical else speed)


def _slid(scene: Scene, action: Action) -> Floats:
    """On crossed axes the teeth slide lengthwise too, and no ratio of two speeds describes it."""
    if scene.cylindrical:
        return action.specific_sliding
    return length(action.sliding[1:] + action.sliding[:-1]) / 2 / length(spin_of(scene.members[0]))


def _chart(axes: Axes, curves: dict[str, tuple[Floats, Floats]]) -> None:
    limits = [0.0]
    styles = (("-", LINE), ("--", ACCENT))
    for (side, (places, values)), (style, color) in zip(
        sorted(curves.items()), styles, strict=False
    ):
        axes.plot(places, values, style, color=color, label=f"{side} flank")
        limits += _usual_range(places, values)
    margin = 0.06 * (max(limits) - min(limits)) or 1.0
    axes.set_ylim(min(limits) - margin, max(limits) + margin)
    axes.axhline(0, color=INK, linewidth=0.6)
    axes.grid(alpha=0.3)


def _usual_range(places: Floats, values: Floats) -> list[float]:
    """The extremes, unless they are far beyond what nearly all of the flank has."""
    known = np.isfinite(places) & np.isfinite(values)
    if known.sum() < 2:
        return []
    values, weights = values[known], np.abs(np.gradient(places[known])) + 1e-12
    low, high = np.quantile(values, [_TAIL, 1 - _TAIL], weights=weights, method="inverted_cdf")
    spare = max(high, 0) - min(low, 0)
    return [max(values.min(), low - spare), min(values.max(), high + spare)]


def construction_figure(name: str, profile: Profile, construction: Construction) -> Figure:
    """Tooth 1 with a kind's construction lines, and a detail of the foot of its right flank."""
    teeth = np.arange(-min(3, profile.teeth // 2), min(4, (profile.teeth + 1) // 2))
    turns = teeth[:, None].astype(float) * 2 * np.pi / profile.teeth
    outline = turned(profile.points(_POINTS_PER_SEGMENT), turns).reshape(-1, 2)
    bottom, top = profile.radii
    size = max(_PITCHES_IN_VIEW * np.pi * (bottom + top) / profile.teeth, 1.5 * abs(top - bottom))
    form, tip = profile.flank_radii
    right = outline[(polar_angle(outline) > 0) & (polar_angle(outline) < np.pi / profile.teeth)]
    foot = right[np.abs(polar_radius(right) - (form + (tip - form) / 8)).argmin()]

    figure = titled(name, construction.label, 2 * PANEL, PANEL + 0.6)
    whole, detail = figure.subplots(1, 2)
    square(whole, np.array([(bottom + top) / 2, 0.0]), size)
    square(detail, foot, _DETAIL * size)
    for axes in (whole, detail):
        _construction(axes, outline, profile.internal, construction)
    whole.indicate_inset_zoom(detail, edgecolor=INK)
    legend(figure, whole)
    return figure


def _construction(axes: Axes, outline: Points, internal: bool, construction: Construction) -> None:
    back = 3 * outline[::-1] if internal else np.zeros((1, 2))
    axes.fill(*np.concatenate([outline, back]).T, color=FILLS[0], linewidth=0)
    lines = LineCollection(construction.lines, colors=LINE, linewidths=0.5, alpha=0.6)
    axes.add_collection(lines, autolim=False).set_label(construction.label)
    axes.plot(*outline.T, color=INK, linewidth=1.2, label="the tooth")
    for line in construction.bold:
        axes.plot(*line.T, color=ACCENT, linewidth=1.1, label=construction.bold_label)
