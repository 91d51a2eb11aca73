"""Classical and equinoctial orbital elements."""

import math
from dataclasses import dataclass

import numpy as np

from fsw.accelerate import compilable
from fsw.astro.kepler import mean_anomaly, true_anomaly
from fsw.astro.vectors import Triple, axes_about, cross, dot, norm, plus, scaled, unit
from fsw.units import Vector

_CIRCULAR_E = 1e-14


@dataclass(frozen=True)
class Classical:
    """Keplerian elements. A hyperbola has a negative `a_m`.

    Where an angle has no meaning, conversions set it to zero and the next one takes its share: the node of an
    equatorial orbit is on the x axis, and the periapsis of a circular one is at the node.
    """

    a_m: float
    e: float
    i_rad: float
    raan_rad: float
    argp_rad: float
    mean_anomaly_rad: float


@dataclass(frozen=True)
class Equinoctial:
    """Elements that stay smooth through e = 0 and i = 0, or through i = 180° in their `retrograde` form.

    With s = -1 if retrograde and 1 if not, (k, h) is e at the angle ω + sΩ, and (q, p) is tan(i/2)^s at the angle Ω.
    """

    a_m: float
    h: float
    k: float
    p: float
    q: float
    mean_longitude_rad: float
    retrograde: bool = False


def to_state(elements: Classical, gm: float) -> tuple[np.ndarray, np.ndarray]:
    """Position and velocity, in the axes that the elements are counted from."""
    e, p = elements.e, elements.a_m * (1 - elements.e**2)
    if not (e >= 0 and p > 0):
        raise ValueError(
            f"a = {elements.a_m:g} m, e = {e:g} is no orbit: give a > 0 with 0 <= e < 1, or a < 0 with e > 1"
        )
    anomaly = true_anomaly(elements.mean_anomaly_rad, e)
    radius, momentum = p / (1 + e * math.cos(anomaly)), math.sqrt(gm * p)
    climb = momentum / p * e * math.sin(anomaly)
    position, velocity = from_polar(
        radius, climb, momentum, elements.i_rad, elements.raan_rad, elements.argp_rad + anomaly
    )
    return np.array(position), np.array(velocity)


def from_state(position: Triple, velocity: Triple, gm: float) -> Classical:
    """The osculating elements. Angles run from 0 to 2π, but for a hyperbola's mean anomaly, which has a sign."""
    position, velocity = [float(x) for x in position], [float(x) for x in velocity]
    if not norm(cross(position, velocity)) > 0:
        raise ValueError("a state that moves along its own radius has no orbital elements")
    radius, climb, momentum, inclination, raan, latitude = to_polar(position, velocity)
    p = momentum**2 / gm
    e_cos, e_sin = p / radius - 1, p * climb / momentum
    e = math.hypot(e_cos, e_sin)
    if e == 1:
        raise ValueError("a parabola has no semi-major axis")
    anomaly = math.atan2(e_sin, e_cos) if e > _CIRCULAR_E else latitude
    mean = mean_anomaly(anomaly, e)
    return Classical(
        p / (1 - e * e), e, inclination, _turn(raan), _turn(latitude - anomaly), _turn(mean) if e < 1 else mean
    )


def to_equinoctial(elements: Classical, retrograde: bool | None = None) -> Equinoctial:
    """The retrograde form is chosen above 90° unless you choose. Elements to be compared need the same form."""
    if retrograde is None:
        retrograde = elements.i_rad > math.pi / 2
    tilt = math.tan((math.pi - elements.i_rad if retrograde else elements.i_rad) / 2)
    periapsis = elements.argp_rad + (-elements.raan_rad if retrograde else elements.raan_rad)
    if elements.e >= 1:
        raise ValueError(f"e = {elements.e:g}: equinoctial elements describe closed orbits only")
    return Equinoctial(
        elements.a_m,
        elements.e * math.sin(periapsis),
        elements.e * math.cos(periapsis),
        tilt * math.sin(elements.raan_rad),
        tilt * math.cos(elements.raan_rad),
        _turn(periapsis + elements.mean_anomaly_rad),
        retrograde,
    )


def from_equinoctial(elements: Equinoctial) -> Classical:
    e, tilt = math.hypot(elements.h, elements.k), 2 * math.atan(math.hypot(elements.p, elements.q))
    raan = math.atan2(elements.p, elements.q) if tilt else 0.0
    node = -raan if elements.retrograde else raan
    periapsis = math.atan2(elements.h, elements.k) if e > _CIRCULAR_E else node
    inclination = math.pi - tilt if elements.retrograde else tilt
    return Classical(
        elements.a_m,
        e,
        inclination,
        _turn(raan),
        _turn(periapsis - node),
        _turn(elements.mean_longitude_rad - periapsis),
    )


@compilable
def to_polar(position: Triple, velocity: Triple) -> tuple[float, float, float, float, float, float]:
    """Polar-nodal variables: radius, its rate, angular momentum, inclination, node and argument of latitude."""
    radius, momentum = norm(position), cross(position, velocity)
    node, apex, normal = axes_about(unit(momentum))
    return (
        radius,
        dot(position, velocity) / radius,
        norm(momentum),
        math.atan2(math.hypot(normal[0], normal[1]), normal[2]),
        math.atan2(node[1], node[0]),
        math.atan2(dot(position, apex), dot(position, node)),
    )


@compilable
def from_polar(
    radius_m: float, climb_m_s: float, momentum_m2_s: float, i_rad: float, raan_rad: float, latitude_rad: float
) -> tuple[Vector, Vector]:
    node = (math.cos(raan_rad), math.sin(raan_rad), 0.0)
    apex = (-node[1] * math.cos(i_rad), node[0] * math.cos(i_rad), math.sin(i_rad))
    cos_u, sin_u = math.cos(latitude_rad), math.sin(latitude_rad)
    radial, along = plus(scaled(node, cos_u), apex, sin_u), plus(scaled(apex, cos_u), node, -sin_u)
    return scaled(radial, radius_m), plus(scaled(radial, climb_m_s), along, momentum_m2_s / radius_m)


def _turn(angle_rad: float) -> float:
    # The first remainder of a tiny negative angle rounds up to a whole turn.
    return angle_rad % math.tau % math.tau
