"""Each kind of pair beside an involute pair of the same size: the time from keys to two solids."""

import math
import tomllib
from functools import partial
from pathlib import Path
from typing import Any

import gearcad
from benchmarks.timing import best_time, print_table
from gearcad.gears.keys import merged

TEMPLATES = Path(__file__).parent.parent / "templates"
TARGET = 5
"""How many times as long an exact pair may take."""
REPEATS = 5

_PATH_POINTS = [[x, -0.2 * x - 0.005 * x ** (3 if x < 0 else 2)] for x in range(-9, 18)]
_FROM_POINTS = {"upper_path": None, "lower_path": None, "path_points": _PATH_POINTS}
EXACT: dict[str, tuple[str, dict[str, Any]]] = {
    "convex-concave": ("convex-concave", {}),
    "cycloidal": ("cycloidal", {}),
    "path, polynomials": ("path", {}),
    "path, points": ("path", _FROM_POINTS),
    "pin, lantern": ("lantern", {}),
    "pin, cycloid drive": ("cycloid-drive", {}),
    "generated, hob": ("hobbed", {}),
    "generated, shaped ring": ("shaped-ring", {}),
}


def keys_of(template: str, changes: dict[str, Any]) -> dict[str, Any]:
    text = (TEMPLATES / f"{template}.toml").read_text(encoding="utf-8")
    return merged(tomllib.loads(text), changes)


def wound(keys: dict[str, Any], helix_angle: float) -> dict[str, Any]:
    """With another helix angle, and the same pitch circles."""
    before, after = (math.radians(each) for each in (keys.get("helix_angle", 0), helix_angle))
    scaled = (
        {"module": keys["module"] * math.cos(after) / math.cos(before)} if "module" in keys else {}
    )
    return {**keys, **scaled, "helix_angle": helix_angle}


def solids(keys: dict[str, Any]) -> None:
    for gear in gearcad.from_keys(keys).parts.values():
        gear.solid()


def involute_twin(keys: dict[str, Any]) -> dict[str, Any]:
    """The same teeth, module, face width, helix angle and bores."""
    parts = gearcad.from_keys(keys).parts
    pinion: Any = parts["pinion"]
    tables = {
        name: {key: getattr(gear, key) for key in ("teeth", "internal", "bore")}
        for name, gear in parts.items()
    }
    return {key: getattr(pinion, key) for key in ("module", "face_width", "helix_angle")} | tables


def milliseconds(keys: dict[str, Any]) -> list[float]:
    """Of the pair and of its involute twin, in turns, so that both see the same machine."""
    both, best = (keys, involute_twin(keys)), [math.inf, math.inf]
    for _ in range(REPEATS):
        for index, each in enumerate(both):
            best[index] = min(best[index], 1000 * best_time(partial(solids, each), repeats=1))
    return best


def main() -> None:
    rows = []
    for name, (template, changes) in EXACT.items():
        for lead, helix_angle in (("spur", 0), ("helical", 15)):
            ours, involute = milliseconds(wound(keys_of(template, changes), helix_angle))
            verdict = "yes" if ours <= TARGET * involute else "NO"
            rows.append(
                [name, lead, f"{ours:.0f}", f"{involute:.0f}", f"{ours / involute:.1f}", verdict]
            )
    print_table(["kind", "teeth", "ms", "involute, ms", "ratio", f"within {TARGET}"], rows)

    rows = []
    for step in (0.16, 0.04, 0.01):
        keys = keys_of("path", {"method": "lattice", "lattice_step": step, "lattice_walks": 2000})
        sheet = gearcad.from_keys(keys).info()["parts"].values()
        error, scatter = (
            max(part[key] for part in sheet) for key in ("lattice_error_um", "lattice_scatter_um")
        )
        time = 1000 * best_time(partial(solids, keys), repeats=3)
        rows.append([step, f"{time:.0f}", f"{error:.1f}", f"{scatter:.0f}"])
    print_table(["lattice step, mm (2,000 walks)", "ms", "error, µm", "scatter, µm"], rows)


if __name__ == "__main__":
    main()
