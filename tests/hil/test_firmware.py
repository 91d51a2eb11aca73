"""The C client and agent. They need gcc, libzmq3-dev, gcc-arm-none-eabi and qemu-system-arm."""

import math
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import msgpack
import pytest

import sim
from fsw.agent import Command, Fix, Inputs, Outputs, Packet, Release, Sighting
from fsw.crosslink.frame import unseal
from fsw.crosslink.heartbeat import Heartbeat
from fsw.navigation.report import Report
from hil import keys, kiss
from hil.protocol import BOOT, HELLO, STEP, decode, encode, read_outputs
from sim.record.folder import read_summary, read_table
from sim.remote.exchanges import read_exchanges
from sim.remote.feed import feed
from sim.remote.options import RemoteOptions

FIRMWARE = Path(__file__).parents[2] / "hil" / "firmware"


def need(*tools):
    if missing := [tool for tool in tools if not shutil.which(tool)]:
        pytest.skip(f"not installed: {', '.join(missing)}")


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    need("make", "cc")
    return tmp_path_factory.mktemp("build")


def make(build, target):
    command = ["make", "-s", "-C", FIRMWARE, f"BUILD={build}", f"PYTHON={sys.executable}", target]
    environment = {**os.environ, "MAKEFLAGS": ""}
    done = subprocess.run(command, capture_output=True, text=True, timeout=900, env=environment)
    if "zmq.h: No such file" in done.stderr:
        pytest.skip("not installed: libzmq3-dev")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "warning:" not in done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def mirror(build):
    make(build, build / "mirror")
    return lambda stream: subprocess.run([build / "mirror"], input=stream, capture_output=True, check=True).stdout


def answers(mirror, *messages):
    return kiss.Deframer().feed(mirror(b"".join(map(kiss.frame, messages))))


@pytest.fixture(scope="module")
def demo(build):
    """What the demo printed, and its run."""
    need("arm-none-eabi-gcc", "qemu-system-arm")
    return make(build, "demo"), build / "demo"


def test_the_client_speaks_the_golden_bytes(mirror, golden):
    assert mirror(b"noise\xdb" + golden["serial-ping"]) == kiss.frame(golden["hello"])
    assert answers(mirror, encode(BOOT, 1, 1, {"name": "b"}), encode(STEP, 1, 3, Inputs(0))) == [golden["crash"]]
    (reply,) = answers(mirror, golden["boot"], golden["refused"], golden["full-step"])
    seen = {"fix": 7546.0, "fuel": 0.25, "command": 3.0} | dict.fromkeys(("leader", "upload", "sighting", "delta_v"), 0)
    expected = Outputs(10**9, [Packet("b", b"hi")], None, seen, valve_open=False, observing=True, stored=b"observe")
    assert read_outputs(decode(reply)[3]) == expected


def test_the_client_reads_every_input_and_skips_those_of_a_later_release(mirror, golden):
    fix = Fix(11, (2.0, 0.0, 0.0), (0.0, 0.0, 0.0))
    inputs = Inputs(-(2**40), leader=fix, upload=fix, sightings=[Sighting("b", 5.0, (0, 0, -1))])
    inputs.delta_v_icrf_m_s = (0.0, 0.0, 0.125)
    later = [*decode(encode(STEP, 1, 1, inputs))[3], {"attitude": [[1.0], b"x"]}]
    outputs = read_outputs(decode(answers(mirror, golden["boot"], encode(STEP, 1, 1, later, "more"))[0])[3])
    assert (outputs.wake_ns, outputs.release) == (-(2**40), Release("b", (0, 5, 0), "rtn"))
    assert [outputs.telemetry[key] for key in ("leader", "upload", "sighting", "delta_v")] == [2, 11, -5, 0.125]


def test_the_client_runs_no_step_twice_and_none_of_another_boot(mirror, golden):
    steps = [encode(STEP, boot, step, Inputs(now)) for boot, step, now in [(1, 2, 5), (1, 2, 6), (1, 1, 7), (2, 3, 8)]]
    first, again, hello = answers(mirror, golden["boot"], *steps)
    assert first == again
    assert decode(hello) == (HELLO, 1, "a", 1)


def test_the_client_recovers_from_a_frame_too_long_for_its_buffer(mirror, golden):
    assert answers(mirror, encode(BOOT, 1, 1, {"name": "a" * 2000}), golden["ping"]) == [golden["hello"]]


def test_fixed_point_keeps_a_micrometre_where_float32_would_lose_kilometres(mirror):
    reals = [0.0, 5e-324, -1e-6, 1e-4, -0.1, 6828136.123456789, -1.495978707e11 - 1e-4, 8e12, 17, -(2**40)]
    packed = [*map(msgpack.packb, reals), msgpack.packb(-2.5, use_single_float=True)]
    expected = [msgpack.packb(math.trunc(real * 2**20)) for real in (*reals, -2.5)]
    assert answers(mirror, *packed, *map(msgpack.packb, (math.nan, math.inf, 9e12, 2**62))) == expected


def test_the_emulated_cortex_m4_holds_station_and_burns_as_the_python_law_does(demo):
    printed, run = demo
    assert read_summary(run)["passed"]
    assert re.search(r"All 121 steps match within 1e-05", printed)
    errors = [row for row in read_table(run, "series").to_pylist() if row["spacecraft"] == "board"]
    errors_m = [row["value"] for row in errors if row["name"] == "formation_error_m"]
    assert errors_m[0] > 55 and max(errors_m[len(errors_m) // 2 :]) < 10
    assert read_table(run, "burns")["spacecraft"].to_pylist().count("board") > 20


def test_the_python_members_take_the_board_for_one_of_them(demo):
    kinds = set(read_table(demo[1], "events")["kind"].to_pylist())
    assert not kinds & {"member-excommunicated", "member-silent", "agent-raised"}
    last = [row for row in read_exchanges(demo[1]) if row.reply][-1]
    beat = Heartbeat.decode(unseal(read_outputs(decode(last.reply)[3]).packets[0].payload))
    assert Report.decode(beat.report).position_icrf_m == decode(last.request)[3][2][1]
    assert beat.offer and beat.share


def test_the_image_has_no_heap(demo, build):
    symbols = subprocess.run(["arm-none-eabi-nm", build / "agent.elf"], capture_output=True, text=True).stdout
    assert "volery_receive" in symbols
    assert not re.search(r"alloc|sbrk", symbols)


def test_the_linux_build_with_keys_matches_the_emulated_board(demo, build, address, start, tmp_path):
    make(build, "linux")
    for name in (None, "board"):
        keys.generate(tmp_path, name)
    agent = start(build / "agent", address, "board", "--keys", tmp_path)
    options = RemoteOptions(listen=address, keys=tmp_path, timeout_s=120)
    comparison = feed(demo[1], "board", options, tolerance=1e-5, only=["burn", "telemetry", "wake_ns"])
    assert (comparison.steps, comparison.differing) == (121, 0)
    assert agent.wait(120) == 0


def test_the_linux_build_moves_to_a_commanded_station(build, address, start, tmp_path):
    make(build, "linux")
    start(build / "agent", address, "board")
    station = 'shape = "ring", radius = "100 m", phase = "36 deg"'
    orders = f'[[command]]\nspacecraft = "board"\nat = "5 min"\nname = "formation"\narguments = {{ {station} }}\n'
    (tmp_path / "moved.toml").write_text((FIRMWARE / "demo.toml").read_text() + orders)
    run = sim.run(sim.load(tmp_path / "moved.toml"), out=tmp_path / "run", remote=RemoteOptions(listen=address))
    assert run.passed
    assert "command-executed" in run.table("events")["kind"].to_pylist()


def test_the_decoder_and_the_agent_survive_fuzzing_under_sanitizers(demo, build, golden):
    make(build, build / "fuzz")
    requests = [row.request for row in read_exchanges(demo[1])]
    heartbeats = [payload for request in requests[5:9] for _, payload, _ in decode(request)[3][1]]
    order = Command("formation", {"stations": {"board": {"offset_rtn_m": [0, 50.0, 0]}}})
    others = [
        encode(STEP, 1, 1, Inputs(0, commands=[order, Command("reboot")])),
        golden["full-step"],
        golden["refused"],
    ]
    seeds = b"".join(map(kiss.frame, [*requests[:30], *heartbeats, *others, golden["ping"], golden["bye"]]))
    done = subprocess.run([build / "fuzz", "40000"], input=seeds, capture_output=True, timeout=900)
    assert done.returncode == 0, done.stderr.decode()
    assert int(done.stdout.split()[2]) > 4_000, "too few messages got as far as the agent"
