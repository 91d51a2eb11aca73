"""Polynomial interpolation in tables of Earth orientation and of orbits."""

import numpy as np


def lagrange_weights(offsets: np.ndarray) -> np.ndarray:
    """Weights (..., k) of samples that lie at ``offsets`` (..., k) from the wanted point."""
    others = ~np.eye(offsets.shape[-1], dtype=bool)
    gaps = np.where(others, offsets[..., None, :] - offsets[..., :, None], 1.0)
    return np.prod(np.where(others, offsets[..., None, :] / gaps, 1.0), axis=-1)


def slope_weights(offsets: np.ndarray) -> np.ndarray:
    """Weights (k,) that give the interpolating polynomial's derivative at the wanted point."""
    others = ~np.eye(len(offsets), dtype=bool)
    gaps = np.where(others, offsets[:, None] - offsets[None, :], 1.0)
    products = gaps.prod(axis=1)
    # Berrut and Trefethen (2004), section 9.3: the derivative at each sample, which is then interpolated exactly.
    derivative = np.where(others, products[:, None] / products[None, :] / gaps, 0.0)
    return lagrange_weights(offsets) @ (derivative - np.diag(derivative.sum(axis=1)))


def hermite(offsets: np.ndarray, values: np.ndarray, slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Value and slope, at the wanted point, of the polynomial that matches both (k, 3) at every sample."""
    weights = lagrange_weights(offsets)[:, None]
    gaps = offsets[:, None] - offsets[None, :]
    own_slopes = np.divide(1.0, gaps, out=np.zeros_like(gaps), where=gaps != 0).sum(axis=1)
    gradients = slopes - 2 * own_slopes[:, None] * values
    lines = values - offsets[:, None] * gradients
    slope = 2 * weights * slope_weights(offsets)[:, None] * lines + weights**2 * gradients
    return (weights**2 * lines).sum(axis=0), slope.sum(axis=0)
