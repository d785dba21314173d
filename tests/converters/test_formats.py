"""Every scan format through the program, whole and damaged."""
import json
import os
import struct
import subprocess
import zlib

import numpy as np
import pytest

import scan_files as files

FORMATS = files.all_formats()


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_gives_the_plane_without_its_extension(run, tmp_path, name):
    scan = FORMATS[name]
    (tmp_path / "scan").write_bytes(scan.content)
    run("fit", "scan", "--degree", 1, "--poles", "2x2", "--output-units", scan.units or "mm", "-o", "out.json",
        "--report", "report.json")
    report = json.loads((tmp_path / "report.json").read_text())
    found = report["input"]
    assert (found["kind"], sorted(found["shape"])) == ("grid", [files.ROWS, files.COLS])
    assert (found["points"], found["missing"]) == (files.Z.size - scan.missing, scan.missing)
    assert found["units"] == (scan.units or "mm")
    origin = np.array([*scan.origin, 0])
    assert [*found["min"] + origin, *found["max"] + origin] == pytest.approx([10, 20, 85, 20, 28, 129], abs=1e-12)
    assert report["deviation"]["max"] < 1e-4
    x, y, z = np.array(json.loads((tmp_path / "out.json").read_text())["splines"][0]["poles"] + origin).T
    assert z == pytest.approx(files.plane(x, y), abs=1e-3)


@pytest.mark.parametrize("name", [name for name in FORMATS if not name.endswith((".xyz", ".csv", ".txt", ".obj"))])
def test_a_truncated_file_is_refused(refusal, name):
    content = FORMATS[name].content
    refusal(name, content[:len(content) * 4 // 5])


def claiming(name, size):
    """The file with a header that claims size x size cells."""
    content = FORMATS[name].content
    for old, new in [("ncols 6\nnrows 5", "ncols @\nnrows @"), ("DSAA\r\n6 5", "DSAA\r\n@ @"),
                     ("WIDTH 6\nHEIGHT 5", "WIDTH @\nHEIGHT @"), ("POINTS 30", f"POINTS {size ** 2}"),
                     ("vertex 29", f"vertex {size ** 2}"), ("6\n5\n1 2 3", "@\n@\n1 2 3"), ("1\n5 6 1", "1\n@ @ 1"),
                     ("rows: 5\ncols: 6", "rows: @\ncols: @"), ("30 40 0", f"{size ** 2} 40 0"),
                     ("= 6\r\nNumProfiles = 5", "= @\r\nNumProfiles = @"),
                     ("(5, 6, 3), }" + " " * (2 * len(str(size)) - 2), "(@, @, 3), }")]:
        content = content.replace(old.encode(), new.replace("@", str(size)).encode())
    assert content != FORMATS[name].content
    return content


@pytest.mark.parametrize("name", ["corner.asc", "text.grd", "text.pcd", "binary.pcd", "packed.pcd", "big.ply",
                                  "posed.ptx", "text.p3d", "fortran.npy", "grass.txt", "text.off", "text.sdf"])
@pytest.mark.parametrize("size", [30000, 900000])
def test_a_false_header_is_refused_before_memory_is_taken(refusal, name, size):
    message = refusal(name, claiming(name, size))
    assert "memory" not in message and ("claims" in message or "need" in message)


def test_rasters_and_archives_with_false_headers(refusal):
    assert "900000 x 900000" in refusal("a.x3p", files.x3p("masked", (900000, 900000)))
    assert "cut short" in refusal("b.x3p", files.x3p("masked", (30000, 30000)))
    png = bytearray(files.raster("PNG", files.Z.astype("u2"), None))
    struct.pack_into(">II", png, 16, 900000, 900000)
    struct.pack_into(">I", png, 29, zlib.crc32(png[12:29]))
    assert "900000 x 900000" in refusal("a.png", png)


def test_a_typo_in_a_text_grid_is_an_error_with_its_line(refusal):
    assert 'line 8: "1O7" is not a number' in refusal("a.asc", files.esri().replace("\n103 107", "\n103 1O7"))
    assert "line 8" in refusal("b.asc", files.esri().replace("\n103 107", "\n103") + "1 2\n")


def test_a_picture_has_its_first_row_at_the_top(run, tmp_path):
    (tmp_path / "a.png").write_bytes(files.raster("PNG", np.array([[60000, 1], [2, 3]], "u2"), None))
    run("fit", "a.png", "--spacing", "10x20", "--z-scale", 0.5, "--degree", 1, "--interpolate", "-o", "a.json")
    poles = json.loads((tmp_path / "a.json").read_text())["splines"][0]["poles"]
    assert np.array(sorted(poles)) == pytest.approx(np.array([[0, 0, 1], [0, 20, 30000], [10, 0, 1.5], [10, 20, 0.5]]))


def test_degrees_become_metres(inspect, tmp_path):
    """At 45 degrees north, a degree is 78,847 m along the parallel and 111,132 m along the meridian."""
    step = 0.001
    corner = (6 - step / 2, step, 0, 45 + 2.5 * step, 0, -step)
    (tmp_path / "a.prj").write_text(files.coordinate_system("EPSG:4326").ExportToWkt(["FORMAT=WKT1_ESRI"]))
    for name, content in [("a.tif", files.raster("GTiff", files.Z, corner, "EPSG:4326")),
                          ("a.asc", files.esri(f"xllcenter 6\nyllcenter 44.998\ncellsize {step}\n", files.Z))]:
        found, _ = inspect(name, content)
        assert found["units"] == "m" and found["min"] == pytest.approx([0, 0, 85], abs=1e-6)
        assert found["max"] == pytest.approx([5 * 78.847, 4 * 111.132, 129], rel=1e-5)
        assert found["file_min"] == pytest.approx([6, 44.998, 85])


def test_an_srtm_tile_is_placed_by_its_name(inspect, refusal):
    heights = np.full((1201, 1201), 300, ">i2")
    heights[7, 9], heights[600, 600] = -32768, 1000
    found, _ = inspect("S04W072.hgt", heights.tobytes())
    assert (found["shape"], found["missing"], found["units"]) == ([1201, 1201], 1, "m")
    assert found["file_min"] + found["file_max"] == pytest.approx([-72, -4, 300, -71, -3, 1000])
    assert "must be whole" in refusal("S04W073.hgt", heights.tobytes()[:-2])


def test_doubtful_rasters_get_a_warning(inspect):
    found, warnings = inspect("a.tif", files.raster("GTiff", files.Z, (5e5, 2, 0, 5e6, 0, -2), "EPSG:4326"))
    assert "cannot be degrees" in warnings and found["min"][0] == 500001
    found, warnings = inspect("b.asc", files.esri("xllcorner 9\nyllcorner 19\ncellsize 2\n", files.holed(-9999)))
    assert "-9999" in warnings and (found["missing"], found["min"][2]) == (1, 85)
    found, warnings = inspect("c.asc", files.esri("xllcenter 6\nyllcenter 44.998\ncellsize 0.001\n", files.Z))
    assert "--spacing 78.8468x111.132 --units m" in warnings and found["min"][0] == 6


def test_heights_in_feet_over_a_plane_in_metres(inspect):
    system = files.coordinate_system("EPSG:32632+8228").ExportToWkt(["FORMAT=WKT2"])
    found, _ = inspect("a.las", files.las(files.FLAT, 4, {2112: system.encode()}))
    assert found["units"] == "ft" and found["max"] == pytest.approx([20 / 0.3048, 28 / 0.3048, 129])


def test_zeros_are_holes_in_an_organised_cloud_unless_alone(inspect):
    points = files.POINTS.copy()
    points[0, 0] = 0
    assert inspect("a.pcd", files.pcd("binary", points))[0]["missing"] == 0
    points[2, 3] = 0
    assert inspect("a.pcd", files.pcd("binary", points))[0]["missing"] == 2


def test_plot3d_blocks_are_a_face_each(run, tmp_path):
    (tmp_path / "a.xyz").write_text(files.plot3d_text([files.POINTS, files.POINTS[:4, :3] + [20, 0, 0]]))
    run("fit", "a.xyz", "--degree", 1, "--interpolate", "-o", "a.json")
    first, second = json.loads((tmp_path / "a.json").read_text())["splines"]
    assert (first["shape"], second["shape"]) == ([5, 6], [4, 3])
    assert np.array(first["poles"]) == pytest.approx(files.FLAT)


def test_files_that_point_at_other_files_are_not_followed(inspect, refusal, tmp_path):
    """A virtual raster may name any source, a URL too; here it names a local one that would blank every cell."""
    (tmp_path / "zeros.tif").write_bytes(files.raster("GTiff", np.zeros(files.Z.shape, "u1")))
    virtual = ('<VRTDataset rasterXSize="6" rasterYSize="5"><Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI>'
               '</Metadata><VRTRasterBand dataType="Byte" band="1"><SimpleSource><SourceFilename relativeToVRT="1">'
               'zeros.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>')
    refusal("virtual.tif", virtual)
    (tmp_path / "a.tif.msk").write_text(virtual)
    assert inspect("a.tif", files.raster("GTiff", files.Z))[0]["missing"] == 0


def test_gdal_is_loaded_for_rasters_only(run, tmp_path):
    for name, loaded in [("plain.xyz", False), ("text.sdf", False), ("list.e57", False), ("utm.tif", True)]:
        (tmp_path / name).write_bytes(FORMATS[name].content)
        assert ("libgdal" in run("inspect", name, env={**os.environ, "LD_DEBUG": "files"}).stderr) == loaded


def test_a_scan_can_come_through_a_pipe(program):
    done = subprocess.run([program, "inspect", "/dev/stdin", "--json"], input=FORMATS["big.ply"].content,
                          capture_output=True, check=True)
    assert json.loads(done.stdout)["input"]["points"] == 29


def test_a_grass_grid_in_degrees_and_minutes(inspect) -> None:
    found, _ = inspect("a.asc", files.grass("north: 0:02:30N\nsouth: 0:02:30S\neast: 70:54W\nwest: 71W\n"))
    assert found["file_min"][:2] == pytest.approx([-71 + 1 / 120, -2 / 60])
    # On the equator, a minute is 1855.3 m east and 1842.9 m north.
    assert found["max"][:2] == pytest.approx([5 * 1855.3, 4 * 1842.9], rel=1e-4)


@pytest.mark.parametrize("content", [
    files.plot3d_text([files.POINTS[..., :2]]),
    "5 6\n" + files.lines(files.POINTS[..., :2].T.reshape(-1, 3)),
    "1\n5 6\n" + files.lines(files.POINTS[..., :2].T.reshape(-1, 3)),
    files.plot3d_binary("<", "f8", False, files.POINTS[..., :2]),
    files.plot3d_binary("<", "f4", False, files.POINTS[..., :2]) + np.ones(30, "<i4").tobytes(),
    files.plot3d_binary(">", "f4", True, files.POINTS[..., :2])], ids=range(6))
def test_plane_plot3d(inspect, refusal, content: str | bytes) -> None:
    found, _ = inspect("a.xyz", content)
    assert (found["format"], found["shape"]) == ("2-D Plot3D", [5, 6])
    assert found["min"] + found["max"] == [10, 20, 0, 20, 28, 0]
    assert "Plot3D" in refusal("cut.p2dfmt", content[:-28])


def test_a_table_under_its_shape_is_not_plot3d(inspect) -> None:
    found, _ = inspect("a.txt", "5 6\n" + files.lines(files.FLAT))
    assert (found["format"], found["points"]) == ("delimited text", 30)


def test_sdf_is_in_metres_and_may_be_one_profile(inspect, refusal) -> None:
    heights = np.arange(20.0)[None]
    found, _ = inspect("a.sdf", files.sdf(heights, "aISO-1.0", (2e-6, 0, 1e-9)))
    assert (found["kind"], found["units"]) == ("curve", "m")
    assert found["max"] == pytest.approx([38e-6, 19e-9, 0], rel=1e-12)
    assert "Compression 1" in refusal("b.sdf", files.sdf(heights, "aISO-1.0").replace(b"sion = 0", b"sion = 1"))
    assert "65535 x 65535" in refusal("c.sdf", FORMATS["short.sdf"].content.replace(b"\6\0\5\0", b"\xff" * 4))


def test_off_as_programs_write_it(inspect, refusal) -> None:
    text = files.off().decode().replace("# synthetic\n", "")
    for variant in [text.replace("OFF\n", "OFF"), text.replace("OFF\n", ""), text.replace("OFF", "nOFF\n3"),
                    text.replace("\n", "\r\n").encode("utf-16"), "A plane\n" + text]:
        found, _ = inspect("a.off", variant)
        assert (found["format"], found["points"], found["max"]) == ("OFF", 30, [20, 28, 129])
    assert "line 33: is no face" in refusal("a.txt", text.replace("30 40", "29 40"))
    assert "line 34: has 4 values, but a vertex has 3" in refusal("a.txt", text.replace("30 40", "31 40"))
    assert "more follows" in refusal("a.txt", text.replace("30 40", "30 39"))


def test_an_array_with_a_point_a_column(inspect) -> None:
    found, warnings = inspect("a.npy", files.npy(files.FLAT.T))
    assert found["shape"] == [3, 30] and "--as cloud" in warnings
    for options in [("--as", "cloud"), ("--as", "curve"), ("--grid", "5x6")]:
        found, warnings = inspect("a.npy", None, *options)
        assert (found["points"], found["max"], warnings) == (30, [20, 28, 129], "")


@pytest.mark.parametrize("name, old, new, words", [
    ("posed.ptx", b"0 1 0 0\n", b"0 1 0 7\n", "line 7: the matrix's last column"),
    ("range.ply", b"range_grid 30", b"other 29", "more follows")])
def test_a_header_against_its_format_is_refused(refusal, name: str, old: bytes, new: bytes, words: str) -> None:
    assert words in refusal(name, FORMATS[name].content.replace(old, new, 1))


def test_an_x3p_axis_without_its_increment_is_refused(refusal) -> None:
    assert "<CX> no Increment" in refusal("a.x3p", files.x3p("list", step=""))


@pytest.mark.parametrize("name", ["binary.stl", "mesh.ply", "keys.las", "points.npy"])
def test_data_past_the_header_s_count_gets_a_warning(inspect, name: str) -> None:
    assert "100 bytes follow" in inspect(name, FORMATS[name].content + bytes(100))[1]


@pytest.mark.parametrize("name, start, words", [
    ("a.dat", b"\x88\x1b\x03\x70", "Zygo"), ("a.datx", b"\x89HDF\r\n\x1a\n", "Zygo"),
    ("a", b"\1\0Directory", "Bruker"), ("a", b"VCA DATA\1\0\0U", "Bruker"), ("a.001", b"\\*File list\r\n", "Bruker"),
    ("a", b"VK4_", "Keyence"), ("a.vk6", b"PK\3\4", "Keyence"), ("a.plu", b"Tue Jan", "Sensofar"),
    ("a.plux", b"PK\3\4", "Sensofar"), ("a", b"DIGITAL SURF", "Digital Surf"), ("a", b"DSCOMPRESSED", "Digital Surf"),
    ("a.lext", FORMATS["turned.tif"].content, "Olympus"), ("a.fls", b"", "FARO"), ("a.bin", b"\7\7", "binary format")],
    ids=lambda value: value if isinstance(value, str) else "")
def test_a_vendor_s_file_is_named_with_an_export_that_is_read(refusal, name: str, start: bytes, words: str) -> None:
    message = refusal(name, start + bytes(range(256)) * 4)
    assert words in message and "damaged" not in message and ("X3P" in message or "E57" in message)


@pytest.mark.parametrize("name, start, words", [
    ("a.txt", "# vtk DataFile Version 3.0\nPOINTS 30 float\n", "VTK"), ("a.txt", "$MeshFormat\n", "finite-element"),
    ("a.xyz", "Zygo XYZ Data File - Format 1\n", "Zygo"), ("a.txt", "  0\nSECTION\n  2\nENTITIES\n", "AutoCAD"),
    ("a.dat", "ZONE I=5, J=6, DATAPACKING = BLOCK\n", "Tecplot"), ("a.ply", "", "PLY"), ("a.stl", "", "STL"),
    ("a.las", "", "LAS"), ("a.sdf", "", "SDF"), ("a.off", "", "line 1"), ("a.gxf", "", "GXF"), ("a.vtk", "", "VTK")])
def test_a_known_format_is_never_read_as_a_table(refusal, name: str, start: str, words: str) -> None:
    assert words in refusal(name, start + files.lines(files.FLAT + 0.5))
