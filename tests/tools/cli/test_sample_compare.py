"""Points from a model, and distances to one."""
import json

import numpy as np
import pytest

from model_shapes import RING, circle, polyline, save, sphere, through


def saddle(u, v):
    return 4 * u, 2 * v, u * v


def test_samples_cover_the_domain_in_every_format(run, tmp_path):
    run("convert", save(tmp_path / "a.json", through(saddle)), "-o", "a.igs")
    expected = np.stack(saddle(*np.meshgrid(np.linspace(0, 1, 5), np.linspace(0, 1, 3), indexing="ij")), -1)
    for model in "a.json", "a.igs":
        run("sample", model, "--count", "5x3", "-o", "p.npy", "-o", "p.xyz", "--output-units", "um")
        assert np.load(tmp_path / "p.npy") == pytest.approx(1000 * expected, abs=1e-9)
        assert np.array_equal(np.loadtxt(tmp_path / "p.xyz"), np.load(tmp_path / "p.npy").reshape(-1, 3))


def test_several_splines_give_one_list(run, tmp_path):
    save(tmp_path / "a.json", circle(2), through(saddle, trim=RING))
    assert "trimmed away" in run("sample", "a.json", "--count", 4, "-o", "p.npy").stderr
    points = np.load(tmp_path / "p.npy")
    assert points.shape == (4 + 16, 3) and np.linalg.norm(points[:4], axis=1) == pytest.approx(2)


@pytest.mark.parametrize("count", ["1", "3x3", "9999999999"])
def test_a_wrong_count_is_wrong_usage(run, tmp_path, count):
    done = run("sample", save(tmp_path / "a.json", circle(1)), "--count", count, "-o", "p.npy", status=2)
    assert "--count" in done.stderr


def measured(run, tmp_path, model, points, *options, **more):
    np.save(tmp_path / "scan.npy", points)
    run("compare", model, "scan.npy", "--distances", "d.npy", "--report", "r.json", *options, **more)
    return np.load(tmp_path / "d.npy"), json.loads((tmp_path / "r.json").read_text())


def test_distances_are_positive_outside_a_solid_in_the_scans_units(run, tmp_path):
    run("convert", save(tmp_path / "a.json", sphere(25.4)), "--solid", 1, "-o", "a.step")
    points = np.r_[np.random.default_rng(1).normal(0, 0.7, (200, 3)), [(0, 0, 2), (0, 0, -0.5)]]
    found, report = measured(run, tmp_path, "a.step", points, "--units", "in", "--as", "cloud")
    expected = np.linalg.norm(points, axis=1) - 1
    assert found == pytest.approx(expected, abs=1e-8)
    assert report["deviation"]["max"] == pytest.approx(abs(expected).max())
    assert report["deviation"]["rms"] == pytest.approx(np.sqrt(np.mean(expected ** 2)))


@pytest.mark.parametrize("model", ["a.json", "a.step", "a.igs"])
def test_distances_honour_trims_and_keep_the_grid_with_its_holes(run, tmp_path, model):
    save(tmp_path / "a.json", through(lambda u, v: (10 * v, 10 * u, 0 * u), trim=RING))
    run("convert", "a.json", "-o", "a.step", "-o", "a.igs")
    x, y = np.meshgrid(np.linspace(0, 10, 14), np.linspace(0, 10, 12), indexing="ij")
    z = 0.1 * (x - 4)
    z[3, 4] = np.nan
    found, _ = measured(run, tmp_path, model, np.stack([x, y, z], -1))
    radius = np.hypot(x - 5, y - 5)
    expected = np.sign(z) * np.hypot(z, radius - np.clip(radius, 2, 4.5))
    assert found == pytest.approx(expected, abs=1e-5, nan_ok=True)


def test_curves_and_the_tolerances_verdict(run, tmp_path):
    model = save(tmp_path / "a.json", polyline((0, 0), (4, 0), (4, 4)))
    points = [(1, -0.5, 0), (2, 0.25, 0), (7, -4, 0)]
    found, _ = measured(run, tmp_path, model, points, "--tolerance", 4.9, status=3)
    assert found == pytest.approx([0.5, 0.25, 5])
    measured(run, tmp_path, model, points, "--tolerance", "0.51cm")


def test_a_scan_in_other_units_gets_a_hint(run, tmp_path):
    np.save(tmp_path / "scan.npy", [(0, 0, 0), (4000, 0, 0), (4000, 2000, 1000)])
    assert "--units" in run("compare", save(tmp_path / "a.json", through(saddle)), "scan.npy").stderr


@pytest.mark.parametrize("seed", range(4))
def test_points_on_a_tightly_folded_surface_are_found_on_it(run, tmp_path, seed):
    u, v = np.mgrid[0:1:40j, 0:1:6j]
    noise = np.random.default_rng(seed).normal(0, 0.02, (40, 6, 3))
    np.save(tmp_path / "crumpled.npy", np.stack([u, v, 0 * u], axis=-1) + noise)
    run("fit", "crumpled.npy", "--interpolate", "-o", "crumpled.step")
    run("compare", "crumpled.step", "crumpled.npy", "--tolerance", "1e-8")
