"""The guard in the formation program, judged from truth."""

import numpy as np
import pytest

import sim

OFF = {"spacecraft.0.settings.avoidance.enabled": False}
GRID = {"shape": "grid", "spacing": "200 m"}
LOW_GRID = {
    "leader.orbit": {"a": "6828 km", "e": 0.0014, "i": "87.4 deg"},
    "spacecraft.0.place": GRID,
    "spacecraft.0.station": GRID,
    "command.0.arguments": GRID | {"reverse": True},
}

# cube-2 sits in the way of cube-1, and as the later name it is the one that should give way.
IN_THE_WAY = """
name = "in-the-way"
epoch = "2024-03-01T00:00:00Z"
duration = "1 h"
world = { body = "earth", gravity = { model = "j2" } }
leader = { orbit = { a = "6828 km", i = "87.4 deg" }, heard_by = ["cube-1"] }
links = { topology = "full", delay = "50 ms", loss = 0.2 }
require = { min_separation = "50 m" }

[[spacecraft]]
name = "cube"
count = 2
dry_mass = "5.7 kg"
fuel = "0.3 kg"
place = { shape = "list", points = [[0, 0, -400], [0, 0, 0]] }
station = { shape = "list", points = [[0, 0, 400], [0, 0, 0]] }
thruster = { thrust = "0.1 N", isp = "220 s", min_on_time = "20 ms", noise = 0.02 }
gnss = { position_sigma = "1.5 m", velocity_sigma = "1 cm/s" }
ranging = { range_sigma = "0.5 m", bearing_sigma = "0.1 deg" }
software = "formation"
settings = { avoidance = { keep_out = "50 m" } }

[[fault]]
target = "cube-2"
at = "2 min"
"""


@pytest.mark.parametrize("overrides", [{}, LOW_GRID], ids=["ring", "low grid"])
def test_the_crossing_passes_with_the_guard(overrides):
    assert sim.run(sim.load("crossing", overrides=overrides), out=None).passed


def test_without_the_guard_all_twenty_meet_at_the_centre(tmp_path):
    run = sim.run(sim.load("crossing", overrides=OFF), out=tmp_path / "run", report=False)
    assert [requirement["name"] for requirement in run.requirements if not requirement["passed"]] == ["min_separation"]
    states = run.table("states")
    positions = np.column_stack([states[axis] for axis in "xyz"]).reshape(-1, 20, 3)
    from_centre_m = np.linalg.norm(positions - positions.mean(axis=1, keepdims=True), axis=2)
    assert from_centre_m.max(axis=1).min() < 100


@pytest.mark.mission
@pytest.mark.parametrize(("overrides", "seeds"), [({}, 100), (LOW_GRID, 25)], ids=["ring", "low grid"])
def test_no_breach_of_the_keep_out_distance_over_many_seeds(overrides, seeds):
    runs = [sim.run(sim.load("crossing", overrides=overrides, seed=seed), out=None) for seed in range(seeds)]
    print(f"least separation in {seeds} seeds: {min(run.metrics['min_separation_m'] for run in runs):.1f} m")
    assert [seed for seed, run in enumerate(runs) if not run.passed] == []


@pytest.mark.parametrize(
    "fault",
    ['kind = "radio-dead"', 'kind = "spacecraft-dead"', 'kind = "fuel-leak"\nflow = 0.1'],
    ids=["silent", "dead", "out of fuel"],
)
def test_a_neighbour_that_cannot_give_way_is_passed_and_the_station_reached(tmp_path, fault):
    path = tmp_path / "in-the-way.toml"
    path.write_text(IN_THE_WAY + fault)
    assert not sim.run(sim.load(path, overrides=OFF), out=None).passed
    run = sim.run(sim.load(path), out=tmp_path / "run", report=False)
    assert run.passed
    series = run.table("series").to_pylist()
    errors_m = [row["value"] for row in series if (row["name"], row["spacecraft"]) == ("formation_error_m", "cube-1")]
    assert errors_m[-1] < 20
