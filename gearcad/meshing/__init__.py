"""Triangles on the exact surface, and a mesher for any plane region.

Names are imported on first use, so that an STL file loads none of the mesher.
"""

import importlib
from typing import Any

_HOMES = {
    "Mesh": "elements",
    "Refinement": "steps",
    "Side": "boundary",
    "StepFunction": "steps",
    "arc": "boundary",
    "line": "boundary",
    "mesh_gear": "gear_mesh",
    "mesh_region": "region",
    "polygon": "boundary",
}

__all__ = [*_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gearcad.meshing' has no attribute {name!r}")
    return getattr(importlib.import_module(f"gearcad.meshing.{_HOMES[name]}"), name)
