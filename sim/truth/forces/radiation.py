"""Solar radiation pressure on a sphere, or on the plates of a nadir-pointing body."""

from sim.truth.compiler import routine
from sim.truth.layout import SUN, Record
from sim.truth.shadow import sunlit_share
from sim.truth.sky import place
from sim.truth.vector import dot, from_rtn, get, minus, norm, plus, put, scaled


@routine
def add_radiation(world: Record, craft: Record, point: Record) -> None:
    """A plate is pushed along the light by what it does not mirror, and along its normal by what it sends back."""
    position = get(point.position, 0)
    to_sun = minus(place(point.sky, SUN), position)
    per_distance = 1.0 / norm(to_sun)
    sunward = scaled(per_distance, to_sun)
    area = scaled(craft.sunlit_area_m2, sunward)
    for plate in range(craft.plate_count):
        normal = from_rtn(get(craft.plates, 6 * plate), position, get(point.velocity, 0))
        area_m2, specular, diffuse = get(craft.plates, 6 * plate + 3)
        cosine = max(0.0, dot(normal, sunward))
        push = plus(scaled(1.0 - specular, sunward), 2.0 * (specular * cosine + diffuse / 3.0), normal)
        area = plus(area, area_m2 * cosine, push)
    pressure = world.sunlight_n * per_distance**2 * sunlit_share(world, point.sky, position)
    put(point.acceleration, 0, plus(get(point.acceleration, 0), -pressure / point.mass_kg, area))
