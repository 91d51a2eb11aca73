"""The filter's time update."""

import math

import numpy as np

from fsw.accelerate import in_place
from fsw.astro.coast import step, transition_of, turn_rate_rad_s
from fsw.astro.vectors import dot, norm, plus, scaled
from fsw.navigation import layout as at
from fsw.navigation.delay import log_burn
from fsw.navigation.disturbance import assess
from fsw.navigation.noise import ROUND, add_noise, shake, spread
from fsw.navigation.rows import absolute, gravity, put, vector
from fsw.navigation.thrust import burn_track, firing_s, kick
from fsw.units import Vector

_STEP_RAD = 0.15
_MOST_STEPS = 100_000
_SCALE_WANDER = 1e-3
"""How much the thrust scale may change with each m/s, as a share of its first sigma squared."""

# Pages of the scratch array.
_OWN, _TRACK, _JOINT, _PRODUCT = range(4)


@in_place
def predict(rows: np.ndarray, covariance: np.ndarray, shared: np.ndarray, work: np.ndarray, time_s: float) -> None:
    """Move every state and covariance to `time_s`. It goes back only when the clock is found to have run ahead."""
    for _ in range(_MOST_STEPS):
        left_s = time_s - shared[at.TIME]
        if left_s == 0:
            return
        assess(shared, vector(rows, 0, 0))
        longest_s = min(_STEP_RAD / _fastest_rad_s(rows, shared), shared[at.SIGMA_TIME] / 3)
        if not (rows[0, at.KNOWN] and abs(left_s) < longest_s * _MOST_STEPS):
            break
        steps = math.ceil(abs(left_s) / longest_s)
        _step(rows, covariance, shared, work, time_s if steps == 1 else shared[at.TIME] + left_s / steps)
    shared[at.TIME] = time_s
    for slot in range(int(shared[at.SLOTS])):
        rows[slot, at.KNOWN] = 0.0


@in_place
def plausible(shared: np.ndarray, position: Vector, velocity: Vector) -> bool:
    """Whether a spacecraft could be there. Nothing else is flown, so no report can make the steps vanish."""
    return shared[at.RADIUS] ** 2 / 4 < dot(position, position) < 1e28 and dot(velocity, velocity) < 1e10


@in_place
def _fastest_rad_s(rows: np.ndarray, shared: np.ndarray) -> float:
    fastest = 1e-12
    for slot in range(int(shared[at.SLOTS])):
        if rows[slot, at.KNOWN]:
            position, velocity = absolute(rows, slot)
            if plausible(shared, position, velocity):
                fastest = max(fastest, turn_rate_rad_s(position, velocity, shared[at.GM]))
            else:
                rows[slot, at.KNOWN] = 0.0
    return fastest


@in_place
def _step(rows: np.ndarray, covariance: np.ndarray, shared: np.ndarray, work: np.ndarray, end_s: float) -> None:
    start_s, slots = shared[at.TIME], int(shared[at.SLOTS])
    h = end_s - start_s
    shared[at.TIME] = end_s
    was_at, was_moving = vector(rows, 0, 0), vector(rows, 0, 3)
    coasted, coasting, gradients = step(was_at, was_moving, h, gravity(shared))
    own = work[_OWN]
    transition_of(own, gradients, h)
    _drift(rows, shared, own, coasted, coasting, h)

    seconds, middle_s = firing_s(rows, 0, start_s, end_s)
    moved, gained, noise = (
        kick(rows, shared, 0, seconds, end_s - middle_s) if seconds else (ROUND, ROUND, spread(0.0, h))
    )
    commanded = 1 - rows[0, at.BURN_FELT]
    for i in range(3):
        own[i, at.SCALE], own[i + 3, at.SCALE] = commanded * moved[i], commanded * gained[i]
    scale = rows[0, at.SCALE] if commanded else 1.0
    put(rows, 0, 0, plus(vector(rows, 0, 0), moved, scale))
    put(rows, 0, 3, plus(vector(rows, 0, 3), gained, scale))
    rows[0, at.ODOMETER] += abs(scale) * norm(gained)

    coasted, coasting = plus(coasted, moved, scale), plus(coasting, gained, scale)
    track = work[_TRACK]
    for slot in range(1, slots):
        if rows[slot, at.KNOWN]:
            position, velocity = plus(was_at, vector(rows, slot, 0), 1.0), plus(was_moving, vector(rows, slot, 3), 1.0)
            position, velocity, gradients = step(position, velocity, h, gravity(shared))
            put(rows, slot, 0, plus(position, coasted, -1.0))
            put(rows, slot, 3, plus(velocity, coasting, -1.0))
            transition_of(track, gradients, h)
            _carry_track(covariance, work, slot)
            burn_track(rows, covariance, shared, slot, start_s, end_s)
            add_noise(covariance, slot, at.OWN, 1.0, spread(_track_variance(rows, shared, slot, h), h))
    _carry_own(covariance, work)
    _disturb(covariance, shared, h)
    if seconds:
        shake(rows, covariance, slots, 0, noise, False)
        doubt = noise[2] * (1 + dot(noise[3], noise[3])) + commanded * covariance[0, at.SCALE, at.SCALE] * dot(
            gained, gained
        )
        log_burn(rows, shared, scaled(moved, scale), scaled(gained, scale), doubt, middle_s)
        covariance[0, at.SCALE, at.SCALE] += _SCALE_WANDER * shared[at.SCALE_SIGMA] ** 2 * norm(gained)
    if rows[0, at.AGITATION]:
        shake(rows, covariance, slots, 0, spread(rows[0, at.AGITATION] * abs(h), h), True)


@in_place
def _drift(rows: np.ndarray, shared: np.ndarray, own: np.ndarray, position: Vector, velocity: Vector, h: float) -> None:
    """Add the disturbance, a first-order Gauss–Markov process, to our own coast and its transition."""
    x = abs(h) / shared[at.SIGMA_TIME]
    to_position, to_velocity = h * h / 2 * (1 - x / 3 + x * x / 12), h * (1 - x / 2 + x * x / 6)
    disturbance, decay = vector(rows, 0, at.DISTURBANCE), math.exp(-x)
    put(rows, 0, 0, plus(position, disturbance, to_position))
    put(rows, 0, 3, plus(velocity, disturbance, to_velocity))
    put(rows, 0, at.DISTURBANCE, scaled(disturbance, decay))
    for i in range(at.OWN):
        for j in range(0 if i >= 6 else 6, at.OWN):
            own[i, j] = 0.0
    for i in range(3):
        own[i, i + 6], own[i + 3, i + 6], own[i + 6, i + 6] = to_position, to_velocity, decay
    own[at.SCALE, at.SCALE] = 1.0


@in_place
def _disturb(covariance: np.ndarray, shared: np.ndarray, h: float) -> None:
    """The noise that drives the disturbance. It moves the whole swarm alike, so the tracks get none of it."""
    variance = -(shared[at.SIGMA] ** 2) * math.expm1(-2 * abs(h) / shared[at.SIGMA_TIME])
    reach = (h * h / 2, h, 1.0)
    for a in range(3):
        for b in range(3):
            for i in range(3):
                covariance[0, 3 * a + i, 3 * b + i] += variance * reach[a] * reach[b] / (5 - a - b)


@in_place
def _track_variance(rows: np.ndarray, shared: np.ndarray, slot: int, h: float) -> float:
    """What the variance of a track's velocity gains from the unshared disturbance and from burns we missed."""
    offset = vector(rows, slot, 0)
    unshared = min(2.0, dot(offset, offset) / shared[at.SIGMA_LENGTH] ** 2)
    rate = 2 * shared[at.SIGMA_TIME] * (unshared * shared[at.SIGMA] ** 2 + shared[at.DIFFERENTIAL] ** 2)
    cadence_s = rows[slot, at.CADENCE]
    silent_s = shared[at.TIME] - rows[slot, at.REPORTED_AT]
    overdue_s = max(0.0, min(silent_s, 5 * cadence_s) - max(silent_s - h, cadence_s))
    return (rate + rows[slot, at.AGITATION]) * abs(h) + rows[slot, at.ACTIVITY] * overdue_s


@in_place
def _carry_track(covariance: np.ndarray, work: np.ndarray, slot: int) -> None:
    """P = T P Tᵀ for a track's rows. It reads our own covariance as it was before the step.

    A track moves by its own transition, by the difference of that from ours times our error, and against our burn.
    """
    for k in range(7):
        row = k if k < 6 else at.SCALE
        for j in range(at.OWN):
            work[_JOINT, k, j] = covariance[0, row, j]
        for j in range(6):
            work[_JOINT, k, at.OWN + j] = covariance[slot, j, row]
            work[_TRACK, j, 6 + k] = (work[_TRACK, j, k] if k < 6 else 0.0) - work[_OWN, j, row]
    for i in range(6):
        for j in range(at.JOINT):
            total = 0.0
            for k in range(6):
                total += work[_TRACK, i, k] * covariance[slot, k, j]
            for k in range(7):
                total += work[_TRACK, i, 6 + k] * work[_JOINT, k, j]
            work[_PRODUCT, i, j] = total
    for i in range(6):
        for j in range(6):
            total = 0.0
            for k in range(at.OWN):
                total += work[_PRODUCT, i, k] * work[_OWN, j, k]
            covariance[slot, i, j] = total
        for j in range(6, at.OWN):
            covariance[slot, i, j] = work[_PRODUCT, i, j] * work[_OWN, j, j]
        for j in range(i + 1):
            total = work[_PRODUCT, i, at.SCALE] * work[_TRACK, j, 12]
            for k in range(6):
                total += (
                    work[_PRODUCT, i, at.OWN + k] * work[_TRACK, j, k] + work[_PRODUCT, i, k] * work[_TRACK, j, 6 + k]
                )
            covariance[slot, i, at.OWN + j] = covariance[slot, j, at.OWN + i] = total


@in_place
def _carry_own(covariance: np.ndarray, work: np.ndarray) -> None:
    for i in range(at.OWN):
        for j in range(at.OWN):
            total = 0.0
            for k in range(at.OWN):
                total += work[_OWN, i, k] * covariance[0, k, j]
            work[_PRODUCT, i, j] = total
    for i in range(at.OWN):
        for j in range(i + 1):
            total = 0.0
            for k in range(at.OWN):
                total += work[_PRODUCT, i, k] * work[_OWN, j, k]
            covariance[0, i, j] = covariance[0, j, i] = total
