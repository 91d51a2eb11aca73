"""A small world for the navigator, which shares no code with it or with the simulator."""

import math
from dataclasses import replace

import numpy as np
import pytest

from fsw.agent import Fix, Inputs, Sighting
from fsw.config import Body, Config, Hardware
from fsw.navigation.navigator import Navigator
from fsw.navigation.tuning import Tuning

WORLDS = {
    "earth": (Body("earth", 3.986004415e14, 6378136.3, 1.08263e-3), 6.85e6, 1.2),
    "moon": (Body("moon", 4.9028e12, 1.738e6, 2.033e-4), 2.418e6, 0.3),
    "sun-earth": (Body("sun-earth", 1.32712838e20, 6.957e8), 1.55e11, 0.0),
}
THRUSTER = Hardware(dry_mass_kg=5.0, fuel_kg=1.0, thrust_n=0.3, isp_s=1e6)
SENSORS = {
    "ideal": THRUSTER,
    "gnss": replace(THRUSTER, fix_sigma_m=2.0, fix_sigma_m_s=0.02),
    "ranging": replace(
        THRUSTER,
        fix_sigma_m=None,
        fix_sigma_m_s=None,
        upload_sigma_m=100.0,
        upload_sigma_m_s=0.1,
        range_sigma_m=0.1,
        bearing_sigma_rad=2e-4,
    ),
}
SENSORS["both"] = replace(SENSORS["gnss"], range_sigma_m=0.1, bearing_sigma_rad=2e-4)


class World:
    """Spacecraft named "0", "1", ... under J2, a shared Gauss–Markov disturbance and white differential noise."""

    def __init__(self, sensors, seed=0, *, body="earth", count=2, step_s=10.0, tuning=None, flown=None, **hardware):
        self.body, radius, tilt = WORLDS[body]
        self.hardware, self.step_s = replace(SENSORS[sensors], **hardware), step_s
        self.rng, self.time_ns = np.random.default_rng(seed), 0
        speed = math.sqrt(self.body.gm_m3_s2 / radius)
        centre = np.array([radius, 0, 0, 0, speed * math.cos(tilt), speed * math.sin(tilt)])
        self.states = centre + self.rng.normal(size=(count, 6)) * 300 * np.repeat([1, speed / radius], 3)
        config = Config("", hardware=self.hardware, body=self.body)
        self.navigators = [Navigator(config, tuning or Tuning()) for _ in range(count)]
        self.flown = flown or Tuning(disturbance=0.0, disturbance_time=1e9, differential=0.0)
        self.disturbance = self.rng.normal(size=3) * self.flown.disturbance
        self.thrust_scale = np.ones(count)
        self.burns = np.zeros((count, 4))
        self.felt = np.zeros((count, 3))
        self.reports = [None] * count
        self.steps, self.upload_every, self.loss = 0, 30, 0.0

    @property
    def nav(self):
        return self.navigators[0]

    def fix(self, index, sigma_m, sigma_m_s):
        state = self.states[index] + self.rng.normal(size=6) * np.repeat([sigma_m, sigma_m_s], 3)
        return Fix(self.time_ns, tuple(state[:3].tolist()), tuple(state[3:].tolist()))

    def inputs(self, index):
        sheet, inputs = self.hardware, Inputs(self.time_ns)
        if sheet.fix_sigma_m is not None:
            inputs.fix = self.fix(index, sheet.fix_sigma_m, sheet.fix_sigma_m_s)
        if sheet.upload_sigma_m is not None and self.steps % self.upload_every == 0:
            inputs.upload = self.fix(index, sheet.upload_sigma_m, sheet.upload_sigma_m_s)
        if sheet.range_sigma_m is not None:
            inputs.sightings = [self.sighting(index, other) for other in range(len(self.states)) if other != index]
        if sheet.accelerometer_sigma_m_s is not None:
            noise = self.rng.normal(size=3) * sheet.accelerometer_sigma_m_s * math.sqrt(self.step_s)
            inputs.delta_v_icrf_m_s = tuple((self.felt[index] + noise).tolist())
        return inputs

    def sighting(self, index, other):
        offset = self.states[other, :3] - self.states[index, :3]
        distance = np.linalg.norm(offset)
        direction, tilt = offset / distance, self.rng.normal(size=3) * self.hardware.bearing_sigma_rad
        direction = direction + tilt - direction * (tilt @ direction)
        direction /= np.linalg.norm(direction)
        return Sighting(str(other), distance + self.rng.normal() * self.hardware.range_sigma_m, tuple(direction))

    def fire(self, index, burn, told=True):
        if told:
            self.navigators[index].fired(burn)
        errors = self.rng.normal(size=4) * [self.hardware.thrust_sigma, *[self.hardware.pointing_sigma_rad] * 3]
        direction = np.array(burn.direction) / np.linalg.norm(burn.direction) + errors[1:]
        size = self.hardware.thrust_n / 6 * self.thrust_scale[index] * (1 + errors[0])
        self.burns[index] = [*direction / np.linalg.norm(direction) * size, burn.duration_ns / 1e9]

    def run(self, steps=1, tamper=None):
        """`tamper(inputs)` may alter what spacecraft 0 senses."""
        for _ in range(steps):
            if self.steps:
                self.reports = [nav.report() for nav in self.navigators]
                self.fly()
            for index, nav in enumerate(self.navigators):
                for other, report in enumerate(self.reports):
                    if other != index and report and self.rng.random() >= self.loss:
                        nav.hear(str(other), self.on_air(other, report))
                inputs = self.inputs(index)
                if tamper and index == 0:
                    tamper(inputs)
                nav.update(inputs)
            self.steps += 1
        return self

    def on_air(self, sender, report):
        return report

    def fly(self):
        radius = np.linalg.norm(self.states[0, :3])
        longest = min(0.012 * math.sqrt(radius**3 / self.body.gm_m3_s2), self.flown.disturbance_time / 20)
        left, self.felt = self.step_s, np.zeros_like(self.felt)
        while left > 1e-9:
            firing = self.burns[:, 3] > 1e-9
            h = min(left, longest, *self.burns[firing, 3])
            thrust = self.burns[:, :3] * firing[:, None]
            white = self.flown.differential * math.sqrt(self.flown.disturbance_time / h)
            self.runge_kutta(h, thrust + self.disturbance + self.rng.normal(size=thrust.shape) * white)
            decay = math.exp(-h / self.flown.disturbance_time)
            kick = self.rng.normal(size=3) * self.flown.disturbance * math.sqrt(1 - decay**2)
            self.disturbance = self.disturbance * decay + kick
            self.felt += thrust * h
            self.burns[:, 3] -= h
            left -= h
        self.time_ns += round(self.step_s * 1e9)

    def runge_kutta(self, h, push):
        def slope(states):
            position = states[:, :3]
            r2 = (position**2).sum(axis=1, keepdims=True)
            bulge = 1.5 * self.body.j2 * self.body.radius_m**2 / r2 * ((1, 1, 3) - 5 * position[:, 2:] ** 2 / r2)
            return np.concatenate([states[:, 3:], push - self.body.gm_m3_s2 * position / r2**1.5 * (1 + bulge)], axis=1)

        a = slope(self.states)
        b = slope(self.states + h / 2 * a)
        c = slope(self.states + h / 2 * b)
        self.states = self.states + h / 6 * (a + 2 * b + 2 * c + slope(self.states + h * c))

    def error(self, other=None):
        """Of spacecraft 0's own estimate, or of its relative estimate of another."""
        if other is None:
            return self.nav.state() - self.states[0]
        return self.nav.relative(str(other)).state - (self.states[other] - self.states[0])

    def nees(self, other=None):
        estimate, error = self.nav.estimate() if other is None else self.nav.relative(str(other)), self.error(other)
        return error @ np.linalg.solve(estimate.covariance, error)


@pytest.fixture(scope="session")
def world():
    return World
