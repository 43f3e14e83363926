import pytest

from tests.jobs.batch.support import STAND_IN


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Workers are real processes, with a stand-in for the kernel."""
    monkeypatch.syspath_prepend(STAND_IN)
    monkeypatch.setenv("PYTHONPATH", str(STAND_IN))
    monkeypatch.setenv("BUILD_LOG", str(tmp_path / "builds.log"))
    (tmp_path / "builds.log").touch()
