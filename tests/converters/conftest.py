"""Fixtures that hand the program a file's content."""
import json
from pathlib import Path

import pytest

from memory_cap import memory_cap


def save(path: Path, content: str | bytes | None) -> None:
    """None stands for a file that is there already."""
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)


@pytest.fixture
def inspect(run, tmp_path):
    def call(name, content, *options):
        save(tmp_path / name, content)
        done = run("inspect", name, "--json", *options)
        return json.loads(done.stdout)["input"], done.stderr
    return call


@pytest.fixture
def refusal(run, tmp_path):
    """The message for a bad file, under a 4 GB cap. It must name the file and leave the old output."""
    def call(name, content):
        save(tmp_path / name, content)
        (tmp_path / "old.step").write_text("old")
        done = run("fit", name, "-o", "old.step", status=1,
                   **memory_cap(4 << 30))
        assert name in done.stderr and (tmp_path / "old.step").read_text() == "old"
        return done.stderr
    return call
