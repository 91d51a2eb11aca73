"""The Sun and the Moon from short series, good enough for shadows and pointing on board.

Times are seconds of TT since J2000, such as `Config.epoch_tt_s` plus mission time. Positions are geometric, from the
Earth's centre, in ICRF axes.
"""

import math

from fsw.accelerate import compilable
from fsw.astro.kepler import true_anomaly
from fsw.astro.vectors import plus
from fsw.units import Vector

ASTRONOMICAL_UNIT_M = 149_597_870_700.0
MOON_MASS_FRACTION = 0.012150584
_CENTURY_S = 36525 * 86400.0
_OBLIQUITY_RAD = math.radians(23.4392911)

# The largest terms of the lunar theory ELP-2000. Each row has the multiples of the elongation, the Sun's anomaly,
# the Moon's anomaly and its argument of latitude; then degrees of longitude and km of range, or degrees of latitude.
_LONGITUDE_AND_RANGE = (
    (0, 0, 1, 0, 6.288774, -20905.355),
    (2, 0, -1, 0, 1.274027, -3699.111),
    (2, 0, 0, 0, 0.658314, -2955.968),
    (0, 0, 2, 0, 0.213618, -569.925),
    (0, 1, 0, 0, -0.185116, 48.888),
    (0, 0, 0, 2, -0.114332, -3.149),
    (2, 0, -2, 0, 0.058793, 246.158),
    (2, -1, -1, 0, 0.057066, -152.138),
    (2, 0, 1, 0, 0.053322, -170.733),
    (2, -1, 0, 0, 0.045758, -204.586),
    (0, 1, -1, 0, -0.040923, -129.620),
    (1, 0, 0, 0, -0.034720, 108.743),
    (0, 1, 1, 0, -0.030383, 104.755),
    (2, 0, 0, -2, 0.015327, 10.321),
    (0, 0, 1, 2, -0.012528, 0.0),
    (0, 0, 1, -2, 0.010980, 79.661),
    (4, 0, -1, 0, 0.010675, -34.782),
    (0, 0, 3, 0, 0.010034, -23.210),
    (4, 0, -2, 0, 0.008548, -21.636),
    (2, 1, -1, 0, -0.007888, 24.208),
    (2, 1, 0, 0, -0.006766, 30.824),
    (1, 0, -1, 0, -0.005163, -8.379),
    (1, 1, 0, 0, 0.004987, -16.675),
    (2, -1, 1, 0, 0.004036, -12.831),
    (2, 0, 2, 0, 0.003994, -10.445),
    (4, 0, 0, 0, 0.003861, -11.650),
    (2, 0, -3, 0, 0.003665, 14.403),
    (0, 1, -2, 0, -0.002689, -7.003),
    (2, 0, -1, 2, -0.002602, 0.0),
    (2, -1, -2, 0, 0.002390, 10.056),
    (1, 0, 1, 0, -0.002348, 6.322),
    (2, -2, 0, 0, 0.002236, -9.884),
)
_LATITUDE = (
    (0, 0, 0, 1, 5.128122),
    (0, 0, 1, 1, 0.280602),
    (0, 0, 1, -1, 0.277693),
    (2, 0, 0, -1, 0.173237),
    (2, 0, -1, 1, 0.055413),
    (2, 0, -1, -1, 0.046271),
    (2, 0, 0, 1, 0.032573),
    (0, 0, 2, 1, 0.017198),
    (2, 0, 1, -1, 0.009266),
    (0, 0, 2, -1, 0.008822),
    (2, -1, 0, -1, 0.008216),
    (2, 0, -2, -1, 0.004324),
    (2, 0, 1, 1, 0.004200),
    (2, 1, 0, -1, -0.003359),
)


@compilable
def sun_position_m(tt_s: float) -> Vector:
    """A slowly changing ellipse about the Earth–Moon barycentre, moved to the Earth's centre."""
    centuries = tt_s / _CENTURY_S
    e = 0.016708634 - 0.000042037 * centuries
    anomaly = true_anomaly(_sun_anomaly_rad(centuries), e)
    range_m = 1.000001018 * ASTRONOMICAL_UNIT_M * (1 - e * e) / (1 + e * math.cos(anomaly))
    longitude = math.radians(282.93735 + 0.32257 * centuries) + anomaly
    return plus(_from_ecliptic(longitude, 0.0, range_m, centuries), moon_position_m(tt_s), MOON_MASS_FRACTION)


@compilable
def moon_position_m(tt_s: float) -> Vector:
    centuries = tt_s / _CENTURY_S
    elongation = math.radians(297.8501921 + 445267.1114034 * centuries)
    solar = _sun_anomaly_rad(centuries)
    lunar = math.radians(134.9633964 + 477198.8675055 * centuries)
    from_node = math.radians(93.2720950 + 483202.0175233 * centuries)
    longitude_deg, latitude_deg, range_km = 218.3164477 + 481266.4842630 * centuries, 0.0, 385000.56
    longitude_deg += 0.003958 * math.sin(math.radians(119.75 + 131.849 * centuries))  # The pull of Venus.
    for d, s, m, f, degrees, km in _LONGITUDE_AND_RANGE:
        angle = d * elongation + s * solar + m * lunar + f * from_node
        longitude_deg += degrees * math.sin(angle)
        range_km += km * math.cos(angle)
    for d, s, m, f, degrees in _LATITUDE:
        latitude_deg += degrees * math.sin(d * elongation + s * solar + m * lunar + f * from_node)
    return _from_ecliptic(math.radians(longitude_deg), math.radians(latitude_deg), range_km * 1e3, centuries)


@compilable
def _sun_anomaly_rad(centuries: float) -> float:
    return math.radians(357.5291092 + 35999.0502909 * centuries)


@compilable
def _from_ecliptic(longitude_rad: float, latitude_rad: float, range_m: float, centuries: float) -> Vector:
    """From the ecliptic of date, with longitudes counted from the equinox of J2000."""
    latitude = latitude_rad + math.radians(47.0029 / 3600 * centuries) * math.sin(longitude_rad - math.radians(174.876))
    flat, z = range_m * math.cos(latitude), range_m * math.sin(latitude)
    y, cos, sin = flat * math.sin(longitude_rad), math.cos(_OBLIQUITY_RAD), math.sin(_OBLIQUITY_RAD)
    return flat * math.cos(longitude_rad), y * cos - z * sin, y * sin + z * cos
