"""With this folder on its path, a batch worker has a quick stand-in for the kernel.

Designs are still checked by the product. A row's name can ask for a mishap, which no sound design
gives on demand. Each build appends its name and process to the file that BUILD_LOG names.
"""

import ctypes
import os
import signal
import sys
import time
from pathlib import Path


def misbehave(name):
    if name.startswith("segfault"):
        print("last words", flush=True)
        ctypes.string_at(0)
    elif name.startswith("killed"):
        os.kill(os.getpid(), signal.SIGKILL)
    elif name.startswith("raises"):
        raise ZeroDivisionError("division by zero")
    elif name.startswith("slow"):
        time.sleep(0.5)
    elif name.startswith(("stuck", "fatal")):
        if name.startswith("fatal"):
            os.kill(os.getppid(), signal.SIGKILL)
        ctypes.PyDLL(None).sleep(600)  # Native code that holds the GIL.


def build(design, out, *, formats, **options):
    files = [f"{design.file_stem(part)}.{suffix}" for suffix in formats for part in design.parts]
    Path(out, files[0]).write_text("half")
    with Path(os.environ["BUILD_LOG"]).open("a", encoding="utf-8") as log:
        log.write(f"{os.getpid()} {design.stem}\n")
    if not os.environ.get("BEHAVE"):
        misbehave(design.stem)
    for name in files:
        Path(out, name).write_text(f"{design!r} whole")
    return {"files": files, "warnings": design.warnings, "parts": {"gear": {"deviation_um": 0.0}}}


if "gearcad.jobs.batch.worker" in " ".join(sys.orig_argv):
    if os.environ.get("BROKEN_INSTALL"):
        sys.stderr.write("ImportError: libGL.so.1\n")
        os._exit(1)

    import resource

    from gearcad.jobs.batch import worker

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    worker.build, worker._HEAVY_MODULES = build, ()
    if os.environ.get("NO_DEATH_SIGNAL"):
        worker._follow_parent, worker._GRACE_SECONDS = lambda: None, 1
