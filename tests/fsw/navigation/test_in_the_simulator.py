"""With its default tuning, the navigator stays honest in worlds far richer than its model."""

import sys

import numpy as np
import pytest

import sim

PROBE = """
import numpy as np
from fsw.agent import Agent, Burn, Outputs, Packet
from fsw.navigation.navigator import Navigator

LOG = []

class Probe(Agent):
    def __init__(self, config):
        super().__init__(config)
        self.nav, self.random, self.steps = Navigator(config), np.random.default_rng(config.seed), 0

    def step(self, inputs):
        nav, burn = self.nav, None
        for packet in inputs.packets:
            nav.hear(packet.peer, packet.payload)
        nav.update(inputs)
        if self.config.name == "s-1" and self.steps > 20 and "s-2" in nav.names:
            rejected = nav.innovations("report", "s-2").rejected + nav.innovations("sighting", "s-2").rejected
            LOG.append((self.steps, nav.estimate(), nav.relative("s-2"), rejected))
        self.steps += 1
        if nav.ready and self.random.random() < 0.05:
            burn = Burn(tuple(self.random.normal(size=3)), 2 * 10**7, "rtn")
            nav.fired(burn)
        report = nav.report()
        period_ns = self.settings["step_s"] * (10**9 if self.config.name == "s-1" else self.settings["others_ns"])
        return Outputs(inputs.now_ns + period_ns, [Packet(None, report)] if report else (), burn)
"""
SCENARIO = """
name = "probe"
epoch = "2024-03-01T00:00:00Z"
duration = {duration}
[world]
radiation_pressure = true
{world}
[[spacecraft]]
name = "s"
count = 3
dry_mass = "5.7 kg"
fuel = "0.3 kg"
area = "0.1 m^2"
orbit = {orbit}
place = {{ shape = "line", spacing = "2 km" }}
software = "navigation_probe:Probe"
settings = {{ step_s = {step_s}, others_ns = {others_ns} }}
{sensors}
[spacecraft.thruster]
thrust = "0.5 N"
isp = "285 s"
noise = 0.02
scale_sigma = 0.05
pointing_noise = "1 deg"
slew_rate = "20 deg/s"
[links]
topology = "full"
delay = "50 ms"
loss = 0.2
[record]
every = {step_s}
"""
ANGLES = 'raan = "0 deg", argp = "0 deg", mean_anomaly = "0 deg"'
WORLDS = {
    "earth": (
        'body = "earth"\ngravity = { model = "egm96", degree = 70, order = 70 }\nthird_bodies = ["sun", "moon"]\n'
        'drag = { model = "nrlmsise00", f107 = 150, f107a = 150, ap = 4 }',
        f'{{ a = "6828 km", e = 0.001, i = "87 deg", {ANGLES} }}',
    ),
    "moon": (
        'body = "moon"\ngravity = { model = "grgm1200a", degree = 50, order = 50 }\nthird_bodies = ["sun", "earth"]',
        f'{{ a = "2418 km", e = 0.001, i = "25 deg", {ANGLES} }}',
    ),
    "sun-earth": ('body = "sun-earth"', "{ position = [1.495e11, 5.3e9, 0], velocity = [-1055, 29766, 0] }"),
}
SENSORS = {
    "ideal": "",
    "gnss": 'gnss = { position_sigma = "2 m", velocity_sigma = "0.02 m/s" }',
    "ranging": 'ranging = { range_sigma = "0.1 m", bearing_sigma = "0.2 mrad" }\n'
    'uploads = { position_sigma = "100 m", velocity_sigma = "0.1 m/s", every = "2 h", latency = "3 min" }',
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("probe")
    (folder / "navigation_probe.py").write_text(PROBE)
    return folder


@pytest.mark.parametrize(
    ("body", "sensors", "step_s", "others_ns"),
    [
        ("earth", "gnss", 20, 10**9),
        ("earth", "gnss", 20, 77 * 10**7),
        ("earth", "ranging", 60, 10**9),
        ("earth", "ideal", 20, 77 * 10**7),
        ("moon", "ranging", 300, 10**9),
        ("sun-earth", "ranging", 3600, 10**9),
    ],
)
def test_errors_are_within_the_covariance(folder, body, sensors, step_s, others_ns):
    world, orbit = WORLDS[body]
    times = {"duration": 600 * step_s, "step_s": step_s, "others_ns": others_ns}
    (folder / "probe.toml").write_text(SCENARIO.format(world=world, orbit=orbit, sensors=SENSORS[sensors], **times))
    scenario = sim.load(folder / "probe.toml")
    log = sys.modules["navigation_probe"].LOG
    log.clear()
    table = sim.run(scenario, out=folder / f"{body}-{sensors}-{others_ns}", report=False).table("states").to_pydict()
    states, names = np.array([table[column] for column in ("x", "y", "z", "vx", "vy", "vz")]).T, table["spacecraft"]
    own, other = (states[np.equal(names, name)] for name in ("s-1", "s-2"))

    errors = np.array([(mine.state - own[k], theirs.state - other[k] + own[k]) for k, mine, theirs, _ in log])
    covariances = np.array([(mine.covariance, theirs.covariance) for _, mine, theirs, _ in log])
    normalised = (errors * np.linalg.solve(covariances, errors[..., None])[..., 0]).sum(axis=2).mean(axis=0)
    own_m, relative_m = np.sqrt((errors[..., :3] ** 2).sum(axis=2).mean(axis=0))
    print(f"{body} {sensors}: own {own_m:.3g} m, relative {relative_m:.3g} m, normalised {normalised.round(1)}")
    assert normalised.max() < 9
    assert log[-1][3] < 0.02 * len(log)
    if sensors == "ranging":
        assert relative_m < own_m / 10
