"""Holds simulated time to the wall clock."""

from collections.abc import Callable
from time import monotonic, sleep

from fsw.units import SECOND_NS
from sim.record.recorder import Recorder

MAX_LAG_S = 0.25
"""A world that falls further behind takes up the pace from where it is, and does not rush to catch up."""
_POLL_RESOLUTION_S = 0.002
_BLOCK_S = 0.003
"""Time enough to seal a block of records."""


class Pacer:
    """The clock starts once the first instant is done, so that booting is not on it."""

    def __init__(self, speed: float, recorder: Recorder) -> None:
        self._speed = speed
        self._seconds_per_ns = 1 / (speed * SECOND_NS)
        self._first_ns: int | None = None
        self._origin: float | None = None
        self._worst_lag_s = 0.0
        self._slips = 0
        self._paced = 0
        self._recorder = recorder
        recorder.defer()

    @property
    def running(self) -> bool:
        return self._origin is not None

    def wall_s(self, simulated_ns: int) -> float:
        return simulated_ns * self._seconds_per_ns

    def wait(self, now_ns: int, serve: Callable[[float, float], object] | None) -> None:
        """Return when `now_ns` is due. Until then the recorder has the time, and then `serve(seconds, now)`."""
        if self._origin is None:
            if self._first_ns is None or now_ns == self._first_ns:
                self._first_ns = now_ns
                return
            self._origin = monotonic() - self.wall_s(self._first_ns)
        due_at = self._origin + self.wall_s(now_ns)
        while (left_s := due_at - (now := monotonic())) > 0:
            if left_s > _BLOCK_S and self._recorder.catch_up():
                continue
            if serve is not None and left_s > _POLL_RESOLUTION_S:
                serve(left_s - _POLL_RESOLUTION_S, now)
            else:
                sleep(min(left_s, 1.0))
        self._paced += 1
        if self._paced == 2:  # The first step of truth, just before, loaded or compiled its kernels.
            self._origin -= left_s
            return
        self._worst_lag_s = max(self._worst_lag_s, -left_s)
        if -left_s > MAX_LAG_S:
            self._origin -= left_s
            self._slips += 1

    def metrics(self) -> dict[str, float]:
        return {
            "real_time_speed": self._speed,
            "real_time_lag_max_s": self._worst_lag_s,
            "real_time_slips": self._slips,
        }
