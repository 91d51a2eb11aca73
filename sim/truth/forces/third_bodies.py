"""The Sun, the Earth and the Moon as point masses."""

from sim.truth.compiler import inline, routine
from sim.truth.layout import EARTH, MOON, SUN, Record
from sim.truth.sky import place
from sim.truth.vector import Vector, get, minus, norm, plus, put, scaled


@inline
def _attraction(gm: float, toward: Vector) -> tuple[Vector, float]:
    """The acceleration, and the largest component of its gradient."""
    pull = gm / norm(toward) ** 3
    return scaled(pull, toward), 2.0 * pull


@routine
def _add_body(world: Record, point: Record, body: int, less: Vector) -> float:
    toward = minus(place(point.sky, body), get(point.position, 0))
    direct, gradient = _attraction(world.third_gm[body], toward)
    put(point.acceleration, 0, plus(get(point.acceleration, 0), 1.0, minus(direct, less)))
    if norm(toward) < 2.0 * world.surface_m[body]:
        point.near = True
    return gradient


@routine
def add_third_bodies(world: Record, point: Record) -> None:
    """Each body's pull on the spacecraft, less its pull on the central body."""
    for body in range(SUN, MOON + 1):
        if world.third_gm[body] > 0.0:
            point.stiffness += _add_body(
                world, point, body, _attraction(world.third_gm[body], place(point.sky, body))[0]
            )


@routine
def add_primaries(world: Record, point: Record) -> None:
    """The circular restricted problem. The fast force holds a Sun at the barycentre, which this moves to its place."""
    position = get(point.position, 0)
    fast = _attraction(world.gm, scaled(-1.0, position))[0]
    for body in range(SUN, EARTH + 1):
        share = 3.0 * norm(place(point.sky, SUN)) / norm(position) if body == SUN else 1.0
        point.stiffness += share * _add_body(world, point, body, fast if body == SUN else (0.0, 0.0, 0.0))
