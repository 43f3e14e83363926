"""OpenCascade's curves and surfaces, from arrays."""

import math

import numpy as np
from OCP.Geom import (
    Geom_BSplineCurve,
    Geom_BSplineSurface,
    Geom_Circle,
    Geom_ConicalSurface,
    Geom_CylindricalSurface,
    Geom_Line,
    Geom_Plane,
    Geom_SphericalSurface,
    Geom_Surface,
)
from OCP.Geom2d import Geom2d_BSplineCurve, Geom2d_Curve, Geom2d_Line
from OCP.gp import gp_Ax2, gp_Ax3, gp_Dir, gp_Dir2d, gp_Pnt, gp_Pnt2d, gp_Trsf
from OCP.TColgp import TColgp_Array1OfPnt, TColgp_Array1OfPnt2d, TColgp_Array2OfPnt
from OCP.TColStd import TColStd_Array1OfInteger, TColStd_Array1OfReal
from OCP.TopLoc import TopLoc_Location

from gearcad.base.arrays import Matrix, Points
from gearcad.flanks.carriers import Carrier, Cone, Cylinder, Plane
from gearcad.splines.basis import Basis, single_span
from gearcad.splines.fit import Spline, is_straight

LINE = single_span(degree=1)
_X = gp_Dir(1, 0, 0)


def location(matrix: Matrix) -> TopLoc_Location:
    motion = gp_Trsf()
    frame = gp_Ax3(gp_Pnt(*matrix[:3, 3]), gp_Dir(*matrix[:3, 2]), gp_Dir(*matrix[:3, 0]))
    motion.SetDisplacement(gp_Ax3(), frame)
    return TopLoc_Location(motion)


def line(start: Points, end: Points) -> Geom_Line:
    return Geom_Line(gp_Pnt(*start.tolist()), gp_Dir(*(end - start).tolist()))


def circle(center: tuple[float, float, float], radius: float, start: float, up: int) -> Geom_Circle:
    """About +Z or -Z, by the angle from the polar angle `start`."""
    frame = gp_Ax2(gp_Pnt(*center), gp_Dir(0, 0, up), gp_Dir(math.cos(start), math.sin(start), 0))
    return Geom_Circle(frame, radius)


def spline_curve(poles: Points, basis: Basis) -> Geom_BSplineCurve:
    array = TColgp_Array1OfPnt(1, len(poles))
    for index, pole in enumerate(poles.tolist(), 1):
        array.SetValue(index, gp_Pnt(*pole))
    return Geom_BSplineCurve(array, *_knots(basis), basis.degree)


def chart_curve(poles: Points, basis: Basis, reach: float) -> Geom2d_Curve:
    """A curve in a surface's parameters, for an edge whose parameter runs from 0 to `reach`."""
    if basis.degree > 1 and is_straight(poles, basis):
        poles, basis = poles[[0, -1]], LINE
    rows = poles.tolist()
    if basis.degree == 1 and abs(math.dist(*rows) - reach) < 1e-11:
        (x, y), (end_x, end_y) = rows
        return Geom2d_Line(gp_Pnt2d(x, y), gp_Dir2d(end_x - x, end_y - y))
    array = TColgp_Array1OfPnt2d(1, len(rows))
    for index, pole in enumerate(rows, 1):
        array.SetValue(index, gp_Pnt2d(*pole))
    return Geom2d_BSplineCurve(array, *_knots(basis, reach), basis.degree)


def spline_surface(spline: Spline) -> Geom_BSplineSurface:
    rows, columns, _ = spline.poles.shape
    array = TColgp_Array2OfPnt(1, rows, 1, columns)
    for row, poles in enumerate(spline.poles.tolist(), 1):
        for column, pole in enumerate(poles, 1):
            array.SetValue(row, column, gp_Pnt(*pole))
    (u_knots, u_counts), (v_knots, v_counts) = _knots(spline.u), _knots(spline.v)
    degrees = spline.u.degree, spline.v.degree
    return Geom_BSplineSurface(array, u_knots, v_knots, u_counts, v_counts, *degrees)


def plane(origin: Points, normal: Points) -> Geom_Plane:
    return Geom_Plane(gp_Pnt(*origin.tolist()), gp_Dir(*normal.tolist()))


def carrier_surface(carrier: Carrier) -> Geom_Surface:
    """Its parameters are the carrier's coordinates, times `chart_sign`."""
    if isinstance(carrier, Plane):
        axes = gp_Dir(*carrier.normal), gp_Dir(*carrier.x)
        return Geom_Plane(gp_Ax3(gp_Pnt(*carrier.origin), *axes))
    if isinstance(carrier, Cylinder):
        frame = gp_Ax3(gp_Pnt(*carrier.center, 0), gp_Dir(0, 0, 1), _X)
        return Geom_CylindricalSurface(frame, carrier.radius)
    frame = gp_Ax3(gp_Pnt(0, 0, carrier.z), gp_Dir(0, 0, chart_sign(carrier)), _X)
    if isinstance(carrier, Cone):
        return Geom_ConicalSurface(frame, math.atan(abs(carrier.slope)), carrier.radius)
    return Geom_SphericalSurface(frame, carrier.radius)


def chart_sign(carrier: Carrier) -> int:
    """A cone in STEP must widen along its axis, so one that narrows stands on its head."""
    return -1 if isinstance(carrier, Cone) and carrier.slope < 0 else 1


def _knots(
    basis: Basis, scale: float = 1.0
) -> tuple[TColStd_Array1OfReal, TColStd_Array1OfInteger]:
    count = len(basis.breaks)
    values, multiplicities = TColStd_Array1OfReal(1, count), TColStd_Array1OfInteger(1, count)
    for index, value in enumerate(np.multiply(basis.breaks, scale).tolist(), 1):
        values.SetValue(index, value)
        multiplicities.SetValue(index, basis.degree + 1 if index in (1, count) else 1)
    return values, multiplicities
