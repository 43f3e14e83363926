"""A part's solid, and the measure of how far it strays from the exact surface."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.TopoDS import TopoDS, TopoDS_Shape, TopoDS_Solid

from gearcad.base.arrays import length, moved
from gearcad.flanks.carriers import through
from gearcad.flanks.mass import Mass, mass_of
from gearcad.flanks.surface import Surface
from gearcad.kernel import geometry
from gearcad.kernel.body import body_faces
from gearcad.kernel.cutting import cut, mass_after_cuts
from gearcad.kernel.rack import rack_faces
from gearcad.kernel.teeth import Teeth
from gearcad.kernel.topology import PRECISION, Builder, NamedFace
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
    faces: list[NamedFace]
    last_pitch: list[TopoDS_Shape]
    """The faces of the last tooth, one for each patch."""

    def mass(self) -> Mass:
        return (
            mass_after_cuts(self.surface, self.shape)
            if self.surface.cuts
            else mass_of(self.surface)
        )

    def deviation(self) -> float:
        """The largest distance, in mm, from the last tooth's faces to the exact surface.

        The faces are evaluated by OpenCascade, between the points that they were fitted through.
        Points with the same parameters are compared, so the true distance is no larger.
        """
        splines = [spline for band in self.net for spline in band]
        motion = self.surface.motion(self.surface.pitches[-1])
        worst = max(float(spline.errors.max()) for spline in splines)
        for patch, spline, face in zip(self.surface.patches, splines, self.last_pitch, strict=True):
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
    meridian = surface.meridian
    net = fit_bands(surface.bands, tolerance, (through(*meridian[:2]), through(*meridian[-2:])))
    builder = Builder(_edge_tolerance(surface, net, tolerance))
    runs = [
        Teeth(builder, surface, run, net[bands]) for run, bands in enumerate(surface.run_slices)
    ]
    by_run = zip(*(run.faces() for run in runs), strict=True)
    pitches = [[face for faces in pitch for face in faces] for pitch in by_run]
    names = [patch.name for patch in surface.patches]
    faces = [
        (f"tooth {tooth + 1} {name}", face)
        for tooth, pitch in zip(surface.pitches, pitches, strict=True)
        for name, face in zip(names, pitch, strict=True)
    ]
    faces += (
        rack_faces(builder, surface, *runs)
        if surface.is_rack
        else body_faces(builder, surface, runs)
    )
    shape = builder.solid(face for _, face in faces)
    brep = Brep(shape, surface, net, builder.tolerance, faces, pitches[-1])
    if surface.cuts:
        shape, faces, gap = cut(shape, faces, surface.cuts)
        return replace(brep, shape=shape, faces=faces, gap=max(gap, brep.gap))
    return brep


def _edge_tolerance(surface: Surface, net: list[list[Spline]], tolerance: float) -> float:
    """Twice the widest gap that was measured between an edge and a face."""
    step = max(_steps(surface, net))
    if step > tolerance:
        raise RuntimeError(f"two patches of the surface lie {step:.3g} mm apart")
    gap = max(spline.gap for band in net for spline in band)
    return max(PRECISION, 2 * (gap + step))


def _steps(surface: Surface, net: list[list[Spline]]) -> Iterator[float]:
    """How far apart the boundaries of neighboring splines lie."""
    for band in net:
        yield float(length(band[-1].poles[-1] - moved(band[0].poles[0], surface.motion(1))).max())
        for before, after in pairwise(band):
            yield float(length(before.poles[-1] - after.poles[0]).max())
    for run in surface.run_slices:
        for lower, upper in pairwise(net[run]):
            for below, above in zip(lower, upper, strict=True):
                yield float(length(below.poles[:, -1] - above.poles[:, 0]).max())
