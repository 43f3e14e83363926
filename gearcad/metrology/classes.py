"""The flank tolerance classes of ISO 1328-1:2013. Tolerances are in µm and sizes in mm."""

import math
from dataclasses import dataclass

CLASSES = range(1, 12)
BEYOND = CLASSES.stop
"""Stands for a value that is outside even the coarsest class."""

_SCOPE = {
    "teeth": (5, 1000),
    "reference_diameter": (5, 15_000),
    "module": (0.5, 70),
    "face_width": (4, 1200),
    "helix_angle": (0, 45),
}


@dataclass(frozen=True)
class GearSize:
    teeth: int
    reference_diameter: float
    module: float
    face_width: float
    helix_angle: float = 0.0

    @property
    def out_of_scope(self) -> str:
        """Why the standard does not cover this size; empty if it does."""
        for key, (low, high) in _SCOPE.items():
            if not low <= abs(value := getattr(self, key)) <= high:
                return f"they cover a {key} from {low} to {high}, and this part has {value:g}"
        return ""

    def unrounded(self, grade: int) -> dict[str, float]:
        d, m, b = self.reference_diameter, self.module, self.face_width
        fifth = {
            "fp": 0.001 * d + 0.4 * m + 5,
            "Fp": 0.002 * d + 0.55 * math.sqrt(d) + 0.7 * m + 12,
            "fHa": 0.4 * m + 0.001 * d + 4,
            "ffa": 0.55 * m + 5,
            "fHb": 0.05 * math.sqrt(d) + 0.35 * math.sqrt(b) + 4,
            "ffb": 0.07 * math.sqrt(d) + 0.45 * math.sqrt(b) + 4,
        }
        fifth["Fa"] = math.hypot(fifth["fHa"], fifth["ffa"])
        fifth["Fb"] = math.hypot(fifth["fHb"], fifth["ffb"])
        fifth["Fr"] = 0.9 * fifth["Fp"]
        return {name: value * 2 ** ((grade - 5) / 2) for name, value in fifth.items()}

    def tolerances(self, grade: int) -> dict[str, float]:
        return {name: _rounded(value) for name, value in self.unrounded(grade).items()}

    def class_of(self, name: str, value: float) -> int:
        """The finest class whose tolerance holds a value."""
        return next((each for each in CLASSES if abs(value) <= self.tolerances(each)[name]), BEYOND)


def _rounded(tolerance: float) -> float:
    """To the standard's steps, with ties going up."""
    per_micron = 1 if tolerance > 10 else 2 if tolerance >= 5 else 10
    return math.floor(tolerance * per_micron + 0.5 + 1e-9) / per_micron
