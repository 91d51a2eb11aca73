"""Noticing that numba has begun to compile one of our kernels, which it does only when the cache lacks it."""

from collections.abc import Callable

from numba.core import event


def on_compile(callback: Callable[[], None]) -> None:
    """Call back once, when a kernel of the simulator or of the flight software next starts to compile."""
    event.register("numba:compile", _Once(callback))


class _Once(event.Listener):
    def __init__(self, callback: Callable[[], None]) -> None:
        self.callback: Callable[[], None] | None = callback

    def on_start(self, started: event.Event) -> None:
        if self.callback and started.data["dispatcher"].py_func.__module__.startswith(("sim.", "fsw.")):
            callback, self.callback = self.callback, None
            callback()

    def on_end(self, ended: event.Event) -> None:
        pass
