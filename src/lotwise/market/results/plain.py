"""Result dataclasses to and from JSON values, by their annotations."""

from __future__ import annotations

import math
import types
import typing
from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from typing import Any, Literal, TypeVar

from lotwise.market.faults import InputError

T = TypeVar("T")

# Field metadata: leave the key out of the JSON while the field has its default.
OPTIONAL = {"optional": True}


def to_plain(value: Any) -> Any:
    """JSON has no infinity and no NaN, so they become null."""
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if is_dataclass(value):
        return {
            field.name.removesuffix("_"): to_plain(item)
            for field in fields(value)
            if (item := getattr(value, field.name)) != field.default
            or not field.metadata.get("optional")
        }
    if isinstance(value, Mapping):
        return {name: to_plain(item) for name, item in value.items()}
    if isinstance(value, tuple | list):
        return [to_plain(item) for item in value]
    return to_plain(value.item())  # a NumPy scalar


def from_plain(kind: type[T], value: Any, path: str) -> T:
    """Keys that this version does not know are passed over. `path` names the value in errors."""
    return typing.cast(T, _read(kind, value, path))


@cache
def _hints(kind: type) -> dict[str, Any]:
    return typing.get_type_hints(kind)


def _read(kind: Any, value: Any, path: str) -> Any:
    origin, inner = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):
        return None if value is None and type(None) in inner else _read(inner[0], value, path)
    if origin is Literal and value in inner:
        return value
    if origin is tuple and isinstance(value, list):
        return tuple(_read(inner[0], item, f"{path}[{at}]") for at, item in enumerate(value))
    if origin in (dict, Mapping) and isinstance(value, dict):
        return {name: _read(inner[1], item, f"{path}.{name}") for name, item in value.items()}
    if isinstance(kind, type) and is_dataclass(kind) and isinstance(value, dict):
        given = {}
        for field in fields(kind):
            name = field.name.removesuffix("_")
            if name in value:
                given[field.name] = _read(_hints(kind)[field.name], value[name], f"{path}.{name}")
            elif field.default is MISSING and field.default_factory is MISSING:
                raise InputError(
                    f"{path} lacks the key {name!r}. Give a result as lotwise wrote it."
                )
        return kind(**given)
    if kind is float and type(value) in (int, float) and abs(value) < 1e300:
        return value
    if kind is Any or (kind is not float and type(value) is kind):
        return value
    raise InputError(f"{path} cannot be {str(value)[:60]!r}. Give a result as lotwise wrote it.")
