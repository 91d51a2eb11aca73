"""Where the neighbours will be, seen from this spacecraft, and how a burn now would move them.

Every spacecraft is flown in full, so distant and eccentric neighbours are forecast as well as near ones. Only the
effect of the burn and the growth of errors are linearised, about this spacecraft's own path.
"""

import math
from typing import NamedTuple

import numpy as np

from fsw.accelerate import compilable
from fsw.astro.coast import Gravity, deviate, step
from fsw.astro.vectors import cross, dot, norm, plus, unit
from fsw.units import Vector

STEP_RAD = 0.15
MOST_STEPS = 4096
"""About a hundred orbits. A longer horizon is cut short."""


class Forecast(NamedTuple):
    """Nodes at even steps from now. Between them, values follow the cubic that matches both ends and their rates."""

    paths: np.ndarray
    """(neighbours, nodes, 6): own state less the neighbour's, with both coasting."""
    transitions: np.ndarray
    """(nodes, 6, 6): the derivative of own state by the present one."""
    gains: np.ndarray
    """(nodes, 2): the most that position can have moved by then, per metre and per metre a second of change now."""
    step_s: float
    horizon_s: float
    delay_s: float
    """From now to the middle of the burn."""
    axis: Vector
    """The orbit's normal, which neighbours share."""


@compilable
def _halves(state: np.ndarray) -> tuple[Vector, Vector]:
    return (state[0], state[1], state[2]), (state[3], state[4], state[5])


@compilable
def fastest_rate_rad_s(own: np.ndarray, gm: float, floor_m: float) -> float:
    """The mean motion of a circular orbit at this one's periapsis, or at the surface if that is higher."""
    position, velocity = _halves(own)
    p = norm(cross(position, velocity)) ** 2 / gm
    e = math.sqrt(max(1 + p * (dot(velocity, velocity) / gm - 2 / norm(position)), 0.0))
    return math.sqrt(gm / max(p / (1 + e), floor_m) ** 3)


@compilable
def look_ahead(
    own: np.ndarray,
    others: np.ndarray,
    wanted: np.ndarray,
    gravity: Gravity,
    rate_rad_s: float,
    horizon_s: float,
    delay_s: float,
) -> Forecast:
    """Fly everyone to the horizon. Rows of `others` whose `wanted` is zero are left unset."""
    steps = min(max(math.ceil(horizon_s * rate_rad_s / STEP_RAD), 2), MOST_STEPS)
    step_s = min(horizon_s / steps, STEP_RAD / rate_rad_s)
    track, transitions, gains = np.empty((steps + 1, 6)), np.zeros((steps + 1, 6, 6)), np.zeros((steps + 1, 2))
    position, velocity = _halves(own)
    axis = unit(cross(position, velocity))
    for i in range(6):
        track[0, i], transitions[0, i, i] = own[i], 1.0
    for k in range(1, steps + 1):
        position, velocity, gradients = step(position, velocity, step_s, gravity)
        for i in range(6):
            track[k, i] = position[i] if i < 3 else velocity[i - 3]
            for j in range(6):
                transitions[k, i, j] = transitions[k - 1, i, j]
        deviate(transitions[k], 6, gradients, step_s)
        for half in range(2):
            gains[k, half] = max(gains[k - 1, half], _block_norm(transitions[k], 3 * half))

    paths = np.empty((len(others), steps + 1, 6))
    for row in range(len(others)):
        if wanted[row] > 0:
            position, velocity = _halves(others[row])
            for k in range(steps + 1):
                if k > 0:
                    position, velocity, _ = step(position, velocity, step_s, gravity)
                for i in range(3):
                    paths[row, k, i], paths[row, k, i + 3] = track[k, i] - position[i], track[k, i + 3] - velocity[i]
    return Forecast(paths, transitions, gains, step_s, steps * step_s, delay_s, axis)


@compilable
def _block_norm(transition: np.ndarray, first: int) -> float:
    """The Frobenius norm of a 3×3 block of the position rows: a bound on how far it stretches any vector."""
    total = 0.0
    for i in range(3):
        for j in range(first, first + 3):
            total += transition[i, j] ** 2
    return math.sqrt(total)


@compilable
def _cubic(forecast: Forecast, time_s: float) -> tuple[int, tuple[float, ...], tuple[float, ...]]:
    """The node before this time, and the weights of its value and rate and the next node's, for a value and a rate."""
    h = forecast.step_s
    k = min(int(time_s / h), len(forecast.gains) - 2)
    s = time_s / h - k
    rise, slope = s * s * (3 - 2 * s), 6 * s * (1 - s) / h
    return (
        k,
        (1 - rise, h * s * (1 - s) ** 2, rise, h * s * s * (s - 1)),
        (-slope, (1 - s) * (1 - 3 * s), slope, s * (3 * s - 2)),
    )


@compilable
def _blend(nodes: np.ndarray, k: int, w: tuple[float, ...]) -> Vector:
    """A weighted sum of the positions and velocities in rows k and k + 1."""
    return (
        w[0] * nodes[k, 0] + w[1] * nodes[k, 3] + w[2] * nodes[k + 1, 0] + w[3] * nodes[k + 1, 3],
        w[0] * nodes[k, 1] + w[1] * nodes[k, 4] + w[2] * nodes[k + 1, 1] + w[3] * nodes[k + 1, 4],
        w[0] * nodes[k, 2] + w[1] * nodes[k, 5] + w[2] * nodes[k + 1, 2] + w[3] * nodes[k + 1, 5],
    )


@compilable
def transition_columns(forecast: Forecast, time_s: float) -> tuple[Vector, ...]:
    """The derivatives of position at this time by each of the six parts of the present state."""
    k, w, _ = _cubic(forecast, time_s)
    nodes = forecast.transitions
    return (
        _blend(nodes[:, :, 0], k, w),
        _blend(nodes[:, :, 1], k, w),
        _blend(nodes[:, :, 2], k, w),
        _blend(nodes[:, :, 3], k, w),
        _blend(nodes[:, :, 4], k, w),
        _blend(nodes[:, :, 5], k, w),
    )


@compilable
def _same_as_burn(forecast: Forecast, part: int, time_s: float) -> Vector:
    """The change in one part of the present state, per delta-v, that has the effect by this time of the burn so far.

    That is the mean over the burn of the inverse transition's velocity columns. Gravity is conservative, so the inverse
    is the transpose with its blocks swapped.
    """
    h, burn_s = forecast.step_s, max(2 * forecast.delay_s, 1e-3)
    column, steps = forecast.transitions[:, :, (part + 3) % 6], min(time_s, burn_s) / h
    total = (0.0, 0.0, 0.0)
    for k in range(min(math.ceil(steps), len(column) - 1)):
        s = min(steps - k, 1.0)
        rise = s**3 * (1 - s / 2)
        areas = (s - rise, h * s * s * (1 / 2 - 2 * s / 3 + s * s / 4), rise, h * s**3 * (s / 4 - 1 / 3))
        total = plus(total, _blend(column, k, areas), h / burn_s if part >= 3 else -h / burn_s)
    return total


@compilable
def relative_state(forecast: Forecast, row: int, delta_v: Vector, time_s: float) -> tuple[Vector, Vector]:
    """Own position and velocity less the neighbour's, with a steady burn of `delta_v` that starts now."""
    k, value, rate = _cubic(forecast, time_s)
    offset, velocity = _blend(forecast.paths[row], k, value), _blend(forecast.paths[row], k, rate)
    for part in range(6 if dot(delta_v, delta_v) > 0 else 0):
        column, change = forecast.transitions[:, :, part], dot(_same_as_burn(forecast, part, time_s), delta_v)
        offset = plus(offset, _blend(column, k, value), change)
        velocity = plus(velocity, _blend(column, k, rate), change)
    return offset, velocity


@compilable
def sensitivity(forecast: Forecast, normal: Vector, time_s: float) -> Vector:
    """The gradient, by the burn's delta-v, of the offset along `normal` at this time."""
    columns, gradient = transition_columns(forecast, time_s), (0.0, 0.0, 0.0)
    for part in range(6):
        gradient = plus(gradient, _same_as_burn(forecast, part, time_s), dot(normal, columns[part]))
    return gradient


@compilable
def line_distance(start: Vector, chord: Vector) -> float:
    """From the origin to the nearest point of a straight segment."""
    length2 = dot(chord, chord)
    return norm(plus(start, chord, min(max(-dot(start, chord) / length2, 0.0), 1.0) if length2 > 0 else 0.0))


@compilable
def least_distance_bound(forecast: Forecast, row: int, k: int) -> float:
    """No more than the least coasting distance from node k to the next: the chord's, less the most a cubic bows."""
    path, h = forecast.paths[row], forecast.step_s
    chord = _blend(path, k, (-1.0, 0.0, 1.0, 0.0))
    bow = norm(_blend(path, k, (1.0, h, -1.0, 0.0))) + norm(_blend(path, k, (1.0, 0.0, -1.0, h)))
    return line_distance((path[k, 0], path[k, 1], path[k, 2]), chord) - 4 / 27 * bow


@compilable
def _opening(forecast: Forecast, row: int, delta_v: Vector, time_s: float) -> float:
    offset, velocity = relative_state(forecast, row, delta_v, time_s)
    return dot(offset, velocity)


@compilable
def closest_time(forecast: Forecast, row: int, delta_v: Vector, start_s: float, end_s: float) -> float:
    """When the distance stops falling, within one step; the start if it is not falling, the end if it never stops."""
    low, high = _opening(forecast, row, delta_v, start_s), _opening(forecast, row, delta_v, end_s)
    if not low < 0 < high:
        return end_s if low < 0 else start_s
    time_s = start_s
    for _ in range(5):  # False position. The function is all but straight, as the path is.
        time_s = (start_s * high - end_s * low) / (high - low)
        opening = _opening(forecast, row, delta_v, time_s)
        if opening < 0:
            start_s, low = time_s, opening
        else:
            end_s, high = time_s, opening
    return time_s
