"""Reading and writing the vectors in the filter's arrays."""

import numpy as np

from fsw.accelerate import in_place
from fsw.astro.coast import Gravity, turn_rate_rad_s
from fsw.astro.vectors import plus
from fsw.navigation import layout as at
from fsw.units import Vector


@in_place
def vector(rows: np.ndarray, slot: int, column: int) -> Vector:
    return rows[slot, column], rows[slot, column + 1], rows[slot, column + 2]


@in_place
def put(rows: np.ndarray, slot: int, column: int, value: Vector) -> None:
    rows[slot, column], rows[slot, column + 1], rows[slot, column + 2] = value


@in_place
def absolute(rows: np.ndarray, slot: int) -> tuple[Vector, Vector]:
    share = 1.0 if slot else 0.0
    return plus(vector(rows, 0, 0), vector(rows, slot, 0), share), plus(
        vector(rows, 0, 3), vector(rows, slot, 3), share
    )


@in_place
def trace(covariance: np.ndarray, slot: int, first: int) -> float:
    """The summed variance of a slot's position (`first` = 0) or velocity (3)."""
    column = first + (at.OWN if slot else 0)
    return (
        covariance[slot, first, column]
        + covariance[slot, first + 1, column + 1]
        + covariance[slot, first + 2, column + 2]
    )


@in_place
def gravity(shared: np.ndarray) -> Gravity:
    return shared[at.GM], shared[at.BULGE], (shared[at.POLE], shared[at.POLE + 1], shared[at.POLE + 2])


@in_place
def own_rate_rad_s(rows: np.ndarray, shared: np.ndarray) -> float:
    return turn_rate_rad_s(vector(rows, 0, 0), vector(rows, 0, 3), shared[at.GM])
