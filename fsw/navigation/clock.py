"""Mission time, from an onboard clock that drifts and jumps."""

from fsw.units import SECOND_NS

_MOST_DRIFT = 0.02
_MOST_WANDER = 1e-6
_LEAST_JUMP_NS = 1000


class Clock:
    """A straight line through the last instant whose mission time was known."""

    def __init__(self) -> None:
        self.drift = 0.0
        """Mission seconds per onboard second, less one."""
        self.jumps = 0
        self._drift_known = False
        self._set = False
        self._onboard_ns = self._mission_ns = 0
        self._last_ns: int | None = None
        self.step_ns = 0

    def mission_ns(self, onboard_ns: int) -> int:
        elapsed_ns = onboard_ns - self._onboard_ns
        return self._mission_ns + elapsed_ns + round(elapsed_ns * self.drift)

    def onboard_ns(self, mission_ns: int) -> int:
        elapsed_ns = mission_ns - self._mission_ns
        return self._onboard_ns + elapsed_ns - round(elapsed_ns * self.drift / (1 + self.drift))

    def tick(self, onboard_ns: int, mission_ns: int | None, past_ns: int | None = None) -> int:
        """The mission time of this step, given it outright if a sensor knows it, and a time known to be past."""
        now_ns = self.mission_ns(onboard_ns)
        if mission_ns is not None:
            self._learn(mission_ns - now_ns, onboard_ns - self._onboard_ns)
            now_ns = mission_ns
            self._onboard_ns, self._mission_ns = onboard_ns, now_ns
        elif past_ns is not None and now_ns < past_ns and now_ns >= (self._last_ns or now_ns):
            self._onboard_ns, self._mission_ns = onboard_ns, (now_ns := past_ns)
        elif self._last_ns is not None and now_ns < self._last_ns:
            # The clock has jumped back, and nothing says how far: suppose that this step was as long as the last.
            self.jumps += 1
            now_ns = self._last_ns + self.step_ns
            self._onboard_ns, self._mission_ns = onboard_ns, now_ns
        if self._last_ns is not None and now_ns > self._last_ns:
            self.step_ns = now_ns - self._last_ns
        self._last_ns = now_ns
        return now_ns

    def _learn(self, error_ns: int, elapsed_ns: int) -> None:
        if not self._set:
            self._set = True
        elif abs(error_ns) > _LEAST_JUMP_NS + abs(elapsed_ns) * (_MOST_WANDER if self._drift_known else _MOST_DRIFT):
            self.jumps += 1
            self._drift_known = False
        elif elapsed_ns >= SECOND_NS // 10:
            self.drift += error_ns / elapsed_ns
            self._drift_known = True
