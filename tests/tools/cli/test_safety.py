"""Whatever goes wrong, the message names the file and nothing that was there is lost."""
import errno
import io
import os
import resource
import signal
import struct
import subprocess
import time

import numpy as np
import pytest
from memory_cap import memory_cap
from scan_files import npy
from small_scans import hill, rough, save_text

OLD = "the old output"


@pytest.fixture
def old(tmp_path):
    """Checks that out.step, and the folder round it, are as they were."""
    (tmp_path / "out.step").write_text(OLD)

    def check(*inputs):
        assert (tmp_path / "out.step").read_text() == OLD
        assert sorted(os.listdir(tmp_path)) == sorted(["out.step", *inputs])
    return check


def limit(kind, size):
    return {"preexec_fn": lambda: resource.setrlimit(kind, (size, size))}


def npy_header(shape):
    stream = io.BytesIO()
    np.lib.format.write_array_header_1_0(stream, {"descr": "<f8", "fortran_order": False, "shape": shape})
    return stream.getvalue()


@pytest.mark.parametrize("content, place", [
    (None, ""), ("", ""), ("0 0 1\n1 0 1\n2 0 1\n0 1\n1 1 1\n2 1 1\n", "line 4")])
def test_a_missing_empty_or_ragged_file(run, tmp_path, old, content, place):
    if content is not None:
        (tmp_path / "scan.xyz").write_text(content)
    done = run("fit", "scan.xyz", "-o", "out.step", "--report", "out.json", status=1)
    assert f"scan.xyz: {place}" in done.stderr
    old(*([] if content is None else ["scan.xyz"]))


PLY = b"ply\nformat binary_little_endian 1.0\nelement vertex %d\n" \
      b"property float x\nproperty float y\nproperty float z\nend_header\n"
DAMAGED = {
    "huge.npy": npy_header((900000, 900000)) + bytes(64),
    "huge.asc": b"ncols 900000\nnrows 900000\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3\n",
    "huge.ply": PLY % 900000 ** 2 + bytes(64),
    "huge.pcd": b"VERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH 900000\nHEIGHT 900000\n"
                b"POINTS 810000000000\nDATA binary\n" + bytes(64),
    "huge.ptx": b"900000\n900000\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n1 2 3 0.5\n",
    "cut.npy": npy(hill())[:-100],
    "cut.ply": PLY % 108 + hill().astype("<f4").tobytes()[:-100],
    "cut.stl": bytes(80) + struct.pack("<I", 1000) + bytes(500),
    "cut.asc": b"ncols 4\nnrows 4\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3 4\n5 6 7 8\n9 1",
}


@pytest.mark.parametrize("name", DAMAGED)
def test_damaged_files_under_a_4_gb_cap(run, tmp_path, old, name):
    (tmp_path / name).write_bytes(DAMAGED[name])
    done = run("fit", name, "-o", "out.step", status=1, **memory_cap(4 << 30))
    assert f"error: {name}: " in done.stderr and "out of memory" not in done.stderr
    old(name)


@pytest.mark.parametrize("style", ["{:.4f}", "{:.6e}"])
def test_a_table_cut_anywhere_in_its_last_number_is_refused(run, tmp_path, style):
    whole = "\n".join(" ".join(map(style.format, (i % 5, i // 5, 120.5 + i))) for i in range(25))
    for lost in range(1, len(whole.split()[-1])):
        (tmp_path / "a.xyz").write_text(whole[:-lost])
        assert "a.xyz: line 25: " in run("inspect", "a.xyz", status=1).stderr
    for text in (whole, whole.rsplit(" ", 1)[0] + " 144.5\n"):
        (tmp_path / "a.xyz").write_text(text)
        assert "120.5 to 144.5" in run("inspect", "a.xyz").stdout


def test_running_out_of_memory_names_the_file(run, tmp_path, old):
    with open(tmp_path / "big.npy", "wb") as file:
        file.write(npy_header((12000, 12000)))
        file.truncate(file.tell() + 8 * 12000 ** 2)
    done = run("fit", "big.npy", "-o", "out.step", status=1, **memory_cap(1 << 30))
    assert "big.npy" in done.stderr and "memory" in done.stderr
    old("big.npy")


def test_a_full_disk_replaces_none_of_the_outputs(run, tmp_path, old):
    save_text(tmp_path / "scan.xyz", hill())
    # The limit lets the small spline file through, and stops the STEP file after it.
    done = run("fit", "scan.xyz", "--poles", "4", "-o", "small.json", "-o", "out.step", status=1,
               **limit(resource.RLIMIT_FSIZE, 3000))
    assert "error: out.step: " in done.stderr
    old("scan.xyz")


def test_outputs_are_checked_before_the_input_is_read(run, old):
    done = run("fit", "missing.xyz", "-o", "out.step", "-o", "nowhere/b.igs", status=1)
    assert "nowhere/b.igs: " in done.stderr and "missing.xyz" not in done.stderr
    old()


@pytest.mark.parametrize("output", ["scan.obj", "./scan.obj", "soft.obj", "hard.obj"])
def test_an_output_never_replaces_the_input(run, tmp_path, output):
    text = "".join(f"v {x} {y} {z}\n" for x, y, z in hill().reshape(-1, 3))
    (tmp_path / "scan.obj").write_text(text)
    (tmp_path / "soft.obj").symlink_to("scan.obj")
    os.link(tmp_path / "scan.obj", tmp_path / "hard.obj")
    assert "input" in run("fit", "scan.obj", "-o", output, status=2).stderr
    assert (tmp_path / output).read_text() == text


def test_a_warning_about_a_file_names_it(run, tmp_path):
    (tmp_path / "a.asc").write_text("ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 -9999\n4 5 6\n")
    assert run("inspect", "a.asc").stderr.startswith("splinecast: warning: a.asc: ")


def test_a_warning_about_a_model_names_it_once(run, tmp_path):
    (tmp_path / "a.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
                                    "cstype bspline\ndeg 1\ncurv 0 1 1 2\nparm u 0 0 1 1\nend\n")
    assert run("inspect", "a.obj").stderr.startswith("splinecast: warning: a.obj: left out 1 ")


def test_the_report_never_replaces_the_model(run):
    assert "twice" in run("fit", "scan.xyz", "-o", "a.json", "--report", "./a.json", status=2).stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_while_writing_loses_nothing(program, tmp_path, old, number):
    np.save(tmp_path / "scan.npy", rough(500))
    with subprocess.Popen([program, "fit", "scan.npy", "--interpolate", "-o", "first.json", "-o", "out.step",
                           "--progress", "lines"], cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
                          text=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as child:
        assert any("writing out.step" in line for line in child.stderr)
        child.send_signal(number)
    assert child.returncode == -number
    if number == signal.SIGKILL:
        assert (tmp_path / "out.step").read_text() == OLD and not (tmp_path / "first.json").exists()
    else:
        old("scan.npy")


def feed(pipe, reader):
    """Opens a named pipe for writing. A plain open would wait for ever if its reader had ended."""
    while reader.poll() is None:
        try:
            descriptor = os.open(pipe, os.O_WRONLY | os.O_NONBLOCK)
        except OSError as error:
            assert error.errno == errno.ENXIO
            time.sleep(0.01)
        else:
            os.set_blocking(descriptor, True)
            return open(descriptor, "w")
    pytest.fail(f"the program ended with status {reader.returncode} before it read {pipe.name}")


def test_a_bar_shows_on_a_terminal_after_a_second_and_never_in_a_pipe(program, tmp_path):
    """The work is made to last by an input that arrives late, through a named pipe."""
    text = save_text(tmp_path / "scan.xyz", hill()).read_text()
    environment = {**os.environ, "TERM": "xterm"}
    screen, terminal = os.openpty()

    def start(name, stderr):
        return subprocess.Popen([program, "fit", name, "-o", f"{name}.json"], cwd=tmp_path, env=environment,
                                stdout=subprocess.DEVNULL, stderr=stderr)

    os.mkfifo(tmp_path / "a.xyz")
    os.mkfifo(tmp_path / "b.xyz")
    began = time.monotonic()
    with start("a.xyz", subprocess.PIPE) as piped, start("b.xyz", terminal) as shown:
        os.close(terminal)
        with feed(tmp_path / "a.xyz", piped) as a, feed(tmp_path / "b.xyz", shown) as b:
            drawn = os.read(screen, 4096)
            waited = time.monotonic() - began
            time.sleep(0.3)
            a.write(text)
            b.write(text)
        assert piped.stderr.read() == b""
    drawn += os.read(screen, 1 << 16)
    os.close(screen)
    assert (piped.returncode, shown.returncode) == (0, 0)
    assert waited >= 1 and b"[---" in drawn and drawn.endswith(b"\r\x1b[K")
