"""Rebuilding dataclasses from the plain data that scenarios and the wire carry."""

import dataclasses
import functools
import types
import typing
from collections.abc import Mapping
from typing import Any


@functools.cache
def _field_types(kind: type) -> dict[str, Any]:
    return typing.get_type_hints(kind)


def from_plain(kind: Any, value: Any) -> Any:
    """`value`, made of dicts, lists and scalars, as the type `kind`. It converts and does not validate."""
    if value is None:
        return None
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        if isinstance(value, kind):
            return value
        fields = _field_types(kind)
        return kind(**{name: from_plain(fields[name], item) for name, item in value.items()})
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin in (typing.Union, types.UnionType):
        options = [option for option in arguments if option is not types.NoneType]
        return from_plain(options[0], value) if len(options) == 1 else value
    if origin is tuple:
        kinds = [arguments[0]] * len(value) if arguments[-1] is Ellipsis else arguments
        return tuple(from_plain(k, item) for k, item in zip(kinds, value, strict=True))
    if origin is list:
        return [from_plain(arguments[0], item) for item in value]
    if origin in (dict, Mapping):
        return {key: from_plain(arguments[1], item) for key, item in value.items()}
    return value
