import itertools
import math

import msgpack
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy import stats

from tests.rig import probe

COUNT = 20_000


def exchange(rig, sends=200, padding=0, to=None, **links):
    """`a` sends a hundred rounds to `b`, and the last instant of the run sends nothing."""
    sender = probe(
        "a", 0, {"sends": sends, "period": 1, "padding": padding, "logs": False} | ({"to": to} if to else {})
    )
    receiver = probe("b", 100, {"period": 1, "logs": sends < 50})
    return rig.fly(sender, receiver, links={"topology": "full"} | links, duration=99.9, record={"packets": True})


def assert_binomial(count, chance, trials=COUNT):
    assert abs(count - trials * chance) < 4 * math.sqrt(trials * chance * (1 - chance))


def delays(flown):
    return np.array([row["arrival"] - row["t"] for row in flown.rows("packets") if row["arrival"] is not None])


def test_loss_is_binomial(rig):
    assert_binomial(exchange(rig, loss=0.3).fates["lost"], 0.3)


def test_burst_loss_has_the_gilbert_elliott_rate_and_burst_length(rig):
    flown = exchange(rig, sends=1, burst_loss={"enter": 1, "leave": 0})
    assert flown.fates["burst-lost"] == 100
    sender, receiver = (
        probe("a", 0, {"sends": 1, "period": "5 ms", "logs": False}),
        probe("b", 9, {"period": 1, "logs": False}),
    )
    links = {"topology": "full", "burst_loss": {"enter": 0.05, "leave": 0.2}}
    rows = rig.fly(sender, receiver, links=links, record={"packets": True}).rows("packets")
    lost = [row["fate"] == "burst-lost" for row in sorted(rows, key=lambda row: row["t"])]
    bursts = [len(list(run)) for is_lost, run in itertools.groupby(lost) if is_lost]
    assert np.mean(lost) == pytest.approx(0.05 / 0.25, abs=0.03)
    assert np.mean(bursts) == pytest.approx(1 / 0.2, abs=4 * math.sqrt(0.8) / 0.2 / math.sqrt(len(bursts)))


def test_jitter_is_uniform_above_the_delay(rig):
    assert stats.kstest(delays(exchange(rig, delay="50 ms", jitter="200 ms")), "uniform", (0.05, 0.2)).pvalue > 1e-3


def test_reordering_holds_back_its_share(rig):
    assert_binomial((delays(exchange(rig, reordering=0.1, reorder_delay="0.5 s")) > 0.4).sum(), 0.1)
    heard = exchange(rig, sends=10, reordering=0.1, reorder_delay="0.5 s").heard("b")
    numbers = [msgpack.unpackb(bytes.fromhex(packet[1]))[0] for packet in heard]
    assert numbers != sorted(numbers) == list(range(990))


def test_duplication_delivers_twice(rig):
    assert_binomial(exchange(rig, duplication=0.2).fates["duplicate"], 0.2)
    heard = exchange(rig, sends=1, duplication=1).heard("b")
    assert heard[::2] == heard[1::2] and len(heard) == 198


def test_corruption_flips_exactly_one_bit(rig):
    assert_binomial(exchange(rig, corruption=0.1).fates["corrupted"], 0.1)
    pairs = zip(exchange(rig, sends=1).heard("b"), exchange(rig, sends=1, corruption=1).heard("b"), strict=True)
    assert {(int(sound[1], 16) ^ int(damaged[1], 16)).bit_count() for sound, damaged in pairs} == {1}


def test_the_bit_rate_spaces_packets_and_the_queue_bounds_them(rig):
    flown = exchange(rig, sends=5, padding=200, bit_rate="9.6 kbit/s", queue=3)
    first = flown.rows("packets", fate="delivered")[:3]
    assert [row["arrival"] for row in first] == pytest.approx([k * 8 * first[0]["size"] / 9600 for k in (1, 2, 3)])
    assert (flown.fates["delivered"], flown.fates["queue-full"]) == (300, 200)


@pytest.mark.parametrize(
    ("keys", "fate", "count"),
    [
        ({"padding": 300, "max_packet": 250}, "too-large", 400),
        ({"to": "nobody"}, "no-link", 400),
        ({"to": "b", "topology": "none"}, "no-link", 400),
        ({"range": "50 m"}, "out-of-range", 400),
        ({"inbox": 3}, "inbox-full", 100),
        ({"delay": "10 s"}, "in-flight", 40),
    ],
)
def test_every_loss_has_its_cause(rig, keys, fate, count):
    flown = exchange(rig, sends=4, **keys)
    assert flown.fates[fate] == len(flown.rows("packets", fate=fate)) == count


SHARE = st.sampled_from([0, 0.3, 1])


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(SHARE, SHARE, SHARE, st.sampled_from([0, 3]), st.sampled_from([100, 1e6]), st.integers(1, 4))
def test_every_packet_is_accounted_for_once(rig, loss, duplication, corruption, jitter, bit_rate, size):
    keys = {"loss": loss, "duplication": duplication, "corruption": corruption, "jitter": jitter}
    flown = exchange(rig, sends=3, bit_rate=bit_rate, queue=size, inbox=size, **keys)
    assert flown.run.metrics["packets_sent"] == 300
    assert sum(row["delivered"] for row in flown.rows("links")) == flown.run.metrics["packets_delivered"]
