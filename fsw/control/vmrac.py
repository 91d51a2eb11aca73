"""Virtual model reference adaptive control, as pure functions on floats.

The model is a double integrator on each axis, x = (position, velocity). The fixed-gain protocol is that of Baldi and
Frasca (2019) as Nevinskaia et al. (2021, section 3.2) give it. The adaptive law is this project's own derivation;
docs/formation.md has the working.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fsw.astro.vectors import scaled
from fsw.units import Vector

State = tuple[float, float, float, float, float, float]
ORIGIN: State = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Gains:
    """The vector f of the paper."""

    position_s2: float
    velocity_s: float


@dataclass(frozen=True)
class Adaptation:
    """How the input gain is learnt. A rate of zero fixes it."""

    rate_s2: float
    dead_zone_m: float
    least_effort_m_s2: float
    """Commands well under this teach nothing, and are not allowed to."""
    bound: float = 3.0
    """The gain stays between 1 / bound and bound."""


def difference(a: Sequence[float], b: Sequence[float]) -> State:
    return (a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3], a[4] - b[4], a[5] - b[5])


def protocol(gains: Gains, own: Sequence[float], heard: Iterable[tuple[float, Sequence[float]]]) -> Vector:
    """u_i = fᵀ Σ a_ij (x_j − x_i) over the pairs (a_ij, x_j) heard. The virtual leader is one more such pair.

    To hold offsets Δ, pass every state less its own offset: each term becomes x_ij − (Δ_j − Δ_i).
    """
    kp, kd = gains.position_s2, gains.velocity_s
    x, y, z, vx, vy, vz = own
    ux = uy = uz = 0.0
    for weight, other in heard:
        ux += weight * (kp * (other[0] - x) + kd * (other[3] - vx))
        uy += weight * (kp * (other[1] - y) + kd * (other[4] - vy))
        uz += weight * (kp * (other[2] - z) + kd * (other[5] - vz))
    return (ux, uy, uz)


def aimed_protocol(
    gains: Gains, own: Sequence[float], heard: Iterable[tuple[float, Sequence[float]]], offset_m: Vector
) -> Vector:
    """u_i = fᵀ Σ a_ij (x_ij + Δ_oi): equation 10 as printed. It aims a pulse along Δ_oi, and does not hold it."""
    return protocol(gains, difference(own, (*offset_m, 0.0, 0.0, 0.0)), heard)


def restricted_effort(command: Vector, acceleration_m_s2: float) -> Vector:
    """Equation 11: the command gives the direction, and the thruster the size."""
    size = math.hypot(*command)
    return scaled(command, acceleration_m_s2 / size) if size > 0 else command


def limited(vector: Vector, most: float) -> Vector:
    return restricted_effort(vector, most) if math.hypot(*vector) > most else vector


def outside_dead_band(vector: Vector, width: float) -> Vector:
    """The part of a vector that lies beyond a sphere."""
    return restricted_effort(vector, max(math.hypot(*vector) - width, 0.0))


def kicked(state: Sequence[float], command_m_s2: Vector, period_s: float) -> State:
    """The model just after the pulse that stands for a period's worth of the command."""
    x, y, z, vx, vy, vz = state
    ux, uy, uz = command_m_s2
    return (x, y, z, vx + ux * period_s, vy + uy * period_s, vz + uz * period_s)


def drifted(state: Sequence[float], seconds: float) -> State:
    """The model between pulses."""
    x, y, z, vx, vy, vz = state
    return (x + vx * seconds, y + vy * seconds, z + vz * seconds, vx, vy, vz)


def adapted(
    input_gain: float, law: Adaptation, gains: Gains, error: Sequence[float], effort_m_s2: Vector, period_s: float
) -> float:
    """The input gain l after a period under the effort w: dl/dt = −γ s·w / (w₀² + |w|²), with s = bᵀPe.

    Skip the call, which freezes the gain, when that effort was not flown in full or the error is stale.
    """
    slope = gains.position_s2 / gains.velocity_s
    mixed = (error[3] + slope * error[0], error[4] + slope * error[1], error[5] + slope * error[2])
    sx, sy, sz = outside_dead_band(mixed, slope * law.dead_zone_m)
    wx, wy, wz = effort_m_s2
    gradient = (sx * wx + sy * wy + sz * wz) / (law.least_effort_m_s2**2 + wx * wx + wy * wy + wz * wz)
    return min(max(input_gain - law.rate_s2 * period_s * gradient, 1 / law.bound), law.bound)
