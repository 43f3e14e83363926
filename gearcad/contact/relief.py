"""What a change of the pinion's modifications does under load, without a new surface.

The points of contact are those of the surfaces as they are. A change opens the gap there and
bends the profile, which is exact if there is no change and right to first order otherwise.
"""

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np

from gearcad.base.arrays import Floats, length, polar_radius, unit
from gearcad.contact import loaded
from gearcad.contact.chart import CURVATURE_STEP
from gearcad.contact.engagement import Engagement, Touch
from gearcad.contact.loaded import Elasticity, Springs
from gearcad.contact.unloaded import arms
from gearcad.flanks.modification import Extent, FlankModification

CRITERIA = ("max_pressure_mpa", "loaded_transmission_error_um", "face_load_factor")
_REACH = 0.1
"""Of the flank's height. No load and no modification brings a tooth across a wider gap."""


class ReliefModel:
    """One pinion flank, with the modification `own`, under several errors and torques (N·mm)."""

    def __init__(
        self,
        engagements: Sequence[Engagement],
        extent: Extent,
        own: FlankModification,
        torques: Floats,
        elasticity: Elasticity,
        grid: tuple[int, int],
    ) -> None:
        self._extent, self._elasticity = extent, elasticity
        self._torques = torques[:, None, None]
        reach = _REACH * abs(extent.tip_radius - extent.form_radius) / engagements[0].wheel_radius
        touches = _nearest_teeth([_slices(each, *grid) for each in engagements], reach)
        each = [loaded.springs(*pair) for pair in zip(engagements, touches, strict=True)]
        self._springs = Springs(
            *(np.stack([getattr(one, field.name) for one in each]) for field in fields(Springs))
        )
        flank = engagements[0].flank
        along, height = (
            np.stack([vars(one)[key] for one in touches]) for key in ("along", "height")
        )
        low, high = flank.bounds(along)
        step = CURVATURE_STEP * (high - low)
        middle = np.clip(height, low + step, high - step)
        points = flank.points(along, np.stack([height, middle - step, middle, middle + step]))
        self._heights = extent.height(polar_radius(points), points[..., 2])
        self._across = points[0, ..., 2] / extent.face_width
        self._chords = length(np.diff(points[1:], axis=0))
        self._transverse = polar_radius(unit(np.cross(*flank.tangents(along, height))))
        self._own = own.removed(extent, self._heights, self._across)
        self._arm = arms(engagements[0], touches[0]).transverse

    @property
    def deflection(self) -> float:
        """In mm, of one tooth that carries the highest torque evenly, or less if many share it."""
        springs = self._springs
        moment = self._elasticity.stiffness * springs.pinion_arm.max() * np.ptp(springs.along)
        load = loaded.carry(springs, self._torques, self._elasticity)
        return min(self._torques.max() / moment, load.intensity.max() / self._elasticity.stiffness)

    @property
    def mismatch(self) -> float:
        """The widest gap along the face, in mm, that any of the errors leaves."""
        lead = self._springs.lead.max(axis=(1, 2))
        least = np.where(lead > loaded.OUT_OF_MESH, lead, np.inf).min(axis=-1)
        return float((lead.max(axis=-1) - least).max() * self._arm)

    def results(self, modification: FlankModification) -> Floats:
        """The (torques, errors, criteria) results with this modification in place of its own."""
        extra = modification.removed(self._extent, self._heights, self._across) - self._own
        extra *= self._transverse
        slopes = np.diff(extra[1:], axis=0) / self._chords
        bend = (slopes[1] - slopes[0]) / self._chords.mean(axis=0)
        springs = replace(
            self._springs,
            lead=self._springs.lead - extra[0] / self._springs.wheel_arm,
            curvature=self._springs.curvature + bend,
        )
        load = loaded.carry(springs, self._torques, self._elasticity)
        pressure = load.pressure.max(axis=(-3, -2, -1))
        error = 1000 * self._arm * np.ptp(load.lead, axis=-1)
        return np.stack([pressure, error, loaded.face_load(springs, load).max(axis=-1)], axis=-1)


def _slices(engagement: Engagement, positions: int, slices: int) -> Touch:
    return engagement.sliced(np.arange(positions) / positions, engagement.slices(slices))


def _nearest_teeth(touches: Sequence[Touch], reach: float) -> list[Touch]:
    """As many teeth in each as ever come within `reach` together, for arrays of one shape."""
    nearness = [touch.lead.max(axis=-1) for touch in touches]
    near = (each > each.max(axis=-1, keepdims=True) - reach for each in nearness)
    count = max(each.sum(axis=-1).max() for each in near)
    count = min(count, *(each.shape[-1] for each in nearness))
    return [
        touch[np.arange(len(each))[:, None], np.argsort(-each, axis=-1)[:, :count]]
        for touch, each in zip(touches, nearness, strict=True)
    ]
