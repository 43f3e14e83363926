"""Rigid teeth: where the flanks first touch, and the pattern that they leave."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Bools, Floats, dot, polar_radius, unit
from gearcad.contact.engagement import Engagement, Touch, maximize

MARKING_COMPOUND = 0.00635
"""The gap, in mm, across which marking compound is taken to transfer: 0.00025 inch."""
TOUCHING = 2e-5
"""A gap under this, in mm, is none."""

_CANDIDATES = 4
_CANDIDATE_GAP = 0.05
_ZOOM, _ZOOMS = 4, 4
_MIDDLE_BIAS = 4e-6
"""In mm. On a line of contact every point is first, and this picks the one at mid-face."""
_EDGE_SLOPE = 1e-5
"""Flanks that part by more than 0.1 µm in 10 mm are not tangent."""
_EDGE_STEP = 0.01
"""The share of the face over which that is judged."""
_PATTERN_ROWS = 33


@dataclass(frozen=True)
class Arms:
    """The distances from the wheel's axis that turn its angles into lengths on the flank."""

    normal: float
    transverse: float
    """Along the transverse line of action: an involute's base radius."""


@dataclass(frozen=True)
class Pattern:
    """The least gap that each of (rows, slices) points of the pinion has during a cycle."""

    gap: Floats
    """In mm; infinite where a point never faces the wheel's flank."""
    on_pinion: tuple[Floats, Floats]
    on_wheel: tuple[Floats, Floats]
    """The points' `along` and `height`, and those of the wheel's points that they then face."""


def first_touch(engagement: Engagement, slices: Touch) -> Touch:
    """From (positions, teeth, slices), the true nearest points of the few nearest teeth."""
    along = slices.along[0, 0]
    radius = engagement.wheel_radius
    middle, half = (along[0] + along[-1]) / 2, (along[-1] - along[0]) / 2

    def best(touch: Touch) -> Touch:
        bias = _MIDDLE_BIAS / radius * ((touch.along - middle) / half) ** 2
        return touch.taken((touch.lead - bias).argmax(axis=-1)[..., None])[..., 0]

    teeth = best(slices)
    first = teeth.taken(np.argsort(-teeth.lead, axis=-1)[:, :_CANDIDATES])
    near = first.lead > first.lead[:, :1] - _CANDIDATE_GAP / radius
    found, reach = first[near], np.diff(along).max()
    for _ in range(_ZOOMS):
        tried = found.along[:, None] + reach * np.linspace(-1, 1, 2 * _ZOOM + 1)
        found = best(engagement.touch(found.pitches[:, None], np.clip(tried, along[0], along[-1])))
        reach /= _ZOOM
    first.along[near], first.height[near], first.lead[near] = found.along, found.height, found.lead
    return first.taken(np.argsort(-first.lead, axis=-1))


def on_edge(engagement: Engagement, slices: Touch, first: Touch) -> Bools:
    """For each position: the flanks first touch at an end of the face, and are not tangent."""
    nearest, along = first[:, 0], slices.along[0, 0]
    spacing, step = np.diff(along).mean(), _EDGE_STEP * np.ptp(along)

    def clearance(touch: Touch) -> Floats:
        theirs = engagement.on_wheel(touch)[0]
        return np.minimum(
            engagement.flank.clearance(touch.along), engagement.mate.clearance(theirs)
        )

    def beats(others: Touch, distance: float) -> Bools:
        inner = np.where(clearance(others) > distance / 2, others.lead, -np.inf)
        rise = nearest.lead - inner.reshape(len(inner), -1).max(axis=1)
        return rise * engagement.wheel_radius > _EDGE_SLOPE * distance

    at_end = clearance(nearest) < step / 2
    if not at_end.any():
        return at_end
    beside = engagement.touch(nearest.pitches[:, None], nearest.along[:, None] + [-step, step])
    return at_end & beats(beside, step) & beats(slices, spacing)


def arms(engagement: Engagement, first: Touch) -> Arms:
    """At the middle of the wheel's flank, or where the flanks touch if all those are shorter."""
    mate, middle = engagement.mate, np.array([engagement.mate.width / 2])
    along, height = engagement.on_wheel(first[np.isfinite(first.lead)])
    along, height = np.append(middle, along), np.append(mate.height(middle, 0.5), height)
    normal = unit(np.cross(*mate.tangents(along, height)))
    arm = np.abs(dot(mate.travel.velocity(mate.points(along, height)), normal))
    chosen = 0 if arm[0] <= arm[1:].max() else 1 + arm[1:].argmax()
    return Arms(float(arm[chosen]), float(arm[chosen] / polar_radius(normal[chosen])))


def pattern(
    engagement: Engagement, along: Floats, lead: Callable[[Floats], Floats], arm: float
) -> Pattern:
    """`lead` gives the wheel's lead at any position."""
    height = engagement.flank.height(along, np.linspace(0, 1, _PATTERN_ROWS)[:, None])
    along = np.broadcast_to(along, height.shape)
    points, teeth = engagement.flank.points(along, height), engagement.teeth

    def closeness(pitches: Floats) -> Floats:
        return engagement.merit(points, engagement.passing(pitches, along)) - lead(pitches)

    pitches = np.linspace(teeth[0], teeth[-1] + 1, 65)
    values = np.stack([closeness(each) for each in pitches], axis=-1)
    pitches = maximize(closeness, np.broadcast_to(pitches, values.shape), values)
    pitches = engagement.passing(pitches, along)
    own, beyond = engagement.lead(points, pitches)
    facing = (beyond < 1e-3) & (engagement.flank.clearance(along) > -1e-3)
    gap = np.where(facing, np.maximum(lead(pitches) - own, 0) * arm, np.inf)
    return Pattern(gap, (along, height), engagement.mate.place(engagement.carried(points, pitches)))
