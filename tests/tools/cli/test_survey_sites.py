"""Synthetic sites in survey coordinates open, valid and in their true places. SPLINECAST_SITES sets how many."""
import os
import subprocess

import numpy as np
import pytest

import freecad
from model_shapes import hill, load, save, through

# Site 48's fit slides past its outline's clearance, and site 66's ragged rows end where three long ones would.
SITES = sorted({*range(int(os.environ.get("SPLINECAST_SITES", 4))), 48, 66})
FORMATS = os.environ.get("SPLINECAST_SITE_FORMATS", "step igs").split()
KINDS = {"face": [], "solid": ["--solid", "5"], "trimmed": ["--trim"], "trimmed solid": ["--trim", "--solid", "5"]}


def site(seed, trimmed):
    """Points in metres on a grid, turned or not, and its step. A trimmed site is lobed, and may have a hole."""
    random = np.random.default_rng(seed)
    counts, step = random.integers(16, 36, 2), random.choice([0.25, 1, 5, 30])
    u, v = np.meshgrid(*(np.linspace(0, 1, count) for count in counts), indexing="ij")
    waves = [random.normal() * np.sin(random.uniform(1, 7) * u + random.uniform(1, 7) * v + i) for i in range(3)]
    plan = step * (u * (counts[0] - 1) + 1j * v * (counts[1] - 1)) * np.exp(1j * seed * (seed % 3 == 0))
    points = np.stack([plan.real, plan.imag, step * sum(waves)], -1) + random.uniform((2e5, 3e6, 0), (8e5, 9e6, 3e3))
    polar = u - 0.5 + 1j * (v - 0.5)
    inside = (abs(polar) < 0.45 + 0.05 * np.sin(3 * np.angle(polar) + seed)) & (abs(polar) > 0.17 * (seed % 2))
    return points[inside] if trimmed else points.reshape(-1, 3), step


@pytest.fixture(scope="module")
def folder(program, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sites")
    for seed in SITES:
        for kind, options in KINDS.items():
            points, step = site(seed, "--trim" in options)
            np.savetxt(folder / f"{seed} {kind}.xyz", points, fmt="%.5f")
            subprocess.run([program, "fit", f"{seed} {kind}.xyz", "--units", "m", "--tolerance", str(step / 50),
                            *options, *(f"--output={seed} {kind}.{extension}" for extension in FORMATS)],
                           cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture(scope="module")
def opened(folder):
    names = [f"{seed} {kind}.{extension}" for seed in SITES for kind in KINDS for extension in FORMATS]
    probes = [1000 * np.loadtxt((folder / name).with_suffix(".xyz"))[::150] for name in names]
    return dict(zip(names, freecad.shapes(*(folder / name for name in names), probes=probes)))


@pytest.mark.parametrize("extension", FORMATS)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", SITES)
def test_a_site_reads_back_and_is_valid_and_in_place(run, folder, opened, seed, kind, extension):
    name, tolerance = f"{seed} {kind}", site(seed, False)[1] / 50
    shape = opened[f"{name}.{extension}"]
    assert shape.valid and shape.solids == ("solid" in kind)
    assert max(shape.distances) <= 1.001 * 1000 * tolerance
    run("compare", folder / f"{name}.{extension}", folder / f"{name}.xyz", "--units", "m",
        "--tolerance", 1.001 * tolerance)


def test_a_far_surface_keeps_its_poles(run, tmp_path):
    entry = through(lambda u, v: [1000 * x + shift for x, shift in zip(hill(u, v), (4e8, 8.7e9, 0))])
    run("convert", save(tmp_path / "a.json", entry), "-o", "a.step")
    run("convert", "a.step", "-o", "b.json")
    back, = load(tmp_path / "b.json")
    assert back["poles"] == entry["poles"] and not back.get("trim")


@pytest.mark.parametrize("scale, offset, cure", [(1e-3, 9e9, ["--recenter"]), (1e-9, 0, ["--scale", "1000000000:1"])])
def test_where_no_file_would_open_the_refusal_names_a_cure(run, tmp_path, scale, offset, cure):
    save(tmp_path / "a.json", through(lambda u, v: [scale * x + offset for x in hill(u, v)]))
    assert f"use {cure[0]}" in run("convert", "a.json", "-o", "a.step", status=1).stderr
    assert not (tmp_path / "a.step").exists()
    run("convert", "a.json", "-o", "a.step", *cure)
    run("inspect", "a.step")
