"""A mesh cycle, sampled evenly and then more finely wherever a result has its extreme."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np

from gearcad.base.arrays import Bools, Floats
from gearcad.contact import loaded, unloaded
from gearcad.contact.engagement import Engagement, Touch
from gearcad.contact.loaded import Elasticity, Load, Springs

_HALVINGS = 8
_LEAD_PRECISION = 1e-5
"""In mm."""
_RELATIVE_PRECISION = 1e-3
_TOOTH_POSITIONS = 256
SLICES_PER_PITCH = 16

Record = TypeVar("Record", Touch, Springs, Load)


@dataclass(frozen=True, eq=False)
class Rolling:
    """One pair of flanks at some positions of the pinion, in pitches from 0 to 1."""

    engagement: Engagement
    positions: Floats
    slices: Touch
    """(positions, teeth, slices)."""
    first: Touch
    """(positions, a few teeth): their nearest points, and the one that touches first."""

    @classmethod
    def at(cls, engagement: Engagement, positions: Floats, along: Floats) -> Self:
        slices = engagement.sliced(positions, along)
        return cls(engagement, positions, slices, unloaded.first_touch(engagement, slices))

    @property
    def along(self) -> Floats:
        return self.slices.along[0, 0]

    @property
    def lead(self) -> Floats:
        return self.first.lead[:, 0]

    @cached_property
    def arms(self) -> unloaded.Arms:
        return unloaded.arms(self.engagement, self.first)

    @cached_property
    def on_edge(self) -> Bools:
        return unloaded.on_edge(self.engagement, self.slices, self.first)

    @cached_property
    def path(self) -> Touch:
        """The points that touch, in the order in which a tooth meets them."""
        gap = (self.lead[:, None] - self.first.lead) * self.arms.normal
        path = self.first[gap < unloaded.TOUCHING]
        return path[np.argsort(self.engagement.flank.facing * path.pitches)]

    @cached_property
    def pattern(self) -> unloaded.Pattern:
        def lead(pitches: Floats) -> Floats:
            return np.interp(pitches, self.positions, self.lead, period=1)

        return unloaded.pattern(self.engagement, self.along, lead, self.arms.normal)


@dataclass(frozen=True, eq=False)
class Cycle:
    """All arrays start with the positions: `even` evenly spaced ones, and then the others."""

    even: int
    drive: Rolling
    coast: Rolling | None
    springs: Springs | None
    load: Load | None

    @property
    def positions(self) -> Floats:
        return self.drive.positions

    @property
    def free_turn(self) -> Floats:
        """The angle through which the wheel can turn between the flanks of a pinion held still."""
        assert self.coast
        return -(self.drive.lead + self.coast.lead)

    @cached_property
    def face_load(self) -> Floats:
        assert self.springs and self.load
        return loaded.face_load(_head(self.springs, self.even), _head(self.load, self.even))


def usual_positions(engagement: Engagement) -> int:
    """Fewer where a slice has many teeth in mesh, for each then differs little from the next."""
    in_slice = max(len(engagement.teeth) - engagement.overlap, 1)
    return int(np.clip(_TOOTH_POSITIONS // in_slice, 8, 32))


def usual_slices(engagement: Engagement) -> int:
    """More where the teeth wind far. An odd number puts one at mid-face."""
    return int(np.clip(SLICES_PER_PITCH * engagement.overlap, 40, 240)) | 1


def run(
    drive: Engagement,
    coast: Engagement | None,
    positions: int,
    slices: int,
    torque: float | None,
    elasticity: Elasticity,
) -> Cycle:
    """The cycle, with the pinion's torque in N·mm on the drive flanks."""

    def sampled(places: Floats) -> Cycle:
        driving = Rolling.at(drive, places, drive.slices(slices))
        coasting = Rolling.at(coast, places, coast.slices(slices)) if coast else None
        if torque is None:
            return Cycle(positions, driving, coasting, None, None)
        springs = loaded.springs(drive, driving.slices)
        return Cycle(
            positions, driving, coasting, springs, loaded.carry(springs, torque, elasticity)
        )

    cycle = sampled(np.arange(positions) / positions)
    for _ in range(_HALVINGS):
        wanted = [_around_peak(cycle.positions, *curve) for curve in _curves(cycle)]
        if not (places := np.unique(np.concatenate(wanted))).size:
            break
        cycle = _joined(cycle, sampled(places))
    return cycle


def criteria(drive: Engagement, torques: Floats, elasticity: Elasticity) -> Floats:
    """(torques, 3) peak pressures, loaded errors in µm and face load factors, and nothing else."""
    count, along = usual_positions(drive), drive.slices(usual_slices(drive))
    positions, torques = np.arange(count) / count, torques[:, None]
    slices = drive.sliced(positions, along)
    arm, springs = unloaded.arms(drive, slices).transverse, loaded.springs(drive, slices)
    load = loaded.carry(springs, torques, elasticity)
    factor = loaded.face_load(springs, load).max(axis=-1)
    lead, pressure = load.lead, load.pressure.max(axis=(-2, -1))
    for _ in range(_HALVINGS // 2):
        curves = np.concatenate([lead, -lead, pressure])
        wanted = [
            _around_peak(positions, each, _RELATIVE_PRECISION * np.ptp(each)) for each in curves
        ]
        if not (places := np.unique(np.concatenate(wanted))).size:
            break
        load = loaded.carry(loaded.springs(drive, drive.sliced(places, along)), torques, elasticity)
        positions, lead = np.append(positions, places), np.hstack([lead, load.lead])
        pressure = np.hstack([pressure, load.pressure.max(axis=(-2, -1))])
    return np.column_stack([pressure.max(axis=-1), 1000 * arm * np.ptp(lead, axis=-1), factor])


def _curves(cycle: Cycle) -> Iterator[tuple[Floats, float]]:
    """The curves whose peaks are reported, and the precision that each peak needs."""
    floor = _LEAD_PRECISION / cycle.drive.engagement.wheel_radius
    leads = [each.lead for each in (cycle.drive, cycle.coast, cycle.load) if each]
    for lead in leads:
        precision = max(floor, _RELATIVE_PRECISION * np.ptp(lead))
        yield from ((lead, precision), (-lead, precision))
    if cycle.coast:
        yield -cycle.free_turn, floor
    if cycle.load:
        pressure = cycle.load.pressure.max(axis=(1, 2))
        yield pressure, _RELATIVE_PRECISION * pressure.max()


def _around_peak(positions: Floats, values: Floats, precision: float) -> Floats:
    """The positions midway between the highest sample and its neighbors, unless they are level."""
    order = np.argsort(positions)
    before, peak, after = order[(values[order].argmax() + np.arange(-1, 2)) % len(order)]
    if values[peak] - min(values[before], values[after]) < precision:
        return np.empty(0)
    steps = (positions[[before, after]] - positions[peak] + 0.5) % 1 - 0.5
    return (positions[peak] + steps / 2) % 1


def _head(record: Record, count: int) -> Record:
    return type(record)(*(getattr(record, field.name)[:count] for field in fields(record)))


def _joined(first: Any, second: Any) -> Any:
    """Two records of one kind, with their arrays end to end."""
    if isinstance(first, np.ndarray):
        return np.concatenate([first, second])
    if not isinstance(first, Cycle | Rolling | Touch | Springs | Load):
        return first
    names = [field.name for field in fields(first)]
    return type(first)(*(_joined(getattr(first, name), getattr(second, name)) for name in names))
