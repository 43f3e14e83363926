"""What a single gear and a set of gears have in common."""

from __future__ import annotations

import copy
import io
from abc import abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import PrivateAttr, ValidationError

from gearcad.base.errors import DesignError
from gearcad.base.files import staged
from gearcad.flanks.surface import Member
from gearcad.gears.keys import Keys, explain, merged
from gearcad.meshing.triangles import Triangles

if TYPE_CHECKING:
    from PIL.Image import Image
    from trimesh import Trimesh

    from gearcad.gears.gear import Gear

KINDS: dict[str, list[type[Design]]] = {}
"""The classes of each `kind`: one for a single gear, one for a set, or both."""


class Design(Keys):
    """A checked, immutable design. A class that states a `kind` can be named in design files."""

    kind: ClassVar[str]
    tables: ClassVar[tuple[str, ...]] = ()
    """The tables that a design file has for the parts."""

    _stated: dict[str, Any] = PrivateAttr(default_factory=dict)
    _stem: str = PrivateAttr(default="")

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "kind" in vars(cls):
            KINDS.setdefault(cls.kind, []).append(cls)

    def __init__(self, /, **keys: Any) -> None:
        self._take(keys)
        self._check()

    @property
    @abstractmethod
    def parts(self) -> Mapping[str, Gear]:
        """The parts by name. A single gear is its own part, named `gear`."""

    @property
    @abstractmethod
    def members(self) -> tuple[Member, ...]:
        """The parts' surfaces where they sit in the assembly."""

    @property
    @abstractmethod
    def warnings(self) -> list[str]:
        """What is doubtful about the design, in sentences."""

    @property
    def stated(self) -> dict[str, Any]:
        """The keys as they were given, without defaults and derived values."""
        return copy.deepcopy(self._stated)

    @property
    def stem(self) -> str:
        """What output files are named after: the design file, if there is one."""
        return self._stem or ("gear" if len(self.parts) == 1 else "gears")

    def file_stem(self, part: str) -> str:
        return self.stem if len(self.parts) == 1 else f"{self.stem}-{part}"

    def part(self, name: str | None) -> tuple[str, Gear]:
        """The part that a command's `--part` names, which may be left out if there is one."""
        if name is None and len(self.parts) == 1:
            name = next(iter(self.parts))
        if name is None or name not in self.parts:
            cause = "part is not given" if name is None else f"part {name!r} is not in this design"
            raise DesignError(f"{cause}. Choose one with --part: {', '.join(self.parts)}.")
        return name, self.parts[name]

    def info(self) -> dict[str, Any]:
        """The data sheet, as `gearcad info --json` prints it."""
        parts = {name: gear.dimensions for name, gear in self.parts.items()}
        return {"kind": self.kind, "warnings": self.warnings, "parts": parts}

    def replace(self, /, **changes: Any) -> Self:
        """The same design with some keys changed, checked afresh. None takes a key out."""
        return type(self)(**merged(self._stated, changes)).named(self._stem)

    def named(self, stem: str) -> Self:
        """The same design, with its output files named after `stem`."""
        if Path(stem).name != stem:
            raise DesignError(f"name = {stem!r} must be a plain file name, with no folder in it.")
        twin = copy.copy(self)
        twin._stem = stem
        return twin

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Pydantic's own copy would keep the old surface under the new keys."""
        return self.replace(**(update or {}))

    def export(self, path: Path | str, *, schema: str = "AP214", timestamp: str = "") -> Path:
        """Write one file, in the format of its suffix. `schema` and `timestamp` are for STEP."""
        from gearcad.gears.formats import Options, format_of_file

        path = Path(path)
        write = format_of_file(path)
        with staged(path.parent) as staging:
            write(self, staging.path(path.name), Options(schema, timestamp))
        return path

    def mesh(self) -> Trimesh:
        """A `trimesh.Trimesh`: each part watertight, within `stl_tolerance`, and in its place."""
        return Triangles.joined(self._placed_triangles()).to_trimesh()

    def picture(self, size: tuple[int, int] = (640, 480), *, elevation: float = 40.0) -> Image:
        """A shaded view of the mesh as a Pillow image, from so many degrees above the XY plane."""
        from gearcad.meshing.picture import picture

        return picture(self._placed_triangles(), size, elevation=elevation)

    def _repr_png_(self) -> bytes:
        """What a Jupyter notebook shows."""
        file = io.BytesIO()
        self.picture().save(file, "PNG")
        return file.getvalue()

    def _placed_triangles(self) -> list[Triangles]:
        return [self.parts[each.part]._triangles.moved(each.placement) for each in self.members]

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash((type(self), len(self._stated)))

    def __repr__(self) -> str:
        keys = ", ".join(f"{key}={value!r}" for key, value in self._stated.items())
        return f"{type(self).__name__}({keys})"

    __str__ = __repr__

    def _identity(self) -> object:
        return self._stated

    def _take(self, keys: Mapping[str, Any]) -> None:
        """Check each key by itself, and keep it."""
        stated = copy.deepcopy(merged({}, keys))
        kind = stated.pop("kind", self.kind)
        if kind != self.kind:
            raise DesignError(f"kind = {kind!r} does not fit {type(self).__name__}. Leave it out.")
        try:
            Keys.__init__(self, **self._own_keys(dict(stated)))
        except ValidationError as error:
            raise explain(error, type(self)) from None
        self._stated = stated

    def _own_keys(self, keys: dict[str, Any]) -> dict[str, Any]:
        """The values of this class's fields, from the keys as stated."""
        return keys

    def _settle(self, **derived: Any) -> None:
        """While the design is being checked, give keys the values that are in force."""
        vars(self).update(derived)

    @abstractmethod
    def _check(self) -> None:
        """Raise DesignError unless the keys, taken together, make something that can be built."""
