"""The closest approach of each neighbour, and the probability of collision. For reports, not for every step."""

from dataclasses import dataclass

import numpy as np

from fsw.accelerate import accelerate
from fsw.astro.coast import Gravity, coast_path
from fsw.astro.mean import gravity_of
from fsw.astro.vectors import norm
from fsw.config import Body
from fsw.safety.avoidance import COAST
from fsw.safety.forecast import closest_time, fastest_rate_rad_s, look_ahead, relative_state
from fsw.safety.probability import encounter_span_s
from fsw.safety.slow_encounter import even_times_s, slow_encounter_probability, square_root

_SAMPLES = 1024
_BRIEF_RAD = 0.02


@dataclass(frozen=True)
class Encounter:
    index: int
    """The neighbour's row."""
    time_s: float
    distance_m: float
    probability: float


@accelerate
def _closest_approaches(
    own: np.ndarray, others: np.ndarray, gravity: Gravity, rate_rad_s: float, horizon_s: float
) -> np.ndarray:
    """Time and distance, by row."""
    forecast = look_ahead(own, others, np.ones(len(others)), gravity, rate_rad_s, horizon_s, 0.0)
    found = np.full((len(others), 2), np.inf)
    for row in range(len(others)):
        for k in range(len(forecast.gains) - 1):
            end_s = (k + 1) * forecast.step_s
            for time_s in (closest_time(forecast, row, COAST, k * forecast.step_s, end_s), end_s):
                distance_m = norm(relative_state(forecast, row, COAST, time_s)[0])
                if distance_m < found[row, 1]:
                    found[row, 0], found[row, 1] = time_s, distance_m
    return found


def screen(
    own: np.ndarray, others: np.ndarray, covariances: np.ndarray, radius_m: float, horizon_s: float, body: Body
) -> list[Encounter]:
    """The encounters within the horizon if all coast, the nearest first. The covariances are of relative states."""
    rate_rad_s = fastest_rate_rad_s(own, body.gm_m3_s2, body.radius_m)
    rows = np.flatnonzero(np.isfinite(others).all(axis=1) & np.isfinite(covariances).all(axis=(1, 2)))
    approaches = _closest_approaches(own, others[rows], gravity_of(body), rate_rad_s, float(horizon_s))
    encounters = []
    for row, (time_s, distance_m) in zip(rows.tolist(), approaches.tolist(), strict=True):
        (own_then,), _ = coast_path(own, [time_s], body)
        (other_then,), (transition,) = coast_path(others[row], [time_s], body)
        covariance = transition @ covariances[row] @ transition.T
        first_s, last_s = np.add(encounter_span_s(other_then - own_then, covariance, radius_m), time_s)
        # A fast pass would slip between times spread over the whole horizon.
        brief = (last_s - first_s) * rate_rad_s < _BRIEF_RAD and last_s > 0 and first_s < horizon_s
        start_s, end_s = (max(first_s, 0.0), min(last_s, horizon_s)) if brief else (0.0, horizon_s)
        times_s = even_times_s(start_s, end_s, rate_rad_s)
        path, transitions = coast_path(others[row], times_s, body)
        offsets_m = (path - coast_path(own, times_s, body)[0])[:, :3]
        errors_m = transitions[:, :3] @ square_root(covariances[row])
        probability = slow_encounter_probability(offsets_m, errors_m, radius_m, _SAMPLES)
        encounters.append(Encounter(row, time_s, distance_m, probability))
    return sorted(encounters, key=lambda encounter: encounter.distance_m)
