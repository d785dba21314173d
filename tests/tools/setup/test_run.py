"""tools/run on a fresh machine, whose package tools and CMake are stand-ins that record their calls."""
import shutil
import subprocess

import pytest

UTILITIES = "bash dirname readlink grep sed sort mkdir rm tail getconf flock env cat chmod".split()
STAND_INS = {
    "dpkg-query": 'echo "installed cmake"; echo "config-files libtbb-dev"; exit 1',
    "apt-cache": "echo libgdal-dev; echo libgdal9; echo libgdal32",
    "apt-get": 'echo "apt-get $*" >>"$CALLS"; echo chatter; cat',
    "sudo": 'exec "$@"',
    "cmake": """echo "cmake $*" >>"$CALLS"; echo chatter; cat
        [ -z "$BROKEN" ] || { echo "error: no such header"; exit 1; }
        mkdir -p "$CLONE/build/bin"
        printf '#!/bin/sh\\necho "$PWD" "$@"; cat; exit 3\\n' >"$CLONE/build/bin/splinecast"
        chmod +x "$CLONE/build/bin/splinecast" """,
}


@pytest.fixture
def machine(root, tmp_path):
    clone, path = tmp_path / "my clone", tmp_path / "bin"
    shutil.copytree(root / "tools/setup", clone / "tools/setup")
    shutil.copy(root / "tools/run", clone / "tools")
    path.mkdir()
    for name in UTILITIES:
        (path / name).symlink_to(shutil.which(name))
    for name, body in STAND_INS.items():
        (path / name).write_text(f"#!/bin/sh\n{body}\n")
        (path / name).chmod(0o755)

    def start(**variables):
        variables.update(PATH=path, CLONE=clone, CALLS=tmp_path / "calls")
        return subprocess.run([clone / "tools/run", "fit", "a b.xyz"], cwd=tmp_path, env=variables, input="piped\n",
                              capture_output=True, text=True, timeout=60)
    return start


def test_the_program_keeps_its_folder_streams_and_status(machine, tmp_path):
    done = machine()
    assert (done.returncode, done.stdout) == (3, f"{tmp_path} fit a b.xyz\npiped\n")


def test_only_what_the_program_lacks_is_installed(machine, tmp_path):
    machine()
    install, = (line.split() for line in (tmp_path / "calls").read_text().splitlines() if " install " in line)
    assert {"libtbb-dev", "libfftw3-dev", "libgdal32"} <= set(install)
    assert not {"cmake", "libgdal9", "libgtest-dev", "blender"} & set(install)


def test_without_apt_a_failed_build_lists_what_is_needed(machine, tmp_path):
    (tmp_path / "bin/apt-get").unlink()
    done = machine(BROKEN="yes")
    assert (done.returncode, done.stdout) == (1, "")
    assert "no such header" in done.stderr and "libocct-data-exchange-dev" in done.stderr
