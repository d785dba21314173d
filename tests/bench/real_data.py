"""The benchmark's table of real data, from CGAL's and Matplotlib's samples. Deviations are shares of the diagonal."""
import json
import sys
import tarfile
from pathlib import Path

import numpy as np
from contourpy import contour_generator
from matplotlib.cbook import get_sample_data
from scipy.interpolate import splprep

from contestants import best_time, fitpack, fitpack_search
from meshes import quadriflow
from standard_grids import grid
from step_splines import Spline, distances

ARCHIVE = Path("/usr/share/doc/libcgal-dev/data.tar.gz")
MESHES = {"Bunny scan": "bunny00", "Dragon scan": "ChineseDragon-10kv", "Fandisk, CAD": "fandisk",
          "Turbine, CAD": "turbine"}
CLOUDS = {"Hippo cloud": "hippo1", "Town cloud": "b9_training"}
SHARE = 0.002
MISSED = 3


def unpacked(member, folder):
    if not ARCHIVE.exists():
        sys.exit(f"{ARCHIVE} is missing: reinstall libcgal-demo, with no dpkg rule that excludes /usr/share/doc")
    path = folder / Path(member).name
    with tarfile.open(ARCHIVE) as archive:
        path.write_bytes(archive.extractfile(member).read())
    return path


def off_mesh(path):
    words = path.read_text().split()
    end = 4 + 3 * int(words[1])
    return np.array(words[4:end], float).reshape(-1, 3), np.array(words[end:], int).reshape(int(words[2]), 4)[:, 1:]


def coast():
    """Heights and depths round Vancouver Island, in metres."""
    metres_a_degree = 111200
    with np.load(get_sample_data("topobathy.npz", asfileobj=False)) as data:
        north, east, z = (data[key].astype(float) for key in ("latitude", "longitude", "topo"))
    axes = north - north[0], (east - east[0]) * np.cos(np.radians(north.mean()))
    return np.dstack([*(metres_a_degree * a for a in np.meshgrid(*axes, indexing="ij")), z])


def contour():
    """The terrain's longest contour line at about its mean height, which lies between two of its whole metres."""
    x, y, z = grid("terrain").transpose(2, 0, 1)
    line = max(contour_generator(x, y, z).lines(round(z.mean()) + 0.5), key=len)
    return np.c_[line, np.zeros(len(line))]


def fitpack_curve(points, tolerance):
    """The poles, deviation and seconds of one call, with the smoothing factor that ten bisections find."""
    def fit(smoothing):
        return splprep(points.T, s=np.exp(smoothing))[0]

    low, high = np.log(np.array([1e-4, 1]) * tolerance ** 2 * len(points))
    found = []
    for _ in range(10):
        middle = (low + high) / 2
        knots, poles, degree = fit(middle)
        worst = distances([Spline([degree], [knots], np.transpose(poles), np.ones(len(poles[0])))], points).max()
        if worst <= tolerance:
            found.append((len(poles[0]), worst, middle))
        low, high = (middle, high) if worst <= tolerance else (low, middle)
    poles, worst, smoothing = min(found)
    return poles, worst, best_time(lambda: fit(smoothing))


def diagonal(points):
    return np.linalg.norm(np.ptp(points.reshape(-1, 3), axis=0))


def percent(share):
    return f"{100 * share:.2g}%"


def peer_cell(count, share, seconds):
    return f"{count:,}; {percent(share)}; {seconds:.2g} s"


def our_cells(arena, source, *options):
    ours = arena.ours_from(source, "--tolerance", percent(SHARE), *options, repeats=1, statuses=(0, MISSED))
    report = json.loads((arena.folder / "report.json").read_text())
    size = report["tolerance"] / SHARE
    return (len(report["splines"]), f"{ours.poles:,}",
            f"{percent(ours.deviation / size)}; {percent(ours.between / size)}",
            "met" if report["tolerance_met"] else "**missed**", f"{ours.seconds:.2g} s")


def real(arena):
    yield "Input", "Faces", "Poles", "Deviation; back", "Status", "Time", "Peer's size; deviation; time"
    for title, name in MESHES.items():
        source = unpacked(f"data/meshes/{name}.off", arena.folder)
        yield title, *our_cells(arena, source), peer_cell(*quadriflow(arena, *off_mesh(source), 3000))
    for title, name in CLOUDS.items():
        yield title, *our_cells(arena, unpacked(f"data/points_3/{name}.ply", arena.folder), "--trim"), ""
    source = arena.folder / "real.npy"
    np.save(source, points := coast())
    size = diagonal(points)
    poles, smoothing = fitpack_search(points, SHARE * size)
    worst = abs(fitpack(points, smoothing)(points[:, 0, 0], points[0, :, 1]) - points[..., 2]).max()
    yield ("Coast grid", *our_cells(arena, source),
           peer_cell(poles, worst / size, best_time(lambda: fitpack(points, smoothing))))
    np.save(source, points := contour())
    size = diagonal(points)
    poles, worst, seconds = fitpack_curve(points, SHARE * size)
    yield "Contour", "", *our_cells(arena, source)[1:], peer_cell(poles, worst / size, seconds)
