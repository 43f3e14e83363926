"""A part's solid, and the measure of how far it strays from the exact surface."""

from dataclasses import dataclass

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.TopoDS import TopoDS, TopoDS_Shape, TopoDS_Solid

from gearcad.base.arrays import length, moved
from gearcad.flanks.carriers import through
from gearcad.flanks.surface import Surface
from gearcad.kernel import geometry
from gearcad.kernel.body import body_faces
from gearcad.kernel.teeth import Teeth
from gearcad.kernel.topology import PRECISION, Builder
from gearcad.splines.fit import Spline, fit_bands

_COARSEST = 0.0004
"""However loose the tolerance, edges must stay nearer to their faces than CATIA's 0.001 mm."""
_STEPS_BETWEEN_SITES = 4


@dataclass(frozen=True, eq=False)
class Brep:
    shape: TopoDS_Solid
    surface: Surface
    net: list[list[Spline]]
    gap: float
    """The tolerance of the edges."""
    tooth_faces: list[TopoDS_Shape]
    """By tooth, then band, then patch."""
    other_faces: list[tuple[str, TopoDS_Shape]]

    def named_faces(self) -> list[tuple[str, TopoDS_Shape]]:
        pitch = [patch.name for patch in self.surface.patches]
        names = (
            f"tooth {tooth + 1} {name}" for tooth in range(self.surface.teeth) for name in pitch
        )
        return [*zip(names, self.tooth_faces, strict=True), *self.other_faces]

    def deviation(self) -> float:
        """The largest distance, in mm, from the last tooth's faces to the exact surface.

        The faces are evaluated by OpenCascade, between the points that they were fitted through.
        Points with the same parameters are compared, so the true distance is no larger.
        """
        patches = self.surface.patches
        splines = [spline for band in self.net for spline in band]
        motion = self.surface.motion(self.surface.teeth - 1)
        worst = max(float(spline.errors.max()) for spline in splines)
        faces = self.tooth_faces[-len(patches) :]
        for patch, spline, face in zip(patches, splines, faces, strict=True):
            u, v = (basis.between_sites(_STEPS_BETWEEN_SITES) for basis in (spline.u, spline.v))
            parameters = np.stack(np.meshgrid(u, v, indexing="ij"), axis=-1).reshape(-1, 2)
            exact = patch.points(u[:, None], v).reshape(-1, 3)
            if carrier := patch.carrier:
                parameters = carrier.coordinates(exact) * geometry.chart_sign(carrier)
            value = BRep_Tool.Surface_s(TopoDS.Face_s(face)).Value
            built = np.array([value(*each).Coord() for each in parameters.tolist()])
            worst = max(worst, float(length(built - moved(exact, motion)).max()))
        return worst


def build_solid(surface: Surface, tolerance: float) -> Brep:
    tolerance = min(tolerance, _COARSEST)
    net = fit_bands(surface.bands, tolerance)
    builder = Builder(_edge_tolerance(surface, net, tolerance))
    teeth = Teeth(builder, surface, net)
    tooth_faces, others = teeth.faces(), body_faces(builder, surface, net, teeth)
    shape = builder.solid([*tooth_faces, *(face for _, face in others)])
    return Brep(shape, surface, net, builder.tolerance, tooth_faces, others)


def _edge_tolerance(surface: Surface, net: list[list[Spline]], tolerance: float) -> float:
    """Twice the widest gap that was measured between an edge and a face."""
    onward = surface.motion(1)
    steps = [
        length(spline.poles[-1] - neighbor).max()
        for band in net
        for spline, neighbor in zip(
            band,
            [*(each.poles[0] for each in band[1:]), moved(band[0].poles[0], onward)],
            strict=True,
        )
    ]
    steps += [
        length(below.poles[:, -1] - above.poles[:, 0]).max()
        for lower, upper in zip(net, net[1:], strict=False)
        for below, above in zip(lower, upper, strict=True)
    ]
    if max(steps) > tolerance:
        raise RuntimeError(f"two patches of the surface lie {max(steps):.3g} mm apart")
    gap = max(spline.gap for band in net for spline in band)
    meridian = surface.meridian
    if through(*meridian[:2]) or through(*meridian[-2:]):
        gap = tolerance
    return max(PRECISION, 2 * (gap + float(max(steps))))
