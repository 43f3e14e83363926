"""A second route to the involute gear: a rack rolled past the blank, by brute force."""

import numpy as np


def depth_in_gear(
    points,
    module,
    teeth,
    face_width,
    helix_angle=0.0,
    pressure_angle=20.0,
    profile_shift=0.0,
    dedendum=1.25,
    root_radius=0.38,
    thickness_allowance=0.0,
    herringbone=False,
    **_,
):
    """How near the rack ever comes to each of (n, 3) points: zero on flank, fillet and root."""
    alpha, beta = np.radians(pressure_angle), np.radians(helix_angle)
    pitch_radius = module * teeth / np.cos(beta) / 2
    datum = pitch_radius + profile_shift * module + thickness_allowance / (2 * np.tan(alpha))
    rounding = root_radius * module
    # The rack's tooth is a smaller, sharp one, grown by the rounding.
    sharp_tip = rounding - dedendum * module
    half_tip = np.pi * module / 4 + sharp_tip * np.tan(alpha) - rounding / np.cos(alpha)

    radius = np.hypot(points[:, 0], points[:, 1])[:, None]
    angle = np.arctan2(points[:, 1], points[:, 0])[:, None]
    z = points[:, 2:] - face_width / 2
    z = -np.abs(z) if herringbone else z

    def distance(at):
        """From the rack, once the gear has turned each point to the polar angle `at`."""
        along = radius * np.sin(at) - pitch_radius * (at - angle)
        across = np.abs(
            (along * np.cos(beta) - z * np.sin(beta)) % (np.pi * module) - np.pi * module / 2
        )
        x, y = across - half_tip, radius * np.cos(at) - datum - sharp_tip
        to_flank, up_flank = (
            x * np.cos(alpha) - y * np.sin(alpha),
            x * np.sin(alpha) + y * np.cos(alpha),
        )
        at_corner = (x > 0) & (up_flank < 0)
        return np.where(at_corner, np.hypot(x, y), np.maximum(to_flank, -y)) - rounding

    reach = np.arccos(np.clip((datum - 1.5 * dedendum * module) / radius, 0, 1)) + 0.01
    at, step = reach * np.linspace(-1, 1, 1201), reach / 600
    for _ in range(8):
        best = np.take_along_axis(at, distance(at).argmin(axis=1)[:, None], axis=1)
        at, step = best + step * np.linspace(-1, 1, 17), step / 8
    return distance(at).min(axis=1)


def face_points(face, steps=7):
    """(n, 3) points of a CadQuery face: those of a grid of its parameters that are on it."""
    from OCP.BRepAdaptor import BRepAdaptor_Surface
    from OCP.BRepTopAdaptor import BRepTopAdaptor_FClass2d
    from OCP.gp import gp_Pnt2d
    from OCP.TopAbs import TopAbs_IN

    place = BRepTopAdaptor_FClass2d(face.wrapped, 1e-9).Perform
    surface = BRepAdaptor_Surface(face.wrapped)
    shares = (np.arange(steps) + 0.37) / steps
    along_u = np.interp(shares, [0, 1], [surface.FirstUParameter(), surface.LastUParameter()])
    along_v = np.interp(shares, [0, 1], [surface.FirstVParameter(), surface.LastVParameter()])
    inside = [(u, v) for u in along_u for v in along_v if place(gp_Pnt2d(u, v)) == TopAbs_IN]
    return np.array([surface.Value(u, v).Coord() for u, v in inside]).reshape(-1, 3)
