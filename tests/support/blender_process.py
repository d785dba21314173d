"""Starts Blender with the add-on in a clean profile, and calls the functions of blender_scenes.py inside it."""
import json
import os
import shutil
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

SCENES = Path(__file__).with_name("blender_scenes.py")


class BlenderError(Exception):
    pass


class Blender:
    """Headless, or in a window on the X display that is given."""

    def __init__(self, build, folder, display=None, size=(640, 480)):
        blender = shutil.which("blender")
        assert blender, "Blender is not installed"
        self.log = folder / "blender.log"
        self.scratch = folder / "tmp"
        self.scratch.mkdir()
        ours, theirs = socket.socketpair()
        # A distribution's Blender takes its Python from the first python3 on PATH.
        path = os.pathsep.join([str(build / "bin"), os.path.dirname(blender), os.defpath])
        environment = {"PATH": path, "HOME": str(folder), "TMPDIR": str(self.scratch), "LANG": "C.UTF-8",
                       "PYTHONDONTWRITEBYTECODE": "1"}
        if display:
            # Mesa draws in software, and would spend most of its time optimising shaders.
            environment |= {"DISPLAY": display, "GALLIVM_PERF": "nopt"}
        environment |= {name: value for name, value in os.environ.items() if name.endswith("SAN_OPTIONS")}
        mode = ["--window-geometry", "0", "0", *map(str, size)] if display else ["--background"]
        with theirs, self.log.open("wb") as log:
            self.process = subprocess.Popen(
                [blender, *mode, "--factory-startup", "-noaudio", "--python-exit-code", "1", "--python", SCENES, "--",
                 build / "splinecast-blender.zip", str(theirs.fileno())],
                env=environment, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                pass_fds=[theirs.fileno()])
        ours.settimeout(600)
        self.channel = ours.makefile("rw", encoding="utf-8")
        ours.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.channel.close()

    def __getattr__(self, function):
        if function.startswith("_"):
            raise AttributeError(function)

        def call(*arguments, **keywords):
            print(json.dumps([function, arguments, keywords], default=_plain), file=self.channel, flush=True)
            answer = json.loads(self.channel.readline() or json.dumps({"error": self.log.read_text()}))
            if "error" in answer:
                raise BlenderError(answer["error"])
            return answer["result"]
        return call

    def operator(self, name, **properties):
        """Runs an operator to its end, and returns its warnings. Its error report raises BlenderError."""
        start = self.log.stat().st_size
        assert self.call_operator(name, **properties) == ["FINISHED"]
        lines = self.log.read_bytes()[start:].decode().splitlines()
        return [line.removeprefix("Warning: ") for line in lines if line.startswith("Warning: ")]

    def export(self, path, **properties):
        return self.operator("export_scene.splinecast", filepath=path, **properties)

    def load(self, path, **properties):
        return self.operator("import_scene.splinecast", filepath=path, **properties)

    def fit(self, **properties):
        return self.operator("object.splinecast_fit", **properties)


@contextmanager
def virtual_display():
    server = subprocess.Popen(["Xvfb", "-displayfd", "1", "-screen", "0", "1280x800x24", "-nolisten", "tcp"],
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    with server:
        try:
            yield f":{int(server.stdout.readline())}"
        finally:
            server.terminate()


def _plain(value):
    return value.tolist() if hasattr(value, "tolist") else str(value)
