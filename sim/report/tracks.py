"""Positions at a bounded number of instants, and the frames in which a reader can make sense of them."""

from dataclasses import dataclass

import numpy as np

from fsw.astro.rtn import rtn_axes
from sim.report.recording import Recording, numbers

STATE = ("x", "y", "z", "vx", "vy", "vz")
NEAR = 0.1
"""A spacecraft is near a point on an orbit if it is typically within this share of that orbit's radius."""


@dataclass(frozen=True)
class Tracks:
    t: np.ndarray
    states: np.ndarray
    """By instant, spacecraft and component, in ICRF. NaN where a spacecraft was not recorded."""
    leader: np.ndarray | None


def sample_tracks(run: Recording, from_s: float, instants: int) -> Tracks:
    """The first record in each of ``instants - 1`` equal slices of the time since ``from_s``, and the last record."""
    times = np.full(instants, np.inf)
    states = np.full((instants, len(run.spacecraft), 6), np.nan)
    slice_s = (run.duration_s - from_s or 1.0) / (instants - 1)
    for batch in run.batches("states", ["t", "spacecraft", *STATE]):
        t = numbers(batch["t"])
        rows = np.flatnonzero(t >= from_s)
        slot = np.minimum((t[rows] - from_s) / slice_s + 1e-9, instants - 1).astype(np.int64)
        np.minimum.at(times, slot, t[rows])
        first = t[rows] == times[slot]
        kept = batch.take(rows[first])
        states[slot[first], run.node_indices(kept["spacecraft"])] = np.column_stack([numbers(kept[c]) for c in STATE])
    filled = np.isfinite(times)
    return Tracks(times[filled], states[filled], _leader_at(run, times[filled]))


def reference(tracks: Tracks) -> tuple[np.ndarray, np.ndarray]:
    """The states of the leader or else of the swarm's centre, and which spacecraft fly near it.

    None is near unless at least half are. The centre is the mean of those near, so a distant relay does not move it.
    """
    centre = np.nanmedian(tracks.states, axis=1) if tracks.leader is None else tracks.leader
    distance = np.linalg.norm(tracks.states[..., :3] - centre[:, None, :3], axis=2)
    near = (distance < NEAR * np.linalg.norm(centre[:, :3], axis=1)[:, None]).mean(axis=0) >= 0.5
    enough = max(near.size / 2, 2 if tracks.leader is None else 1)
    if near.sum() < enough or not angular_rate_rad_s(centre).all():
        return centre, np.zeros_like(near)
    return (np.nanmean(tracks.states[:, near], axis=1) if tracks.leader is None else centre), near


def offsets_rtn_m(states: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """Radial, along-track and cross-track offsets from the centre, by instant and spacecraft."""
    axes = np.array([rtn_axes(state[:3], state[3:]) for state in centre.tolist()])
    return (states[..., :3] - centre[:, None, :3]) @ axes.transpose(0, 2, 1)


def angular_rate_rad_s(states: np.ndarray) -> np.ndarray:
    momentum = np.linalg.norm(np.cross(states[..., :3], states[..., 3:]), axis=-1)
    return momentum / np.maximum((states[..., :3] ** 2).sum(axis=-1), 1.0)


def _leader_at(run: Recording, times: np.ndarray) -> np.ndarray | None:
    leader = np.full((len(times), 6), np.nan)
    for batch in run.batches("leader", ["t", *STATE]):
        kept = batch.filter(np.isin(numbers(batch["t"]), times))
        leader[np.searchsorted(times, numbers(kept["t"]))] = np.column_stack([numbers(kept[c]) for c in STATE])
    return leader if np.isfinite(leader).all() else None
