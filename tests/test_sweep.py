"""A slice of `python -m benchmarks.sweep`: the first designs of every family."""

import pytest

from gearcad import DesignError
from tests.random_designs import FAMILIES, random_design, trial


@pytest.mark.parametrize("first", range(len(FAMILIES)), ids=[each.__name__ for each in FAMILIES])
def test_random_design_builds_soundly(first, tmp_path):
    for seed in range(first, 5 * len(FAMILIES), len(FAMILIES)):
        try:
            assert trial(random_design(seed)[1], tmp_path) <= 0.1
            return
        except DesignError:
            continue
    pytest.fail("five designs in a row were refused")
