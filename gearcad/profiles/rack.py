"""A tool's reference profile: one pitch of a rack, in its normal section.

It lies in the plane (u, v), in mm: u along the reference line, and v away from the gear. The tool
is above it, and the middle of a tool space is at u = 0.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from gearcad.base.arrays import Points
from gearcad.base.errors import DesignError
from gearcad.base.roots import root
from gearcad.planar.chain import Chain, Piece
from gearcad.planar.curves import Circle

_SAMPLES = np.linspace(0, 1, 33)
_FLANK_BAND = 0.4
"""What comes this near to the reference line, as a share of the depth, is working flank."""
_ON_LINE = 1e-9


@dataclass(frozen=True)
class StraightRack:
    """A hob's usual profile. Lengths are in modules, and angles in radians."""

    pressure_angle: float
    addendum: float
    dedendum: float
    tip_radius: float
    protuberance: float = 0.0
    protuberance_angle: float = 0.0
    chamfer_height: float | None = None
    chamfer_angle: float = math.pi / 4

    @property
    def largest_tip_radius(self) -> float:
        """At which the tip is one arc; negative if the flanks cross before the tip."""
        angle = self.pressure_angle
        land = math.pi / 4 - self.addendum * math.tan(angle) + self.protuberance / math.cos(angle)
        return land * math.cos(angle) / (1 - math.sin(angle))

    @property
    def protuberance_height(self) -> float:
        """The v at which the protuberance leaves the straight flank."""
        angle, slant = self.pressure_angle, self._slant
        u, v = self._arc_top
        return v + (math.pi / 4 - v * math.tan(angle) - u) / (math.tan(angle) - math.tan(slant))

    def half(self, module: float, rounded: bool = True) -> list[Piece]:
        """From the middle of a space to the middle of a tooth. Not `rounded`, the tip is sharp."""
        corners, names = self._flank_corners()
        slant, (u, v) = self._slant, self._arc_top
        if not rounded:
            u, v = u + (v + self.addendum) * math.tan(slant), -self.addendum
        path = module * np.array([(0.0, corners[0][1]), *corners, (u, v)])
        ends = zip(pairwise(path), ["", *names], strict=True)
        pieces = [Piece.line(first, last, name) for (first, last), name in ends]
        if rounded and self.tip_radius:
            u, v = self._arc_center
            arc = Circle(module * self.tip_radius, (module * u, module * v))
            pieces.append(Piece(arc, math.pi + slant, 1.5 * math.pi))
        if u < math.pi / 2:
            land = module * np.array([(u, -self.addendum), (math.pi / 2, -self.addendum)])
            pieces.append(Piece.line(land[0], land[1]))
        return [piece for piece in pieces if piece.end - piece.start > _ON_LINE]

    def _flank_corners(self) -> tuple[list[tuple[float, float]], list[str]]:
        """Downward from the bottom of the space, and the name of the line below each."""
        slope = math.tan(self.pressure_angle)
        top = min(self.dedendum, math.pi / 4 / slope)
        heights, names = [top], ["flank"]
        corners = []
        if self.chamfer_height is not None and self.chamfer_height < top:
            u, steep = math.pi / 4 - self.chamfer_height * slope, math.tan(self.chamfer_angle)
            rise = min(self.dedendum - self.chamfer_height, u / steep)
            corners = [(u - rise * steep, self.chamfer_height + rise)]
            heights, names = [self.chamfer_height], ["", "flank"]
        if self.protuberance:
            heights, names = [*heights, self.protuberance_height], [*names, ""]
        return [*corners, *((math.pi / 4 - v * slope, v) for v in heights)], names

    @property
    def _slant(self) -> float:
        """The slope at which the tip's arc ends: on a slight protuberance, at the flank itself."""
        if not self.protuberance:
            return self.pressure_angle
        if self.protuberance >= self.tip_radius:
            return self.protuberance_angle
        meeting = self.pressure_angle - math.acos(1 - self.protuberance / self.tip_radius)
        return max(self.protuberance_angle, meeting)

    @property
    def _arc_center(self) -> tuple[float, float]:
        v, angle = self.tip_radius - self.addendum, self.pressure_angle
        inset = (self.tip_radius - self.protuberance) / math.cos(angle)
        return math.pi / 4 - v * math.tan(angle) + inset, v

    @property
    def _arc_top(self) -> tuple[float, float]:
        (u, v), radius = self._arc_center, self.tip_radius
        return u - radius * math.cos(self._slant), v - radius * math.sin(self._slant)


@dataclass(frozen=True)
class Rack:
    """`pieces` run by rising u over one pitch, and those named `flank` cut the working flanks."""

    module: float
    pieces: tuple[Piece, ...]
    is_symmetric: bool = False

    @classmethod
    def symmetric(cls, module: float, half: Sequence[Piece]) -> Self:
        """From the half that runs from u = 0 to half a pitch."""
        return cls(module, (*(piece.mapped(-1, math.pi) for piece in half[::-1]), *half), True)

    @classmethod
    def drawn(cls, module: float, pieces: Sequence[Piece], is_symmetric: bool) -> Self:
        """From any one pitch: a space is brought to u = 0, and the flanks are named."""
        rack = cls(module, tuple(pieces))
        middle = rack._crossings[0][0] + rack.space_width / 2
        band = _FLANK_BAND * min(rack.depth, rack.height)
        named = [
            replace(piece, name="flank" if v.min() < band and v.max() > -band else "")
            for piece, v in zip(pieces, rack._outline[..., 1], strict=True)
        ]
        shift = (-math.remainder(middle, rack.pitch), 0.0)
        return cls(module, tuple(piece.mapped(shift=shift) for piece in named), is_symmetric)

    @property
    def pitch(self) -> float:
        return math.pi * self.module

    @cached_property
    def depth(self) -> float:
        return -float(self._outline[..., 1].min())

    @cached_property
    def height(self) -> float:
        return float(self._outline[..., 1].max())

    @cached_property
    def pressure_angle(self) -> float:
        """On the reference line; if the sides differ, that of their mean slope."""
        return math.atan(sum(slope for _, slope in self._crossings) / 2)

    @cached_property
    def space_width(self) -> float:
        (rising, _), (falling, _) = self._crossings
        return (falling - rising) % self.pitch

    def transverse(self, radius: float, stretch: float, complement: bool = False) -> list[Piece]:
        """With its kinks, its reference line at x = `radius`, and the body toward +X.

        The `complement` is the rack that would cut a gear with these teeth, one of them on +X.
        """
        following = self.pieces[0].mapped(shift=(self.pitch, 0.0))
        pieces = Chain.joined([*self.pieces, following]).pieces[:-1]
        turn, shift = (math.pi / 2, self.pitch / 2 * stretch) if complement else (-math.pi / 2, 0)
        return [
            piece.mapped(turn=turn).mapped(-stretch, 0.0, (radius, shift), complement)
            for piece in pieces
        ]

    @cached_property
    def _outline(self) -> Points:
        """(pieces, samples, 2)"""
        return np.array([piece.point(_SAMPLES) for piece in self.pieces])

    @cached_property
    def _crossings(self) -> list[tuple[float, float]]:
        """The u and the slope |du/dv| where it rises through the reference line, and falls."""
        above = self._outline[..., 1].ravel() > _ON_LINE * self.module
        changes = np.flatnonzero(above != np.roll(above, -1))
        if len(changes) != 2:
            raise DesignError(
                f"crosses the reference line, v = 0, {len(changes)} times in a pitch. Give it one "
                "tooth below that line and one space above it."
            )
        changes = changes[np.argsort(above[changes])]
        return [self._crossing(*divmod(int(change), len(_SAMPLES))) for change in changes]

    def _crossing(self, index: int, sample: int) -> tuple[float, float]:
        piece, fraction = self.pieces[index], float(_SAMPLES[sample])
        heights = self._outline[index, sample : sample + 2, 1]
        if min(heights) < -_ON_LINE and max(heights) > _ON_LINE:
            fraction = root(lambda at: piece.point(np.array(at))[1], *_SAMPLES[sample : sample + 2])
        elif abs(heights[-1]) < abs(heights[0]):
            fraction = float(_SAMPLES[sample + 1])
        normal = piece.normal(np.array(fraction))
        return float(piece.point(np.array(fraction))[0]), abs(normal[1]) / max(abs(normal[0]), 1e-9)
