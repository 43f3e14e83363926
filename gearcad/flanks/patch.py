"""One smooth piece of the exact surface."""

from abc import ABC, abstractmethod

import numpy as np

from gearcad.base.arrays import Floats, Points
from gearcad.flanks.carriers import Carrier
from gearcad.profiles.profile import Role

_STEP = 1e-6


class Patch(ABC):
    """A C2 surface over the unit square.

    u runs along the outline, the way of rising polar angle, and v along the face. Both are arrays
    that broadcast together: `points(u[:, None], v)` is a grid.
    """

    @property
    @abstractmethod
    def role(self) -> Role: ...

    @property
    @abstractmethod
    def side(self) -> str:
        """The name of the tooth's side, such as `left` or `convex`; empty on a land."""

    @property
    def carrier(self) -> Carrier | None:
        """The simple surface that the patch lies on exactly, if there is one."""
        return None

    @abstractmethod
    def points(self, u: Floats, v: Floats) -> Points:
        """(..., 3) points."""

    @abstractmethod
    def normals(self, u: Floats, v: Floats) -> Points:
        """(..., 3) unit normals, out of the material."""

    @property
    def name(self) -> str:
        return f"{self.side} {self.role}".strip()

    def tangents(self, u: Floats, v: Floats) -> tuple[Points, Points]:
        """The derivatives by u and by v, from differences taken inside the square."""
        u, v = np.clip(u, _STEP, 1 - _STEP), np.clip(v, _STEP, 1 - _STEP)
        by_u = self.points(u + _STEP, v) - self.points(u - _STEP, v)
        by_v = self.points(u, v + _STEP) - self.points(u, v - _STEP)
        return by_u / (2 * _STEP), by_v / (2 * _STEP)
