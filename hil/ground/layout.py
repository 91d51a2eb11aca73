"""The dictionary's commands and channels as fixed fields, for the packets and for their XTCE alike."""

import dataclasses
import typing
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from fsw.dictionary import CHANNELS, COMMANDS
from fsw.guidance.station import Station
from fsw.units import Unit

TEXT_BYTES = 64
SWITCH = (False, True)


@dataclass(frozen=True)
class Field:
    """A float64; or with `choices` a uint16 that picks one; or with `text`, UTF-8 that is padded with zeros."""

    argument: str
    part: str = ""
    """Which component of a vector."""
    unit: Unit = dataclasses.field(default_factory=Unit)
    choices: tuple[Any, ...] = ()
    text: bool = False
    default: Any = None

    @property
    def name(self) -> str:
        return f"{self.argument}_{self.part}" if self.part else self.argument

    @property
    def code(self) -> str:
        """For `struct`."""
        return "H" if self.choices else f"{TEXT_BYTES}s" if self.text else "d"


def number_of(name: str) -> int:
    """A command's or a channel's number on the wire. It stays the same as the dictionary grows."""
    return zlib.crc32(name.encode())


def channel_code(name: str) -> str:
    return "B" if name in CHANNELS and CHANNELS[name].states else "d"


def fields_of(command: str, members: Sequence[str]) -> list[Field]:
    """A `formation` command carries the station of its one target."""
    kind = Station if command == "formation" else COMMANDS[command].arguments
    hints = typing.get_type_hints(kind, include_extras=True)
    return [
        flat
        for field in dataclasses.fields(kind)
        for flat in _flattened(field.name, hints[field.name], field.default, members)
    ]


def _flattened(name: str, hint: Any, default: Any, members: Sequence[str]) -> Iterator[Field]:
    default, unit = None if default is dataclasses.MISSING else default, Unit()
    if typing.get_origin(hint) is Annotated:
        hint, unit = typing.get_args(hint)
    origin, parts = typing.get_origin(hint), typing.get_args(hint)
    if origin is tuple:
        yield from (Field(name, "xyz"[k], unit, default=default[k] if default else 0.0) for k in range(len(parts)))
    else:
        choices = members if name == "member" else SWITCH if hint is bool else parts if origin is Literal else ()
        yield Field(name, "", unit, tuple(choices), hint is str and not choices, default)
