"""The risk of one conjunction, from two states and their covariances near the closest approach."""

import math
from dataclasses import dataclass

import numpy as np

from fsw.config import Body
from fsw.navigation.estimate import Estimate
from fsw.safety.curved_errors import UncertainOrbit, relative_path
from fsw.safety.probability import encounter_span_s, short_encounter_probability
from fsw.safety.slow_encounter import even_times_s, slow_encounter_probability

NEGLIGIBLE = 1e-10
"""Two probabilities under this are not worth telling apart."""

_SHORT_ORBITS = 0.01
_AGREEMENT = 1.1
_ZOOMS = 8
_UNLIKELY = 50.0
"""In squared sigmas beyond the likeliest time."""


@dataclass(frozen=True)
class Assessment:
    probability: float
    """By the short-encounter (2-D) formula."""
    slow_encounter_probability: float
    """Along curved paths, with velocity errors, over the window."""
    miss_distance_m: float
    """Between the states as given."""
    relative_speed_m_s: float
    window_s: tuple[float, float]
    """From the time of the states."""
    warnings: tuple[str, ...]


def _window_s(pair: list[UncertainOrbit], radius_m: float, rate_rad_s: float) -> tuple[float, float]:
    """A quarter of an orbit either side: half an orbit on, the other node is another conjunction.

    If a collision is far likelier at an end than in the middle, the window would cut it in two, and is doubled.
    """
    quarter_s = math.pi / 2 / rate_rad_s
    before, middle, after = relative_path(pair[0], pair[1], np.array([-quarter_s, 0.0, quarter_s]), radius_m)[2]
    half_s = 2 * quarter_s if min(before, after) + _UNLIKELY < middle else quarter_s
    return -half_s, half_s


def _curved_probability(
    pair: list[UncertainOrbit], radius_m: float, window_s: tuple[float, float], rate_rad_s: float
) -> float:
    """Narrow the window to the times at which a collision is at all likely, and sample there."""
    start_s, end_s = window_s
    for _ in range(_ZOOMS):
        times_s = even_times_s(start_s, end_s, rate_rad_s)
        offsets_m, errors_m, remoteness = relative_path(pair[0], pair[1], times_s, radius_m)
        likely = np.flatnonzero(remoteness <= remoteness.min() + _UNLIKELY)
        first, last = max(likely[0] - 1, 0), min(likely[-1] + 1, len(times_s) - 1)
        if last - first > len(times_s) / 2:
            break
        start_s, end_s = times_s[first], times_s[last]
    return slow_encounter_probability(offsets_m, errors_m, radius_m)


def assess(
    first: Estimate, second: Estimate, radius_m: float, body: Body, window_s: tuple[float, float] | None = None
) -> Assessment:
    """Both probabilities, and where the short-encounter one is not to be trusted. The errors are independent.

    Raises ValueError if either orbit is open.
    """
    pair = [UncertainOrbit(estimate, body.gm_m3_s2) for estimate in (first, second)]
    rate_rad_s = math.sqrt(body.gm_m3_s2 / min(orbit.mean[0] for orbit in pair) ** 3)
    window_s = window_s or _window_s(pair, radius_m, rate_rad_s)
    relative, covariance = second.state - first.state, first.covariance + second.covariance
    short = short_encounter_probability(relative, covariance, radius_m)
    slow = _curved_probability(pair, radius_m, window_s, rate_rad_s)

    warnings = [
        f"The position covariance of object {number} is not positive definite. Its negative part is taken as zero."
        for number, estimate in enumerate((first, second), 1)
        if np.linalg.eigvalsh(estimate.covariance[:3, :3])[0] < 0
    ]
    start_s, end_s = encounter_span_s(relative, covariance, radius_m)
    orbits = (end_s - start_s) * rate_rad_s / math.tau
    if orbits > _SHORT_ORBITS:
        length = f"{orbits:.0%} of an orbit" if orbits < 1 else "more than an orbit"
        warnings.append(f"The short-encounter assumptions fail: the encounter lasts {length}, so the paths curve.")
    if max(short, slow) > max(NEGLIGIBLE, _AGREEMENT * min(short, slow)):
        warnings.append(
            f"The short-encounter assumptions fail: with curved paths and velocity errors the probability is "
            f"{slow:.2e}, not {short:.2e}."
        )
    miss_m, speed_m_s = np.linalg.norm(relative.reshape(2, 3), axis=1).tolist()
    return Assessment(short, slow, miss_m, speed_m_s, window_s, tuple(warnings))
