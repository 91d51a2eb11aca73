"""The risk of one conjunction, from two states and their covariances near the closest approach."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from fsw.astro.coast import coast_path
from fsw.astro.elements import Equinoctial, from_equinoctial, from_state, to_equinoctial, to_state
from fsw.config import Body
from fsw.navigation.estimate import Estimate
from fsw.safety.probability import encounter_span_s, short_encounter_probability
from fsw.safety.slow_encounter import encounter_times_s, slow_encounter_probability, square_root

NEGLIGIBLE = 1e-10
"""Two probabilities under this are not worth telling apart."""

_SHORT_ORBITS = 0.01
_AGREEMENT = 1.1
_RELINEARISATIONS = 12


@dataclass(frozen=True)
class Assessment:
    probability: float
    """By the short-encounter (2-D) formula."""
    slow_encounter_probability: float
    """Along curved paths, with velocity errors, over the window."""
    miss_distance_m: float
    """Between the states as given."""
    relative_speed_m_s: float
    window_s: float
    """Before and after the time of the states."""
    warnings: tuple[str, ...]


class _Uncertain:
    """An orbit whose errors are normal in equinoctial elements, so that a long along-track error bends with it."""

    def __init__(self, estimate: Estimate, body: Body) -> None:
        self.body = body
        elements = to_equinoctial(from_state(estimate.state[:3], estimate.state[3:], body.gm_m3_s2))
        self.mean, self.retrograde = np.array(dataclasses.astuple(elements)[:6]), elements.retrograde
        self.root = np.linalg.solve(self._jacobian(self.mean), square_root(estimate.covariance))

    def _state(self, elements: np.ndarray) -> np.ndarray:
        a, h, k, p, q, longitude = elements.tolist()
        classical = from_equinoctial(Equinoctial(a, h, k, p, q, longitude, self.retrograde))
        return np.concatenate(to_state(classical, self.body.gm_m3_s2))

    def _jacobian(self, elements: np.ndarray) -> np.ndarray:
        nudges = np.diag([1e-6 * elements[0], *[1e-6] * 5])
        return np.array([(self._state(elements + d) - self._state(elements - d)) / (2 * d.sum()) for d in nudges]).T

    def linearised(self, z: np.ndarray, times_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """States m (k, 6) and errors G (k, 6, 6) such that m + G z' is the path for standard errors z' near z."""
        elements = self.mean + self.root @ z
        states, transitions = coast_path(self._state(elements), times_s, self.body)
        errors = transitions @ self._jacobian(elements) @ self.root
        return states - errors @ z, errors


def _relative(pair: list[_Uncertain], z: np.ndarray, times_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    first, first_errors = pair[0].linearised(z[:6], times_s)
    second, second_errors = pair[1].linearised(z[6:], times_s)
    return second - first, np.concatenate([-first_errors, second_errors], axis=2)


def _curved_probability(pair: list[_Uncertain], radius_m: float, window_s: float, rate_rad_s: float) -> float:
    """Linearise about the likeliest errors that lead to a collision, as Hall (2021) does, and sample there."""
    z, peak_s = np.zeros(12), 0.0
    for _ in range(_RELINEARISATIONS):
        (state,), (error,) = _relative(pair, z, np.array([peak_s]))
        times_s = encounter_times_s(state, error @ error.T, radius_m, peak_s, (-window_s, window_s), rate_rad_s)
        states, errors = _relative(pair, z, times_s)
        offsets_m, errors_m = states[:, :3], errors[:, :3]
        blurred = errors_m @ errors_m.transpose(0, 2, 1) + np.eye(3) * radius_m**2 / 3
        pulls = -np.einsum("kim,ki->km", errors_m, np.linalg.solve(blurred, offsets_m[..., None])[..., 0])
        peak = np.argmin(np.einsum("ki,ki->k", offsets_m, np.linalg.solve(blurred, offsets_m[..., None])[..., 0]))
        # Past 40 sigmas a double holds no probability, and the elements may describe no orbit.
        likeliest = pulls[peak] * min(1.0, 40 / max(float(np.linalg.norm(pulls[peak])), 1.0))
        if np.linalg.norm(likeliest - z) < 0.02:
            break
        z, peak_s = likeliest, float(times_s[peak])
    return slow_encounter_probability(offsets_m, errors_m, radius_m)


def assess(first: Estimate, second: Estimate, radius_m: float, body: Body, window_s: float | None = None) -> Assessment:
    """Both probabilities, and where the short-encounter one is not to be trusted. The errors are independent.

    The window is a quarter of the shorter orbit unless given: half an orbit on, the pair may meet at the other node,
    which is another conjunction. Raises ValueError if either orbit is open.
    """
    pair = [_Uncertain(first, body), _Uncertain(second, body)]
    rate_rad_s = math.sqrt(body.gm_m3_s2 / min(orbit.mean[0] for orbit in pair) ** 3)
    window_s = math.pi / 2 / rate_rad_s if window_s is None else window_s
    relative, covariance = second.state - first.state, first.covariance + second.covariance
    short = short_encounter_probability(relative, covariance, radius_m)
    slow = _curved_probability(pair, radius_m, window_s, rate_rad_s)

    warnings = [
        f"The position covariance of object {number} is not positive definite. Its negative part is taken as zero."
        for number, estimate in enumerate((first, second), 1)
        if np.linalg.eigvalsh(estimate.covariance[:3, :3])[0] < 0
    ]
    start_s, end_s = encounter_span_s(relative, covariance, radius_m)
    orbits = (end_s - start_s) * rate_rad_s / math.tau
    if orbits > _SHORT_ORBITS:
        length = f"{orbits:.0%} of an orbit" if orbits < 1 else "more than an orbit"
        warnings.append(f"The short-encounter assumptions fail: the encounter lasts {length}, so the paths curve.")
    if max(short, slow) > max(NEGLIGIBLE, _AGREEMENT * min(short, slow)):
        warnings.append(
            f"The short-encounter assumptions fail: with curved paths and velocity errors the probability is "
            f"{slow:.2e}, not {short:.2e}."
        )
    miss_m, speed_m_s = np.linalg.norm(relative.reshape(2, 3), axis=1).tolist()
    return Assessment(short, slow, miss_m, speed_m_s, window_s, tuple(warnings))
