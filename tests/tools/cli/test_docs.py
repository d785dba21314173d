"""Every command in the manual, run as written."""
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
PAGES = sorted((ROOT / "docs").glob("*.md")) + [ROOT / "README.md"]
RUNS_THE_PROGRAM = re.compile(r"(^|[\s|(])(splinecast|tools/run)\s")


def script_of(page):
    """The page's sh blocks that run the program. Those that install or build have tests of their own."""
    blocks = re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.M | re.S)
    lines = [line for block in blocks if RUNS_THE_PROGRAM.search(block) for line in block.splitlines()]
    return [line for line in lines if not re.match(r"\s*(git|sudo|cmake|cpack|tools/test|cd splinecast)\b", line)]


@pytest.fixture
def shell(program, tmp_path):
    """Runs lines of bash in a copy of the manual, with the program on the PATH."""
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    (tmp_path / "tools").mkdir()
    (tmp_path / "tools/run").symlink_to(program)
    environment = {**os.environ, "PATH": f"{program.parent}:{os.environ['PATH']}", "HOME": str(tmp_path)}

    def call(lines):
        done = subprocess.run(["bash", "-euxo", "pipefail", "-c", "\n".join(lines)], cwd=tmp_path, env=environment,
                              stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stderr
    return call


@pytest.mark.parametrize("page", [page for page in PAGES if script_of(page)], ids=lambda p: p.name)
def test_the_commands_of_a_page_run_in_order(page, shell):
    shell(script_of(page))


def test_the_examples_of_the_help_and_the_man_page_run(run, shell):
    commands = re.findall(r"^  ([a-z]+)  ", run("--help").stdout, re.M)
    examples = [line for name in commands for line in re.findall(r"^  (splinecast .*)", run("help", name).stdout, re.M)]
    assert len(examples) > len(commands) >= 7
    shell(["cd docs/examples; mkdir scans; cp panel.xyz scans; cp panel.xyz scan.xyz; cp hills.asc terrain.asc",
           "cp checker.png photo.png; cp warp-nodes.csv nodes.txt",
           "splinecast fit scan.xyz --tolerance 0.05 -o design.step -o part.json", *examples])


def test_links_between_the_pages_lead_somewhere():
    broken = [(page.name, target) for page in PAGES
              for target in re.findall(r"\]\((?!\w+:)([^)#\s]+)", page.read_text())
              if not (page.parent / target).exists()]
    assert broken == []
