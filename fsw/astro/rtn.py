"""The radial, along-track and normal directions of an orbit, and relative states in that rotating frame."""

import numpy as np

from fsw.accelerate import in_place
from fsw.astro.vectors import Triple, cross, dot, from_axes, norm, onto_axes, plus, unit
from fsw.units import Vector


@in_place
def rtn_axes(position: Triple, velocity: Triple) -> tuple[Vector, Vector, Vector]:
    """The three unit vectors. As an array, they are the matrix that turns inertial components into RTN."""
    radial, normal = unit(position), unit(cross(position, velocity))
    return radial, cross(normal, radial), normal


@in_place
def to_rtn(position: Triple, velocity: Triple, vector_icrf: Triple) -> Vector:
    return onto_axes(rtn_axes(position, velocity), vector_icrf)


@in_place
def from_rtn(position: Triple, velocity: Triple, vector_rtn: Triple) -> Vector:
    return from_axes(rtn_axes(position, velocity), vector_rtn)


def to_hill(chief: np.ndarray, deputy: np.ndarray) -> np.ndarray:
    """The deputy's offset in the chief's RTN frame, and its rate as seen from that rotating frame."""
    axes, rate = _frame(chief)
    offset = onto_axes(axes, deputy[:3] - chief[:3])
    return np.array(offset + plus(onto_axes(axes, deputy[3:] - chief[3:]), (offset[1], -offset[0], 0.0), rate))


def from_hill(chief: np.ndarray, hill: np.ndarray) -> np.ndarray:
    """The inverse of `to_hill`: the deputy's inertial state."""
    axes, rate = _frame(chief)
    return chief + np.array(from_axes(axes, hill[:3]) + from_axes(axes, plus(hill[3:], (-hill[1], hill[0], 0.0), rate)))


def _frame(chief: np.ndarray) -> tuple[tuple[Vector, Vector, Vector], float]:
    position, velocity = chief[:3].tolist(), chief[3:].tolist()
    return rtn_axes(position, velocity), norm(cross(position, velocity)) / dot(position, position)
