import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim.frames import bodies, ephemeris
from sim.truth.model import Drag, Forces, Vehicle

EQUATOR_M = 6_378_137.0
POLE_M = 6_356_752.314245


@pytest.mark.parametrize(("axis", "ground_m"), [(0, EQUATOR_M), (2, POLE_M)])
def test_a_straight_fall_ends_at_the_closed_form_instant(rig, axis, ground_m):
    truth = rig.truth([7e6 * np.eye(6)[axis], rig.circular()], rig.forces(0), watched=2)
    x = ground_m / 7e6
    fall_s = np.sqrt(7e6**3 / (2 * rig.gm)) * (np.sqrt(x * (1 - x)) + np.arccos(np.sqrt(x)))
    assert truth.advance(round(1e9 * fall_s) - 10_000) == []
    assert truth.advance(10**12) == [(pytest.approx(1e9 * fall_s, abs=1000), 0, "impact")]
    assert truth.take_closest() is not None
    rig.fire(truth, 0, 1000, 10, [1, 0, 0])
    assert truth.advance(10**13) == []
    assert truth.states()[0, axis] == pytest.approx(ground_m, abs=1e-4)
    assert truth.take_closest() is None


@given(st.floats(3, 8.3), st.sampled_from([-1.0, 1.0]))
def test_a_graze_of_one_metre_is_told_from_a_miss(rig, apogee_height_exponent, perigee_height_m):
    apogee_m, perigee_m = EQUATOR_M + 10**apogee_height_exponent, EQUATOR_M + perigee_height_m
    start = rig.circular(apogee_m, 0) * np.repeat([1, np.sqrt(2 * perigee_m / (apogee_m + perigee_m))], 3)
    period_s = 2 * np.pi * np.sqrt(((apogee_m + perigee_m) / 2) ** 3 / rig.gm)
    assert len(rig.truth(start, rig.forces(0)).advance(int(1e9 * period_s))) == (perigee_height_m < 0)


def test_a_burn_can_avert_an_impact_that_was_already_integrated(rig):
    truth = rig.truth([EQUATOR_M + 1000, 0, 0, 0, 0, 0], rig.forces(0))
    rig.at(truth, 1)
    rig.fire(truth, 0, 1, 100, [100, 0, 0])
    assert truth.advance(100 * 10**9) == []


@pytest.mark.parametrize("area_m2", [0.05, 2.0])
def test_a_reentry_lands_on_the_ellipsoid_at_terminal_velocity(rig, area_m2):
    forces = rig.forces(8, drag=Drag(150, 150, 4), radiation_pressure=True)
    truth = rig.truth(rig.circular(EQUATOR_M + 140e3, 51.6), forces, Vehicle(5, 0, area_m2, area_m2))
    (impact,) = truth.advance(80_000 * 10**9)
    state, axes = truth.states()[0], bodies.icrf_to_fixed("earth", rig.epoch, 1e-9 * impact.time_ns)[0]
    assert np.linalg.norm(axes @ state[:3] / [EQUATOR_M, EQUATOR_M, POLE_M]) == pytest.approx(1, abs=1e-8)
    airspeed = np.linalg.norm(state[3:6] - bodies.EARTH_SPIN_RAD_S * np.cross(axes[2], state[:3]))
    assert airspeed == pytest.approx(np.sqrt(2 * 5 * 9.81 / (1.225 * 2.2 * area_m2)), rel=0.05)


@pytest.mark.parametrize(("body", "target"), [("earth", "moon"), ("sun-earth", "earth")])
def test_other_bodies_are_solid_too(rig, body, target):
    forces = rig.forces(third_bodies=("moon",)) if body == "earth" else Forces(body, None)
    start = np.hstack(ephemeris.state_icrf(target, body, rig.epoch, 0))[0] + [2e7, 0, 0, -2000, 0, 0]
    truth = rig.truth(start, forces)
    (impact,) = truth.advance(20_000 * 10**9)
    centre = ephemeris.state_icrf(target, body, rig.epoch, 1e-9 * impact.time_ns)[0]
    assert np.linalg.norm(truth.states()[0, :3] - centre) == pytest.approx(bodies.RADIUS_M[target], abs=1)


@pytest.mark.parametrize("tolerance_m", [1e-7, 1, 1e3])
def test_a_reentry_ends_on_the_ground_at_any_tolerance(rig, tolerance_m):
    truth = rig.truth(rig.circular(6500e3), rig.forces(8, drag=Drag()), tolerance_m=tolerance_m)
    assert [happening.kind for happening in truth.advance(10**13)] == ["impact"]
