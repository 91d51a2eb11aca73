"""Adding doubt about position and velocity to the filter's covariance."""

import numpy as np

from fsw.accelerate import in_place
from fsw.navigation import layout as at
from fsw.units import Vector

Noise = tuple[float, float, float, Vector]
"""Variance of position, covariance, variance of velocity; each times I + s sᵀ, where the stretch s comes last."""

ROUND = (0.0, 0.0, 0.0)


@in_place
def spread(variance_m2_s2: float, seconds: float) -> Noise:
    """A change of velocity, in any direction, spread evenly over the last `seconds`."""
    return variance_m2_s2 * seconds * seconds / 3, variance_m2_s2 * seconds / 2, variance_m2_s2, ROUND


@in_place
def add_noise(covariance: np.ndarray, slot: int, column: int, sign: float, noise: Noise) -> None:
    position, both, velocity, stretch = noise
    for i in range(3):
        for j in range(3):
            shape = sign * (stretch[i] * stretch[j] + (i == j))
            covariance[slot, i, column + j] += position * shape
            covariance[slot, i, column + j + 3] += both * shape
            covariance[slot, i + 3, column + j] += both * shape
            covariance[slot, i + 3, column + j + 3] += velocity * shape


@in_place
def shake(rows: np.ndarray, covariance: np.ndarray, slots: int, slot: int, noise: Noise, spare_sighted: bool) -> None:
    """One spacecraft has moved by an unknown amount. If it is this one, every relative state has moved the other way.

    `spare_sighted` leaves the tracks in sight alone: for a doubt that may be about where the whole swarm is.
    """
    if slot:
        add_noise(covariance, slot, at.OWN, 1.0, noise)
        return
    add_noise(covariance, 0, 0, 1.0, noise)
    for track in range(1, slots):
        if rows[track, at.KNOWN] and not (spare_sighted and rows[track, at.SIGHTED]):
            add_noise(covariance, track, 0, -1.0, noise)
            add_noise(covariance, track, at.OWN, 1.0, noise)
