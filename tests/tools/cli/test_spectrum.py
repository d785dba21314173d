import json
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.fft import dctn, idctn

from noise_cases import rms, with_noise
from standard_grids import grid


def numbers(run, *arguments):
    return json.loads(run("spectrum", *arguments, "--json").stdout)


def words_in(path):
    return " ".join(ElementTree.parse(path).getroot().itertext())


def test_a_degree(run, tmp_path):
    cubic = numbers(run, "-o", "cubic.svg")
    assert cubic["kernel"] == pytest.approx([1 / 6, 4 / 6, 1 / 6])
    frequency = np.array(cubic["transfer"]["frequency"])
    assert cubic["transfer"]["response"] == pytest.approx((2 + np.cos(2 * np.pi * frequency)) / 3)
    assert "condition number 3" in words_in(tmp_path / "cubic.svg")
    assert numbers(run, "--degree", "3x5")["condition_number"] == pytest.approx(22.5)
    joints = numbers(run, "--degree", 2, "--at-joints")
    assert joints["condition_number"] is None and joints["lost_frequency"] == 0.5
    assert "11.80328" in run("spectrum", "--degree", 6).stdout


def test_a_scan(run, tmp_path):
    truth = grid("franke", 96)
    scan = with_noise(truth, 0.05)
    scan[30:40, 50:60, 2] = np.nan
    np.save(tmp_path / "scan.npy", scan)
    found = numbers(run, "scan.npy", "-o", "scan.svg", "-o", "clean.npy")
    assert found["noise_sigma"] == pytest.approx(0.05, rel=0.1)
    assert np.median(found["spectrum"]["power"][-16:]) == pytest.approx(0.05 ** 2, rel=0.15)
    assert "noise" in words_in(tmp_path / "scan.svg")
    clean, valid = np.load(tmp_path / "clean.npy"), np.isfinite(scan[..., 2])
    assert np.array_equal(np.isfinite(clean[..., 2]), valid)
    assert rms((clean - truth)[valid]) < 0.3 * 0.05
    assert found["filter"]["rms"] == pytest.approx(rms((clean - scan)[valid]))


def noisy_curve(shape, sigma):
    random = np.random.default_rng(3)
    steps = random.uniform(0.6, 1.4, 400) if shape == "uneven ellipse" else np.ones(400)
    turn = 2 * np.pi * np.cumsum(steps) / steps.sum()
    noise = random.normal(0, sigma, (400, 3))
    if shape == "profile":
        return np.c_[10 * turn, 8 * np.sin(2 * turn), 0 * turn] + noise * [0, 1, 0]
    if shape == "helix":
        return np.c_[30 * np.cos(2 * turn), 30 * np.sin(2 * turn), 10 * turn] + noise
    return np.c_[30 * np.cos(turn), 20 * np.sin(turn), 0 * turn] + noise * [1, 1, 0]


@pytest.mark.parametrize("shape", ["ellipse", "uneven ellipse", "helix", "profile"])
def test_fit_and_spectrum_find_the_same_noise_on_a_curve(run, tmp_path, shape):
    np.savetxt(tmp_path / "curve.xyz", noisy_curve(shape, 0.05))
    sigma = numbers(run, "curve.xyz")["noise_sigma"]
    # 400 points give the figure to about 6%.
    assert sigma == pytest.approx(0.05, rel=0.15)
    for goal in ([], ["--tolerance", 0.3]):
        run("fit", "curve.xyz", *goal, "-o", "curve.json", "--report", "report.json")
        assert json.loads((tmp_path / "report.json").read_text())["noise_sigma"] == pytest.approx(sigma)


def test_a_closed_spline_shows_its_noise_at_the_zeros(run, tmp_path):
    turn = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    ring = np.c_[30 * np.cos(turn), 20 * np.sin(turn), 0 * turn]
    np.savetxt(tmp_path / "ring.xyz", ring + np.random.default_rng(1).normal(0, 0.01, ring.shape))
    assert numbers(run, "ring.xyz", "--noise-rule", "zeros")["noise_sigma"] == pytest.approx(0.01, rel=0.2)
    assert "closed axis" in run("spectrum", "ring.xyz", "--noise-rule", "zeros", "--closed", "none", status=1).stderr


def test_compression_keeps_the_fewest_terms(run, tmp_path):
    heights = grid("franke", 40)[..., 2]
    np.save(tmp_path / "scan.npy", heights)
    series = numbers(run, "scan.npy", "--error", 0.01, "-o", "short.npy")["series"]
    dropped = np.cumsum(np.sort(dctn(heights, norm="ortho").ravel() ** 2))
    assert len(series["terms"]) == np.sum(dropped > 0.01 ** 2 * heights.size)
    coefficients = np.zeros(heights.size)
    for index, value in series["terms"]:
        coefficients[index] = value
    short = np.load(tmp_path / "short.npy")[..., 2]
    assert short == pytest.approx(idctn(coefficients.reshape(40, 40), norm="ortho"), abs=1e-11)
    assert series["rms"] == pytest.approx(np.sqrt(np.mean((short - heights) ** 2)))
    assert numbers(run, "scan.npy", "--terms", 7)["series"]["terms"] == series["terms"][:7]


def test_a_curves_descriptors(run, tmp_path):
    curve = {"name": "c", "degree": [3], "shape": [4], "periodic": [False], "knots": [[0] * 4 + [1] * 4],
             "poles": [[0, 0, 0], [2, 8, 0], [3, 1, 0], [9, 10, 0]]}
    (tmp_path / "curve.json").write_text(
        json.dumps({"format": "splinecast", "version": 1, "units": "mm", "splines": [curve]}))
    expected = [[3.5, 4.75], [-1.25, 1.5], [-2, -4.25], [-0.25, -2]]
    assert numbers(run, "curve.json", "-o", "curve.svg")["descriptors"] == expected
    assert "|D2| = 4.7" in words_in(tmp_path / "curve.svg")
    assert "-1.25 +1.5i" in run("spectrum", "curve.json").stdout


@pytest.mark.parametrize("arguments", [["--degree", 26], ["--error", 1], ["-o", "points.xyz"]])
def test_wrong_usage(run, tmp_path, arguments):
    assert run("spectrum", *arguments, status=2).stdout == ""
    assert not list(tmp_path.iterdir())
