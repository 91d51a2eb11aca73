"""Checking values that came over the radio against the types that declare them."""

import dataclasses
import math
import typing
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from fsw.units import Unit

LARGEST = 1e9
"""No argument in SI units is larger, and times in nanoseconds still fit 64 bits."""


def checked(kind: Any, value: Any, place: str) -> Any:
    """`value`, made of maps, lists and scalars, as the type `kind`. Raises ValueError if it is not one."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin is Annotated:
        return _within(checked(arguments[0], value, place), arguments[1], place)
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        if isinstance(value, kind):
            return value
        if isinstance(value, Mapping):
            return _record(kind, value, place)
    elif origin is dict and isinstance(value, Mapping):
        return {checked(str, key, place): checked(arguments[1], item, f"{place}.{key}") for key, item in value.items()}
    elif origin is tuple and isinstance(value, list | tuple) and len(value) == len(arguments):
        return tuple(checked(k, item, place) for k, item in zip(arguments, value, strict=True))
    elif kind in (float, int, bool) and isinstance(value, int | float):
        if math.isfinite(value) and abs(value) <= LARGEST and (kind is float or kind(value) == value):
            return kind(value)
    elif (origin is Literal and value in arguments) or (kind is str and isinstance(value, str)):
        return value
    raise ValueError(f"{place} cannot be {value!r:.40}")


def with_setting(settings: Any, name: str, value: float) -> Any:
    """A copy of a settings dataclass with one number changed. Dots in the name lead into nested tables."""
    head, _, rest = name.partition(".")
    kinds = typing.get_type_hints(type(settings), include_extras=True) if dataclasses.is_dataclass(settings) else {}
    if head not in kinds:
        raise ValueError(f"there is no setting {head!r:.40}")
    changed = with_setting(getattr(settings, head), rest, value) if rest else checked(kinds[head], value, head)
    return dataclasses.replace(settings, **{head: changed})


def _record(kind: type, value: Mapping[Any, Any], place: str) -> Any:
    kinds = typing.get_type_hints(kind, include_extras=True)
    if unknown := [key for key in value if key not in kinds]:
        raise ValueError(f"{place} has no argument {unknown[0]!r:.40}")
    try:
        return kind(**{key: checked(kinds[key], item, f"{place}.{key}") for key, item in value.items()})
    except TypeError:
        raise ValueError(f"{place} needs {', '.join(key for key in kinds if key not in value)}") from None


def _within(value: float, unit: Unit, place: str) -> float:
    if (
        (unit.above is not None and value <= unit.above)
        or (unit.at_least is not None and value < unit.at_least)
        or (unit.at_most is not None and value > unit.at_most)
    ):
        raise ValueError(f"{place} = {value:g} is out of range")
    return value
