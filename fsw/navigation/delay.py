"""Bringing an old state up to the filter's time, through the burns that we have made since."""

import math

import numpy as np

from fsw.accelerate import in_place
from fsw.astro.coast import step, transition_of, turn_rate_rad_s
from fsw.astro.vectors import dot, plus
from fsw.navigation import layout as at
from fsw.navigation.correct import MEASUREMENT
from fsw.navigation.noise import add_noise, spread
from fsw.navigation.rows import gravity, own_rate_rad_s, put, vector
from fsw.units import Vector

_MERGE_RAD = 0.05
_LEG_RAD, _MOST_LEGS = 0.1, 2000
_HALF, _TRANSITION, _STATE = 1, 2, 3  # pages of the scratch array
_FIRST, _LAST, _VARIANCE, _MOVED, _GAINED = 0, 1, 2, 3, 6


@in_place
def log_burn(
    rows: np.ndarray, shared: np.ndarray, moved: Vector, gained: Vector, variance: float, time_s: float
) -> None:
    """Note what a burn centred on `time_s` has done by now. Burns close in time share an entry, so the log is long."""
    count, now_s = int(shared[at.LOGGED]), shared[at.TIME]
    entry = _entry(count - 1)
    if count == 0 or (now_s - shared[entry + _FIRST]) * own_rate_rad_s(rows, shared) > _MERGE_RAD:
        entry = _entry(count)
        shared[at.LOGGED] += 1
        for i in range(at.LOG_WIDTH):
            shared[entry + i] = 0.0
        shared[entry + _FIRST] = time_s
    for i in range(3):
        shared[entry + _MOVED + i] += shared[entry + _GAINED + i] * (now_s - shared[entry + _LAST]) + moved[i]
        shared[entry + _GAINED + i] += gained[i]
    shared[entry + _LAST] = now_s
    shared[entry + _VARIANCE] += variance


@in_place
def is_logged(shared: np.ndarray, time_s: float) -> bool:
    """Whether the log still holds every burn since then."""
    count = int(shared[at.LOGGED])
    return count <= at.LOG_LENGTH or shared[_entry(count) + _FIRST] <= time_s


@in_place
def bring(
    rows: np.ndarray, shared: np.ndarray, work: np.ndarray, position: Vector, velocity: Vector, time_s: float, own: bool
) -> tuple[Vector, Vector]:
    """A state at `time_s`, moved to the filter's time. The waiting covariance moves with it."""
    state, count = work[_STATE], int(shared[at.LOGGED]) if own else 0
    start_s = time_s
    put(state, 0, 0, position)
    put(state, 0, 3, velocity)
    for index in range(max(0, count - at.LOG_LENGTH), count):
        entry = _entry(index)
        first_s, last_s = shared[entry + _FIRST], shared[entry + _LAST]
        if last_s <= start_s:
            continue
        _coast(rows, shared, work, state, last_s - time_s, shared[at.TIME] - start_s)
        time_s = last_s
        moved = (shared[entry + _MOVED], shared[entry + _MOVED + 1], shared[entry + _MOVED + 2])
        gained = (shared[entry + _GAINED], shared[entry + _GAINED + 1], shared[entry + _GAINED + 2])
        # An entry that began before the state was taken may be in it already, in part or whole.
        share = 1.0 if first_s >= start_s else 0.5
        put(state, 0, 0, plus(vector(state, 0, 0), moved, share))
        put(state, 0, 3, plus(vector(state, 0, 3), gained, share))
        variance = shared[entry + _VARIANCE] + (1 - share) * dot(gained, gained)
        add_noise(work, MEASUREMENT, 0, 1.0, spread(variance, 2 * (last_s - first_s)))
    _coast(rows, shared, work, state, shared[at.TIME] - time_s, shared[at.TIME] - start_s)
    return vector(state, 0, 0), vector(state, 0, 3)


@in_place
def _entry(index: int) -> int:
    return at.LOG + at.LOG_WIDTH * (index % at.LOG_LENGTH)


@in_place
def _coast(
    rows: np.ndarray, shared: np.ndarray, work: np.ndarray, state: np.ndarray, seconds: float, age_s: float
) -> None:
    """The disturbance counts as white noise with the effect that it has over the whole age.

    The filter has met the same disturbance, and so shares this error; doubling it makes up for ignoring that.
    """
    rate = turn_rate_rad_s(vector(state, 0, 0), vector(state, 0, 3), shared[at.GM])
    legs = min(math.ceil(abs(seconds) * rate / _LEG_RAD), _MOST_LEGS)
    variance_rate = 2 * shared[at.SIGMA] ** 2 * min(abs(age_s), 2 * shared[at.SIGMA_TIME])
    for _ in range(legs):
        h = seconds / legs
        position, velocity, gradients = step(vector(state, 0, 0), vector(state, 0, 3), h, gravity(shared))
        put(state, 0, 0, position)
        put(state, 0, 3, velocity)
        transition_of(work[_TRANSITION], gradients, h)
        _transform(work)
        add_noise(work, MEASUREMENT, 0, 1.0, spread(variance_rate * abs(h), h))
    if abs(age_s) < shared[at.SIGMA_TIME]:
        put(state, 0, 0, plus(vector(state, 0, 0), vector(rows, 0, at.DISTURBANCE), seconds**2 / 2))
        put(state, 0, 3, plus(vector(state, 0, 3), vector(rows, 0, at.DISTURBANCE), seconds))


@in_place
def _transform(work: np.ndarray) -> None:
    """R = T R Tᵀ, as the same half done twice: multiply, and transpose into the other page."""
    for source, target in ((MEASUREMENT, _HALF), (_HALF, MEASUREMENT)):
        for i in range(6):
            for j in range(6):
                total = 0.0
                for k in range(6):
                    total += work[_TRANSITION, i, k] * work[source, k, j]
                work[target, j, i] = total
