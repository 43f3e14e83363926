"""On a real scheduler and real workers, which each test starts on loopback."""

import socket
import sys
from contextlib import contextmanager
from pathlib import Path

import dask
import pytest
from distributed import Client, LocalCluster

import gearcad
from gearcad.jobs.batch import cluster
from tests.jobs.batch.support import builds, messages, outputs, statuses, summary, table
from tests.support import read_step, run_json


@contextmanager
def local_cluster(workers):
    """The workers are processes in a folder of their own, where `out` means another place."""
    elsewhere = Path("elsewhere").absolute()
    elsewhere.mkdir()
    settings = {
        "temporary-directory": str(elsewhere),
        "distributed.scheduler.allowed-failures": 0,
        "distributed.scheduler.http.routes": [],
        "distributed.worker.http.routes": [],
    }
    with dask.config.set(settings):
        with pytest.MonkeyPatch.context() as patch:
            patch.chdir(elsewhere)
            started = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            )
        with started:
            yield started


def test_a_real_gear_comes_back_over_the_network():
    path = table("spur,2,20,8", "bad,2,2,8")
    with local_cluster(1) as started:
        address = started.scheduler_address
        result = run_json("batch", path, "--scheduler", address, status=2)
    assert statuses(result) == {"spur": "built", "bad": "failed"}
    assert outputs() == {"spur.step", "spur.stl", "spur.nominal.csv", "spur.json"}
    assert read_step("out/spur.step")[0].BoundingBox().xmax == pytest.approx(22, abs=1e-3)
    assert not list(Path("elsewhere").rglob("spur*"))
    assert statuses(gearcad.batch(table("spur,2,20,8"))) == {"spur": "unchanged"}


def test_a_mishap_costs_only_its_row_and_nothing_piles_up(stand_in):
    sound = [f"gear{number}" for number in range(20)]
    # The row named fatal kills the Dask worker itself.
    path = table("segfault", *sound[:5], "stuck", *sound[5:10], "fatal", *sound[10:])
    with local_cluster(2) as started:
        held = []
        result = gearcad.batch(
            path,
            formats="step",
            scheduler=started.scheduler_address,
            time_limit=5,
            progress=lambda *_: held.append(len(started.scheduler.tasks)),
        )
        with Client(started) as client:
            assert not any(client.has_what().values())
    found = messages(result)
    assert "SIGSEGV" in found["segfault"]
    assert "Every Dask worker that took it died" in found["fatal"]
    assert "time limit of 5 s" in found["stuck"]
    assert outputs() == {f"{name}.step" for name in sound}
    assert [name for name, _ in builds()].count("segfault") == 1
    assert max(held) <= 8


def test_a_row_that_waits_on_a_dying_worker_is_still_built(stand_in):
    with local_cluster(1) as started:
        path, address = table("fatal", "a", "b", "c"), started.scheduler_address
        result = gearcad.batch(path, formats="step", scheduler=address, workers=4)
    assert statuses(result) == {"fatal": "failed", "a": "built", "b": "built", "c": "built"}


def test_a_scheduler_that_goes_away(stand_in):
    with local_cluster(1) as started, pytest.raises(gearcad.DesignError, match="was lost"):
        gearcad.batch(
            table("a", "b", "c"),
            scheduler=started.scheduler_address,
            workers=1,
            progress=lambda done, total: done == 1 and started.close(),
        )
    assert [row["status"] for row in summary()] == ["built", "pending", "pending"]


def test_a_cluster_with_no_worker_or_another_version(monkeypatch):
    monkeypatch.setattr(cluster, "NO_WORKER_SECONDS", 0)
    with local_cluster(0) as started:
        with pytest.raises(gearcad.DesignError, match="no worker"):
            gearcad.batch(table("a"), scheduler=started.scheduler_address)
        monkeypatch.setattr(cluster, "VERSION", "99")
        with pytest.raises(gearcad.DesignError, match=r"scheduler has gearcad \d.*gearcad 99"):
            gearcad.batch(table("a"), scheduler=started.scheduler_address)


@pytest.mark.parametrize("listens", [False, True])
def test_an_unreachable_scheduler(monkeypatch, listens):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        if listens:
            reserved.listen()
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        error = run_json("batch", table("a"), "--scheduler", address, status=2)["error"]
    assert "gave no answer" in error
    assert not Path("out").exists()


def test_the_extra_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(gearcad.DesignError, match=r"gearcad\[cluster\]"):
        gearcad.batch(table("a"), scheduler="never contacted")
