"""The Python module, beside the program, SciPy and FreeCAD."""
import html
import json
import re
import signal
import threading

import numpy as np
import pytest
from scipy import interpolate, ndimage

import freecad
from mesh_shapes import sphere
from standard_grids import grid

X, Y = np.meshgrid(np.linspace(0, 4, 30), np.linspace(0, 3, 24))
BOWL = np.stack([X, Y, X * X / 8 + X * Y / 10], -1)
TURN = np.linspace(0, 2 * np.pi, 60, endpoint=False)
CIRCLE = np.c_[3 * np.cos(TURN), 3 * np.sin(TURN)]


@pytest.mark.parametrize("points, keywords, flags", [
    (grid("franke", 60), dict(tolerance=0.01), "--tolerance 0.01"),
    (grid("franke", 60)[..., 2], dict(poles=(9, 7), degree=2, spacing=(3, 2)), "--poles 9x7 --degree 2 --spacing 3x2"),
    (BOWL.reshape(-1, 3)[::7], dict(tolerance="0.1%", as_="cloud", trim=True), "--tolerance 0.1% --as cloud --trim"),
    (CIRCLE[:16], dict(interpolate=True, tangents=[(0, 1), (-1, 0)]), "--interpolate --tangents 0,1:-1,0")])
def test_its_poles_are_the_programs(splinecast, run, tmp_path, points, keywords, flags):
    np.save(tmp_path / "a.npy", points)
    run("fit", "a.npy", *flags.split(), "-o", "a.json", "--report", "r.json")
    [theirs] = json.loads((tmp_path / "a.json").read_text())["splines"]
    for source in (points, tmp_path / "a.npy"):
        result = splinecast.fit(source, **keywords)
        assert result.splines[0].poles.tolist() == np.reshape(theirs["poles"], (*theirs["shape"], 3)).tolist()
        assert result.deviation.max == json.loads((tmp_path / "r.json").read_text())["deviation"]["max"]


def test_any_real_type_and_layout_gives_the_same_fit(splinecast):
    points = np.round(64 * BOWL)
    wanted = splinecast.fit(points, poles=5).splines[0].poles
    for same in (points.astype(np.float16), points.astype(">f4"), points.astype(np.longdouble), points.astype(np.int16),
                 np.asfortranarray(points), points.repeat(2, 1)[:, ::2], points.tolist(), splinecast.read(points)):
        assert np.array_equal(splinecast.fit(same, poles=5).splines[0].poles, wanted)
    spiked = points.copy()
    spiked[5, 5, 2] = 1e6
    masked = splinecast.fit(np.ma.masked_greater(spiked, 1e5), poles=5)
    assert masked.report["deviation"]["points"] == 30 * 24 - 1 and masked.deviation.max < 2


def test_surfaces_and_meshes_are_valid_in_freecad(splinecast, tmp_path):
    splinecast.fit(BOWL, tolerance=0.001, solid=1).write(tmp_path / "a.step", scale="2:1")
    vertices, faces = sphere(400)
    ball = splinecast.fit(vertices, faces, tolerance="0.5%")
    ball.write(tmp_path / "b.step", tmp_path / "b.json", name="it's a ball")
    box = [[k & 1, k >> 1 & 1, k >> 2] for k in range(8)]
    sides = [[0, 2, 3], [0, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]]
    splinecast.fit((box, sides)).write(tmp_path / "c.step")
    block, round_one, cube = freecad.shapes(*(tmp_path / f"{name}.step" for name in "abc"))
    assert block.valid and block.volume == pytest.approx(8 * 12 * (1 + 2 / 3 + 0.3), rel=1e-3)
    assert round_one.valid and round_one.volume == pytest.approx(4 / 3 * np.pi, rel=0.03)
    assert cube.valid and cube.planes == 6 and cube.volume == pytest.approx(1)
    loaded = splinecast.load(tmp_path / "b.json")
    assert len(loaded.splines) == ball.report["faces"] == round_one.faces and loaded.splines[0].name == "it's a ball"
    for model in (ball, loaded, tmp_path / "b.step"):
        found = splinecast.compare(model, 1.5 * vertices, as_="cloud", tolerance=0.1)
        assert found.distances == pytest.approx(0.5, abs=0.03) and not found.tolerance_met


def test_a_loft_of_arrays_or_of_their_file_is_a_frustum(splinecast, tmp_path):
    rings = [np.c_[CIRCLE, np.zeros(60)], np.c_[CIRCLE[::-2] / 2, np.full(30, 4)]]
    (tmp_path / "a.xyz").write_text("\n".join("".join(f"{x} {y} {z}\n" for x, y, z in ring) for ring in rings))
    results = [splinecast.loft(given, span="ruled", caps=True, tolerance=1e-3) for given in (rings, tmp_path / "a.xyz")]
    assert np.array_equal(results[0].splines[0].poles, results[1].splines[0].poles)
    results[0].write(tmp_path / "a.step")
    [shape] = freecad.shapes(tmp_path / "a.step")
    assert shape.valid and shape.volume == pytest.approx(np.pi * 4 / 3 * (9 + 4.5 + 2.25), rel=2e-3)
    for wrong in ([], rings[:1], [CIRCLE, CIRCLE]):
        with pytest.raises(ValueError):
            splinecast.loft(wrong)


def test_a_surface_evaluates_like_its_formula_and_like_scipy(splinecast):
    [bowl] = splinecast.fit(BOWL, poles=4, parameters="uniform").splines
    u, v = np.linspace(*bowl.domain[0], 5)[:, None], np.linspace(*bowl.domain[1], 7)
    x, y, z = np.moveaxis(bowl(u, v), -1, 0)
    assert x.shape == (5, 7) and z == pytest.approx(x * x / 8 + x * y / 10, abs=1e-6)
    assert bowl.height(x, y) == pytest.approx(z, abs=1e-9) and np.isnan(bowl.height([-1, np.nan], 1)).all()
    for orders in ((0, 0), (1, 0), (1, 1), (0, 2)):
        theirs = np.stack([interpolate.bisplev(u.ravel(), v, tck, *orders) for tck in bowl.tck], -1)
        assert bowl(u, v, derivative=orders) == pytest.approx(theirs, abs=1e-9)
    normal = np.cross(bowl(0.3, 0.6, derivative=(1, 0)), bowl(0.3, 0.6, derivative=(0, 1)))
    found = bowl.nearest(bowl(0.3, 0.6) + 0.2 * normal / np.linalg.norm(normal))
    assert found.parameters == pytest.approx([0.3, 0.6]) and found.distances == pytest.approx(0.2)


def test_a_curve_converts_to_scipy(splinecast):
    [ring] = splinecast.fit(CIRCLE, tolerance=1e-3).splines
    at = np.linspace(*ring.domain[0], 50)
    assert ring.to_scipy()(at, 1) == pytest.approx(ring(at, derivative=1))
    assert ring.nearest([[5, 0], [0, -1]]).distances == pytest.approx([2, 2], abs=1e-3)
    with pytest.raises(ValueError, match="no height field"):
        ring.height(0, 0)


def test_the_filters_agree_with_scipy_and_find_known_noise(splinecast):
    random = np.random.default_rng(1)
    values = random.normal(size=(40, 30))
    poles = splinecast.inverse_filter(values)
    assert poles == pytest.approx(ndimage.spline_filter(values, mode="mirror"))
    assert splinecast.forward_filter(poles) == pytest.approx(values)
    assert splinecast.inverse_filter(values, 5, axes=-1, periodic=True) == pytest.approx(
        ndimage.spline_filter1d(values, 5, mode="grid-wrap"))
    clean = grid("franke", 128)[..., 2]
    noisy = clean + random.normal(0, 0.05, clean.shape)
    assert splinecast.estimate_noise(noisy) == pytest.approx(0.05, rel=0.1)
    assert np.std(splinecast.denoise(noisy) - clean) < 0.02


@pytest.mark.parametrize("keywords, said", [
    (dict(tolerance=-1), "tolerance=-1"), (dict(tolerence=1), "did you mean 'tolerance'"), (dict(degree=30), "degree"),
    (dict(tolerance=1, poles=5), "tolerance, interpolate or poles"), (dict(max_poles="x"), "max_poles=x"),
    (dict(trim=3), "trim takes True"), (dict(tolerance=True), "takes a value"), (dict(as_="blob"), "as_=blob"),
    (dict(z_scale=0), "z_scale=0"), (dict(faces=[[0, 1, 2]]), "vertices must")])
def test_errors_name_the_keyword(splinecast, keywords, said):
    with pytest.raises(ValueError, match=re.escape(said)) as error:
        splinecast.fit(BOWL, **keywords)
    assert "--" not in str(error.value) and "\u2060" not in str(error.value)


def test_bad_data_is_a_value_error_and_a_bad_file_an_os_error(splinecast, tmp_path):
    for points in ([], [[1, 2], [3]], 1j * BOWL, np.full((9, 3), np.nan), None):
        with pytest.raises(ValueError):
            splinecast.fit(points)
    with pytest.raises(ValueError, match="mesh: .*9"):
        splinecast.fit(np.eye(3), [[0, 1, 9]])
    with pytest.raises(OSError, match="no --trim here"):
        splinecast.fit(tmp_path / "no --trim here.xyz")
    (tmp_path / "a.step").write_text("old")
    with pytest.raises(OSError, match="missing"):
        splinecast.fit(BOWL, poles=4).write(tmp_path / "a.step", tmp_path / "missing/a.igs")
    assert (tmp_path / "a.step").read_text() == "old"


def test_a_missed_tolerance_is_a_result_with_a_warning(splinecast):
    with pytest.warns(splinecast.SplinecastWarning, match="limit of poles") as said:
        result = splinecast.fit(*sphere(12), tolerance=1e-7, crease="none")
    assert not result.tolerance_met and result.deviation.max > 1e-7 and said[0].filename == __file__


def test_a_long_call_lets_threads_run_and_stops_on_ctrl_c_or_an_exception(splinecast):
    mesh, started, stages = sphere(20000), threading.Event(), []

    def interrupt():
        started.wait()
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    def listen(stage, fraction):
        stages.append((stage, fraction))
        if stage == "laying out patches":
            started.set()
    thread = threading.Thread(target=interrupt, daemon=True)
    thread.start()
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            splinecast.fit(*mesh, tolerance=1e-4, progress=listen)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert stages[-1][0] == "laying out patches" and all(0 <= fraction <= 1 for _, fraction in stages)
    with pytest.raises(ZeroDivisionError):
        splinecast.fit(*mesh, progress=lambda stage, fraction: 1 / 0)


def test_a_notebook_gets_the_picture(splinecast, tmp_path):
    result = splinecast.fit(BOWL, tolerance=0.01)
    page = html.unescape(re.fullmatch(r'<iframe sandbox [^>]*srcdoc="([^"<]*)"></iframe>', result._repr_html_())[1])
    result.write_report(tmp_path / "r.html")
    assert "data:image/png" in page and page == (tmp_path / "r.html").read_text()


def test_the_manuals_examples_run(splinecast, root, tmp_path, monkeypatch):
    (tmp_path / "docs").symlink_to(root / "docs")
    monkeypatch.chdir(tmp_path)
    pages = [page.read_text() for page in (root / "docs/python.md", root / "README.md")]
    blocks = [block for page in pages for block in re.findall(r"^```python\n(.*?)^```", page, re.M | re.S)]
    exec("\n".join(blocks), {})
    assert "B_SPLINE_SURFACE_WITH_KNOTS" in (tmp_path / "panel.step").read_text()


def test_a_report_holds_a_warning_that_names_a_keyword_with_a_word(splinecast, tmp_path):
    x = np.linspace(0, 3, 40)
    with pytest.warns(splinecast.SplinecastWarning, match='as_="cloud"'):
        result = splinecast.fit(np.array([x, np.sin(x), x * x]), tolerance=0.1)
    result.write_report(tmp_path / "report.json")
    for report in (result.report, json.loads((tmp_path / "report.json").read_text())):
        assert any('as_="cloud"' in warning for warning in report["warnings"])
