"""Planar curves, motions, envelopes and contact. It knows no gear standard.

Angles are in radians. A profile runs with its body on the left, and normals point out of it.
"""

import lazy_loader

# The public names are listed in __init__.pyi, and each is imported on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
