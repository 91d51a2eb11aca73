"""Tracks given as a table of states (SP3, OEM, OPM), and the state between two rows."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from fsw.units import SECOND_NS
from sim.formats.track import State, Track
from sim.frames import ephemeris
from sim.frames.convert import to_icrf
from sim.frames.epoch import Epoch
from sim.frames.interpolation import hermite, lagrange_weights, slope_weights

# An interpolated state's doubt is that of its position, plus what its velocity's would add in about a radian of orbit.
_DOUBT_TIME_S = 1000.0
STATED_DOUBT_M = 10.0
REFUSED_DOUBT_M = 1000.0
_SAME_INSTANT_NS = 1000
_MOST_SAMPLES = 10
_MOST_HERMITE_SAMPLES = 6


@dataclass(frozen=True)
class Arc:
    """Samples that may be interpolated together: rising TAI times (n,), and states (n, 6) in m and m/s.

    A velocity that the file does not give is NaN. ``frame_epoch`` freezes a frame of date.
    """

    times_ns: np.ndarray
    states: np.ndarray
    frame: str
    centre: str
    start: Epoch
    stop: Epoch
    frame_epoch: Epoch | None = None

    def sample_icrf(self, index: int) -> np.ndarray:
        epoch = self.frame_epoch or Epoch(int(self.times_ns[index]))
        return np.concatenate(to_icrf(self.frame, epoch, self.states[index, :3], self.states[index, 3:]))


def in_time_order(times_ns: Iterable[int], states: Iterable[float]) -> tuple[np.ndarray, np.ndarray]:
    """Sorted times (n,) and states (n, 6). Of two rows at one instant, the later in the file counts."""
    times, rows = np.asarray(times_ns, dtype=np.int64), np.asarray(states, dtype=float).reshape(-1, 6)
    unique, last = np.unique(times[::-1], return_index=True)
    return unique, rows[::-1][last]


class SampledTrack(Track):
    """Where arcs overlap the later in the file counts. States are measured from the first arc's centre."""

    def __init__(self, path: str | Path, names: Iterable[str], arcs: list[Arc], remarks: Iterable[str] = ()) -> None:
        super().__init__(path, names, arcs[0].centre, min(arc.start for arc in arcs))
        self.arcs = arcs
        self._remarks = list(remarks)

    def state_icrf(self, epoch: Epoch) -> State:
        arc = self._arc_at(epoch)
        state, doubt_m = _interpolate(arc, epoch)
        if not doubt_m <= REFUSED_DOUBT_M:
            raise self._refusal(_too_sparse(arc, epoch))
        if arc.centre != self.centre:
            state = state + np.hstack(ephemeris.state_icrf(arc.centre, self.centre, epoch, 0.0))[0]
        return state[:3], state[3:]

    def assumptions(self, epoch: Epoch) -> list[str]:
        _, doubt_m = _interpolate(self._arc_at(epoch), epoch)
        rough = [f"the state is interpolated in sparse samples, to about {doubt_m:.0f} m."] * (doubt_m > STATED_DOUBT_M)
        return [self._remark(fact) for fact in self._remarks + rough]

    def _arc_at(self, epoch: Epoch) -> Arc:
        for arc in reversed(self.arcs):
            if arc.start + -_SAME_INSTANT_NS <= epoch <= arc.stop + _SAME_INSTANT_NS:
                return arc
        arc = min(self.arcs, key=lambda arc: min(abs(epoch - arc.start), abs(epoch - arc.stop)))
        if arc.start == arc.stop:
            raise self._refusal(f'the file gives a state at {arc.start}, not at {epoch}. Set epoch = "{arc.start}".')
        span = "the file covers" if len(self.arcs) == 1 else "the nearest segment covers"
        raise self._refusal(f"no state at {epoch}: {span} {arc.start} to {arc.stop}. Set an epoch in that span.")


def _too_sparse(arc: Arc, epoch: Epoch) -> str:
    index = int(np.abs(arc.times_ns - epoch.tai_ns).argmin())
    if np.isnan(arc.states[index]).any():
        return f"the file has no velocities, and too few positions around {epoch} to derive one. Give a denser file."
    return (
        f"the samples around {epoch} are too far apart to interpolate within {REFUSED_DOUBT_M:g} m. "
        f'Start on a sample, such as epoch = "{Epoch(int(arc.times_ns[index]))}", or give a denser file.'
    )


def _interpolate(arc: Arc, epoch: Epoch) -> tuple[np.ndarray, float]:
    """The ICRF state and its doubt, which is how far it moved when the last sample was taken in.

    Samples are taken in nearest first, and the order that settles best is kept: a high one on a smooth coast, a low one
    beside a manoeuvre. Orbits are smoother in inertial axes, so the samples are turned first.
    """
    after = int(np.searchsorted(arc.times_ns, epoch.tai_ns))
    around = range(max(after - _MOST_SAMPLES, 0), min(after + _MOST_SAMPLES, len(arc.times_ns)))
    offsets_ns = {index: int(arc.times_ns[index]) - epoch.tai_ns for index in around}
    nearest = sorted(around, key=lambda index: abs(offsets_ns[index]))[:_MOST_SAMPLES]
    if abs(offsets_ns[nearest[0]]) <= _SAME_INSTANT_NS and not np.isnan(arc.states[nearest[0]]).any():
        state = arc.sample_icrf(nearest[0])
        state[:3] -= state[3:] * offsets_ns[nearest[0]] / SECOND_NS
        return state, 0.0
    offsets_s = np.array([offsets_ns[index] / SECOND_NS for index in nearest])
    samples = np.array([arc.sample_icrf(index) for index in nearest])
    return min(_estimates(offsets_s, samples), key=lambda estimate: estimate[1], default=(samples[0], math.inf))


def _estimates(offsets_s: np.ndarray, samples: np.ndarray) -> Iterator[tuple[np.ndarray, float]]:
    counts = range(2, len(samples) + 1)
    positions, velocities = samples[:, :3], samples[:, 3:]
    if np.isnan(velocities).any():
        weights = [np.array([lagrange_weights(offsets_s[:k]), slope_weights(offsets_s[:k])]) for k in counts]
        yield from _settling([(pair @ positions[: pair.shape[1]]).ravel() for pair in weights])
        return
    matched = [
        np.hstack(hermite(offsets_s[:k], positions[:k], velocities[:k])) for k in counts[: _MOST_HERMITE_SAMPLES - 1]
    ]
    if len(samples) == 2:  # nothing to compare with, so the doubt is a cubic's error bound on a circle
        radius_m = float(np.linalg.norm(positions[0])) or 1.0
        yield matched[0], radius_m * float(np.ptp(offsets_s) * np.linalg.norm(velocities[0]) / radius_m) ** 4 / 384
    yield from _settling(matched)
    # Dense samples with rounded positions give a better velocity when it is interpolated on its own.
    yield from _settling([lagrange_weights(offsets_s[:k]) @ samples[:k] for k in counts])


def _settling(states: list[np.ndarray]) -> Iterator[tuple[np.ndarray, float]]:
    for before, state in pairwise(states):
        change = state - before
        yield state, float(np.linalg.norm(change[:3]) + _DOUBT_TIME_S * np.linalg.norm(change[3:]))
