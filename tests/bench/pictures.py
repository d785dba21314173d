"""Draws docs/images/knot-lines.png: pictures.py BUILD_FOLDER"""
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.interpolate import BSpline

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tests/support"))
from standard_grids import grid  # noqa: E402


def fitted(build, name, tolerance):
    """The knot vectors and the net of a standard grid's fit."""
    with tempfile.TemporaryDirectory() as folder:
        np.save(f"{folder}/scan.npy", grid(name))
        subprocess.run([f"{build}/bin/splinecast", "fit", f"{folder}/scan.npy", "--tolerance", str(tolerance),
                        "-o", f"{folder}/fit.json"], check=True, capture_output=True)
        spline = json.loads(Path(folder, "fit.json").read_text())["splines"][0]
    knots = [np.array(along) for along in spline["knots"]]
    return knots, np.reshape(spline["poles"], (len(knots[0]) - 4, len(knots[1]) - 4, 3))


def derivative(knots, net, at, orders):
    u, v = (BSpline(k, np.eye(len(k) - 4), 3)(t, order) for k, t, order in zip(knots, at, orders))
    return np.einsum("ik,jl,klc->ijc", u, v, net, optimize=True)


def draw(axes, knots, net):
    dense = np.linspace(0, 1, 500)
    p, u, v, uu, uv, vv = (derivative(knots, net, (dense, dense), orders)
                           for orders in ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)))
    normal = np.cross(u, v)
    bend = (u * u).sum(2)[..., None] * vv - 2 * (u * v).sum(2)[..., None] * uv + (v * v).sum(2)[..., None] * uu
    mean = (bend * normal).sum(2) / 2 / np.linalg.norm(normal, axis=2) ** 3
    axes.pcolormesh(p[..., 0], p[..., 1], mean, vmin=-abs(mean).max(), vmax=abs(mean).max(), cmap="RdBu",
                    shading="gouraud")
    rows = derivative(knots, net, (knots[0], dense), (0, 0))
    for line in [*rows, *derivative(knots, net, (dense, knots[1]), (0, 0)).swapaxes(0, 1)]:
        axes.plot(line[:, 0], line[:, 1], "k", linewidth=0.4)
    axes.set(title=f"{net.shape[0]} × {net.shape[1]} poles", xticks=[], yticks=[])


def main():
    figure = Figure(figsize=(10, 3), layout="constrained")
    for axes, case in zip(figure.subplots(1, 3), [("hood", 0.1), ("turned panel", 0.01), ("ridge", 0.01)]):
        draw(axes, *fitted(sys.argv[1], *case))
    figure.savefig(ROOT / "docs/images/knot-lines.png", dpi=90)


if __name__ == "__main__":
    main()
