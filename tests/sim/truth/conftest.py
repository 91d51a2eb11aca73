import numpy as np
import pytest

from sim.frames.epoch import Epoch
from sim.truth.fields import shipped_field
from sim.truth.model import Forces, Gravity, Vehicle
from sim.truth.swarm import Truth


class Rig:
    """Short ways to set up and command a swarm, in seconds."""

    epoch = Epoch.parse("2024-03-01T00:00:00")
    gm = shipped_field("egm96").gm_m3_s2
    cubesat = Vehicle(5.0, 1.0, 0.1, 0.1)

    @staticmethod
    def forces(degree=2, model="egm96", **others):
        field = shipped_field(model)
        kind = {0: "point", 2: "j2"}.get(degree, "harmonics")
        return Forces(field.body, Gravity(field, degree, degree, kind), **others)

    def circular(self, radius_m=6828e3, inclination_deg=87.4, gm=None):
        speed, tilt = np.sqrt((gm or self.gm) / radius_m), np.radians(inclination_deg)
        return np.array([radius_m, 0, 0, 0, speed * np.cos(tilt), speed * np.sin(tilt)])

    def cloud(self, count, size_m=1000.0, seed=0):
        return self.circular() + np.random.default_rng(seed).normal(size=(count, 6)) * size_m * np.repeat([1, 1e-3], 3)

    def truth(self, states, forces=None, vehicle=None, epoch=None, **options):
        states = np.atleast_2d(states)
        vehicles = [vehicle or self.cubesat] * len(states)
        return Truth(forces or self.forces(), epoch or self.epoch, vehicles, states, **options)

    @staticmethod
    def fire(truth, indices, start_s, duration_s, force_n, rtn=False, flow_kg_s=0.0):
        indices = np.atleast_1d(indices)
        each = np.ones(len(indices), np.int64)
        start_ns = round(start_s * 1e9) * each
        forces_n = np.asarray(force_n, float) * each[:, None]
        truth.fire(indices, start_ns, start_ns + round(duration_s * 1e9), forces_n, each == rtn, flow_kg_s * each)

    @staticmethod
    def at(truth, time_s):
        truth.advance(round(time_s * 1e9))
        return truth.states()


@pytest.fixture(scope="session")
def rig():
    return Rig()
