"""A design's parts as the metrology package takes them."""

import math

from gearcad.gears.design import Design
from gearcad.gears.gearset import GearSet
from gearcad.metrology.workpiece import Workpiece


def workpiece(design: Design, part: str) -> Workpiece:
    gear = design.parts[part]
    own_ball = "ball_diameter" in gear.stated
    return Workpiece(gear.surface, gear.dimensions, _active_diameter(design, part), own_ball)


def _active_diameter(design: Design, part: str) -> float | None:
    """In an involute pair, where the mate's tip circle crosses the line of action."""
    if not isinstance(design, GearSet) or len(design.parts) != 2:
        return None
    ours = design.parts[part].dimensions
    (theirs,) = (gear.dimensions for name, gear in design.parts.items() if name != part)
    mesh = design.dimensions
    if not all(each.get("base_diameter") for each in (ours, theirs)):
        return None
    if not mesh.get("working_pressure_angle") or not mesh.get("center_distance"):
        return None
    line = mesh["center_distance"] * math.sin(math.radians(mesh["working_pressure_angle"]))
    tip = math.sqrt(max(theirs["tip_diameter"] ** 2 - theirs["base_diameter"] ** 2, 0)) / 2
    roll = line + tip if ours["internal"] else tip - line if theirs["internal"] else line - tip
    return math.hypot(ours["base_diameter"], 2 * max(roll, 0))
