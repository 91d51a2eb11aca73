"""Lambert's problem: the Keplerian arc that joins two positions in a given time."""

import math
from collections.abc import Callable

import numpy as np

from fsw.astro.vectors import Triple, cross, dot, norm, plus, scaled, unit


def lambert(
    start_m: Triple,
    end_m: Triple,
    seconds: float,
    gm: float,
    *,
    normal: Triple = (0.0, 0.0, 1.0),
    revolutions: int = 0,
    high_path: bool = False,
) -> tuple[np.ndarray, np.ndarray]:
    """The velocities at the start and at the end, by Lancaster and Blanchard's variable x.

    The arc turns anticlockwise about `normal`, which also sets the plane of a half turn. With whole `revolutions`
    added there are two arcs or none: `high_path` picks the one with the larger semi-major axis.
    """
    r1, r2, chord = norm(start_m), norm(end_m), norm(plus(end_m, start_m, -1.0))
    if not (seconds > 0 and min(r1, r2, chord) > 0 and revolutions >= 0):
        raise ValueError(
            "a transfer needs two different positions off the centre, a positive time and revolutions >= 0"
        )
    out1, out2 = unit(start_m), unit(end_m)
    pole = cross(out1, out2)
    if norm(pole) < 1e-10:
        pole = cross(out1, cross(normal, out1))
        if norm(pole) == 0:
            raise ValueError("the positions are in line with the centre: give a normal that is not along them")
    pole = scaled(unit(pole), math.copysign(1.0, dot(pole, normal)))
    half = math.atan2(dot(cross(out1, out2), pole), dot(out1, out2)) % math.tau / 2
    s = (r1 + r2 + chord) / 2
    shape = math.sqrt(r1 * r2) * math.cos(half) / s

    x = _solve(shape, seconds * math.sqrt(2 * gm / s**3), revolutions, high_path)
    y, speed, rho = math.sqrt(1 - shape**2 * (1 - x * x)), math.sqrt(gm * s / 2), (r1 - r2) / chord
    across = speed * 2 * math.sqrt(r1 * r2) * math.sin(half) / chord * (y + shape * x)
    even, odd = speed * (shape * y - x), speed * rho * (shape * y + x)
    return (
        np.array(plus(scaled(out1, (even - odd) / r1), cross(pole, out1), across / r1)),
        np.array(plus(scaled(out2, -(even + odd) / r2), cross(pole, out2), across / r2)),
    )


def _solve(shape: float, time: float, revolutions: int, high_path: bool) -> float:
    def excess(x: float) -> float:
        return _flight_time(x, shape, revolutions) - time

    if revolutions == 0:
        return _bisect(excess, -1.0, max(1.0, 4 / time))
    quickest = _bisect(lambda x: excess(x - 1e-7) - excess(x + 1e-7), -0.9, 0.9)
    if excess(quickest) > 0:
        raise ValueError(f"the time is too short for {revolutions} whole revolutions: allow more, or ask for fewer")
    return sorted((_bisect(excess, -1.0, quickest), _bisect(excess, 1.0, quickest)), key=abs)[high_path]


def _bisect(function: Callable[[float], float], positive: float, negative: float) -> float:
    """The root between two ends, at neither of which the function is evaluated."""
    for _ in range(200):
        middle = (positive + negative) / 2
        if abs(positive - negative) < 1e-15 * max(1.0, abs(middle)):
            break
        positive, negative = (middle, negative) if function(middle) > 0 else (positive, middle)
    return middle


def _flight_time(x: float, shape: float, revolutions: int) -> float:
    z = (1 - x) * (1 + x)
    y = math.sqrt(1 - shape**2 * z)
    eta = y - shape * x
    if revolutions == 0 and abs(x - 1) < 0.1:
        # Near a parabola the closed form is 0/0. This is Battin's series for 2F1(3, 1; 5/2).
        argument, term, series = (1 - shape - x * eta) / 2, 1.0, 1.0
        for k in range(30):
            term *= (3 + k) / (2.5 + k) * argument
            series += term
        return 2 / 3 * eta**3 * series + 2 * shape * eta
    root = math.sqrt(abs(z))
    psi = math.atan2(eta * root, x * y + shape * z) if z > 0 else math.asinh(eta * root)
    return ((psi + revolutions * math.pi) / root - x + shape * y) / z
