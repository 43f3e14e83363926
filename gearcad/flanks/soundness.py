"""Whether a relieved surface is still that of a gear."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Floats, Points, dot, length, polar_angle, polar_radius
from gearcad.base.limits import MIN_EDGE
from gearcad.flanks.patch import Patch
from gearcad.flanks.surface import Surface

_U = np.linspace(0, 1, 17)
_V = np.linspace(0, 1, 49)
_THINNEST = 1.5 * MIN_EDGE
_MOST_SQUEEZED = 0.2


@dataclass(frozen=True)
class Flaw:
    fault: str
    share: float
    """The part of the change that the teeth would bear."""


def flaw(before: Surface, after: Surface) -> Flaw | None:
    """What is worst about `after`, which is the sound surface `before` with its points turned."""
    flaws = [
        (rank, fault, float(((plain - least)[lost] / (plain - changed)[lost]).min()))
        for bands in zip(before.bands, after.bands, strict=True)
        for rank, (fault, plain, changed, least) in enumerate(_sizes(before, *bands))
        if (lost := changed < least).any()
    ]
    return Flaw(min(flaws)[1], min(share for _, _, share in flaws)) if flaws else None


def _sizes(
    surface: Surface, before: Sequence[Patch], after: Sequence[Patch]
) -> Iterator[tuple[str, Floats, Floats, Floats]]:
    """Sizes that must not vanish, gravest first: the fault, before, after, the least allowed."""
    plain, changed = (
        np.stack([patch.points(_U[:, None], _V) for patch in band]) for band in (before, after)
    )
    if np.isnan(changed).any():
        yield "leaves no flank that meshes", np.zeros(1), -np.ones(1), np.zeros(1)
        return
    thickness, pitch = _thickness(plain, plain, surface)
    thinned, _ = _thickness(plain, changed, surface)
    for fault, old, new in (
        ("leaves no tooth: the flanks cross", thickness, thinned),
        ("closes the spaces between the teeth", pitch - thickness, pitch - thinned),
    ):
        # A lobe has no thickness on its crest to begin with.
        yield fault, old, new, np.where(old > _THINNEST, _THINNEST, -np.inf)
    others = [patch.role != "flank" and patch.role != "tip" for patch in before]
    steps, new_steps = np.diff(plain[others], axis=1), np.diff(changed[others], axis=1)
    old = length(steps)
    advance = dot(steps, new_steps) / np.maximum(old, 1e-12)
    yield "leaves the root fillets no room", old, advance, _MOST_SQUEEZED * old - 1e-12


def _thickness(plain: Points, points: Points, surface: Surface) -> tuple[Floats, Floats]:
    """The tooth's arc and the pitch, on the circles through (patches, u, v, 3) points."""
    plain, points = (each.reshape(-1, len(_V), 3) for each in (plain, points))
    radius = polar_radius(plain)
    turn = (polar_angle(points) - polar_angle(plain) + np.pi) % (2 * np.pi) - np.pi
    angle = np.unwrap(polar_angle(plain), axis=0) + turn
    height = np.round(-radius if surface.internal else radius, 9)
    arcs = np.full_like(radius, np.nan)
    for column, (heights, angles) in enumerate(zip(height.T, angle.T, strict=True)):
        top = np.flatnonzero(heights == heights.max())
        bottom = top[-1] + heights[top[-1] :].argmin()
        rising, falling = np.arange(top[0] + 1), np.arange(bottom, top[-1] - 1, -1)
        for own, other, sign in ((rising, falling, 1), (falling, rising, -1)):
            across = np.interp(heights[own], heights[other], angles[other])
            arcs[own, column] = sign * (across - angles[own])
    found = ~np.isnan(arcs)
    return (arcs * radius)[found], surface.pitch_angle * radius[found]
