"""Several parts in mesh."""

from __future__ import annotations

import re
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar

from gearcad.base.errors import DesignError, shown
from gearcad.flanks.surface import Member
from gearcad.gears.design import Design
from gearcad.gears.gear import Gear
from gearcad.gears.keys import merged, unknown_key

if TYPE_CHECKING:
    from gearcad.kernel.bridge import Assembly


@dataclass(frozen=True)
class Layout:
    parts: dict[str, Gear]
    members: tuple[Member, ...]


class GearSet(Design):
    """Its fields are the keys of the set as a whole. Any other key applies to every part, and a
    part's own table, a dictionary or a gear, overrides it.
    """

    part_class: ClassVar[type[Gear]]
    """The class whose keys the parts have."""

    @property
    def parts(self) -> Mapping[str, Gear]:
        return MappingProxyType(self._layout.parts)

    @property
    def members(self) -> tuple[Member, ...]:
        return self._layout.members

    @property
    def dimensions(self) -> dict[str, Any]:
        """The data sheet's entries on the mesh."""
        return self._dimensions()

    @property
    def warnings(self) -> list[str]:
        of_parts = [
            self._within(name, sentence)
            for name, gear in self.parts.items()
            for sentence in gear.warnings
        ]
        return [*of_parts, *self._warnings()]

    def info(self) -> dict[str, Any]:
        return {**super().info(), "pair": self.dimensions}

    def assembly(self) -> Assembly:
        """A `cadquery.Assembly` of the parts in mesh."""
        from gearcad.kernel.bridge import to_assembly

        solids = {name: gear.solid() for name, gear in self.parts.items()}
        return to_assembly(self.stem, self.members, solids)

    @cached_property
    def _layout(self) -> Layout:
        return self._lay_out()

    def _check(self) -> None:
        _ = self._layout

    def _take(self, keys: Mapping[str, Any]) -> None:
        tables = {key: value.stated for key, value in keys.items() if isinstance(value, Gear)}
        super()._take({**keys, **tables})

    def _own_keys(self, keys: dict[str, Any]) -> dict[str, Any]:
        own, of_parts = type(self).model_fields, self._part_keys()
        for key, value in keys.items():
            if key not in self.tables:
                if key not in own and key not in of_parts:
                    raise unknown_key(key, [*own, *of_parts, *self.tables])
            elif not isinstance(value, Mapping):
                raise DesignError(f"{key} = {shown(value)} must be a table: write [{key}].")
            elif misplaced := [name for name in value if name in own and name not in of_parts]:
                raise DesignError(
                    f"{key}.{misplaced[0]} belongs to the whole design. Move it above the tables."
                )
        return {key: value for key, value in keys.items() if key in own}

    def _part_keys(self) -> set[str]:
        return set(self.part_class.model_fields)

    def _keys_of(self, part: str) -> dict[str, Any]:
        """A part's keys: those at the top level, overridden by its table."""
        of_parts = self._part_keys()
        shared = {key: value for key, value in self._stated.items() if key in of_parts}
        table = self._stated.get(part, {})
        if table.keys() & {"module", "diametral_pitch"}:
            shared = merged(shared, {"module": None, "diametral_pitch": None})
        return merged(shared, table)

    @contextmanager
    def _blaming(self, part: str) -> Iterator[None]:
        """Errors raised in this block say which part they are about."""
        try:
            yield
        except DesignError as error:
            raise DesignError(self._within(part, str(error))) from None

    def _within(self, part: str, sentence: str) -> str:
        key = re.split(r"[ .\[:]", sentence, maxsplit=1)[0]
        if key in self._stated and key not in self._stated.get(part, {}):
            return f"{part}: {sentence}"
        is_key = key in self._part_keys() or key in self._stated.get(part, {})
        return f"{part}.{sentence}" if is_key else f"{part}: {sentence}"

    def _warnings(self) -> list[str]:
        return []

    @abstractmethod
    def _lay_out(self) -> Layout:
        """Make the parts, check that they mesh, and place them."""

    @abstractmethod
    def _dimensions(self) -> dict[str, Any]: ...
