"""Wrong usage, help, and the manuals that are made from the option table."""
import re
import subprocess

import pytest
from small_scans import hill, save_text

COMMANDS = ["fit", "convert", "inspect", "compare", "sample", "spectrum", "warp", "help"]


@pytest.mark.parametrize("words, message", [
    ("fti a.xyz", "Did you mean 'fit'?"),
    ("--verison", "Did you mean '--version'?"),
    ("fit a.xyz -o a.step --tolerence 1", "Did you mean '--tolerance'?"),
    ("fit a.xyz -o a.step --tol=1", "Did you mean '--tolerance'?"),
    ("fit a.xyz -o a.step -tolerance 1", "Did you mean '--tolerance'?"),
    ("fit a.xyz -o a.step --recentre", "Did you mean '--recenter'?"),
    ("fit a.xyz -o a.step --parameters cord", "Did you mean 'chord'?"),
    ("fit a.xyz -o a.step --denoise weiner", "Did you mean 'wiener'?"),
    ("fit a.xyz -o a.step --tolerance 0.1mmm", "Did you mean 'mm'?"),
    ("fit a.xyz -o a.step --units inche", "Did you mean 'inch'?"),
    ("fit a.xyz -o a.setp", "Did you mean '.step'?"),
    ("fit a.xyz -o a.step --report a.txt", ".json, .html"),
    ("fit a.xyz -o a.step --tolerance 0,1", "with a point"),
    ("fit a.xyz -o a.step --tolerance -1", "greater than 0"),
    ("fit a.xyz -o a.step --tolerance nan", "expected a length"),
    ("fit a.xyz -o a.step --tolerance --quiet", "--tolerance needs a value"),
    ("fit a.xyz -o a.step --tolerance 1 --tolerance 2", "given twice"),
    ("fit a.xyz -o a.step --tolerance 1 --interpolate", "at most one goal"),
    ("fit a.xyz -o a.step --poles 4x", "whole numbers"),
    ("fit a.xyz -o a.step --degree 26", "25"),
    ("fit a.xyz -o a.step --scale 1:0", "ratio"),
    ("fit a.xyz -o a.step --color red", "hexadecimal"),
    ("fit a.xyz -o a.step --json", "--json is an option of inspect"),
    ("fit a.xyz b.xyz -o a.step", "output folder"),
    ("fit a.xyz", "-o part.step"),
    ("fit a.xyz -o out", "a slash for a folder"),
    ("fit -o a.step", "needs INPUT"),
    ("inspect a.xyz b.xyz", "'b.xyz' is one argument too many"),
])
def test_wrong_usage_is_explained_before_any_file_is_touched(run, tmp_path, words, message):
    done = run(*words.split(), status=2)
    assert message in done.stderr
    assert done.stdout == ""
    assert not list(tmp_path.iterdir())


def test_a_word_like_no_option_gets_no_guess(run):
    assert "Did you mean" not in run("fit", "--xylophone", status=2).stderr


def test_values_may_be_negative_and_file_names_may_start_with_a_dash(run, tmp_path):
    save_text(tmp_path / "-a.xyz", hill())
    assert "12 x 9" in run("inspect", "--nodata", "-9999", "--z-scale", "-1", "--", "-a.xyz").stdout


def test_a_scan_can_come_through_a_pipe(run, tmp_path):
    assert "12 x 9" in run("inspect", "-", input=save_text(tmp_path / "a.xyz", hill()).read_text()).stdout


def test_help_and_version(run):
    assert re.fullmatch(r"splinecast \d+\.\d+\.\d+\n", run("--version").stdout)
    overview = run("--help").stdout
    assert run(status=2).stderr == overview
    for command in COMMANDS:
        assert f"\n  splinecast {command} " in overview
        text = run(command, "--help").stdout
        assert text.startswith(f"Usage: splinecast {command} ") and "Examples:" in text


def test_the_reference_is_in_step_with_the_option_table(run, root):
    assert (root / "docs/commands.md").read_text() == run("help", "--format", "markdown").stdout, \
        "run: tools/run help --format markdown > docs/commands.md"


def test_the_man_page_renders_cleanly_and_names_every_option(run):
    page = subprocess.run(["groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=200n"], capture_output=True, text=True,
                          input=run("help", "--format", "man").stdout, check=True)
    assert page.stderr == ""
    for command in COMMANDS:
        for option in re.findall(r"^  (?:-\w, )?(--[\w-]+)", run(command, "--help").stdout, re.M):
            assert option in page.stdout


@pytest.mark.parametrize("words, offered", [
    (["co"], ["convert", "compare"]),
    (["fit", "--tol"], ["--tolerance"]),
    (["inspect", "--tol"], []),
    (["fit", "--band", "b"], ["box", "ball"]),
    (["fit", "--units", "=", "m"], ["mm", "m"]),
    (["help", "w"], ["warp"]),
])
def test_bash_completion(run, words, offered):
    script = run("help", "--format", "bash").stdout + \
        'COMP_WORDS=(splinecast "$@"); COMP_CWORD=$#; _splinecast; echo "${COMPREPLY[@]}"'
    done = subprocess.run(["bash", "-c", script, "bash", *words], capture_output=True, text=True, check=True)
    assert done.stdout.split() == offered
