"""Checking a table against a plain dataclass, as programs, commands and faults declare their parameters."""

import dataclasses
import functools
import operator
import types
import typing
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, create_model

from fsw.units import Unit
from sim.scenario.fields import Flag, Table, quantity, whole


def check_declared(kind: type, given: Mapping[str, Any]) -> dict[str, Any]:
    """`given` as plain data in SI units, with the defaults of `kind` filled in."""
    checked = model_of(kind).model_validate(dict(given))
    return checked.model_dump(warnings=False)


@functools.lru_cache(maxsize=256)
def model_of(kind: type) -> type[BaseModel]:
    hints = typing.get_type_hints(kind, include_extras=True)
    fields: dict[str, Any] = {
        field.name: (_field_type(hints[field.name]), _default(field))
        for field in dataclasses.fields(kind)
        if field.init
    }
    return create_model(kind.__name__, __base__=Table, __doc__=kind.__doc__, **fields)


def _default(field: dataclasses.Field[Any]) -> Any:
    default = field.default if field.default_factory is dataclasses.MISSING else field.default_factory()
    if default is dataclasses.MISSING:
        return Field()
    if dataclasses.is_dataclass(default) and not isinstance(default, type):
        return model_of(type(default)).model_construct(**dataclasses.asdict(default))
    return default


def _field_type(hint: Any, unit: Unit | None = None) -> Any:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is Annotated:
        return _field_type(arguments[0], next((mark for mark in arguments[1:] if isinstance(mark, Unit)), unit))
    if hint is float:
        return quantity(unit or Unit())
    if hint is int:
        return whole(unit or Unit())
    if hint is bool:
        return Flag
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        return model_of(hint)
    if origin is None or origin is Literal:
        return hint
    inner = tuple(_field_type(argument, unit) for argument in arguments)
    return functools.reduce(operator.or_, inner) if origin in (typing.Union, types.UnionType) else origin[inner]
