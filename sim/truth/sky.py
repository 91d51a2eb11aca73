"""Reading the day's table of the body's orientation and of where the Sun, the Earth and the Moon are."""

import math

import numpy as np

from sim.truth.compiler import inline, routine
from sim.truth.lanes import WIDTH, fma, load, store
from sim.truth.layout import HOUR_NS, PLACES, POLE, SKY_HOURS, SKY_SIZE, SLOW_AXES, SPIN, WOBBLE, Record
from sim.truth.vector import Vector, dot, get, plus, put, scaled

_ROWS = SKY_SIZE // WIDTH


@routine
def look_up(world: Record, time_ns: int, sky: np.ndarray) -> None:
    hour = min((time_ns - world.sky_start_ns) // HOUR_NS, SKY_HOURS - 1)
    fraction = (time_ns - world.sky_start_ns - hour * HOUR_NS) * (1 / HOUR_NS)
    for row in range(_ROWS):
        value = load(world.sky, (4 * hour + 3) * _ROWS + row)
        for power in range(2, -1, -1):
            value = fma(value, fraction, load(world.sky, (4 * hour + power) * _ROWS + row))
        store(sky, row, value)


@inline
def place(sky: np.ndarray, body: int) -> Vector:
    return get(sky, PLACES + 3 * body)


@inline
def find_axes(point: Record) -> None:
    """Spin the slowly moving axes, then tip them by the polar motion, which is small enough to be linear."""
    sky = point.sky
    cosine, sine = math.cos(sky[SPIN]), math.sin(sky[SPIN])
    slow_x, slow_y, z = get(sky, SLOW_AXES), get(sky, SLOW_AXES + 3), get(sky, POLE)
    x, y = plus(scaled(cosine, slow_x), sine, slow_y), plus(scaled(cosine, slow_y), -sine, slow_x)
    put(point.axes, 0, plus(x, sky[WOBBLE], z))
    put(point.axes, 3, plus(y, -sky[WOBBLE + 1], z))
    put(point.axes, 6, plus(plus(z, -sky[WOBBLE], x), sky[WOBBLE + 1], y))


@inline
def to_fixed(point: Record, a: Vector) -> Vector:
    return dot(get(point.axes, 0), a), dot(get(point.axes, 3), a), dot(get(point.axes, 6), a)


@inline
def from_fixed(point: Record, a: Vector) -> Vector:
    return plus(plus(scaled(a[0], get(point.axes, 0)), a[1], get(point.axes, 3)), a[2], get(point.axes, 6))
