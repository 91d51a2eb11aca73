"""How large the forces are that the onboard model leaves out, from the body and the altitude alone."""

import math

import numpy as np

from fsw.accelerate import in_place
from fsw.astro.ephemeris import ASTRONOMICAL_UNIT_M
from fsw.astro.vectors import norm, plus
from fsw.navigation import layout as at
from fsw.units import Vector

_EARTH_GM_M3_S2 = 3.986e14
_SUNLIGHT_N_M2 = 4.56e-6
_KAULA = (1e-5, 1.5e-4)
"""A coefficient of degree l is about this over l², for the Earth and for the Moon."""
_TIDE_PER_S2 = (1.3e-13, 7.1e-12)
"""GM over distance cubed, summed over the third bodies of each."""


@in_place
def assess(shared: np.ndarray, position: Vector) -> None:
    """Set the disturbance's size, how long and how far it stays alike, and the part that differs regardless."""
    radius = norm(position)
    if shared[at.BODY] == at.SUN_EARTH:
        sigma, time_s, length_m = _earth_pull(shared, position)
    elif abs(radius - shared[at.SIGMA_RADIUS]) > 0.002 * radius:
        sigma, time_s, length_m = _field_and_tide(shared, radius)
    else:
        return
    surface = _SUNLIGHT_N_M2
    if shared[at.BODY] == at.EARTH:
        height_m = max(radius - shared[at.RADIUS], 1e5)
        surface += 3e-12 * (4e5 / height_m) ** 7 * shared[at.GM] / radius  # A power law through an average atmosphere.
    differential = max(0.1 * surface * shared[at.AREA_PER_MASS], 1e-10)
    shared[at.SIGMA_RADIUS], shared[at.SIGMA_LENGTH] = radius, length_m
    shared[at.SIGMA] = _tuned(shared[at.TUNED_SIGMA], math.hypot(sigma, 10 * differential))
    shared[at.SIGMA_TIME] = _tuned(shared[at.TUNED_TIME], time_s)
    shared[at.DIFFERENTIAL] = _tuned(shared[at.TUNED_DIFFERENTIAL], differential)


@in_place
def _tuned(given: float, worked_out: float) -> float:
    return given if given >= 0 else worked_out


@in_place
def _field_and_tide(shared: np.ndarray, radius_m: float) -> tuple[float, float, float]:
    """Sum Kaula's rule over the degrees. Degree l changes over an arc of 1/l radians."""
    body, gm = int(shared[at.BODY]), shared[at.GM]
    variance = (_TIDE_PER_S2[body] * radius_m) ** 2
    slow, steep = variance, variance
    if shared[at.BULGE] != 0:
        shrink = min(shared[at.RADIUS] / radius_m, 1.0) ** 2
        weight = (_KAULA[body] * gm / radius_m**2) ** 2 / 3 * shrink
        for degree in range(2, 71):
            weight *= shrink
            part = weight * (degree + 1) * (2 * degree + 1) ** 2 / degree**4
            variance, slow, steep = variance + part, slow + part * 2 / degree, steep + part * (degree + 2) ** 2
    rate = math.sqrt(gm / radius_m**3)
    return math.sqrt(variance), slow / variance / rate, radius_m * math.sqrt(variance / steep)


@in_place
def _earth_pull(shared: np.ndarray, position: Vector) -> tuple[float, float, float]:
    rate = math.sqrt(shared[at.GM] / ASTRONOMICAL_UNIT_M**3)
    angle = rate * shared[at.TIME]
    range_m = max(norm(plus(position, (math.cos(angle), math.sin(angle), 0.0), -ASTRONOMICAL_UNIT_M)), 1e7)
    pace = max(rate, math.sqrt(_EARTH_GM_M3_S2 / range_m**3))
    return _EARTH_GM_M3_S2 / range_m**2 + 1e-7, 1 / pace, range_m / 2
