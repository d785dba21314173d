"""--trim, checked in FreeCAD."""
import numpy as np
import pytest

import freecad


def ring(x, y):
    """Heights of a gently sloping plane, over a ring of radii 20 and 45."""
    radius = np.hypot(x - 50, y - 50)
    return np.stack([x, y, np.where((radius > 20) & (radius < 45), 0.1 * x, np.nan)], -1)


def test_a_trimmed_ring_is_valid_with_two_wires_and_its_area(run, tmp_path):
    generator = np.random.default_rng(1)
    grid = ring(*np.meshgrid(np.linspace(0, 100, 64), np.linspace(0, 100, 64)))
    grid[generator.random((64, 64)) < 0.02] = np.nan
    cloud = ring(*generator.uniform(0, 100, (2, 5000)))
    np.save(tmp_path / "grid.npy", grid)
    np.save(tmp_path / "cloud.npy", cloud[np.isfinite(cloud[:, 2])])
    for kind in ("grid", "cloud"):
        run("fit", f"{kind}.npy", "--tolerance", "0.01", "--trim", "-o", f"{kind}.step", "-o", f"{kind}.igs")
        run("fit", f"{kind}.npy", "--tolerance", "0.01", "--trim", "--solid", "2", "-o", f"{kind}-solid.step")
    *faces, from_grid, from_cloud = freecad.shapes(*(tmp_path / name for name in [
        "grid.step", "grid.igs", "cloud.step", "cloud.igs", "grid-solid.step", "cloud-solid.step"]))
    plan = np.pi * (45 ** 2 - 20 ** 2)
    for face in faces:
        assert face.valid and (face.faces, face.wires) == (1, 2) and face.edges < 16
        assert face.area == pytest.approx(plan * np.hypot(1, 0.1), rel=0.015)
    for solid, points in ((from_grid, grid), (from_cloud, cloud)):
        assert solid.valid and solid.solids == 1
        assert solid.volume == pytest.approx(plan * (5 - np.nanmin(points[..., 2]) + 2), rel=0.02)


def test_islands_seams_and_envelopes_are_valid(run, tmp_path):
    x, y = np.meshgrid(np.arange(60.0), np.arange(40.0))
    islands = (np.hypot(x - 15, y - 20) < 12) | (np.hypot(x - 45, y - 20) < 8)
    np.save(tmp_path / "islands.npy", np.where(islands, 0.01 * np.sin(x * y), np.nan))
    turn = x * 2 * np.pi / 60
    pipe = np.stack([10 * np.cos(turn), 10 * np.sin(turn), y], -1)
    pipe[np.hypot((x + 28) % 60 - 30, y - 20) < 8] = np.nan
    np.save(tmp_path / "pipe.npy", pipe)
    run("fit", "islands.npy", "--poles", "4", "--trim", "--band", "box", "-o", "islands.step")
    run("fit", "pipe.npy", "--tolerance", "0.01", "--trim", "-o", "pipe.step")
    islands, pipe = freecad.shapes(tmp_path / "islands.step", tmp_path / "pipe.step")
    assert islands.valid and islands.faces == 6
    assert islands.area == pytest.approx(3 * np.pi * (12 ** 2 + 8 ** 2), rel=0.05)
    assert pipe.valid and pipe.area == pytest.approx((60 * 39 - np.pi * 8 ** 2) * np.pi / 3, rel=0.01)
