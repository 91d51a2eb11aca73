"""The Earth's radio shadow behind the Moon. Positions are from the Moon's centre."""

import math

import numpy as np

from fsw.accelerate import accelerate, compilable
from fsw.astro.vectors import Triple, dot, norm, plus

EARTH_RADIUS_M = 6_378_137.0


@compilable
def shadow_depth_rad(position_m: Triple, earth_m: Triple, moon_radius_m: float) -> float:
    """How far the Moon's limb reaches past the whole of the Earth's disc. It is negative where any of that shows."""
    to_earth = plus(earth_m, position_m, -1.0)
    radius_m, range_m = norm(position_m), norm(to_earth)
    apart = math.acos(max(-1.0, min(-dot(position_m, to_earth) / (radius_m * range_m), 1.0)))
    return math.asin(min(moon_radius_m / radius_m, 1.0)) - math.asin(min(EARTH_RADIUS_M / range_m, 1.0)) - apart


@accelerate
def hidden(states: np.ndarray, earth_m: np.ndarray, moon_radius_m: float) -> np.ndarray:
    """Who of (times, spacecraft, 3 or more) is in the shadow, with the Earth at (times, 3)."""
    found = np.empty(states.shape[:2], np.bool_)
    for t in range(states.shape[0]):
        for k in range(states.shape[1]):
            found[t, k] = shadow_depth_rad(states[t, k], earth_m[t], moon_radius_m) >= 0
    return found
