"""Coordinates on a flank, in mm: x up the profile from the root's side, y along the face."""

from abc import ABC, abstractmethod

import numpy as np

from gearcad.base.arrays import Floats, Points, cross, length, vectors
from gearcad.flanks.surface import Zone
from gearcad.flanks.sweep import Rectangle

Range = tuple[float, float]

_NODES = 33
_MARGINS = np.array([0.05, 0.1])
"""The share of the flank that an inspection grid leaves at each edge, in x and in y."""


class Chart(ABC):
    """Both flanks share it, since it is drawn in the axial plane."""

    height: float
    width: float
    profile_extent: Range
    """The x between which the flank is known to lie, all along the face."""
    middle_extent: Range
    """The same at mid-face, where a crowned tip stands higher."""
    face_extent: Range

    @abstractmethod
    def place(self, circles: Points) -> Points:
        """(..., 2) pairs of radius and z to pairs of x and y."""

    @abstractmethod
    def circles(self, x: Floats | float, y: Floats | float) -> Points:
        """The way back."""

    def diameter(self, x: float) -> float:
        """At mid-face."""
        return float(2 * self.circles(x, self.width / 2)[0])

    def z(self, y: float) -> float:
        """At half height."""
        return float(self.circles(self.height / 2, y)[1])


class CylinderChart(Chart):
    """x is roll length if there is a base circle, and radial height if not; y is z."""

    def __init__(
        self, zone: Rectangle, base_radius: float, tip_radius: float, face_extent: Range
    ) -> None:
        self._base_radius = base_radius
        radii = np.array([zone.form_radius, zone.tip_radius, tip_radius])
        self._start, end, tip = self._roll(radii).tolist()
        self._way = np.sign(end - self._start)
        self.height, self.width = abs(tip - self._start), zone.face_width
        self.profile_extent, self.middle_extent = (0.0, abs(end - self._start)), (0.0, self.height)
        self.face_extent = face_extent

    def place(self, circles: Points) -> Points:
        return vectors(self._way * (self._roll(circles[..., 0]) - self._start), circles[..., 1])

    def circles(self, x: Floats | float, y: Floats | float) -> Points:
        roll = self._start + self._way * np.asarray(x)
        return vectors(np.hypot(self._base_radius, roll) if self._base_radius else roll, y)

    def _roll(self, radius: Floats) -> Floats:
        if not self._base_radius:
            return radius
        return np.sqrt(np.maximum(radius**2 - self._base_radius**2, 0))


class GridChart(Chart):
    """For a zone of any shape: x and y are constant on the rows and columns of its grid."""

    def __init__(self, zone: Zone) -> None:
        self._nodes = vectors(*zone.grid(_NODES, _NODES))
        middles = self._nodes[:, _NODES // 2], self._nodes[_NODES // 2]
        spans = np.array([length(np.diff(line, axis=0)).sum() for line in middles])
        size = spans / (1 - 2 * _MARGINS)
        self._origin, self._step = size * _MARGINS, spans / (_NODES - 1)
        self.height, self.width = size.tolist()
        self.profile_extent, self.face_extent = zip(
            self._origin.tolist(), (self._origin + spans).tolist(), strict=True
        )
        self.middle_extent = self.profile_extent

    def place(self, circles: Points) -> Points:
        steps = np.full(circles.shape, (_NODES - 1) / 2)
        for _ in range(12):
            here, up, along = self._interpolate(steps)
            miss, area = circles - here, cross(up, along)
            change = vectors(cross(miss, along) / area, cross(up, miss) / area)
            steps = np.clip(steps + change, -_NODES / 2, 1.5 * _NODES)
            if np.abs(change).max(initial=0) < 1e-6:
                break
        return self._origin + steps * self._step

    def circles(self, x: Floats | float, y: Floats | float) -> Points:
        return self._interpolate((vectors(x, y) - self._origin) / self._step)[0]

    def _interpolate(self, steps: Points) -> tuple[Points, Points, Points]:
        """The circles at fractional rows and columns, and their derivatives by each."""
        cell = np.clip(np.floor(steps), 0, _NODES - 2).astype(np.int64)
        row, column = cell[..., 0], cell[..., 1]
        s, t = (steps - cell)[..., :1], (steps - cell)[..., 1:]
        corner = self._nodes[row, column]
        up, along = self._nodes[row + 1, column] - corner, self._nodes[row, column + 1] - corner
        twist = self._nodes[row + 1, column + 1] - corner - up - along
        return corner + s * up + t * (along + s * twist), up + t * twist, along + s * twist
