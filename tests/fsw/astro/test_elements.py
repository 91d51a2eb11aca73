import math
from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skyfield.api import load
from skyfield.elementslib import OsculatingElements
from skyfield.units import Distance, Velocity

from fsw.astro import kepler
from fsw.astro.coast import coast_path
from fsw.astro.elements import Classical, from_equinoctial, from_state, to_equinoctial, to_state
from fsw.astro.mean import mean_elements, secular_rates_rad_s, to_mean, to_osculating
from fsw.astro.relative import Relative, from_relative, to_relative
from fsw.astro.rtn import to_hill
from fsw.config import Body
from fsw.guidance.station import Station

EARTH = Body(j2=1.08263e-3)
GM = EARTH.gm_m3_s2
CRITICAL = math.acos(0.2**0.5)
angles = st.floats(0, math.tau)
inclinations = st.sampled_from([0.0, 1e-12, CRITICAL, math.pi / 2, math.pi - 1e-12, math.pi]) | st.floats(0, math.pi)
orbits = st.builds(
    lambda periapsis, e, *rest: Classical(periapsis / (1 - e), e, *rest),
    st.floats(6.6e6, 4e7),
    st.sampled_from([0.0, 1e-12]) | st.floats(0, 0.9),
    inclinations,
    angles,
    angles,
    angles,
)


def state(elements):
    return np.concatenate(to_state(elements, GM))


def assert_same_orbit(first, second):
    assert state(first)[:3] == pytest.approx(state(second)[:3], abs=1e-3)
    assert state(first)[3:] == pytest.approx(state(second)[3:], abs=1e-6)


@pytest.mark.parametrize("velocity", [(-1e3, 7e3, 2e3), (3e3, -5e3, -6e3), (2e3, 11e3, 4e3)])
def test_elements_match_skyfield(velocity):
    position = np.array([6e6, 1e6, -3e6])
    when = load.timescale().tt_jd(2451545.0)
    theirs = OsculatingElements(Distance(m=position), Velocity(km_per_s=np.array(velocity) / 1e3), when, GM / 1e9)
    turns = (theirs.inclination, theirs.longitude_of_ascending_node, theirs.argument_of_periapsis, theirs.mean_anomaly)
    ours = from_state(position, velocity, GM)
    expected = (theirs.semi_major_axis.m, theirs.eccentricity, *(turn.radians for turn in turns))
    assert astuple(ours) == pytest.approx(expected, rel=1e-10)
    assert state(ours) == pytest.approx([*position, *velocity], rel=1e-12)


def test_keplers_equation_matches_vallado_example_2_1():
    assert math.degrees(kepler.eccentric_anomaly(math.radians(235.4), 0.4)) % 360 == pytest.approx(220.512074767522)


@given(st.floats(-math.pi, math.pi), st.floats(0, 0.999999) | st.floats(1.000001, 50))
def test_anomalies_round_trip(mean, e):
    assert kepler.wrap(kepler.mean_anomaly(kepler.true_anomaly(mean, e), e) - mean) == pytest.approx(0, abs=1e-6)


@given(orbits)
def test_every_kind_of_elements_round_trips(orbit):
    assert_same_orbit(from_state(*to_state(orbit, GM), GM), orbit)
    assert_same_orbit(from_equinoctial(to_equinoctial(orbit)), orbit)
    assert_same_orbit(to_mean(to_osculating(orbit, EARTH), EARTH), orbit)


@given(orbits, st.tuples(*[st.floats(-0.03, 0.03)] * 6))
def test_relative_elements_round_trip(chief, differences):
    assert astuple(to_relative(chief, from_relative(chief, Relative(*differences)))) == pytest.approx(
        differences, abs=1e-10
    )


def test_relative_elements_are_damicos_differences():
    chief = Classical(7e6, 0.0, 1.0, 2.0, 0.0, 0.5)
    deputy = Classical(7e6 + 7, 2e-6, 1.0 + 3e-6, 2.0 + 4e-6, 0.3, 0.2 + 5e-6)
    expected = (1, 5 + 4 * math.cos(1), 2 * math.cos(0.3), 2 * math.sin(0.3), 3, 4 * math.sin(1))
    assert np.multiply(astuple(to_relative(chief, deputy)), 1e6) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("inclination", [0.0, CRITICAL, math.pi])
def test_relative_elements_give_the_clohessy_wiltshire_orbit(inclination):
    chief = Classical(7e6, 0.0, inclination, 0.0, 0.0, 0.8)
    deputy = from_relative(chief, Relative(*np.array([0, 50, 30, -40, 20, 60]) / 7e6))
    offset, _ = Station((0, 50, 0), (30, -40), (20, 60)).hill_state(0.8, 1.0)
    assert to_hill(state(chief), state(deputy))[:3] == pytest.approx(offset, abs=0.01)


@pytest.mark.parametrize("e", [0.0, 0.2])
@pytest.mark.parametrize("inclination", [0.0, 0.5, CRITICAL, 1.7, math.pi])
def test_mean_elements_drift_at_the_secular_rates_with_ripples_of_second_order(e, inclination):
    start = Classical(7e6 / (1 - e), e, inclination, 1.0, 2.0, 3.0)
    times = np.linspace(0, 2e4, 40)
    path, _ = coast_path(state(to_osculating(start, EARTH)), times, EARTH)
    node, periapsis, anomaly = secular_rates_rad_s(start, EARTH)
    errors = []
    for t, flown in zip(times, path, strict=True):
        expected = replace(start, raan_rad=1 + node * t, argp_rad=2 + periapsis * t, mean_anomaly_rad=3 + anomaly * t)
        errors.append(astuple(to_relative(expected, mean_elements(flown, EARTH))))
    ripple = errors - np.polynomial.polynomial.polyval(times, np.polynomial.polynomial.polyfit(times, errors, 1)).T
    assert np.abs(ripple).max() < 5 * EARTH.j2**2
    assert np.abs(errors).max() < 10 * EARTH.j2**2 * anomaly * times[-1]


def test_mean_elements_follow_a_tilted_pole():
    tilted = replace(EARTH, pole_icrf=(0.36, -0.48, 0.8))
    path, _ = coast_path(state(Classical(7e6, 0.01, 1.0, 1.0, 2.0, 3.0)), np.linspace(0, 6e3, 20), tilted)
    assert np.ptp([mean_elements(flown, tilted).a_m for flown in path]) < 30
    assert np.ptp([mean_elements(flown, EARTH).a_m for flown in path]) > 3000


def test_what_is_not_an_orbit_is_refused():
    with pytest.raises(ValueError, match="no orbit"):
        to_state(Classical(7e6, 1.2, 0, 0, 0, 0), GM)
    with pytest.raises(ValueError, match="own radius"):
        from_state((7e6, 0, 0), (10, 0, 0), GM)
    with pytest.raises(ValueError, match="closed orbit"):
        to_mean(Classical(-7e6, 2.2, 0, 0, 0, 0), EARTH)
