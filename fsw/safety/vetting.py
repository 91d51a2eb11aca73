"""One control step of collision avoidance, as one compiled call."""

import math

import numpy as np

from fsw.accelerate import accelerate, compilable
from fsw.astro.vectors import norm, scaled
from fsw.safety.avoidance import (
    COAST,
    forgive_present_depth,
    nearest_safe,
    stand_on,
    takes_fair_share,
    worst_neighbour,
)
from fsw.safety.clearance import RADIUS, Zones, sigma_bounds
from fsw.safety.forecast import Forecast, fastest_rate_rad_s, line_distance, look_ahead, relative_state
from fsw.safety.roles import Role
from fsw.units import Vector

CLEAR, TRIMMED, AVOIDING, CORNERED, UNSAFE = range(5)

# Flat tuples of floats are the cheapest arguments to hand to compiled code.
Rules = tuple[float, float, float, float, float]
"""Keep-out, margin, horizon, reaction time, sigmas."""
World = tuple[float, float, float, float, float, float]
"""GM, J2 R², the pole's three parts, the body's radius."""
Outcome = tuple[int, Vector, int, float, float]
"""Action, delta-v, the threat's row, and the time and distance of its approach."""


@compilable
def _zones(own: np.ndarray, others: np.ndarray, covariances: np.ndarray, roles: np.ndarray, rules: Rules) -> Zones:
    keep_out_m, margin_m, _, reaction_s, sigmas = rules
    metres = np.zeros((len(roles), 3))
    for row in range(len(roles)):
        total = 0.0
        for i in range(6):
            total += others[row, i] - own[i] + covariances[row, i, i]
        if roles[row] != Role.IGNORED.value and math.isfinite(total):
            metres[row, RADIUS] = keep_out_m + margin_m * (2 if roles[row] == Role.SILENT.value else 1)
    return Zones(metres, covariances, sigmas, reaction_s)


@compilable
def _drop_distant(
    own: np.ndarray, others: np.ndarray, zones: Zones, rate_rad_s: float, horizon_s: float, speed_m_s: float
) -> int:
    """Clear the radius of each neighbour that cannot come near, without flying it. Returns how many are left.

    Gravity pulls a pair apart by at most k² times its distance, with k² = 2n² and a little for J2. So the path leaves
    the straight line by no more than the solution of x'' = k²x does.
    """
    k = 1.45 * rate_rad_s
    turn = min(k * horizon_s, 20.0)
    position_gain, velocity_gain = math.cosh(turn), math.sinh(turn) / k
    left = 0
    for row in range(len(others)):
        if zones.metres[row, RADIUS] == 0:
            continue
        offset = (others[row, 0] - own[0], others[row, 1] - own[1], others[row, 2] - own[2])
        velocity = (others[row, 3] - own[3], others[row, 4] - own[4], others[row, 5] - own[5])
        sigma_m, sigma_m_s = sigma_bounds(zones.covariances[row])
        bend = norm(offset) * (position_gain - 1) + norm(velocity) * abs(velocity_gain - horizon_s)
        spread = zones.sigmas * sigma_m * position_gain + (zones.sigmas * sigma_m_s + speed_m_s) * velocity_gain
        if line_distance(offset, scaled(velocity, horizon_s)) - bend - spread > zones.metres[row, RADIUS]:
            zones.metres[row, RADIUS] = 0.0
        else:
            left += 1
    return left


@compilable
def _forecast(
    own: np.ndarray, others: np.ndarray, zones: Zones, world: World, rate_rad_s: float, horizon_s: float, delay_s: float
) -> Forecast:
    gravity = (world[0], world[1], (world[2], world[3], world[4]))
    forecast = look_ahead(own, others, zones.metres[:, RADIUS], gravity, rate_rad_s, horizon_s, delay_s)
    forgive_present_depth(forecast, zones)
    return forecast


@compilable
def _outcome(forecast: Forecast, action: int, fire: Vector, cause: Vector, threat: int, time_s: float) -> Outcome:
    distance_m = norm(relative_state(forecast, threat, cause, time_s)[0]) if threat >= 0 else math.inf
    return action, fire, threat, time_s, distance_m


@accelerate
def vet(
    wish: Vector,
    own: np.ndarray,
    others: np.ndarray,
    covariances: np.ndarray,
    roles: np.ndarray,
    limits: Vector,
    rules: Rules,
    world: World,
    may_alter: bool,
) -> Outcome:
    """Pass a wish that is within the limits (least, most, delay), or else find the nearest safe burn."""
    least_m_s, most_m_s, delay_s = limits
    horizon_s, rate_rad_s = rules[2], fastest_rate_rad_s(own, world[0], world[5])
    zones = _zones(own, others, covariances, roles, rules)
    # Twice the wish, as half of the room is the neighbour's.
    if _drop_distant(own, others, zones, rate_rad_s, horizon_s, 2 * norm(wish)) == 0:
        return CLEAR, wish, -1, 0.0, math.inf
    forecast = _forecast(own, others, zones, world, rate_rad_s, horizon_s, delay_s)
    threat, time_s = worst_neighbour(forecast, zones, wish)
    if not may_alter:
        return _outcome(forecast, CLEAR if threat < 0 else UNSAFE, wish, wish, threat, time_s)
    if threat < 0 and takes_fair_share(forecast, zones, roles, wish):
        return CLEAR, wish, -1, 0.0, math.inf

    # Some other burn may be needed, and it could lead toward a neighbour that was dropped.
    zones = _zones(own, others, covariances, roles, rules)
    forecast = _forecast(own, others, zones, world, rate_rad_s, horizon_s, delay_s)
    stand_on(forecast, zones, roles)
    if worst_neighbour(forecast, zones, wish)[0] < 0 and takes_fair_share(forecast, zones, roles, wish):
        return CLEAR, wish, -1, 0.0, math.inf
    ahead, ahead_s = worst_neighbour(forecast, zones, COAST)
    safe, fire = nearest_safe(forecast, zones, roles, wish, (least_m_s, most_m_s), ahead < 0)
    if ahead < 0:
        return _outcome(forecast, TRIMMED, fire, wish, threat, time_s)
    return _outcome(forecast, AVOIDING if safe else CORNERED, fire, COAST, ahead, ahead_s)
