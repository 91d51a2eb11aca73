import numpy as np
import pytest

import sim
from tests.rig import craft, probe

DAY_700_NS = 700 * 86400 * 10**9


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("1 / 0", 'File "probes.py"'),
        ("__import__('sys').exit(0)", "SystemExit"),
        ("None", "must return fsw.Outputs"),
        ("Outputs(burn=Burn((float('nan'), 0, 0), 10))", "finite direction"),
        ("Outputs(packets=[Packet(None, 'text')])", "must be bytes"),
        ("Outputs(telemetry={'x': 'high'})", "cannot be used"),
        ("Outputs(events=[Event('x', {'y': object()})])", "cannot hold"),
        ("Outputs(wake_ns=float('nan'))", "cannot be used"),
        ("Outputs(wake_ns=inputs.now_ns)", "woke 1000 times"),
    ],
)
def test_a_bad_agent_dies_alone_and_fails_the_run(rig, expression, words):
    bad = craft("bad", software="probes:Misbehaves", settings={"then": expression})
    flown = rig.fly(bad, probe("good", 500))
    (crash,) = flown.events("agent-raised", "bad")
    assert words in crash["traceback"]
    assert not flown.run.passed
    assert flown.spent("bad") == pytest.approx(5 * 0.5 / 6, rel=1e-3)
    assert flown.inputs("good")[-1]["t"] == 100


def test_two_events_a_nanosecond_apart_on_day_700_keep_their_order(rig):
    far = {"a": "300000 km"}
    commands = [
        {"spacecraft": "a", "at": f"{DAY_700_NS + 1} ns", "name": "observe"},
        {"spacecraft": "b", "at": f"{DAY_700_NS} ns", "name": "observe"},
    ]
    members = craft("a", orbit=far), craft("b", orbit=far | {"argp": "90 deg"})
    flown = rig.fly(*members, command=commands, duration="701 d", record={"every": "100 d"})
    done = [(event["spacecraft"], event["t_ns"]) for event in flown.events("command-executed")]
    assert done == [("b", DAY_700_NS), ("a", DAY_700_NS + 1)]
    assert sim.replay(flown.run.folder).difference is None


def test_a_listening_agent_wakes_as_a_packet_arrives(rig):
    listener = probe("b", 100, {"period": "1 h", "listens": True})
    flown = rig.fly(probe("a", 0, {"sends": 1, "period": 40}), listener, links={"topology": "full", "delay": "0.25 s"})
    assert [step["t"] for step in flown.inputs("b")] == [0, 0.25, 40.25, 80.25]


def noisy(name, along_m):
    devices = {"gnss": {"position_sigma": 3}, "clock": {"offset_sigma": "1 ms"}, "mass_sigma": 0.1}
    thruster = {"thrust": 0.5, "isp": 285, "noise": 0.1, "scale_sigma": 0.1}
    return probe(name, along_m, {"sends": 1, "pulse": "20 ms"}, thruster=thruster, **devices)


def test_adding_a_spacecraft_leaves_the_others_draws_unchanged(rig):
    keys = {
        "links": {"topology": "full", "loss": 0.5},
        "fault": [{"kind": "hang", "target": "a", "rate": 0.03, "duration": 5}],
    }
    two = rig.fly(noisy("a", 0), noisy("b", 100), **keys)
    three = rig.fly(noisy("first", -100), noisy("a", 0), noisy("b", 100), **keys)
    for name in "ab":
        assert np.array_equal(two.states(name), three.states(name))
        assert [step["fix"] for step in two.inputs(name)] == [step["fix"] for step in three.inputs(name)]
        assert two.heard(name) == [packet for packet in three.heard(name) if packet[0] != "first"]


def test_the_digest_follows_the_seed_and_not_the_threads(rig):
    swarm = noisy("a", 0) | {"count": 300, "place": {"shape": "line", "spacing": 100}}
    path = rig.write(
        swarm, links={"topology": "ring", "loss": 0.2}, world={"gravity": {"model": "egm96", "degree": 20}}
    )
    quiet = {"spacecraft.settings.logs": False, "duration": "30 s"}
    one, two, other = (sim.run(sim.load(path, quiet, seed), threads=n).digest for seed, n in [(1, 1), (1, 2), (2, 2)])
    assert one == two != other


def test_release_conserves_momentum_and_starts_the_software(rig):
    mother = craft("mother", dry_mass=40, deployer={"max_speed": 2}, software="probes:Mother")
    mother["settings"] = {"child": "child", "speed": 5.0}
    child = {key: value for key, value in probe("child", carried_by="mother").items() if key != "orbit"}
    flown = rig.fly(mother, child, duration="50 s")
    coasting = rig.fly(craft(), duration="50 s").states()[-1]
    big, small = flown.states("mother")[-1], flown.states("child")[-1]
    assert big[7] * big[4:7] + small[7] * small[4:7] == pytest.approx(46.3 * coasting[4:7], abs=1e-6)
    assert np.linalg.norm(small[4:7] - big[4:7]) == pytest.approx(2)
    assert [step["t"] for step in flown.inputs("child")] == [50]


def test_a_carrier_pushes_its_riders_too(rig):
    mother = craft("a", dry_mass=40, deployer={"max_speed": 2})
    burns = [{"spacecraft": "a", "at": 0, "duration": 1, "direction": [0, 1, 0]}]
    flown = rig.fly(mother, {"name": "child", "count": 2, "dry_mass": 5, "carried_by": "a"}, burn=burns)
    assert flown.spent() == pytest.approx(0.5 / 50.3, rel=1e-4)
    assert np.array_equal(flown.states("child-2")[:, :7], flown.states()[:, :7])
