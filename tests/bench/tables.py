"""The tables of docs/benchmarks.md. Each function yields its heading row, and then its rows."""
import argparse
import json
import re
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy import ndimage

from cage_table import cage
from contestants import Arena, best_time, fitpack, fitpack_search, run
from loft_table import lofts
from meshes import mesh_scaling, meshes
from range_image import range_images
from real_data import real
from standard_grids import HEIGHTS, SIZES, grid

HERE = Path(__file__).resolve().parent
RACE = "Task", "Ours", "Peer", "Its time", "We are"
STANDARD = [("franke", 0.01), ("franke", 0.001), ("panel", 0.01), ("terrain", 20),
            ("hood", 0.1), ("turned panel", 0.01)]


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def race(task, ours, peer, theirs):
    ratio = theirs / ours
    verdict = f"{max(ratio, 1 / ratio):.3g} × " + ("faster" if ratio >= 1 else "**slower**")
    return task, duration(ours), peer, duration(theirs), verdict


def poles(arena):
    yield "Input", "Tolerance", "Our poles", "Our deviation", "And back", "FITPACK's poles", "Ours ÷ FITPACK", \
        "OpenCASCADE's poles", "Its deviation"
    others = [(name, t) for name in HEIGHTS if name not in ("franke", *SIZES) for t in (0.01, 0.001)]
    for name, tolerance in STANDARD + others:
        points = grid(name)
        ours = arena.ours(points, "--tolerance", tolerance, repeats=1)
        found, theirs = arena.distance_to(points), fitpack_search(points, tolerance)[0]
        occt = arena.occt(name, points, tolerance) if (name, tolerance) in STANDARD else None
        yield (name, tolerance, ours.poles, f"{found:.4g}", f"{ours.between:.3g}", theirs,
               f"{ours.poles / theirs:.2f}",
               *((occt.poles, f"{occt.deviation:.3g}") if occt else ("", "")))


def command(arena):
    yield RACE
    for name, tolerance in STANDARD:
        points = grid(name)
        yield race(f"{name} at {tolerance}", arena.ours(points, "--tolerance", tolerance).seconds,
                   "OpenCASCADE fit and STEP", arena.occt(name, points, tolerance).seconds)


def speed(arena):
    yield RACE
    large, text = grid("franke", 1024), arena.folder / "million.xyz"
    np.save(arena.folder / "large.npy", large)
    np.savetxt(text, grid("franke", 1000).reshape(-1, 3), fmt="%.9f")
    ours = arena.micro("bench_library", arena.folder / "large.npy", text)
    smoothing = fitpack_search(large, 0.01)[1]
    one_call = best_time(lambda: fitpack(large, smoothing))
    yield race("Tolerance fit of franke 1024², measured", ours["tolerance"], "One FITPACK call", one_call)
    yield race("The same as a whole command", arena.ours(large, "--tolerance", 0.01).seconds, "One FITPACK call",
               one_call)
    field = np.random.default_rng(1).standard_normal((4096, 4096))
    yield race("Cubic prefilter, 4096²", ours["prefilter/4096"], "`ndimage.spline_filter`",
               best_time(lambda: ndimage.spline_filter(field)))
    yield race("Cubic prefilter, 4096²", ours["prefilter/4096"], "`memcpy` of the array", ours["copy/4096"])
    for size in (2048, 2053):
        yield race(f"Wiener filter, {size}²", ours[f"wiener/{size}"], "Bare FFTW round trip", ours[f"fftw/{size}"])
    yield race("Reading a million lines, grid detected", ours["text"], "`numpy.loadtxt`",
               best_time(lambda: np.loadtxt(text)))


def scaling(arena):
    yield "Input, at tolerance 0.01", "Time", "Peak memory", "Compared with", "Time ratio", "Memory ratio"

    def fit(array, *options):
        return arena.ours(array, "--tolerance", 0.01, *options, repeats=2)

    def row(name, outcome, base_name, base):
        return (name, duration(outcome.seconds), f"{outcome.megabytes:.0f} MB", base_name,
                f"{outcome.seconds / base.seconds:.1f}", f"{outcome.megabytes / base.megabytes:.1f}")

    yield row("franke 3238²", fit(grid("franke", 3238)), "franke 1024²", fit(grid("franke", 1024)))
    random = np.random.default_rng(2)
    x, y = random.uniform(0, 100, (2, 1000 * 1000))
    yield row("A million scattered points", fit(np.column_stack([x, y, HEIGHTS["franke"](x, y)])),
              "The full 1000² grid", fit(grid("franke", 1000)))
    full = grid("franke", 2048)
    holed = full.copy()
    holed[(random.random(full.shape[:2]) < 0.1) | (np.hypot(full[..., 0] - 60, full[..., 1] - 40) < 8)] = np.nan
    yield row("2048² with 10% dropouts and a hole", fit(holed), "The full 2048² grid", fit(full))
    axis = np.linspace(0, 100, 8192)
    heights = HEIGHTS["franke"](axis[None, :], axis[:, None])
    outcome = fit(heights, "--spacing", axis[1])
    yield ("8192² height map", duration(outcome.seconds), f"{outcome.megabytes:.0f} MB", "Its heights as doubles", "",
           f"{outcome.megabytes * 1e6 / heights.nbytes:.1f}")


def peak(arena):
    yield "Points", "Time", "Time a point"
    for name, seconds in arena.micro("bench_peak").items():
        count = int(re.search(r"/(\d+)", name)[1])
        yield f"{count:,}", duration(seconds), f"{1e6 * seconds / count:.1f} µs"


def blender(arena):
    yield "Mesh", "The add-on's share", "In all"
    facts = json.loads(run(sys.executable, HERE / "blender_share.py", "--build", arena.build).splitlines()[-1])
    yield "300 × 300 grid to STEP", duration(facts["addon_seconds"]), duration(facts["total_seconds"])


TABLES = real, poles, command, speed, scaling, range_images, meshes, mesh_scaling, peak, cage, lofts, blender


def markdown(rows):
    heading, *body = rows
    return "".join("| " + " | ".join(map(str, row)) + " |\n" for row in [heading, ["---"] * len(heading), *body])


def main():
    tables = {table.__name__: table for table in TABLES}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, required=True)
    parser.add_argument("--write", action="store_true", help="replace the tables in docs/benchmarks.md")
    parser.add_argument("names", nargs="*", help="of " + ", ".join(tables))
    arguments = parser.parse_args()
    if set(arguments.names) - set(tables):
        parser.error("the tables are " + ", ".join(tables))
    page = HERE.parents[1] / "docs/benchmarks.md"
    with tempfile.TemporaryDirectory() as folder:
        arena = Arena(arguments.build.resolve(), Path(folder))
        for name in arguments.names or tables:
            text = markdown(tables[name](arena))
            print(text, flush=True)
            if arguments.write:
                page.write_text(re.sub(rf"(<!-- {name} -->\n)(\|.*\n)*", lambda m: m[1] + text, page.read_text()))


if __name__ == "__main__":
    main()
