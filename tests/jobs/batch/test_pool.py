import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

import gearcad
from gearcad.gears.formats import Options
from gearcad.jobs.batch.builder import Builder
from gearcad.jobs.batch.worker import Order
from tests.jobs.batch.support import (
    PATIENCE_SECONDS,
    builds,
    has_ended,
    messages,
    outputs,
    statuses,
    summary,
    table,
    wait_until,
)

pytestmark = pytest.mark.usefixtures("stand_in")


@contextmanager
def stuck_run(*options):
    """The command in a process group of its own: one row is done, one stuck and one to come."""
    command = ["batch", table("first", "stuck", "last"), "--format=step", "--workers=1", *options]
    with subprocess.Popen(
        [sys.executable, "-m", "gearcad", *command],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A test runner in the background may have been told to ignore Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            wait_until(lambda: len(builds()) == 2 and Path("out/first.step").exists())
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def assert_resumes(monkeypatch):
    monkeypatch.setenv("BEHAVE", "1")
    result = gearcad.batch("gears.csv", formats="step", workers=1)
    assert statuses(result) == {"first": "unchanged", "stuck": "built", "last": "built"}
    assert outputs() == {"first.step", "stuck.step", "last.step"}


def test_a_mishap_costs_only_its_row():
    path = table("a", "segfault", "b", "killed", "c", "stuck", "d", "raises", "e")
    found = messages(gearcad.batch(path, formats="step", workers=2, time_limit=5))
    assert "SIGSEGV, after printing 'last words'" in found["segfault"]
    assert "SIGKILL" in found["killed"]
    assert "time limit of 5 s" in found["stuck"]
    assert "fault in gearcad: ZeroDivisionError" in found["raises"]
    assert {row["name"]: row["message"] for row in summary()} == found
    assert outputs() == {f"{name}.step" for name in "abcde"}
    assert len(builds()) == 9
    assert all(has_ended(process) for _, process in builds())


def test_a_worker_that_dies_between_rows_costs_none(tmp_path):
    order = Order("a", {"module": 1, "teeth": 20, "face_width": 5}, ("step",), Options(), 60)
    builder = Builder()
    builder.build(order, tmp_path)
    os.kill(builds()[0][1], signal.SIGKILL)
    assert builder.build(order, tmp_path).files == ["a.step"]
    builder.close()


def test_workers_that_cannot_start_stop_the_run(monkeypatch):
    monkeypatch.setenv("BROKEN_INSTALL", "1")
    with pytest.raises(gearcad.DesignError, match=r"No worker process starts.*libGL"):
        gearcad.batch(table("a", "b"))
    assert [row["status"] for row in summary()] == ["pending", "pending"]


def test_ctrl_c(monkeypatch):
    with stuck_run() as process:
        with pytest.raises(gearcad.DesignError, match="Another batch"):
            gearcad.batch("gears.csv")
        os.killpg(process.pid, signal.SIGINT)
        _, errors = process.communicate(timeout=PATIENCE_SECONDS)
        assert has_ended(builds()[1][1])
    assert process.returncode == 130
    assert errors == "Stopped. Finished rows are kept: run it again for the rest.\n"
    assert outputs() == {"first.step"}
    assert [row["status"] for row in summary()] == ["built", "pending", "pending"]
    assert_resumes(monkeypatch)


@pytest.mark.parametrize("death_signal", [True, False])
def test_a_killed_run_leaves_no_worker_and_no_half_file(monkeypatch, death_signal):
    if not death_signal:
        monkeypatch.setenv("NO_DEATH_SIGNAL", "1")
    has_signal = death_signal and sys.platform == "linux"
    with stuck_run(f"--time-limit={1000 if has_signal else 5}") as process:
        process.kill()
        wait_until(lambda: has_ended(builds()[1][1]))
    assert [name for name in outputs() if not name.startswith(".")] == ["first.step"]
    assert Path("out/first.step").read_text().endswith("whole")
    assert list(Path("out").glob(".gearcad-*/*/stuck.step")), "left for the next run to clear"
    assert_resumes(monkeypatch)
