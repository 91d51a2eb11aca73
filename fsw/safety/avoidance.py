"""The search for the safe velocity change nearest to a wish.

The velocity changes that lead into a neighbour's zone form an obstacle: the velocity obstacle of Fiorini and Shiller,
bent by orbital motion. The search cuts each obstacle off by a tangent plane, takes the nearest point left, checks it
against the forecast itself, and cuts again where it fails.
"""

import numpy as np

from fsw.accelerate import compilable
from fsw.astro.vectors import cross, dot, norm, plus, scaled
from fsw.safety.clearance import (
    INSIDE,
    PAD,
    RADIUS,
    WAIVED,
    Zones,
    clearance_at,
    forgiven_m,
    least_clearance,
    pad_m,
    separating_plane,
    soonest_s,
)
from fsw.safety.forecast import Forecast, relative_state, sensitivity
from fsw.safety.halfspaces import nearest
from fsw.safety.roles import Role
from fsw.units import Vector

COAST = (0.0, 0.0, 0.0)

_CUTS = 8
_POLISHES = 3
_DEAD_AHEAD = 0.05
"""A miss under this fraction of the zone has no side that both spacecraft can be sure to agree on."""


@compilable
def right_of(direction: Vector, axis: Vector) -> Vector:
    """A unit vector across `direction` that reverses with it, so two who meet head on choose opposite sides."""
    side = cross(direction, axis)
    if norm(side) <= 0.1 * norm(direction):
        side = cross(direction, (axis[1], -axis[0], 0.0) if abs(axis[2]) < 0.9 else (1.0, 0.0, 0.0))
    return scaled(side, 1 / norm(side)) if norm(side) > 0 else COAST


@compilable
def worst_neighbour(forecast: Forecast, zones: Zones, delta_v: Vector) -> tuple[int, float]:
    """The row that comes deepest into its zone, and when; -1 if none enters."""
    least, worst, when = 0.0, -1, 0.0
    for row in range(len(zones.metres)):
        if zones.metres[row, RADIUS] > 0:
            clearance, time_s = least_clearance(forecast, zones, row, delta_v, forecast.horizon_s, least)
            if time_s >= 0:
                least, worst, when = clearance, row, time_s
    return worst, when


@compilable
def forgive_present_depth(forecast: Forecast, zones: Zones) -> None:
    """A neighbour already in its zone cannot be out of it at once: allow the reaction time for that."""
    for row in range(len(zones.metres)):
        wanted = 2 * pad_m(zones, row, 0.0)
        if wanted > 0:
            zones.metres[row, INSIDE] = (
                wanted - least_clearance(forecast, zones, row, COAST, soonest_s(zones), wanted)[0]
            )


@compilable
def stand_on(forecast: Forecast, zones: Zones, roles: np.ndarray) -> None:
    """Leave a distant conflict to the neighbour that must give way. It may not be made worse."""
    for row in range(len(roles)):
        if roles[row] == Role.YIELDS.value and zones.metres[row, RADIUS] > 0:
            clearance, time_s = least_clearance(forecast, zones, row, COAST, forecast.horizon_s, 0.0)
            if time_s >= 0:
                zones.metres[row, WAIVED] = PAD * zones.metres[row, RADIUS] - clearance


@compilable
def _put_plane(planes: np.ndarray, count: int, gradient: Vector, bound: float, time_s: float) -> int:
    """Add gradient · x >= bound. When not all planes can be met, each gives what later thrust could make up."""
    length = norm(gradient)
    if not length > 0:
        return count
    planes[count, 0], planes[count, 1], planes[count, 2] = scaled(gradient, 1 / length)
    planes[count, 3], planes[count, 4] = bound / length, time_s * time_s / length
    return count + 1


@compilable
def _share_room(forecast: Forecast, zones: Zones, roles: np.ndarray, reach_m_s: float, planes: np.ndarray) -> int:
    """Within the reaction time, use at most half of the room to a neighbour that may be burning too, unheard."""
    count, until_s = 0, min(zones.reaction_s, forecast.horizon_s)
    for row in range(len(roles)):
        if zones.metres[row, RADIUS] == 0 or roles[row] == Role.ADRIFT.value:
            continue
        _, closest_s = least_clearance(forecast, zones, row, COAST, until_s, 2.5 * reach_m_s * until_s)
        if closest_s < 0:
            continue
        for time_s in (closest_s, until_s):
            offset, _ = relative_state(forecast, row, COAST, time_s)
            normal, _ = separating_plane(forecast, zones, row, time_s, offset)
            room = max(clearance_at(forecast, zones, row, COAST, time_s), 0.0)
            count = _put_plane(planes, count, sensitivity(forecast, normal, time_s), -room / 2, time_s)
    return count


@compilable
def _cut(
    forecast: Forecast, zones: Zones, row: int, delta_v: Vector, time_s: float, planes: np.ndarray, count: int
) -> int:
    """Add the plane that keeps this neighbour out of its zone at this time, on the side where `delta_v` leaves it."""
    offset, velocity = relative_state(forecast, row, delta_v, time_s)
    radius, speed2 = zones.metres[row, RADIUS], dot(velocity, velocity)
    closing, beyond_s = -dot(offset, velocity), 0.0
    if time_s > 0.999 * forecast.horizon_s and 0 < closing < speed2 * time_s / 2:
        # The pass has only begun when the horizon ends. Braking would put it off, step after step, at the cost of
        # the whole closing speed; stepping aside is cheaper and settles it.
        beyond_s = closing / speed2
        offset = plus(offset, velocity, beyond_s)
    doubt = _DEAD_AHEAD * radius - norm(offset)
    aside = plus(offset, right_of(velocity, forecast.axis), 20 * max(doubt, 0.0))
    normal, width = separating_plane(forecast, zones, row, time_s, aside)
    gradient = scaled(sensitivity(forecast, normal, time_s), 1 + beyond_s / time_s)
    short = width + pad_m(zones, row, time_s) - forgiven_m(forecast, zones, row, time_s) - dot(normal, offset)
    return _put_plane(planes, count, gradient, short + dot(gradient, delta_v), time_s)


@compilable
def _descend(
    forecast: Forecast, zones: Zones, planes: np.ndarray, count: int, start: Vector, wish: Vector, most_m_s: float
) -> tuple[bool, Vector]:
    """Cut and project, passing each neighbour on the side that `start` does. Says whether the result is safe."""
    point = start
    for cuts in range(_CUTS + 1):
        before = count
        for row in range(len(zones.metres)):
            radius = zones.metres[row, RADIUS]
            if radius > 0:
                enough = 4 * PAD * radius if cuts == 0 else 0.0
                _, time_s = least_clearance(forecast, zones, row, point, forecast.horizon_s, enough)
                if time_s >= 0:
                    count = _cut(forecast, zones, row, point, time_s, planes, count)
        if cuts > 0 and count == before:
            return True, point
        previous, point = point, nearest(planes[:count], wish, most_m_s)
        if cuts > 0 and _apart(point, previous) < 1e-3 * norm(point):
            break
    return False, point


@compilable
def _apart(a: Vector, b: Vector) -> float:
    return norm(plus(a, b, -1.0))


@compilable
def _search(
    forecast: Forecast, zones: Zones, planes: np.ndarray, shared: int, wish: Vector, most_m_s: float, may_coast: bool
) -> tuple[bool, Vector]:
    # In a conflict both spacecraft see the same coasting paths but not each other's wish, so those settle the sides.
    safe, best = _descend(forecast, zones, planes, shared, wish if may_coast else COAST, wish, most_m_s)
    if not safe and norm(wish) > 0:
        safe, other = _descend(forecast, zones, planes, shared, COAST if may_coast else wish, wish, most_m_s)
        best = other if safe else best
    if may_coast and (not safe or _apart(best, wish) > norm(wish)):
        safe, best = True, COAST
    for _ in range(_POLISHES if safe else 0):
        found, polished = _descend(forecast, zones, planes, shared, best, wish, most_m_s)
        if not found or _apart(polished, wish) > 0.98 * _apart(best, wish):
            break
        best = polished
    return safe, best


@compilable
def _planes_for(roles: np.ndarray) -> np.ndarray:
    return np.empty((len(roles) * (_CUTS + 3), 5))


@compilable
def takes_fair_share(forecast: Forecast, zones: Zones, roles: np.ndarray, delta_v: Vector) -> bool:
    """Whether this burn stays safe through the reaction time if the neighbours burn too, by the same rule."""
    planes = _planes_for(roles)
    shortest = 0.0
    for i in range(_share_room(forecast, zones, roles, norm(delta_v), planes)):
        shortest = min(shortest, dot((planes[i, 0], planes[i, 1], planes[i, 2]), delta_v) - planes[i, 3])
    return shortest >= 0


@compilable
def nearest_safe(
    forecast: Forecast, zones: Zones, roles: np.ndarray, wish: Vector, pulse_m_s: tuple[float, float], may_coast: bool
) -> tuple[bool, Vector]:
    """Whether a safe burn was found between the least and the most pulse, and that burn or else the best effort."""
    least_m_s, most_m_s = pulse_m_s
    if most_m_s <= 0 or most_m_s < least_m_s:
        return may_coast, COAST
    planes = _planes_for(roles)
    shared = _share_room(forecast, zones, roles, most_m_s, planes)
    safe, best = _search(forecast, zones, planes, shared, wish, most_m_s, may_coast)
    if norm(best) >= least_m_s:
        return safe, best
    if may_coast or not norm(best) > 0:
        return may_coast, COAST
    best = scaled(best, least_m_s / norm(best))
    return worst_neighbour(forecast, zones, best)[0] < 0, best
