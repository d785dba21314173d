"""The add-on's modules that need neither Blender nor the program."""
import random
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import numpy as np
import pytest

from step_splines import Spline

SOURCE = Path(__file__).resolve().parents[3] / "tools" / "blender"
sys.path.insert(0, str(SOURCE))

from splinecast import bl_info  # noqa: E402
from splinecast.plain import colors, npy, spline_file  # noqa: E402
from splinecast.plain.knots import Direction, direction_of, knot_vector  # noqa: E402
from splinecast.plain.lattice import Lattice, lattice_of, spline_of  # noqa: E402
from splinecast.plain.parts import Mesh, find_parts  # noqa: E402
from splinecast.plain.points import Points  # noqa: E402
from splinecast.plain.task import Failure  # noqa: E402


def parts_of(count, faces=(), loose_edges=()):
    edges = {frozenset(edge): i for i, edge in enumerate(loose_edges)}
    sides = [edges.setdefault(frozenset(side), len(edges)) for face in faces for side in zip(face, face[1:] + face[:1])]
    task = find_parts(Mesh(Points([[0] * count] * 3), [v for edge in edges for v in edge],
                           [len(face) for face in faces], [v for face in faces for v in face], sides), "it")
    while True:
        try:
            next(task)
        except StopIteration as finished:
            return finished.value


def quads_of(index, closed):
    rows, columns = index.shape
    return [[int(index[(i + a) % rows, (j + b) % columns]) for a, b in ((0, 0), (1, 0), (1, 1), (0, 1))]
            for i in range(rows - (not closed[0])) for j in range(columns - (not closed[1]))]


def scrambled(faces, seed, flip):
    chance = random.Random(seed)
    turned = [(face[k:] + face[:k])[::chance.choice((1, -1)) if flip else 1]
              for face in faces for k in [chance.randrange(len(face))]]
    return chance.sample(turned, len(turned))


def wound(faces):
    """Equal for faces with the same vertices in the same cyclic order."""
    return {frozenset(side for side in zip(face, face[1:] + face[:1]) if side[0] != side[1]) for face in faces}


@pytest.mark.parametrize("endpoint, bezier, open_knots, cyclic_knots", [
    (False, False, "0123456789", "0123456789abc"), (True, False, "0000123333", "0111234555678"),
    (False, True, "0011122233", "0011122233344"), (True, True, "0000111111", "0111222333444")])
def test_knots_are_those_measured_in_blender(endpoint, bezier, open_knots, cyclic_knots):
    for cyclic, digits in ((False, open_knots), (True, cyclic_knots)):
        assert knot_vector(Direction(6, 4, endpoint, bezier, cyclic)) == [int(digit, 16) for digit in digits]


@pytest.mark.parametrize("direction", [Direction(7, 4), Direction(7, 4, endpoint=True), Direction(7, 4, cyclic=True),
                                       Direction(7, 4, True, True), Direction(8, 3, True, True, True),
                                       Direction(5, 2, endpoint=True, cyclic=True)])
def test_a_lattice_comes_back_with_its_own_points_and_flags(direction):
    lattice = Lattice((direction, direction), list(map(tuple, np.random.default_rng(1).uniform(1, 2, (64, 4)))))
    del lattice.points[direction.count ** 2:]
    assert lattice_of(spline_of(lattice)) == lattice


def test_uneven_knots_have_no_flags():
    assert direction_of([0, 0, 0, 1, 3, 3, 3], 2, False, False) is None


def test_mirroring_keeps_the_outside_and_the_trimmed_region():
    square = {"degree": [1], "shape": [5], "knots": [[0, 0, 1, 2, 3, 4, 4]],
              "poles": [(.1, .1, 0), (.4, .1, 0), (.4, .3, 0), (.1, .3, 0), (.1, .1, 0)]}
    face = {"degree": [1, 1], "shape": [2, 2], "knots": [[0, 0, 1, 1]] * 2, "weights": [1, 2, 3, 1],
            "poles": [(0, 0, 0), (0, 1, 0), (1, 0, 0), (1, 1, 0)], "trim": [[square]]}
    mirrored = spline_file.placed(face, ((-1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0)))
    corners = np.array(mirrored["trim"][0][0]["poles"])[:, :2]
    surface = Spline.from_json(mirrored)
    assert np.linalg.det(np.stack([corners[:-1], corners[1:]], 1)).sum() > 0
    assert np.cross(*surface.tangents(corners)[0].T)[2] > 0
    outline = Spline.from_json(face)(np.array(square["poles"])[:, :2])
    assert surface(corners)[::-1] * (-1, 1, 1) == pytest.approx(outline)


@pytest.mark.parametrize("flip", [False, True])
@pytest.mark.parametrize("shape, closed", [((2, 2), (0, 0)), ((2, 9), (0, 0)), ((7, 5), (0, 0)), ((7, 2), (1, 0)),
                                           ((4, 6), (0, 1)), ((3, 3), (1, 1)), ((8, 5), (1, 1))])
def test_a_grid_is_found_in_any_order(shape, closed, flip):
    for seed in range(10):
        faces = quads_of(np.random.default_rng(seed).permutation(np.prod(shape)).reshape(shape), closed)
        part, = parts_of(np.prod(shape), scrambled(faces, seed, flip))
        assert part.kind == "grid"
        assert sorted(zip(part.shape, part.closed)) == sorted(zip(shape, closed))
        found = quads_of(np.reshape(part.vertices, part.shape), part.closed)
        assert wound(found) == wound(faces) or flip and wound(face[::-1] for face in found) == wound(faces)


def test_fans_close_a_tube_as_collapsed_rows():
    index = np.vstack([[18] * 6, np.arange(18).reshape(3, 6), [19] * 6])
    faces = [list(dict.fromkeys(face)) for face in quads_of(index, (0, 1))]
    part, = parts_of(20, scrambled(faces, 0, False))
    assert (part.kind, part.shape, part.closed) == ("grid", (5, 6), (False, True))
    assert wound(quads_of(np.reshape(part.vertices, part.shape), part.closed)) == wound(faces)


def test_other_patches_are_clouds():
    faces = quads_of(np.arange(25).reshape(5, 5), (0, 0))
    moebius = quads_of(np.vstack([np.arange(15).reshape(5, 3), [2, 1, 0]]), (0, 0))
    for changed in (faces[1:], faces[:5] + faces[6:], faces[:-1], faces[1:] + [faces[0][:3]], moebius):
        for seed in range(10):
            part, = parts_of(25, scrambled(changed, seed, False))
            assert (part.kind, part.vertices) == ("cloud", sorted({v for face in changed for v in face}))


def test_each_loose_piece_is_a_part():
    parts = parts_of(13, [[0, 1, 2, 3]], [(6, 4), (5, 7), (4, 5), (8, 10), (9, 8), (10, 11), (11, 9)])
    assert [(part.kind, part.closed) for part in parts] == [("curve", (False,)), ("curve", (True,)),
                                                            ("grid", (False, False))]
    assert [part.vertices for part in parts[:2]] == [[6, 4, 5, 7], [8, 9, 11, 10]]


@pytest.mark.parametrize("count, faces, edges, advice", [
    (0, [], [], "no vertices"), (4, [], [(0, 1), (0, 2), (0, 3)], "branch"),
    (4, [[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]], [], "closed all round"),
    (900, [[i, i + 1, i + 2] for i in range(0, 900, 3)], [], "Merge by Distance")])
def test_what_no_spline_covers_is_refused(count, faces, edges, advice):
    with pytest.raises(Failure, match=advice):
        parts_of(count, faces, edges)


def test_npy_files_agree_with_numpy(tmp_path):
    points = np.random.default_rng(2).normal(size=(4, 5, 3))
    npy.write_points(tmp_path / "a.npy", points.reshape(-1, 3), (4, 5))
    assert np.array_equal(np.load(tmp_path / "a.npy"), points)
    np.save(tmp_path / "b.npy", points[..., 0])
    assert list(npy.read_values(tmp_path / "b.npy", 20)) == list(points[..., 0].flat)
    with pytest.raises(Failure):
        npy.read_values(tmp_path / "b.npy", 21)


def test_colours():
    assert colors.to_srgb([0, 0.214041, 7]) == pytest.approx([0, 0.5, 1], abs=1e-6)
    assert colors.to_linear([0.02, 0.5]) == pytest.approx([0.02 / 12.92, 0.214041], abs=1e-6)
    painted = np.reshape(colors.deviation_colors([-3, 0, 2, float("nan")], 2), (4, 4))[:, :3]
    assert painted == pytest.approx(np.array([colors.BELOW, colors.ON, colors.ABOVE, colors.UNMEASURED]))


def test_the_plain_modules_import_only_the_standard_library():
    modules = ", ".join(f"splinecast.plain.{path.stem}" for path in (SOURCE / "splinecast/plain").glob("[a-z]*.py"))
    subprocess.run([sys.executable, "-B", "-S", "-c", f"import {modules}"], cwd=SOURCE, check=True)


def test_the_zip_is_an_add_on_and_an_extension_of_this_release(build, run):
    with zipfile.ZipFile(build / "splinecast-blender.zip") as archive:
        assert {name.split("/")[0] for name in archive.namelist()} == {"splinecast"}
        manifest = tomllib.loads(archive.read("splinecast/blender_manifest.toml").decode())
    assert manifest["id"] == "splinecast"
    assert manifest["version"] == ".".join(map(str, bl_info["version"]))
    assert manifest["version"] in run("--version").stdout.split()
    for text in (manifest["tagline"], *manifest["permissions"].values()):
        assert len(text) <= 64 and text[-1].isalnum()
