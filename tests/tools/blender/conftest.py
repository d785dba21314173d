"""One headless Blender serves all tests here. It installs the built zip into a clean profile."""
import pytest

from blender_process import Blender


@pytest.fixture(scope="session")
def blender_process(build, tmp_path_factory):
    with Blender(build, tmp_path_factory.mktemp("blender")) as process:
        yield process


@pytest.fixture
def blender(blender_process):
    """Blender with an empty scene. Its methods are the functions of tests/support/blender_scenes.py."""
    blender_process.reset()
    return blender_process
