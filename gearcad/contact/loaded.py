"""Elastic teeth: each is a row of thin slices, springs that know nothing of their neighbors."""

from dataclasses import dataclass, replace

import numpy as np

from gearcad.base.arrays import (
    Bools,
    Floats,
    dot,
    length,
    unit,
)
from gearcad.contact.engagement import Engagement, Touch

OUT_OF_MESH = -1.0
"""The lead, in radians, of a slice that faces no flank: no load brings it into contact."""
_ON_TIP = 1e-3
_CONFORMAL = 0.1
"""Profiles whose relative curvature parts them by less than this angle lie on each other."""
_BALANCED = 1e-6


@dataclass(frozen=True)
class Elasticity:
    stiffness: float
    """Of one pair of teeth: N per mm of face and per mm of approach, along the normal."""
    contact_modulus: float
    """Hertz's E*, in MPa."""


@dataclass(frozen=True)
class Springs:
    """The slices of the teeth in mesh, as (..., teeth, slices) arrays."""

    along: Floats
    lead: Floats
    pinion_arm: Floats
    wheel_arm: Floats
    """The distances of the common normal from the axes, as levers."""
    stretch: Floats
    """The mm of flank to one mm along the face."""
    curvature: Floats
    """The relative curvature across the line of contact."""
    span: Floats
    """The flank's height."""
    on_corner: Bools
    """Whether the nearest point is the corner of a tip, off the path of contact."""


@dataclass(frozen=True)
class Load:
    lead: Floats
    """(...) leads of the wheel."""
    intensity: Floats
    """(..., teeth, slices) normal loads, in N per mm of the line of contact."""
    force: Floats
    """(..., teeth) normal forces, in N."""
    pressure: Floats
    """(..., teeth, slices) peak pressures, in MPa."""


def springs(engagement: Engagement, slices: Touch) -> Springs:
    """The geometry of every slice that is in mesh."""
    flank, mate, inside = engagement.flank, engagement.mate, np.isfinite(slices.lead)
    touch = slices[inside]
    point, (by_along, by_height) = (
        flank.points(touch.along, touch.height),
        flank.tangents(touch.along, touch.height),
    )
    profile, normal = unit(by_height), unit(np.cross(by_along, by_height))
    along, height = engagement.on_wheel(touch)
    mate_point, carried = mate.points(along, height), engagement.carried(point, touch.pitches)

    def on_mate(vector: Floats) -> Floats:
        moved = engagement.carried(point + vector, touch.pitches) - carried
        return mate.travel.carried(
            moved, mate.travel.angle(mate_point) - mate.travel.angle(carried)
        )

    low, high = flank.bounds(touch.along)
    own_corner = np.minimum(high - touch.height, touch.height - low) < _ON_TIP
    mate_normal = unit(np.cross(*mate.tangents(along, height)))
    common = np.where(own_corner[:, None], mate_normal, on_mate(normal))
    tensors = flank.curvature(touch.along, touch.height), mate.curvature(along, height)
    in_slice = _form(tensors[0], profile) + _form(tensors[1], on_mate(profile))
    principal = np.trace(tensors[0] + tensors[1], axis1=-2, axis2=-1)
    on_tip = np.minimum(high - touch.height, mate.bounds(along)[1] - height) < _ON_TIP

    def spread(values: Floats | Bools, elsewhere: float = 1.0) -> Floats:
        result = np.full(inside.shape, elsewhere)
        result[inside] = values
        return result

    return Springs(
        slices.along,
        spread(touch.lead, OUT_OF_MESH),
        spread(np.abs(dot(common, on_mate(flank.travel.velocity(point))))),
        spread(np.abs(dot(common, mate.travel.velocity(mate_point))), engagement.wheel_radius),
        spread(length(np.cross(by_along, profile))),
        # Where the line of contact crosses the slices aslant, it is longer by as much as the
        # curvature in the slice is less than the principal one: Hertz takes their geometric mean.
        spread(np.sqrt(np.maximum(in_slice, 0) * np.maximum(principal, 0))),
        spread(high - low),
        spread(on_tip & (in_slice * (high - low) > _CONFORMAL)).astype(bool),
    )


def carry(springs: Springs, torque: Floats | float, elasticity: Elasticity) -> Load:
    """The load under the pinion's torque, in N·mm, at each (...).

    Bent teeth meet early and part late, on the corners of their tips. That counts for the load, but
    a corner may be chamfered or worn away, so the pressure is the higher of that with and without.
    """
    load = _balanced(springs, torque, elasticity)
    cornering = np.asarray(springs.on_corner.all(axis=-1))
    cornering = cornering & (load.force * ~cornering).any(axis=-1, keepdims=True)
    if not (load.force * cornering).any():
        return load
    unaided = replace(springs, lead=np.where(cornering[..., None], OUT_OF_MESH, springs.lead))
    pressure = _balanced(unaided, torque, elasticity).pressure
    return replace(load, pressure=np.maximum(load.pressure, pressure))


def _balanced(springs: Springs, torque: Floats | float, elasticity: Elasticity) -> Load:
    """Turn the wheel back until the slices balance the torque."""
    half = np.diff(springs.along) / 2
    moment = elasticity.stiffness * springs.stretch * springs.pinion_arm
    first = springs.lead.max(axis=(-2, -1))
    one_tooth = (moment * springs.wheel_arm).max(axis=(-2, -1)) * 2 * half.sum(axis=-1)[..., 0]
    lead = first - torque / one_tooth
    # The torque is convex in the lead, so Newton's method cannot fail.
    for _ in range(60):
        approach = (springs.lead - lead[..., None, None]) * springs.wheel_arm
        width, growth = _bearing_widths(approach, half)
        excess = (moment * approach * width).sum(axis=(-2, -1)) - torque
        if (np.abs(excess) < _BALANCED * torque).all():
            break
        lead = lead + excess / (moment * springs.wheel_arm * growth).sum(axis=(-2, -1))
    intensity = elasticity.stiffness * np.maximum(approach, 0)
    force = (intensity * width * springs.stretch).sum(axis=-1)
    return Load(lead, intensity, force, _pressure(springs, intensity, force, elasticity))


def face_load(springs: Springs, load: Load) -> Floats:
    """(..., slices) load per width on all teeth, over its mean, averaged over the positions."""
    total = (load.intensity * springs.stretch).sum(axis=-2).mean(axis=-2)
    toothed = springs.lead.max(axis=(-3, -2)) > OUT_OF_MESH
    widths = np.diff(springs.along[..., 0, 0, :]) * (toothed[..., 1:] & toothed[..., :-1])
    mean = load.force.sum(axis=-1).mean(axis=-1) / widths.sum(axis=-1)
    return total / mean[..., None]


def _bearing_widths(approach: Floats, half: Floats) -> tuple[Floats, Floats]:
    """The width that each slice stands for, and the rate at which its force grows with approach.

    Between slices the approach is linear, so a contact may end anywhere, however narrow it is.
    """
    pressed = approach > 0
    left, right = approach[..., :-1], approach[..., 1:]
    whole = half * (pressed[..., :-1] & pressed[..., 1:])
    ending = pressed[..., :-1] != pressed[..., 1:]
    part = half * ending * np.maximum(left, right) / (np.abs(left - right) + 1e-300)
    width, growth = np.zeros((2, *approach.shape))
    for total, share in ((width, whole + part), (growth, whole + 2 * part)):
        total[..., :-1] = share
        total[..., 1:] += share
        total *= pressed
    return width, growth


def _pressure(springs: Springs, intensity: Floats, force: Floats, elasticity: Elasticity) -> Floats:
    """Hertz's pressure on a line along the face, or on one up the profile if that is higher.

    The second is the case of a coupling, whose profiles fit each other. Its curvature is that of
    the parabola that would bear the same force with the same approach.
    """
    peak = np.maximum(intensity.max(axis=-1), 1e-9)
    half_length = np.maximum(0.75 * force / peak, 1e-9)
    lengthwise = 2 * peak / elasticity.stiffness / half_length**2
    upright = (force * lengthwise / peak)[..., None] / springs.span
    hertz = np.sqrt(
        intensity * np.maximum(springs.curvature, upright) * elasticity.contact_modulus / np.pi
    )
    return np.maximum(hertz, intensity / springs.span)


def _form(tensor: Floats, vector: Floats) -> Floats:
    return np.einsum("...i,...ij,...j->...", vector, tensor, vector)
