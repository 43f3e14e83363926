"""The keys that size the teeth of a cylindrical gear or a rack."""

import math
from typing import Annotated, Any

from pydantic import Field, model_validator

from gearcad.base.errors import DesignError
from gearcad.gears.keys import Keys, Number

_INCH = 25.4
_MIN_MODULE, _MAX_MODULE = 0.02, 200.0


class SizeKeys(Keys):
    # It precedes the module so that a bad pitch is reported, and not a missing module.
    diametral_pitch: (
        Annotated[Number, Field(ge=_INCH / _MAX_MODULE, le=_INCH / _MIN_MODULE)] | None
    ) = None
    module: Annotated[Number, Field(ge=_MIN_MODULE, le=_MAX_MODULE)]
    face_width: Annotated[Number, Field(ge=0.01, le=10_000)]
    helix_angle: Annotated[Number, Field(ge=-85, le=85)] = 0.0
    herringbone: bool = False

    @property
    def transverse_module(self) -> float:
        return self.module / math.cos(math.radians(self.helix_angle))

    @model_validator(mode="before")
    @classmethod
    def _module_from_pitch(cls, keys: dict[str, Any]) -> dict[str, Any]:
        if "diametral_pitch" not in keys:
            return keys
        if "module" in keys:
            raise DesignError("module and diametral_pitch both set the tooth size. Keep one.")
        try:
            return {**keys, "module": _INCH / float(keys["diametral_pitch"])}
        except (TypeError, ValueError, ArithmeticError):
            return keys

    @model_validator(mode="after")
    def _herringbone_is_helical(self) -> "SizeKeys":
        if self.herringbone and not self.helix_angle:
            raise DesignError("herringbone = true needs a helix_angle. Set one, such as 30.")
        return self
