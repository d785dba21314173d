#!/usr/bin/python3
"""Measures the Blender add-on's own share of the time to export a 300 x 300 grid mesh as STEP. Prints one JSON line.

`addon_seconds` is the operator's time less the time during which the program ran, as the median of the runs.
"""
import argparse
import json
import statistics
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tests" / "support"))

from blender_process import Blender  # noqa: E402
from step_splines import Step, distances  # noqa: E402

COUNT, TOLERANCE, MILLIMETRES = 300, 1e-4, 1000


def measure(build, folder, runs):
    step = folder / "grid.step"
    with Blender(build, folder) as blender:
        blender.reset()
        blender.add_wavy_grid("grid", COUNT, seed=1)
        points = [[MILLIMETRES * c for c in point] for point in blender.evaluated("grid")]
        times = [blender.timed_operator("export_scene.splinecast", filepath=step, tolerance=TOLERANCE)
                 for _ in range(runs)]
        version = blender.value("bpy.app.version_string")
    surfaces = Step(step).surfaces()
    deviation = max(distances(surfaces, points[start:start + 5000]).max() for start in range(0, len(points), 5000))
    return {"blender": version, "grid": [COUNT, COUNT], "tolerance": TOLERANCE, "deviation": deviation / MILLIMETRES,
            "poles": sum(surface.weights.size for surface in surfaces),
            "addon_seconds": statistics.median(time["total"] - time["program"] for time in times),
            "addon_cpu_seconds": statistics.median(time["cpu"] for time in times),
            "total_seconds": statistics.median(time["total"] for time in times)}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder")
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        print(json.dumps(measure(arguments.build.resolve(), Path(scratch), arguments.runs)))
