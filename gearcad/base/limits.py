"""The sizes past which a design is refused or warned of."""

MIN_TEETH = 3
MAX_TEETH = 2000
MAX_TWIST_TURNS = 20
MAX_FACES = 60_000
MAX_TRIANGLES = 20_000_000
MAX_POINTS = 20_000_000
MAX_DESIGN_BYTES = 1_000_000

MIN_EDGE = 0.002
"""In mm: twice the distance at which CATIA takes two points for one."""
THINNEST_WALL = 5 * MIN_EDGE

# Below these, a design is built with a warning.
THIN_TIP_MODULES = 0.2
LOW_CONTACT_RATIO = 1.1
