import os

import pytest

# The arrays here are small, and test workers would fight over BLAS threads.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """With GEARCAD_NO_SKIPS set, as in CI, a skipped test is a failed one."""
    report = yield
    if report.skipped and os.environ.get("GEARCAD_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"skipped, which GEARCAD_NO_SKIPS forbids: {report.longrepr}"
    return report
