"""Store and forward: telemetry records that each node keeps until the next one signs for them."""

import math
from collections.abc import Sequence
from typing import Any

from fsw.agent import Packet
from fsw.crosslink.frame import Kind, seal, unseal

RECORDS_PER_FRAME = 6
FRAMES_PER_CYCLE = 8
MOST_VALUES = 3
"""With these, a frame stays under 250 bytes."""

Key = tuple[int, int]
"""The place of a record's author among the members, and the mission time in whole seconds."""
Record = tuple[Any, ...]
"""A key's two numbers, and then the values."""


def _is_key(fields: Any, members: int) -> bool:
    return (
        type(fields) is tuple
        and len(fields) >= 2
        and all(type(number) is int and 0 <= number < 2**32 for number in fields[:2])
        and fields[0] < members
    )


def records_in(payload: bytes, members: int) -> list[Record]:
    """The sound records of a frame. Any other frame has none."""
    fields = unseal(payload)
    if not (fields and fields[0] == Kind.RECORDS):
        return []
    return [
        record
        for record in fields[1 : 1 + RECORDS_PER_FRAME]
        if _is_key(record, members)
        and len(record) <= 2 + MOST_VALUES
        and all(type(value) is float and math.isfinite(value) for value in record[2:])
    ]


def receipt(sender: str | None, records: Sequence[Record]) -> Packet:
    return Packet(sender, seal(Kind.RECEIPT, *(record[:2] for record in records)))


class Custody:
    """A bounded store. Its own records push out the oldest; others' wait with their sender until there is room."""

    def __init__(self, members: int, receivers: Sequence[str], capacity: int, kept: Sequence[Sequence[Any]]) -> None:
        self.members, self.receivers, self.capacity = members, tuple(receivers), capacity
        self.records: dict[Key, Record] = {(record[0], record[1]): tuple(record) for record in kept}
        self.dropped = 0
        self.listener: str | None = None
        """The receiver that answered since the last frames went out."""

    def add(self, record: Record) -> None:
        self.records[record[:2]] = record
        while len(self.records) > self.capacity:
            del self.records[next(iter(self.records))]
            self.dropped += 1

    def hear(self, packets: Sequence[Packet], senders: Sequence[str]) -> list[Packet]:
        """Take the records of these `senders`, and let go of those that a receiver has. Returns our receipts."""
        receipts: list[Packet] = []
        for packet in packets:
            if packet.peer in self.receivers:
                self._release(packet)
            elif packet.peer in senders and len(receipts) < FRAMES_PER_CYCLE * len(senders):
                taken = records_in(packet.payload, self.members)[: max(self.capacity - len(self.records) - 1, 0)]
                self.records.update((record[:2], record) for record in taken)
                receipts += [receipt(packet.peer, taken)] if taken else []
        return receipts

    def outgoing(self) -> list[Packet]:
        """One frame to each receiver, to find a link. Once one answers, a burst to that one."""
        listener, self.listener = self.listener, None
        count = min(len(self.records), RECORDS_PER_FRAME * (FRAMES_PER_CYCLE if listener else 1))
        oldest = [record for record, _ in zip(self.records.values(), range(count), strict=False)]
        frames = [seal(Kind.RECORDS, *oldest[k : k + RECORDS_PER_FRAME]) for k in range(0, count, RECORDS_PER_FRAME)]
        return [Packet(name, frame) for name in ((listener,) if listener else self.receivers) for frame in frames]

    def _release(self, packet: Packet) -> None:
        fields = unseal(packet.payload)
        if fields and fields[0] == Kind.RECEIPT:
            self.listener = packet.peer
            for key in fields[1:]:
                if _is_key(key, self.members):
                    self.records.pop(key[:2], None)
