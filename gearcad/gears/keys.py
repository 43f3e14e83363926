"""Checking design keys, and saying in plain words what is wrong with them."""

import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, get_args

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from gearcad.base.errors import DesignError, shown, suggestion
from gearcad.base.limits import THINNEST_WALL


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        raise ValueError("should be a number")
    return value


Number = Annotated[float, BeforeValidator(_not_a_flag)]
Count = Annotated[int, BeforeValidator(_not_a_flag)]
Length = Annotated[Number, Field(gt=0, le=1e6)]
Size = Annotated[Number, Field(ge=THINNEST_WALL, le=1e6)]
"""A length that becomes an edge of the solid."""

_BOUNDS = {
    "greater_than": "must be greater than {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than": "must be less than {lt:g}",
    "less_than_equal": "must be at most {le:g}",
    "int_from_float": "must be a whole number",
    "int_parsing": "must be a whole number",
    "float_parsing": "must be a number, with no unit",
    "bool_parsing": "must be true or false",
    "bool_type": "must be true or false",
    "model_type": "must be a table of keys",
}


class Keys(BaseModel):
    """An immutable table of keys. A nested table, such as a tool, is one of these too."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


def explain(error: ValidationError, model: type[BaseModel]) -> DesignError:
    """The fault most worth mending first: an unknown key is often why another is missing."""
    faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    fault = faults[0]
    path, known = _follow(model, fault["loc"])
    key = ".".join(path)
    if fault["type"] == "extra_forbidden":
        return unknown_key(key, known)
    if fault["type"] == "missing":
        return DesignError(f"{key} is missing. Add it: it has no default.")
    value, context = fault["input"], fault.get("ctx", {})
    if isinstance(context.get("error"), DesignError):
        return DesignError(f"{key}: {context['error']}" if key else str(context["error"]))
    if isinstance(value, str) and re.fullmatch(r"\s*[-+]?\d*,\d+\s*", value):
        return decimal_comma(key, value.strip())
    if fault["type"] in _BOUNDS:
        cause = _BOUNDS[fault["type"]].format(**context)
    else:
        cause = re.sub(r"^(Value error, |Input )", "", fault["msg"]).rstrip(".")
    return DesignError(f"{key} = {shown(value)} {cause}." if key else f"{cause}.")


def unknown_key(key: str, known: Iterable[str]) -> DesignError:
    return DesignError(f"{key} is not a key here. {suggestion(key.rpartition('.')[2], known)}")


def decimal_comma(key: str, value: str) -> DesignError:
    return DesignError(f"{key} = {value} has a decimal comma. Write {value.replace(',', '.')}.")


def merged(keys: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`keys` with `changes`, table by table. A change to None takes the key out."""
    result = dict(keys)
    for key, value in changes.items():
        if isinstance(value, Mapping):
            table = result.get(key)
            result[key] = merged(table if isinstance(table, Mapping) else {}, value)
        elif value is None:
            result.pop(key, None)
        else:
            result[key] = value
    return result


def _follow(model: type[BaseModel], location: tuple[int | str, ...]) -> tuple[list[str], list[str]]:
    """The keys along a fault's location, and those known in the table where it ends."""
    path: list[str] = []
    known = list(model.model_fields)
    tables = [model]
    for index, step in enumerate(location):
        if isinstance(step, int):
            path[-1] += f"[{step}]"
            continue
        fields = {name: field for table in tables for name, field in table.model_fields.items()}
        # Pydantic also names the arms of a union on the way, which are no keys.
        if step in fields or (tables and index == len(location) - 1):
            path.append(step)
            known = list(fields)
            tables = _tables_in(fields[step].annotation) if step in fields else []
    return path, known


def _tables_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [table for argument in get_args(annotation) for table in _tables_in(argument)]
