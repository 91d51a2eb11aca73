"""Unpowered flight about a point mass with J2, and how small errors grow along it."""

import math
from collections.abc import Sequence

import numpy as np

from fsw.accelerate import accelerate, in_place
from fsw.astro.mean import gravity_of
from fsw.astro.vectors import dot, onto_axes, plus, scaled
from fsw.config import Body
from fsw.units import Vector

Gravity = tuple[float, float, Vector]
Gradient = tuple[Vector, Vector, Vector]

STEP_RAD = 0.05
MOST_STEPS = 1_000_000


def coast(state: np.ndarray | Sequence[float], seconds: float, body: Body) -> np.ndarray:
    """The position and velocity `seconds` later, or earlier if negative."""
    moved = np.array(state, dtype=float)
    advance(moved, np.empty((6, 0)), float(seconds), gravity_of(body))
    return moved


def coast_path(
    state: np.ndarray | Sequence[float], times_s: np.ndarray | Sequence[float], body: Body
) -> tuple[np.ndarray, np.ndarray]:
    """The states (k, 6) at `times_s` from now, and their derivatives (k, 6, 6) by the present state.

    It flies from each time to the next, so times in order cost least.
    """
    times = np.array(times_s, dtype=float)
    states, transitions = np.empty((len(times), 6)), np.empty((len(times), 6, 6))
    _path(np.array(state, dtype=float), np.eye(6), times, gravity_of(body), states, transitions)
    return states, transitions


@accelerate
def _path(
    state: np.ndarray,
    transition: np.ndarray,
    times_s: np.ndarray,
    gravity: Gravity,
    states: np.ndarray,
    transitions: np.ndarray,
) -> None:
    for k in range(len(times_s)):
        advance(state, transition, times_s[k] - (times_s[k - 1] if k else 0.0), gravity)
        for i in range(6):
            states[k, i] = state[i]
            for j in range(6):
                transitions[k, i, j] = transition[i, j]


@accelerate
def advance(state: np.ndarray, columns: np.ndarray, seconds: float, gravity: Gravity) -> None:
    """Move `state` in place, and with it each column of `columns` (6, n) as a small deviation from it."""
    left = seconds
    for _ in range(MOST_STEPS):
        if left == 0:
            return
        position, velocity = (state[0], state[1], state[2]), (state[3], state[4], state[5])
        longest = STEP_RAD / turn_rate_rad_s(position, velocity, gravity[0])
        h = math.copysign(longest, left) if longest < abs(left) else left
        position, velocity, gradients = step(position, velocity, h, gravity)
        for i in range(3):
            state[i], state[i + 3] = position[i], velocity[i]
        deviate(columns, columns.shape[1], gradients, h)
        left -= h
    for i in range(6):
        state[i] = math.nan


@in_place
def turn_rate_rad_s(position: Vector, velocity: Vector, gm: float) -> float:
    """The pace of the orbit here, which sets the step."""
    r2 = dot(position, position)
    return math.sqrt(max(gm / math.sqrt(r2), dot(velocity, velocity)) / r2)


@in_place
def field(position: Vector, gravity: Gravity) -> tuple[Vector, Gradient]:
    """The acceleration and its gradient."""
    gm, bulge_m2, pole = gravity
    inverse2 = 1.0 / dot(position, position)
    z = dot(position, pole)
    central, sine2 = gm * inverse2 * math.sqrt(inverse2), z * z * inverse2
    oblate = 1.5 * central * bulge_m2 * inverse2
    inward = oblate * (5 * sine2 - 1) - central
    mixed = 10 * oblate * z * inverse2
    by_position = plus(scaled(position, (3 * central + oblate * (5 - 35 * sine2)) * inverse2), pole, mixed)
    by_pole = plus(scaled(position, mixed), pole, -2 * oblate)
    x_row = plus(scaled(by_position, position[0]), by_pole, pole[0])
    y_row = plus(scaled(by_position, position[1]), by_pole, pole[1])
    zz = by_position[2] * position[2] + by_pole[2] * pole[2]
    return plus(scaled(position, inward), pole, -2 * oblate * z), (
        (x_row[0] + inward, x_row[1], x_row[2]),
        (x_row[1], y_row[1] + inward, y_row[2]),
        (x_row[2], y_row[2], zz + inward),
    )


@in_place
def step(
    position: Vector, velocity: Vector, h: float, gravity: Gravity
) -> tuple[Vector, Vector, tuple[Gradient, Gradient, Gradient]]:
    """One step of Albrecht's sixth-order Nyström method. It also gives the gradient at its start, middle and end."""
    h2 = h * h
    a0, first = field(position, gravity)
    a1 = field(plus(position, plus(scaled(velocity, h / 4), a0, h2 / 32), 1.0), gravity)[0]
    a2, middle = field(plus(position, plus(scaled(velocity, h / 2), plus(a0, a1, -4.0), -h2 / 24), 1.0), gravity)
    bend = plus(plus(a2, a0, 1.5), a1, 2.0)
    a3 = field(plus(position, plus(scaled(velocity, 0.75 * h), bend, h2 / 16), 1.0), gravity)[0]
    bend = plus(plus(a3, a1, 3.0), a2, -0.5)
    a4, last = field(plus(position, plus(scaled(velocity, h), bend, h2 / 7), 1.0), gravity)
    bend = plus(plus(plus(scaled(a0, 7.0), a1, 24.0), a2, 6.0), a3, 8.0)
    gain = plus(plus(scaled(plus(a0, a4, 1.0), 7.0), plus(a1, a3, 1.0), 32.0), a2, 12.0)
    moved = plus(position, plus(scaled(velocity, h), bend, h2 / 90), 1.0)
    return moved, plus(velocity, gain, h / 90), (first, middle, last)


@in_place
def transition_of(matrix: np.ndarray, gradients: tuple[Gradient, Gradient, Gradient], h: float) -> None:
    """Write the transition of one `step` into the first six rows and columns."""
    for i in range(6):
        for j in range(6):
            matrix[i, j] = i == j
    deviate(matrix, 6, gradients, h)


@in_place
def deviate(columns: np.ndarray, count: int, gradients: tuple[Gradient, Gradient, Gradient], h: float) -> None:
    """Carry the first `count` columns of deviations through one `step`, by Nyström's fourth-order method."""
    for j in range(count):
        offset = (columns[0, j], columns[1, j], columns[2, j])
        rate = (columns[3, j], columns[4, j], columns[5, j])
        a0 = onto_axes(gradients[0], offset)
        a1 = onto_axes(gradients[1], plus(plus(offset, rate, h / 2), a0, h * h / 8))
        offset = plus(offset, rate, h)
        a2 = onto_axes(gradients[2], plus(offset, a1, h * h / 2))
        offset = plus(offset, plus(a0, a1, 2.0), h * h / 6)
        rate = plus(rate, plus(plus(a0, a2, 1.0), a1, 4.0), h / 6)
        columns[0, j], columns[1, j], columns[2, j] = offset
        columns[3, j], columns[4, j], columns[5, j] = rate
