"""Burns in the filter: our own as commanded or as felt, and those that neighbours announce."""

import math

import numpy as np

from fsw.accelerate import in_place
from fsw.astro.coast import field
from fsw.astro.rtn import from_rtn
from fsw.astro.vectors import dot, norm, onto_axes, plus, scaled
from fsw.navigation import layout as at
from fsw.navigation.noise import ROUND, Noise, shake
from fsw.navigation.rows import absolute, gravity, put, vector
from fsw.units import Vector


@in_place
def firing_s(rows: np.ndarray, slot: int, start_s: float, end_s: float) -> tuple[float, float]:
    """How long a slot's burn fires between two times, negative if they run backwards, and the middle of that span."""
    first, last = rows[slot, at.BURN_START], rows[slot, at.BURN_END]
    start_s, end_s = min(max(start_s, first), last), min(max(end_s, first), last)
    return end_s - start_s, (start_s + end_s) / 2


@in_place
def kick(rows: np.ndarray, shared: np.ndarray, slot: int, seconds: float, lag_s: float) -> tuple[Vector, Vector, Noise]:
    """What `seconds` of a slot's burn, centred `lag_s` ago, have done to its position and velocity, and their error."""
    position, velocity = absolute(rows, slot)
    pull, gradient = field(position, gravity(shared))
    gained = scaled(vector(rows, slot, at.BURN_ACCELERATION), seconds)
    if rows[slot, at.BURN_RTN]:
        then = plus(plus(position, velocity, -lag_s), pull, lag_s * lag_s / 2)
        gained = from_rtn(then, plus(velocity, pull, -lag_s), gained)
    bent, lag2 = onto_axes(gradient, gained), lag_s * lag_s + seconds * seconds / 12
    along, across, size = rows[slot, at.BURN_ALONG], rows[slot, at.BURN_ACROSS], norm(gained)
    stretch = scaled(gained, math.sqrt(along / across - 1) / size) if along > across > 0 and size > 0 else ROUND
    variance = across * abs(seconds)
    noise = (variance * lag2, variance * lag_s, variance, stretch)
    return plus(scaled(gained, lag_s), bent, lag_s * lag2 / 6), plus(gained, bent, lag2 / 2), noise


@in_place
def burn_track(
    rows: np.ndarray, covariance: np.ndarray, shared: np.ndarray, slot: int, start_s: float, end_s: float
) -> None:
    """Add to a track, at the filter's time, the part of its announced burn between two times."""
    seconds, middle_s = firing_s(rows, slot, start_s, end_s)
    if seconds:
        moved, gained, noise = kick(rows, shared, slot, seconds, shared[at.TIME] - middle_s)
        put(rows, slot, 0, plus(vector(rows, slot, 0), moved, 1.0))
        put(rows, slot, 3, plus(vector(rows, slot, 3), gained, 1.0))
        shake(rows, covariance, int(shared[at.SLOTS]), slot, noise, False)


@in_place
def feel(rows: np.ndarray, covariance: np.ndarray, shared: np.ndarray, now_s: float, felt: Vector) -> None:
    """Put the accelerometer's reading in place of the commanded burn, if it is the better one or says otherwise."""
    step_s = now_s - shared[at.TIME]
    felt = plus(felt, (shared[at.BIAS], shared[at.BIAS + 1], shared[at.BIAS + 2]), -step_s)
    unlearnt = shared[at.BIAS_VARIANCE] * step_s**2
    variance = shared[at.ACCELEROMETER_SIGMA] ** 2 * step_s + unlearnt + at.LEAST_SIGMA_M_S**2
    variance += shared[at.FELT_SCALE_SIGMA] ** 2 * dot(felt, felt)
    seconds, middle_s = firing_s(rows, 0, shared[at.TIME], now_s)
    nominal, size = norm(vector(rows, 0, at.BURN_ACCELERATION)) * seconds, norm(felt)
    scatter = rows[0, at.BURN_ALONG] * seconds
    doubt = scatter + covariance[0, at.SCALE, at.SCALE] * nominal**2
    surprise = size - rows[0, at.SCALE] * nominal
    unexpected = surprise**2 > shared[at.GATE_3] * (variance + doubt)
    if not (unexpected or seconds):
        for i in range(3):
            shared[at.BIAS + i] += unlearnt / variance * felt[i] / step_s
        shared[at.BIAS_VARIANCE] *= 1 - unlearnt / variance
    if not (unexpected or variance < doubt):
        return
    if unexpected and surprise > 0:
        # It may have fired at any time in the step.
        seconds, middle_s = step_s, now_s - step_s / 2
        shake(rows, covariance, int(shared[at.SLOTS]), 0, (dot(felt, felt) * step_s**2 / 12, 0.0, 0.0, ROUND), False)
    elif size**2 > variance * shared[at.GATE_3] or unexpected:
        _learn_scale(rows, covariance, shared, surprise / nominal, (variance + scatter) / nominal**2, unexpected)
    rows[0, at.BURN_START], rows[0, at.BURN_END] = middle_s - seconds / 2, middle_s + seconds / 2
    put(rows, 0, at.BURN_ACCELERATION, scaled(felt, 1 / seconds))
    rows[0, at.BURN_ALONG] = rows[0, at.BURN_ACROSS] = variance / seconds
    rows[0, at.BURN_RTN], rows[0, at.BURN_FELT] = 0.0, 1.0


@in_place
def _learn_scale(
    rows: np.ndarray, covariance: np.ndarray, shared: np.ndarray, error: float, variance: float, unexpected: bool
) -> None:
    prior = covariance[0, at.SCALE, at.SCALE] + (error * error if unexpected else 0.0)
    kept = variance / (prior + variance)
    rows[0, at.SCALE] += (1 - kept) * error
    for i in range(at.SCALE):
        covariance[0, i, at.SCALE] = covariance[0, at.SCALE, i] = kept * covariance[0, i, at.SCALE]
    covariance[0, at.SCALE, at.SCALE] = kept * prior
    for track in range(1, int(shared[at.SLOTS])):
        for i in range(6):
            covariance[track, i, at.SCALE] *= kept
