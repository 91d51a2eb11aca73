"""The least separation, against every pair sampled densely and polished by SciPy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation


def brute_force_m(rig, truth, duration_s, command=lambda time_s: None):
    """Burns must start and end on whole seconds, so that a cubic is exact between samples."""
    times_s, rows = np.arange(duration_s + 1.0), []
    for time_s in times_s:
        rows.append(rig.at(truth, time_s))
        command(time_s)
    rows = np.array(rows)
    sampled_m = np.array([pdist(row[:, :3]) for row in rows])
    first, second = np.triu_indices(rows.shape[1], 1)
    slack_m = 0.6 * np.max([pdist(row[:, 3:6]) for row in rows], axis=0)
    least_m = sampled_m.min()
    for sample, pair in np.argwhere(sampled_m - slack_m < least_m):
        near = slice(max(sample - 1, 0), sample + 2)
        relative = rows[near, first[pair]] - rows[near, second[pair]]
        path = CubicHermiteSpline(times_s[near], relative[:, :3], relative[:, 3:6])
        grid_s = np.linspace(*times_s[near][[0, -1]], 41)
        for _ in range(7):
            distances_m = np.linalg.norm(path(grid_s), axis=1)
            best = distances_m.argmin()
            grid_s = np.linspace(grid_s[max(best - 1, 0)], grid_s[min(best + 1, 40)], 41)
        least_m = min(least_m, distances_m.min())
    return least_m


def assert_found(rig, states, duration_s, forces=None, burns=()):
    def commander(truth):
        return lambda time_s: [rig.fire(truth, *burn) for burn in burns if burn[1] == time_s]

    sampled, checked = rig.truth(states, forces), rig.truth(states, forces, watched=len(states))
    expected_m = brute_force_m(rig, sampled, duration_s, commander(sampled))
    for time_s in [*sorted({burn[1] for burn in burns}), duration_s]:
        rig.at(checked, time_s)
        commander(checked)(time_s)
    approach = checked.take_closest()
    assert approach.distance_m == pytest.approx(expected_m, rel=2e-6, abs=1e-3)
    return approach


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.integers(2, 30), st.sampled_from([3.0, 300.0, 3e4]))
def test_a_cloud_with_burns(rig, seed, count, size_m):
    random = np.random.default_rng(seed)
    burns = [
        (random.integers(count), int(start_s), random.integers(1, 9), random.normal(size=3) * size_m / 50)
        for start_s in random.choice(500, 12, replace=False)
    ]
    assert_found(rig, rig.cloud(count, size_m, seed), 600, burns=burns)


@pytest.mark.parametrize("miss_m", [0.5, 40.0])
def test_a_crossing_at_10_km_s_beside_a_slow_pair_that_is_nearly_as_close(rig, miss_m):
    meeting = np.array([rig.circular(inclination_deg=10), rig.circular(6828e3 + miss_m, 100)])
    backwards = np.repeat([1, -1], 3)
    crossers = rig.at(rig.truth(meeting * backwards), 777.7)[:, :6] * backwards
    pair = rig.circular(42164e3) + np.outer([0, 1.1 * miss_m], [0, 1, 0, 0, 0, 0])
    approach = assert_found(rig, np.vstack([pair, crossers]), 1000)
    assert approach[2:] == (2, 3)
    assert approach.distance_m == pytest.approx(miss_m, abs=0.01)
    assert approach.time_ns == pytest.approx(777.7e9, abs=1e5)


def test_a_dense_lattice_in_a_gravity_field(rig):
    lattice = np.indices((4, 4, 4)).reshape(3, -1).T * 10.0
    assert_found(rig, rig.circular() + np.hstack([lattice, 0 * lattice]), 900, rig.forces(20))


def test_a_global_shell(rig):
    turns = Rotation.random(150, 5).as_matrix()
    assert_found(rig, np.hstack([turns @ part for part in rig.circular().reshape(2, 3)]), 700)


def test_a_dart_in_and_out_between_two_looks(rig):
    states = rig.circular() + np.outer([0, 100, -90], [0, 1, 0, 0, 0, 0])
    burns = [(1, 20, 1, [0, -57, 0]), (1, 30, 1, [0, 114, 0]), (1, 40, 1, [0, -57, 0])]
    assert assert_found(rig, states, 100, burns=burns).distance_m < 10


def test_a_thousand_coincident_spacecraft(rig):
    truth = rig.truth([rig.circular()] * 1000, watched=1000)
    rig.at(truth, 6000)
    assert truth.take_closest().distance_m == 0


def test_each_take_covers_only_its_own_span_and_only_those_watched(rig):
    truth = rig.truth(rig.circular() + np.outer([0, 1, 0.01], [0, 10, 0, 0, 1, 0]), watched=2)
    assert truth.take_closest() == (pytest.approx(10), 0, 0, 1)
    rig.at(truth, 10)
    assert truth.take_closest().time_ns == 0
    rig.at(truth, 20)
    assert truth.take_closest() == (pytest.approx(20, abs=0.01), 10 * 10**9, 0, 1)
    truth.watch(2, True)
    rig.at(truth, 30)
    assert truth.take_closest() == (pytest.approx(0.3, abs=0.01), 20 * 10**9, 0, 2)
    truth.watch(0, False)
    truth.watch(2, False)
    rig.at(truth, 50_000)
    assert truth.take_closest() is None


def test_a_jump_does_not_sweep_through_what_lies_between(rig):
    sideways = np.array([0, 100.0, 0, 0, 0, 0])
    truth = rig.truth([rig.circular(), rig.circular() + sideways], watched=2)
    target = rig.at(truth, 10)[0, :6] - 0.5 * sideways
    truth.jump(1, target, 3.0)
    assert np.array_equal(truth.states()[1, :6], target)
    rig.at(truth, 20)
    assert truth.take_closest().distance_m == pytest.approx(50, abs=0.1)
