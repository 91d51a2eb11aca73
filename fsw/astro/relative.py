"""Relative orbital elements: one orbit described by how it differs from another."""

import math
from dataclasses import dataclass, replace

from fsw.astro.elements import Classical, Equinoctial, from_equinoctial, from_state, to_equinoctial, to_state
from fsw.astro.kepler import wrap
from fsw.astro.vectors import from_axes, onto_axes
from fsw.units import Vector


@dataclass(frozen=True)
class Relative:
    """D'Amico's elements, without dimension: times the chief's semi-major axis they are metres.

    To first order about a circular orbit they are Δa/a, Δ(ω + M) + ΔΩ cos i, Δ(e cos ω), Δ(e sin ω), Δi and ΔΩ sin i.
    Those differences fail at the equator, where close orbits may have nodes far apart. So the deputy's orbit is
    measured here from the chief's plane and node, which holds at any inclination and any separation.
    """

    da: float = 0.0
    dlambda: float = 0.0
    dex: float = 0.0
    dey: float = 0.0
    dix: float = 0.0
    diy: float = 0.0


def to_relative(chief: Classical, deputy: Classical) -> Relative:
    axes, (position, velocity) = _nodal_axes(chief), _unit_state(deputy)
    seen = from_state(onto_axes(axes, position), onto_axes(axes, velocity), 1.0)
    smooth = to_equinoctial(seen, retrograde=False)
    return Relative(
        deputy.a_m / chief.a_m - 1,
        wrap(smooth.mean_longitude_rad - chief.argp_rad - chief.mean_anomaly_rad),
        smooth.k - chief.e * math.cos(chief.argp_rad),
        smooth.h - chief.e * math.sin(chief.argp_rad),
        seen.i_rad * math.cos(seen.raan_rad),
        seen.i_rad * math.sin(seen.raan_rad),
    )


def from_relative(chief: Classical, relative: Relative) -> Classical:
    """The deputy's elements."""
    tilt = math.hypot(relative.dix, relative.diy)
    shrink = math.tan(tilt / 2) / tilt if tilt else 0.5
    smooth = Equinoctial(
        1.0,
        relative.dey + chief.e * math.sin(chief.argp_rad),
        relative.dex + chief.e * math.cos(chief.argp_rad),
        relative.diy * shrink,
        relative.dix * shrink,
        relative.dlambda + chief.argp_rad + chief.mean_anomaly_rad,
    )
    axes, (position, velocity) = _nodal_axes(chief), _unit_state(from_equinoctial(smooth))
    deputy = from_state(from_axes(axes, position), from_axes(axes, velocity), 1.0)
    return replace(deputy, a_m=chief.a_m * (1 + relative.da))


def _unit_state(elements: Classical) -> tuple[list[float], list[float]]:
    """The state on an orbit of this shape with a = GM = 1: turning the axes does not depend on either."""
    position, velocity = to_state(replace(elements, a_m=1.0), 1.0)
    return position.tolist(), velocity.tolist()


def _nodal_axes(elements: Classical) -> tuple[Vector, Vector, Vector]:
    cos_o, sin_o = math.cos(elements.raan_rad), math.sin(elements.raan_rad)
    cos_i, sin_i = math.cos(elements.i_rad), math.sin(elements.i_rad)
    return (cos_o, sin_o, 0.0), (-sin_o * cos_i, cos_o * cos_i, sin_i), (sin_o * sin_i, -cos_o * sin_i, cos_i)
