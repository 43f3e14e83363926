"""The `[errors]` tables of a pair: how the pinion really sits."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from gearcad.flanks.displacement import Displacement
from gearcad.gears.keys import Keys, Number

MAX_TILT = 15.0

_Offset = Annotated[Number, Field(ge=-1000, le=1000)]
_Tilt = Annotated[Number, Field(ge=-MAX_TILT, le=MAX_TILT)]


def _listing(*names: str) -> BeforeValidator:
    def check(value: Any) -> Any:
        if isinstance(value, str) or not hasattr(value, "__len__") or len(value) != len(names):
            raise ValueError(f"must be {len(names)} numbers: [{', '.join(names)}]")
        return value

    return BeforeValidator(check)


class ErrorKeys(Keys):
    """One source of error, in mm and degrees."""

    offset: Annotated[tuple[_Offset, _Offset, _Offset], _listing("x", "y", "z")] = (0.0, 0.0, 0.0)
    tilt: Annotated[tuple[_Tilt, _Tilt], _listing("about_x", "about_y")] = (0.0, 0.0)


class Errors(Keys):
    manufacturing: ErrorKeys | None = None
    mounting: ErrorKeys | None = None
    deformation: ErrorKeys | None = None
    sum: Literal["added", "rss"] = "added"

    @property
    def total(self) -> Displacement:
        sources = (self.manufacturing, self.mounting, self.deformation)
        terms = [Displacement(each.offset, each.tilt) for each in sources if each]
        return Displacement.total([Displacement(), *terms], self.sum == "rss")
