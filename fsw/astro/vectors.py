"""Three-vectors as tuples: several times quicker than numpy at this size, and free of allocation once compiled."""

import math
from typing import Any

from fsw.accelerate import in_place
from fsw.units import Vector

Triple = Any
"""Anything with three numbers at 0, 1 and 2: a tuple, a list or an array."""


@in_place
def dot(a: Triple, b: Triple) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@in_place
def cross(a: Triple, b: Triple) -> Vector:
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


@in_place
def norm(a: Triple) -> float:
    return math.sqrt(dot(a, a))


@in_place
def scaled(a: Triple, factor: float) -> Vector:
    return (a[0] * factor, a[1] * factor, a[2] * factor)


@in_place
def unit(a: Triple) -> Vector:
    return scaled(a, 1.0 / norm(a))


@in_place
def plus(a: Triple, b: Triple, factor: float) -> Vector:
    """`a` plus `factor` times `b`."""
    return (a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2])


@in_place
def onto_axes(axes: tuple[Vector, Vector, Vector], a: Triple) -> Vector:
    """The components of `a` along three axes."""
    return (dot(axes[0], a), dot(axes[1], a), dot(axes[2], a))


@in_place
def from_axes(axes: tuple[Vector, Vector, Vector], components: Triple) -> Vector:
    """The vector that has these components along three axes."""
    return plus(plus(scaled(axes[0], components[0]), axes[1], components[1]), axes[2], components[2])


@in_place
def axes_about(pole: Triple) -> tuple[Vector, Vector, Vector]:
    """Right-handed axes whose third is the unit vector `pole` and whose first is the node of its equator."""
    node = unit((-pole[1], pole[0], 0.0)) if math.hypot(pole[0], pole[1]) > 1e-14 else (1.0, 0.0, 0.0)
    return node, cross(pole, node), scaled(pole, 1.0)
