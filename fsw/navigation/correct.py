"""The algebra of the filter's measurement update.

A measurement waits in the scratch array: its covariance in the page MEASUREMENT, with its innovation in the next row.
With S = L Lᵀ, the update is x += Gᵀ L⁻¹ν and P -= Gᵀ G, where G = L⁻¹ H P.
"""

import math

import numpy as np

from fsw.accelerate import in_place
from fsw.navigation import layout as at
from fsw.navigation.noise import Noise, add_noise

MEASUREMENT, _FACTOR, _GAIN = range(3)
INNOVATION = 6
_PRECISION = 1e-11
"""The least variance of a measurement, as a share of the filter's: more would be lost to rounding."""


@in_place
def weigh(covariance: np.ndarray, work: np.ndarray, slot: int, size: int, allowance: Noise) -> tuple[float, float]:
    """The χ² of the waiting measurement, and that of its position alone, if the state were as much less certain.

    Six numbers are an absolute state. Three are a position relative to this spacecraft.
    """
    own, track = (1.0 if size == 6 else 0.0), (1.0 if slot else 0.0)
    column = at.OWN if slot else 0
    for i in range(size):
        for j in range(at.OWN):
            work[_GAIN, i, j] = own * covariance[0, i, j] + track * covariance[slot, i, j]
        for j in range(6):
            work[_GAIN, i, at.OWN + j] = track * (own * covariance[slot, j, i] + covariance[slot, i, at.OWN + j])
        for j in range(i + 1):
            work[_FACTOR, i, j] = own * work[_GAIN, i, j] + work[_GAIN, i, at.OWN + j] + work[MEASUREMENT, i, j]
        work[_FACTOR, i, i] += _PRECISION * (own * covariance[0, i, i] + covariance[slot, i, column + i])
    if allowance[2]:
        add_noise(work, _FACTOR, 0, 1.0, allowance)
    chi2 = position_chi2 = 0.0
    for i in range(size):
        whitened = work[MEASUREMENT, INNOVATION, i]
        for j in range(i + 1):
            total = work[_FACTOR, i, j]
            for k in range(j):
                total -= work[_FACTOR, i, k] * work[_FACTOR, j, k]
            if j < i:
                work[_FACTOR, i, j] = total * work[_FACTOR, j, j]
                whitened -= work[_FACTOR, i, j] * work[_FACTOR, INNOVATION, j]
            elif total > 0:
                work[_FACTOR, i, i] = 1 / math.sqrt(total)  # The diagonal is kept inverted.
            else:
                return math.inf, math.inf
        whitened *= work[_FACTOR, i, i]
        work[_FACTOR, INNOVATION, i] = whitened
        chi2 += whitened * whitened
        if i == 2:
            position_chi2 = chi2
    return chi2, position_chi2


@in_place
def absorb(rows: np.ndarray, covariance: np.ndarray, work: np.ndarray, slots: int, slot: int, size: int) -> None:
    """Apply the measurement just weighed. One of our own state also corrects each track, through their covariance."""
    _whiten(work, size, 0, at.JOINT)
    if slot:
        _subtract(rows, covariance, work, slot, size)
        return
    for track in range(1, slots):
        if rows[track, at.KNOWN]:
            for i in range(6):
                for j in range(6):
                    work[_GAIN, i, at.OWN + j] = covariance[track, j, i]
            _whiten(work, 6, at.OWN, at.JOINT)
            _subtract(rows, covariance, work, track, 6)
    for i in range(at.OWN):
        for k in range(6):
            gain = work[_GAIN, k, i]
            rows[0, i] += gain * work[_FACTOR, INNOVATION, k]
            for j in range(at.OWN):
                covariance[0, i, j] -= gain * work[_GAIN, k, j]


@in_place
def _whiten(work: np.ndarray, size: int, first: int, last: int) -> None:
    for i in range(size):
        for j in range(first, last):
            total = work[_GAIN, i, j]
            for k in range(i):
                total -= work[_FACTOR, i, k] * work[_GAIN, k, j]
            work[_GAIN, i, j] = total * work[_FACTOR, i, i]


@in_place
def _subtract(rows: np.ndarray, covariance: np.ndarray, work: np.ndarray, slot: int, size: int) -> None:
    for i in range(6):
        for k in range(size):
            gain = work[_GAIN, k, at.OWN + i]
            rows[slot, i] += gain * work[_FACTOR, INNOVATION, k]
            for j in range(at.JOINT):
                covariance[slot, i, j] -= gain * work[_GAIN, k, j]
