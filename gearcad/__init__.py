"""Exact solid gears for OpenCascade and CadQuery.

Names are imported on first use, so that a command loads only what it needs.
"""

import importlib
from typing import Any

from gearcad.base.errors import DesignError

_HOMES = {
    "Design": "gears.design",
    "Gear": "gears.gear",
    "GearSet": "gears.gearset",
    "InvoluteGear": "gears.kinds.involute",
    "InvolutePair": "gears.kinds.involute_pair",
    "CycloidalGear": "gears.kinds.cycloidal",
    "CycloidalPair": "gears.kinds.cycloidal",
    "ConvexConcaveGear": "gears.kinds.convex_concave",
    "ConvexConcavePair": "gears.kinds.convex_concave",
    "PathGear": "gears.kinds.path",
    "PathPair": "gears.kinds.path",
    "PinPair": "gears.kinds.pin",
    "GeneratedGear": "gears.kinds.generated",
    "GeneratedPair": "gears.kinds.generated",
    "Coupling": "gears.kinds.coupling",
    "HypoidPair": "gears.kinds.hypoid",
    "Rack": "gears.kinds.rack",
    "RackAndPinion": "gears.kinds.rack",
    "PlanetarySet": "gears.kinds.planetary",
    "load": "gears.loading",
    "from_keys": "gears.loading",
    "build": "jobs.build",
    "new": "jobs.new",
    "plot": "jobs.plot",
    "nominal": "jobs.nominal",
    "compare": "jobs.compare",
    "stress": "jobs.fem",
    "simulate": "jobs.contact",
    "optimize": "jobs.optimize",
    "batch": "jobs.batch",
}

__all__ = ["DesignError", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gearcad' has no attribute {name!r}")
    return getattr(importlib.import_module(f"gearcad.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
