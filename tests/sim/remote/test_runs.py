"""Whole runs with nodes in other processes."""

import importlib.metadata
import json
import os
import subprocess
import sys
import time
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import zmq

import sim
from hil import keys
from hil.protocol import HELLO, MAX_MESSAGE_BYTES, decode, encode
from sim import InputError, RemoteOptions, RunError
from sim.remote.feed import feed

ROOT = Path(__file__).parents[3]
PROGRAMS = "tests.sim.remote.boarded"
PATIENCE_S = 300


def swarm(software="formation"):
    """The firmware's demo, cut down: three `formation` agents and a fourth that is the board."""
    changes = {"duration": "8 min", "spacecraft.0.count": 3, "spacecraft.1.software": software}
    changes |= {"spacecraft.1.settings.control.dead_band": "200 cm", "require.formation_error.after": "7 min"}
    return sim.load(ROOT / "hil/firmware/demo.toml", overrides=changes)


@pytest.fixture(scope="module")
def local_digest():
    return sim.run(swarm()).digest


@pytest.fixture
def single(tmp_path):
    def single(software="remote", seconds=10, more=""):
        (tmp_path / "single.toml").write_text(f"""
            duration = {seconds}
            [[spacecraft]]
            name = "a"
            dry_mass = 5
            fuel = 1
            orbit = {{ position = [7e6, 0, 0], velocity = [0, 7546, 0] }}
            thruster = {{ thrust = 0.5, isp = 200 }}
            software = "{software}"
            {more}""")
        return sim.load(tmp_path / "single.toml")

    return single


@pytest.fixture
def fly(address, tmp_path):
    def fly(scenario, report=False, **options):
        options = {"listen": address, "wait_s": PATIENCE_S, "timeout_s": PATIENCE_S} | options
        return sim.run(scenario, out=tmp_path / "run", report=report, remote=RemoteOptions(**options))

    return fly


def command(name, at):
    return f'[[command]]\nspacecraft = "a"\nat = {at}\nname = "{name}"\n'


def releaser(folder):
    return f"""[[spacecraft]]
        name = "b"
        dry_mass = 5
        orbit = {{ position = [8e6, 0, 0], velocity = [0, 7058, 0] }}
        software = "{PROGRAMS}:Releaser"
        settings = {{ folder = {json.dumps(str(folder))} }}\n"""


def events(run, *kinds):
    rows = run.table("events").to_pylist()
    return [(row["t"], row["kind"], json.loads(row["detail"])) for row in rows if row["kind"] in kinds]


def test_one_remote_node_that_answers_200_ms_late_gives_the_local_digest(fly, start_node, local_digest):
    node = start_node("board", "--software", f"{PROGRAMS}:Tardy")
    run = fly(swarm("remote"))
    assert run.metrics["remote_latency_max_s"] > 0.2
    assert run.spacecraft["board"]["delta_v_m_s"] > 0
    assert run.digest == local_digest
    assert node.wait(PATIENCE_S) == 0


def test_all_nodes_remote_give_the_local_digest(fly, start_node, local_digest):
    start_node("cube-2", "--software", "formation")
    run = fly(swarm(), transport="zeromq", boards=("cube-2",))
    assert run.metrics["remote_steps"] == run.metrics["agent_steps"]
    assert run.digest == local_digest


@pytest.mark.mission
def test_the_shipped_formation_has_one_digest_with_no_one_and_all_nodes_remote(fly, start_node):
    scenario = sim.load("formation")
    digest = sim.run(scenario).digest
    start_node("cube-3", "--software", f"{PROGRAMS}:Tardy")
    assert fly(scenario, boards=("cube-3",)).digest == digest
    assert sim.run(scenario, remote=RemoteOptions(transport="zeromq", timeout_s=PATIENCE_S)).digest == digest


@pytest.mark.parametrize(("program", "kind"), [("Raising", "agent-raised"), ("Ticker", "reboot")])
def test_crashes_and_reboots_are_the_same_across_an_encrypted_wire(fly, single, tmp_path, program, kind):
    keys.generate(tmp_path / "keys", None)
    scenario = single(f"{PROGRAMS}:{program}", more=command("reboot", 4.5))
    run = fly(scenario, transport="zeromq", listen=None, keys=tmp_path / "keys")
    assert events(run, kind)
    assert run.digest == sim.run(scenario).digest


def test_a_killed_node_is_restarted_and_rejoins_while_intruders_are_refused(fly, single, start_node, address, context):
    first = start_node("a", "--software", f"{PROGRAMS}:Doomed")
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(fly, single(), report=True)
        assert first.wait(PATIENCE_S) == -9
        intruder = context.socket(zmq.DEALER)
        intruder.rcvtimeo = PATIENCE_S * 1000
        intruder.connect(address)
        for frame in (b"<script>", bytes(2 * MAX_MESSAGE_BYTES), encode(HELLO, 9), encode(HELLO, 1, "<img src>", 0)):
            intruder.send(frame)
            assert decode(intruder.recv())[1] in ("garbage", "oversized", "version", "unknown-spacecraft")
        start_node("a", "--software", f"{PROGRAMS}:Ticker")
        run = running.result()
    assert events(run, "booted", "node-joined") == [
        (0, "booted", {"boot": 0, "stored": ""}),
        (3, "node-joined", {"restarted": True}),
        (3, "booted", {"boot": 1, "stored": "3"}),
    ]
    assert {"garbage", "oversized", "version", "unknown-spacecraft"} <= set(run.table("remote_log")["kind"].to_pylist())
    page = (run.folder / "report.html").read_text()
    assert "Remote nodes" in page and "&lt;img src&gt;" in page and "<img src>" not in page
    assert sim.replay(run.folder).difference is None


def test_a_silent_node_drops_out_and_later_rejoins_with_its_memory(fly, single, start_node, tmp_path):
    start_node("a", "--software", f"{PROGRAMS}:Stalling", cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(ROOT)})
    run = fly(single(seconds=200, more=releaser(tmp_path) + command("observe", 5.5)), timeout_s=3)
    story = events(run, "node-dropped", "node-joined", "told", "booted")
    assert [kind for _, kind, _ in story] == ["booted", "node-dropped", "node-joined", "told"]
    assert (story[1][0], story[2][2]) == (3, {"restarted": False})
    assert sim.replay(run.folder).difference is None


def test_in_real_time_late_replies_are_misses_and_replay_needs_no_board(fly, single, start_node, tmp_path):
    start_node("a", "--software", f"{PROGRAMS}:Stalling", cwd=tmp_path, env={**os.environ, "PYTHONPATH": str(ROOT)})
    run = fly(single(seconds=200, more=releaser(tmp_path)), report=True, speed=500, deadline_s=1.0)
    missed = [t for t, _, _ in events(run, "deadline-miss")]
    assert {3, 4, 5, 6} <= set(missed)
    assert run.metrics["deadline_misses"] == len(missed)
    burnt = set(run.table("burns")["t"].to_pylist())
    assert not burnt & set(missed) and max(burnt) > 6
    assert "Deadline misses" in (run.folder / "report.html").read_text()
    assert sim.replay(run.folder).difference is None
    assert feed(run.folder, "a", RemoteOptions(), f"{PROGRAMS}:Ticker").differing == 0


def test_real_time_is_never_ahead_of_the_clock(single):
    scenario = single(f"{PROGRAMS}:Ticker")
    digest, started = sim.run(scenario).digest, time.monotonic()
    assert sim.run(scenario, remote=RemoteOptions(speed=20)).digest == digest
    assert time.monotonic() - started >= 0.5


def test_a_board_that_never_comes_ends_the_run(fly, single):
    with pytest.raises(RunError, match=r"no node joined for a in 0\.2 s"):
        fly(single(), wait_s=0.2)


def test_a_board_must_be_in_the_scenario(fly, single):
    with pytest.raises(InputError, match="--board z: the scenario has no such spacecraft"):
        fly(single("idle"), boards=("z",))


def test_without_waiting_the_spacecraft_coasts(fly, single):
    run = fly(single(), wait_s=0)
    assert events(run, "node-absent") == [(0, "node-absent", {})]
    assert run.metrics["remote_steps"] == 0


def test_the_stop_policy_ends_the_run(fly, single, address, context):
    mute = context.socket(zmq.DEALER)
    mute.connect(address)
    mute.send(encode(HELLO, 1, "a", 0))
    with pytest.raises(RunError, match=r"a: its node has not answered for 0\.2 s"):
        fly(single(), timeout_s=0.2, on_timeout="stop")


def test_feeding_tells_the_same_program_from_another(fly, single):
    run = fly(single(f"{PROGRAMS}:Ticker"), transport="zeromq")
    other = subprocess.run(
        [sys.executable, "-m", "sim.cli", "feed", run.folder, "--spacecraft", "a", "--software", f"{PROGRAMS}:Raising"],
        capture_output=True,
        text=True,
        cwd=ROOT,
    )
    assert other.returncode == 1
    assert "first in crash at t = 2 s" in other.stdout
    assert feed(run.folder, "a", RemoteOptions(), "idle", only=["burn"]).worst == {"burn": float("inf")}
    with pytest.raises(InputError, match="no exchanges of b"):
        feed(run.folder, "b", RemoteOptions())


@pytest.mark.parametrize(
    "options",
    [{"speed": 0}, {"speed": float("nan")}, {"deadline_s": 1}, {"wait_s": -1}, {"transport": "udp"}, {"timeout_s": 0}],
)
def test_bad_options_name_their_flag(options):
    with pytest.raises(InputError, match=f"^--{next(iter(options)).removesuffix('_s')}"):
        RemoteOptions(**options)


def test_a_node_flies_formation_with_only_the_light_install(fly, start, address, tmp_path):
    """A fresh environment gets links to the four libraries and to Volery's packages, and no more."""
    venv.create(tmp_path / "board", symlinks=True)
    (site,) = (tmp_path / "board").glob("lib/*/site-packages")
    for library in map(importlib.metadata.distribution, ("numpy", "msgpack", "pyzmq", "pyserial")):
        for top in {file.parts[0] for file in library.files} - {".."}:
            (site / top).symlink_to(library.locate_file(top))
    for package in ("fsw", "hil", "sim"):
        (site / package).symlink_to(ROOT / package)
    python = [tmp_path / "board/bin/python", "-I"]
    assert subprocess.run([*python, "-c", "import numba"], capture_output=True).returncode
    subprocess.run([*python, "-c", "import hil.gateway"], check=True)
    volery = [*python, "-c", "from sim.entry import main; main()"]
    start(*volery, "node", "--connect", address, "--spacecraft", "board", "--software", "formation")
    spent = fly(swarm("remote")).spacecraft["board"]["delta_v_m_s"]
    assert spent == pytest.approx(sim.run(swarm()).spacecraft["board"]["delta_v_m_s"], rel=1e-4)
