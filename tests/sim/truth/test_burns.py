import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from sim.errors import RunError
from sim.truth.model import DEFAULT_TOLERANCE_M, Vehicle

EXHAUST_M_S = 285 * 9.80665


def plain_burn(rig, state, pieces):
    """SciPy through pieces of (seconds, force, rtn, flow) about a point mass; mass and Δv follow the state."""

    def rates(_, y, force, rtn, flow):
        r, v = y[:3], y[3:6]
        radial, normal = r / np.linalg.norm(r), np.cross(r, v) / np.linalg.norm(np.cross(r, v))
        thrust = (force @ np.array([radial, np.cross(normal, radial), normal]) if rtn else force) / y[6]
        return [*v, *(thrust - rig.gm * r / np.linalg.norm(r) ** 3), -flow, *thrust, np.linalg.norm(thrust)]

    y = np.array([*state, 6.0, 0, 0, 0, 0])
    for seconds, force, rtn, flow in pieces:
        y = solve_ivp(rates, (0, seconds), y, "DOP853", args=(np.array(force), rtn, flow), rtol=1e-13, atol=1e-12).y[
            :, -1
        ]
    return y - 5.0 * (np.arange(11) == 6)


@pytest.mark.parametrize("rtn", [False, True])
def test_a_long_burn_matches_scipy_within_it_and_after(rig, rtn):
    truth, force = rig.truth(rig.circular(), rig.forces(0)), [0.1, 0.5, -0.2]
    rig.fire(truth, 0, 100, 3000, force, rtn, 2e-4)
    coast = ([0, 0, 0], False, 0)
    for time_s, rest in (1234.5, [(1134.5, force, rtn, 2e-4)]), (5000, [(3000, force, rtn, 2e-4), (1900, *coast)]):
        expected = plain_burn(rig, rig.circular(), [(100, *coast), *rest])
        state = rig.at(truth, time_s)[0]
        assert state[:3] == pytest.approx(expected[:3], abs=5e-3)
        assert state[3:] == pytest.approx(expected[3:], abs=2e-5)


@given(
    st.lists(
        st.tuples(st.floats(0.001, 900), st.floats(0, 300), st.floats(0, 400), st.booleans()), min_size=1, max_size=3
    )
)
def test_each_command_replaces_the_last_as_in_scipy(rig, commands):
    truth, now_s, pieces = rig.truth(rig.circular(), rig.forces(0)), 0, []
    for number, (hold_s, delay_s, duration_s, rtn) in enumerate(commands):
        force = np.roll([0.02, 0.05, -0.01], number)
        rig.fire(truth, 0, now_s + delay_s, duration_s, force, rtn, 1e-4)
        spans_s = np.diff([0, min(delay_s, hold_s), min(delay_s + duration_s, hold_s), hold_s])
        pieces += [(s, force * on, rtn, 1e-4 * on) for s, on in zip(spans_s, (0, 1, 0), strict=True) if s > 1e-12]
        now_s += hold_s
        state = rig.at(truth, now_s)[0]
    expected = plain_burn(rig, rig.circular(), pieces)
    assert state[:3] == pytest.approx(expected[:3], abs=5e-3)
    assert state[3:] == pytest.approx(expected[3:], abs=2e-5)


@pytest.mark.parametrize("degree", [2, 20])
def test_a_50_ms_pulse_is_the_same_however_often_anyone_looks_or_whenever_it_is_commanded(rig, degree):
    def flown(every_s, commanded_s):
        truth = rig.truth(rig.cloud(2), rig.forces(degree), watched=2)
        for time_s in sorted({*np.arange(0, 3000, every_s), commanded_s}):
            rig.at(truth, time_s)
            truth.take_closest()
            if time_s == commanded_s:
                rig.fire(truth, 0, 600, 0.05, [0, 0.5, 0], True, 0.5 / EXHAUST_M_S)
            rig.fire(truth, 1, time_s, 0, [0, 0, 0])
        return rig.at(truth, 3000)

    expected = flown(3000, 600)
    assert expected[0, 10] == pytest.approx(0.5 * 0.05 / 6, rel=1e-5)
    assert np.array_equal(flown(0.7, 600), expected)
    assert flown(61, 0) == pytest.approx(expected, abs=10 * DEFAULT_TOLERANCE_M)  # the steps differ


def test_a_tank_that_runs_dry_gives_the_rocket_equation_and_leaves_exactly_nothing(rig):
    flow_kg_s = 0.5 / EXHAUST_M_S
    truth = rig.truth(rig.circular(), vehicle=Vehicle(5.7, 0.3 * flow_kg_s))
    rig.fire(truth, 0, 1, 10, [0, 0.5, 0], flow_kg_s=flow_kg_s)
    assert truth.advance(1_299_999_999) == []
    assert truth.advance(20 * 10**9) == [(1_300_000_000, 0, "tank-empty")]
    rig.fire(truth, 0, 20, 10, [0, 0.5, 0], flow_kg_s=flow_kg_s)
    assert truth.advance(40 * 10**9) == []
    rocket_m_s = EXHAUST_M_S * np.log1p(0.3 * flow_kg_s / 5.7)
    assert truth.states()[0, 6] == 0
    assert truth.states()[0, 7:] == pytest.approx([0, rocket_m_s, 0, rocket_m_s], rel=1e-12)


def test_a_burn_stopped_in_time_does_not_empty_the_tank(rig):
    truth = rig.truth(rig.circular())
    rig.fire(truth, 0, 0, 100, [0, 1, 0], flow_kg_s=0.1)
    rig.at(truth, 9)
    rig.fire(truth, 0, 9, 0, [0, 0, 0])
    assert truth.advance(200 * 10**9) == []
    assert truth.states()[0, 6] == pytest.approx(0.1)


def test_coasting_uses_no_fuel_and_a_leak_gives_no_thrust(rig):
    truth = rig.truth([rig.circular()] * 2)
    rig.at(truth, 100)
    truth.leak(1, 1e-3)
    assert rig.at(truth, 600)[:, 6] == pytest.approx([1, 0.5])
    assert truth.advance(5000 * 10**9) == [(1100 * 10**9, 1, "tank-empty")]
    states = truth.states()
    assert states[:, 6:].tolist() == [[1, 0, 0, 0, 0], [0, 0, 0, 0, 0]]
    assert states[0, :3] == pytest.approx(states[1, :3], abs=1e-3)


@pytest.mark.parametrize(("degree", "regular"), [(2, True), (2, False), (20, False)])
def test_thousands_of_commands_add_no_error(rig, degree, regular):
    times_s = np.cumsum(np.ones(5000) if regular else np.random.default_rng(1).lognormal(1, 1.8, 5000))
    truth = rig.truth([rig.circular()] * 2, rig.forces(degree))
    for time_s in times_s:
        rig.at(truth, time_s)
        rig.fire(truth, 0, time_s, 0.05, [0, 0, 0])
    tight = rig.at(rig.truth(rig.circular(), rig.forces(degree), tolerance_m=1e-7), times_s[-1])
    assert np.linalg.norm(truth.states()[0, :3] - tight[0, :3]) < (1e-3 if regular else 0.1)
    if regular:
        assert truth.work().steps < 2.01 * len(times_s)


@pytest.mark.parametrize("force_n", [np.nan, np.inf, 1e300])
def test_a_force_that_cannot_be_integrated_breaks_the_run_off(rig, force_n):
    truth = rig.truth([rig.circular()] * 3, rig.forces(8))
    rig.fire(truth, 1, 5, 10, [force_n, 0, 0])
    with pytest.raises(RunError, match=r"number 2 .* t = 5\.0"):
        rig.at(truth, 100)


def test_an_index_out_of_range_is_refused(rig):
    truth = rig.truth(rig.circular())
    with pytest.raises(IndexError):
        rig.fire(truth, 1, 0, 1, [1, 0, 0])
    with pytest.raises(IndexError):
        truth.states(np.array([-1]))
