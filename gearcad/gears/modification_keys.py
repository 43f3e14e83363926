"""The keys that modify a cylindrical gear's flanks."""

import math
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from gearcad.base.errors import DesignError
from gearcad.flanks.modification import Extent, FlankModification, Modification
from gearcad.gears.keys import Keys, Number

_MAX_CORRECTIONS = 25
"""Rows, and columns."""
_ROUNDING = 0.001

_Removed = Annotated[Number, Field(ge=0, le=1000)]
_Signed = Annotated[Number, Field(ge=-1000, le=1000)]
_ReliefLength = Annotated[Number, Field(ge=0.01, le=1e6)]


def _rectangular(rows: Any) -> Any:
    try:
        widths = {len(row) for row in rows}
    except TypeError:
        widths = {0}
    if len(widths) > 1 or 0 in widths or isinstance(rows, str):
        raise ValueError("must be rows of equal length, such as [[0.01, 0, 0.01], [0.02, 0, 0.02]]")
    if max(len(rows), *widths, 0) > _MAX_CORRECTIONS:
        raise ValueError(f"may have at most {_MAX_CORRECTIONS} rows and as many columns")
    return rows


class FlankKeys(Keys):
    """Amounts are mm removed along the transverse line of action."""

    lead_crowning: _Removed = 0.0
    profile_crowning: _Removed = 0.0
    tip_relief: _Removed = 0.0
    tip_relief_length: _ReliefLength | None = None
    root_relief: _Removed = 0.0
    root_relief_length: _ReliefLength | None = None
    end_relief: _Removed = 0.0
    end_relief_length: _ReliefLength | None = None
    relief_shape: Literal["parabolic", "linear"] = "parabolic"
    profile_slope: _Signed = 0.0
    lead_slope: _Signed = 0.0
    corrections: Annotated[tuple[tuple[_Signed, ...], ...], BeforeValidator(_rectangular)] = ()


_FLANK_KEYS = frozenset(FlankKeys.model_fields)


class ModificationKeys(FlankKeys):
    """The keys apply to both flanks, and the tables `left` and `right` override them."""

    left: FlankKeys | None = None
    right: FlankKeys | None = None

    @property
    def _states_modification(self) -> bool:
        return bool(self.left or self.right or self.model_fields_set & _FLANK_KEYS)

    def _modification_within(self, extent: Extent) -> Modification:
        return Modification(extent, self._flank("left", extent), self._flank("right", extent))

    def _flank(self, side: str, extent: Extent) -> FlankModification:
        values = {key: getattr(self._table_with(side, key), key) for key in _FLANK_KEYS}
        for key, limit, what in (
            ("tip_relief_length", extent.length, "the flank"),
            ("root_relief_length", extent.length, "the flank"),
            ("end_relief_length", extent.face_width / 2, "half the face"),
        ):
            if (values[key] or 0) > limit + _ROUNDING:
                raise DesignError(
                    f"{self._flank_key(side, key)} = {values[key]:g} is longer than {what}. "
                    f"Lower it to {math.floor(limit * 1000) / 1000:g} or less."
                )
            values[key] = values[key] and min(values[key], limit)
        return FlankModification(**values)

    def _table_with(self, side: str, key: str) -> FlankKeys:
        table = getattr(self, side)
        return table if table and key in table.model_fields_set else self

    def _flank_key(self, side: str, key: str) -> str:
        """The key as the design file has it."""
        return key if self._table_with(side, key) is self else f"{side}.{key}"

    def _too_modified(self, modification: Modification, fault: str, share: float) -> DesignError:
        """Only `share` of all the amounts would leave a sound tooth."""
        amounts = {
            self._flank_key(side, key): amount
            for side in ("left", "right")
            for key, amount in modification.flank(side).amounts.items()
        }
        key, *others = sorted(amounts, key=lambda key: -abs(amounts[key]))
        cause = f"{key} {'of up to' if key.endswith('corrections') else '='} {amounts[key]:g}"
        limit = math.trunc(amounts[key] * share * 1000) / 1000
        if not others:
            return DesignError(f"{cause} {fault}. Keep it within {limit:g}.")
        return DesignError(
            f"{cause}, with {' and '.join(others)}, {fault}. Keep it within {limit:g}, and "
            "lower the others in proportion."
        )
