"""The check of the crossovers to come, and the way out of one that is too close."""

import math

from fsw.guidance.pair.band import NEAREST_EDGE, LagSettings, Motion
from fsw.guidance.pair.geometry import DAY_S, Geometry

HORIZON_DAYS = 0.25
ALERT = 1.5
"""In keep-out distances."""


def closest_m(geometry: Geometry, motion: Motion) -> float:
    """The least distance at any crossover within the horizon, over both poles."""
    side, half_turn_days = math.copysign(1.0, geometry.gap_s), math.pi / geometry.rate_rad_s / DAY_S
    turns = range(min(math.ceil(HORIZON_DAYS / half_turn_days), 16) + 1)
    return min(geometry.miss_m(side * motion.after(turn * half_turn_days).gap_s) for turn in turns)


def escape(geometry: Geometry, motion: Motion, settings: LagSettings) -> float:
    """The change of rate, in s/day, that opens the gap to a safe one within the horizon. Zero if it is opening."""
    safe_s = (NEAREST_EDGE * settings.keep_out + abs(geometry.swing_m)) / geometry.speed_m_s
    wanted = min(max(safe_s - motion.gap_s, 0.0) / HORIZON_DAYS, settings.max_drift * DAY_S)
    return wanted - motion.rate if motion.rate < wanted / 2 else 0.0
