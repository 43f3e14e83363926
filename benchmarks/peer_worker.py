"""Times the peers, inside their venv. Each is asked for the nearest it has to the ISO 53 A rack."""

import json
import math
import sys
from functools import partial
from typing import Any

import build123d
import py_gearworks
from bd_warehouse import gear as warehouse

from benchmarks.timing import best_time

_REPEATS = 3


def gearworks(module: float, teeth: int, face_width: float, helix_angle: float = 0) -> Any:
    keys = {
        "module": module,
        "height": face_width,
        "dedendum_coefficient": 1.25,
        "root_fillet": 0.38,
        "enable_undercut": False,
    }
    if helix_angle:
        return py_gearworks.HelicalGear(teeth, math.radians(helix_angle), **keys).build_part()
    return py_gearworks.SpurGear(teeth, **keys).build_part()


def bd_warehouse(module: float, teeth: int, face_width: float, helix_angle: float = 0) -> Any:
    # It is left without a root fillet, its default: on 100 teeth it fails to make one.
    keys = {"thickness": face_width}
    if helix_angle:
        return warehouse.HelicalGear(module, teeth, 20, helix_angle, module_system="normal", **keys)
    return warehouse.SpurGear(module, teeth, 20, **keys)


def write(make: Any, design: dict[str, Any], stem: str) -> None:
    part = make(**design)
    build123d.export_step(part, f"{stem}.step")
    build123d.export_stl(part, f"{stem}.stl", tolerance=0.002 * design["module"])


def main() -> None:
    request = json.loads(sys.argv[1])
    design, folder, times = request["design"], request["folder"], {}
    for name, make in (("py-gearworks", gearworks), ("bd-warehouse", bd_warehouse)):
        times[name] = {"solid": best_time(partial(make, **design), _REPEATS)}
        if folder:
            work = partial(write, make, design, f"{folder}/{name}")
            times[name]["files"] = best_time(work, _REPEATS)
    print(json.dumps(times))


if __name__ == "__main__":
    main()
