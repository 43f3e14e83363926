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


@pytest.fixture
def gmsh():
    """Gmsh, started and silent. Its wheel needs system libraries, and the test skips without."""
    try:
        import gmsh
    except OSError as error:
        pytest.skip(f"Gmsh cannot be loaded: {error}")
    gmsh.initialize(interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.logger.start()
    yield gmsh
    gmsh.logger.stop()
    gmsh.finalize()
