"""Several inputs with an output folder."""
import json
import os

import numpy as np
from small_scans import hill, rough, save_text


def test_one_bad_file_does_not_stop_the_rest(run, tmp_path):
    save_text(tmp_path / "a.xyz", hill())
    (tmp_path / "bad.xyz").write_text("no numbers here\n")
    np.save(tmp_path / "c.v2.npy", hill(8, 7))
    done = run("fit", "a.xyz", "bad.xyz", "c.v2.npy", "--tolerance", "0.01", "-o", "new/out/", "--format", "step",
               "--format", "igs", "--report", "json", status=1)
    assert "bad.xyz: " in done.stderr and "2 of 3 inputs written" in done.stdout
    assert sorted(os.listdir(tmp_path / "new/out")) == [
        "a.igs", "a.report.json", "a.step", "c.v2.igs", "c.v2.report.json", "c.v2.step"]
    assert json.loads((tmp_path / "new/out/c.v2.report.json").read_text())["input"]["shape"] == [8, 7]


def test_two_inputs_of_one_name_do_not_overwrite_each_other(run, tmp_path):
    save_text(tmp_path / "a.xyz", hill())
    np.save(tmp_path / "a.npy", hill(8, 7))
    done = run("fit", "a.xyz", "a.npy", "-o", "out/", "--report", "json", status=1)
    assert "a.npy: skipped" in done.stderr
    assert json.loads((tmp_path / "out/a.report.json").read_text())["input"]["file"] == "a.xyz"


def test_a_missed_tolerance_is_written_and_gives_status_3(run, tmp_path):
    np.save(tmp_path / "flat.npy", np.zeros((8, 8)))
    np.save(tmp_path / "rough.npy", rough(8))
    done = run("fit", "rough.npy", "--tolerance", "1e-30", "-o", "out/", status=3)
    assert "rough.npy: the tolerance of 1e-30 mm was not met" in done.stderr
    assert os.listdir(tmp_path / "out") == ["rough.step"]
