import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from fsw.safety.halfspaces import nearest


@given(seed=st.integers(0, 10_000), count=st.integers(1, 12))
def test_nearest_point_matches_scipy(seed, count):
    random = np.random.default_rng(seed)
    normals = random.normal(size=(count, 3))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    inside, wish = random.uniform(-0.5, 0.5, 3), random.normal(size=3)
    bounds = normals @ inside - random.uniform(0, 0.5, count)
    conditions = {"type": "ineq", "fun": lambda x: np.r_[normals @ x - bounds, 1 - x @ x]}
    best = minimize(lambda x: np.sum((x - wish) ** 2), inside, constraints=conditions, tol=1e-12).x
    assert nearest(np.c_[normals, bounds, np.ones(count)], tuple(wish), 1.0) == pytest.approx(best, abs=1e-4)


def test_planes_that_cannot_both_be_met_give_in_proportion():
    rows = np.array([[1.0, 0, 0, 1, 3], [-1.0, 0, 0, 1, 1]])
    assert nearest(rows, (0.0, 0.2, 0.0), 5.0) == pytest.approx((-0.5, 0.2, 0), abs=1e-3)
