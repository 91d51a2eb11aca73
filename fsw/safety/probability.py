"""Probability of collision in a short encounter: straight paths, and errors that stay the same while they pass."""

import math
from functools import cache

import numpy as np

_erfc = np.frompyfunc(math.erfc, 1, 1)

LEAST_SIGMA = 1e-4
"""As a fraction of the radius. A thinner covariance, or one that is not positive definite, is widened to this."""


def upper_tail(z: np.ndarray) -> np.ndarray:
    """The chance that a standard normal value exceeds z, accurate far into the tail."""
    return 0.5 * _erfc(z / math.sqrt(2)).astype(float)


def principal_axes(covariance: np.ndarray, radius_m: float) -> tuple[np.ndarray, np.ndarray]:
    """Sigmas, the least first, and their axes as columns, of one covariance or of a stack of them."""
    variances, axes = np.linalg.eigh(covariance)
    return np.sqrt(np.maximum(variances, (LEAST_SIGMA * radius_m) ** 2)), axes


def encounter_plane(velocity_m_s: np.ndarray) -> np.ndarray:
    """Two unit rows across the relative velocity."""
    return np.linalg.svd(velocity_m_s[None, :])[2][1:]


@cache
def _gauss_legendre() -> tuple[np.ndarray, np.ndarray]:
    return np.polynomial.legendre.leggauss(128)


def short_encounter_probability(relative_state: np.ndarray, covariance: np.ndarray, radius_m: float) -> float:
    """The Gaussian of the miss vector, integrated over the hard body's disc in the plane across the velocity.

    This is the 2-D probability of Foster and Estes (1992). The wide axis is integrated in closed form and the narrow
    one by quadrature over just the stretch where its density lives, so a needle of a covariance is no harder.
    """
    plane = encounter_plane(relative_state[3:])
    (narrow, wide), axes = principal_axes(plane @ covariance[:3, :3] @ plane.T, radius_m)
    across, along = np.abs(axes.T @ plane @ relative_state[:3])
    peak = min(across, radius_m)
    low, high = np.arcsin(np.clip(np.array([peak - 10 * narrow, peak + 10 * narrow]) / radius_m, -1, 1))
    nodes, weights = _gauss_legendre()
    angle = (high + low) / 2 + (high - low) / 2 * nodes
    half_chord = radius_m * np.cos(angle)
    density = np.exp(-0.5 * ((radius_m * np.sin(angle) - across) / narrow) ** 2) / (narrow * math.sqrt(math.tau))
    on_chord = upper_tail((along - half_chord) / wide) - upper_tail((along + half_chord) / wide)
    return min(1.0, float((high - low) / 2 * weights @ (density * on_chord * half_chord)))


def encounter_span_s(relative_state: np.ndarray, covariance: np.ndarray, radius_m: float) -> tuple[float, float]:
    """The times, from that of the state, between which straight paths could collide: five sigmas either way."""
    speed = float(np.linalg.norm(relative_state[3:]))
    if speed == 0:
        return -math.inf, math.inf
    forward, plane = relative_state[3:] / speed, encounter_plane(relative_state[3:])
    sigmas, axes = principal_axes(plane @ covariance[:3, :3] @ plane.T, radius_m)
    whiten = (axes / sigmas).T @ plane
    coupling = whiten @ covariance[:3, :3] @ forward
    slope = coupling @ whiten
    # Given a hit, the error across the velocity is known, and that tells part of the error along it.
    middle = float((slope - forward) @ relative_state[:3])
    sigma = math.sqrt(max(forward @ covariance[:3, :3] @ forward - coupling @ coupling, 0.0))
    half = 5 * sigma + radius_m * math.sqrt(1 + slope @ slope)
    return (middle - half) / speed, (middle + half) / speed
