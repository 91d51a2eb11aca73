"""Range and bearing in the filter, and what they say of a neighbour's own reports."""

import numpy as np

from fsw.accelerate import in_place
from fsw.astro.vectors import dot, norm, plus, scaled
from fsw.navigation import layout as at
from fsw.navigation.correct import INNOVATION, MEASUREMENT
from fsw.navigation.gate import AT_ONCE, IF_REPEATED, is_new, judge, patience_spent, reject
from fsw.navigation.restart import restart_sighted
from fsw.navigation.rows import put, trace, vector
from fsw.units import Vector

_STEPS_IN_SIGHT = 3


@in_place
def take_sighting(
    rows: np.ndarray,
    covariance: np.ndarray,
    shared: np.ndarray,
    work: np.ndarray,
    slot: int,
    range_m: float,
    direction: Vector,
) -> None:
    """A sighting becomes a position with a flat error ellipsoid, so a poor first guess cannot mislead the update."""
    if not is_new(rows, slot, at.SECOND_SOURCE, shared[at.TIME], scaled(direction, range_m)):
        return
    if not (abs(range_m) < 1e12 and abs(norm(direction) - 1) < 1e-6):
        reject(rows, slot, at.SECOND_SOURCE)
        return
    # A wrong bearing always shortens the true offset along it, on average by this much.
    offset = scaled(direction, range_m * (1 - shared[at.BEARING_SIGMA] ** 2))
    along, across = _variances(shared, range_m)
    for i in range(3):
        work[MEASUREMENT, INNOVATION, i] = offset[i] - rows[slot, i]
        for j in range(3):
            work[MEASUREMENT, i, j] = (along - across) * direction[i] * direction[j] + across * (i == j)
    trust = IF_REPEATED if shared[at.RANGE_SIGMA] or shared[at.BEARING_SIGMA] else AT_ONCE
    if not rows[slot, at.KNOWN] or (
        not judge(rows, covariance, shared, work, slot, at.SECOND_SOURCE, trust)
        and patience_spent(rows, shared, slot, at.SECOND_SOURCE)
    ):
        restart_sighted(rows, covariance, shared, work, slot, offset)
    rows[slot, at.SIGHTED], rows[slot, at.SIGHTED_AT] = _STEPS_IN_SIGHT, shared[at.TIME]
    put(rows, slot, at.SIGHTING_RESIDUAL, plus(offset, vector(rows, slot, 0), -1.0))


@in_place
def contradicts(rows: np.ndarray, covariance: np.ndarray, shared: np.ndarray, work: np.ndarray, slot: int) -> bool:
    """Whether the waiting report is far from the last sighting.

    Both are taken against the track, which then cancels: a filter that is behind a burn accuses nobody.
    """
    miss = plus(work[MEASUREMENT, INNOVATION], vector(rows, slot, at.SIGHTING_RESIDUAL), -1.0)
    offset = plus(vector(rows, slot, 0), vector(rows, slot, at.SIGHTING_RESIDUAL), 1.0)
    along, across = _variances(shared, norm(offset))
    both = max(work[MEASUREMENT, 0, 0], work[MEASUREMENT, 1, 1], work[MEASUREMENT, 2, 2]) + trace(covariance, 0, 0)
    since_s = shared[at.TIME] - rows[slot, at.SIGHTED_AT]
    if since_s:
        both += trace(covariance, slot, 0) + trace(covariance, slot, 3) * since_s**2
    in_range = dot(miss, offset) ** 2 / (dot(offset, offset) + at.LEAST_SIGMA_M**2)
    return in_range / (along + both) + (dot(miss, miss) - in_range) / (across + both) > shared[at.GATE_3]


@in_place
def _variances(shared: np.ndarray, range_m: float) -> tuple[float, float]:
    """Along the line of sight, and on each axis across it."""
    bearing2 = shared[at.BEARING_SIGMA] ** 2
    across = (range_m**2 + shared[at.RANGE_SIGMA] ** 2) * bearing2 + at.LEAST_SIGMA_M**2
    return shared[at.RANGE_SIGMA] ** 2 + across * bearing2 + at.LEAST_SIGMA_M**2, across
