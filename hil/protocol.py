"""The messages between a node and the simulator. docs/protocol.md is the specification."""

from typing import Any

import msgpack

from fsw.agent import Inputs, Outputs
from fsw.config import Config
from hil.errors import Malformed
from hil.values import flatten, reader

VERSION = 1
MAX_MESSAGE_BYTES = 1 << 20

HELLO = 0  # from the node: version, spacecraft, boot (0 until it is given one)
BOOT = 1  # to the node: version, boot, config
STEP = 2  # to the node: boot, step, inputs
REPLY = 3  # from the node: boot, step, outputs
CRASH = 4  # from the node: boot, step, text
REFUSED = 5  # to the node: reason, text
BYE = 6  # to the node
PING = 7  # to the node, which answers HELLO

FINAL_REASONS = frozenset({"version", "unknown-spacecraft", "wrong-key"})
"""Refusals that asking again cannot mend."""

SILENCE_S = 1.0
"""A node that has heard nothing for this long says HELLO again."""

_FIELDS: dict[int, tuple[type, ...]] = {
    HELLO: (int, str, int),
    BOOT: (int, int, dict),
    STEP: (int, int, tuple),
    REPLY: (int, int, tuple),
    CRASH: (int, int, str),
    REFUSED: (str, str),
}

read_config, read_inputs, read_outputs = reader(Config), reader(Inputs), reader(Outputs)


def packer() -> msgpack.Packer:
    """Its ``pack`` turns ``(STEP, 1, 7, inputs)`` into bytes. It is for one thread, and worth keeping."""
    return msgpack.Packer(default=flatten, unicode_errors="backslashreplace")


def encode(*message: Any) -> bytes:
    return packer().pack(message)


def decode(frame: bytes) -> tuple[Any, ...]:
    """The kind of a message and then its fields, checked one level deep. Kinds and fields from the future pass."""
    try:
        message = msgpack.unpackb(frame, use_list=False, strict_map_key=False)
    except (ValueError, TypeError, OverflowError, msgpack.UnpackException):
        raise Malformed("it is not msgpack") from None
    if type(message) is not tuple or not message or type(message[0]) is not int:
        raise Malformed("it is not an array that starts with a kind")
    if message[0] == HELLO and len(message) > 1 and type(message[1]) is int and message[1] != VERSION:
        return message  # Another version promises no more than these two fields.
    kinds = _FIELDS.get(message[0], ())
    if tuple(map(type, message[1 : len(kinds) + 1])) != kinds:
        raise Malformed(f"its fields are not those of kind {message[0]}")
    return message
