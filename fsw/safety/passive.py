"""Passive safety: how near a pair on near-circular orbits can come if neither ever burns again.

It follows from the relative orbital elements alone, with no propagation. The elements are taken to stay as they are,
so check again as J2 turns the relative eccentricity vector.
"""

import math

import numpy as np

from fsw.astro.mean import mean_elements
from fsw.astro.relative import Relative, to_relative
from fsw.config import Body


def along_track_limit_m(eccentricity_m: float, keep_out_m: float) -> float | None:
    """The largest a·|δλ| at which a neighbour still circles outside the keep-out distance, in the orbit's plane.

    Mok et al. (2020), eq. 8 and 9, for a·δe and no drift. None if the ellipse is too small to be safe at all.
    """
    if eccentricity_m < keep_out_m:
        return None
    if eccentricity_m < 2 * keep_out_m:
        return math.sqrt(3 * (eccentricity_m**2 - keep_out_m**2))
    return 2 * eccentricity_m - keep_out_m


def least_distance_m(relative: Relative, a_m: float) -> float:
    """The least distance around the relative orbit with δλ held where it is: exact only while there is no drift."""
    return a_m * _nearest_on_ellipse(*_ellipse(relative))


def least_distance_across_track_m(relative: Relative, a_m: float) -> float:
    """The least distance in the radial and normal directions alone, which no along-track drift or error can lessen.

    It is greatest for parallel relative eccentricity and inclination vectors (D'Amico and Montenbruck, 2006).
    """
    return a_m * _nearest_on_ellipse(*_ellipse(relative)[:, ::2])


def passively_safe(own: np.ndarray, other: np.ndarray, keep_out_m: float, body: Body) -> bool:
    """Whether two ICRF states stay apart however far they drift along the track."""
    chief = mean_elements(own, body)
    return least_distance_across_track_m(to_relative(chief, mean_elements(other, body)), chief.a_m) >= keep_out_m


def _ellipse(r: Relative) -> np.ndarray:
    """Rows c, p, q such that the RTN offset over a is c + p cos u + q sin u."""
    return np.array([[r.da, r.dlambda, 0.0], [-r.dex, -2 * r.dey, -r.diy], [-r.dey, 2 * r.dex, r.dix]])


def _nearest_on_ellipse(centre: np.ndarray, p: np.ndarray, q: np.ndarray) -> float:
    # The squared distance is a constant plus Re(first·w + second·w²) with w = exp(iu). It turns at a quartic's roots.
    first, second = 2 * complex(centre @ p, -(centre @ q)), complex((p @ p - q @ q) / 2, -(p @ q))
    if abs(second) <= 1e-12 * abs(first):
        second = 0j
    roots = np.roots([2 * second, first, 0, -first.conjugate(), -2 * second.conjugate()])
    u = np.append(np.angle(roots), 0.0)[:, None]
    return float(np.linalg.norm(centre + p * np.cos(u) + q * np.sin(u), axis=1).min())
