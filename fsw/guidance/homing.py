"""The way back to a station that is too far off for the thruster to cancel the gravity gradient."""

import math

import numpy as np

from fsw.astro.rtn import from_rtn, to_hill
from fsw.astro.vectors import norm, plus
from fsw.control.vmrac import State
from fsw.units import Vector

DRIFT_GAIN = 0.2
"""Semi-major axis wanted per metre of along-track error."""
STIFFNESS = 0.7
"""With these two, the slowest motion in the plane falls by e in 0.43 of an orbit."""


def strain(error: State, rate_rad_s: float, authority_m_s2: float) -> float:
    """The share of the thruster's authority that the gravity gradient could take, from here to where braking ends.

    Braking has half the authority. Its path is straight, so one of the two ends is the farthest point.
    """
    position, velocity = error[:3], error[3:]
    distance_m = max(norm(position), norm(plus(position, velocity, norm(velocity) / authority_m_s2)))
    return 2 * rate_rad_s**2 * distance_m / authority_m_s2


def homing_acceleration(
    own: np.ndarray, error: State, rate_rad_s: float, authority_m_s2: float, max_speed_m_s: float
) -> Vector:
    """Feedback on the relative orbital elements of the Clohessy–Wiltshire motion about the station.

    It works with the orbit and not against it, so it still converges when the thruster cuts it short.
    """
    n = rate_rad_s
    x, y, _, vx, vy, vz = to_hill(own - error, own).tolist()
    axis_m, along_m = 4 * x + 2 * vy / n, y - 2 * vx / n
    can_stop_m = math.sqrt(authority_m_s2 * abs(along_m) / 3) / n
    wanted_m = math.copysign(min(DRIFT_GAIN * abs(along_m), can_stop_m, max_speed_m_s / (1.5 * n)), along_m)
    gain = STIFFNESS * n
    command_rtn = (-gain * vx, -gain * n * (axis_m - wanted_m), -gain * vz)
    return from_rtn(own[:3].tolist(), own[3:].tolist(), command_rtn)
