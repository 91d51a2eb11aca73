"""Mean elements: osculating ones less the short-period effect of J2, to first order.

The long-period terms stay in the mean elements, so nothing is singular at the critical inclination. Elements are
counted from the ICRF axes, and the bulge lies about `Body.pole_icrf`.
"""

import math

import numpy as np

from fsw.accelerate import compilable
from fsw.astro.elements import Classical, from_polar, from_state, to_polar, to_state
from fsw.astro.kepler import mean_anomaly, mean_motion_rad_s, wrap
from fsw.astro.vectors import Triple, axes_about, from_axes, norm, onto_axes, plus
from fsw.config import Body
from fsw.units import Vector


def to_osculating(mean: Classical, body: Body) -> Classical:
    if not body.j2:
        return mean
    position, velocity = _closed_state(mean, body)
    return from_state(*osculating_state(position, velocity, *gravity_of(body)), body.gm_m3_s2)


def to_mean(osculating: Classical, body: Body) -> Classical:
    """The exact inverse of `to_osculating`."""
    if not body.j2:
        return osculating
    position, velocity = _closed_state(osculating, body)
    return from_state(*mean_state(position, velocity, *gravity_of(body)), body.gm_m3_s2)


def mean_elements(state: np.ndarray, body: Body) -> Classical:
    """The mean elements of a position and velocity."""
    return to_mean(from_state(state[:3], state[3:], body.gm_m3_s2), body)


def secular_rates_rad_s(mean: Classical, body: Body) -> tuple[float, float, float]:
    """The rates of node, periapsis and mean anomaly under J2, for elements counted from the body's equator."""
    rate, eta2, cos_i = mean_motion_rad_s(mean.a_m, body.gm_m3_s2), 1 - mean.e**2, math.cos(mean.i_rad)
    k = 0.75 * rate * body.j2 * (body.radius_m / (mean.a_m * eta2)) ** 2
    return -2 * k * cos_i, k * (5 * cos_i**2 - 1), rate + k * math.sqrt(eta2) * (3 * cos_i**2 - 1)


def gravity_of(body: Body) -> tuple[float, float, Vector]:
    """A body as compiled code takes it: GM, J2 times the radius squared, and the pole."""
    x, y, z = body.pole_icrf
    return float(body.gm_m3_s2), float(body.j2 * body.radius_m**2), (float(x), float(y), float(z))


@compilable
def osculating_state(
    position: Triple, velocity: Triple, gm: float, bulge_m2: float, pole: Vector
) -> tuple[Vector, Vector]:
    """Add Brouwer's short-period terms to the Keplerian state of mean elements.

    In polar-nodal variables they divide by neither e nor sin i. Here kappa is e cos f and sigma is e sin f.
    """
    axes = axes_about(pole)
    radius, climb, momentum, i, raan, latitude = to_polar(onto_axes(axes, position), onto_axes(axes, velocity))
    p = momentum**2 / gm
    kappa, sigma = p / radius - 1, p * climb / momentum
    e, anomaly = min(math.hypot(kappa, sigma), 1 - 1e-12), math.atan2(sigma, kappa)
    eta, centre = math.sqrt(1 - e * e), wrap(anomaly - mean_anomaly(anomaly, e))
    cos_i, sin_i, cos_2u, sin_2u = math.cos(i), math.sin(i), math.cos(2 * latitude), math.sin(2 * latitude)
    s2, small = sin_i**2, -bulge_m2 / (4 * p * p)
    zonal, twist = 2 - 3 * s2, (3 + 4 * kappa) * cos_2u + 2 * sigma * sin_2u

    d_radius = zonal * (kappa / (1 + eta) + 2 * eta / (1 + kappa) + 1) - s2 * cos_2u
    d_climb = 2 * (1 + kappa) ** 2 * s2 * sin_2u - zonal * sigma * (eta + (1 + kappa) ** 2 / (1 + eta))
    d_raan = cos_i * (6 * centre - (3 + 4 * kappa) * sin_2u + 2 * sigma * (3 + cos_2u))
    d_latitude = (
        (15 * s2 - 12) * centre
        + (3 - 3.5 * s2 + 2 * zonal * kappa) * sin_2u
        - sigma * (10 - 12 * s2 + zonal * (2 + kappa) / (1 + eta) + (2 - 4 * s2) * cos_2u)
    )
    moved = from_polar(
        radius + small * p * d_radius,
        climb + small * momentum / p * d_climb,
        momentum * (1 - small * s2 * twist),
        i - small * cos_i * sin_i * twist,
        raan + small * d_raan,
        latitude + small * d_latitude,
    )
    return from_axes(axes, moved[0]), from_axes(axes, moved[1])


@compilable
def mean_state(position: Triple, velocity: Triple, gm: float, bulge_m2: float, pole: Vector) -> tuple[Vector, Vector]:
    """Invert `osculating_state`. Each pass gains a factor of about J2."""
    mean = (position[0], position[1], position[2]), (velocity[0], velocity[1], velocity[2])
    for _ in range(12):
        reached = osculating_state(mean[0], mean[1], gm, bulge_m2, pole)
        miss, miss_rate = plus(position, reached[0], -1.0), plus(velocity, reached[1], -1.0)
        mean = plus(mean[0], miss, 1.0), plus(mean[1], miss_rate, 1.0)
        if norm(miss) < 1e-12 * norm(position) and norm(miss_rate) < 1e-12 * norm(velocity):
            break
    return mean


def _closed_state(elements: Classical, body: Body) -> tuple[Triple, Triple]:
    if elements.e >= 1:
        raise ValueError(f"e = {elements.e:g}: only a closed orbit has mean elements")
    position, velocity = to_state(elements, body.gm_m3_s2)
    return position.tolist(), velocity.tolist()
