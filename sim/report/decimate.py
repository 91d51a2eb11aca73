"""Long records made short, in memory that does not grow with them, and with every peak and trough kept."""

from typing import NamedTuple

import numpy as np

SLICES = 400


class Points(NamedTuple):
    t: np.ndarray
    value: np.ndarray
    owner: np.ndarray


class _Record:
    """The most extreme value so far in each cell, with when it came and whose it was."""

    def __init__(self, shape: tuple[int, int], better: np.ufunc, start: float) -> None:
        self.better = better
        self.cells = Points(np.zeros(shape), np.full(shape, start), np.zeros(shape, dtype=np.int64))

    def add(self, cell: np.ndarray, points: Points) -> None:
        t, value, owner = (array.reshape(-1) for array in self.cells)
        self.better.at(value, cell, points.value)
        holders = np.flatnonzero(points.value == value[cell])
        t[cell[holders]] = points.t[holders]
        owner[cell[holders]] = points.owner[holders]

    def of(self, curve: int) -> Points:
        filled = np.isfinite(self.cells.value[curve])
        return Points(*(array[curve, filled] for array in self.cells))


class Envelope:
    """The least, the greatest and the mean of some curves in each slice of time. Feed it batches in any order.

    The first and the last instant have a slice each, so a curve keeps its ends. Values that are not finite are dropped.
    """

    def __init__(self, duration_s: float, curves: int = 1, slices: int = SLICES) -> None:
        self._slices, self._duration_s = slices, duration_s or 1.0
        shape = (curves, slices + 2)
        self._low = _Record(shape, np.minimum, np.inf)
        self._high = _Record(shape, np.maximum, -np.inf)
        self._count, self._sum_t, self._sum = np.zeros((3, *shape))

    def add(self, t: np.ndarray, value: np.ndarray, curve: np.ndarray | int = 0, owner: np.ndarray | int = 0) -> None:
        """``owner`` is any number that should stay with a point, such as the index of its spacecraft."""
        keep = np.isfinite(value)
        t, value, curves, owners = (np.broadcast_to(array, keep.shape)[keep] for array in (t, value, curve, owner))
        part = np.clip(np.floor(t / self._duration_s * self._slices).astype(np.int64) + (t > 0), 0, self._slices + 1)
        cell = curves.astype(np.int64) * (self._slices + 2) + part
        for record in (self._low, self._high):
            record.add(cell, Points(t, value.astype(float, copy=False), owners))
        for total, weights in ((self._count, None), (self._sum_t, t), (self._sum, value)):
            total += np.bincount(cell, weights, total.size).reshape(total.shape)

    @property
    def samples(self) -> int:
        return int(self._count.sum())

    def lowest(self, curve: int = 0) -> Points:
        return self._low.of(curve)

    def highest(self, curve: int = 0) -> Points:
        return self._high.of(curve)

    def mean(self, curve: int = 0) -> tuple[np.ndarray, np.ndarray]:
        filled = self._count[curve] > 0
        count = self._count[curve, filled]
        return self._sum_t[curve, filled] / count, self._sum[curve, filled] / count

    def outline(self, curve: int = 0) -> tuple[np.ndarray, np.ndarray]:
        """Times and values of the least and the greatest sample of each slice, in order of time."""
        low, high = self.lowest(curve), self.highest(curve)
        distinct = (low.t != high.t) | (low.value != high.value)
        t, value = np.concatenate([low.t, high.t[distinct]]), np.concatenate([low.value, high.value[distinct]])
        order = np.argsort(t, kind="stable")
        return t[order], value[order]
