"""A spacecraft's error from its station, and the thrust that turns motion about a station into a double integrator."""

from collections.abc import Sequence

from fsw.agent import Fix
from fsw.astro.rtn import from_rtn
from fsw.astro.vectors import dot, plus, scaled
from fsw.control.vmrac import State, difference
from fsw.guidance.station import Station
from fsw.units import Vector


def station_error(own: Sequence[float], station: Station, leader: Fix) -> State:
    """Own state less the station's, in ICRF axes."""
    position, velocity = station.state_icrf(leader.position_icrf_m, leader.velocity_icrf_m_s)
    return difference(own, position + velocity)


def holding_acceleration(error: State, station: Station, leader: Fix, gm_m3_s2: float) -> Vector:
    """Cancels the gravity gradient across the error, and holds a station that is no natural orbit."""
    position = leader.position_icrf_m
    radius_m2 = dot(position, position)
    rate_s2 = gm_m3_s2 / radius_m2**1.5
    cancelling = plus(scaled(error, rate_s2), position, -3 * rate_s2 * dot(position, error) / radius_m2)
    radial_m, _, normal_m = station.offset_rtn_m
    if radial_m == normal_m == 0:
        return cancelling
    return plus(cancelling, from_rtn(position, leader.velocity_icrf_m_s, (-3 * radial_m, 0.0, normal_m)), rate_s2)
