"""Curves and weights through the program, checked by FreeCAD and SciPy."""
import json

import numpy as np
import pytest
from scipy.interpolate import BSpline

import freecad
from step_splines import Spline, Step, distances


def only_spline(path):
    [spline] = json.loads(path.read_text())["splines"]
    return spline


def test_an_airfoil_opens_as_a_closed_section_of_the_right_size(run, root, tmp_path):
    run("fit", root / "docs/examples/naca2412.dat", "--tolerance", 1e-4, "--scale", "200:1",
        "-o", "rib.step", "-o", "rib.igs", "-o", "rib.json")
    poles = only_spline(tmp_path / "rib.json")["poles"]
    assert len(poles) <= 10
    assert np.allclose([poles[0], poles[-1]], [200, 0, 0], atol=1e-12)
    points = 200 * np.loadtxt(root / "docs/examples/naca2412.dat", skiprows=1)
    for shape in freecad.shapes(tmp_path / "rib.step", tmp_path / "rib.igs"):
        assert shape.valid
        assert shape.length == pytest.approx(np.linalg.norm(np.diff(points, axis=0), axis=1).sum(), rel=5e-4)


@pytest.mark.parametrize("suffix", ["step", "igs", "brep", "obj"])
def test_a_whole_ellipse_stays_exact_through_every_format(run, tmp_path, suffix):
    angles = np.linspace(0, 2 * np.pi, 25, endpoint=False)
    np.savetxt(tmp_path / "ring.xyz", np.c_[30 * np.cos(angles), 12 * np.sin(angles), 0 * angles])
    run("fit", "ring.xyz", "--rational", "--degree", 2, "--tolerance", 1e-7, "-o", f"ring.{suffix}")
    run("convert", f"ring.{suffix}", "-o", "back.json")
    spline = only_spline(tmp_path / "back.json")
    knots, weights = spline["knots"][0], np.array(spline["weights"])
    net = np.c_[np.array(spline["poles"]) * weights[:, None], weights]
    x, y, _, w = BSpline(knots, net, 2)(np.linspace(knots[2], knots[-3], 200)).T
    assert np.abs(np.hypot(x / w / 30, y / w / 12) - 1).max() < 1e-11
    assert np.ptp(x / w) == pytest.approx(60, abs=0.02)


def test_a_periodic_obj_curve_converts_to_step_unchanged(run, tmp_path):
    ring = np.random.default_rng(1).uniform(-20, 20, (9, 3))
    order, knots = np.arange(16) % 9, 2.5 * np.arange(-7, 17)
    lines = [f"v {x!r} {y!r} {z!r}" for x, y, z in ring.tolist()]
    lines += ["cstype bspline", "deg 7", "curv 0 22.5 " + " ".join(map(str, order + 1)),
              "parm u " + " ".join(map(str, knots)), "end"]
    (tmp_path / "loop.obj").write_text("\r\n".join(lines))
    run("convert", "loop.obj", "-o", "loop.step")
    curve = BSpline(knots, ring[order], 7)
    points = curve(np.linspace(0, 22.5, 50))
    assert distances(Step(tmp_path / "loop.step").curves(), points).max() < 1e-9


@pytest.mark.parametrize("camber", [0, 9], ids=["one span", "several"])
def test_a_closed_curve_with_one_corner_extrudes_to_a_sound_solid_and_reads_back_whole(run, tmp_path, camber):
    angle = np.linspace(0, 2 * np.pi, 81)
    # A teardrop, whose area is 32/15 of the product of its two factors. The camber shears it, and keeps that.
    x, y = 100 * np.cos(angle), 12 * np.sin(angle) * np.sin(angle / 2)
    np.savetxt(tmp_path / "drop.xy", np.c_[x, y + camber * np.cos(x / 50)].round(9))
    files = ["drop.step", "drop.igs", "drop.brep"]
    run("fit", "drop.xy", "--tolerance", 0.002, "-o", "drop.json", *(f"--output={name}" for name in files))
    area = 32 / 15 * 100 * 12
    for shape in freecad.shapes(*(tmp_path / name for name in files), extrude=50):
        assert shape.extrusion == {"fault": None, "volume": pytest.approx(50 * area, rel=2e-3)}
        assert shape.edges == 2
    fitted = Spline.from_json(only_spline(tmp_path / "drop.json"))
    at = fitted.even_parameters(200)
    for name in files:
        run("convert", name, "-o", "back.json")
        assert Spline.from_json(only_spline(tmp_path / "back.json"))(at) == pytest.approx(fitted(at), abs=1e-6), name
