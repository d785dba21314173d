"""Fixtures for the tests that drive the built program."""
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def build():
    return Path(os.environ.get("SPLINECAST_BUILD", ROOT / "build")).resolve()


@pytest.fixture(scope="session")
def program(build):
    return build / "bin" / "splinecast"


@pytest.fixture
def run(program, tmp_path):
    """Runs the program in the test's own folder, and checks its exit status unless that is None."""
    def call(*arguments, status=0, **options):
        done = subprocess.run([program, *map(str, arguments)], cwd=tmp_path, capture_output=True, text=True,
                              timeout=600, **options)
        assert status is None or done.returncode == status, done.stdout + done.stderr
        return done
    return call
