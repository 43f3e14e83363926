"""Design files, and the choice of a class for a table of keys."""

import importlib
import pkgutil
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from gearcad.base.errors import DesignError, shown, suggestion
from gearcad.base.limits import MAX_DESIGN_BYTES
from gearcad.base.text import read_text
from gearcad.gears import kinds
from gearcad.gears.design import KINDS, Design
from gearcad.gears.keys import decimal_comma, merged

_DECIMAL_COMMA = re.compile(r"\s*([\w.]+)\s*=\s*([-+]?\d*,\d+)\s*(#.*)?$")
# What word processors and web pages put in place of a space, a minus and a quotation mark.
_TYPOGRAPHY = str.maketrans("\u00a0\u202f\u2212\u2013\u201c\u201d\u201e", '  --"""', "\u200b\x1a")


def load(path: Path | str, changes: Mapping[str, Any] | None = None) -> Design:
    """The design in a TOML file. `changes` overrides its keys: `{"pinion.teeth": 19}`."""
    path = Path(path)
    text = read_text(path, MAX_DESIGN_BYTES)
    try:
        keys = merged(_parse(text), nested((changes or {}).items()))
        return from_keys(keys).named(path.stem)
    except DesignError as error:
        raise DesignError(f"{path}: {error}") from None


def from_keys(keys: Mapping[str, Any]) -> Design:
    """The design that a dictionary describes, as a design file would."""
    keys = _folded(keys)
    kind = str(keys.pop("kind", "involute")).strip().lower()
    _find_kinds(kind)
    if kind not in KINDS:
        raise DesignError(f"kind = {shown(kind)} is not known. {suggestion(kind, KINDS)}")
    classes = sorted(KINDS[kind], key=lambda each: len(each.tables))
    single, several = classes[0], classes[-1]
    # A table that a single gear cannot have is a part's, though its name may be misspelled.
    has_parts = any(
        key in several.tables or (isinstance(value, Mapping) and key not in single.model_fields)
        for key, value in keys.items()
    )
    return (several if has_parts else single)(**keys)


def nested(settings: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """Dotted keys as tables."""
    keys: dict[str, Any] = {}
    for dotted, value in settings:
        *tables, key = (_spelling(step) for step in dotted.split("."))
        table = keys
        for name in tables:
            if not isinstance(table.get(name), dict):
                table[name] = {}
            table = table[name]
        table[key] = value
    return keys


def parse_value(text: str) -> Any:
    """A value as typed on a command line: TOML, or else a bare word."""
    try:
        return tomllib.loads(f"value = {text.translate(_TYPOGRAPHY)}")["value"]
    except (ValueError, RecursionError):
        return text.strip()


def _find_kinds(kind: str) -> None:
    """Import the files of `kinds`; for the usual kind only its own, which is quicker."""
    for module in pkgutil.iter_modules(kinds.__path__):
        if kind != "involute" or module.name.startswith(kind):
            importlib.import_module(f"{kinds.__name__}.{module.name}")


def _parse(text: str) -> dict[str, Any]:
    text = text.translate(_TYPOGRAPHY)
    try:
        return _folded(tomllib.loads(text))
    except RecursionError:
        raise DesignError("its brackets are nested too deeply for a design file.") from None
    except DesignError:
        raise
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        number = int(place[1]) if place else text.rstrip().count("\n") + 1
        line = text.split("\n")[number - 1]
        if comma := _DECIMAL_COMMA.match(line):
            raise DesignError(f"line {number}: {decimal_comma(comma[1], comma[2])}") from None
        cause = str(error).partition(" (at ")[0]
        raise DesignError(
            f"line {number}, {shown(line.strip())}, is not TOML: {cause}. Write each key once, as "
            'module = 2.5, internal = true or kind = "involute".'
        ) from None


def _folded(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Keys in any case as they are spelled here."""
    result: dict[str, Any] = {}
    for key, value in keys.items():
        name = _spelling(str(key))
        if name in result:
            raise DesignError(f"{name} is given twice, in two spellings. Keep one.")
        result[name] = _folded_value(value)
    return result


def _folded_value(value: Any) -> Any:
    if isinstance(value, list):
        return [_folded_value(item) for item in value]
    return _folded(value) if isinstance(value, Mapping) else value


def _spelling(key: str) -> str:
    return re.sub(r"[ -]", "_", key.strip().lower())
