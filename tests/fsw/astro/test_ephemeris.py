import de421
import numpy as np
import pytest
from jplephem import Ephemeris

from fsw.astro.ephemeris import moon_position_m, sun_position_m


@pytest.mark.parametrize(
    ("name", "position_m", "degrees", "range_share"),
    [("sun", sun_position_m, 0.01, 1e-4), ("moon", moon_position_m, 0.03, 3e-4)],
)
def test_series_match_de421_from_1970_to_2070(name, position_m, degrees, range_share):
    days, tables = np.linspace(-30, 70, 2000) * 365.25, Ephemeris(de421)
    expected = tables.position("moon", 2451545.0 + days)
    if name == "sun":
        earth = tables.position("earthmoon", 2451545.0 + days) - expected * tables.earth_share
        expected = tables.position("sun", 2451545.0 + days) - earth
    expected, ours = expected.T * 1e3, np.array([position_m(day * 86400) for day in days])
    ranges, our_ranges = np.linalg.norm(expected, axis=1), np.linalg.norm(ours, axis=1)
    assert np.degrees(np.linalg.norm(np.cross(ours, expected), axis=1) / ranges**2).max() < degrees
    assert np.abs(our_ranges / ranges - 1).max() < range_share
    assert (np.sum(ours * expected, axis=1) > 0).all()
