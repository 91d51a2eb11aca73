import errno
import os
import random
import signal
import subprocess
import time

import pyarrow.parquet as pq
import pytest

import sim
from sim.engine.driver import Watcher
from sim.record import checkpoint, folder
from sim.record.tables import SCHEMAS
from tests.rig import COMMAND, burn, probe, volery


def busy(rig, duration="400 s", **keys):
    """At any instant a burn is under way, and packets are queued and in flight."""
    devices = {"gnss": {"position_sigma": 2}, "clock": {"drift_sigma": "50 ppm"}, "ranging": {"range_sigma": 1}}
    chatter = {"sends": 2, "period": "1 s"}
    members = [probe(name, 500 * k, chatter, **devices) for k, name in enumerate("abc")]
    links = {"topology": "range", "range": "900 km", "delay": "2.5 s", "jitter": "1 s", "loss": 0.1, "bit_rate": 500}
    faults = [{"kind": "reboot", "target": "b", "rate": 0.02}, {"kind": "babble", "target": "c", "at": 20}]
    record = {"every": "7 s", "packets": True, "checkpoint_every": "100 s"}
    defaults = {"links": links, "burn": [burn(5, 1500)], "fault": faults, "record": record, "duration": duration}
    return rig.write(*members, **defaults | keys)


def assert_same(first, second):
    first, second = sim.open_run(first), sim.open_run(second)
    assert first.summary == second.summary
    for name in SCHEMAS:
        assert first.table(name).equals(second.table(name)), name


@pytest.fixture
def broken_off(rig):
    """An unbroken run, and a copy of it that lacks its end."""
    scenario = sim.load(busy(rig))
    for name in ("whole", "cut"):
        sim.run(scenario, rig.folder / name, report=False)
    (rig.folder / "cut/summary.json").unlink()
    return rig.folder / "whole", rig.folder / "cut"


def wait_for(condition, process):
    while not condition():
        assert process.poll() is None, process.communicate()
        time.sleep(0.002)


def test_ctrl_c_mid_burn_then_resume_in_a_new_process(rig):
    path, out = busy(rig, "1400 s"), rig.folder / "stopped"
    sim.run(sim.load(path), rig.folder / "whole", report=False)
    process = subprocess.Popen([*COMMAND, "run", path, "--out", out], stderr=subprocess.PIPE, text=True)
    wait_for(lambda: checkpoint.checkpoints(out), process)
    process.send_signal(signal.SIGINT)
    said = process.communicate()[1]
    assert process.returncode == 3
    assert "volery resume" in said and "Traceback" not in said
    (rig.folder / "probes.py").unlink()
    resumed = volery("resume", out)
    assert resumed.returncode == 0, resumed.stderr
    assert_same(rig.folder / "whole", out)


def test_runs_killed_at_twenty_random_moments_resume_to_the_same_records(rig):
    scenario = sim.load(busy(rig, "200 s", record={"every": "7 s", "packets": True, "checkpoint_every": "40 s"}))
    started = time.monotonic()
    sim.run(scenario, rig.folder / "whole", report=False)
    lasts_s, moments, unfinished = time.monotonic() - started, random.Random(1), 0
    for attempt in range(20):
        out = rig.folder / f"killed-{attempt}"
        if (child := os.fork()) == 0:
            try:
                sim.run(scenario, out, report=False)
            finally:
                os._exit(0)
        while not (out / "scenario.toml").exists():
            time.sleep(0.001)
        time.sleep(moments.uniform(0, 0.8) * lasts_s)
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        unfinished += not (out / "summary.json").exists()
        sim.resume(out, report=False)
        assert_same(rig.folder / "whole", out)
    assert unfinished > 0


def test_a_damaged_checkpoint_is_named_and_the_one_before_is_used(broken_off):
    whole, cut = broken_off
    *_, earlier, last = checkpoint.checkpoints(cut)
    content = bytearray(last.read_bytes())
    content[len(content) // 2] ^= 1
    last.write_bytes(content)
    said = []
    sim.resume(cut, report=False, watcher=Watcher(said.append))
    assert last.name in said[0] and "damaged" in said[0]
    assert f"t = {int(earlier.stem) / 1e9:g} s" in said[1]
    assert_same(whole, cut)


def test_a_checkpoint_of_other_code_is_flown_again(broken_off):
    whole, cut = broken_off
    with (cut / "probes.py").open("a") as module:
        module.write("# edited\n")
    said = []
    sim.resume(cut, report=False, watcher=Watcher(said.append))
    assert "other code" in said[0]
    assert_same(whole, cut)


@pytest.mark.parametrize("writes", [2, 7, 13])
def test_a_full_disk_is_named_and_leaves_the_run_resumable(rig, monkeypatch, writes):
    scenario, allowed = sim.load(busy(rig)), iter(range(writes))

    def fsync(_):
        if next(allowed, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    sim.run(scenario, rig.folder / "whole", report=False)
    with monkeypatch.context() as patch:
        patch.setattr(folder.os, "fsync", fsync)
        with pytest.raises(sim.RunError, match=r"No space left on device.*volery resume"):
            sim.run(scenario, rig.folder / "full", report=False)
    sim.resume(rig.folder / "full", report=False)
    assert_same(rig.folder / "whole", rig.folder / "full")


def test_a_branch_is_the_run_that_had_its_additions_from_the_start(rig, broken_off):
    whole, _ = broken_off
    added = rig.folder / "added.toml"
    added.write_text(
        '[[fault]]\nkind = "thruster-dead"\ntarget = "a"\nat = "250 s"\n'
        '[[burn]]\nspacecraft = "b"\nat = "260 s"\nduration = "1 s"\ndirection = [1, 0, 0]\n'
    )
    said = []
    branch = sim.resume(whole, rig.folder / "branch", added, report=False, watcher=Watcher(said.append))
    assert said == ["Going on from t = 200 s."]
    assert branch.spacecraft["a"]["delta_v_m_s"] < 0.7 * sim.open_run(whole).spacecraft["a"]["delta_v_m_s"]
    assert branch.spacecraft["b"]["delta_v_m_s"] > 0
    assert sim.replay(branch.folder).difference is None


def test_an_agent_that_cannot_be_saved_still_flies(rig):
    said = []
    scenario = sim.load(busy(rig), {"spacecraft.software": "probes:Unsaveable"})
    assert sim.run(scenario, rig.folder / "out", report=False, watcher=Watcher(said.append)).passed
    assert len(said) == 1 and "function" in said[0]


def test_a_built_in_program_resumes_exactly(tmp_path):
    whole = sim.run(sim.load("stuck-thruster", {"record.checkpoint_every": "25 min"}), tmp_path / "a", report=False)
    said = []
    assert sim.resume(whole.folder, tmp_path / "b", report=False, watcher=Watcher(said.append)).digest == whole.digest
    assert len(said) == 1 and "t = 0 s" not in said[0]


def test_replay_names_the_first_event_that_differs(broken_off):
    whole, _ = broken_off
    assert sim.replay(whole).difference is None
    chunk = folder.chunks(whole, "events")[0]
    table = pq.read_table(chunk)
    kinds = table["kind"].to_pylist()
    kinds[40] = "forged"
    pq.write_table(table.set_column(2, "kind", [kinds]), chunk)
    difference = sim.replay(whole).difference
    assert "forged" in difference and f"t = {table['t'][40].as_py():.9g} s" in difference
