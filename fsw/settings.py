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


def default_of(field: dataclasses.Field[Any]) -> Any:
    return field.default if field.default_factory is dataclasses.MISSING else field.default_factory()


def from_plain(kind: Any, value: Any, default: Any = None) -> Any:
    """`value`, made of dicts, lists and scalars, as the type `kind`. It converts and does not validate.

    The keys that a table leaves out keep their values in `default`.
    """
    if value is None:
        return None
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        if isinstance(value, kind):
            return value
        hints, based = _field_types(kind), isinstance(default, kind)
        inner = {f.name: getattr(default, f.name) if based else default_of(f) for f in dataclasses.fields(kind)}
        given = {name: from_plain(hints[name], item, inner[name]) for name, item in value.items()}
        return dataclasses.replace(default, **given) if based else kind(**given)
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin in (typing.Union, types.UnionType):
        options = [option for option in arguments if option is not types.NoneType]
        return from_plain(options[0], value, default) if len(options) == 1 else value
    if origin is tuple:
        kinds = [arguments[0]] * len(value) if arguments[-1] is Ellipsis else arguments
        return tuple(from_plain(k, item) for k, item in zip(kinds, value, strict=True))
    if origin is list:
        return [from_plain(arguments[0], item) for item in value]
    if origin in (dict, Mapping):
        return {key: from_plain(arguments[1], item) for key, item in value.items()}
    return value
