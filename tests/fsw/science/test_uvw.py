import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fsw.science.uvw import Coverage, sphere_voxels


def plain_count(states, counting, voxel, radius, max_rate, range_rate):
    voxels, samples = set(), 0
    for rows, on in zip(states, counting, strict=True):
        for a, b in itertools.permutations(rows[on], 2):
            baseline, velocity = (a - b)[:3], (a - b)[3:]
            length = math.hypot(*baseline)
            rate = abs(baseline @ velocity) / length if range_rate else math.hypot(*velocity)
            if length <= radius and rate <= max_rate:
                samples += 1
                cell = tuple(round(float(x) / voxel) for x in baseline)
                if math.hypot(*cell) <= radius / voxel:
                    voxels.add(cell)
    return voxels, samples // 2


@given(st.integers(0, 10**6), st.sampled_from([1e3, 2e3, 1700.0]), st.sampled_from([5e3, 12.5e3]), st.booleans())
def test_kernel_agrees_exactly_with_a_set(seed, voxel, radius, range_rate):
    random = np.random.default_rng(seed)
    states = random.normal(size=(20, 6, 6)) * ([radius / 2.5] * 3 + [1.5] * 3) + [1.5e11, 0, 0, 0, 3e4, 0]
    counting = random.random((20, 6)) < 0.8
    grid = Coverage(voxel, radius, 3.0, range_rate)
    samples = grid.add(states[:7], counting[:7]) + grid.add(states[7:], counting[7:])
    voxels, expected_samples = plain_count(states, counting, voxel, radius, 3.0, range_rate)
    assert (grid.filled, samples) == (len(voxels), expected_samples)
    assert set(map(tuple, (np.argwhere(grid.cube()) - grid.side // 2).tolist())) == voxels


def test_sphere_has_the_lattice_counts_of_gauss():
    assert [sphere_voxels(reach) for reach in (1, 2, 3, 10, 100)] == [7, 33, 123, 4169, 4_187_857]


def test_limits_are_inclusive_and_the_origin_is_its_own_mirror_image():
    grid = Coverage(1e3, 100e3, 3.0)
    grid.add(np.array([[[0.0] * 6, [60e3, 80e3, 0, 3, 0, 0]], [[0.0] * 6, [100, 0, 0, 0, 0, 0]]]))
    assert grid.filled == 3


def test_a_state_that_is_not_finite_fills_nothing():
    assert Coverage(1e3, 10e3).add(np.array([[[0.0] * 6, [math.nan] * 6, [math.inf] * 6]])) == 0


def test_a_grid_that_would_not_fit_is_refused():
    with pytest.raises(ValueError, match="voxels"):
        Coverage(1.0, 100e3)
