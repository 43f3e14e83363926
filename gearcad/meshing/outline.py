"""A part's outline as DXF or SVG, at full size in mm, for wire EDM and laser cutting."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from gearcad.base.arrays import Points, length
from gearcad.flanks.surface import Surface
from gearcad.meshing.contours import Contour, Loop, Round, contours

_HAIRLINE = 0.025
"""The stroke, in mm, that laser drivers take for a cut."""
_BORDER = 1.0


def write_outline(path: Path, surface: Surface, tolerance: float) -> None:
    """The section at mid-face, seen from +Z, in the format of the suffix."""
    if path.suffix.lower() == ".dxf":
        _write_dxf(path, contours(surface, tolerance, arcs=True))
    else:
        # Drawing programs keep too few digits for the long, flat arcs of a flank.
        _write_svg(path, contours(surface, tolerance, arcs=False), tolerance)


def _write_dxf(path: Path, outline: Sequence[Contour]) -> None:
    import ezdxf

    document = ezdxf.new("R2000", units=ezdxf.units.MM)
    space, (low, high) = document.modelspace(), _bounds(outline[0])
    for contour in outline:
        if isinstance(contour, Round):
            space.add_circle(contour.center, contour.radius)
        else:
            widths = np.zeros_like(contour.points)
            vertices = np.column_stack([contour.points, widths, contour.bulges])
            # Adding the vertices one by one takes quadratic time.
            space.add_lwpolyline([], close=True).lwpoints.extend(vertices)
    space.reset_extents((*low, 0), (*high, 0))
    document.set_modelspace_vport(1.1 * (high - low).max(), tuple((low + high) / 2))
    document.saveas(path)


def _write_svg(path: Path, outline: Sequence[Contour], tolerance: float) -> None:
    digits = max(math.ceil(-math.log10(tolerance)), 1) + 2
    low, high = _bounds(outline[0])
    left, top = (math.floor(each - _BORDER) for each in (low[0], -high[1]))
    width, height = math.ceil(high[0] + _BORDER) - left, math.ceil(_BORDER - low[1]) - top
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" '
        f'viewBox="{left} {top} {width} {height}">',
        f'<g fill="none" stroke="black" stroke-width="{_HAIRLINE}">',
        *(_element(contour, digits) for contour in outline),
        "</g>",
        "</svg>",
    ]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _element(contour: Contour, digits: int) -> str:
    """SVG's y points down."""
    if isinstance(contour, Round):
        x, y = contour.center
        return (
            f'<circle cx="{x:.{digits}f}" cy="{0 - y:.{digits}f}" r="{contour.radius:.{digits}f}"/>'
        )
    return '<path d="' + "\n".join(_commands(contour, digits)) + '"/>'


def _commands(loop: Loop, digits: int) -> Iterator[str]:
    places = [f"{x:.{digits}f} {0 - y:.{digits}f}" for x, y in loop.points.tolist()]
    chords = length(np.roll(loop.points, -1, axis=0) - loop.points)
    yield f"M {places[0]}"
    for index, (chord, bulge) in enumerate(zip(chords.tolist(), loop.bulges.tolist(), strict=True)):
        end = places[(index + 1) % len(places)]
        if bulge:
            radius = f"{chord * (1 + bulge**2) / abs(4 * bulge):.{digits}f}"
            yield f"A {radius} {radius} 0 {abs(bulge) > 1:d} {bulge < 0:d} {end}"
        elif index + 1 < len(places):
            yield f"L {end}"
    yield "Z"


def _bounds(contour: Contour) -> tuple[Points, Points]:
    """The lower left and the upper right corner of a box around the vertices."""
    if isinstance(contour, Round):
        return np.subtract(contour.center, contour.radius), np.add(contour.center, contour.radius)
    return contour.points.min(axis=0), contour.points.max(axis=0)
