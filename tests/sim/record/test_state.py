import collections

import msgpack
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fsw import Burn
from sim.record.state import NotDataError, freeze, thaw

KEYS = st.one_of(st.none(), st.booleans(), st.integers(), st.floats(allow_nan=False), st.text(), st.binary())
DATA = st.recursive(
    KEYS,
    lambda inner: st.one_of(st.lists(inner), st.tuples(inner, inner), st.dictionaries(KEYS, inner), st.sets(KEYS)),
    max_leaves=20,
)


def round_trip(value):
    return thaw(msgpack.unpackb(msgpack.packb(freeze(value, {}, ["fsw"]))), {}, ["fsw"])


@given(DATA)
def test_plain_data_comes_back_equal(value):
    assert round_trip(value) == value


def test_sharing_cycles_views_and_generators_survive():
    block, random = np.zeros((3, 4)), np.random.default_rng(5)
    shared = [Burn((1, 2, 3), 4), collections.deque([1], 2)]
    shared.append(shared)
    first, second, whole, column, copy = round_trip((shared, shared, block, block[1:, 2], random))
    assert first is second is first[2]
    assert (first[0], first[1].maxlen) == (shared[0], 2)
    column[:] = 7
    assert whole[:, 2].tolist() == [0, 7, 7]
    assert copy.random() == random.random()


def test_nothing_untrusted_is_saved_or_built():
    with pytest.raises(NotDataError):
        freeze([lambda: 0], {}, ["fsw"])
    for name in ("subprocess:Popen", "fsw.agent:copy.Error", "fsw.agent:to_ns", "fsw.not_loaded:Thing"):
        with pytest.raises(NotDataError):
            thaw([["list", None, [["ref", 1]]], ["object", name, [], []]], {}, ["fsw"])
