"""The program of a worker process: orders on standard input, outcomes on standard output."""

import contextlib
import ctypes
import faulthandler
import importlib
import os
import pickle
import signal
import sys
import time
from dataclasses import asdict, dataclass, field
from importlib.metadata import version
from typing import IO, Any

from gearcad.base.errors import DesignError
from gearcad.gears.formats import Options
from gearcad.gears.loading import from_keys
from gearcad.jobs.build import build

VERSION = version("gearcad")
IDLE_SECONDS = 30
"""A worker with no order for this long ends, and so leaves a cluster's memory to others."""
_GRACE_SECONDS = 10
_PR_SET_PDEATHSIG = 1
# Loaded before the first order is taken, so that their time does not count against a row.
_HEAVY_MODULES = ("gearcad.kernel.solid", "gearcad.kernel.step", "gearcad.meshing.tessellation")


@dataclass(frozen=True)
class Order:
    """All that a worker needs to build one row."""

    name: str
    keys: dict[str, Any]
    formats: tuple[str, ...]
    options: Options
    time_limit: float


@dataclass(frozen=True)
class Outcome:
    fault: str = ""
    """Why there are no files."""
    files: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    deviation_um: float | None = None
    seconds: float | None = None


def serve() -> None:
    """For each (order, folder) that arrives, send None on starting and an Outcome on finishing."""
    _follow_parent()
    orders, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What OpenCascade prints must not get among the replies.
    os.dup2(2, 1)
    for module in _HEAVY_MODULES:
        importlib.import_module(module)
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            _end_after(IDLE_SECONDS)
            order, folder = pickle.load(orders)
            _end_after(order.time_limit + _GRACE_SECONDS)
            send(replies, None)
            send(replies, _build(order, folder))


def send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent and, where the system offers it, die when the parent does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))


def _end_after(seconds: float) -> None:
    """This watchdog needs no GIL, so it also ends an orphan that is stuck in native code."""
    faulthandler.dump_traceback_later(seconds, exit=True)


def _build(order: Order, folder: str) -> Outcome:
    start = time.perf_counter()
    try:
        design = from_keys(order.keys).named(order.name)
        # The data sheet lists the files, and must not name a folder that they are about to leave.
        with contextlib.chdir(folder):
            result = build(design, ".", formats=order.formats, **asdict(order.options))
    except DesignError as error:
        return Outcome(str(error))
    except Exception as error:
        return Outcome(
            f"This is a fault in gearcad: {type(error).__name__}: {error}. Please report it with "
            "this row."
        )
    return Outcome(
        files=result["files"],
        warnings=result["warnings"],
        deviation_um=float(max(part["deviation_um"] for part in result["parts"].values())),
        seconds=round(time.perf_counter() - start, 3),
    )
