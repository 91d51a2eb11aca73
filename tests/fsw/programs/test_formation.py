"""The formation and ring programs through the whole simulator, judged from truth."""

import math
import subprocess
import sys

import numpy as np
import pytest

import sim

PAPER_EDGES = [(1, 2), (1, 3), (1, 5), (2, 3), (2, 4), (3, 4), (4, 5)]
CHAIN_EDGES = [(1, 2), (2, 3), (3, 4), (4, 5)]
graphs = pytest.mark.parametrize("edges", [PAPER_EDGES, CHAIN_EDGES], ids=["equation-9", "chain"])
SMALL_FIELD = {"world.gravity": {"model": "egm96", "degree": 8, "order": 8}}


def five(edges, settings, errors=((0, 0),) * 5):
    """Five spacecraft with ideal sensors, of which the first hears the leader. Errors are of mass and of thrust."""
    spacecraft = [
        {
            "name": f"s{k}",
            "dry_mass": 6.0,
            "fuel": 0.1,
            "mass_error": mass_error,
            "thruster": {"thrust": 0.2, "isp": 220, "scale_error": thrust_error},
            "place": {"offset": [60 * (-1) ** k, 400 * k - 1200 + 80 * (k % 3), 40 * k - 100]},
            "station": {"offset": [0, 300 * k - 900, 0]},
            "software": "formation",
            "settings": {"telemetry_every": 1, **settings},
        }
        for k, (mass_error, thrust_error) in enumerate(errors, 1)
    ]
    links = {"edges": [[f"s{a}", f"s{b}"] for a, b in edges], "delay": 0.05}
    return {"spacecraft": spacecraft, "links": links, "leader.heard_by": ["s1"], "world.gravity": "j2", "require": {}}


def test_the_shipped_formation_deploys_and_holds(fly):
    flight = fly("formation")
    assert flight.failures == []
    assert len(flight.run.requirements) == 3
    assert not flight.events("apoptosis") + flight.events("member-excommunicated")


@graphs
def test_the_papers_protocol_converges_with_one_member_hearing_the_leader(fly, edges):
    control = {"position_gain": 1e-4, "velocity_gain": 0.04, "dead_band": 0.5}
    settings = {"relayed_leader": 0, "health": {"liars": 0}, "control": control, "period": 10}
    require = {"formation_error": {"below": "2 m", "after": "110 min"}}
    assert fly("formation", five(edges, settings) | {"require": require}).failures == []


@graphs
def test_adaptation_halves_the_tracking_error_in_orbit_with_mass_and_thrust_30_percent_off(fly, edges):
    errors = [(-0.3, 0.3), (0.3, -0.3), (0.3, 0.3), (-0.3, -0.3), (0.3, -0.3)]

    def flown(control):
        flight = fly("formation", five(edges, {"control": {"dead_band": 0.5, **control}}, errors) | {"duration": "1 h"})
        return math.sqrt(np.mean(np.square(flight.channel("tracking_error_m"))))

    fixed, adaptive = flown({"adaptation_rate": 0}), flown({})
    print(f"RMS tracking error: {fixed:.2f} m fixed, {adaptive:.2f} m adaptive")
    assert adaptive < fixed / 2


def test_a_member_kilometres_away_comes_home_for_a_few_metres_a_second(fly):
    far = {"spacecraft.0.count": 1, "leader.heard_by": ["cube-1"], "spacecraft.0.place": {"offset": [300, 6000, 1000]}}
    flight = fly("formation", SMALL_FIELD | far | {"duration": "5 h", "require.formation_error.after": "4.5 h"})
    assert flight.failures == []
    assert flight.run.spacecraft["cube-1"]["delta_v_m_s"] < 5


def test_station_keeping_stops_at_the_reserve(fly):
    lean = {"spacecraft.0.count": 2, "leader.heard_by": ["cube-1"], "spacecraft.0.settings.reserve": 0.995}
    flight = fly("formation", SMALL_FIELD | lean | {"spacecraft.0.fuel_gauge": {}, "duration": "20 min", "require": {}})
    assert flight.run.spacecraft["cube-1"]["fuel_kg"] == pytest.approx(0.995 * 0.3, abs=2e-5)
    assert flight.channel("status", "cube-1")[-1] == 1


LOOP = [[f"cube-{k}", f"cube-{k % 12 + 1}"] for k in range(1, 13)]


@pytest.mark.parametrize(
    ("overrides", "explanation"),
    [
        ({"links": {"edges": LOOP[:3]}}, "no chain of links leads from the virtual leader to cube-5"),
        ({"spacecraft.0.settings.period": "2 min"}, "a period of 120 s is too long"),
        (
            {"links": {"edges": LOOP, "one_way": True}, "spacecraft.0.settings.control.velocity_gain": 1e-3},
            "the Hurwitz condition fails at the graph's eigenvalue",
        ),
    ],
)
def test_a_swarm_that_cannot_converge_is_refused_at_load(overrides, explanation):
    with pytest.raises(sim.InputError, match=explanation):
        sim.load("formation", overrides=overrides)


def test_the_ring_benchmark_exchanges_packets_and_fires_every_second(fly):
    flight = fly("ring-benchmark", {"spacecraft.0.count": 50, "duration": "60 s"})
    assert flight.failures == []
    assert flight.run.metrics["agent_steps"] == 50 * 61
    assert flight.run.metrics["packets_delivered"] == 50 * 2 * 60
    assert flight.run.table("burns").num_rows >= 50 * 59


SWARM_A = """
duration = "{duration}"
world = {{ body = "earth", gravity = {{ model = "egm96", degree = 70, order = 70 }} }}
leader = {{ orbit = {{ file = '{orbit}' }} }}
links = {{ topology = "full", delay = "50 ms", loss = 0.1 }}
require = {{ min_separation = "50 m", min_fuel = "0.28 kg", formation_error = {{ below = "10 m", after = "90 min" }} }}
record = {{ every = "10 min" }}

[[spacecraft]]
name = "cube"
count = 16
dry_mass = "5.7 kg"
fuel = "0.3 kg"
place = {{ shape = "line", spacing = "100 m" }}
station = {{ shape = "ring", radius = "600 m" }}
thruster = {{ thrust = "0.1 N", isp = "220 s", min_on_time = "20 ms", scale_sigma = 0.1, misalignment = "1 deg" }}
gnss = {{ position_sigma = "1.5 m", velocity_sigma = "1 cm/s" }}
software = "formation"
"""


@pytest.mark.parametrize("duration", ["100 min", pytest.param("1 d", marks=pytest.mark.mission)])
def test_sixteen_cubesats_form_up_about_swarm_a_from_the_command_line(data, tmp_path, duration):
    path = tmp_path / "swarm-a.toml"
    path.write_text(SWARM_A.format(duration=duration, orbit=data / "flight/swarm_a/swarm_a_2019-09-10_60s.sp3"))
    command = [sys.executable, "-m", "sim.cli", "run", path, "--out", tmp_path / "run"]
    done = subprocess.run(command, capture_output=True, text=True)
    print(done.stdout)
    assert done.returncode == 0, done.stderr
    assert len(sim.open_run(tmp_path / "run").spacecraft) == 16
