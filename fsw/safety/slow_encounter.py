"""Probability of collision along curved paths with changing errors, for encounters of any length.

Let D be the time that a path spends inside the hard body. Every path that hits has ∫ inside(t) / D dt = 1, so

    P(hit) = ∫ P(inside at t) · E[1 / D | inside at t] dt.

The integral is sampled: a time, a position inside the body, then the rest of the error given that position. Every
sample is a hit, so a probability of 1e-12 costs no more than one of 0.1. A path that enters twice, or starts inside,
counts once, which a sum of entry rates does not achieve.
"""

import math
from statistics import NormalDist

import numpy as np

from fsw.safety.probability import principal_axes, upper_tail

_quantile = np.frompyfunc(NormalDist().inv_cdf, 1, 1)
_PILOTS = 8
_BATCH_NODES = 100_000
_CELL_RAD = 0.005


def square_root(covariance: np.ndarray) -> np.ndarray:
    """L with L Lᵀ = covariance (6, 6), less any negative part. Faulty velocity terms do not spoil the position's."""
    root = np.zeros((6, 6))
    root[:3, :3] = _positive_root(covariance[:3, :3])
    root[3:, :3] = covariance[3:, :3] @ np.linalg.pinv(root[:3, :3].T, 1e-7)
    root[3:, 3:] = _positive_root(covariance[3:, 3:] - root[3:, :3] @ root[3:, :3].T)
    return root


def _positive_root(covariance: np.ndarray) -> np.ndarray:
    variances, axes = np.linalg.eigh(covariance)
    return axes * np.sqrt(np.maximum(variances, 0.0))


def even_times_s(start_s: float, end_s: float, rate_rad_s: float) -> np.ndarray:
    """Times close enough for paths on an orbit of this mean motion to be straight between them."""
    return np.linspace(start_s, end_s, min(max(math.ceil((end_s - start_s) * rate_rad_s / _CELL_RAD), 128), 8192))


def slow_encounter_probability(
    offsets_m: np.ndarray, errors_m: np.ndarray, radius_m: float, samples: int = 8192
) -> float:
    """The chance that the path ``offsets_m + errors_m @ z`` comes within the radius, z being standard normal.

    `offsets_m` is (k, 3) and `errors_m` is (k, 3, m), at evenly spaced times close enough to be joined by straight
    lines. The draws are seeded, so the same input gives the same answer; it scatters by about 1 % at 8192 samples.
    """
    random = np.random.default_rng(0)
    cells = len(offsets_m) - 1
    pilots = (np.arange(cells * _PILOTS) + 0.5) / _PILOTS
    share = _hits(offsets_m, errors_m, radius_m, pilots, random)[0].reshape(cells, _PILOTS).sum(axis=1)
    if not share.sum() > 0:
        return 0.0
    share = np.convolve(share / share.sum(), [0.1, 0.8, 0.1])[1:-1] + 0.02 / cells
    share /= share.sum()
    times = np.interp((np.arange(samples) + 0.5) / samples, np.r_[0, np.cumsum(share)], np.arange(cells + 1))
    total = 0.0
    for batch in np.array_split(times, math.ceil(samples * cells / _BATCH_NODES)):
        inside, z = _hits(offsets_m, errors_m, radius_m, batch, random)
        paths = offsets_m + (z @ errors_m.reshape(-1, z.shape[1]).T).reshape(len(z), -1, 3)
        dwell = _dwell(paths, radius_m)
        total += np.sum((inside / share[batch.astype(int)])[dwell > 0] / dwell[dwell > 0])
    return min(1.0, float(total / samples))


def _hits(
    offsets_m: np.ndarray, errors_m: np.ndarray, radius_m: float, times: np.ndarray, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """For each time, counted in cells: an unbiased estimate of P(inside), and a z that puts the path inside then."""
    cell = times.astype(int)
    part = (times - cell)[:, None]
    offset = offsets_m[cell] * (1 - part) + offsets_m[cell + 1] * part
    error = errors_m[cell] * (1 - part[..., None]) + errors_m[cell + 1] * part[..., None]
    sigmas, axes = principal_axes(error @ error.transpose(0, 2, 1), radius_m)
    centre = np.einsum("sij,si->sj", axes, offset)

    # One axis after another, draw from the normal law cut to what is left of the ball.
    inside, room, drawn = np.ones(len(times)), np.full(len(times), radius_m**2, float), np.empty_like(centre)
    for axis in range(3):
        half, sigma, distance = np.sqrt(np.maximum(room, 0.0)), sigmas[:, axis], np.abs(centre[:, axis])
        near, far = upper_tail((distance - half) / sigma), upper_tail((distance + half) / sigma)
        tail = np.clip(far + random.random(len(times)) * (near - far), 1e-300, 1 - 1e-16)
        drawn[:, axis] = np.copysign(1.0, centre[:, axis]) * _quantile(tail).astype(float)
        inside *= near - far
        room -= (centre[:, axis] + sigma * drawn[:, axis]) ** 2

    directions = axes.transpose(0, 2, 1) @ error / sigmas[..., None]
    z = random.standard_normal((len(times), error.shape[2]))
    return inside, z + np.einsum("sam,sa->sm", directions, drawn - np.einsum("sam,sm->sa", directions, z))


def _dwell(paths: np.ndarray, radius_m: float) -> np.ndarray:
    """The time, in cells, that each broken line spends inside the ball."""
    start, step = paths[:, :-1], np.diff(paths, axis=1)
    length2 = np.maximum(np.einsum("skj,skj->sk", step, step), (1e-9 * radius_m) ** 2)
    closest = -np.einsum("skj,skj->sk", start, step) / length2
    miss = start + closest[..., None] * step
    half = np.sqrt(np.maximum(radius_m**2 - np.einsum("skj,skj->sk", miss, miss), 0.0) / length2)
    return np.sum(np.clip(closest + half, 0, 1) - np.clip(closest - half, 0, 1), axis=1)
