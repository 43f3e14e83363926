"""The `[tool]` table: a rack or a shaper cutter, by its usual dimensions, segments or points."""

import math
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from gearcad.base.arrays import Points
from gearcad.base.errors import DesignError
from gearcad.base.limits import MAX_TEETH
from gearcad.base.roots import root
from gearcad.gears.keys import Count, Keys, Number
from gearcad.planar.chain import Piece
from gearcad.planar.fitting import fitted
from gearcad.planar.primitives import end_of, primitive, starting_at
from gearcad.profiles.rack import Rack

_MOST_POINTS, _MOST_PIECES = 20_000, 200
_ROUNDING = 0.002
"""In modules: ends that miss by no more are taken to have been rounded."""
_FINEST = 1e-7
_WIDEST_STEP = 1.01
"""Points may stop short of a whole pitch by about one of their own steps."""
_USUAL = ("pressure_angle", "dedendum", "tip_radius", "protuberance", "chamfer_height")

_Modules = Annotated[Number, Field(ge=-10, le=10)]
_Size = Annotated[Number, Field(gt=0, le=1e4)]
_Signed = Annotated[Number, Field(ge=-1e4, le=1e4)]


def _listed(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray) else value


class SegmentKeys(Keys):
    """The arguments of `gearcad.planar.primitive`, in modules and degrees."""

    curve: str
    length: _Size | None = None
    turn: Annotated[Number, Field(ge=-180, le=180)] | None = None
    height: _Modules | None = None
    """The v at which a line ends, in place of its length."""
    at: Annotated[Number, Field(ge=0, le=1)] = 0.0
    radius: _Signed | None = None
    radius_slope: _Signed | None = None
    radius_bend: _Signed | None = None
    higher: Annotated[tuple[_Signed, ...], Field(max_length=8)] = ()
    base_radius: _Size | None = None
    rolling_radius: _Size | None = None

    def piece(
        self, point: tuple[float, float], heading: float, module: float
    ) -> tuple[Piece, list[str]]:
        """The segment that starts at a point, and the keys of it that have no effect."""
        keys = self.model_dump(exclude={"height", "turn"})
        if self.height is not None:
            length = (self.height - point[1] / module) / (math.sin(heading) or -1e-30)
            if self.curve != "line" or self.length is not None or not 0 < length < 100:
                raise DesignError(
                    f"height = {self.height:g} must end a line that has no length and runs toward "
                    f"it; this starts at v = {point[1] / module:g}, {math.degrees(heading):g}° up."
                )
            keys["length"] = length
        turn = None if self.turn is None else math.radians(self.turn)
        made = primitive(**keys, turn=turn, size=module)
        return starting_at(made.by_turn, point, heading), [
            note for note in made.notes if "left out" in note
        ]


class ToolKeys(Keys):
    """Lengths are in modules. What is left out comes from the gear's basic rack."""

    type: Literal["rack", "shaper"] | None = None
    teeth: Annotated[Count, Field(ge=6, le=MAX_TEETH)] | None = None
    profile_shift: Annotated[Number, Field(ge=-3, le=3)] = 0.0
    infeed: bool = True
    pressure_angle: Annotated[Number, Field(ge=1, le=60)] | None = None
    addendum: Annotated[Number, Field(ge=0.05, le=5)] | None = None
    dedendum: Annotated[Number, Field(ge=0.05, le=10)] | None = None
    tip_radius: Annotated[Number, Field(ge=0, le=5)] | None = None
    protuberance: Annotated[Number, Field(ge=0, le=0.5)] = 0.0
    protuberance_angle: Annotated[Number, Field(ge=0, le=60)] | None = None
    chamfer_height: Annotated[Number, Field(gt=0, le=5)] | None = None
    chamfer_angle: Annotated[Number, Field(ge=1, le=85)] = 45.0
    segments: Annotated[tuple[SegmentKeys, ...], Field(min_length=1, max_length=50)] | None = None
    points: (
        Annotated[
            tuple[tuple[_Modules, _Modules], ...],
            BeforeValidator(_listed),
            Field(min_length=3, max_length=_MOST_POINTS),
        ]
        | None
    ) = None

    @model_validator(mode="after")
    def _keys_belong_together(self) -> Self:
        stated = self.model_fields_set
        drawn = sorted(stated & {"points", "segments"})
        others = [*drawn[1:], *_USUAL, *["addendum"] * (drawn == ["points"])]
        for key in others if drawn else ():
            if key in stated:
                raise DesignError(f"{drawn[0]} and {key} both shape the tool. Keep one.")
        needs = {
            "protuberance_angle": "protuberance",
            "chamfer_angle": "chamfer_height",
            "profile_shift": "teeth",
            "infeed": "teeth",
        }
        for key, needed in needs.items():
            if key in stated and needed not in stated:
                raise DesignError(f"{key} has no effect without {needed}. Add that, or drop it.")
        if self.type is not None and (self.type == "shaper") != (self.teeth is not None):
            raise DesignError(f'type = "{self.type}": a shaper cutter has teeth, and a rack none.')
        return self

    @property
    def source(self) -> str | None:
        """The key that draws the profile, unless the usual dimensions do."""
        return "points" if self.points else "segments" if self.segments else None

    def drawn(self, module: float, addendum: float) -> tuple[Rack, list[str]]:
        """The profile of `points` or `segments`, and remarks on keys that have no effect."""
        remarks: list[str] = []
        if self.points:
            pieces = _through(np.array(self.points), module)
        else:
            pieces = self._chained(module, addendum, remarks)
        try:
            _check_outline(pieces)
            return Rack.drawn(module, pieces, is_symmetric=not self.points), remarks
        except DesignError as error:
            raise DesignError(f"tool.{self.source}: the profile {error}") from None

    def _chained(self, module: float, addendum: float, remarks: list[str]) -> list[Piece]:
        """From the middle of the tool's tip, along rising u; a flat land finishes the half."""
        point, heading, end = (0.0, -addendum * module), 0.0, math.pi / 2 * module
        half = []
        for index, segment in enumerate(self.segments or ()):
            try:
                piece, notes = segment.piece(point, heading, module)
            except DesignError as error:
                raise DesignError(f"tool.segments[{index}].{error}") from None
            remarks += [f"tool.segments[{index}].{note}" for note in notes]
            point, heading = end_of(piece)
            half += [piece] * (segment.curve != "kink")
        if not half or point[0] > end + _ROUNDING * module:
            raise DesignError(
                f"tool.segments end at u = {point[0] / module:.4f}. They run from the middle of "
                "the tool's tooth toward the middle of its space, and must end by π/2 = 1.5708."
            )
        if point[0] > end:
            half[-1] = _cut_off(half[-1], end)
        elif point[0] < end - _FINEST * module:
            half.append(Piece.line(np.array(point), np.array([end, point[1]])))
        return list(Rack.symmetric(module, half).pieces)


def _cut_off(piece: Piece, end: float) -> Piece:
    if piece.ends[0, 0] >= end:
        raise DesignError("tool.segments reach u = π/2 before the last one. Leave that one out.")
    fraction = root(lambda at: piece.point(np.array(at))[0] - end, 0.0, 1.0)
    return replace(piece, end=float(piece.parameter(np.array(fraction))))


def _through(points: Points, module: float) -> list[Piece]:
    points = points if points[0, 0] < points[-1, 0] else points[::-1]
    short, step = points[0] + (math.pi, 0) - points[-1], np.abs(np.diff(points[:, 0])).max()
    is_whole = abs(short[0]) <= _ROUNDING
    if short[0] < -_ROUNDING or short[0] > max(min(_WIDEST_STEP * step, 0.3), _ROUNDING):
        raise DesignError(
            f"tool.points run from u = {points[0, 0]:g} to {points[-1, 0]:g}. Give one whole pitch "
            "in modules, from -1.5708 to 1.5708."
        )
    if is_whole and abs(short[1]) > _ROUNDING:
        raise DesignError(
            f"tool.points start at v = {points[0, 1]:g} and end at {points[-1, 1]:g}. Make the two "
            "the same, so that the next pitch follows on."
        )
    tolerance = _precision(points)
    points = _from_highest(points[:-1] if is_whole else points, tolerance)
    pieces = fitted(module * points, module * tolerance, module)
    if not 0 < len(pieces) <= _MOST_PIECES:
        raise DesignError(
            f"tool.points make {len(pieces)} pieces between corners, and the limit is "
            f"{_MOST_PIECES}. If they are measured, smooth them, or round them to fewer decimals."
        )
    return pieces


def _from_highest(points: Points, tolerance: float) -> Points:
    """The pitch from the bottom of a space to that of the next, where its ends cut least."""
    is_highest = points[:, 1] >= points[:, 1].max() - tolerance
    first = int((is_highest & ~np.roll(is_highest, 1)).argmax())
    first = (first + int(is_highest.sum()) // 2) % len(points)
    return np.vstack([points[first:], points[: first + 1] + np.array([math.pi, 0])])


def _precision(points: Points) -> float:
    """One unit of the last decimal, if the points were rounded to between three and six."""
    for decimals in range(3, 7):
        if np.abs(np.round(points[1:-1], decimals) - points[1:-1]).max() < 1e-12:
            return 1.5 * 10.0**-decimals
    return 1.5 * _FINEST


def _check_outline(pieces: list[Piece]) -> None:
    import shapely

    fractions = np.arange(16) / 16
    if not shapely.LineString(np.concatenate([each.point(fractions) for each in pieces])).is_simple:
        raise DesignError("crosses itself. Give it in order, from one end of the pitch.")
