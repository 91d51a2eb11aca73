"""The baselines that an interferometer has sampled, as one bit for each voxel and its mirror image.

Voxel (i, j, k) has the number (i·side + j)·side + k. Its mirror image has the negative of that, so the absolute value
names both and half a cube of bits holds the sphere.
"""

import math

import numpy as np

from fsw.accelerate import accelerate, compilable

MOST_REACH = 250
"""The largest radius, in voxels."""


class Coverage:
    """A baseline is rounded to whole voxels. It counts if it, and the voxel's centre, lie within the radius.

    Nevinskaia et al. (2021), eq. 3. The rate that is limited is the relative speed, or else the range rate.
    """

    def __init__(
        self, voxel_m: float, radius_m: float, max_rate_m_s: float = math.inf, range_rate: bool = False
    ) -> None:
        self.voxel_m, self.radius_m = float(voxel_m), float(radius_m)
        self.max_rate_m_s, self.range_rate = float(max_rate_m_s), range_rate
        self.reach = self.radius_m / self.voxel_m
        if not 1 <= self.reach <= MOST_REACH:
            raise ValueError(f"the radius must be 1 to {MOST_REACH} voxels, not {self.reach:g}. Change one of the two")
        self.side = 2 * int(self.reach) + 1
        self.bits = np.zeros(self.side**3 // 64 + 1, np.uint32)
        self.voxels = sphere_voxels(self.reach)
        self.filled = 0

    @property
    def fraction(self) -> float:
        return self.filled / self.voxels

    def add(self, states: np.ndarray, counting: np.ndarray | None = None) -> int:
        """Take samples of shape (times, spacecraft, 6 or more). Returns how many samples of pairs counted.

        `counting` (times, spacecraft) says who takes part in each. The default is all.
        """
        mask = np.ones(states.shape[:2], bool) if counting is None else np.ascontiguousarray(counting, bool)
        if states.ndim != 3 or states.shape[2] < 6 or mask.shape != states.shape[:2]:
            raise ValueError("states must be (times, spacecraft, 6), and counting (times, spacecraft)")
        rules = (self.voxel_m, self.reach**2, float(self.side), self.max_rate_m_s**2)
        new, counted = _mark(self.bits, np.ascontiguousarray(states, float), mask, rules, self.range_rate)
        self.filled += new
        return int(counted)

    def cube(self) -> np.ndarray:
        """Whether each voxel is filled, as (side, side, side) with the origin in the middle."""
        half = np.unpackbits(self.bits.astype("<u4").view(np.uint8), count=self.side**3 // 2 + 1, bitorder="little")
        return np.concatenate((half[:0:-1], half)).view(bool).reshape(self.side, self.side, self.side)


def sphere_voxels(reach: float) -> int:
    """The number of whole-number points within `reach` of the origin."""
    squares = np.arange(-int(reach), int(reach) + 1) ** 2
    room = reach**2 - squares[:, None] - squares
    return int((2 * np.floor(np.sqrt(room[room >= 0])) + 1).sum())


@compilable
def voxel_number(x: float, y: float, z: float, reach2: float, side: float) -> int:
    """Of a baseline given in voxels; -1 outside the sphere. It has no branch, so that loops over it vectorise."""
    i, j, k = np.rint(x), np.rint(y), np.rint(z)
    inside = (x * x + y * y + z * z <= reach2) & (i * i + j * j + k * k <= reach2)
    return int(np.int32(abs((i * side + j) * side + k))) if inside else -1


@compilable
def is_empty(bits: np.ndarray, number: int) -> int:
    return 1 - (int(bits[number >> 5]) >> (number & 31) & 1)


@accelerate
def _mark(
    bits: np.ndarray, states: np.ndarray, counting: np.ndarray, rules: tuple[float, float, float, float], radial: bool
) -> tuple[int, int]:
    voxel_m, reach2, side, rate2 = rules
    new = counted = 0
    for t in range(states.shape[0]):
        s = states[t]
        for a in range(len(s)):
            for b in range(a if counting[t, a] else 0):
                x, y, z = s[a, 0] - s[b, 0], s[a, 1] - s[b, 1], s[a, 2] - s[b, 2]
                u, v, w = s[a, 3] - s[b, 3], s[a, 4] - s[b, 4], s[a, 5] - s[b, 5]
                length2, opening = x * x + y * y + z * z, x * u + y * v + z * w
                slow = opening * opening <= rate2 * length2 if radial and length2 else u * u + v * v + w * w <= rate2
                if not (counting[t, b] and slow and length2 <= reach2 * voxel_m * voxel_m):
                    continue
                counted += 1
                number = voxel_number(x / voxel_m, y / voxel_m, z / voxel_m, reach2, side)
                if number >= 0:
                    new += is_empty(bits, number) * (2 if number else 1)
                    bits[number >> 5] |= np.uint32(1 << (number & 31))
    return new, counted
