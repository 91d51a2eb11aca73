"""Commands carried over many hops, and run once.

A command is flooded: each node repeats each frame once. Its sender tries again, under a new attempt number, until the
acknowledgement floods back. The target remembers the serial numbers that it has run, across reboots too.
"""

from collections import deque
from dataclasses import dataclass
from typing import Any

import msgpack

from fsw.agent import Command
from fsw.config import Config
from fsw.crosslink.frame import Kind, seal

PART_BYTES = 200
MOST_PARTS = 32
REASON_BYTES = 160
FRAMES_PER_CYCLE = 8
QUEUED_FRAMES = 64
SEEN_FRAMES = 512
REMEMBERED_COMMANDS = 64
"""For each sender, which therefore keeps no wider a span of serial numbers unacknowledged."""
PARTIAL_COMMANDS = 8


@dataclass(slots=True)
class Delivery:
    """A command that has arrived whole and has not run before. Answer it with `Relay.answer`."""

    command: Command
    origin: int
    serial: int
    attempt: int


def addresses(config: Config) -> tuple[str, ...]:
    """Frames name a node by its place in this list."""
    return (*config.members, *config.ground_stations)


def command_parts(command: Command) -> list[bytes]:
    body = msgpack.packb((command.name, command.arguments, command.id))
    if len(body) > PART_BYTES * MOST_PARTS:
        raise ValueError(f"it takes {len(body)} bytes, and the relay carries {PART_BYTES * MOST_PARTS} at most")
    return [body[start : start + PART_BYTES] for start in range(0, len(body), PART_BYTES)]


def command_frames(origin: int, target: int, serial: int, attempt: int, parts: list[bytes]) -> list[bytes]:
    return [seal(Kind.COMMAND, origin, target, serial, attempt, k, len(parts), part) for k, part in enumerate(parts)]


def is_well_formed(fields: tuple[Any, ...], nodes: int) -> bool:
    """Whether the fields are those of a command's part or of an acknowledgement."""
    if len(fields) == 8 and fields[0] == Kind.COMMAND:
        numbers, text_type = fields[1:7], bytes
    elif len(fields) == 6 and fields[0] == Kind.ACKNOWLEDGEMENT:
        numbers, text_type = fields[1:5], str  # type: ignore[assignment]
    else:
        return False
    if type(fields[-1]) is not text_type or not all(type(n) is int and 0 <= n < 2**32 for n in numbers):
        return False
    return max(numbers[:2]) < nodes and (text_type is not bytes or numbers[4] < numbers[5] <= MOST_PARTS)


class Relay:
    """One spacecraft's share of the flooding."""

    def __init__(self, config: Config, done: list[list[Any]]) -> None:
        self.nodes = len(addresses(config))
        self.address = config.members.index(config.name)
        self.done = done
        """[origin, serial, reason] of the commands run lately; the reason is empty for success. Keep it stored."""
        self.seen: dict[bytes, None] = {}
        self.parts: dict[tuple[int, int, int], dict[int, bytes]] = {}
        self.queue: deque[bytes] = deque(maxlen=QUEUED_FRAMES)

    def receive(self, payload: bytes, fields: tuple[Any, ...]) -> Delivery | None:
        key = payload[-4:]
        if key in self.seen or not is_well_formed(fields, self.nodes):
            return None
        _insert_bounded(self.seen, key, None, SEEN_FRAMES)
        if fields[2] != self.address:
            self.queue.append(payload)
        elif fields[0] == Kind.COMMAND:
            return self._assemble(*fields[1:])
        return None

    def answer(self, delivery: Delivery, reason: str) -> None:
        """Record that the command has run, or why it was refused, and tell its sender."""
        reason = reason.encode()[:REASON_BYTES].decode(errors="ignore")
        self.done.append([delivery.origin, delivery.serial, reason])
        from_origin = [entry for entry in self.done if entry[0] == delivery.origin]
        if len(from_origin) > REMEMBERED_COMMANDS:
            self.done.remove(min(from_origin))
        self._acknowledge(delivery.origin, delivery.serial, delivery.attempt, reason)

    def outgoing(self) -> list[bytes]:
        return [self.queue.popleft() for _ in range(min(len(self.queue), FRAMES_PER_CYCLE))]

    def _assemble(
        self, origin: int, _target: int, serial: int, attempt: int, index: int, count: int, part: bytes
    ) -> Delivery | None:
        reasons = {entry[1]: entry[2] for entry in self.done if entry[0] == origin}
        if serial in reasons:
            self._acknowledge(origin, serial, attempt, reasons[serial])
            return None
        if len(reasons) >= REMEMBERED_COMMANDS and serial < min(reasons):
            return None
        key = (origin, serial, count)
        parts = self.parts.pop(key, {}) | {index: part}
        if len(parts) < count:
            _insert_bounded(self.parts, key, parts, PARTIAL_COMMANDS)
            return None
        try:
            name, arguments, number = msgpack.unpackb(b"".join(parts[k] for k in range(count)))
        except (ValueError, TypeError):
            return None
        if type(name) is not str or type(number) is not int:
            return None
        return Delivery(Command(name, arguments, number), origin, serial, attempt)

    def _acknowledge(self, origin: int, serial: int, attempt: int, reason: str) -> None:
        frame = seal(Kind.ACKNOWLEDGEMENT, self.address, origin, serial, attempt, reason)
        if frame[-4:] not in self.seen:
            _insert_bounded(self.seen, frame[-4:], None, SEEN_FRAMES)
            self.queue.append(frame)


def _insert_bounded(table: dict[Any, Any], key: Any, value: Any, most: int) -> None:
    table[key] = value
    if len(table) > most:
        del table[next(iter(table))]
