import math

import pytest

from fsw.agent import Burn, Event, Packet
from sim.remote.feed import difference

ALONG = (0.0, 1.0, 0.0)


@pytest.mark.parametrize(
    ("recorded", "fed", "expected"),
    [
        (Burn(ALONG, 1000), Burn(ALONG, 999), 1e-3),
        (Burn(ALONG, 1000), Burn((math.sin(1e-4), math.cos(1e-4), 0.0), 1000), 1e-4),
        (Burn(ALONG, 1000), Burn(ALONG, 1000, "rtn"), math.inf),
        (Burn(ALONG, 1000), None, math.inf),
        (Burn(ALONG, 0), Burn((1.0, 0.0, 0.0), 0), 0.0),
        ({"x": 2.0, "y": math.nan}, {"x": 1, "y": math.nan}, 0.5),
        ({"x": 2.0}, {"x": math.nan}, math.inf),
        ({"x": 2.0}, {"y": 2.0}, math.inf),
        (None, {}, 0.0),
        (10**12, 10**12 + 1, math.inf),
        ([Packet(None, b"a")], [Packet(None, b"b")], math.inf),
        ([Event("a", {"m": 4.0})], [Event("a", {"m": 5.0})], 0.2),
    ],
)
def test_differences_are_relative_or_infinite(recorded, fed, expected):
    assert difference(recorded, fed) == pytest.approx(expected)
