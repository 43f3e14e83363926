from .base.errors import DesignError
from .gears.design import Design
from .gears.gear import Gear
from .gears.gearset import GearSet
from .gears.kinds.convex_concave import ConvexConcaveGear, ConvexConcavePair
from .gears.kinds.coupling import Coupling
from .gears.kinds.cycloidal import CycloidalGear, CycloidalPair
from .gears.kinds.generated import GeneratedGear, GeneratedPair
from .gears.kinds.hypoid import HypoidPair
from .gears.kinds.involute import InvoluteGear
from .gears.kinds.involute_pair import InvolutePair
from .gears.kinds.path import PathGear, PathPair
from .gears.kinds.pin import PinPair
from .gears.kinds.planetary import PlanetarySet
from .gears.kinds.rack import Rack, RackAndPinion
from .gears.loading import from_keys, load
from .jobs.batch import batch
from .jobs.build import build
from .jobs.compare import compare
from .jobs.contact import simulate
from .jobs.fem import stress
from .jobs.new import new
from .jobs.nominal import nominal
from .jobs.optimize import optimize
from .jobs.plot import plot

__all__ = [
    "ConvexConcaveGear",
    "ConvexConcavePair",
    "Coupling",
    "CycloidalGear",
    "CycloidalPair",
    "Design",
    "DesignError",
    "Gear",
    "GearSet",
    "GeneratedGear",
    "GeneratedPair",
    "HypoidPair",
    "InvoluteGear",
    "InvolutePair",
    "PathGear",
    "PathPair",
    "PinPair",
    "PlanetarySet",
    "Rack",
    "RackAndPinion",
    "batch",
    "build",
    "compare",
    "from_keys",
    "load",
    "new",
    "nominal",
    "optimize",
    "plot",
    "simulate",
    "stress",
]
