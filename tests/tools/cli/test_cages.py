"""Subdivision cages, against the limit surfaces that Blender makes of them."""
import json
import subprocess
from types import SimpleNamespace

import numpy as np
import pytest

import cages
import freecad

# The solids, and the most faces.
SHAPES = {"cube": (1, 6), "mirrored": (2, 12), "touching": (2, 12), "box": (1, 6), "rounded": (1, 6), "torus": (1, 4),
          "monkey": (0, 600), "cylinder": (1, 65), "can": (1, 4), "tube": (0, 2), "globe": (1, 96),
          "creased": (1, 40), "fin": (1, 7), "disc": (0, 1), "sheet": (0, 1), "corners": (0, 1), "rimmed": (0, 1),
          "dart": (1, 6), "fading": (1, 6), "pointed": (1, 6)}
SQUARE = "v 0 0 0\nv 1 0 0\nv 1 1 1\nv 0 1 0\n"


@pytest.fixture(scope="module")
def made(program, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cages")
    cages.make(folder, SHAPES)
    found = {}
    for name in SHAPES:
        done = subprocess.run([program, "fit", f"{name}.obj", "--as", "cage", "--report", "r.json",
                               "-o", f"{name}.json", "-o", f"{name}.step",
                               "--boundary", "corners" if name == "corners" else "smooth"],
                              cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, name + done.stdout + done.stderr
        limit = np.loadtxt(folder / f"{name}.xyz")
        found[name] = SimpleNamespace(
            model=json.loads((folder / f"{name}.json").read_text()), report=json.loads((folder / "r.json").read_text()),
            limit=limit[np.random.default_rng(1).permutation(len(limit))[:1500]], path=folder / f"{name}.obj",
            diagonal=np.linalg.norm(np.ptp(limit, axis=0)), warnings=done.stderr)
    for name, shape in zip(SHAPES, freecad.shapes(*(folder / f"{name}.step" for name in SHAPES))):
        found[name].shape = shape
    return found


@pytest.mark.parametrize("name", SHAPES)
def test_a_cage_becomes_valid_faces_on_blenders_limit(made, name):
    cage, (solids, faces) = made[name], SHAPES[name]
    assert cage.shape.valid and cage.shape.solids == solids and cage.shape.faces <= faces
    assert cage.report["tolerance"] < 0.0005 * cage.diagonal
    assert cages.farthest(cage.model, cage.limit, 0.001 * cage.diagonal) <= cage.report["tolerance"]
    angles = cages.seam_angles(cage.model)
    assert np.sum(angles >= 1) <= 0.01 * len(angles)


@pytest.mark.parametrize("name", ["torus", "can", "tube", "corners", "box"])
def test_a_regular_cage_is_exact_to_32_bits(made, name):
    cage = made[name]
    assert cages.farthest(cage.model, cage.limit, 0.001) < 5e-7 * cage.diagonal


def test_regular_faces_stay_exact_beside_fitted_ones(made):
    # The globe's triangles and their neighbours lie above 0.9.
    globe = made["globe"]
    assert cages.farthest(globe.model, globe.limit[abs(globe.limit[:, 2]) < 0.85], 0.001) < 5e-7 * globe.diagonal


def test_flat_faces_between_sharp_edges_are_planes(made):
    assert (made["box"].shape.planes, made["box"].shape.lines) == (6, 12)
    assert made["box"].shape.volume == pytest.approx(8)
    assert [made[name].shape.planes for name in ("can", "cylinder", "disc", "rounded")] == [2, 1, 1, 0]


def test_a_sharp_rim_stays_sharp(made):
    angles = cages.seam_angles(made["cylinder"].model, crease=True)
    assert len(angles) > 0 and angles == pytest.approx(90, abs=1)


@pytest.mark.parametrize("name", ["dart", "fading"])
def test_seams_close_where_a_crease_ends(made, name):
    assert made[name].report["seam_angle"]["max"] < 1


def test_a_sharpness_that_outlasts_the_subdivision_makes_a_tip_and_no_fold(made):
    # Measured at a tip itself, the angle is over 100 degrees.
    assert made["pointed"].report["seam_angle"]["max"] < 5


@pytest.mark.parametrize("name, tolerance", [("cube", 1e-5), ("dart", 5e-5)])
def test_a_finer_tolerance_is_met(made, run, tmp_path, name, tolerance):
    cage = made[name]
    run("fit", cage.path, "--as", "cage", "--tolerance", tolerance, "-o", "a.json")
    assert cages.farthest(json.loads((tmp_path / "a.json").read_text()), cage.limit, 0.001) <= tolerance


def test_a_missed_tolerance_counts_the_limits_points_and_not_the_cages(made, run, tmp_path):
    # Rounding alone misses this one, at some points. No vertex of the cage is anywhere near the limit.
    run("fit", made["sheet"].path, "--as", "cage", "--tolerance", 1e-15, "--report", "r.json", "-o", "a.json", status=3)
    assert 0.1 < json.loads((tmp_path / "r.json").read_text())["deviation"]["within"] < 1


def test_what_is_not_manifold_or_loose_is_repaired_with_a_warning(made, run, tmp_path):
    assert "split 1 non-manifold edge" in made["fin"].warnings and "repaired" not in made["touching"].warnings
    (tmp_path / "a.obj").write_text(SQUARE + "v 5 5 5\nf 1 2 3 4\nl 1 5\n")
    assert "dropped 1 unused vertex" in run("fit", "a.obj", "--as", "cage", "-o", "a.json").stderr


@pytest.mark.parametrize("faces, options, message", [
    ("f 1 2 3 4\nf 1 2 1 3\n", ["--as", "cage"], "face 2 of the cage has vertex 1 twice"),
    ("", ["--as", "cage"], "holds no faces, which --as cage needs"),
    ("f 1 2 3 4\n", ["--as", "cage", "--poles", "5"], "--poles does not apply to --as cage"),
    ("f 1 2 3 4\n", ["--boundary", "corners"], "needs --as cage")])
def test_a_refusal_names_its_cause(run, tmp_path, faces, options, message):
    (tmp_path / "a.obj").write_text(SQUARE + faces)
    done = run("fit", "a.obj", *options, "-o", "a.json", status=None)
    assert done.returncode in (1, 2) and message in done.stderr and not (tmp_path / "a.json").exists()
