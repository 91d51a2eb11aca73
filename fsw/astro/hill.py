"""Linear relative motion about a circular orbit."""

import math

import numpy as np

from fsw.accelerate import compilable


@compilable
def transition(rate_rad_s: float, seconds: float) -> np.ndarray:
    """The Clohessy–Wiltshire transition matrix, for states as `fsw.astro.rtn.to_hill` gives them."""
    n, angle = rate_rad_s, rate_rad_s * seconds
    cos, sin, versine = math.cos(angle), math.sin(angle), 2 * math.sin(angle / 2) ** 2
    return np.array(
        (
            (1 + 3 * versine, 0.0, 0.0, sin / n, 2 * versine / n, 0.0),
            (6 * (sin - angle), 1.0, 0.0, -2 * versine / n, (4 * sin - 3 * angle) / n, 0.0),
            (0.0, 0.0, cos, 0.0, 0.0, sin / n),
            (3 * n * sin, 0.0, 0.0, cos, 2 * sin, 0.0),
            (-6 * n * versine, 0.0, 0.0, -2 * sin, 1 - 4 * versine, 0.0),
            (0.0, 0.0, -n * sin, 0.0, 0.0, cos),
        )
    )
