"""When a member gives up the straight way to its station."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from fsw.guidance.homing import strain

RATE_RAD_S, AUTHORITY_M_S2 = 1.1e-3, 6e-3


def vectors(most):
    return st.tuples(*[st.floats(-most, most)] * 3)


@given(vectors(2000), vectors(2))
@example((0, 1000, 0), (-1.1, 0, 0))
@example((0, 1000, 0), (0, -0.5, 0))
def test_strain_is_the_radial_gradient_at_the_farthest_point_of_a_stop(position, velocity):
    times_s = np.linspace(0, np.linalg.norm(velocity) / (AUTHORITY_M_S2 / 2), 201)
    velocities = np.outer(np.linspace(1, 0, 201), velocity)
    path = position + np.cumsum([np.zeros(3), *(velocities[1:] + velocities[:-1]) / 2 * times_s[1]], axis=0)
    gradient_m_s2 = 2 * RATE_RAD_S**2 * np.linalg.norm(path, axis=1).max()
    assert strain((*position, *velocity), RATE_RAD_S, AUTHORITY_M_S2) == pytest.approx(gradient_m_s2 / AUTHORITY_M_S2)
