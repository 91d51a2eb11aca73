"""Deciding what a measurement is: good, an outlier, the sign of a burn, or proof that the filter is wrong."""

import math

import numpy as np

from fsw.accelerate import in_place
from fsw.astro.vectors import dot, norm, plus
from fsw.navigation import layout as at
from fsw.navigation.correct import INNOVATION, MEASUREMENT, absorb, weigh
from fsw.navigation.noise import ROUND, Noise, shake, spread
from fsw.navigation.rows import own_rate_rad_s, put, vector
from fsw.units import Vector

# How readily a surprise is taken for a burn.
AT_ONCE, IF_REPEATED, IF_DISPLACED, ONLY_COMPARE = range(4)

_MEMORY = 8
_LASTING_LEVEL = 3.0


@in_place
def is_new(rows: np.ndarray, slot: int, source: int, now_s: float, reading: Vector) -> bool:
    """Count a reading, and tell whether it differs from the one before."""
    mark = reading[0] + math.pi * reading[1] + math.e * reading[2]
    new = mark != rows[slot, source + at.LAST_READING] or not rows[slot, source + at.COUNT]
    if new:
        rows[slot, source + at.REPEATS] = 0.0
    elif now_s != rows[slot, source + at.READ_AT]:
        rows[slot, source + at.REPEATS] += 1
    rows[slot, source + at.COUNT] += 1
    rows[slot, source + at.READ_AT], rows[slot, source + at.LAST_READING] = now_s, mark
    return new


@in_place
def reject(rows: np.ndarray, slot: int, source: int) -> None:
    rows[slot, source + at.REJECTED] += 1
    rows[slot, source + at.STREAK] += 1


@in_place
def patience_spent(rows: np.ndarray, shared: np.ndarray, slot: int, source: int) -> bool:
    """Whether to start again from this source. If so, it is counted as done."""
    if rows[slot, source + at.STREAK] < shared[at.PATIENCE]:
        return False
    rows[slot, source + at.STREAK] = 0.0
    rows[slot, source + at.RESETS] += 1
    return True


@in_place
def judge(
    rows: np.ndarray, covariance: np.ndarray, shared: np.ndarray, work: np.ndarray, slot: int, source: int, trust: int
) -> bool:
    """Weigh the waiting measurement, and absorb it if it passes the gate or a burn explains it."""
    size = 3 if slot and source == at.SECOND_SOURCE else 6
    gate = shared[at.GATE_3] if size == 3 else shared[at.GATE_6]
    chi2, position_chi2 = weigh(covariance, work, slot, size, spread(0.0, 0.0))
    miss, miss_rate = _innovation(work, 0), _innovation(work, 3) if size == 6 else ROUND
    rows[slot, source + at.LEVEL] = chi2 / size
    rows[slot, source + at.MEAN_LEVEL] += (min(gate, chi2) / size - rows[slot, source + at.MEAN_LEVEL]) / _MEMORY
    rows[slot, source + at.MISS], rows[slot, source + at.MISS_RATE] = norm(miss), norm(miss_rate)

    since_s = max(abs(shared[at.TIME] - rows[slot, at.ACCEPTED_AT]), 1e-3)
    if not chi2 <= gate:
        surprise = miss_rate if size == 6 else plus(ROUND, miss, 1 / since_s)
        suspect = trust == AT_ONCE or (trust == IF_DISPLACED and position_chi2 > shared[at.GATE_3])
        if trust == IF_REPEATED and rows[slot, source + at.STREAK]:
            before = vector(rows, slot, source + at.LAST_SURPRISE)
            turned = own_rate_rad_s(rows, shared) * since_s > 0.5
            suspect = turned or dot(surprise, before) > 0.7 * norm(surprise) * norm(before)
        put(rows, slot, source + at.LAST_SURPRISE, surprise)
        if not (suspect and _explain(rows, covariance, shared, work, slot, size, norm(surprise), since_s)):
            reject(rows, slot, source)
            return False
        rows[slot, source + at.MANOEUVRES] += 1
    rows[slot, source + at.STREAK] = 0.0
    if trust != ONLY_COMPARE:
        was_moving = vector(rows, slot, 3)
        absorb(rows, covariance, work, int(shared[at.SLOTS]), slot, size)
        rows[slot, at.ACCEPTED_AT] = shared[at.TIME]
        if chi2 <= gate:
            _adapt(rows, slot, source, norm(plus(vector(rows, slot, 3), was_moving, -1.0)), since_s)
    return True


@in_place
def _innovation(work: np.ndarray, first: int) -> Vector:
    return (
        work[MEASUREMENT, INNOVATION, first],
        work[MEASUREMENT, INNOVATION, first + 1],
        work[MEASUREMENT, INNOVATION, first + 2],
    )


@in_place
def _explain(
    rows: np.ndarray,
    covariance: np.ndarray,
    shared: np.ndarray,
    work: np.ndarray,
    slot: int,
    size: int,
    delta_v_m_s: float,
    since_s: float,
) -> bool:
    """If a burn of about this size since the last good measurement explains this one, allow for it."""
    allowance = _unknown_burn(delta_v_m_s, since_s, own_rate_rad_s(rows, shared))
    gate = shared[at.GATE_3] if size == 3 else shared[at.GATE_6]
    if not (
        delta_v_m_s <= shared[at.MAX_ACCELERATION] * since_s
        and weigh(covariance, work, slot, size, allowance)[0] <= gate
    ):
        return False
    shake(rows, covariance, int(shared[at.SLOTS]), slot, allowance, True)
    rows[slot, at.AGITATION] = delta_v_m_s**2 / since_s
    if not slot:
        rows[0, at.ODOMETER] += delta_v_m_s
        if rows[0, at.BURN_END] > rows[0, at.ACCEPTED_AT]:
            covariance[0, at.SCALE, at.SCALE] += 25 * shared[at.SCALE_SIGMA] ** 2  # The thruster may have changed.
    return weigh(covariance, work, slot, size, spread(0.0, 0.0))[0] < math.inf


@in_place
def _unknown_burn(delta_v_m_s: float, seconds: float, rate_rad_s: float) -> Noise:
    """Over a good part of an orbit, gravity turns and stretches the effect of a burn, so allow more."""
    position, both, velocity, stretch = spread(4 * delta_v_m_s**2, seconds)
    bent = 1 + min(rate_rad_s * seconds, 3.0) ** 2
    return position * bent, both, velocity * bent, stretch


@in_place
def _adapt(rows: np.ndarray, slot: int, source: int, correction_m_s: float, since_s: float) -> None:
    """Expect more unknown thrust while measurements stay high in the gate, and less as they fall low in it."""
    level, agitation = rows[slot, source + at.LEVEL], rows[slot, at.AGITATION]
    if level > _LASTING_LEVEL and rows[slot, source + at.MEAN_LEVEL] > _LASTING_LEVEL:
        rows[slot, at.AGITATION] = max(2 * agitation, correction_m_s**2 / since_s)
    else:
        rows[slot, at.AGITATION] = agitation * min(max(level, 0.2), 1.0) if agitation > 1e-24 else 0.0
