"""The filter's errors are as large as it says: the normalised error against an independently integrated truth."""

import numpy as np
import pytest
from scipy.stats import chi2

from fsw.agent import Burn
from fsw.navigation.model import gate
from fsw.navigation.tuning import Tuning

SEEDS = 50
FLOWN = Tuning(disturbance=1e-4, disturbance_time=500.0, differential=1e-5, misalignment=0.0)


def normalised_errors(world, sensors, seed, rounds):
    """Own and relative, after each round of ten steps with a burn by one spacecraft or the other."""
    pair = world(sensors, seed, tuning=FLOWN, flown=FLOWN, thrust_sigma=0.02, pointing_sigma_rad=0.02)
    pair.thrust_scale += pair.rng.normal(size=2) * FLOWN.thrust_scale_sigma
    pair.upload_every = 20
    errors = []
    for turn in range(rounds):
        pair.run(5).fire(turn % 2, Burn(tuple(pair.rng.normal(size=3)), 2 * 10**9))
        errors.append((pair.run(5).nees(), pair.nees(1)))
    return errors


@pytest.mark.parametrize("rounds", [6, pytest.param(120, marks=pytest.mark.mission)])
@pytest.mark.parametrize("sensors", ["gnss", "ranging"])
def test_normalised_error_is_within_the_95_percent_chi_square_bounds_over_50_seeds(world, sensors, rounds):
    means = np.mean([normalised_errors(world, sensors, seed, rounds) for seed in range(SEEDS)], axis=0)
    low, high = chi2.ppf([0.025, 0.975], 6 * SEEDS) / SEEDS
    inside = (low < means) & (means < high)
    print(f"{sensors}: own, relative {means.mean(axis=0)} in {low:.2f} to {high:.2f}; inside {inside.mean(axis=0)}")
    assert all(low < mean < high for mean in means.mean(axis=0))
    assert inside.mean() >= 0.8  # One instant in twenty falls outside by chance.


@pytest.mark.parametrize("sensors", ["ideal", "gnss", "ranging"])
@pytest.mark.parametrize(
    ("body", "step_s"), [("earth", 1.0), ("earth", 7200.0), ("moon", 600.0), ("sun-earth", 1.0), ("sun-earth", 21600.0)]
)
def test_default_tuning_is_never_overconfident_in_any_world_at_any_step(world, sensors, body, step_s):
    pair = world(sensors, body=body, step_s=step_s)
    pair.upload_every = 3
    errors = []
    for turn in range(10):
        errors.append((pair.run().nees(), pair.nees(1) if turn else 0.0))
        if turn in (3, 6):
            pair.fire(turn % 2, Burn((1.0, 2.0, 3.0), 10**8))
    assert np.max(errors) < chi2.isf(1e-4, 6)
    assert pair.nav.innovations("report", "1").rejected == 0
    if sensors == "ideal":
        assert np.abs(pair.error()[:3]).max() < 1e-3


def test_a_shared_disturbance_cancels_in_the_relative_estimate(world):
    rough = Tuning(disturbance=3e-3, disturbance_time=300.0, differential=1e-6)
    pair = world("gnss", tuning=rough, flown=rough).run(100)
    own, relative = np.mean([(pair.run(5).error() ** 2, pair.error(1) ** 2) for _ in range(20)], axis=0)
    assert relative[3:].sum() < own[3:].sum() / 10**2


def test_fine_ranging_gives_a_fine_relative_estimate_under_coarse_uploads(world):
    pair = world("ranging").run(60)
    assert np.linalg.norm(pair.error(1)[:3]) < 0.2 and np.linalg.norm(pair.error()[:3]) > 20


def test_lost_announcements_of_burns_leave_the_filter_honest(world):
    pair = world("gnss").run(10)
    pair.loss, errors = 0.3, []
    for _ in range(200):
        pair.fire(1, Burn(tuple(pair.rng.normal(size=3)), 10**9))
        errors.append(pair.run().nees(1))
    assert 3 < np.mean(errors) < 8


@pytest.mark.parametrize("freedom", [3, 6])
@pytest.mark.parametrize("false_alarm", [0.1, 1e-5, 1e-12])
def test_gate_matches_scipy(freedom, false_alarm):
    assert gate(freedom, false_alarm) == pytest.approx(chi2.isf(false_alarm, freedom))
