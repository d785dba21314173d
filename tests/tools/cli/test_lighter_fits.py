"""The lighter fits that the summary offers, and --as mesh on points."""
import json
import re
import shlex

import numpy as np
import pytest

from noise_cases import even_points
from standard_grids import grid


@pytest.fixture
def fit(run, tmp_path):
    """The summary, and the splines."""
    def call(scan, *options):
        np.save(tmp_path / "scan.npy", scan)
        summary = run("fit", "scan.npy", "-o", "out.json", *options).stdout
        return summary, json.loads((tmp_path / "out.json").read_text())["splines"]
    return call


def poles(splines) -> int:
    return sum(len(spline["poles"]) for spline in splines)


def offers(summary: str) -> list[tuple[list[str], int]]:
    """What a shell makes of each line, and the poles that it promises."""
    return [(shlex.split(line, comments=True), int(count))
            for line, count in re.findall(r"^ +(--.* # about (\d+) poles.*)$", summary, re.M)]


def test_rough_data_gets_tolerances_that_take_about_the_poles_named(fit, tmp_path):
    scan = grid("terrain")[:170, :170]
    summary, splines = fit(scan)
    assert f"{poles(splines)} poles, {(tmp_path / 'out.json').stat().st_size / 1e6:.1f} MB in out.json" in summary
    assert len(offers(summary)) == 3
    for flags, promised in offers(summary):
        assert 0.5 < poles(fit(scan, *flags)[1]) / promised < 2


def test_a_light_fit_gets_no_advice(fit):
    assert not offers(fit(grid("franke", 64))[0])


def test_a_network_is_offered_for_slanted_detail_but_not_for_terrain(fit):
    x, y = np.meshgrid(*[np.linspace(0, 100, 300)] * 2, indexing="ij")
    scan = np.stack([x, y, np.tanh((x - y) / 0.5) - (x * x + y * y) / 1000], -1)
    summary, one = fit(scan, "--tolerance", 0.05)
    [(flags, promised)] = offers(summary)
    several = fit(scan, "--tolerance", 0.05, *flags)[1]
    assert poles(several) < min(poles(one) / 2, 2 * promised)
    assert not offers(fit(grid("terrain")[:170, :170], "--tolerance", 10)[0])


def face_points(splines, tmp_path):
    """A lattice on each face."""
    faces = []
    for spline in splines:
        (tmp_path / "face.json").write_text(json.dumps({"splines": [spline]}))
        faces.append(even_points(tmp_path / "face.json", (12, 12)))
    return np.array(faces)


@pytest.mark.parametrize("scattered", [False, True])
def test_triangulated_points_keep_their_hole_and_their_bay(fit, tmp_path, scattered):
    def height(x, y):
        return 3 * np.sin(x / 20) * np.cos(y / 25)

    def gap(x, y):
        """How deep a place lies in a round hole or in a slot."""
        return np.maximum(12 - np.hypot(x + 20, y), np.minimum(x - 10, 12 - np.abs(y)))

    x, y = np.random.default_rng(4).uniform(-50, 50, (2, 5000)) if scattered else np.mgrid[-50:51:2, 50:-51:-2]
    scan = np.stack([x, y, np.where(gap(x, y) > 0, np.nan, height(x, y))], -1)
    faces = face_points(fit(scan, "--as", "mesh", "--tolerance", 0.2)[1], tmp_path)
    x, y, z = np.moveaxis(faces, -1, 0)
    assert np.abs(z - height(x, y)).max() < 0.25
    assert gap(x, y).max() < 3
    # Seen from above, the faces cover all the rest once, and face up.
    areas = np.cross(faces[:, 1:, 1:] - faces[:, :-1, :-1], faces[:, :-1, 1:] - faces[:, 1:, :-1])[..., 2] / 2
    assert areas.sum() == pytest.approx(100 ** 2 - np.pi * 12 ** 2 - 40 * 24, rel=0.06)


def test_a_closed_grid_is_joined_across_its_seam(run, tmp_path):
    turn, z = np.meshgrid(np.linspace(0, 2 * np.pi, 25), np.arange(8.0))
    tube = np.stack([5 * np.cos(turn), 5 * np.sin(turn), z], -1)
    for scan in (tube, tube[:, :-1]):
        np.save(tmp_path / "tube.npy", scan)
        assert "336 triangles, 1 piece (0 closed), 2 borders" in run("inspect", "tube.npy", "--as", "mesh").stdout


def test_points_that_no_triangle_uses_are_counted(run, tmp_path):
    heights = np.ones((20, 20))
    heights[5:10, 5:10] = np.nan
    heights[7, 7] = 1
    np.save(tmp_path / "a.npy", heights)
    assert "1 point stands alone" in run("inspect", "a.npy", "--as", "mesh").stderr
