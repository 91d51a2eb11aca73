"""The shipped rehearsals pass when played as their solutions say, and fail when left alone."""

import json

import pytest

from tests.sim.console.seats import seated


def next_pass(table):
    now_s = table.state["t"]
    table.fly(next(one["start"] for one in table.state["passes"] if one["start"] > now_s) + 60)


def watch(table, for_s):
    for _ in range(for_s // 60):
        table.fly(table.state["t"] + 60)
        table.acknowledge()


def thruster(table):
    table.fly(1500)
    next_pass(table)
    table.acknowledge()
    table.command("cube-3", "set", name="health.retry", value=60)
    watch(table, 600)


def conjunction(table):
    (alarm,) = table.fly(1530)["alarms"]
    assert alarm["spacecraft"] == "cube-2" and "spent-stage passes at 01:" in alarm["text"]
    table.acknowledge()
    next_pass(table)
    table.command("cube-2", "safe-mode")
    table.command("cube-2", "burn", direction=[0, 1, 0], duration=6)
    table.command("cube-2", "safe-mode", "92 min", on=False)
    watch(table, 600)


def conjunction_by_station(table):
    table.fly(1530)
    table.acknowledge()
    next_pass(table)
    table.command("cube-2", "formation", offset=[0, -2100, 0])
    watch(table, 7000)


def silence(table):
    assert table.fly(3600)["alarms"] == []
    next_pass(table)
    watch(table, 180)
    ignored = table.command("daughter-2", "safe-mode", on=False)
    watch(table, 60)
    assert table.status(ignored)["status"] == "sent"
    table.command("daughter-2", "reboot")
    watch(table, 600)


def test_the_silent_spacecraft_is_rebooted_and_the_debrief_times_it(tmp_path):
    with seated("rehearse-silence", tmp_path / "run") as table:
        silence(table)
        run = table.finish(report=True)
    assert run.passed, run.requirements
    (incident,) = json.loads((run.folder / "debrief.json").read_text())["incidents"]
    assert (incident.pop("what"), incident.pop("target"), incident["began_s"]) == ("hang", "daughter-2", 2400)
    assert list(incident.values()) == sorted(incident.values()) and incident["alarm_s"] > 3780


def test_the_conjunction_is_dodged_by_about_the_predicted_distance(tmp_path):
    with seated("rehearse-conjunction", tmp_path / "run") as table:
        conjunction(table)
        predicted_m = {name: value for name, value, _ in table.craft("cube-2")["values"]}["miss_distance_m"]
        run = table.finish()
    assert run.passed, run.requirements
    # Three sigmas of a fix's velocity, 2 mm/s, grow to about 50 m along the track in the 35 minutes left.
    assert run.metrics["min_separation_m"] == pytest.approx(predicted_m, abs=50)


@pytest.mark.mission
@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("solution", [thruster, conjunction, conjunction_by_station, silence])
def test_a_rehearsal_passes_with_its_solution(solution, seed, tmp_path):
    with seated(f"rehearse-{solution.__name__.partition('_')[0]}", tmp_path / "run", seed=seed) as table:
        solution(table)
        run = table.finish()
    print(*(verdict["detail"] for verdict in run.requirements), sep="\n")
    assert run.passed


@pytest.mark.mission
@pytest.mark.parametrize(
    ("name", "failing"), [("thruster", "recovery"), ("conjunction", "min_separation"), ("silence", "clear_warnings")]
)
def test_a_rehearsal_fails_if_the_team_only_acknowledges(name, failing, tmp_path):
    with seated(f"rehearse-{name}", tmp_path / "run") as table:
        watch(table, table.session.end_ns // 10**9 - 60)
        run = table.finish()
    print(*(verdict["detail"] for verdict in run.requirements), sep="\n")
    assert failing in [verdict["name"] for verdict in run.requirements if not verdict["passed"]]
