"""Commands, on board and relayed from the ground."""

import pytest

from fsw import Command, Config, Fix, Inputs
from fsw.config import Hardware
from fsw.dictionary import COMMANDS, EVENTS, TELEMETRY
from fsw.programs.member import Member

THREE = {"spacecraft.0.count": 3, "fault": [], "require": {}, "duration": "20 min", "links.topology": "chain"}
# Far south, where a polar orbit that starts over the pole is in sight at once.
RELAYED = THREE | {
    "leader.orbit": {"a": "12000 km", "i": "90 deg", "argp": "270 deg"},
    "ground_station": [{"name": "pole", "latitude": "-90 deg", "longitude": "0 deg"}],
    "links.ground": {"spacecraft": ["cube-1"], "loss": 0.3, "duplication": 0.5},
    "links.loss": 0.2,
    "links.duplication": 0.5,
    "duration": "30 min",
}


def order(name, at=100, spacecraft="cube-3", **arguments):
    return {"spacecraft": spacecraft, "at": at, "name": name, "arguments": arguments}


@pytest.mark.parametrize("seed", range(3))
def test_a_command_for_c_through_a_and_b_runs_on_c_only_once(fly, seed):
    burn = order("burn", direction=[0, 0, 1], duration="1.234 s") | {"via": "pole"}
    flight = fly("liar", RELAYED | {"command": [burn]}, seed)
    assert [e["by"] for e in flight.events("command-executed")] == ["cube-3"]
    burns = flight.run.table("burns").to_pylist()
    assert [b["spacecraft"] for b in burns if b["duration"] == pytest.approx(1.234)] == ["cube-3"]
    assert [e["executed"] for e in flight.events("command-acknowledged", "pole")] == [True]


def test_a_relayed_reboot_runs_once_though_it_wipes_the_acknowledgement(fly):
    flight = fly("liar", RELAYED | {"command": [order("reboot") | {"via": "pole"}]})
    assert [e["by"] for e in flight.events("reboot")] == ["cube-3"]
    assert len(flight.events("command-acknowledged")) == 1


def test_a_relayed_refusal_comes_back_with_its_reason(fly):
    flight = fly(
        "liar",
        RELAYED
        | {"command": [order("set", value=1) | {"via": "pole"} | {"arguments": {"name": "nothing", "value": 1}}]},
    )
    assert [e["reason"] for e in flight.events("command-acknowledged")] == ["there is no setting 'nothing'"]


def test_a_new_formation_is_relayed_to_a_whole_group(fly):
    command = order("formation", spacecraft="cube", shape="ring", radius="550 m") | {"via": "pole"}
    require = {"formation_error": {"below": "10 m", "after": "35 min"}}
    flight = fly("liar", RELAYED | {"command": [command], "require": require, "duration": "40 min"})
    assert flight.failures == []
    assert len(flight.events("command-acknowledged")) == 3


def test_a_new_formation_is_flown_and_outlasts_a_reboot(fly):
    commands = [order("formation", spacecraft="cube", shape="ring", radius="300 m"), order("reboot", at=300)]
    require = {"formation_error": {"below": "10 m", "after": "50 min"}}
    assert fly("liar", THREE | {"command": commands, "duration": "1 h", "require": require}).failures == []


def test_safe_mode_stops_station_keeping_across_a_reboot_until_it_is_lifted(fly):
    commands = [
        order("safe-mode", at=0),
        order("reboot", at=200),
        order("observe", at=300),
        order("safe-mode", 600, on=False),
    ]
    flight = fly("liar", THREE | {"command": commands, "spacecraft.0.place": {"shape": "ring", "radius": "400 m"}})
    assert min(b["t"] for b in flight.run.table("burns").to_pylist() if b["spacecraft"] == "cube-3") == 600
    assert [e["command"] for e in flight.events("command-failed")] == ["observe"]
    assert {row["channel"] for row in flight.run.table("telemetry").to_pylist()} <= set(TELEMETRY)
    assert {e["kind"] for e in flight.run.table("events").to_pylist()} - {"reboot", "assumption", "observing"} <= set(
        EVENTS
    )


def test_a_commanded_excommunication_ends_only_by_command(fly):
    commands = [
        order("excommunicate", member="cube-2"),
        order("reboot", at=200),
        order("readmit", 900, member="cube-2"),
    ]
    flight = fly("liar", THREE | {"command": commands})
    assert [e["t"] for e in flight.events("member-readmitted")] == [900]


def test_a_burn_at_a_neighbour_is_refused(fly):
    line = {"spacecraft.0.station": {"shape": "line", "spacing": "100 m"}}
    burns = [order("burn", 100, "cube-2", direction=[0, 1, 0], duration=30)]
    flight = fly("liar", THREE | line | {"command": burns, "duration": "5 min"})
    assert "it would pass" in flight.events("command-failed")[0]["reason"]


def test_gains_that_would_be_unstable_are_refused_in_flight(fly):
    commands = [
        order("set") | {"arguments": {"name": "control.velocity_gain", "value": value}} for value in (1.0, 0.01)
    ]
    flight = fly("liar", THREE | {"command": commands, "duration": "5 min"})
    assert "too long" in flight.events("command-failed")[0]["reason"]
    assert len(flight.events("command-executed")) == 1


def alone(program=Member, stored=b""):
    return program(Config("a", ("a", "b"), hardware=Hardware(5.0, 1.0, thrust_n=1.0, isp_s=200.0), stored=stored))


def step(agent, *commands, now_ns=0):
    return agent.step(Inputs(now_ns, fix=Fix(0, (7e6, 0.0, 0.0), (0.0, 7546.0, 0.0)), commands=commands))


EXAMPLES = {
    "burn": {"direction": (0, 1, 0), "duration": 1.0},
    "excommunicate": {"member": "b"},
    "readmit": {"member": "b"},
    "set": {"name": "health.liars", "value": 2},
}


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_of_the_dictionary_is_carried_out(name):
    assert step(alone(), Command(name, EXAMPLES.get(name, {}))).events[-1].kind == "command-executed"


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        (Command("dance"), "no such command"),
        (Command("burn", {"direction": (0, 1, 0)}), "needs duration"),
        (Command("burn", {"direction": (0, 1, 0), "duration": -1}), "out of range"),
        (Command("burn", {"direction": (0, 0, 0), "duration": 1}), "no direction"),
        (Command("burn", {"direction": (0, float("nan"), 0), "duration": 1}), "cannot be nan"),
        (Command("set", {"name": "health.liars", "value": 1.5}), "cannot be 1.5"),
        (Command("excommunicate", {"member": "a"}), "no other member"),
        (Command("formation", {"stations": {"z": {}}}), "no member"),
    ],
)
def test_a_bad_command_is_refused_with_its_reason(command, reason):
    outputs = step(alone(), command)
    assert reason in outputs.events[-1].detail["reason"]
    assert outputs.burn is None


def test_a_setting_outlasts_a_reboot():
    stored = step(alone(), Command("set", {"name": "period", "value": 7})).stored
    assert step(alone(stored=stored)).wake_ns == 7_000_000_000


class Upset(Member):
    fails_from = 0

    def telemetry(self):
        return {"ratio": 1 / (self.cycles < self.fails_from)}


def test_an_arithmetic_error_reboots_a_settled_member_and_shows_in_a_fresh_one():
    with pytest.raises(ZeroDivisionError):
        step(alone(Upset))
    agent = alone(Upset)
    agent.fails_from = 9
    assert [step(agent, now_ns=k * 20 * 10**9).reboot for k in range(10)] == [False] * 9 + [True]
