import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from fsw.astro.coast import coast, coast_path
from fsw.astro.elements import Classical, to_state
from fsw.astro.hill import transition
from fsw.astro.lambert import lambert
from fsw.astro.rtn import from_hill, from_rtn, to_hill, to_rtn
from fsw.config import Body

GM = Body().gm_m3_s2


def test_coast_matches_orekit_over_a_day(data):
    case = json.loads((data / "reference/j2.json").read_text())["gravity"]
    table = np.loadtxt(data / "reference/j2.csv", delimiter=",", skiprows=1)
    path, _ = coast_path(table[0, 1:], table[:, 0], Body("earth", case["gm"], case["radius"], case["j2"]))
    assert np.linalg.norm(path[:, :3] - table[:, 1:4], axis=1).max() < 0.02


def test_coast_matches_scipy_backwards_on_an_eccentric_orbit_about_a_tilted_moon():
    pole = np.array([0.0, -0.4, 0.84**0.5])
    moon = Body("moon", 4.9028e12, 1.738e6, 2.033e-4, tuple(pole))

    def potential(position):
        r = np.sqrt((position**2).sum(axis=1))
        return moon.gm_m3_s2 / r * (1 - moon.j2 * (moon.radius_m / r) ** 2 * (1.5 * (position @ pole / r) ** 2 - 0.5))

    def slope(_, y):
        return [*y[3:], *potential(y[:3] + 1e-20j * np.eye(3)).imag * 1e20]

    start = np.concatenate(to_state(Classical(6e6, 0.68, 1.0, 2.0, 3.0, 4.0), moon.gm_m3_s2))
    expected = solve_ivp(slope, (0, -1e5), start, "DOP853", rtol=1e-13, atol=1e-9).y[:, -1]
    assert coast(start, -1e5, moon) == pytest.approx(expected, abs=0.01)


def test_transitions_match_finite_differences():
    body, start = Body(j2=1.08263e-3), np.array([6e6, 1e6, -3e6, -1e3, 7e3, 2e3])
    nudges = np.diag([1, 1, 1, 1e-3, 1e-3, 1e-3])
    expected = np.array([coast(start + nudge, 6e3, body) - coast(start - nudge, 6e3, body) for nudge in nudges]).T / 2
    assert coast_path(start, [1e3, 6e3], body)[1][1] @ nudges == pytest.approx(expected, rel=1e-4, abs=1e-4)


def test_clohessy_wiltshire_is_the_exponential_of_hills_equations():
    n, system = 1.1e-3, np.eye(6, k=3)
    system[3, 0], system[3, 4], system[4, 3], system[5, 2] = 3 * n * n, 2 * n, -2 * n, -n * n
    assert transition(n, 4000.0) == pytest.approx(expm(system * 4000), abs=1e-9)


def test_hill_states_follow_clohessy_wiltshire():
    chief = np.concatenate(to_state(Classical(7e6, 0.0, 1.0, 2.0, 0.0, 3.0), GM))
    hill = np.array([10, -20, 30, 0.01, -0.02, 0.03])
    flown = to_hill(coast(chief, 3000, Body()), coast(from_hill(chief, hill), 3000, Body()))
    assert flown == pytest.approx(transition(math.sqrt(GM / 7e6**3), 3000.0) @ hill, rel=1e-3)


def test_rtn_is_radial_along_track_and_normal():
    position, velocity = (0.0, 7e6, 0.0), (0.0, 100.0, 7e3)
    assert to_rtn(position, velocity, (3.0, 1.0, 2.0)) == pytest.approx((1, 2, 3))
    assert from_rtn(position, velocity, (1.0, 2.0, 3.0)) == pytest.approx((3, 1, 2))


def test_lambert_matches_curtis_example_5_2():
    first, last = lambert((5000, 10000, 2100), (-14600, 2500, 7000), 3600, 398600)
    assert [*first, *last] == pytest.approx([-5.9925, 1.9254, 3.2456, -3.3125, -4.1966, -0.38529], abs=1e-4)


def test_lambert_finds_the_hohmann_transfer():
    first, _ = lambert((7e6, 0, 0), (-9e6, 0, 0), math.pi * math.sqrt(8e6**3 / GM), GM)
    assert first == pytest.approx([0, math.sqrt(GM * (2 / 7e6 - 1 / 8e6)), 0], abs=1e-6)


@given(
    st.floats(0, 0.8) | st.floats(1.01, 3),
    st.floats(0, math.pi),
    st.floats(-3, 3),
    st.floats(0.02, 0.98),
    st.integers(0, 3),
)
def test_lambert_recovers_the_orbit_that_joins_two_points(e, inclination, anomaly, share, revolutions):
    a, revolutions = 7e6 / (1 - e), revolutions if e < 1 else 0
    swept = math.tau * (share + revolutions)
    start, end = (to_state(Classical(a, e, inclination, 1.0, 2.0, anomaly + m), GM) for m in (0, swept))
    seconds, options = swept * math.sqrt(abs(a) ** 3 / GM), {"normal": np.cross(*start), "revolutions": revolutions}
    arcs = [lambert(start[0], end[0], seconds, GM, high_path=high, **options) for high in (False, True)]
    assert min(np.abs(np.subtract(arc, (start[1], end[1]))).max() for arc in arcs) < 1e-3
    assert np.linalg.norm(arcs[0][0]) <= np.linalg.norm(arcs[1][0])


def test_lambert_refuses_what_cannot_be_flown():
    with pytest.raises(ValueError, match="too short"):
        lambert((7e6, 0, 0), (0, 7e6, 0), 3000, GM, revolutions=1)
    with pytest.raises(ValueError, match="positive time"):
        lambert((7e6, 0, 0), (0, 7e6, 0), 0, GM)
