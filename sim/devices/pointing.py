"""Pointing errors."""

import math

from fsw.astro.vectors import axes_about, from_axes
from fsw.units import Vector


def tilted(direction: Vector, first_rad: float, second_rad: float) -> Vector:
    """The unit vector `direction`, turned by these angles toward two fixed axes across it."""
    angle = math.hypot(first_rad, second_rad)
    if angle == 0:
        return direction
    across = math.sin(angle) / angle
    return from_axes(axes_about(direction), (first_rad * across, second_rad * across, math.cos(angle)))
