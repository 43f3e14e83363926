import pytest

import gearcad


@pytest.fixture(scope="session")
def pair():
    """Under 200 N·m its pinion's root stress is 143.1 MPa, and 145.60 by ISO 6336-3 method B."""
    return gearcad.InvolutePair(
        module=4, face_width=20, pinion={"teeth": 24, "bore": 30}, wheel={"teeth": 36, "bore": 40}
    )


@pytest.fixture
def stress(tmp_path):
    def call(design, torque=200, **options):
        return gearcad.stress(design, torque, tmp_path, **{"pictures": False, **options})

    return call
