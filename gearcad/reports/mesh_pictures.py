"""Pictures of the teeth in mesh: sections, their animation, and a shaded view."""

from dataclasses import replace
from itertools import cycle
from pathlib import Path as FilePath

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from PIL import Image

from gearcad.base.arrays import Points, length
from gearcad.meshing.picture import picture
from gearcad.reports.action import Action
from gearcad.reports.drawing import ACCENT, FILLS, INK, PANEL, legend, square, titled
from gearcad.reports.scene import Scene, View

_FRAMES, _FRAME_MILLISECONDS, _FRAME_DPI = 24, 70, 100
_SHADED_PIXELS, _ELEVATION = (920, 690), 40.0


def mesh_figure(scene: Scene) -> Figure:
    views = [scene.whole(), *scene.close_ups] if scene.cylindrical else scene.close_ups
    rows, columns = (2, 2) if len(views) == 4 else (1, len(views))
    subject = "the teeth in mesh" if len(scene.members) > 1 else "the teeth"
    figure = titled(scene.design.stem, subject, PANEL * columns, PANEL * rows + 0.6)
    for axes, view in zip(np.ravel(figure.subplots(rows, columns)), views, strict=True):
        _frame(axes, scene, view)
        _members(axes, scene, view)
        if view is scene.middle:
            _paths(axes, scene)
            _contacts(axes, scene, view)
            legend(figure, axes)
    return figure


def shaded_figure(scene: Scene) -> Figure:
    image = picture(scene.design._placed_triangles(), _SHADED_PIXELS, elevation=_elevation(scene))
    width = 1.5 * PANEL
    figure = titled(scene.design.stem, "shaded", width, width * image.height / image.width + 0.4)
    axes = figure.subplots()
    axes.imshow(np.asarray(image))
    axes.set_axis_off()
    return figure


def _elevation(scene: Scene) -> float:
    """From below, if that is where the teeth of the largest gear face."""
    largest = max(scene.members, key=lambda each: each.surface.teeth)
    middle = np.array(0.5)
    normals = np.array([each.normals(middle, middle) for each in largest.surface.bands[0]])
    below = not scene.cylindrical and normals.sum(axis=0) @ largest.placement[2, :3] < 0
    return -_ELEVATION if below else _ELEVATION


def write_animation(path: FilePath, scene: Scene) -> None:
    """A GIF of the middle section through one pitch, which repeats without a jump."""
    figure = titled(scene.design.stem, "one pitch of the mesh", PANEL, PANEL + 0.3)
    figure.set_dpi(_FRAME_DPI)
    canvas, axes = FigureCanvasAgg(figure), figure.subplots()
    _frame(axes, scene, scene.middle)
    canvas.draw()
    background, paths = canvas.copy_from_bbox(figure.bbox), _paths(axes, scene)
    frames = []
    for advance in np.arange(_FRAMES) / _FRAMES:
        view = replace(scene.middle, pitches=scene.middle.pitches + advance)
        canvas.restore_region(background)
        for artist in (*_members(axes, scene, view), *paths, *_contacts(axes, scene, view)):
            axes.draw_artist(artist)
        frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    palette = frames[0].quantize(128)
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in frames)
    first.save(path, "GIF", save_all=True, append_images=rest, duration=_FRAME_MILLISECONDS, loop=0)


def _frame(axes: Axes, scene: Scene, view: View) -> None:
    square(axes, view.center, view.size, named=scene.cylindrical)
    axes.set_title(view.title)


def _members(axes: Axes, scene: Scene, view: View) -> list[Artist]:
    fills = dict(zip(scene.design.parts, cycle(FILLS), strict=False))
    drawn: list[Artist] = []
    for member in scene.members:
        loops = [Path([*loop, loop[0]], closed=True) for loop in scene.cut(member, view)]
        shape = PathPatch(Path.make_compound_path(*loops), label=member.part, linewidth=0.7)
        shape.set(facecolor=fills[member.part], edgecolor=INK)
        drawn.append(axes.add_artist(shape))
    return drawn


def _paths(axes: Axes, scene: Scene) -> list[Artist]:
    drawn: list[Artist] = []
    for mesh in scene.meshes if scene.cylindrical else []:
        styles = (("-", "path of contact"), (":", "in reverse"))
        for action, (style, label) in zip(mesh, styles, strict=False):
            drawn += axes.plot(*_joined(action).T, style, color=ACCENT, linewidth=1.3, label=label)
    return drawn


def _joined(action: Action) -> Points:
    """The path across the joints of patches, and broken only where it leaps."""
    points = action.path[np.isfinite(action.pitches), :2]
    leaps = length(np.diff(points, axis=0)) > length(np.ptp(points, axis=0)) / 5
    return np.insert(points, 1 + np.flatnonzero(leaps), np.nan, axis=0)


def _contacts(axes: Axes, scene: Scene, view: View) -> list[Artist]:
    """A dot for each pair of teeth that carries."""
    drawn: list[Artist] = []
    for action, *_ in scene.meshes if scene.cylindrical else []:
        engaged = np.isfinite(action.pitches)
        times, points = action.pitches[engaged] - view.pitches, action.path[engaged, :2]
        steps = np.diff(times)
        passed = np.flatnonzero((np.diff(np.floor(times)) != 0) & (np.abs(steps) < 0.5))
        share = (np.floor(np.maximum(times[passed], times[passed + 1])) - times[passed]) / steps[
            passed
        ]
        dots = points[passed] + share[:, None] * (points[passed + 1] - points[passed])
        drawn += axes.plot(*dots.T, "o", color=ACCENT, markersize=5)
    return drawn
