"""A gear cut by a rack or by a shaper cutter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gearcad.base.arrays import Points, cross, length, polar_angle
from gearcad.base.roots import root
from gearcad.planar.chain import Chain, Piece
from gearcad.planar.curves import Circle
from gearcad.planar.forming import envelopes
from gearcad.planar.motion import Rolling
from gearcad.planar.trimming import Blank, trim
from gearcad.profiles.construction import Construction
from gearcad.profiles.formed import profile_of, side_of
from gearcad.profiles.profile import Profile, Segment
from gearcad.profiles.rack import Rack

_LEVEL = 1e-7
_POSITIONS = 41
_POINTS_PER_PIECE = 24


@dataclass(frozen=True)
class Cutting:
    """A tool, how it rolls, and the blank. `cutter` is the tool's profile if it is no rack."""

    tool: tuple[Piece, ...]
    motion: Rolling
    blank: Blank
    teeth: int
    symmetric: bool
    cutter: Profile | None = None
    retreat: float = 0.0
    """How far a cutter is fed in, along +X, while it rolls."""

    @cached_property
    def outline(self) -> Chain:
        retreat = (-self.retreat, 0.0) if self.retreat else None
        return _formed(self.tool, self.motion, self.blank, self.teeth, self.symmetric, retreat)

    def construction(self) -> Construction:
        if self.cutter is None:
            fractions = np.linspace(1, 0, _POINTS_PER_PIECE)
            points = np.concatenate([piece.point(fractions) for piece in self.tool])
            return Construction.of_rack(points, self.teeth, self.motion.work_radius)
        whole = self.cutter.chain.points(_POINTS_PER_PIECE)[:-1].reshape(self.cutter.teeth, -1, 2)
        reach = min(2, (self.cutter.teeth - 1) // 2)
        teeth = whole[np.arange(-reach, reach + 1)].reshape(-1, 2)
        return positions(teeth, self.motion, 4 * np.pi / self.teeth, "cutter")


def _formed(
    tool: Sequence[Piece],
    motion: Rolling,
    blank: Blank,
    teeth: int,
    symmetric: bool,
    retreat: tuple[float, float] | None = None,
) -> Chain:
    """What one side of a symmetric tool cuts is mirrored, and not worked out twice."""
    leans = [_lean(piece, motion) if symmetric else 0.0 for piece in tool]
    level = [piece for piece, lean in zip(tool, leans, strict=True) if abs(lean) <= _LEVEL]
    side = [piece for piece, lean in zip(tool, leans, strict=True) if lean > _LEVEL]
    whole, half = (envelopes(each, motion, None, blank, retreat) for each in (level, side))
    return trim([*whole, *half, *(piece.mapped(-1) for piece in half)], blank, teeth)


def _lean(piece: Piece, motion: Rolling) -> float:
    """Its sign tells which side of a tooth a piece is on."""
    normal = piece.normal(np.array(0.5))
    return float(normal[1] if motion.is_rack else cross(piece.ends.mean(axis=0), normal))


def positions(points: Points, motion: Rolling, turn: float, label: str) -> Construction:
    """(n, 2) points of a tool on the work, while that turns by `turn` either way."""
    lines = list(motion.carry(points, turn * np.linspace(-1, 1, _POSITIONS)[:, None]))
    return Construction("tool", "generating positions", lines, [lines[_POSITIONS // 2]], label)


def by_rack(rack: Rack, teeth: int, stretch: float, offset: float, tip_radius: float) -> Cutting:
    """The rack's reference line runs `offset` outside the circle that it rolls on."""
    radius = teeth * rack.module * stretch / 2
    tool = rack.transverse(radius + offset, stretch)
    return Cutting(tuple(tool), Rolling(radius), Blank(tip_radius), teeth, rack.is_symmetric)


def by_cutter(
    cutter: Profile, teeth: int, distance: float, blank: Blank, infeed: bool, symmetric: bool
) -> Cutting:
    """The two axes are `distance` apart. Only in a ring can the infeed cut anything."""
    scale = distance / (teeth + blank.sense * cutter.teeth)
    phase = 0.0 if blank.ring else np.pi - np.pi / cutter.teeth
    motion = Rolling(scale * teeth, scale * blank.sense * cutter.teeth, phase)
    retreat = distance + cutter.radii[1] - blank.radius if blank.ring and infeed else 0.0
    return Cutting(cutter.chain.pieces, motion, blank, teeth, symmetric, cutter, retreat)


def cutter_of(rack: Rack, teeth: int, stretch: float, offset: float) -> Profile:
    """The shaper cutter whose reference profile is `rack`, shifted outward by `offset`."""
    radius = teeth * rack.module * stretch / 2
    tool = rack.transverse(radius + offset, stretch, complement=True)
    blank = Blank(radius + offset + 1.1 * rack.depth)
    return profile_of(_formed(tool, Rolling(radius), blank, teeth, rack.is_symmetric))


def largest_rounding(cutter: Profile) -> float:
    """The radius at which a symmetric cutter's tip is one arc, or its last segment is used up."""
    top, tip = side_of(cutter, "right")[-1], cutter.radii[1]

    def radius(u: float) -> float:
        """Of the circle that touches the segment here and the tip circle."""
        point, normal = top.point(np.array(u)), top.normal(np.array(u))
        return float((tip**2 - point @ point) / (2 * (tip - point @ normal)))

    def height(u: float) -> float:
        return float((top.point(np.array(u)) - radius(u) * top.normal(np.array(u)))[1])

    return radius(0.99 if height(0.99) > 0 else root(height, 0.0, 0.99))


def rounded(cutter: Profile, radius: float) -> Profile:
    """A symmetric cutter with arcs in place of its tip corners."""
    top, *rest = side_of(cutter, "right")[::-1]

    def center(u: float) -> Points:
        return top.point(np.array(u)) - radius * top.normal(np.array(u))

    u = root(lambda u: length(center(u)) + radius - cutter.radii[1], 0.0, 1.0)
    x, y = center(u).tolist()
    last = float(polar_angle(top.normal(np.array(u))))
    arc = Segment("tip", Circle(radius, (x, y)), math.atan2(y, x), last)
    shortened = replace(top, start=float(top.parameter(np.array(u))))
    return Profile.symmetric(cutter.teeth, [arc, shortened, *rest])
