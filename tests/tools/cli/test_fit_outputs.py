"""What fit prints and writes: the summary, the report, units, placement and names."""
import html
import json
import os
import re
import shlex

import freecad
import numpy as np
import pytest
from small_scans import hill, rough, save_text


@pytest.fixture
def fit(run, tmp_path):
    """Fits the hill, and returns the process, the spline file and the report."""
    def call(*options, points=hill(), **settings):
        save_text(tmp_path / "hill.xyz", points)
        done = run("fit", "hill.xyz", "-o", "model.json", "--report", "report.json", *options, **settings)
        return done, *(json.loads((tmp_path / name).read_text()) for name in ("model.json", "report.json"))
    return call


def poles(model):
    return np.array(model["splines"][0]["poles"])


def test_the_report_and_the_summary(fit):
    points = hill()
    points[5, 4, 2] = np.nan
    done, model, report = fit("--poles", "5x4", points=points)
    assert "text" in report["input"].pop("format").lower()
    del report["input"]["notes"]
    assert report["input"] == {
        "kind": "grid", "shape": [12, 9], "points": 107, "missing": 1, "units": "mm", "units_assumed": True,
        "min": [0, 0, np.nanmin(points[..., 2])], "max": [22, 16, np.nanmax(points[..., 2])], "file": "hill.xyz"}
    assert report["splines"] == [
        {"name": "hill", "degree": [3, 3], "shape": [5, 4], "periodic": [False, False], "rational": False}]
    assert 0 <= report["deviation"]["rms"] <= report["deviation"]["max"] < 0.01
    assert report["spikes"] == 0 and report["warnings"] == [] and set(report["seconds"]) == {"read", "fit", "write"}
    assert model["splines"][0]["shape"] == [5, 4]
    assert done.stderr == ""
    for fact in ("grid of 12 x 9, 107 points, 1 missing", "mm assumed", "5 x 4 poles", "Deviation", "model.json"):
        assert fact in done.stdout


def test_every_key_of_the_report_is_documented(fit, root):
    report = fit("--tolerance", "0.01", "--band", "ball")[2]
    page = (root / "docs/report.md").read_text()
    for key in re.findall(r'"(\w+)":', json.dumps(report)):
        assert re.search(rf"[`.]{key}[`.]", page), key


def test_quiet_prints_nothing(fit):
    done = fit("--quiet", "-o", "a.step", "-o", "a.igs", "-o", "a.brep", "-o", "a.obj")[0]
    assert (done.stdout, done.stderr) == ("", "")


def test_progress_lines_for_another_program(fit):
    lines = fit("--quiet", "--progress", "lines")[0].stderr.splitlines()
    assert len(lines) > 2 and all(re.fullmatch(r"progress (0\.\d\d|1\.00) \S.*", line) for line in lines)


def test_a_length_may_carry_its_own_unit(fit):
    assert fit("--units", "in", "--tolerance", "0.254mm")[2]["tolerance"] == pytest.approx(0.01, rel=1e-15)


@pytest.mark.parametrize("text, spacing, size", [
    ("# Width: 4 um\n# Height: 4 um\n# Value units: um\n" + "1 2 3 5\n" * 4, "1x2mm", [3000, 6000, 4]),
    ("# Value units: um\n" + "1 2 3 5\n" * 4, "1mmx2cm", [3000, 60000, 4]),
    ("1 2 3 5\n" * 4, "1in", [76.2, 76.2, 4]),
    ("height (um)\n1\n2\n5\n", "2mm", [4000, 4, 0]),
], ids=["map", "two units", "no units", "profile"])
def test_a_spacing_is_converted_to_the_units_of_the_file_even_in_a_pipe(run, text, spacing, size):
    scan = json.loads(run("inspect", "-", "--json", "--spacing", spacing, input=text).stdout)["input"]
    assert np.subtract(scan["max"], scan["min"]) == pytest.approx(size)


def test_the_report_tells_how_to_undo_the_placement(fit):
    far = hill() + [512345.678, 5412345.678, 0]
    home = poles(fit("--poles", "4", "--units", "m", "--output-units", "m", points=far)[1])
    _, model, report = fit("--poles", "4", "--units", "m", "--recenter", "--scale", "1:200", "--output-units", "in",
                           points=far)
    assert (model["units"], report["output_units"], report["scale"]) == ("in", "in", 0.005)
    assert report["input"]["units"] == "m"
    assert np.abs(poles(model).min(axis=0) + poles(model).max(axis=0)).max() < 0.005
    assert poles(model) * 0.0254 / report["scale"] + report["offset"] == pytest.approx(home, abs=1e-8, rel=0)


@pytest.mark.parametrize("extension", ["step", "igs", "brep", "obj", "stl"])
def test_every_format_is_scaled_and_recentred(fit, run, extension):
    plane = hill() * [1, 1, 0] + [1000, 2000, 5]
    fit("--poles", "4", "--scale", "1:2", "--recenter", "-o", f"a.{extension}", points=plane)
    read = json.loads(run("inspect", f"a.{extension}", "--json").stdout)
    box = read["input"] if extension == "stl" else read["splines"][0]
    assert box["min"] + box["max"] == pytest.approx([-5.5, -4, 0, 5.5, 4, 0], abs=1e-6)


@pytest.mark.parametrize("schema, name", [
    ("ap203", "CONFIG_CONTROL_DESIGN"), ("ap214", "AUTOMOTIVE_DESIGN"), ("ap242", "AP242_MANAGED")])
def test_step_schemas(fit, tmp_path, schema, name):
    fit("-o", "a.step", "--step-schema", schema)
    assert name in (tmp_path / "a.step").read_text().split("ENDSEC")[0]


def test_a_band_is_exact_in_the_spline_file_and_an_envelope_in_step(fit, run):
    points = hill()
    points[..., 2] += 0.01 * rough(12)[:, :9]
    done, model, _ = fit("--poles", "4", "--band", "ball", "-o", "a.step", "-o", "a.stl", points=points)
    assert [spline["band"]["kind"] for spline in model["splines"]] == ["ball"]
    names = [spline["name"] for spline in json.loads(run("inspect", "a.step", "--json").stdout)["splines"]]
    assert sorted(names) == ["hill", "lower", "upper"]
    assert "a.stl: STL holds no band" in done.stderr


def test_a_format_without_solids_says_so(fit):
    done, _, report = fit("--solid", "2")
    assert "model.json: this format holds no solids" in done.stderr
    assert any("no solids" in warning for warning in report["warnings"])


def test_max_poles_splits_the_spline_file_too(fit):
    pieces = fit("--interpolate", "--max-poles", "40")[1]["splines"]
    assert len(pieces) > 2 and all(len(piece["poles"]) <= 40 for piece in pieces)


def test_source_date_epoch_makes_every_output_reproducible(fit, tmp_path):
    outputs = "--tolerance 0.01 -o a.step -o a.igs -o a.stl -o a.obj -o a.brep --report a.html".split()
    runs = []
    for user, zone in (("first-login", "UTC"), ("second-login", "Asia/Tokyo")):
        fit(*outputs, env={**os.environ, "SOURCE_DATE_EPOCH": "1000000000", "USER": user, "LOGNAME": user, "TZ": zone})
        runs.append({path.name: path.read_bytes() for path in tmp_path.iterdir()})
    assert runs[0] == runs[1]
    assert b"2001-09-09T01:46:40" in runs[0]["a.step"]


def test_a_name_that_is_not_utf8(run, tmp_path):
    name = os.fsdecode(b"caf\xe9.npy")
    np.save(tmp_path / name, hill())
    run("fit", name, "-o", "a.json", "-o", "a.step", "--report", "r.json", "--report", "r.html", errors="replace")
    assert json.loads((tmp_path / "r.json").read_text(encoding="utf-8"))["input"]["file"] == "café.npy"
    assert "café.npy" in (tmp_path / "r.html").read_text(encoding="utf-8")
    for model in ("a.json", "a.step"):
        assert json.loads(run("inspect", model, "--json").stdout)["splines"][0]["name"] == "café"


def test_a_name_with_markup_and_a_quote_stays_text(run, tmp_path):
    np.save(tmp_path / "<b>it's.npy", hill())
    run("fit", "<b>it's.npy", "-o", "a.step", "--report", "r.html", "--report", "r.json")
    shape, = freecad.shapes(tmp_path / "a.step")
    assert shape.valid and shape.faces == 1
    assert "PRODUCT('<b>it''s'" in (tmp_path / "a.step").read_text()
    page = (tmp_path / "r.html").read_text()
    assert "<b>it" not in page and "<b>it's.npy" in html.unescape(page)
    assert shlex.split(json.loads((tmp_path / "r.json").read_text())["command"])[2] == "<b>it's.npy"


def test_a_height_field_spans_its_holes(run, tmp_path):
    heights = np.arange(20.0).reshape(4, 5)
    heights[:, 0] = np.nan
    np.save(tmp_path / "a.npy", heights)
    scan = json.loads(run("inspect", "a.npy", "--json").stdout)["input"]
    assert sorted(scan["max"][:2]) == [3, 4] and scan["min"] == [0, 0, 1]


def test_inspect_measures_a_closed_curve(run, tmp_path):
    corners = [[1, 1, 0], [5, 1, 0], [5, 3, 0], [1, 3, 0], [1, 1, 0]]
    (tmp_path / "a.json").write_text(json.dumps({"format": "splinecast", "version": 1, "units": "mm", "splines": [
        {"degree": [1], "shape": [5], "periodic": [False], "knots": [[0, 0, 1, 2, 3, 4, 4]], "poles": corners}]}))
    curve, = json.loads(run("inspect", "a.json", "--json").stdout)["splines"]
    assert [curve["length"], curve["area"], *curve["centroid"]] == pytest.approx([12, 8, 3, 2, 0])
    assert np.diag(curve["second_moments"]) == pytest.approx([2 * 4 ** 3 / 12, 4 * 2 ** 3 / 12, 0])
    assert "Ixx 2.66667, Iyy 10.6667" in run("inspect", "a.json").stdout
