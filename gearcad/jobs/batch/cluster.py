"""Building rows on a Dask cluster. Their files come back over the network."""

import asyncio
import tempfile
import threading
import time
import zlib
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from typing import Any

from gearcad.base.errors import DesignError
from gearcad.jobs.batch.builder import Builder
from gearcad.jobs.batch.pool import Built
from gearcad.jobs.batch.worker import VERSION, Order, Outcome

CONNECT_SECONDS = 5
NO_WORKER_SECONDS = 60
"""How long a cluster may have no worker: time for one to restart or to be scaled up."""
_SILENCE_SECONDS = 60
_POLL_SECONDS = 1
_KILLED = Outcome("Every Dask worker that took it died. Run again to retry it.")

_own = threading.local()


class Cluster:
    """A connection to a scheduler. `workers` limits the rows that are under way at once."""

    def __init__(self, address: str, workers: int | None) -> None:
        self._address, self._limit = address, workers
        self._client = _connect(address)
        self._last_seen_worker = time.monotonic()
        try:
            with self._connected():
                self._check_versions()
        except BaseException:
            self.close()
            raise

    def run(self, orders: Iterable[Order], scratch: Path) -> Iterator[Built]:
        """The rows as they finish.

        When a worker dies, Dask also blames the rows that were waiting on it. So each row that it
        gives up on is tried once more, alone, after the others.
        """
        suspects = []
        for order, outcome, files in self._together(orders, scratch):
            if outcome is _KILLED:
                suspects.append(order)
            else:
                yield order, outcome, files
        for order in suspects:
            yield from self._together([order], scratch)

    def _together(self, orders: Iterable[Order], scratch: Path) -> Iterator[Built]:
        """Few rows are sent ahead, so that results pile up nowhere."""
        from distributed import wait

        waiting = iter(orders)
        running: dict[Any, Order] = {}
        while True:
            for order in islice(waiting, max(self._capacity() - len(running), 0)):
                with self._connected():
                    task = self._client.submit(_build, order, VERSION, pure=False)
                running[task] = order
            if not running:
                return
            with self._connected(), suppress(TimeoutError):
                wait(list(running), _POLL_SECONDS, "FIRST_COMPLETED")
            for task in [each for each in running if each.status not in ("pending", "lost")]:
                order = running.pop(task)
                outcome, packed = self._result(task, order)
                task.release()
                yield order, outcome, _unpacked(packed, scratch)

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=CONNECT_SECONDS)

    def _capacity(self) -> int:
        """How many rows to have under way. Workers may come and go during a run."""
        with self._connected():
            threads = sum(self._client.nthreads(callback_timeout=_SILENCE_SECONDS).values())
        if threads:
            self._last_seen_worker = time.monotonic()
        elif time.monotonic() - self._last_seen_worker > NO_WORKER_SECONDS:
            raise DesignError(
                f"scheduler = {self._address!r} has had no worker for {NO_WORKER_SECONDS} s. "
                f"Start one with: dask worker {self._address}"
            )
        return self._limit or max(2 * threads, 1)

    def _result(self, task: Any, order: Order) -> tuple[Outcome, dict[str, bytes]]:
        from distributed import KilledWorker

        with self._connected():
            if task.status != "error":
                # If the worker that holds the result dies now, another builds the row again.
                return task.result(timeout=_SILENCE_SECONDS + order.time_limit)
            error = task.exception()
        if isinstance(error, DesignError):
            raise error
        if isinstance(error, KilledWorker):
            return _KILLED, {}
        return Outcome(f"Its Dask worker failed: {type(error).__name__}: {error}"), {}

    def _check_versions(self) -> None:
        """Another version may build another gear. The scheduler needs gearcad to read the tasks."""
        found = self._client.run(version, "gearcad", on_error="return")
        try:
            found["the scheduler"] = self._client.run_on_scheduler(version, "gearcad")
        except ImportError as error:
            found["the scheduler"] = error
        for place, theirs in found.items():
            if isinstance(theirs, str | ImportError) and theirs != VERSION:
                raise _other_version(place, theirs if isinstance(theirs, str) else "", VERSION)

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            with self._client.as_current():
                yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise DesignError(
                f"scheduler = {self._address!r} was lost. Run the table again once it is back: "
                "finished rows are kept."
            ) from error


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise DesignError(
            "scheduler needs Dask, which comes with the extra gearcad[cluster]. In a checkout, "
            'run: python -m pip install ".[cluster]"'
        ) from None
    try:
        # In a thread, since a notebook has an event loop running in this one.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(asyncio.run, asyncio.wait_for(_greet(address), CONNECT_SECONDS)).result()
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        cause = f"gave no answer in {CONNECT_SECONDS} s. Check that dask scheduler runs there"
    except (ValueError, TypeError, RuntimeError) as error:
        cause = f"cannot be used: {str(error).rstrip('.')}. Write it as tcp://HOST:8786"
    raise DesignError(f"scheduler = {address!r} {cause}.")


async def _greet(address: str) -> None:
    """A Client would wait for ever at a port that accepts a connection and then says nothing."""
    from distributed import Security, rpc

    async with rpc(address, connection_args=Security().get_connection_args("client")) as server:
        if (await server.identity())["type"] != "Scheduler":
            raise ValueError("it is a part of a cluster, but not its scheduler")


def _other_version(place: str, theirs: str, ours: str) -> DesignError:
    has = f"gearcad {theirs}" if theirs else "no gearcad"
    return DesignError(f"On the cluster, {place} has {has}. Install gearcad {ours} there.")


def _build(order: Order, wanted_version: str) -> tuple[Outcome, dict[str, bytes]]:
    """The task. Dask cannot stop a thread, and answers a crash by trying it on other workers, so
    the row is built in a child process here too.
    """
    from distributed import get_worker

    worker = get_worker()
    if wanted_version != VERSION:
        raise _other_version(worker.address, VERSION, wanted_version)
    if not hasattr(_own, "builder"):
        _own.builder = Builder()
    with tempfile.TemporaryDirectory(dir=worker.local_directory) as folder:
        outcome = _own.builder.build(order, Path(folder))
        return outcome, {
            name: zlib.compress(Path(folder, name).read_bytes(), 1) for name in outcome.files
        }


def _unpacked(packed: dict[str, bytes], scratch: Path) -> Path:
    folder = Path(tempfile.mkdtemp(dir=scratch))
    for name, data in packed.items():
        (folder / Path(name).name).write_bytes(zlib.decompress(data))
    return folder
