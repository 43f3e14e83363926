"""Building rows on this machine's cores."""

import os
import tempfile
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from pathlib import Path

from gearcad.jobs.batch.builder import Builder
from gearcad.jobs.batch.worker import Order, Outcome

Built = tuple[Order, Outcome, Path]
"""The path is a folder with the row's files, which the receiver removes."""

_MAX_WORKERS_PER_CORE = 4
# Windows delivers Ctrl-C only between waits.
_POLL_SECONDS = 0.5


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool:
    """A thread for each worker process, which hands it rows and watches it."""

    def __init__(self, workers: int | None) -> None:
        self._size = min(workers or cores(), _MAX_WORKERS_PER_CORE * cores())
        self._builders = [Builder() for _ in range(self._size)]
        self._own = threading.local()
        spare = list(self._builders)
        self._threads = ThreadPoolExecutor(
            self._size, initializer=lambda: setattr(self._own, "builder", spare.pop())
        )

    def run(self, orders: Iterable[Order], scratch: Path) -> Iterator[Built]:
        """The rows as they finish. Orders are drawn only a little ahead of the workers."""
        waiting = iter(orders)
        running: set[Future[Built]] = set()
        while True:
            for order in islice(waiting, 2 * self._size - len(running)):
                running.add(self._threads.submit(self._build, order, scratch))
            if not running:
                return
            done, running = wait(running, _POLL_SECONDS, FIRST_COMPLETED)
            yield from (future.result() for future in done)

    def close(self) -> None:
        for builder in self._builders:
            builder.stop()
        self._threads.shutdown(cancel_futures=True)
        for builder in self._builders:
            builder.close()

    def _build(self, order: Order, scratch: Path) -> Built:
        folder = Path(tempfile.mkdtemp(dir=scratch))
        return order, self._own.builder.build(order, folder), folder
