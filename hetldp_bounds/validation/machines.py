"""Where trials run: in this process, in local processes, on an executor or on a Dask cluster."""

from __future__ import annotations

import multiprocessing
import signal
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ProcessPoolExecutor
from concurrent.futures import TimeoutError as NotYet
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from hetldp_bounds.core import checks
from hetldp_bounds.core.errors import InputError, quoted

MOST_WORKERS = 256
# Python's pool of processes takes no more there.
MOST_WORKERS_ON_WINDOWS = 61
# In seconds: how long a scheduler may take to answer, and a cluster may go without a worker.
_SCHEDULER_TIMEOUT, _WORKER_TIMEOUT = 10.0, 30.0
_BETWEEN_LOOKS = 1.0
Value = TypeVar("Value")


class MachinesLost(Exception):
    """The machines can run no more trials. The message says why."""


class Pool(NamedTuple):
    """An executor, or None for this process, and how many batches it can run at once.

    `look` raises MachinesLost if what was sent to the executor will never come back. A batch that
    fails is sent again, up to `retries` times.
    """

    executor: Executor | None
    width: int = 1
    look: Callable[[], object] = lambda: None
    retries: int = 0

    def result(self, future: Future[Value], send_again: Callable[[], Future[Value]]) -> Value:
        """Wait for `future` for as long as the machines live."""
        for _ in range(self.retries):
            try:
                return self._wait(future)
            except MachinesLost:
                raise
            except Exception:  # Dask fails a batch whose worker is lost just as it ends.
                self.look()
                future = send_again()
        return self._wait(future)

    def _wait(self, future: Future[Value]) -> Value:
        while True:
            with suppress(NotYet):
                return future.result(_BETWEEN_LOOKS)
            if future.done():  # The batch itself timed out.
                return future.result()
            self.look()


@dataclass(frozen=True)
class Machines:
    """Trials run in this process, unless one of these three is given."""

    workers: int | None = None
    executor: Executor | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        named = {
            "‹workers›": self.workers,
            "executor": self.executor,
            "‹scheduler›": self.scheduler,
        }
        if len(given := [name for name, value in named.items() if value is not None]) > 1:
            raise InputError(f"{' and '.join(given)} each say where trials run: give one")
        if self.workers is not None:
            most = MOST_WORKERS_ON_WINDOWS if sys.platform == "win32" else MOST_WORKERS
            checks.whole(self.workers, "‹workers›", 1, most)
        if not isinstance(self.executor, Executor | None):
            raise InputError(
                f"executor is {quoted(self.executor)}, but it must be a concurrent.futures.Executor"
            )
        if not isinstance(self.scheduler, str | None) or self.scheduler == "":
            raise InputError(f"‹scheduler› is {quoted(self.scheduler)}, but it must be an address")

    @contextmanager
    def opened(self) -> Iterator[Pool]:
        """Yield the pool. If its machines fail, MachinesLost is raised."""
        if self.scheduler is not None:
            with _connected(self.scheduler) as client, _on_cluster(client) as pool:
                yield pool
        elif self.workers is not None and self.workers > 1:
            with _processes(int(self.workers)) as executor:
                yield Pool(executor, int(self.workers))
        elif hasattr(client := getattr(self.executor, "_client", None), "nthreads"):
            with _on_cluster(client, self.executor) as pool:
                yield pool
        else:
            try:
                yield Pool(self.executor, getattr(self.executor, "_max_workers", 1))
            except (BrokenExecutor, CancelledError):
                raise MachinesLost("the executor broke, or was shut down") from None


@contextmanager
def _processes(workers: int) -> Iterator[Executor]:
    """Yield local processes that leave Ctrl-C to this one."""
    ignore = signal.SIGINT, signal.SIG_IGN
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), signal.signal, ignore)
    try:
        with ExitStack() as stack:
            if hasattr(signal, "pthread_sigmask"):
                # A process inherits the mask, which shields it while it starts.
                mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
                stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
            for _ in range(workers):
                pool.submit(int)
        yield pool
    except BrokenExecutor:
        raise MachinesLost(
            f"one of the {workers} workers ended early: memory may have run out, or a script "
            'called validate outside `if __name__ == "__main__":`'
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    """Yield a Dask client of the scheduler at `address`."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "‹scheduler› needs Dask, which is not installed: install the extra [dask]"
        ) from None
    try:
        client = Client(address, timeout=_SCHEDULER_TIMEOUT, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"‹scheduler› is {quoted(address)}, but no Dask scheduler answers there"
        ) from None
    try:
        yield client
    finally:
        with suppress(Exception):  # A scheduler that is gone cannot be told goodbye.
            client.close(timeout=_SCHEDULER_TIMEOUT)


@contextmanager
def _on_cluster(client: Any, executor: Executor | None = None) -> Iterator[Pool]:
    """Yield the pool of a Dask cluster, once it has a worker."""
    last_seen = time.monotonic()

    def threads() -> int:
        nonlocal last_seen
        try:
            count = sum(client.nthreads(callback_timeout=_SCHEDULER_TIMEOUT).values())
        except Exception:  # Dask raises many kinds of error for a connection that has closed.
            raise MachinesLost("the Dask scheduler closed, or stopped answering") from None
        if count:
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > _WORKER_TIMEOUT:
            raise MachinesLost(
                f"the Dask cluster has had no workers for {_WORKER_TIMEOUT:g} seconds: start one "
                "with `dask worker`"
            )
        return count

    while not (width := threads()):
        time.sleep(_BETWEEN_LOOKS / 10)
    try:
        yield Pool(executor or client.get_executor(pure=False), width, threads, retries=2)
    except MachinesLost:
        raise
    except Exception as error:
        threads()  # A scheduler that closes cancels every batch, and that is the cause to name.
        raise MachinesLost(
            f"the Dask cluster could not run a batch ({type(error).__name__}: {quoted(error)}); "
            "its scheduler and its workers each need this version of hetldp-bounds"
        ) from None
