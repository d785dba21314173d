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


@pytest.mark.parametrize("page", [page for page in PAGES if page.exists() and script_of(page)], ids=lambda p: p.name)
def test_the_commands_of_a_page_run_in_order(page, program, tmp_path):
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    (tmp_path / "tools").mkdir()
    (tmp_path / "tools/run").symlink_to(program)
    environment = {**os.environ, "PATH": f"{program.parent}:{os.environ['PATH']}", "HOME": str(tmp_path)}
    done = subprocess.run(["bash", "-euxo", "pipefail", "-c", "\n".join(script_of(page))], cwd=tmp_path,
                          env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr


def test_links_between_the_pages_lead_somewhere():
    broken = [(page.name, target) for page in PAGES if page.exists()
              for target in re.findall(r"\]\((?!\w+:)([^)#\s]+)", page.read_text())
              if not (page.parent / target).exists()]
    assert broken == []
