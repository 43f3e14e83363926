"""From measured points to everything that is known of the part."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gearcad.base.arrays import Matrix, moved
from gearcad.base.errors import DesignError
from gearcad.metrology.alignment import Cloud, fine_alignment, rough_alignment
from gearcad.metrology.deviations import Deviations, Progress, deviations_of
from gearcad.metrology.diagnosis import fits, likely_cause
from gearcad.metrology.evaluation import Evaluation, evaluate
from gearcad.metrology.formats.measured import Measured
from gearcad.metrology.plan import Plan
from gearcad.metrology.workpiece import Workpiece


@dataclass(frozen=True, eq=False)
class Inspection:
    piece: Workpiece
    cloud: Cloud
    """As it was read, in mm."""
    unit: str
    method: str
    motion: Matrix
    """From the frame of the points to the part's."""
    found: Deviations
    evaluation: Evaluation


def inspect(
    piece: Workpiece,
    measured: Measured,
    method: str,
    plan: Plan,
    others: Mapping[str, Workpiece] | None = None,
    progress: Progress | None = None,
) -> Inspection:
    """`others` are the design's other parts, which points that do not fit may be of."""
    probe = np.zeros(len(measured.points)) if measured.probe is None else measured.probe
    cloud, unit = Cloud(measured.points, probe), measured.unit or "mm"
    motion = fine_alignment(piece, cloud, method, rough_alignment(piece, cloud, method))
    if not fits(piece, cloud, motion):
        cause = likely_cause(piece, cloud, method, unit, others or {})
        raise DesignError(f"the points do not lie on this part's flanks. {cause}")
    found = deviations_of(piece, moved(cloud.points, motion), probe, progress)
    return Inspection(piece, cloud, unit, method, motion, found, evaluate(piece, found, plan))
