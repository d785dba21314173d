"""What survives from one format to another."""
import getpass
import json
import os
import socket

import numpy as np
import pytest

from model_shapes import RING, RING_SHARE, circle, hill, load, polyline, save, spline, through, torus, tube
from step_splines import Spline, Step, distances

CAD = ["step", "igs", "brep"]
NAMES = ["<b>it's", "Flügel 翼 😀", "a,b;c 3Habc \\X2\\0041\\X0\\ `0` 0x1p+0 #7", "long name " * 20 + "end"]


@pytest.mark.parametrize("extension", CAD)
def test_splines_and_weights_come_back_exactly(run, tmp_path, extension):
    entries = [through(hill), through(lambda u, v: hill(u, 0.9 * v)), circle(3), polyline((0, 0), (1, 0), (1, 2, 3))]
    entries[1]["weights"] = np.random.default_rng(1).uniform(0.8, 1.2, 320).tolist()
    run("convert", save(tmp_path / "a.json", *entries), "-o", f"a.{extension}")
    run("convert", f"a.{extension}", "-o", "b.json")
    found = load(tmp_path / "b.json")
    assert len(found) == len(entries)
    for entry, back in zip(entries, found):
        assert "trim" not in back
        ours, theirs = Spline.from_json(entry), Spline.from_json(back)
        at = ours.even_parameters(11)
        assert theirs(at) == pytest.approx(ours(at), abs=1e-12)


def test_step_holds_the_very_numbers(run, tmp_path):
    entry = torus(20 / 3, 1e-5 / 7)
    run("convert", save(tmp_path / "a.json", entry), "-o", "a.step")
    (surface,) = Step(tmp_path / "a.step").surfaces()
    assert surface.poles.reshape(-1, 3).tolist() == entry["poles"]
    assert surface.weights.ravel().tolist() == entry["weights"]


@pytest.mark.parametrize("extension", ["step", "igs"])
def test_names_and_colours_survive(run, tmp_path, extension):
    entries = [through(hill), tube(3, 4), circle(2), polyline((0, 0), (1, 0), (1, 1))]
    for i, (entry, name) in enumerate(zip(entries, NAMES)):
        entry.update(name=name, color=[0.25 * i, 0.5, 0.1])
    run("convert", save(tmp_path / "a.json", *entries, name="Ensemble é"), "-o", f"a.{extension}")
    assert (tmp_path / f"a.{extension}").read_bytes().isascii()
    run("convert", f"a.{extension}", "-o", "b.json", "-o", "b.step")
    assert Step(tmp_path / "b.step").names() == ["Ensemble é", *NAMES]
    for entry, back in zip(entries, load(tmp_path / "b.json"), strict=True):
        assert back["name"] == entry["name"] and back["color"] == pytest.approx(entry["color"], abs=1e-12)
    if extension == "igs":
        assert {len(line) for line in (tmp_path / "a.igs").read_text().splitlines()} == {80}


@pytest.mark.parametrize("extension", ["step", "igs"])
def test_faces_of_one_name_close_up_again_with_their_colours(run, tmp_path, extension):
    run("convert", save(tmp_path / "a.json", through(hill, trim=RING)), "--solid", 2, "-o", "a.step")
    run("convert", "a.step", "-o", "b.json")
    faces = [{**face, "color": [i / 4, 0, 1]} for i, face in enumerate(load(tmp_path / "b.json"))]
    run("convert", save(tmp_path / "c.json", *faces), "-o", f"c.{extension}")
    assert "solids 1, faces 4" in run("convert", f"c.{extension}", "-o", "d.json").stdout
    assert sorted(face["color"][0] for face in load(tmp_path / "d.json")) == [0, 0.25, 0.5, 0.75]


def test_a_brep_file_that_lost_a_line_is_not_misread_in_silence(run, tmp_path):
    run("convert", save(tmp_path / "a.json", through(hill)), "--solid", "1", "-o", "a.brep")
    assert run("inspect", "a.brep").stderr == ""
    lines = (tmp_path / "a.brep").read_text().splitlines(keepends=True)
    edge_curves = [i for i, line in enumerate(lines) if line.startswith("1  ")]
    assert len(edge_curves) >= 12
    for i in edge_curves:
        (tmp_path / "b.brep").write_text("".join(lines[:i] + lines[i + 1:]))
        assert "b.brep: " in run("inspect", "b.brep", status=None).stderr


def test_trims_survive_every_format(run, tmp_path):
    run("convert", save(tmp_path / "a.json", through(hill, trim=RING)), "-o", "a.step")
    run("convert", "a.step", "-o", "b.igs")
    run("convert", "b.igs", "-o", "c.brep")
    assert run("convert", "c.brep", "-o", "c.obj").stderr == ""
    run("convert", "c.obj", "-o", "d.json")
    (face,) = load(tmp_path / "d.json")
    for loop, radius in zip(face["trim"], (0.45, 0.2), strict=True):
        for curve in map(Spline.from_json, loop):
            assert np.hypot(*(curve(curve.even_parameters(9))[:, :2] - 0.5).T) == pytest.approx(radius, abs=1e-7)


@pytest.mark.parametrize("source", ["a.json", "a.step"])
def test_only_trimmed_faces_get_a_mesh_with_true_normals(run, tmp_path, source):
    def bowl(u, v):
        return 2 * v, 2 * u, 4 * (u ** 2 + v ** 2)
    run("convert", save(tmp_path / "a.json", through(bowl, trim=RING), tube(1, 1)), "-o", "a.step")
    run("convert", source, "--tessellate", 1e-4, "-o", "b.json")
    ring, whole = load(tmp_path / "b.json")
    assert "mesh" not in whole and "trim" not in whole
    vertices, triangles = np.array(ring["mesh"]["vertices"]), ring["mesh"]["triangles"]
    x, y, z = vertices.T
    normals = np.stack([-2 * x, -2 * y, 1 + 0 * x], -1)
    assert z == pytest.approx(x ** 2 + y ** 2, abs=1e-5)
    assert ring["mesh"]["normals"] == pytest.approx(normals / np.linalg.norm(normals, axis=1, keepdims=True), abs=1e-5)
    a, b, c = vertices[triangles].swapaxes(0, 1)
    assert np.cross(b - a, c - a)[:, 2].sum() / 2 == pytest.approx(4 * RING_SHARE, rel=2e-3)


def test_the_report_keeps_the_offset_of_a_recentred_model(run, tmp_path):
    run("convert", save(tmp_path / "a.json", polyline((1000, 2000), (1010, 2020))), "-o", "a.step")
    run("convert", "a.step", "--recenter", "-o", "b.json", "--report", "r.json")
    offset = json.loads((tmp_path / "r.json").read_text())["offset"]
    poles = np.array(load(tmp_path / "b.json")[0]["poles"])
    assert abs(poles).max() < 20 and poles + offset == pytest.approx(np.array([(1000, 2000, 0), (1010, 2020, 0)]))


def test_even_knots_keep_the_shape(run, tmp_path):
    entry = spline([2], [[0, 0, 0, 0.2, 1, 1, 1]], [(0, 0, 0), (1, 2, 0), (3, 2, 1), (4, 0, 0)])
    run("convert", save(tmp_path / "a.json", entry), "--even-knots", "-o", "b.json")
    before, after = Spline.from_json(entry), Spline.from_json(load(tmp_path / "b.json")[0])
    assert after.weights.size == 5 and distances([after], before(before.even_parameters(20))).max() < 1e-9


@pytest.mark.parametrize("schema, name", [("ap203", "CONFIG_CONTROL_DESIGN"), ("ap214", "AUTOMOTIVE_DESIGN"),
                                          ("ap242", "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING")])
def test_files_are_reproducible_and_name_nobody(run, tmp_path, schema, name):
    save(tmp_path / "a.json", through(hill), circle(1))
    for stem, zone in ("one", "UTC0"), ("two", "JST-9"):
        env = {**os.environ, "SOURCE_DATE_EPOCH": "981173106", "TZ": zone, "USER": stem, "LOGNAME": stem}
        run("convert", "a.json", "--step-schema", schema, "-o", f"{stem}.step", "-o", f"{stem}.igs", env=env)
    step, iges = (tmp_path / "one.step").read_text(), (tmp_path / "one.igs").read_text()
    assert (step, iges) == ((tmp_path / "two.step").read_text(), (tmp_path / "two.igs").read_text())
    assert name in step and "2001-02-03T04:05:06" in step and "20010203.040506" in iges
    for private in getpass.getuser(), socket.gethostname():
        assert f"'{private}'" not in step and f"H{private}," not in iges
    if schema == "ap203":
        entities = Step(tmp_path / "one.step")
        assert entities.all("CALENDAR_DATE") == [["2001", "3", "2"]]
        assert len(entities.all("CC_DESIGN_APPROVAL")) == 3 + 2
        assert all(person[1] == "'unspecified'" for person in entities.all("PERSON"))
    assert "faces 1, free curves 1" in run("convert", "one.step", "-o", "back.json").stdout


@pytest.mark.parametrize("extension", CAD)
def test_a_damaged_file_is_named_and_replaces_nothing(run, tmp_path, extension):
    run("convert", save(tmp_path / "a.json", through(hill)), "--solid", 1, "-o", f"a.{extension}")
    text = (tmp_path / f"a.{extension}").read_text()
    (tmp_path / "out.json").write_text("old")
    for damaged in "", "1 2 3\n", text[:len(text) // 2], text[:-90]:
        (tmp_path / f"bad.{extension}").write_text(damaged)
        done = run("convert", f"bad.{extension}", "-o", "out.json", status=1)
        assert f"bad.{extension}" in done.stderr and done.stdout == ""
    assert (tmp_path / "out.json").read_text() == "old"


@pytest.mark.parametrize("old, new", [("#30 = CARTESIAN_POINT", "#99999 = CARTESIAN_POINT"),
                                      ("#30 = CARTESIAN_POINT('',(", "#30 = CARTESIAN_POINT('',(oops ")])
def test_a_broken_entity_does_not_pass_in_silence(run, tmp_path, old, new):
    run("convert", save(tmp_path / "a.json", through(hill)), "-o", "a.step")
    text = (tmp_path / "a.step").read_text()
    assert old in text
    (tmp_path / "bad.step").write_text(text.replace(old, new))
    done = run("convert", "bad.step", "-o", "b.json", status=None)
    assert done.returncode in (0, 1) and "bad.step" in done.stderr
