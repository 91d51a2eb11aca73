import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim.report.decimate import Envelope

samples = st.lists(st.tuples(st.integers(0, 1000), st.floats(-1e9, 1e9), st.integers(0, 1)), min_size=1, max_size=120)


@given(samples, st.integers(1, 6))
def test_outline_is_real_samples_that_include_the_extremes_however_batched(rows, batches):
    t, value, curve = (np.array(column) for column in zip(*rows, strict=True))
    envelope = Envelope(1000.0, curves=2, slices=5)
    for part in np.array_split(np.arange(len(rows)), batches):
        envelope.add(t[part], value[part], curve[part], owner=part)
    for which in set(curve.tolist()):
        times, values = envelope.outline(which)
        assert {(*point, which) for point in zip(times, values, strict=True)} <= set(rows)
        assert (values.min(), values.max()) == (value[curve == which].min(), value[curve == which].max())
        assert len(times) <= 2 * 7 and (np.diff(times) >= 0).all()
        assert (value[envelope.highest(which).owner] == envelope.highest(which).value).all()


def test_a_curve_keeps_its_ends_even_when_they_are_not_extremes():
    t = np.linspace(0, 100, 1001)
    envelope = Envelope(100.0, slices=4)
    envelope.add(t, np.sin(t))
    times, _ = envelope.outline()
    assert (times[0], times[-1]) == (0, 100)


def test_mean_is_of_the_finite_values():
    envelope = Envelope(10.0, slices=1)
    envelope.add(np.array([1.0, 2, 3, 5]), np.array([2, np.nan, np.inf, 6]))
    assert np.ravel(envelope.mean()) == pytest.approx([3, 4])
