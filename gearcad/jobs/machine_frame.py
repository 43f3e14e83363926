"""The frame and the angles of a measuring machine with a rotary table, for parts that have them."""

from dataclasses import replace

import numpy as np

from gearcad.base.arrays import Floats, turned
from gearcad.base.errors import DesignError, suggestion
from gearcad.gears.gear import Gear
from gearcad.metrology.formats.measured import Measured
from gearcad.metrology.nominal import Nominals, flanks_at
from gearcad.metrology.rotary_table import probe_angles, table_angles, to_machine

_FRAMES = ("part", "machine")


def mounting_distance(gear: Gear, frame: str) -> tuple[float | None, list[str]]:
    """That which the frame needs, None in the part's own; and the warnings about it."""
    if frame not in _FRAMES:
        raise DesignError(f"frame = {frame!r} is not known. {suggestion(frame, _FRAMES)}")
    if frame == "part":
        return None, []
    if (machining := gear.machining) is None:
        raise DesignError("frame = 'machine' is only for a hypoid part. Leave it out.")
    if "mounting_distance" in gear.stated:
        return machining.mounting_distance, []
    return machining.mounting_distance, [
        f"The design states no mounting_distance, so that of the solid is used, "
        f"{machining.mounting_distance:g}. Set the real part's, or every z is off."
    ]


def on_table(
    gear: Gear, nominals: Nominals, distance: float | None
) -> tuple[Nominals, dict[str, Floats]]:
    """The points, in the machine's frame if there is a distance, and their further columns."""
    if gear.machining is None:
        return nominals, {}
    references = flanks_at(gear.surface, *gear.surface.zone.grid(1, 1))[1][nominals.side, 0, 0]
    turns = table_angles(nominals.normals)
    columns = {
        "table_angle": np.degrees(turns),
        "probe_angle": np.degrees(probe_angles(nominals.normals, references)),
    }
    if distance is None:
        return nominals, columns
    points, normals = to_machine(nominals.points, nominals.normals, distance)
    nominals = replace(nominals, points=points, normals=normals)
    x, y, _ = turned(nominals.targets, turns).T
    return nominals, {**columns, "turned_x": x, "turned_y": y}


def off_table(measured: Measured, distance: float | None) -> Measured:
    """Points in the part's frame. The reflection into the machine's is its own inverse."""
    if distance is None:
        return measured
    return replace(measured, points=to_machine(measured.points, measured.points, distance)[0])
