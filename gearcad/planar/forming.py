"""The profile that a tool forms."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields, replace
from functools import partial

import numpy as np

from gearcad.base.arrays import Floats, Points, cross, dot, length, polar_angle, turned
from gearcad.base.errors import DesignError
from gearcad.planar.chain import Chain, Piece
from gearcad.planar.crossing import Polygon
from gearcad.planar.curves import Curve, Mapped
from gearcad.planar.envelope import (
    Contact,
    Envelope,
    Imprint,
    InfeedEnvelope,
    RollingEnvelope,
    TracedEnvelope,
)
from gearcad.planar.motion import Motion, Rolling
from gearcad.planar.tracing import traces
from gearcad.planar.trimming import Blank, trim

_SAMPLES = np.linspace(0, 1, 129)
_SECTIONS = np.linspace(0, 1, 65)
_ROUNDS = 3
_SKIN = 1e-9
"""A cut no deeper than this into the blank, or no longer, is none."""
_TOOL_SAG = 1e-7


def form(
    tool: Iterable[Piece],
    motion: Motion,
    times: tuple[float, float] | None = None,
    *,
    blank: Blank = Blank(),  # noqa: B008
    repeats: int = 1,
    retreat: tuple[float, float] | None = None,
) -> Chain:
    """What the tool leaves of the blank, with loops and undercut removed.

    `times` bounds the motion; a `Rolling` one needs none. With `repeats` the cut is repeated at
    equal angles about the work's origin, and the result is one pitch. With `retreat` the tool is
    also fed in along a straight line, from so far away (and clear of the blank), while it moves.
    """
    if times is None and not isinstance(motion, Rolling):
        raise DesignError("times is missing. Give the motion's first and last time.")
    return trim(envelopes(tool, motion, times, blank, retreat), blank, repeats)


def envelopes(
    tool: Iterable[Piece],
    motion: Motion,
    times: tuple[float, float] | None,
    blank: Blank,
    retreat: tuple[float, float] | None = None,
) -> list[Piece]:
    """All that may be left on the work, before one cuts another away."""
    pieces: list[Piece] = []
    for piece in tool:
        if times is None:
            pieces += _rolled(piece, motion, blank)
        else:
            pieces += _traced(piece, motion, times, blank)
        if retreat is not None:
            pieces += _fed(piece, motion, times, blank, retreat)
    return pieces


def cuts(envelope: Envelope, span: Piece, blank: Blank, sense: float) -> list[Piece]:
    """The stretches of an envelope, over the parameters of `span`, that may be left on the work.

    They lie within the blank and between cusps. See `Envelope.margins` for `sense`.
    """

    def margin(fraction: Floats) -> Floats:
        with np.errstate(all="ignore"):
            points, bite = envelope.margins(span.parameter(fraction), sense)
            least = np.minimum(bite, blank.depth(points) - _SKIN)
        return np.where(np.isfinite(least), least, -np.inf)

    pieces = []
    for stretch in _positive(margin):
        start, end = span.parameter(stretch).tolist()
        parameters = np.linspace(start, end, 9)
        with np.errstate(invalid="ignore"):
            chords = np.diff(envelope.point(parameters), axis=0)
            run = cross(envelope.normal(parameters[1:] / 2 + parameters[:-1] / 2), chords).sum()
        if abs(run) > _SKIN:
            pieces.append(Piece(envelope, *((start, end) if run > 0 else (end, start)), span.name))
    return pieces


def generating_contact(tool: Chain, work: Chain, coordinates: Floats) -> Contact:
    """How `tool` touched `work`, which it formed, at (n,) coordinates of the work's first pitch.

    The tool's parameter is its coordinate in the chain. All is NaN on what is left of the blank.
    """
    coordinates = np.asarray(coordinates, dtype=float)
    indices, fractions = work.locate(coordinates)
    names = [field.name for field in fields(Contact)]
    found = {name: np.full(coordinates.shape, np.nan) for name in names}
    found |= {name: np.full((*coordinates.shape, 2), np.nan) for name in ("point", "normal")}
    for index in np.unique(indices):
        piece, chosen = work.pieces[index], indices == index
        envelope = piece.curve.curve if isinstance(piece.curve, Mapped) else piece.curve
        if not isinstance(envelope, Envelope):
            continue
        touch = envelope.contact(piece.parameter(fractions[chosen]))
        source = next(at for at, each in enumerate(tool) if each.curve is envelope.tool)
        touch = replace(touch, tool_parameter=tool.coordinate(source, touch.tool_parameter))
        for name in names:
            found[name][chosen] = getattr(touch, name)
    return Contact(**{**found, "work_parameter": coordinates})


def waviness(tool: Iterable[Piece], motion: Motion, times: Floats, points: Points) -> Floats:
    """The stock left on (n, 2) points of the formed profile if the tool cuts only at `times`."""
    import shapely

    outline = np.concatenate([Polygon.on(piece, _TOOL_SAG).points for piece in tool])
    chords = shapely.STRtree(shapely.linestrings(np.stack([outline[:-1], outline[1:]], axis=1)))
    time = np.asarray(times, dtype=float)[:, None]
    seen = motion.tool.own(motion.work.place(points, time), time)
    seen = np.broadcast_to(seen, (len(time), *points.shape)).reshape(-1, 2)
    _, gaps = chords.query_nearest(shapely.points(seen), return_distance=True, all_matches=False)
    return gaps.reshape(len(time), -1).min(axis=0)


def _rolled(piece: Piece, motion: Motion, blank: Blank) -> Iterator[Piece]:
    assert isinstance(motion, Rolling)
    has_far = not motion.is_rack or piece.normal(_SAMPLES)[:, 0].max() > 0
    for far in (False, True) if has_far else (False,):
        envelope = RollingEnvelope(piece.curve, motion, far)
        yield from cuts(envelope, piece, blank, np.sign(piece.end - piece.start))


def _traced(
    piece: Piece, motion: Motion, times: tuple[float, float], blank: Blank
) -> Iterator[Piece]:
    curve, sense = piece.curve, np.sign(piece.end - piece.start)

    def approach(own: Floats, time: Floats) -> Floats:
        return motion.approach(curve.point(own), curve.normal(own), time)

    for path in traces(approach, (piece.start, piece.end), times):
        envelope = TracedEnvelope(curve, motion, path)
        yield from cuts(envelope, Piece(envelope, 0.0, 1.0, piece.name), blank, sense)
    first, last = (motion.carry(np.eye(2), np.array(time)) for time in times)
    if length(first - last).max() > _SKIN:
        for time, side in zip(sorted(times), (-1, 1), strict=True):
            yield from cuts(Imprint(curve, motion, time, side), piece, blank, sense)


def _fed(
    piece: Piece,
    motion: Motion,
    times: tuple[float, float] | None,
    blank: Blank,
    retreat: tuple[float, float],
) -> Iterator[Piece]:
    curve, feed = piece.curve, np.array(retreat)

    def along_feed(own: Floats, time: Floats) -> Floats:
        return dot(turned(curve.normal(own), motion.tool.angle(time)), feed)

    paths: list[Callable[[Floats], tuple[Floats, Floats]]] = []
    span = (piece.start, piece.end)
    if times is not None:
        paths, span = list(traces(along_feed, span, times)), (0.0, 1.0)
    elif isinstance(motion, Rolling) and not motion.is_rack:
        # Of the two sides, take each within half a turn of the mesh.
        square = float(np.pi / 2 - polar_angle(feed)) % np.pi
        paths = [partial(_squared, curve, motion, square - half) for half in (0.0, np.pi)]
    for path in paths:
        envelope = InfeedEnvelope(curve, motion, path, retreat)
        for within in cuts(envelope, Piece(envelope, *span, "infeed"), blank, 0):
            for sense in (-1, 1):
                yield from cuts(envelope, within, blank, sense)


def _squared(curve: Curve, motion: Rolling, angle: float, own: Floats) -> tuple[Floats, Floats]:
    return own, motion.facing_time(curve.point(own), curve.normal(own), angle)


def _positive(margin: Callable[[Floats], Floats]) -> Floats:
    """(n, 2) stretches of 0 to 1 over which a function is positive. It may jump, or be -inf."""
    inside = margin(_SAMPLES) > 0
    edges = np.flatnonzero(inside[:-1] != inside[1:])
    within, beyond = _SAMPLES[edges + ~inside[edges]], _SAMPLES[edges + inside[edges]]
    rows = np.arange(len(edges))
    for _ in range(_ROUNDS if len(edges) else 0):
        grid = within[:, None] + (beyond - within)[:, None] * _SECTIONS
        values = margin(grid)
        first = np.maximum((values <= 0).argmax(axis=1), 1)
        within, beyond = grid[rows, first - 1], grid[rows, first]
    if len(edges):
        high, low = values[rows, first - 1], values[rows, first]
        share = np.divide(high, high - low, out=np.zeros(len(rows)), where=(high > 0) & (low <= 0))
        within = within + (beyond - within) * share
    return np.concatenate([[0.0] * int(inside[0]), within, [1.0] * int(inside[-1])]).reshape(-1, 2)
