"""The main job on the standard grids, judged by readers that share no code with the program."""
import json

import numpy as np
import pytest

from freecad import shapes
from standard_grids import grid
from step_splines import Step, distances


@pytest.mark.parametrize("name, tolerance, most_poles", [("franke", 0.01, 225), ("terrain", 20, 20000)])
def test_text_becomes_a_small_valid_surface_within_tolerance(run, tmp_path, name, tolerance, most_poles):
    points = grid(name).reshape(-1, 3)
    np.savetxt(tmp_path / "scan.xyz", points, fmt="%.17g")
    run("fit", "scan.xyz", "--tolerance", tolerance, "-o", "part.step", "-o", "part.igs", "--report", "report.json")
    report = json.loads((tmp_path / "report.json").read_text())
    assert np.prod(report["splines"][0]["shape"]) <= most_poles
    found = distances(Step(tmp_path / "part.step").surfaces(), points[::61]).max()
    assert found <= report["deviation"]["max"] <= tolerance
    opened = shapes(tmp_path / "part.step", tmp_path / "part.igs")
    assert [(shape.valid, shape.faces) for shape in opened] == [(True, 1)] * 2
