"""Runs splinecast and its peers, and returns what each took."""
import json
import subprocess
import time
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import RectBivariateSpline

from step_splines import Step, distances


@dataclass
class Outcome:
    poles: int
    seconds: float
    megabytes: float = 0
    deviation: float = 0
    between: float = 0


def best_time(work, repeats=3):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def run(*command, statuses=(0,)):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    if done.returncode not in statuses:
        raise RuntimeError(f"{' '.join(done.args)} ended with status {done.returncode}: {done.stderr}")
    return done.stdout


def fitpack(points, smoothing):
    return RectBivariateSpline(points[:, 0, 0], points[0, :, 1], points[..., 2], s=smoothing)


def fitpack_search(points, tolerance):
    """The fewest poles, and their smoothing factor, that ten bisections find within the tolerance in height."""
    low, high = np.log(np.array([1e-4, 1]) * tolerance ** 2 * points[..., 2].size)
    found = []
    for _ in range(10):
        middle = (low + high) / 2
        surface = fitpack(points, np.exp(middle))
        if abs(surface(points[:, 0, 0], points[0, :, 1]) - points[..., 2]).max() <= tolerance:
            found.append((len(surface.get_coeffs()), np.exp(middle)))
            low = middle
        else:
            high = middle
    return min(found)


class Arena:
    """The built programs, and a folder for their files."""

    def __init__(self, build, folder):
        self.build, self.folder = build, folder
        self.model = folder / "model.step"
        self._occt = {}

    def ours(self, array, *options, repeats=3):
        """The whole command, from a .npy file to STEP."""
        np.save(self.folder / "scan.npy", array)
        return self.ours_from(self.folder / "scan.npy", *options, repeats=repeats)

    def ours_from(self, scan, *options, repeats=3, statuses=(0,)):
        """The same from any file."""
        report, memory = self.folder / "report.json", self.folder / "memory.txt"
        seconds = best_time(lambda: run("/usr/bin/time", "-qf", "%M", "-o", memory, self.build / "bin/splinecast",
                                        "fit", scan, *options, "-o", self.model, "--report", report,
                                        statuses=statuses), repeats)
        facts = json.loads(report.read_text())
        poles = sum(int(np.prod(spline["shape"])) for spline in facts["splines"])
        return Outcome(poles, seconds, int(memory.read_text()) * 1024 / 1e6, facts["deviation"]["max"],
                       facts["deviation"].get("between"))

    def occt(self, name, points, tolerance):
        """A program that fits with GeomAPI_PointsToBSplineSurface and writes STEP. It runs once a case."""
        if (name, tolerance) not in self._occt:
            raw, lines = self.folder / "scan.raw", []
            points.tofile(raw)
            command = (self.build / "bin/bench_occt_peer", raw, *points.shape[:2], tolerance, self.model)
            seconds = best_time(lambda: lines.extend(run(*command).split()), 1)
            self._occt[name, tolerance] = Outcome(int(lines[-1]), seconds, deviation=self.distance_to(points))
        return self._occt[name, tolerance]

    def distance_to(self, points):
        """The largest distance to the last STEP file, found without splinecast or OpenCASCADE."""
        return distances(Step(self.model).surfaces(), points.reshape(-1, 3)).max()

    def micro(self, program, *arguments):
        """The best seconds of each case of a Google Benchmark program."""
        output = run(self.build / "bin" / program, "--benchmark_format=json", "--benchmark_repetitions=5", *arguments)
        best = {}
        for case in json.loads(output)["benchmarks"]:
            if case["run_type"] == "iteration":
                name = case["name"].split("/iterations")[0].removesuffix("/real_time")
                seconds = case["real_time"] * {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1}[case["time_unit"]]
                best[name] = min(seconds, best.get(name, np.inf))
        return best
