"""How far a neighbour stays outside its protected zone, if this spacecraft changes its velocity now.

The zone is a ball, widened by the ellipsoid of the uncertainty. Clearance is negative inside it.
"""

import math
from typing import NamedTuple

import numpy as np

from fsw.accelerate import compilable
from fsw.astro.vectors import cross, dot, norm, plus, scaled
from fsw.safety.forecast import Forecast, closest_time, least_distance_bound, relative_state, transition_columns
from fsw.units import Vector

PAD = 0.02
"""Burns aim this fraction of the radius outside the zone, so that noise does not call for another at once."""

RADIUS, INSIDE, WAIVED = range(3)


class Zones(NamedTuple):
    """What each neighbour must stay out of."""

    metres: np.ndarray
    """By row: the RADIUS; how far it is INSIDE already, forgiven at first; the depth WAIVED late in the horizon."""
    covariances: np.ndarray
    sigmas: float
    reaction_s: float


@compilable
def soonest_s(zones: Zones) -> float:
    """Before this time no burn makes a difference, so nothing is asked of it."""
    return 0.1 * zones.reaction_s


@compilable
def sigma_bounds(covariance: np.ndarray) -> tuple[float, float]:
    """No less than the sigma of position, and of velocity, along any axis."""
    return (
        math.sqrt(max(covariance[0, 0] + covariance[1, 1] + covariance[2, 2], 0.0)),
        math.sqrt(max(covariance[3, 3] + covariance[4, 4] + covariance[5, 5], 0.0)),
    )


@compilable
def _position_covariance(forecast: Forecast, covariance: np.ndarray, time_s: float) -> tuple[Vector, Vector, Vector]:
    columns = transition_columns(forecast, time_s)
    xx = xy = xz = yy = yz = zz = 0.0
    for a in range(6):
        x = y = z = 0.0
        for b in range(6):
            x, y, z = plus((x, y, z), columns[b], covariance[a, b])
        p, q, r = columns[a]
        xx, xy, xz, yy, yz, zz = xx + p * x, xy + p * y, xz + p * z, yy + q * y, yz + q * z, zz + r * z
    return (xx, xy, xz), (xy, yy, yz), (xz, yz, zz)


@compilable
def _sigma_along(covariance: tuple[Vector, Vector, Vector], normal: Vector) -> float:
    a, b, c = covariance
    return math.sqrt(max(dot(normal, (dot(a, normal), dot(b, normal), dot(c, normal))), 1e-18))


@compilable
def separating_plane(forecast: Forecast, zones: Zones, row: int, time_s: float, offset: Vector) -> tuple[Vector, float]:
    """A unit normal n and a width w such that the zone lies behind the plane n · offset = w.

    Any normal gives a safe answer. The iteration turns it to where the zone is thin: orbit errors are long needles,
    and a neighbour may pass close beside one.
    """
    radius = zones.metres[row, RADIUS]
    covariance = _position_covariance(forecast, zones.covariances[row], time_s)
    offset = offset if norm(offset) > 0 else (1.0, 0.0, 0.0)
    normal = scaled(offset, 1 / norm(offset))
    sigma = _sigma_along(covariance, normal)
    for _ in range(4):
        if zones.sigmas * sigma < 0.1 * radius:
            break
        shift = radius * sigma / zones.sigmas
        a = plus(covariance[0], (1.0, 0.0, 0.0), shift)
        b = plus(covariance[1], (0.0, 1.0, 0.0), shift)
        c = plus(covariance[2], (0.0, 0.0, 1.0), shift)
        turned = (dot(cross(b, c), offset), dot(cross(c, a), offset), dot(cross(a, b), offset))
        if not norm(turned) > 0:
            break
        normal = scaled(turned, 1 / norm(turned))
        sigma = _sigma_along(covariance, normal)
    return normal, radius + zones.sigmas * sigma


@compilable
def _recovery(zones: Zones, time_s: float) -> float:
    """From 0 at the soonest time to 1 a reaction time later."""
    return min((time_s - soonest_s(zones)) / zones.reaction_s, 1.0)


@compilable
def pad_m(zones: Zones, row: int, time_s: float) -> float:
    """How far outside the zone to aim. Less at first, when every metre costs much."""
    return PAD * zones.metres[row, RADIUS] * max(_recovery(zones, time_s), 0.05)


@compilable
def forgiven_m(forecast: Forecast, zones: Zones, row: int, time_s: float) -> float:
    """The depth inside the zone that is put up with at this time."""
    waived = zones.metres[row, WAIVED] if time_s > forecast.horizon_s / 2 else 0.0
    return zones.metres[row, INSIDE] * (1 - _recovery(zones, time_s)) + waived


@compilable
def clearance_at(forecast: Forecast, zones: Zones, row: int, delta_v: Vector, time_s: float) -> float:
    offset, _ = relative_state(forecast, row, delta_v, time_s)
    normal, width = separating_plane(forecast, zones, row, time_s, offset)
    return dot(normal, offset) - width + forgiven_m(forecast, zones, row, time_s)


@compilable
def least_clearance(
    forecast: Forecast, zones: Zones, row: int, delta_v: Vector, until_s: float, enough_m: float
) -> tuple[float, float]:
    """The least clearance up to `until_s` and its time, or (`enough_m`, -1) if it is never less than that."""
    sigma_m, sigma_m_s = sigma_bounds(zones.covariances[row])
    speed, first_s = norm(delta_v), soonest_s(zones)
    least, when = enough_m, -1.0
    for k in range(len(forecast.gains) - 1):
        start, end = max(k * forecast.step_s, first_s), min((k + 1) * forecast.step_s, until_s)
        if start > until_s:
            break
        position_gain, velocity_gain = forecast.gains[k + 1, 0], forecast.gains[k + 1, 1]
        reach = (velocity_gain + forecast.delay_s * position_gain) * speed
        spread = zones.sigmas * (position_gain * sigma_m + velocity_gain * sigma_m_s)
        if start > end or least_distance_bound(forecast, row, k) - reach - spread - zones.metres[row, RADIUS] > least:
            continue
        closest, recovered = closest_time(forecast, row, delta_v, start, end), min(first_s + zones.reaction_s, end)
        previous = -1.0
        for time_s in (closest, end, recovered):
            if time_s >= start and time_s != previous:
                clearance = clearance_at(forecast, zones, row, delta_v, time_s)
                if clearance < least:
                    least, when = clearance, time_s
            previous = time_s
    return least, when
