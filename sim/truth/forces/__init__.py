"""The slow forces: all but the point mass, J2 and thrust. Each is one file here and one entry in `add_forces`."""

import numpy as np

from sim.truth.compiler import routine
from sim.truth.forces.drag import add_drag
from sim.truth.forces.harmonics import add_harmonics
from sim.truth.forces.radiation import add_radiation
from sim.truth.forces.third_bodies import add_primaries, add_third_bodies
from sim.truth.forces.tides import add_tides
from sim.truth.layout import Record


@routine
def add_forces(
    world: Record, field: np.ndarray, crafts: np.ndarray, batch: Record, points: np.ndarray, count: int
) -> None:
    if world.harmonics:
        add_harmonics(world, field, batch, points, count)
    for index in range(count):
        point = points[index]
        craft = crafts[point.craft]
        if world.third_bodies:
            add_third_bodies(world, point)
        if world.primaries:
            add_primaries(world, point)
        if world.tides:
            add_tides(world, point)
        if world.radiation:
            add_radiation(world, craft, point)
        if world.drag:
            add_drag(world, craft, point)
