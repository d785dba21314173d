"""--report F.html, as a browser sees it."""
import base64
import io
import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import numpy as np
import pytest
from PIL import Image


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data + "\n"

    def values(self, attribute):
        return [attributes[attribute] for _, attributes in self.tags if attribute in attributes]

    def pictures(self):
        return [np.array(Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2]))), int)
                for address in self.values("href")]


def read(path):
    return Page(path.read_text(encoding="utf-8"))


def browse(path):
    """The page that headless Chromium builds, and its screenshot."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    assert browser, "Chromium is not installed"
    shot = path.with_suffix(".png")
    done = subprocess.run(
        [browser, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", *["--no-sandbox"] * (os.geteuid() == 0),
         f"--user-data-dir={path.parent / 'profile'}", "--window-size=1100,1400", f"--screenshot={shot}",
         "--dump-dom", path.as_uri()], capture_output=True, encoding="utf-8", timeout=300, check=True)
    return Page(done.stdout), np.array(Image.open(shot).convert("RGB"), int)


def dented_plate(size=60):
    """Heights with a bump at small x and y, and a dent at large x and y."""
    x, y = np.meshgrid(np.linspace(0, 1, size), np.linspace(0, 1, size))
    spot = [np.exp(-((x - at) ** 2 + (y - at) ** 2) / 0.003) for at in (0.25, 0.75)]
    return 5 * x * y + spot[0] - spot[1]


def test_a_browser_shows_the_page_and_a_name_with_markup_as_text(run, tmp_path):
    name = "<b>it's.npy"
    np.save(tmp_path / name, dented_plate() + np.random.default_rng(1).normal(0, 0.005, (60, 60)))
    run("fit", name, "--tolerance", "0.05", "-o", "<i>.json", "--report", "report.html")
    page, shot = browse(tmp_path / "report.html")
    assert not {"b", "i", "script", "link"} & {tag for tag, _ in page.tags}
    assert name in page.text.splitlines() and "--tolerance 0.05" in page.text
    assert "PASS" in page.text and "FAIL" not in page.text
    assert {"Surface", "Signed deviation", "Colour scale", "Histogram", "Mean curvature",
            "Zebra stripes"} < set(page.values("aria-label"))
    assert "Power spectrum" in page.text and "noise floor" in page.text
    assert all(address.startswith("data:image/png") for address in page.values("href") + page.values("src"))
    red, _, blue = np.moveaxis(shot[150:600], -1, 0)
    assert (blue - red > 15)[:, :550].mean() > 0.1, "the shaded surface is missing"
    assert (abs(blue - red) > 15)[:, 550:].mean() > 0.1, "the map is missing"


def test_the_figures_are_those_of_the_json_report(run, tmp_path):
    np.save(tmp_path / "plate.npy", dented_plate())
    for report in ("report.html", "report.json"):
        run("fit", "plate.npy", "--poles", "4", "--units", "in", "-o", "plate.json", "--report", report)
    deviation = json.loads((tmp_path / "report.json").read_text())["deviation"]
    page = read(tmp_path / "report.html")
    assert f"Largest deviation\n{deviation['max']:.4g} in" in page.text
    assert f"RMS deviation\n{deviation['rms']:.4g} in" in page.text
    assert "No tolerance set" in page.text and "PASS" not in page.text
    assert "no floor of white noise" in page.text


def test_the_map_shows_a_bump_warm_and_a_dent_cold_where_they_are(run, tmp_path):
    np.save(tmp_path / "plate.npy", np.stack([*np.meshgrid(np.arange(60), np.arange(60)), dented_plate()], -1))
    run("fit", "plate.npy", "--poles", "4", "-o", "plate.step", "--report", "fit.html")
    run("compare", "plate.step", "plate.npy", "--tolerance", "0.5", "--report", "compare.html", status=3)
    for name in ("fit.html", "compare.html"):
        picture = read(tmp_path / name).pictures()[1]
        height, width, _ = picture.shape
        bump, dent = (picture[height // 2 + way * height // 4, width // 2 - way * height // 4] for way in (1, -1))
        assert bump[0] > bump[2] + 30 and dent[2] > dent[0] + 30
    text = read(tmp_path / "compare.html").text
    assert "FAIL" in text and "PASS" not in text
    assert 20 < int(re.search(r"of which (\d+) ", text)[1]) < 60


def fairness_page(run, tmp_path, points, *options):
    """The page's text, and its first curvature map and zebra stripes."""
    np.save(tmp_path / "part.npy", points)
    run("fit", "part.npy", *options, "-o", "part.json", "--report", "part.html")
    page = read(tmp_path / "part.html")
    first = -4 if "Zebra stripes, from the other side" in page.values("aria-label") else -2
    return page.text, page.pictures()[first][..., :3], page.pictures()[first + 1][..., :3]


@pytest.mark.parametrize("turn", [1, -1])
@pytest.mark.parametrize("bulge", [1, -1], ids=["dome", "bowl"])
def test_a_cap_has_the_curvature_of_its_sphere_whichever_way_the_rows_run(run, tmp_path, bulge, turn):
    x, y = np.meshgrid(turn * np.linspace(-20, 20, 30), np.linspace(-20, 20, 30))
    points = np.stack([x, y, bulge * np.sqrt(80 ** 2 - x * x - y * y)], -1)
    text, curvature, zebra = fairness_page(run, tmp_path, points, "--tolerance", 1e-5)
    # The scale ends at twice the usual curvature, rounded up.
    assert 40 / 1.1 < float(re.search(r"sphere of radius (\S+) mm", text)[1]) <= 40
    warmth = bulge * (curvature[..., 0] - curvature[..., 2])
    assert (warmth > 100).mean() > 0.15 and not (warmth < -30).any()
    dark = zebra[len(zebra) // 2, :, 0] < 128
    assert 10 < np.count_nonzero(np.diff(dark)) < 40


def test_a_plane_has_one_colour_and_no_stripes_and_its_hole_stays_empty(run, tmp_path):
    x, y = np.meshgrid(np.arange(41.0), np.arange(41.0))
    points = np.stack([x, y, 0.2 * x + 0.1 * y], -1)
    points[np.hypot(x - 20, y - 20) < 9] = np.nan
    _, curvature, zebra = fairness_page(run, tmp_path, points, "--tolerance", 0.01, "--trim")
    for picture in curvature, zebra:
        height, width, _ = picture.shape
        assert (picture[height // 2, width // 2] == 255).all()
        _, counts = np.unique(picture[(picture < 255).any(-1)], axis=0, return_counts=True)
        assert counts.max() > 0.9 * counts.sum() > 0.1 * height * width


def test_a_curve_shows_its_parts(run, tmp_path, root):
    run("fit", root / "docs/examples/worn-profile.csv", "--band", "ball", "-o", "curve.json", "--report", "curve.html")
    lines = read(tmp_path / "curve.html").text.splitlines()
    assert {"points", "curve", "control polygon", "curvature comb", "band", "Histogram"} <= set(lines)


def test_the_page_stays_small_for_a_large_noisy_scan(run, tmp_path):
    np.save(tmp_path / "large.npy", np.random.default_rng(1).normal(0, 0.01, (1100, 1100)))
    run("fit", "large.npy", "--poles", "4", "-o", "large.json", "--report", "large.html")
    assert (tmp_path / "large.html").stat().st_size < 2e6
    assert "One in 4 points" in read(tmp_path / "large.html").text


@pytest.mark.parametrize("axes", [(0, 1, 2), (2, 0, 1)], ids=["upright", "lying"])
@pytest.mark.parametrize("turn", [1, -1])
def test_a_point_pushed_out_of_a_tube_is_positive_whichever_way_the_rows_run(run, tmp_path, turn, axes):
    angle, height = np.meshgrid(turn * np.arange(48) * 2 * np.pi / 48, np.linspace(0, 30, 40))
    radius = np.full(angle.shape, 10.0)
    radius[20, 30] += 0.5
    np.save(tmp_path / "tube.npy", np.stack([radius * np.cos(angle), radius * np.sin(angle), height], -1)[..., axes])
    np.save(tmp_path / "wider.npy", np.stack([11 * np.cos(angle), 11 * np.sin(angle), height], -1)[..., axes])
    run("fit", "tube.npy", "--poles", "4x16", "-o", "tube.json", "-o", "tube.step", "--report", "fit.html")
    # Rows go up, so du x dv points inward where the columns run anticlockwise.
    assert ("reversed" in json.loads(run("inspect", "tube.json", "--json").stdout)["splines"][0]) == (turn > 0)
    run("convert", "tube.json", "--max-poles", 25, "-o", "pieces.igs", "-o", "pieces.json")
    pages = ["fit.html"]
    for model in "tube.json", "tube.step", "pieces.igs", "pieces.json":
        pages.append(f"{model}.html")
        run("compare", model, "tube.npy", "--distances", "d.npy", "--report", pages[-1])
        assert np.load(tmp_path / "d.npy")[20, 30] == pytest.approx(0.5, abs=0.02), model
        run("compare", model, "wider.npy", "--distances", "d.npy")
        assert np.load(tmp_path / "d.npy") == pytest.approx(1, abs=0.02), model
    for page in pages:
        text = read(tmp_path / page).text
        assert "Mean curvature, from the other side" in text
        assert "A positive point lies outside the model." in text and re.search(r"largest shown is 0\.4", text), page
