"""Synthetic meshes as networks of faces, judged by SciPy and FreeCAD."""
import json
import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import freecad
import stl_files
from mesh_shapes import creature, save_parts, save_stl, sphere, trefoil
from network_judge import judge
from step_splines import Step


@pytest.fixture
def fit(run, tmp_path):
    def call(name, mesh, *options, status=0):
        if mesh is not None:
            save_stl(tmp_path / f"{name}.stl", *mesh)
        run("fit", f"{name}.stl", *options, "-o", f"{name}.step", "--report", "r.json", status=status)
        return json.loads((tmp_path / "r.json").read_text())
    return call


def open_creature():
    points, triangles = creature(2500, seed=3)
    middles = points[triangles].mean(1)
    return points, triangles[(middles[:, 2] > -9) & (np.linalg.norm(middles[:, :2] - [12, 12], axis=1) > 5)]


@pytest.mark.parametrize("mesh, closed", [(creature(3000, noise=0.03), True), (creature(500, seed=2), True),
                                          (trefoil(), True), (open_creature(), False)],
                         ids=["noisy", "coarse", "knot", "open"])
def test_an_organic_mesh_is_held_both_ways_by_smooth_faces(fit, tmp_path, mesh, closed):
    report = fit("a", mesh, "--tolerance", "0.2%")
    corners, tolerance = stl_files.triangles(tmp_path / "a.stl"), report["tolerance"]
    faces = Step(tmp_path / "a.step").surfaces()
    found = judge(faces, corners)
    assert len(faces) == report["faces"] <= 500 and sum(face.weights.size for face in faces) == report["poles"] < 20000
    assert max(found.inwards, found.outwards) < 1.03 * tolerance, "the judge's own triangles stray a little"
    assert found.inwards == pytest.approx(report["deviation"]["max"], abs=0.2 * tolerance)
    assert found.outwards == pytest.approx(report["deviation"]["between"], abs=0.2 * tolerance)
    assert found.folded == 0 and (found.unshared == 0) == closed
    assert np.percentile(found.angles, 99) < 1 and found.angles.max() < 1.1 * report["seam_angle"]["max"]
    [shape] = freecad.shapes(tmp_path / "a.step", cut=closed)
    assert shape.valid and shape.solids == closed
    if closed:
        assert shape.volume == pytest.approx(stl_files.volume(corners), rel=0.01)
        assert shape.cut["valid"] and sum(shape.cut["volumes"]) == pytest.approx(shape.volume, rel=1e-3)


def test_parts_keep_their_planes_and_creases(fit, tmp_path):
    volumes = save_parts(tmp_path)
    reports = {name: fit(name, None, "--tolerance", "0.2%") for name in volumes}
    shapes = dict(zip(volumes, freecad.shapes(*(tmp_path / f"{name}.step" for name in volumes), cut=True)))
    for name, shape in shapes.items():
        assert shape.valid and shape.solids == 1 and shape.cut["valid"], name
        assert shape.volume == pytest.approx(volumes[name], rel=0.01), name
    assert {name: shape.planes for name, shape in shapes.items()} == dict(block=7, rounded=6, cone=1, tee=4)
    assert shapes["block"].faces <= 60 and shapes["block"].lines == 12
    assert reports["block"]["seam_angle"]["max"] < 1 and reports["rounded"]["seam_angle"]["max"] < 3
    smooth = fit("block", None, "--tolerance", "0.5%", "--crease", "none")
    assert smooth["planar_faces"] == 0 and smooth["tolerance_met"]


def test_the_crease_angle_decides_between_facets_and_a_smooth_body(fit):
    faceted = fit("a", sphere(30), "--tolerance", "2%", "--crease", "0.01")
    assert faceted["faces"] == faceted["planar_faces"] == 2 * 30 - 4 and faceted["deviation"]["max"] < 1e-6
    assert fit("a", sphere(30), "--tolerance", "2%", "--crease", "80")["planar_faces"] == 0


def test_the_sharpest_seam_is_placed(fit):
    """No smooth body fills a tetrahedron's tips."""
    corners = np.array([[0, 0, 0], [40, 0, 0], [0, 12, 0], [0, 0, 12]]) + [100, 200, 300]
    report = fit("a", (corners, np.array([[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])), "--as", "mesh",
                 "--crease", "none", "--tolerance", 0.5)
    [place] = re.findall(r"no crease.* near \((.*?)\)", "\n".join(report["notes"]))
    assert np.linalg.norm(corners - np.array(place.split(","), float), axis=1).min() < 2


def test_place_size_order_and_threads_do_not_matter(fit, tmp_path):
    points, triangles = creature(1500)
    first = fit("a", (points, triangles), "--tolerance", 0.25)
    alone = fit("a", None, "--tolerance", 0.25, "--threads", 1)
    assert [alone[key] for key in ("faces", "poles", "deviation")] == [first[key] for key in
                                                                       ("faces", "poles", "deviation")]
    moved = 1e-3 * Rotation.from_rotvec([1, 2, 3]).apply(points) + [0.4, -0.2, 0.1]
    other = fit("b", (moved, np.random.default_rng(1).permutation(np.roll(triangles, 1, 1))), "--tolerance", 0.25e-3)
    assert other["faces"] == pytest.approx(first["faces"], rel=0.25)


def test_a_tolerance_below_the_facets_gives_the_best_solid_and_status_3(fit, tmp_path):
    report = fit("a", sphere(12), "--tolerance", "1e-7", "--crease", "none", status=3)
    assert not report["tolerance_met"] and any("limit of poles" in warning for warning in report["warnings"])
    [shape] = freecad.shapes(tmp_path / "a.step")
    volume = stl_files.volume(stl_files.triangles(tmp_path / "a.stl"))
    assert shape.valid and shape.volume == pytest.approx(volume, rel=0.01)


def test_a_mesh_that_passes_through_itself_is_named(fit):
    points, triangles = trefoil(120, 10)
    flat = points - points.reshape(120, 10, 3).mean(1).repeat(10, 0) * [0, 0, 0.85]
    report = fit("a", (flat, triangles), "--tolerance", "0.5%")
    assert any("The mesh passes through itself near" in warning for warning in report["warnings"])


def test_a_part_keeps_its_planes_in_any_place_and_order(fit, tmp_path):
    save_parts(tmp_path)
    points, triangles = np.unique(stl_files.triangles(tmp_path / "rounded.stl").reshape(-1, 3), axis=0,
                                  return_inverse=True)
    for seed in range(4):
        shuffled = np.random.default_rng(seed).permutation(np.roll(triangles.reshape(-1, 3), seed, 1))
        report = fit("a", (Rotation.random(random_state=seed).apply(points), shuffled), "--tolerance", 0.2)
        assert report["planar_faces"] == 6


@pytest.mark.parametrize("across, solids", [(0.005, 1), (0.5, 0)])
def test_a_pinhole_is_closed_and_a_small_hole_is_kept(fit, tmp_path, across, solids):
    points, triangles = creature(1500)
    (a, b, c), (d, e, f) = triangles[0], len(points) + np.arange(3)
    middle = points[triangles[0]].mean(0)
    spokes = points[triangles[0]] - middle
    rim = middle + across / 2 * spokes / np.linalg.norm(spokes, axis=1).max()
    ring = [[a, b, e], [a, e, d], [b, c, f], [b, f, e], [c, a, d], [c, d, f]]
    report = fit("a", (np.r_[points, rim], np.r_[triangles[1:], ring]), "--tolerance", 0.25)
    assert any("filled 1 hole" in note for note in report["notes"]) == solids
    [shape] = freecad.shapes(tmp_path / "a.step")
    assert shape.valid and shape.solids == solids


@pytest.mark.parametrize("seed", range(3))
def test_a_tiny_edge_between_warped_flats_is_not_pinched(fit, tmp_path, seed):
    """A hipped roof with hardly any ridge, whose sides bulge by far more than that is long."""
    corners = np.array([[-10, -10, 0], [10, -10, 0], [10, 10, 0], [-10, 10, 0], [-1e-3, 0, 9], [1e-3, 0, 9]])
    sides = [[0, 1, 5, 4], [1, 2, 5], [2, 3, 4, 5], [3, 0, 4], [3, 2, 1, 0]]
    middles = [corners[side].mean(0) for side in sides] + np.random.default_rng(seed).normal(0, 0.01, (5, 3))
    fans = [[a, b, 6 + k] for k, side in enumerate(sides) for a, b in zip(side, np.roll(side, -1))]
    assert fit("a", (np.r_[corners, middles], np.array(fans)), "--tolerance", 0.1)["warnings"] == []
    [shape] = freecad.shapes(tmp_path / "a.step")
    assert shape.valid and shape.volume == pytest.approx(20 * 20 * 9 / 3, rel=0.01)
