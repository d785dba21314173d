import numpy as np
import pytest
from osgeo import gdal, gdal_array
from PIL import Image, PngImagePlugin

gdal.UseExceptions()


def write_png(path, pixels):
    """`pixels` is (channels, rows, columns)."""
    gdal.GetDriverByName("PNG").CreateCopy(str(path), gdal_array.OpenArray(pixels))


def read_png(path):
    pixels = gdal_array.LoadFile(str(path))
    return pixels.reshape(-1, *pixels.shape[-2:])


def nodes(width, height, across=4, down=3):
    return np.dstack(np.meshgrid(np.linspace(0, width - 1, across), np.linspace(0, height - 1, down)))


def write_nodes(folder, grid):
    np.savetxt(folder / "nodes.txt", grid.reshape(-1, 2))


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("kind", [np.uint8, np.uint16])
def test_the_identity_returns_the_image(run, tmp_path, channels, kind):
    pixels = np.random.default_rng(1).integers(0, np.iinfo(kind).max, (channels, 23, 31), kind, endpoint=True)
    write_png(tmp_path / "in.png", pixels)
    write_nodes(tmp_path, nodes(31, 23, across=channels + 1))
    assert run("warp", "in.png", "--grid", "nodes.txt", "-o", "out.png").stderr == ""
    result = read_png(tmp_path / "out.png")
    assert result.dtype == kind and np.array_equal(result, pixels)


def test_an_affine_warp_matches_its_closed_form(run, tmp_path):
    def height(at):
        x, y = at[..., 0], at[..., 1]
        return 20000 + 0.1 * x ** 3 - 3 * x * y + 150 * y

    def source(at):
        return at @ [[0.7, -0.2], [0.25, 0.6]] + [1.5, 12.25]

    heights, expected = height(nodes(60, 45, 60, 45)), height(source(nodes(60, 45, 80, 30)))
    np.save(tmp_path / "in.npy", heights)
    np.save(tmp_path / "nodes.npy", source(nodes(60, 45)))
    run("warp", "in.npy", "--grid", "nodes.npy", "--size", "80x30", "-o", "out.npy")
    assert np.load(tmp_path / "out.npy") == pytest.approx(expected, abs=1e-8)
    write_png(tmp_path / "in.png", np.round(heights).astype(np.uint16)[None])
    run("warp", "in.png", "--grid", "nodes.npy", "--size", "80x30", "-o", "out.png")
    assert read_png(tmp_path / "out.png")[0] == pytest.approx(expected, abs=1.5)


@pytest.mark.parametrize("outside, padding", [("blank", {"constant_values": np.nan}), ("edge", {"mode": "edge"}),
                                              ("mirror", {"mode": "reflect"})])
def test_the_outside_and_holes(run, tmp_path, outside, padding):
    heights = np.random.default_rng(1).random((9, 12))
    heights[4, 5] = np.nan
    np.save(tmp_path / "in.npy", heights)
    write_nodes(tmp_path, nodes(12, 9) - [3, 0])
    run("warp", "in.npy", "--grid", "nodes.txt", "--outside", outside, "-o", "out.npy")
    expected = np.pad(heights, [(0, 0), (3, 0)], **padding)[:, :12]
    np.testing.assert_allclose(np.load(tmp_path / "out.npy"), expected, atol=1e-12)


def test_a_palette_is_expanded_and_the_colour_space_kept(run, tmp_path):
    picture = Image.fromarray(np.random.default_rng(1).integers(0, 255, (8, 8, 3), np.uint8)).quantize(4)
    chunks = PngImagePlugin.PngInfo()
    chunks.add(b"gAMA", (50000).to_bytes(4, "big"))
    picture.save(tmp_path / "in.png", pnginfo=chunks)
    write_nodes(tmp_path, nodes(8, 8))
    run("warp", "in.png", "--grid", "nodes.txt", "-o", "out.png")
    with Image.open(tmp_path / "out.png") as result:
        assert np.array_equal(result, picture.convert("RGB")) and result.info["gamma"] == 0.5


def test_bad_input_is_named_and_leaves_the_output(run, tmp_path):
    write_png(tmp_path / "in.png", np.random.default_rng(1).integers(0, 255, (1, 20, 20), np.uint8))
    (tmp_path / "cut.png").write_bytes((tmp_path / "in.png").read_bytes()[:200])
    (tmp_path / "out.png").write_text("kept")
    write_nodes(tmp_path, nodes(20, 20))
    assert "cut.png" in run("warp", "cut.png", "--grid", "nodes.txt", "-o", "out.png", status=1).stderr
    done = run("warp", "in.png", "--grid", "nodes.txt", "--nodes", "5x5", "-o", "out.png", status=1)
    assert "nodes.txt: its 12 points" in done.stderr
    assert (tmp_path / "out.png").read_text() == "kept"
    write_nodes(tmp_path, nodes(20, 20).swapaxes(0, 1))
    assert "row by row" in run("warp", "in.png", "--grid", "nodes.txt", "-o", "out.png").stderr
