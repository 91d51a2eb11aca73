"""Health through the whole simulator."""

import re
import shlex
import tomllib
from importlib import resources

import pytest

import sim

QUIET = {"spacecraft.0.count": 6, "world.gravity": {"model": "egm96", "degree": 8, "order": 8}, "require": {}}
DEPLOYING = QUIET | {"leader.heard_by": ["cube-1"]}


def switch_off(name):
    """The override that the scenario's own header gives."""
    header = (resources.files("scenarios") / f"{name}.toml").read_text()
    key, _, value = shlex.split(re.search(r"--set (\S+)", header)[1])[0].partition("=")
    return {key: tomllib.loads(f"value = {value}")["value"]}


@pytest.mark.parametrize("seed", [1, *(pytest.param(seed, marks=pytest.mark.mission) for seed in range(2, 6))])
@pytest.mark.parametrize("name", ["stuck-thruster", "liar", "partition", "lost-leader"])
def test_a_shipped_scenario_passes_with_its_safeguard_and_fails_without(name, seed):
    assert sim.run(sim.load(name, seed=seed)).passed
    without = sim.run(sim.load(name, overrides=switch_off(name), seed=seed))
    assert not without.passed
    assert all(craft["alive"] for craft in without.spacecraft.values()) or name == "lost-leader"


def test_consensus_alone_bounds_a_liar_that_nobody_casts_out(fly):
    flight = fly("liar", {"spacecraft.0.settings.health.excommunication": False, "duration": "1 h"})
    assert flight.failures == []
    assert not flight.events("member-excommunicated")


DETECTIONS = [
    ("thruster-stuck-open", {}, "apoptosis", "thruster-stuck-open", 1),
    ("thruster-dead", {}, "apoptosis", "thruster-dead", 4),
    ("thruster-degraded", {"scale": 0.1}, "apoptosis", "thruster-dead", 4),
    ("thruster-misaligned", {"angle": "90 deg"}, "apoptosis", "thruster-misaligned", 4),
    ("fuel-leak", {"flow": "0.1 g/s"}, "fuel-leak", None, 20),
    ("sensor-bias", {}, "apoptosis", "sensor-bias", 3),
    ("sensor-frozen", {}, "apoptosis", "sensor-frozen", 4),
    ("sensor-dead", {}, "apoptosis", "sensor-dead", 9),
    ("liar", {}, "member-excommunicated", "cube-3", 4),
    ("babble", {"every": "0.1 s"}, "member-excommunicated", "cube-3", 1),
    ("radio-dead", {}, "member-silent", "cube-3", 9),
    ("partition", {}, "member-silent", "cube-3", 9),
    ("hang", {}, "member-silent", "cube-3", 9),
    ("spacecraft-dead", {}, "member-silent", "cube-3", 9),
]


@pytest.mark.parametrize(("kind", "keys", "event", "names", "periods"), DETECTIONS, ids=[d[0] for d in DETECTIONS])
def test_time_to_detect(fly, kind, keys, event, names, periods):
    fault = {"kind": kind, "target": "cube-3", "at": "210 s", **keys}
    flight = fly("formation", DEPLOYING | {"fault": [fault], "duration": "9 min"})
    first = next(e for e in flight.events(event) if e.get("fault", e.get("member")) == names)
    print(f"{kind}: {event} after {first['t'] - 210:.0f} s")
    assert 0 < first["t"] - 210 <= 20 * periods
    assert {e["by"] for e in flight.events("apoptosis")} <= {"cube-3"}
    assert {e["member"] for e in flight.events("member-excommunicated")} <= {"cube-3"}


def test_a_stuck_thruster_is_found_without_an_accelerometer_and_stays_isolated_across_a_reboot(fly):
    craft = tomllib.loads((resources.files("scenarios") / "stuck-thruster.toml").read_text())["spacecraft"][0]
    del craft["accelerometer"]
    faults = [{"kind": "thruster-stuck-open", "at": 100}, {"kind": "reboot", "at": 200}]
    overrides = {"spacecraft": [craft], "fault": [fault | {"target": "cube-3"} for fault in faults]}
    flight = fly("stuck-thruster", overrides | {"duration": "10 min", "require": {}})
    one_period_kg = 20 * 0.1 / (220 * 9.80665)
    assert 0.3 - flight.run.spacecraft["cube-3"]["fuel_kg"] == pytest.approx(one_period_kg, rel=0.35)


def test_a_false_accelerometer_is_told_from_a_stuck_thruster(fly):
    fault = {
        "kind": "sensor-bias",
        "sensor": "accelerometer",
        "acceleration": [2e-3, 0, 0],
        "target": "cube-3",
        "at": 90,
    }
    flight = fly("stuck-thruster", {"fault": [fault], "duration": "10 min", "require": {}})
    assert "thruster-stuck-open" in [e["fault"] for e in flight.events("recovered", "cube-3")]
    assert flight.channel("status", "cube-3")[-1] == 0


def test_word_of_the_leader_goes_the_other_way_round_a_broken_ring(fly):
    flight = fly("liar", {"fault": [{"kind": "spacecraft-dead", "target": "cube-2", "at": 300}], "duration": "1 h"})
    assert flight.failures == []
    assert not flight.events("leader-handed-over")


def test_clock_jumps_reboots_and_bit_flips_on_a_bad_link_leave_the_formation_whole(fly):
    faults = [
        {"kind": "clock-jump", "target": "cube-1", "at": 310, "by": -5000},
        {"kind": "clock-jump", "target": "cube-2", "at": 410, "by": 5000},
        {"kind": "reboot", "target": "cube", "at": 610},
        {"kind": "bit-flip", "target": "cube-4", "at": 900, "bit": 62},
    ]
    links = {
        "topology": "full",
        "loss": 0.2,
        "corruption": 0.1,
        "duplication": 0.2,
        "reordering": 0.2,
        "reorder_delay": 70,
    }
    flight = fly("liar", {"fault": faults, "links": links, "duration": "40 min"})
    assert flight.failures == []


@pytest.mark.parametrize("seeds", [[0], pytest.param(range(1, 101), marks=pytest.mark.mission)], ids=["one", "hundred"])
def test_no_healthy_member_is_excommunicated_at_20_percent_loss(fly, seeds):
    for seed in seeds:
        flight = fly("formation", {"links.loss": 0.2}, seed)
        assert not flight.events("member-excommunicated") + flight.events("apoptosis"), seed
        assert flight.failures == [], seed
