import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from sim.campaign.distributions import drawn, in_si, parsed
from sim.campaign.rates import percent, rate
from sim.streams import stream


@pytest.mark.parametrize(
    ("table", "oracle"),
    [
        ({"uniform": ["1 km", "3000 m"]}, stats.uniform(1000, 2000)),
        ({"log_uniform": ["1 ms", "1 min"]}, stats.loguniform(1e-3, 60)),
        ({"normal": ["87 deg", "30 arcmin"]}, stats.norm(math.radians(87), math.radians(0.5))),
        ({"normal": ["10 %", 0.1], "min": 0, "max": "30 %"}, stats.truncnorm(-1, 2, 0.1, 0.1)),
        ({"uniform": ["2e3 W", "3 kW"]}, stats.uniform(2000, 1000)),
    ],
)
def test_draws_follow_scipys_distributions(table, oracle):
    distribution, random = parsed(table), stream(1, "test")
    assert stats.kstest([in_si(drawn(distribution, random.random))[0] for _ in range(500)], oracle.cdf).pvalue > 0.01


@given(st.floats(0, 1), st.integers(-5, 5), st.integers(0, 5))
def test_whole_numbers_and_choices_stay_in_range_whatever_the_chance(chance, least, more):
    assert least <= drawn(parsed({"integers": [least, least + more]}), lambda: chance) <= least + more
    assert drawn(parsed([{"choice": ["a", {"integers": [1, 1]}]}]), lambda: chance) in (["a"], [1])


@given(st.integers(1, 3000), st.floats(0, 1))
def test_intervals_match_scipys_exact_binomial_test(runs, share):
    ours, theirs = rate(round(share * runs), runs), stats.binomtest(round(share * runs), runs).proportion_ci()
    assert (ours.low, ours.high) == pytest.approx(tuple(theirs), abs=1e-9)


def test_only_certainty_reads_as_certainty():
    assert [percent(share) for share in (0, 1e-6, 0.5, 0.999999, 1)] == ["0%", "0.00010%", "50.0%", "99.99990%", "100%"]
