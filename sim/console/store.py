"""The telemetry that waits on board for a contact."""

import enum
from collections import deque
from collections.abc import Iterator
from typing import Any

import msgpack

HEADER_BYTES = 16
"""What a packet's headers and checksum add to a record or a command."""


class Kind(enum.IntEnum):
    HOUSEKEEPING = 0
    """[values in the dictionary's order, fix or None, the spacecraft heard as a bit mask]"""
    TELEMETRY = 1
    """The software's values, by channel."""
    EVENT = 2
    """[kind, detail as JSON]"""
    STATUS = 3
    """[a command's id, its status, the reason]"""


def unpack(record: bytes) -> tuple[Kind, int, Any]:
    """Its kind, when it was taken, and its content."""
    kind, time_ns, content = msgpack.unpackb(record)
    return Kind(kind), time_ns, content


class Store:
    """The newest values go down first, then events, and then the rest from the oldest. The oldest values are the
    first to be pushed out."""

    def __init__(self, capacity_bytes: int) -> None:
        self.capacity_bytes = capacity_bytes
        self.newest: dict[Kind, bytes] = {}
        self.events: deque[bytes] = deque()
        self.backlog: deque[bytes] = deque()
        self.used_bytes = self.lost = 0

    def add(self, kind: Kind, time_ns: int, content: Any) -> None:
        record = msgpack.packb((kind, time_ns, content))
        if kind >= Kind.EVENT:
            self.events.append(record)
        else:
            if kind in self.newest:
                self.backlog.append(self.newest[kind])
            self.newest[kind] = record
        self.used_bytes += len(record) + HEADER_BYTES
        while self.used_bytes > self.capacity_bytes:
            oldest = self.backlog or self.events
            self.used_bytes -= len(oldest.popleft() if oldest else self.newest.popitem()[1]) + HEADER_BYTES
            self.lost += 1

    def waiting(self) -> Iterator[bytes]:
        """In the order of sending."""
        yield from self.newest.values()
        yield from self.events
        yield from self.backlog

    def release(self, record: bytes) -> None:
        self.used_bytes -= len(record) + HEADER_BYTES
        kind = Kind(record[1])
        if self.newest.get(kind) == record:
            del self.newest[kind]
        else:
            (self.events if kind >= Kind.EVENT else self.backlog).remove(record)
