from .boundary import Side, arc, line, polygon
from .elements import Mesh
from .gear_mesh import mesh_gear
from .region import mesh_region
from .steps import Refinement, StepFunction

__all__ = [
    "Mesh",
    "Refinement",
    "Side",
    "StepFunction",
    "arc",
    "line",
    "mesh_gear",
    "mesh_region",
    "polygon",
]
