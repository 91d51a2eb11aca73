import csv
import json

import numpy as np
import pytest

from fsw.astro.coast import coast, coast_path
from fsw.config import Body
from fsw.navigation.estimate import Estimate
from fsw.safety.conjunction import assess
from fsw.safety.curved_errors import UncertainOrbit
from fsw.safety.probability import short_encounter_probability
from sim.formats.cdm import read_cdm


def table(folder):
    with open(folder / "expected.csv", newline="") as file:
        return list(csv.DictReader(file))


def assessed(path, window_s=None):
    message = read_cdm(path)
    return assess(*message.estimates, message.radius_m, message.body, window_s)


def alfano(data, case):
    folder = data / "conjunctions/alfano2009"
    return folder / f"AlfanoTestCase{case:02}.cdm", {
        key: float(value) for key, value in table(folder)[case - 1].items()
    }


def test_53_real_conjunctions_give_nasa_pc2d(data):
    folder = data / "conjunctions/cara_real"
    rows = table(folder)
    assert len(rows) == 53
    for row in rows:
        message = read_cdm(folder / f"{row['Conjunction_ID']}.cdm")
        one, two = message.estimates
        found = short_encounter_probability(two.state - one.state, one.covariance + two.covariance, message.radius_m)
        assert found == pytest.approx(float(row["Pc2D"]), rel=1e-6, abs=0)


@pytest.mark.parametrize("rows", [slice(2, None, 7), pytest.param(slice(None), marks=pytest.mark.mission)])
def test_real_conjunctions_give_nasa_3d_values_and_warn_where_nasa_does(data, rows):
    folder = data / "conjunctions/cara_real"
    for row in table(folder)[rows]:
        result = assessed(folder / f"{row['Conjunction_ID']}.cdm")
        assert result.slow_encounter_probability == pytest.approx(float(row["Nc3D"]), rel=0.1, abs=0)
        assert result.miss_distance_m == pytest.approx(float(row["MissDist_m"]), abs=1e-6)
        assert bool(result.warnings) == (row["ViolationsPc2D"] != "0")


@pytest.mark.parametrize("case", range(1, 11))
def test_alfano_2009_linear_and_monte_carlo_values(data, case):
    path, row = alfano(data, case)
    result = assessed(path, (-row["final_time_s"], row["final_time_s"]))
    assert result.probability == pytest.approx(row["pc_2d_linear"], rel=1e-3)
    assert result.slow_encounter_probability == pytest.approx(row["pc_monte_carlo_1e8"], rel=0.1)
    if abs(row["pc_2d_linear"] / row["pc_monte_carlo_1e8"] - 1) > 0.15:
        assert any("assumptions fail" in warning for warning in result.warnings)


def test_alfano_case_11_gives_his_monte_carlo_value_only_over_half_the_window(data):
    """Over ±1420 s the answer is instead his chance of starting inside plus Hall's count of entries."""
    path, row = alfano(data, 11)
    whole, half = assessed(path, (-1420, 1420)), assessed(path, (0, 1420))
    assert whole.probability == pytest.approx(row["pc_2d_linear"], rel=1e-3)
    inside_or_entering = row["instantaneous_probability"] + row["nc_3d_hall"]
    assert whole.slow_encounter_probability == pytest.approx(inside_or_entering, rel=0.03)
    assert half.slow_encounter_probability == pytest.approx(row["pc_monte_carlo_1e8"], rel=0.1)


def test_alfano_case_11_agrees_with_counting_hits_over_the_whole_window(data):
    case = json.loads((data / "conjunctions/alfano2009/states.json").read_text())[10]["tca"]
    times_s, random = np.linspace(-1420, 1420, 72), np.random.default_rng(0)
    hits = 0
    for _ in range(20):
        paths = []
        for entry in case.values():
            states, transitions = coast_path(entry["r_m"] + entry["v_m_s"], times_s, Body())
            errors = random.multivariate_normal(np.zeros(6), entry["cov"], 10_000, check_valid="ignore")
            paths.append(states[:, :3].ravel() + errors @ transitions[:, :3].reshape(-1, 6).T)
        hits += np.sum(np.linalg.norm((paths[1] - paths[0]).reshape(10_000, -1, 3), axis=2).min(axis=1) < 4)
    assert assessed(alfano(data, 11)[0], (-1420, 1420)).slow_encounter_probability == pytest.approx(hits / 2e5, rel=0.1)


@pytest.mark.parametrize("velocity", [(0, 7546, 0), (0, -7546, 0), (2000, -3000, 9000)])
def test_uncertain_orbit_matches_numerical_propagation(velocity):
    state, times_s = np.array([7e6, 0, 0, *velocity]), np.array([-900.0, 0.0, 4000.0])
    covariance = np.diag([4, 900, 1, 1e-4, 4e-4, 1e-6])
    positions, errors = UncertainOrbit(Estimate(0, state, covariance), Body().gm_m3_s2).linearised(
        np.zeros((3, 6)), times_s
    )
    states, transitions = coast_path(state, times_s, Body())
    np.testing.assert_allclose(positions, states[:, :3], atol=0.01)
    expected = (transitions @ covariance @ transitions.transpose(0, 2, 1))[:, :3, :3]
    np.testing.assert_allclose(errors @ errors.transpose(0, 2, 1), expected, atol=1e-5 * expected.max(), rtol=0)


def test_a_pair_with_no_relative_velocity_gets_an_answer_and_a_warning():
    estimate = Estimate(0, coast([7e6, 0, 0, 0, 5000, 5600], 100, Body()), np.diag([25, 25, 25, 1e-6, 1e-6, 1e-6]))
    result = assess(estimate, estimate, 5.0, Body())
    assert 0 < result.slow_encounter_probability < 1
    assert "more than an orbit" in result.warnings[0]
