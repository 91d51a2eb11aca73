import contextlib
import dataclasses
import re
import struct
from pathlib import Path

import msgpack
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fsw.agent import Burn, Command, Event, Fix, Inputs, Outputs, Packet, Sighting
from fsw.config import Config, Hardware
from fsw.guidance.station import Station
from hil.errors import Malformed
from hil.protocol import (
    BOOT,
    BYE,
    CRASH,
    HELLO,
    PING,
    REFUSED,
    REPLY,
    STEP,
    decode,
    encode,
    read_config,
    read_inputs,
    read_outputs,
)

FIX = Fix(10**9, (7e6, 0.0, 0.0), (0.0, 7546.0, 0.0))
INPUTS = Inputs(10**9, [Packet("b", b"hi", 950_000_000)], FIX, 0.25, [Command("observe", {"on": True}, 3)])
BURN = Burn((0.0, 1.0, 0.0), 50_000_000, "rtn")
OUTPUTS = Outputs(2 * 10**9, [Packet(None, b"ok")], BURN, {"fuel_kg": 0.25}, [Event("done", {"id": 3})])
MESSAGES = {
    "hello": (HELLO, 1, "a", 0),
    "boot": (BOOT, 1, 1, {"name": "a", "members": ["a", "b"]}),
    "first-step": (STEP, 1, 1, Inputs(0)),
    "full-step": (STEP, 1, 2, INPUTS),
    "empty-reply": (REPLY, 1, 1, Outputs()),
    "full-reply": (REPLY, 1, 2, OUTPUTS),
    "crash": (CRASH, 1, 3, "oops"),
    "refused": (REFUSED, "name-taken", "no"),
    "bye": (BYE,),
    "ping": (PING,),
}


def carried(value):
    return decode(encode(99, value))[1]


@pytest.mark.parametrize("name", MESSAGES)
def test_messages_encode_to_the_golden_bytes(golden, name):
    assert encode(*MESSAGES[name]) == golden[name]


def test_golden_bytes_decode_to_the_contract(golden):
    assert read_inputs(decode(golden["full-step"])[3]) == INPUTS
    assert read_outputs(decode(golden["full-reply"])[3]) == OUTPUTS
    assert read_config(decode(golden["boot"])[3]) == Config("a", ("a", "b"))


@pytest.mark.parametrize("record", [Inputs, Outputs])
def test_fields_keep_the_places_that_the_specification_gives(record):
    page = (Path(__file__).parents[2] / "docs" / "protocol.md").read_text()
    table = page.partition(f"### {record.__name__}\n")[2].partition("###")[0]
    specified = re.findall(r"^\| (\d+) \| `(\w+)`", table, re.MULTILINE)
    assert specified == [(str(place), field.name) for place, field in enumerate(dataclasses.fields(record))]


def test_a_config_crosses_whole():
    stations = {"b": Station((0.0, 50.0, 0.0), (1.0, 2.0))}
    hardware = Hardware(thrust_n=0.5, fix_sigma_m=None)
    config = Config("a", stations=stations, settings={"k": [1, {"x": 2.5}]}, hardware=hardware, seed=2**64 - 1)
    assert read_config(carried(config)) == config


@given(st.floats(), st.integers(-(2**63), 2**63 - 1))
def test_reals_and_times_cross_bit_for_bit(real, time_ns):
    inputs = read_inputs(carried(Inputs(time_ns, sightings=[Sighting("b", real, (real, 0.0, 0.0))])))
    assert inputs.now_ns == time_ns
    assert struct.pack("d", inputs.sightings[0].range_m) == struct.pack("d", real)


def test_numpy_values_cross_as_plain_ones():
    outputs = Outputs(np.int64(5), burn=Burn(np.array([0.0, 1.0, 0.0]), np.int32(7)), telemetry={"x": np.float32(0.5)})
    assert read_outputs(carried(outputs)) == Outputs(5, (), Burn((0.0, 1.0, 0.0), 7), {"x": 0.5})


def test_what_the_engine_forgives_a_local_agent_it_forgives_a_remote_one():
    assert read_outputs(carried(Outputs(1e9, None, observing=1))) == Outputs(10**9, observing=True)


def test_fields_from_a_later_release_are_skipped():
    fix = (1, (1.0, 2.0, 3.0), (4.0, 5.0, 6.0), "new")
    known = dataclasses.astuple(Inputs(1))
    later = (*known[:2], fix, *known[3:], {"attitude": 1})
    assert read_inputs(later) == dataclasses.replace(read_inputs(known), fix=Fix(*fix[:3]))
    assert read_config({"name": "a", "power": {"watts": 3}}) == Config("a")
    assert decode(encode(HELLO, 1, "a", 0, "extra"))[:4] == (HELLO, 1, "a", 0)


@pytest.mark.parametrize(
    "outputs",
    [
        (float("nan"),),
        (None, ((None, "text"),)),
        (None, (), ((0.0, 1.0), 5)),
        (None, (), ((0.0, 1.0, 0.0),)),
        (None, (), None, {"x": "text"}),
        (None, (), None, None, (("event", {"x": b"bytes"}),)),
        (None, (), None, None, (), "yes"),
    ],
)
def test_outputs_of_the_wrong_type_are_malformed(outputs):
    with pytest.raises(Malformed):
        read_outputs(outputs)


def test_deep_nesting_is_malformed():
    deep = msgpack.unpackb(b"\x91" * 500 + b"\x00", use_list=False)
    with pytest.raises(Malformed):
        read_outputs((None, (), None, None, (("event", {"x": deep}),)))


@given(st.data())
def test_a_damaged_reply_raises_nothing_but_malformed(data):
    whole = encode(*MESSAGES["full-reply"])
    start = data.draw(st.integers(0, len(whole)))
    damaged = whole[:start] + data.draw(st.binary(max_size=4)) + whole[start + data.draw(st.integers(0, 4)) :]
    with contextlib.suppress(Malformed):
        message = decode(damaged)
        assert message[0] != REPLY or isinstance(read_outputs(message[3]), Outputs)
