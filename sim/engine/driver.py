"""Driving a simulation to its end against the wall clock: progress, checkpoints and Ctrl-C."""

import gc
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from fsw.units import SECOND_NS
from sim.engine.simulation import Simulation
from sim.errors import RunError
from sim.record import checkpoint
from sim.record.state import NotDataError

CHECKPOINT_WALL_S = 60.0
CHECKPOINTS_KEPT = 3
_PROGRESS_WALL_S = 0.1


@dataclass(frozen=True)
class Watcher:
    """Whoever wants to know how a run is going."""

    say: Callable[[str], None] = lambda text: None
    progress: Callable[[float], None] = lambda share: None


class Driver:
    def __init__(self, simulation: Simulation, watcher: Watcher) -> None:
        self.simulation, self.watcher = simulation, watcher
        self.folder = simulation.recorder.folder if simulation.remote is None else None
        self.every_ns = simulation.scenario.document.record.checkpoint_every
        self.code = checkpoint.fingerprint(simulation.scenario) if self.folder else ""
        self.interrupted = False

    def run_to_end(self) -> None:
        simulation, end_ns, every_ns = self.simulation, self.simulation.scenario.duration_ns, self.every_ns
        shown_s = saved_s = time.monotonic()
        saved_ns = simulation.now_ns
        with self._catching_interrupts(), _collecting_seldom():
            while (now_ns := simulation.agenda.next_ns()) is not None:
                simulation.run_instant(now_ns)
                wall_s = time.monotonic()
                if wall_s - shown_s > _PROGRESS_WALL_S:
                    shown_s = wall_s
                    self.watcher.progress(now_ns / end_ns)
                due = now_ns // every_ns > saved_ns // every_ns if every_ns else wall_s - saved_s > CHECKPOINT_WALL_S
                if (due or self.interrupted) and now_ns < end_ns:
                    self._save()
                    saved_s, saved_ns = time.monotonic(), now_ns
                    if self.interrupted:
                        raise RunError(f"Interrupted at t = {now_ns / SECOND_NS:g} s.")
        self.watcher.progress(1.0)

    def _save(self) -> None:
        if self.folder is None:
            return
        try:
            snapshot = self.simulation.snapshot()
        except NotDataError as error:
            self.watcher.say(f"No more checkpoints are taken, as {error}. A resumed run goes back to before now.")
            self.folder = None
            return
        checkpoint.save(self.folder, snapshot, self.code, None if self.every_ns else CHECKPOINTS_KEPT)

    @contextmanager
    def _catching_interrupts(self) -> Iterator[None]:
        """The first Ctrl-C lets the instant finish, so that it can be saved. A second stops at once."""

        def interrupt(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self.interrupted = True

        catching = self.folder is not None and threading.current_thread() is threading.main_thread()
        before = {number: signal.signal(number, interrupt) for number in (signal.SIGINT, signal.SIGTERM) if catching}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Each cycle holds thousands of short-lived values at once, and the collector would scan them all for nothing."""
    before = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.set_threshold(*before)
