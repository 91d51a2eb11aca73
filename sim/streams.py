"""One seed, many named random streams. A stream depends on its own name alone, never on which others exist."""

import hashlib

import msgpack
import numpy as np


def stream_seed(seed: int, *name: str | int) -> int:
    return int.from_bytes(hashlib.blake2b(msgpack.packb([seed, *name]), digest_size=8).digest()) >> 1


def stream(seed: int, *name: str | int) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(stream_seed(seed, *name)))
