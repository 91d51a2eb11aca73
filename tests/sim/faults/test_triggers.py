import numpy as np
import pytest
from scipy import stats

from tests.rig import G0, burn, craft

FLOW = 0.5 / (285 * G0)


def starts(flown):
    return [event["t"] for event in flown.events("fault-start")]


@pytest.mark.parametrize(
    ("when", "t"),
    [
        ({"fuel_below": 0.3 - 20.5 * FLOW, "every": 1}, 31),
        ({"delta_v_above": 1, "every": 1}, 22),
        ({"altitude_below": "700 km"}, 0),
        ({"separation_below": "90 m", "every": 1}, 26),
        ({"event": "command-executed"}, 10 + 1e-9),
    ],
)
def test_a_fault_strikes_when_its_condition_first_holds(rig, when, t):
    fault = {"kind": "thruster-dead", "target": "a", "when": when}
    flown = rig.fly(craft(), craft("b", 100), burn=[burn(10, 60, frame="rtn")], fault=[fault])
    assert starts(flown) == [pytest.approx(t, abs=1e-10)]


def test_random_faults_have_exponential_gaps(rig):
    fault = {"kind": "radio-dead", "target": "a", "rate": "6 / min", "duration": 2, "at": 50}
    times = starts(rig.fly(craft(), fault=[fault], duration="3 h"))
    assert times[0] > 50
    assert stats.kstest(np.diff(times) - 2, "expon", (0, 10)).pvalue > 1e-3


def test_overlapping_faults_combine_and_end_separately(rig):
    faults = [{"kind": "thruster-degraded", "target": "a", "at": at, "duration": 40} for at in (10, 30)]
    flown = rig.fly(craft(), burn=[burn(0, 100)], fault=faults)
    assert 0.3 - flown.run.spacecraft["a"]["fuel_kg"] == pytest.approx((40 + 40 / 2 + 20 / 4) * FLOW)
