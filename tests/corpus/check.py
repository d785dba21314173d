#!/usr/bin/python3
"""Checks the program against a folder of public files, whose MANIFEST.tsv gives their true counts and bounds.

Every scan must be inspected as the manifest says. A scan of one patch or curve must fit, with no options, to a
file that FreeCAD finds valid. Every model must import.
"""
import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(TESTS / "support"))
import freecad  # noqa: E402

PROGRAM = Path(os.environ.get("SPLINECAST_BUILD", TESTS.parent / "build")).resolve() / "bin" / "splinecast"
MODELS = ("iges/", "step/", "obj/")
# A lidar sweep, a room and a cube's corners. The program may refuse these, with a message.
NOT_ONE_PATCH = {"pcd/binary.pcd", "pcd/office1.pcd", "pcd/ascii_organized.pcd"}


def splinecast(*arguments):
    return subprocess.run([PROGRAM, *arguments], capture_output=True, text=True, errors="replace", timeout=1200)


def disagreements(row, found):
    """The manifest's bounds are in the file's own numbers, before any conversion."""
    expected = {"points": int(row["valid_points"]), "missing": int(row["missing"])}
    if row["rows"]:
        expected["shape"] = [int(row["rows"]), int(row["cols"])]
    faults = [f"{key} is {found.get(key)}, not {value}" for key, value in expected.items() if found.get(key) != value]
    for end in ("min", "max"):
        for axis, value in zip("xyz", found.get("file_" + end, found[end])):
            if row[axis + end]:
                size = max(abs(float(row[axis + "min"])), abs(float(row[axis + "max"])))
                if abs(value - float(row[axis + end])) > 1e-9 * size:
                    faults.append(f"{axis} {end} is {value}, not {row[axis + end]}")
    return faults


def check(corpus, row, output):
    """Returns the file's faults, and writes `output` if it is a scan that can be fitted."""
    path = corpus / row["path"]
    inspected = splinecast("inspect", path, "--json")
    if inspected.returncode != 0:
        return [inspected.stderr.strip()]
    found = json.loads(inspected.stdout)
    if row["path"].startswith(MODELS):
        return [] if found["splines"] else ["it imports without splines"]
    faults = disagreements(row, found["input"])
    fitted = splinecast("fit", path, "-o", output)
    if fitted.returncode != 0 and not (fitted.returncode == 1 and row["path"] in NOT_ONE_PATCH):
        faults.append(f"fit ends with status {fitted.returncode}: {fitted.stderr.strip()}")
    return faults


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--only", default="", help="check the files whose path holds this")
    options = parser.parse_args()
    with (options.corpus / "MANIFEST.tsv").open(encoding="utf-8", newline="") as manifest:
        rows = [row for row in csv.DictReader(manifest, delimiter="\t") if options.only in row["path"]]
    start = time.monotonic()
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pool:
        outputs = [Path(scratch, f"{number}.step") for number in range(len(rows))]
        faults = list(pool.map(lambda row, output: check(options.corpus, row, output), rows, outputs))
        written = [number for number, output in enumerate(outputs) if output.exists()]
        for number, shape in zip(written, freecad.shapes(*(outputs[number] for number in written))):
            if not shape.valid or shape.faces + shape.edges == 0:
                faults[number].append("FreeCAD finds the fit invalid")
    for row, found in zip(rows, faults):
        for fault in found:
            print(f"{row['path']}: {fault}")
    print(f"corpus: {sum(not found for found in faults)} of {len(rows)} files pass, {len(written)} of them fitted, "
          f"in {time.monotonic() - start:.0f} s")
    return any(faults) or not rows


if __name__ == "__main__":
    sys.exit(main())
