"""One part, of any kind."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import Field, PrivateAttr

from gearcad.base.limits import MAX_TEETH, MIN_TEETH
from gearcad.flanks.surface import Member, Surface
from gearcad.gears.design import Design
from gearcad.gears.keys import Count, Number, merged

if TYPE_CHECKING:
    from gearcad.kernel.bridge import Solid
    from gearcad.kernel.solid import Brep
    from gearcad.meshing.triangles import Triangles
    from gearcad.metrology.machining import Machining
    from gearcad.profiles.construction import Construction


class Gear(Design):
    """A kind supplies `_surface` and `_dimensions`; every output follows from those."""

    teeth: Annotated[Count, Field(ge=MIN_TEETH, le=MAX_TEETH)]
    tolerance: Annotated[Number, Field(ge=1e-6, le=1)] = 0.0001
    stl_tolerance: Annotated[Number, Field(ge=1e-6, le=100)] | None = None

    _mate: Any = PrivateAttr(default=None)
    _remarks: list[str] = PrivateAttr(default_factory=list)

    @classmethod
    def _in_mesh(cls, keys: Mapping[str, Any], mate: Any) -> Self:
        """A gear whose shape depends on its mate. The kind decides what `mate` holds."""
        gear = cls.__new__(cls)
        gear._take(keys)
        gear._mate = mate
        gear._check()
        return gear

    @cached_property
    def surface(self) -> Surface:
        """The exact surface."""
        return self._surface()

    @property
    def dimensions(self) -> dict[str, Any]:
        """This part's entries in the data sheet."""
        return {"teeth": self.teeth, **self._dimensions()}

    @property
    def warnings(self) -> list[str]:
        return [*self._remarks, *self._warnings()]

    @property
    def parts(self) -> Mapping[str, Gear]:
        return {"gear": self}

    @property
    def members(self) -> tuple[Member, ...]:
        return (Member("gear", "gear", self.surface, np.eye(4)),)

    @property
    def machining(self) -> Machining | None:
        """The machine settings that make the flanks, on a part that is defined by them."""
        return None

    def solid(self) -> Solid:
        """A `cadquery.Solid`, ready for cut, union and Assembly."""
        from gearcad.kernel.bridge import to_solid

        return to_solid(self._new_brep())

    def replace(self, /, **changes: Any) -> Self:
        return self._in_mesh(merged(self._stated, changes), self._mate).named(self._stem)

    def _new_brep(self) -> Brep:
        from gearcad.kernel.solid import build_solid

        return build_solid(self.surface, self.tolerance)

    @cached_property
    def _brep(self) -> Brep:
        """The solid that files are written from. Users get their own, which they may change."""
        return self._new_brep()

    @cached_property
    def _triangles(self) -> Triangles:
        from gearcad.meshing.tessellation import tessellate

        return tessellate(self.surface, self.stl_tolerance or 0.002 * self._size())

    def __getstate__(self) -> dict[Any, Any]:
        state = super().__getstate__()
        kept = {key: value for key, value in vars(self).items() if key != "_brep"}
        return {**state, "__dict__": kept}

    def _identity(self) -> object:
        return self._stated, self._mate

    def _check(self) -> None:
        _ = self.surface

    def _warn(self, sentence: str) -> None:
        """While the design is being checked, note something that was changed to make it work."""
        self._remarks.append(sentence)

    def _warnings(self) -> list[str]:
        return []

    def _constructions(self) -> list[Construction]:
        """What `plot` may draw of how the teeth came about: tool positions, lattice walks."""
        return []

    @abstractmethod
    def _size(self) -> float:
        """The module, or the nearest thing to it."""

    @abstractmethod
    def _surface(self) -> Surface: ...

    @abstractmethod
    def _dimensions(self) -> dict[str, Any]: ...
