"""Starting an estimate, or starting it again, from the measurement that waits in the scratch array."""

import numpy as np

from fsw.accelerate import in_place
from fsw.astro.vectors import cross, dot, norm, plus, scaled
from fsw.navigation import layout as at
from fsw.navigation.correct import MEASUREMENT
from fsw.navigation.disturbance import assess
from fsw.navigation.rows import absolute, own_rate_rad_s, put, vector
from fsw.units import Vector

_UNKNOWN_SPEED_M_S = 3.0


@in_place
def restart_own(
    rows: np.ndarray, covariance: np.ndarray, shared: np.ndarray, work: np.ndarray, position: Vector, velocity: Vector
) -> None:
    """Tracks in sight keep their relative states. The others keep their absolute ones."""
    for slot in range(1, int(shared[at.SLOTS])):
        rows[slot, at.KNOWN] *= rows[0, at.KNOWN]
        if rows[slot, at.SIGHTED]:
            _detach(covariance, work, slot, 0.0)
        elif rows[slot, at.KNOWN]:
            there, moving = absolute(rows, slot)
            put(rows, slot, 0, plus(there, position, -1.0))
            put(rows, slot, 3, plus(moving, velocity, -1.0))
            for i in range(6):
                for j in range(6):
                    own = covariance[0, i, j] + covariance[slot, i, j] + covariance[slot, j, i]
                    covariance[slot, i, at.OWN + j] += own + work[MEASUREMENT, i, j]
            _detach(covariance, work, slot, -1.0)
    put(rows, 0, 0, position)
    put(rows, 0, 3, velocity)
    put(rows, 0, at.DISTURBANCE, (0.0, 0.0, 0.0))
    assess(shared, position)
    for i in range(at.OWN):
        for j in range(at.OWN):
            covariance[0, i, j] = work[MEASUREMENT, i, j] if max(i, j) < 6 else (i == j) * shared[at.SIGMA] ** 2
    rows[0, at.SCALE], covariance[0, at.SCALE, at.SCALE] = 1.0, shared[at.SCALE_SIGMA] ** 2
    _started(rows, shared, 0)


@in_place
def restart_reported(
    rows: np.ndarray,
    covariance: np.ndarray,
    shared: np.ndarray,
    work: np.ndarray,
    slot: int,
    position: Vector,
    velocity: Vector,
) -> None:
    put(rows, slot, 0, plus(position, vector(rows, 0, 0), -1.0))
    put(rows, slot, 3, plus(velocity, vector(rows, 0, 3), -1.0))
    for i in range(6):
        for j in range(at.OWN):
            covariance[slot, i, j] = -covariance[0, i, j]
        for j in range(6):
            covariance[slot, i, at.OWN + j] = covariance[0, i, j] + work[MEASUREMENT, i, j]
    _started(rows, shared, slot)


@in_place
def restart_sighted(
    rows: np.ndarray, covariance: np.ndarray, shared: np.ndarray, work: np.ndarray, slot: int, offset: Vector
) -> None:
    """One sighting gives no velocity: suppose that the neighbour turns about the body with us, and doubt it."""
    position, velocity = absolute(rows, 0)
    put(rows, slot, 0, offset)
    put(rows, slot, 3, cross(scaled(cross(position, velocity), 1 / dot(position, position)), offset))
    variance = (_UNKNOWN_SPEED_M_S + norm(offset) * own_rate_rad_s(rows, shared)) ** 2
    for i in range(6):
        for j in range(6):
            covariance[slot, i, at.OWN + j] = work[MEASUREMENT, i, j] if max(i, j) < 3 else (i == j) * variance
    _detach(covariance, work, slot, 0.0)
    _started(rows, shared, slot)


@in_place
def _detach(covariance: np.ndarray, work: np.ndarray, slot: int, share: float) -> None:
    """Set a track's covariance with our own state to `share` times that of the measurement."""
    for i in range(6):
        for j in range(at.OWN):
            covariance[slot, i, j] = share * work[MEASUREMENT, i, j] if share and j < 6 else 0.0


@in_place
def _started(rows: np.ndarray, shared: np.ndarray, slot: int) -> None:
    rows[slot, at.KNOWN], rows[slot, at.ACCEPTED_AT], rows[slot, at.AGITATION] = 1.0, shared[at.TIME], 0.0
