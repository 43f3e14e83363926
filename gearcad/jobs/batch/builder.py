"""Building rows in a process of their own, which may crash or be killed at no cost to others."""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import CancelledError
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, cast

from gearcad.base.errors import DesignError
from gearcad.jobs.batch.worker import Order, Outcome, send, serve

_START_SECONDS = 300
_START_ATTEMPTS = 3
_LAST_WORDS_BYTES = 300
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Builder:
    """One worker process at a time, started on first use and replaced when it has ended."""

    def __init__(self) -> None:
        self._worker: _Worker | None = None
        self._stopped = False
        self._lock = threading.Lock()

    def build(self, order: Order, folder: Path) -> Outcome:
        """Build a row into an empty folder. Raises only if no worker can be started."""
        worker = self._hand_over(order, folder)
        try:
            return worker.reply(order.time_limit)
        except TimeoutError:
            fault = (
                f"It was stopped at the time limit of {order.time_limit:g} s. Raise --time-limit, "
                "or make the design simpler."
            )
        except _Died as death:
            fault = f"Its worker died: {death}. Run the table again to retry it."
        self.close()
        return Outcome(fault)

    def stop(self) -> None:
        """From any thread: end the row under way, and start no other."""
        with self._lock:
            self._stopped = True
            if self._worker:
                self._worker.kill()

    def close(self) -> None:
        with self._lock:
            if self._worker:
                self._worker.close()
            self._worker = None

    def _hand_over(self, order: Order, folder: Path) -> "_Worker":
        """A worker that has begun the order. One that ended before that is no fault of the row."""
        for _ in range(_START_ATTEMPTS):
            try:
                with self._lock:
                    if self._stopped:
                        raise CancelledError
                    worker = self._worker = self._worker or _Worker()
                worker.reply(_START_SECONDS, to=(order, str(folder.absolute())))
                return worker
            except (OSError, _Died) as error:
                cause = str(error)
                self.close()
        raise DesignError(f"No worker process starts: {cause}. Does gearcad build work there?")


class _Died(Exception):
    """The message says how."""


class _Worker:
    """A plain subprocess. One of `multiprocessing` would run the user's script again, and a Dask
    worker may not start one.
    """

    def __init__(self) -> None:
        program = f"from {serve.__module__} import serve; serve()"
        search_path = os.pathsep.join(str(Path(each).absolute()) for each in sys.path)
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", program],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env={**_ONE_THREAD, **os.environ, "PYTHONPATH": search_path},
        )
        self._orders = cast(IO[bytes], self._process.stdin)
        self._replies = cast(IO[bytes], self._process.stdout)
        self._logged = 0

    def reply(self, seconds: float, to: object = None) -> Any:
        """The next reply. The process is killed if that takes longer than `seconds`."""
        late = threading.Event()

        def expire() -> None:
            late.set()
            self.kill()

        timer = threading.Timer(seconds, expire)
        timer.daemon = True
        timer.start()
        try:
            if to is not None:
                self._logged = os.fstat(self._log.fileno()).st_size
                send(self._orders, to)
            return pickle.load(self._replies)
        except (EOFError, OSError, pickle.UnpicklingError):
            status = self._process.wait()
            if late.is_set():
                raise TimeoutError(f"it gave no answer in {seconds:g} s") from None
            raise _Died(_ending(status) + self._last_words()) from None
        finally:
            timer.cancel()

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        for file in (self._orders, self._replies, self._log):
            with suppress(OSError):
                file.close()

    def _last_words(self) -> str:
        size = os.fstat(self._log.fileno()).st_size
        self._log.seek(max(self._logged, size - _LAST_WORDS_BYTES))
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        return f", after printing {lines[-1].strip()!r}" if lines else ""


def _ending(status: int) -> str:
    if status >= 0:
        return f"it ended with status {status}"
    name = next((each.name for each in signal.Signals if each == -status), f"signal {-status}")
    if name == "SIGKILL":
        return "it was killed (SIGKILL), as happens when memory runs out"
    return f"it was ended by {name}"
