"""A single-event upset in an agent's memory."""

import struct
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from fsw.agent import Agent
from sim.record.state import freeze, thaw


def flip_one_bit(agent: Agent, random: np.random.Generator, bit: int | None, trusted: Collection[str]) -> Agent:
    """A copy of the agent with one bit of one number flipped. Its configuration and settings count as read-only."""
    known = {"config": agent.config, "settings": agent.settings, **vars(agent.config)}
    known = {key: item for key, item in known.items() if not isinstance(item, int | float | str | bytes)}
    table = freeze(agent, known, trusted)
    places = [place for entry in table for place in _numbers_in(entry)]
    if places:
        holder, k, word = places[random.integers(len(places))]
        holder[k] = _flipped(holder[k], word, int(random.integers(64)) if bit is None else bit)
    return thaw(table, known, trusted)


def _numbers_in(entry: list[Any]) -> Iterator[tuple[list[Any], int, int]]:
    if entry[0] == "array" and np.dtype(entry[1]).itemsize == 8:
        yield from ((entry, 3, word) for word in range(len(entry[3]) // 8))
    elif entry[0] in ("list", "deque", "dict", "defaultdict", "object"):
        yield from _numbers_among(entry[-1])


def _numbers_among(values: list[Any]) -> Iterator[tuple[list[Any], int, int]]:
    for k, value in enumerate(values):
        if type(value) in (int, float):
            yield values, k, 0
        elif isinstance(value, list) and value[0] in ("tuple", "named"):
            yield from _numbers_among(value)


def _flipped(value: int | float | bytes, word: int, bit: int) -> int | float | bytes:
    layout = "<d" if isinstance(value, float) else "<q"
    content = bytearray(value if isinstance(value, bytes) else struct.pack(layout, value))
    content[8 * word + bit // 8] ^= 1 << bit % 8
    return bytes(content) if isinstance(value, bytes) else struct.unpack(layout, content)[0]
