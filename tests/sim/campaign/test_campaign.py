import json
import math
import re
import shlex
import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import sim
from sim.campaign import runner
from sim.campaign.campaign import run_campaign
from sim.campaign.journal import open_journal
from sim.campaign.plan import read_campaign
from sim.campaign.pool import Where
from sim.engine.driver import Watcher
from sim.scenario.toml import parse_setting
from tests.rig import G0, craft, volery

SAMPLE = Path(__file__).parents[2] / "samples" / "campaign-1"


def by_hand(command):
    words = shlex.split(command)
    assert words[:2] == ["volery", "run"] and words[3] == "--seed"
    return sim.run(sim.load(words[2], dict(map(parse_setting, words[6::2])), int(words[4])))


def test_each_dispersion_reaches_the_simulation_as_the_rocket_equation_shows(desk):
    desk.scenario(craft("a", software="moody:Moody"), craft("b", 1000.0, thruster={"thrust": 1, "isp": 1}), require={})
    rows = desk.fly("""
        seeds = 12
        [set]
        spacecraft.a.mass_error = 0.1
        [sweep]
        "spacecraft.a.fuel" = ["200 g", 0.25]
        [disperse]
        spacecraft.a.dry_mass = { uniform = ["4 kg", "8000 g"] }
        spacecraft.a.thruster.thrust = { normal = ["0.5 N", "50 mN"], min = "0.45 N" }
        spacecraft.a.thruster.isp = { integers = [100, 300] }
        spacecraft.a.settings.burn_s = { log_uniform = [0.1, 10] }
        spacecraft.a.thruster.scale_error = { choice = [-0.2, 0.3] }
        """)
    assert [row["run"] for row in rows] == list(range(24))
    for row in rows:
        given = {name.rpartition(".")[2]: value for name, value in row.items() if name.startswith("set.")}
        exhaust_m_s, mass_kg = given["isp"] * G0, 1.1 * given["dry_mass"] + given["fuel"]
        burnt_kg = given["thrust"] * (1 + given["scale_error"]) * given["burn_s"] / exhaust_m_s
        assert row["metric.max_delta_v_m_s"] == pytest.approx(-exhaust_m_s * math.log1p(-burnt_kg / mass_kg), rel=1e-7)
        assert row["metric.min_fuel_kg"] == pytest.approx(given["fuel"] - burnt_kg, abs=1e-10)
        assert given["thrust"] >= 0.45
    assert all(len({row[name] for row in rows}) > 1 for name in rows[0] if name.startswith("set."))
    assert [by_hand(row["command"]).digest for row in rows[:4]] == [row["digest"] for row in rows[:4]]


def test_angles_vectors_links_and_seeds_reach_it_too(desk):
    rows = desk.fly("""
        seeds = 4
        [set]
        spacecraft.a.software = "idle"
        spacecraft.a.orbit.mean_anomaly = "0 deg"
        [disperse]
        spacecraft.b.orbit.mean_anomaly = { uniform = ["0.001 deg", "0.01°"] }
        """)
    for row in rows:
        apart_m = 7e6 * row["set.spacecraft.b.orbit.mean_anomaly"]
        assert row["value.min_separation"] == pytest.approx(apart_m, abs=1e-3)
        assert row["passed"] == (apart_m >= 500)
    desk.scenario(
        craft("a", mass_sigma=0.1), burn=[{"spacecraft": "a", "at": 1, "duration": 1, "direction": [0, 1, 0]}]
    )
    seeded = desk.fly("seeds = 3", "seeded")
    aimed = desk.fly("seeds = 3\ndisperse.burn.direction = [{ normal = [0, 1] }, 1, 0]", "aimed")
    assert len({row["digest"] for row in seeded + aimed}) == 6
    assert by_hand(aimed[1]["command"]).digest == aimed[1]["digest"]


def test_a_run_that_crashes_or_hangs_is_a_failed_row_and_the_rest_fly_on(desk):
    rows = desk.fly("""
        timeout = "4 s"
        sweep.spacecraft.a.settings.mood = ["calm", "raises", "segfaults", "spins", "chatters"]
        """)
    assert [row["status"] for row in rows] == ["passed", "failed", "crashed", "hung", "passed"]
    assert [row["passed"] for row in rows] == [True, False, False, False, True]
    assert "signal 11" in rows[2]["detail"] and "within 4 s" in rows[3]["detail"]
    assert rows[0]["digest"] == rows[4]["digest"]
    assert (desk.summary["runs"]["passed"], desk.summary["requirements"]["software"]["passed"]) == (2, 2)


def test_without_a_timeout_a_run_that_stands_still_is_ended(desk, monkeypatch):
    monkeypatch.setattr(runner, "STALL_S", 2.0)
    (row,) = desk.fly('set.spacecraft.a.settings.mood = "crawls"')
    assert (row["status"], row["detail"]) == ("hung", "The run stood still for 2 s.")


def test_more_seeds_add_rows_and_another_campaign_replaces_none(desk):
    first = desk.fly("seeds = 2")
    flown_by = desk.rows(table="costs")
    assert desk.fly("seeds = 3")[:2] == first and desk.rows(table="costs")[:2] == flown_by
    with open_journal(desk.folder / "busy", "campaign", [], False), pytest.raises(sim.InputError, match="another proc"):
        desk.fly("", "busy", overwrite=True)
    with (desk.folder / "moody.py").open("a") as module:
        module.write("# edited\n")
    with pytest.raises(sim.InputError, match="has changed since"):
        desk.fly("seeds = 3")
    with pytest.raises(sim.InputError, match="holds other files"):
        desk.fly("seeds = 3", ".", overwrite=True)
    assert len(desk.rows()) == 3
    (desk.folder / "out" / "notes.txt").write_text("mine")
    assert len(desk.fly("seeds = 1", overwrite=True)) == 1 and (desk.folder / "out" / "notes.txt").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed = 3", 'Did you mean "seeds"'),
        ("seeds = 0", "seeds = 0"),
        ("format_version = 2\nnovelty = 1", "newer Volery"),
        ("sweep.links.los = [0.1]", 'Did you mean "loss"'),
        ("sweep.links.loss = [0.1, 7]", "links.loss = 7"),
        ("sweep.links.loss = 0.1", "list the values"),
        ("sweep.seed = [1, 2]", "Use seeds"),
        ("sweep.spacecraft.5.fuel = [1]", "there is no entry"),
        ("sweep.links.loss = [0]\ndisperse.links.loss = { uniform = [0, 1] }", r"under \[sweep\] too"),
        ("disperse.links.loss = { uniform = [0, 2] }", "at most 1"),
        ("disperse.links.loss = { unifrom = [0, 1] }", "no distribution"),
        ("disperse.links.loss = { uniform = [1, 0] }", "least first"),
        ("disperse.links.loss = { normal = [0, 0] }", "sigma"),
        ('disperse.links.delay = { uniform = ["1 s", "2 kg"] }', "cannot be converted"),
        ('disperse.links.delay = { uniform = ["1 kg", "2 kg"] }', "cannot be converted"),
        ('sweep.spacecraft.a.software = ["idle", "absent:Agent"]', "no module absent"),
        ('set.spacecraft.a.software = "remote"', "flown by a board"),
        ('include = "*.csv"', "no file"),
        ('include = "../*"', "or below it"),
    ],
)
def test_a_mistake_is_named_before_anything_flies(desk, text, message):
    with pytest.raises(sim.InputError, match=f"study.toml: .*{message}"):
        read_campaign(desk.write(text))


def test_a_folder_of_format_1_still_opens(tmp_path):
    folder = shutil.copytree(SAMPLE, tmp_path / "sample")
    before = pq.read_table(folder / "out" / "results.parquet")
    summary = run_campaign(read_campaign(folder / "study.toml"), folder / "out", Where(1), False, Watcher())
    after = pq.read_table(folder / "out" / "results.parquet").select(before.column_names)
    assert after.drop_columns("command") == before.drop_columns("command")
    assert summary["builds"] == json.loads((SAMPLE / "out" / "summary.json").read_text())["builds"]


def test_the_command_reports_rates_and_keeps_users_text_as_text(desk):
    name = "<img src=x onerror=alert(1)>'$(id)"
    desk.scenario(craft(name), craft("b", 1000.0))
    path = desk.write(f'name = "{name}"\nsweep.require.min_separation = ["500 m", "2 km"]')
    done = volery("campaign", path, "--workers", 1, "--out", desk.folder / "out")
    assert done.returncode == 1 and "1 of 2 passed (95% interval 1.3% to 98.7%)" in done.stdout
    assert [row["limit.min_separation"] for row in desk.rows()] == [500, 2000]
    page = (desk.folder / "out" / "report.html").read_text(encoding="utf-8")
    assert "<img src=x" not in page and "Worst cases" in page and "&lt;img src=x" in page


def test_the_worst_cases_are_those_farthest_beyond_their_own_limits(desk):
    desk.fly('sweep.require.min_separation = ["10 m", "900 m", "2 km", "5 km"]')
    page = (desk.folder / "out" / "report.html").read_text(encoding="utf-8")
    assert re.findall(r"min_separation=&#34;(.*?)&#34;", page) == ["5 km", "2 km", "900 m", "10 m"]
