"""Planar curves, motions, envelopes and contact. It knows no gear standard.

Angles are in radians. A profile runs with its body on the left, and normals point out of it.
"""

import importlib
from typing import Any

_NAMES = {
    "chain": ("Chain", "Piece"),
    "curves": ("Circle", "Curve"),
    "envelope": ("Contact",),
    "fitting": ("fitted",),
    "forming": ("form", "generating_contact", "waviness"),
    "lattice": ("Lattice",),
    "meshing": ("contact",),
    "motion": ("Link", "Motion", "Rolling", "Steady"),
    "path": ("ArcBranch", "PathFlank", "PolynomialBranch"),
    "path_points": ("PointBranch",),
    "primitives": ("chained", "polyarc", "polytangent", "primitive"),
    "trimming": ("Blank",),
}

__all__ = sorted(name for names in _NAMES.values() for name in names)


def __getattr__(name: str) -> Any:
    """Names are imported on first use, since an involute gear needs few of them."""
    for module, names in _NAMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
