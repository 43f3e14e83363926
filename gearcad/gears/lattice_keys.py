"""The keys of the stochastic lattice, and what it reports."""

import math
from typing import Annotated, Any, Literal

from pydantic import Field

from gearcad.base.arrays import turned
from gearcad.base.errors import DesignError
from gearcad.gears.gear import Gear
from gearcad.gears.keys import Count, Length
from gearcad.planar.lattice import Lattice
from gearcad.profiles.construction import Construction
from gearcad.profiles.lattice import LatticeFlank, lattice_flank
from gearcad.profiles.path import NARROWEST, PathTooth

_STEP_MODULES = 0.01
_FEWEST_STEPS, _MOST_STEPS = 8, 40_000
"""Over the height of a tooth."""
_MOST_MOVES = 100_000_000
"""Walks times steps: a few seconds' work."""


class LatticeKeys(Gear):
    method: Literal["exact", "lattice"] = "exact"
    lattice_step: Length | None = None
    lattice_walks: Annotated[Count, Field(ge=1, le=1_000_000)] = 2000
    seed: Annotated[Count, Field(ge=0)] = 0

    def _lattice_flanks(self, tooth: PathTooth, form: float) -> list[LatticeFlank]:
        """The tip's side and the root's, up to the path's parameter `form`; none if exact."""
        if self.method == "exact":
            return []
        step = self.lattice_step or _STEP_MODULES * self._size()
        self._settle(lattice_step=step)
        self._check_effort(step, abs(tooth.tip_radius - tooth.root_radius))
        lattice = Lattice(step, self.lattice_walks, self.seed)
        tip = lattice_flank(tooth.tip_flank, tooth.tip_parameter, lattice, on_fillet=False)
        root = lattice_flank(tooth.root_flank, form, lattice, on_fillet=True)
        if tooth.width(tip.curve.radius(1.0), tip.curve.angle(1.0)) < NARROWEST:
            raise DesignError(
                f"lattice_step = {step:g} is too coarse for these thin tips, and makes them "
                "pointed. Lower it, or raise lattice_walks."
            )
        return [tip, root]

    def _check_effort(self, step: float, height: float) -> None:
        if not height / _MOST_STEPS <= step <= height / _FEWEST_STEPS:
            raise DesignError(
                f"lattice_step = {step:g} does not suit teeth that are {height:.3g} high. Keep it "
                f"from {1.05 * height / _MOST_STEPS:.2g} to {0.95 * height / _FEWEST_STEPS:.2g}."
            )
        if self.lattice_walks * height / step > _MOST_MOVES:
            raise DesignError(
                f"lattice_walks = {self.lattice_walks} is too many for lattice_step = {step:g}. "
                f"Use {math.floor(_MOST_MOVES * step / height)} or fewer, or a larger step."
            )

    def _lattice_dimensions(self, flanks: list[LatticeFlank]) -> dict[str, Any]:
        if not flanks:
            return {}
        return {
            "lattice_step": self.lattice_step,
            "lattice_walks": self.lattice_walks,
            "lattice_scatter_um": 1000 * max(each.walks.scatter for each in flanks),
            "lattice_error_um": 1000 * max(each.error for each in flanks),
        }

    def _lattice_warnings(self, flanks: list[LatticeFlank]) -> list[str]:
        error = max((each.error for each in flanks), default=0.0)
        if error <= (self.lattice_step or 0.0):
            return []
        return [
            f"lattice_walks = {self.lattice_walks} leaves the flank {error:.4f} mm from the exact "
            "one, more than one lattice_step. Use more walks."
        ]

    def _lattice_constructions(self, flanks: list[LatticeFlank]) -> list[Construction]:
        if not flanks:
            return []
        walks = [turned(walk, each.curve.start) for each in flanks for walk in each.walks.kept]
        medians = [turned(each.walks.median, each.curve.start) for each in flanks]
        return [Construction("lattice", "some of the walks", walks, medians, "their median")]
