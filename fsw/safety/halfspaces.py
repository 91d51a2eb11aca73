"""The point nearest to a wish within a ball and a set of half-spaces, in three dimensions.

Seidel's incremental method: when the answer so far breaks a new half-space, the new answer lies on its plane, which
leaves a problem of one dimension less. It is exact and needs no iteration limit.

A half-space is a row (nx, ny, nz, bound, give) that stands for ``n · x >= bound - give * slack``, with n of length 1.
"""

import math

import numpy as np

from fsw.accelerate import compilable
from fsw.astro.vectors import cross, dot, norm, plus, scaled
from fsw.units import Vector

_PARALLEL = 1e-9
_ORIGIN = (0.0, 0.0, 0.0)


@compilable
def clipped(vector: Vector, radius: float) -> Vector:
    """The nearest point of the ball about the origin."""
    length = norm(vector)
    return scaled(vector, radius / length) if length > radius else vector


@compilable
def _plane(rows: np.ndarray, i: int, slack: float) -> tuple[Vector, float]:
    return (rows[i, 0], rows[i, 1], rows[i, 2]), rows[i, 3] - rows[i, 4] * slack


@compilable
def _on_line(rows: np.ndarray, i: int, j: int, slack: float, wish: Vector, radius: float) -> tuple[bool, Vector]:
    """The best point where planes i and j meet, within the half-spaces before j."""
    (first, first_bound), (second, second_bound) = _plane(rows, i, slack), _plane(rows, j, slack)
    line = cross(first, second)
    sine = norm(line)
    if sine < _PARALLEL:
        return False, _ORIGIN
    line = scaled(line, 1 / sine)
    across = (second_bound - first_bound * dot(first, second)) / sine
    foot = plus(scaled(first, first_bound), cross(line, first), across)
    room = radius * radius - dot(foot, foot)
    if room < 0:
        return False, _ORIGIN
    low, high = -math.sqrt(room), math.sqrt(room)
    for k in range(j):
        normal, bound = _plane(rows, k, slack)
        slope, short = dot(normal, line), bound - dot(normal, foot)
        if slope > _PARALLEL:
            low = max(low, short / slope)
        elif slope < -_PARALLEL:
            high = min(high, short / slope)
        elif short > _PARALLEL:
            return False, _ORIGIN
    return low <= high, plus(foot, line, min(max(dot(wish, line), low), high))


@compilable
def _on_plane(rows: np.ndarray, i: int, slack: float, wish: Vector, radius: float) -> tuple[bool, Vector]:
    """The best point of plane i, within the half-spaces before it."""
    normal, bound = _plane(rows, i, slack)
    if bound > radius:
        return False, _ORIGIN
    within = clipped(plus(wish, normal, -dot(wish, normal)), math.sqrt(max(radius * radius - bound * bound, 0.0)))
    point = plus(within, normal, bound)
    for j in range(i):
        other, other_bound = _plane(rows, j, slack)
        if dot(other, point) < other_bound - _PARALLEL:
            found, point = _on_line(rows, i, j, slack, wish, radius)
            if not found:
                return False, _ORIGIN
    return True, point


@compilable
def _in_space(rows: np.ndarray, slack: float, wish: Vector, radius: float) -> tuple[bool, Vector]:
    point = clipped(wish, radius)
    for i in range(len(rows)):
        normal, bound = _plane(rows, i, slack)
        if dot(normal, point) < bound - _PARALLEL:
            found, point = _on_plane(rows, i, slack, wish, radius)
            if not found:
                return False, _ORIGIN
    return True, point


@compilable
def nearest(rows: np.ndarray, wish: Vector, radius: float) -> Vector:
    """The point nearest to `wish` in the ball and the half-spaces, given the least slack that leaves one."""
    found, point = _in_space(rows, 0.0, wish, radius)
    if found:
        return point
    low, high = 0.0, 0.0
    for i in range(len(rows)):
        high = max(high, rows[i, 3] / rows[i, 4])  # This much slack admits the origin.
    point = _ORIGIN
    for _ in range(16):
        middle = (low + high) / 2
        found, trial = _in_space(rows, middle, wish, radius)
        if found:
            high, point = middle, trial
        else:
            low = middle
    return point
