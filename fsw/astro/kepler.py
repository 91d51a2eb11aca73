"""Kepler's equation, for ellipses and hyperbolas."""

import math

from fsw.accelerate import compilable


@compilable
def wrap(angle_rad: float) -> float:
    """The same angle, from -π to π."""
    return angle_rad - math.tau * math.floor(angle_rad / math.tau + 0.5)


@compilable
def eccentric_anomaly(mean_anomaly_rad: float, e: float) -> float:
    """The root of M = E - e sin E, from -π to π; for e > 1, that of M = e sinh H - H.

    Newton's method starts above the root of a convex function, so it cannot overshoot.
    """
    signed = wrap(mean_anomaly_rad) if e < 1 else mean_anomaly_rad
    mean = abs(signed)
    anomaly = min(mean + e, math.pi) if e < 1 else math.asinh(mean / (e - 1))
    for _ in range(100):
        if e < 1:
            step = (anomaly - e * math.sin(anomaly) - mean) / (1 - e * math.cos(anomaly))
        else:
            step = (e * math.sinh(anomaly) - anomaly - mean) / (e * math.cosh(anomaly) - 1)
        anomaly -= step
        if step < 1e-14:
            break
    return math.copysign(anomaly, signed)


@compilable
def true_anomaly(mean_anomaly_rad: float, e: float) -> float:
    half = eccentric_anomaly(mean_anomaly_rad, e) / 2
    if e > 1:
        return 2 * math.atan(math.sqrt((e + 1) / (e - 1)) * math.tanh(half))
    return 2 * math.atan2(math.sqrt(1 + e) * math.sin(half), math.sqrt(1 - e) * math.cos(half))


@compilable
def mean_anomaly(true_anomaly_rad: float, e: float) -> float:
    half = wrap(true_anomaly_rad) / 2
    if e > 1:
        anomaly = 2 * math.atanh(math.sqrt((e - 1) / (e + 1)) * math.tan(half))
        return e * math.sinh(anomaly) - anomaly
    anomaly = 2 * math.atan2(math.sqrt(1 - e) * math.sin(half), math.sqrt(1 + e) * math.cos(half))
    return anomaly - e * math.sin(anomaly)


@compilable
def mean_motion_rad_s(a_m: float, gm_m3_s2: float) -> float:
    return math.sqrt(gm_m3_s2 / abs(a_m) ** 3)
