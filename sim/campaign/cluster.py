"""Work on Dask. Each thread of a worker keeps a runner, and the scenario's files reach it as a task's result."""

import functools
import itertools
import logging
import queue
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from importlib.metadata import version
from typing import Any

import dask.config
from dask.system import CPU_COUNT
from distributed import Client, KilledWorker, LocalCluster
from distributed.comm.addressing import get_address_host_port

from sim.campaign.bundle import Bundle
from sim.campaign.pool import Where, Work
from sim.campaign.runner import Runner
from sim.errors import InputError, RunError

AHEAD = 4
"""Tasks handed over for each thread. The scheduler holds no more, however long the campaign."""
CONNECT_S = 15
_LOOK_S = 2.0
_LOOPBACK = "127.0.0.1"
_NO_PAGES: dict[str, Any] = {"distributed.scheduler.http.routes": [], "distributed.worker.http.routes": []}
_runners: dict[int, Runner] = {}


@contextmanager
def connected(where: Where) -> Iterator[Client]:
    with ExitStack() as stack:
        # Whatever goes wrong reaches the user as one message of ours.
        log = logging.getLogger("distributed")
        stack.callback(log.setLevel, log.level)
        log.setLevel(logging.CRITICAL + 1)
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", module="distributed")
        address = where.scheduler
        if address is None:
            stack.enter_context(dask.config.set(_NO_PAGES))
            address = stack.enter_context(_local_cluster(where.workers or CPU_COUNT)).scheduler_address
            stack.callback(_close_runners)
        try:
            get_address_host_port(address)  # A client that fails on a malformed address cannot be closed.
            client = Client(address, timeout=CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            advice = "Give the address that `dask scheduler` prints, like tcp://127.0.0.1:8786."
            raise InputError(f"--scheduler {address}: no scheduler answers there ({error}). {advice}") from None
        stack.callback(client.close)
        yield client


def _local_cluster(workers: int) -> LocalCluster:
    """Its workers are threads, since each flies its runs in a process of its own."""
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host=_LOOPBACK,
        memory_limit=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"},
        silence_logs=False,
    )


def _close_runners() -> None:
    for runner in list(_runners.values()):
        runner.close()


class Cluster:
    def __init__(self, client: Client, bundle: Bundle, timeout_s: float | None, say: Callable[[str], None]) -> None:
        self.client, self.timeout_s, self.say = client, timeout_s, say
        self.threads, self.looked_s = 1, -_LOOK_S
        self._look()
        # Unlike scattered data, a result can be made again when the workers that held it are gone.
        self.bundle = client.submit(_received, bundle, version("volery"), pure=False)

    def __call__(self, work: Work, pieces: Iterable[Any]) -> Iterator[tuple[Any, Any]]:
        waiting = iter(pieces)
        flying: dict[Any, Any] = {}
        landed: queue.SimpleQueue[Any] = queue.SimpleQueue()
        while True:
            self._look()
            for piece in itertools.islice(waiting, max(AHEAD * max(self.threads, 1) - len(flying), 0)):
                future = self.client.submit(_perform, work, self.bundle, self.timeout_s, piece, pure=False)
                flying[future.key] = piece
                future.add_done_callback(landed.put)
            if not flying:
                return
            try:
                future = landed.get(timeout=_LOOK_S)
            except queue.Empty:
                continue
            yield flying.pop(future.key), _result(future)

    def _look(self) -> None:
        """Workers may come and go."""
        if time.monotonic() - self.looked_s < _LOOK_S:
            return
        try:
            threads = sum(self.client.nthreads().values())
        except Exception as error:
            raise RunError(f"The scheduler no longer answers ({type(error).__name__}).") from error
        if self.threads and not threads:
            self.say("The scheduler has no workers. Waiting for one.")
        self.threads, self.looked_s = threads, time.monotonic()


def _result(future: Any) -> Any:
    try:
        return future.result()
    except KilledWorker:
        return None
    except RunError:
        raise
    except Exception as error:
        raise RunError(f"The cluster failed: {type(error).__name__}: {error}.") from error


def _received(bundle: Bundle, wanted: str) -> tuple[Bundle, str]:
    return bundle, wanted


def _perform(work: Work, received: tuple[Bundle, str], timeout_s: float | None, piece: Any) -> Any:
    bundle, wanted = received
    if version("volery") != wanted:
        raise RunError(f"A worker has Volery {version('volery')}, and this is {wanted}. Install the same on both.")
    runner = _runners.get(threading.get_ident())
    if runner is None or runner.closed:
        runner = _runners[threading.get_ident()] = Runner()
    return work(functools.partial(runner.fly, bundle, timeout_s=timeout_s), piece)
