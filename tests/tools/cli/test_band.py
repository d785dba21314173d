"""--band, checked on the exported STEP file by a reader that does not use OpenCASCADE."""
import json

import numpy as np
import pytest

from step_splines import Spline, Step


def uneven_scan(size):
    """A height field whose noise is ten times greater on a disc of 30% of its area."""
    x, y = np.meshgrid(np.linspace(0, 100, size), np.linspace(0, 100, size), indexing="ij")
    sigma = np.where(np.hypot(x - 45, y - 55) < 100 * np.sqrt(0.3 / np.pi), 0.2, 0.02)
    z = 8 * np.sin(x / 25) * np.cos(y / 30) + sigma * np.random.default_rng(1).standard_normal(x.shape)
    return np.stack([x, y, z], -1)


def heights(surface, points):
    """The height field's z straight above each point."""
    at = np.tile(surface.domain.mean(1), (len(points), 1))
    for _ in range(3):
        miss = (points - surface(at))[:, :2, None]
        at = at + np.linalg.solve(surface.tangents(at)[:, :2], miss)[..., 0]
    assert np.abs(surface(at) - points)[:, :2].max() < 1e-6
    return surface(at)[:, 2]


@pytest.mark.parametrize("kind, goal", [("box", []), ("ball", ["--poles", "7"])])
def test_the_exported_band_holds_every_point_and_follows_the_noise(run, tmp_path, kind, goal):
    np.save(tmp_path / "scan.npy", uneven_scan(128))
    run("fit", "scan.npy", *goal, "--band", kind, "-o", "band.step")
    step, points = Step(tmp_path / "band.step"), uneven_scan(128).reshape(-1, 3)
    assert {"lower", "upper"} <= set(step.names())
    lower, centre, upper = sorted((heights(surface, points) for surface in step.surfaces()), key=np.mean)
    assert (lower <= points[:, 2]).all() and (points[:, 2] <= upper).all()
    assert (upper - lower).mean() < 0.45 * np.ptp(points[:, 2] - centre)


def test_a_cloud_lies_in_the_balls_of_the_spline_file(run, tmp_path):
    generator = np.random.default_rng(2)
    points = generator.permutation(uneven_scan(200).reshape(-1, 3))[:2000]
    np.save(tmp_path / "cloud.npy", points)
    run("fit", "cloud.npy", "--as", "cloud", "--poles", "7", "--band", "ball", "-o", "band.json")
    item = json.loads((tmp_path / "band.json").read_text())["splines"][0]
    distances, feet = Spline.from_json(item).nearest(points)
    radii = Spline.from_json({**item, "poles": [[r, 0, 0] for r in item["band"]["radii"]]})(feet)[:, 0]
    assert (distances <= radii).all()
    assert radii.mean() < 0.6 * distances.max()


def test_a_plane_curve_gets_two_boundaries(run, tmp_path, root):
    profile = root / "docs/examples/worn-profile.csv"
    run("fit", profile, "--band", "ball", "-o", "band.step")
    x, y = np.loadtxt(profile, delimiter=",", skiprows=1).T
    traces = [curve(curve.even_parameters(20000)) for curve in Step(tmp_path / "band.step").curves()]
    lower, _, upper = sorted((np.interp(x, *trace[:, :2].T) for trace in traces), key=np.mean)
    assert (lower <= y).all() and (y <= upper).all()
    assert (upper - lower)[x < 25].max() < 0.25 * (upper - lower)[abs(x - 55) < 10].mean()


def test_a_space_curve_gets_a_tube(run, tmp_path):
    t = np.linspace(0, 9, 400)
    points = np.stack([20 * np.cos(t), 20 * np.sin(t), 5 * t], -1) + np.random.default_rng(3).normal(0, 0.1, (400, 3))
    np.save(tmp_path / "coil.npy", points)
    run("fit", "coil.npy", "--poles", "16", "--band", "ball", "-o", "band.step")
    step = Step(tmp_path / "band.step")
    assert "tube" in step.names()
    tube, = step.surfaces()
    _, feet = tube.nearest(points)
    axis = (tube(feet) + tube(np.stack([feet[:, 0], (feet[:, 1] + 0.5) % 1], -1))) / 2
    assert (np.linalg.norm(points - axis, axis=1) < np.linalg.norm(tube(feet) - axis, axis=1)).all()
    assert np.linalg.norm(tube(feet) - axis, axis=1).max() < 0.6
