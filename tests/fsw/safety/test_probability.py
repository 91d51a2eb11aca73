import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from scipy.stats import ncx2

from fsw.safety.probability import encounter_span_s, short_encounter_probability
from fsw.safety.slow_encounter import slow_encounter_probability, square_root


@given(sigma=st.floats(0.05, 1e4), sigmas_off=st.floats(0, 8), seed=st.integers(0, 99))
def test_round_errors_give_the_noncentral_chi_square_in_any_axes(sigma, sigmas_off, seed):
    miss = 10 + sigma * (sigmas_off - 1)
    turn = Rotation.random(rng=seed).as_matrix()
    state = np.r_[turn @ [miss, 0, 123], turn @ [0, 0, 7000]]
    expected = ncx2.cdf((10 / sigma) ** 2, 2, (miss / sigma) ** 2)
    assert short_encounter_probability(state, np.eye(6) * sigma**2, 10) == pytest.approx(expected, rel=1e-6, abs=0)


def test_a_needle_of_a_covariance_gives_the_chord_that_it_crosses():
    covariance = np.diag([0, 500.0**2, 1, 0, 0, 0])
    probability = short_encounter_probability(np.array([6.0, 0, 0, 0, 0, 100]), covariance, 10)
    assert probability == pytest.approx(math.erf(8 / 500 / math.sqrt(2)), rel=1e-6)


@pytest.mark.parametrize(("miss", "expected"), [(9.9, 1.0), (10.1, 0.0)])
def test_without_errors_the_answer_is_yes_or_no(miss, expected):
    state = np.array([miss, 0, 0, 0, 0, 100])
    assert short_encounter_probability(state, np.zeros((6, 6)), 10) == pytest.approx(expected, abs=1e-9)


def test_the_span_is_the_body_and_five_sigmas_about_the_closest_approach():
    span = encounter_span_s(np.array([3.0, 0, -200, 0, 0, 2]), np.eye(6) * 4**2, 10)
    assert span == pytest.approx((100 - 15, 100 + 15))


@pytest.mark.parametrize("miss", [0.0, 30.0, 150.0])
def test_slow_method_matches_the_closed_form_on_a_straight_pass_far_into_the_tail(miss):
    offsets = np.array([[miss, 0, z] for z in np.linspace(-200, 200, 65)])
    errors = np.tile(20 * np.eye(3), (65, 1, 1))
    expected = ncx2.cdf(0.25, 2, (miss / 20) ** 2)
    assert slow_encounter_probability(offsets, errors, 10) == pytest.approx(expected, rel=0.04, abs=0)


def test_a_pair_at_rest_has_the_chance_of_being_inside():
    offsets, errors = np.tile([12.0, 0, 0], (33, 1)), np.tile(5 * np.eye(3), (33, 1, 1))
    assert slow_encounter_probability(offsets, errors, 10) == pytest.approx(ncx2.cdf(4, 3, 2.4**2), rel=0.02)


def test_a_path_that_passes_three_times_counts_once():
    z = 200 * np.cos(np.linspace(0, 3 * np.pi, 193))
    offsets, errors = np.c_[0 * z, 0 * z, z], np.tile(20 * np.eye(3), (193, 1, 1))
    assert slow_encounter_probability(offsets, errors, 10) == pytest.approx(1 - math.exp(-0.125), rel=0.04)


def test_square_root_keeps_small_velocity_errors_beside_large_position_errors():
    root = np.random.default_rng(1).normal(size=(6, 6)) * np.array([1e5, 1e2, 1, 1e-2, 1e-4, 1e-6])[:, None]
    found = square_root(root @ root.T)
    np.testing.assert_allclose(found @ found.T, root @ root.T, rtol=1e-9)
