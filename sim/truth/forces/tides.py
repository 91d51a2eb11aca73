"""Solid tides of degree 2 on an elastic central body, with one Love number and no lag."""

from sim.truth.compiler import routine
from sim.truth.layout import MOON, SUN, Record
from sim.truth.sky import place
from sim.truth.vector import dot, get, norm, plus, put, scaled


@routine
def add_tides(world: Record, point: Record) -> None:
    """The gradient of k2 GM R⁵ P2(cos ψ) / (d³ r³), for each body at distance d and angle ψ from the spacecraft."""
    position = get(point.position, 0)
    per_radius = 1.0 / norm(position)
    up = scaled(per_radius, position)
    for body in range(SUN, MOON + 1):
        if world.tide[body] > 0.0:
            raiser = place(point.sky, body)
            per_distance = 1.0 / norm(raiser)
            toward = scaled(per_distance, raiser)
            cosine = dot(up, toward)
            shape = plus(scaled(1.5 - 7.5 * cosine * cosine, up), 3.0 * cosine, toward)
            size = world.tide[body] * per_distance**3 * per_radius**4
            put(point.acceleration, 0, plus(get(point.acceleration, 0), size, shape))
