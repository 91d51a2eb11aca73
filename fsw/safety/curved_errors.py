"""Orbit errors that bend with the orbit.

A position error of 100 km along the track is an arc that sags 700 m, while the error across it may be 10 m. So errors
are taken as normal in equinoctial elements, and at each time the pair is linearised about the likeliest errors that
would bring it together then. This is the peak-overlap idea of Hall (2021).
"""

import dataclasses

import numpy as np

from fsw.astro.elements import from_state, to_equinoctial
from fsw.navigation.estimate import Estimate
from fsw.safety.probability import principal_axes
from fsw.safety.slow_encounter import square_root

_ITERATIONS = 8
_NUDGE = 1e-20
_FARTHEST_SIGMAS = 40.0
_MOST_ECCENTRICITY = 0.999


class UncertainOrbit:
    """A two-body orbit whose elements are ``mean + root @ z``, for six standard normal errors z."""

    def __init__(self, estimate: Estimate, gm: float) -> None:
        elements = to_equinoctial(from_state(estimate.state[:3], estimate.state[3:], gm))
        self.gm, self.sense = gm, -1.0 if elements.retrograde else 1.0
        self.mean = np.array(dataclasses.astuple(elements)[:6])
        jacobian = self._states(self.mean + 1j * _NUDGE * np.eye(6), np.zeros(1)).imag.T / _NUDGE
        self.root = np.linalg.solve(jacobian, square_root(estimate.covariance))

    def linearised(self, z: np.ndarray, times_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Positions m (k, 3) and errors G (k, 3, 6): m + G z' is the position for z' near each time's z."""
        elements = self.mean + z @ self.root.T
        # Errors so large that they describe no ellipse are cut back to one.
        elements[:, 0] = np.maximum(elements[:, 0], self.mean[0] / 10)
        elements[:, 1:3] /= np.maximum(np.hypot(elements[:, 1:2], elements[:, 2:3]) / _MOST_ECCENTRICITY, 1.0)
        nudged = self._states(elements[:, None] + 1j * _NUDGE * self.root.T, times_s[:, None])[..., :3]
        errors = nudged.imag.transpose(0, 2, 1) / _NUDGE
        return nudged[:, 0].real - np.einsum("kim,km->ki", errors, z), errors

    def _states(self, elements: np.ndarray, times_s: np.ndarray) -> np.ndarray:
        """States of many orbits at once. An imaginary nudge to the elements comes out as an exact derivative."""
        a, h, k, p, q, longitude = np.moveaxis(elements, -1, 0)
        rate = np.sqrt(self.gm / a**3)
        longitude = longitude + rate * times_s
        angle = _eccentric_longitude(longitude.real, h.real, k.real)
        angle = angle + _kepler_step(angle, longitude, h, k)
        cos, sin, b = np.cos(angle), np.sin(angle), 1 / (1 + np.sqrt(1 - h * h - k * k))
        hh, hk, kk, pace = 1 - h * h * b, h * k * b, 1 - k * k * b, rate / (1 - h * sin - k * cos)
        scale = a / (1 + p * p + q * q)
        f = scale * np.array([1 - p * p + q * q, 2 * p * q, -2 * self.sense * p])
        g = scale * np.array([2 * self.sense * p * q, self.sense * (1 + p * p - q * q), 2 * q])
        position = f * (hh * cos + hk * sin - k) + g * (kk * sin + hk * cos - h)
        velocity = pace * (f * (hk * cos - hh * sin) + g * (kk * cos - hk * sin))
        return np.moveaxis(np.concatenate([position, velocity]), 0, -1)


def _kepler_step(angle: np.ndarray, longitude: np.ndarray, h: np.ndarray, k: np.ndarray) -> np.ndarray:
    cos, sin = np.cos(angle), np.sin(angle)
    return (longitude - angle - h * cos + k * sin) / (1 - h * sin - k * cos)


def _eccentric_longitude(longitude: np.ndarray, h: np.ndarray, k: np.ndarray) -> np.ndarray:
    """Newton's method from Danby's start."""
    angle = longitude + 0.85 * np.hypot(h, k) * np.sign(k * np.sin(longitude) - h * np.cos(longitude))
    for _ in range(30):
        change = _kepler_step(angle, longitude, h, k)
        angle += change
        if np.abs(change).max() < 1e-12:
            break
    return angle


def relative_path(
    first: UncertainOrbit, second: UncertainOrbit, times_s: np.ndarray, radius_m: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Offsets (k, 3), their errors (k, 3, 12), and how far a collision is at each time, in squared sigmas."""
    z = np.zeros((len(times_s), 12))
    for _ in range(_ITERATIONS):
        one, one_errors = first.linearised(z[:, :6], times_s)
        two, two_errors = second.linearised(z[:, 6:], times_s)
        offsets_m, errors_m = two - one, np.concatenate([-one_errors, two_errors], axis=2)
        sigmas, axes = principal_axes(errors_m @ errors_m.transpose(0, 2, 1), radius_m)
        # The hard body counts as one more error, so that a path through its edge is near too.
        variances, offsets = sigmas**2 + radius_m**2 / 3, np.einsum("kij,ki->kj", axes, offsets_m)
        # So does the sag of the arc that is still to be closed, which this linearisation cannot see.
        gap_m = offsets_m + np.einsum("kim,km->ki", errors_m, z)
        sag_m = np.sum(gap_m**2, axis=1, keepdims=True) / first.mean[0]
        previous, z = z, -np.einsum("kim,kij,kj->km", errors_m, axes, offsets / (variances + sag_m**2))
        z /= np.maximum(np.linalg.norm(z, axis=1, keepdims=True) / _FARTHEST_SIGMAS, 1.0)
        if np.abs(z - previous).max() < 0.001:
            break
    return offsets_m, errors_m, np.sum(offsets**2 / variances, axis=1)
