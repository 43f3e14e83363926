"""What a moving tool leaves."""

from dataclasses import dataclass

from gearcad.base.arrays import Floats, Points, turned, vectors
from gearcad.planar.curves import Curve


@dataclass(frozen=True)
class RackEnvelope(Curve):
    """The envelope of a curve on a rack that rolls on a circle about the origin.

    The rack's rolling line is x = `pitch_radius`. The parameter is the tool's own.
    """

    tool: Curve
    pitch_radius: float

    def point(self, parameter: Floats) -> Points:
        contact, _, turn = self._cut(parameter)
        return turned(contact, -turn)

    def normal(self, parameter: Floats) -> Points:
        _, normal, turn = self._cut(parameter)
        return turned(-normal, -turn)

    def _cut(self, parameter: Floats) -> tuple[Points, Points, Floats]:
        """A tool point cuts when its normal passes through the pitch point."""
        point, normal = self.tool.point(parameter), self.tool.normal(parameter)
        along = (point[..., 0] - self.pitch_radius) * normal[..., 1] / normal[..., 0]
        return vectors(point[..., 0], along), normal, (along - point[..., 1]) / self.pitch_radius
