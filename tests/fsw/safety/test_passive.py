import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fsw.astro.coast import coast_path
from fsw.astro.elements import Classical, to_state
from fsw.astro.relative import Relative, from_relative
from fsw.config import Body
from fsw.safety.passive import along_track_limit_m, least_distance_across_track_m, least_distance_m, passively_safe

A_M = 7e6
CHIEF = Classical(A_M, 0.0, 1.2, 0.3, 0.0, 0.5)
lengths = st.integers(-1000, 1000)


def metres(**parts):
    return Relative(**{name: value / A_M for name, value in parts.items()})


def states(relative):
    return [np.concatenate(to_state(orbit, Body().gm_m3_s2)) for orbit in (CHIEF, from_relative(CHIEF, relative))]


@given(eccentricity=st.floats(501, 5000), phase=st.floats(0, 7))
def test_mok_2020_along_track_limit_just_touches_the_keep_out_distance(eccentricity, phase):
    limit = along_track_limit_m(eccentricity, 500)
    relative = metres(dlambda=limit, dex=eccentricity * math.cos(phase), dey=eccentricity * math.sin(phase))
    assert least_distance_m(relative, A_M) == pytest.approx(500)


def test_the_625_m_of_mok_2020_is_unsafe():
    assert least_distance_m(metres(dlambda=1.5 * 625, dex=625), A_M) == pytest.approx(312.5)
    assert along_track_limit_m(625, 500) < 1.5 * 625
    assert along_track_limit_m(1000, 500) == 1.5 * 1000
    assert along_track_limit_m(499, 500) is None


@given(lengths, lengths, lengths, lengths)
def test_distance_across_track_matches_the_closed_form_of_damico(ex, ey, ix, iy):
    e, i = np.array([ex, ey]), np.array([ix, iy])
    spread = e @ e + i @ i + np.linalg.norm(e + i) * np.linalg.norm(e - i)
    expected = math.sqrt(2) * abs(e @ i) / math.sqrt(spread) if spread else 0.0
    found = least_distance_across_track_m(metres(dex=ex, dey=ey, dix=ix, diy=iy), A_M)
    assert found == pytest.approx(expected, abs=1e-3)


@given(lengths, lengths, lengths, lengths, lengths)
def test_least_distance_matches_a_propagated_orbit(dlambda, ex, ey, ix, iy):
    relative = metres(dlambda=dlambda, dex=ex, dey=ey, dix=ix, diy=iy)
    one, two = (coast_path(state, np.arange(0, 5830, 2.0), Body())[0] for state in states(relative))
    assert least_distance_m(relative, A_M) == pytest.approx(np.linalg.norm((two - one)[:, :3], axis=1).min(), abs=4)


@pytest.mark.parametrize(
    ("relative", "safe"),
    [
        (metres(dlambda=5000, dex=300, dix=300), True),
        (metres(dlambda=5000, dex=300, diy=300), False),
        (metres(da=250, dex=300, dix=300), False),
        (metres(da=250), True),
        (metres(dlambda=5000), False),
    ],
)
def test_passive_safety_needs_parallel_vectors_or_separate_heights(relative, safe):
    assert passively_safe(*states(relative), 200, Body()) == safe
