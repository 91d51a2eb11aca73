"""Whole states in the filter: our own fixes and uploads, and the reports of neighbours and of the leader."""

import math
from typing import Any

import numpy as np

from fsw.accelerate import in_place
from fsw.astro.coast import turn_rate_rad_s
from fsw.astro.vectors import dot, norm
from fsw.navigation import layout as at
from fsw.navigation.correct import INNOVATION, MEASUREMENT
from fsw.navigation.delay import bring, is_logged
from fsw.navigation.gate import AT_ONCE, IF_DISPLACED, IF_REPEATED, ONLY_COMPARE, is_new, judge, patience_spent, reject
from fsw.navigation.noise import add_noise, spread
from fsw.navigation.predict import plausible
from fsw.navigation.report import BURN_IN_RTN, BURN_SIGMA_STEP, MEASURED
from fsw.navigation.restart import restart_own, restart_reported
from fsw.navigation.rows import absolute, put, trace, vector
from fsw.navigation.sightings import contradicts
from fsw.navigation.thrust import burn_track, firing_s
from fsw.units import Vector

Record = Any
"""One element of an array of `STATE_RECORD`."""

_OLDEST_RAD, _EARLIEST_RAD = 100.0, 0.1


@in_place
def usable(rows: np.ndarray, shared: np.ndarray, record: Record, now_s: float) -> bool:
    """Whether a record is fresh news of a possible spacecraft. It is counted either way."""
    slot, source, time_s = int(record["slot"]), int(record["source"]), record["time_ns"] * 1e-9
    position, velocity = _state(record)
    if not is_new(rows, slot, source, now_s, position):
        return False
    others = (record["sigma_m"], record["sigma_m_s"], record["delay"], record["duration"])
    sound = (
        plausible(shared, position, velocity) and norm(_acceleration(record)) < 1e3 and 0 <= record["odometer"] < 1e9
    )
    for value in others:
        sound = sound and 0 <= value < 1e9
    if sound:
        age_rad = (now_s - time_s) * turn_rate_rad_s(position, velocity, shared[at.GM])
        sound = -_EARLIEST_RAD < age_rad < _OLDEST_RAD and (slot > 0 or is_logged(shared, time_s))
    if not sound:
        reject(rows, slot, source)
    return sound and not (slot > 0 and rows[slot, at.CADENCE] > 0 and time_s <= rows[slot, at.REPORTED_AT])


@in_place
def take_own(rows: np.ndarray, covariance: np.ndarray, shared: np.ndarray, work: np.ndarray, record: Record) -> None:
    source = int(record["source"])
    position, velocity = _bring(rows, shared, work, record)
    _innovate(rows, work, 0, position, velocity)
    # An ideal sensor has no outliers, and a surprise after a burn of ours is most likely the burn.
    trust = AT_ONCE if record["sigma_m"] == 0 or rows[0, at.BURN_END] > rows[0, at.ACCEPTED_AT] else IF_REPEATED
    if not rows[0, at.KNOWN] or (
        not judge(rows, covariance, shared, work, 0, source, trust) and patience_spent(rows, shared, 0, source)
    ):
        restart_own(rows, covariance, shared, work, position, velocity)


@in_place
def take_report(rows: np.ndarray, covariance: np.ndarray, shared: np.ndarray, work: np.ndarray, record: Record) -> None:
    """The track's burn is first wound to the report's time, so that the two differ by coasting alone."""
    slot, time_s = int(record["slot"]), record["time_ns"] * 1e-9
    position, velocity = _bring(rows, shared, work, record)
    believed = True
    if rows[slot, at.KNOWN]:
        burn_track(rows, covariance, shared, slot, shared[at.TIME], time_s)
        _innovate(rows, work, slot, position, velocity)
        believed = not (rows[slot, at.SIGHTED] and contradicts(rows, covariance, shared, work, slot))
    rows[slot, at.CONTRADICTIONS] = 0.0 if believed else rows[slot, at.CONTRADICTIONS] + 1
    fresh = record["flags"] & MEASURED > 0 or not rows[slot, at.CADENCE]
    _read_odometer(rows, covariance, slot, record)
    if not rows[slot, at.KNOWN] or _gives_way(rows, covariance, shared, work, slot, believed, fresh):
        restart_reported(rows, covariance, shared, work, slot, position, velocity)
    _expect_burn(rows, slot, record, believed)
    burn_track(rows, covariance, shared, slot, time_s, shared[at.TIME])


@in_place
def _gives_way(
    rows: np.ndarray,
    covariance: np.ndarray,
    shared: np.ndarray,
    work: np.ndarray,
    slot: int,
    believed: bool,
    fresh: bool,
) -> bool:
    """Judge a report, and tell whether it should replace the track.

    An estimate repeats the errors of the one before, so it is never averaged in: it replaces a track that is worse.
    Reports are screened by their sender, so a surprise is a burn, unless we can see that the neighbour has not moved.
    """
    sighted = rows[slot, at.SIGHTED] > 0
    trust = ONLY_COMPARE if not (believed and fresh) else IF_DISPLACED if sighted else AT_ONCE
    passed = judge(rows, covariance, shared, work, slot, at.FIRST_SOURCE, trust)
    if sighted:
        return False
    if not passed:
        return patience_spent(rows, shared, slot, at.FIRST_SOURCE)
    offered = trace(covariance, 0, 0) + work[MEASUREMENT, 0, 0] + work[MEASUREMENT, 1, 1] + work[MEASUREMENT, 2, 2]
    if not fresh:
        rows[slot, at.ACCEPTED_AT] = shared[at.TIME]
    return not fresh and offered < trace(covariance, slot, 0)


@in_place
def _read_odometer(rows: np.ndarray, covariance: np.ndarray, slot: int, record: Record) -> None:
    """Allow for burns whose announcements were lost, and learn how often and how hard this neighbour burns."""
    time_s, last_s, cadence_s = record["time_ns"] * 1e-9, rows[slot, at.REPORTED_AT], rows[slot, at.CADENCE]
    gap_s, flown = time_s - last_s, np.float64(record["odometer"]) - rows[slot, at.ODOMETER]
    rows[slot, at.REPORTED_AT], rows[slot, at.ODOMETER] = time_s, record["odometer"]
    if not cadence_s:
        rows[slot, at.CADENCE] = math.inf
        return
    missed = flown - norm(vector(rows, slot, at.BURN_ACCELERATION)) * firing_s(rows, slot, last_s, time_s)[0]
    allowed = rows[slot, at.ACTIVITY] * max(0.0, min(gap_s, 5 * cadence_s) - cadence_s)
    if missed > 0 and missed * missed / 2 > allowed:
        add_noise(covariance, slot, at.OWN, 1.0, spread(missed * missed / 2 - allowed, gap_s))
    rows[slot, at.CADENCE] = min(gap_s, 1.1 * cadence_s)
    rows[slot, at.ACTIVITY] += (max(flown, 0.0) ** 2 / (3 * gap_s) - rows[slot, at.ACTIVITY]) / 4


@in_place
def _expect_burn(rows: np.ndarray, slot: int, record: Record, believed: bool) -> None:
    acceleration, seconds = _acceleration(record), np.float64(record["duration"]) if believed else 0.0
    rows[slot, at.BURN_START] = record["time_ns"] * 1e-9 + np.float64(record["delay"])
    rows[slot, at.BURN_END] = rows[slot, at.BURN_START] + seconds
    put(rows, slot, at.BURN_ACCELERATION, acceleration)
    rows[slot, at.BURN_RTN] = record["flags"] & BURN_IN_RTN
    weight = dot(acceleration, acceleration) * seconds * BURN_SIGMA_STEP**2
    rows[slot, at.BURN_ALONG] = weight * np.float64(record["along"]) ** 2
    rows[slot, at.BURN_ACROSS] = weight * np.float64(record["across"]) ** 2


@in_place
def _bring(rows: np.ndarray, shared: np.ndarray, work: np.ndarray, record: Record) -> tuple[Vector, Vector]:
    """A record's state, coasted to the filter's time. Its covariance is left waiting."""
    position, velocity = _state(record)
    sigmas = (
        max(np.float64(record["sigma_m"]), at.LEAST_SIGMA_M),
        max(np.float64(record["sigma_m_s"]), at.LEAST_SIGMA_M_S),
    )
    for i in range(6):
        for j in range(6):
            work[MEASUREMENT, i, j] = (i == j) * sigmas[i // 3] ** 2
    time_s = record["time_ns"] * 1e-9
    if time_s == shared[at.TIME]:
        return position, velocity
    return bring(rows, shared, work, position, velocity, time_s, record["slot"] == 0)


@in_place
def _innovate(rows: np.ndarray, work: np.ndarray, slot: int, position: Vector, velocity: Vector) -> None:
    expected = absolute(rows, slot)
    for i in range(3):
        work[MEASUREMENT, INNOVATION, i] = position[i] - expected[0][i]
        work[MEASUREMENT, INNOVATION, i + 3] = velocity[i] - expected[1][i]


@in_place
def _state(record: Record) -> tuple[Vector, Vector]:
    return (record["x"], record["y"], record["z"]), (record["vx"], record["vy"], record["vz"])


@in_place
def _acceleration(record: Record) -> Vector:
    return np.float64(record["ax"]), np.float64(record["ay"]), np.float64(record["az"])
