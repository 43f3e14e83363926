from .chain import Chain, Piece
from .curves import Circle, Curve
from .envelope import Contact
from .fitting import fitted
from .forming import form, generating_contact, waviness
from .lattice import Lattice
from .meshing import contact
from .motion import Link, Motion, Rolling, Steady
from .path import ArcBranch, PathFlank, PolynomialBranch
from .path_points import PointBranch
from .primitives import chained, polyarc, polytangent, primitive
from .trimming import Blank

__all__ = [
    "ArcBranch",
    "Blank",
    "Chain",
    "Circle",
    "Contact",
    "Curve",
    "Lattice",
    "Link",
    "Motion",
    "PathFlank",
    "Piece",
    "PointBranch",
    "PolynomialBranch",
    "Rolling",
    "Steady",
    "chained",
    "contact",
    "fitted",
    "form",
    "generating_contact",
    "polyarc",
    "polytangent",
    "primitive",
    "waviness",
]
