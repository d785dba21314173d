"""What a coordinate system says about a raster's or a lidar's numbers. Expected values are closed forms."""
import json
import math
import struct

import pytest

import scan_files as files
from lidar_files import geo_keys, las

SURVEY_FOOT = 1200 / 3937
UTM = (499_999, 2, 0, 4_000_009, 0, -2)


def wkt(name: str, version: str = "WKT1") -> bytes:
    return files.coordinate_system(name).ExportToWkt(["FORMAT=" + version]).encode()


def in_metres(found: dict) -> list[float]:
    return [value * {"m": 1, "ft": 0.3048}[found["units"]] for value in found["min"] + found["max"]]


@pytest.mark.parametrize("keys, plane, height", [
    ([(1024, 1), (3072, 26911), (3076, 9001), (4096, 6360)], 1, SURVEY_FOOT),
    ([(1024, 1), (3072, 26911), (4096, 5703), (4099, 9003)], 1, SURVEY_FOOT),
    ([(3072, 2229), (0, 0)], SURVEY_FOOT, SURVEY_FOOT),
    ([(1024, 1), (3072, 32767), (3076, 9005), (4099, 9001)], 0.3047972654, 1),
    ([(1024, 1), (3072, 26911), (3076, 9002)], 0.3048, 0.3048)])
def test_las_keys_give_the_units(inspect, keys: list, plane: float, height: float) -> None:
    found, _ = inspect("a.las", las(files.FLAT, 2, {34735: geo_keys(*keys)}))
    assert in_metres(found)[3:] == pytest.approx([20 * plane, 28 * plane, 129 * height], rel=1e-9)


def test_las_keys_without_a_unit_give_none(inspect) -> None:
    assert inspect("a.las", las(files.FLAT, 2, {34735: geo_keys((1024, 1))}))[0]["units_assumed"]
    assert "EPSG:9999" in inspect("a.las", las(files.FLAT, 2, {34735: geo_keys((1024, 1), (3072, 9999))}))[1]
    assert "PROJ cannot read" in inspect("a.las", las(files.FLAT, 4, {2112: b'PROJCS["cut'}))[1]


def test_a_tiff_s_unit_key_outranks_its_vertical_code(inspect) -> None:
    content = files.raster("GTiff", files.Z, UTM, "EPSG:26911+5703", options=["GEOTIFF_VERSION=1.0"])
    metres, feet = (struct.pack("<4H", 4099, 0, 1, code) for code in (9001, 9003))
    assert metres in content
    found, warnings = inspect("a.tif", content.replace(metres, feet))
    assert in_metres(found)[5] == pytest.approx(129 * SURVEY_FOOT, rel=1e-9) and "vertical system" in warnings


@pytest.mark.parametrize("version", ["WKT1", "WKT1_ESRI", "WKT2_2015", "WKT2_2019"])
def test_every_version_of_well_known_text(inspect, version: str) -> None:
    """At 45 degrees north, a degree is 78,847 m along the parallel and 111,132 m along the meridian."""
    points = (files.FLAT - [15, 24, 0]) * [1e-4, 1e-4, 1] + [6, 45, 0]
    found, _ = inspect("a.las", las(points, 4, {2112: wkt("EPSG:4326+6360", version)}, scale=(1e-7, 1e-7, 1)))
    assert in_metres(found)[3:] == pytest.approx([78.847, 0.8 * 111.132, 129 * SURVEY_FOOT], rel=1e-5)


def test_a_vertical_system_inside_the_horizontal_one(inspect) -> None:
    text = wkt("EPSG:26911")[:-1] + b',VERTCS["h",VERT_DATUM["d",2005],UNIT["US survey foot",1.0],AXIS["h",UP]]]'
    found, _ = inspect("a.las", las(files.FLAT, 4, {2112: text}))
    assert in_metres(found)[3:] == pytest.approx([20, 28, 129 * SURVEY_FOOT], rel=1e-9)


def test_survey_feet_keep_their_length(run, inspect, tmp_path) -> None:
    content = files.raster("GTiff", files.Z, (6_499_999, 2, 0, 1_850_009, 0, -2), "EPSG:2229")
    assert inspect("a.tif", content, "--units", "ft")[0]["min"] == [6_500_000, 1_850_000, 85]
    run("fit", "a.tif", "--degree", 1, "--poles", "2x2", "--output-units", "m", "-o", "a.json")
    poles = json.loads((tmp_path / "a.json").read_text())["splines"][0]["poles"]
    assert min(poles)[0] == pytest.approx(6_500_000 * SURVEY_FOOT, abs=1e-6)


def test_depths_become_heights(inspect) -> None:
    for name, content in [("a.tif", files.raster("GTiff", files.Z, UTM, "EPSG:32611+5715")),
                          ("a.las", las(files.FLAT, 2, {34735: geo_keys((3072, 32611), (4096, 5715))}))]:
        found, _ = inspect(name, content)
        assert (found["min"][2], found["max"][2], found["file_max"][2]) == (-129, -85, 129)


@pytest.mark.parametrize("system, low", [("EPSG:31467", [10, 20]), ("EPSG:2053", [-20, -28]), ("EPSG:2065", [-28, -20]),
                                         ("EPSG:3031", [10, 20])],
                         ids=["northing first", "westing, southing", "southing, westing", "polar"])
def test_x_runs_east_and_y_north(inspect, system: str, low: list) -> None:
    assert inspect("a.tif", files.raster("GTiff", files.Z, system=system))[0]["min"][:2] == low
    assert inspect("a.las", las(files.FLAT, 4, {2112: wkt(system, "WKT2")}))[0]["min"][:2] == low


def test_angles_are_measured_on_the_file_s_own_planet(inspect) -> None:
    corner = (9.995, 0.01, 0, 0.025, 0, -0.01)
    found, _ = inspect("a.tif", files.raster("GTiff", files.Z, corner, "+proj=longlat +R=3396190"))
    assert found["max"][:2] == pytest.approx([math.radians(size) * 3396190 for size in (0.05, 0.04)])
    # This system counts grads, 400 to the turn, on an equator of radius 6,378,249.2 m.
    found, _ = inspect("a.tif", files.raster("GTiff", files.Z, corner, "EPSG:4807"))
    assert found["max"][0] == pytest.approx(0.05 / 400 * math.tau * 6378249.2)


def test_a_projection_s_scale_is_reported(inspect) -> None:
    """Mercator's scale on a sphere is 2 at 60 degrees, where y is R ln(tan 75 degrees). UTM's is 0.9996."""
    corner = (0, 2, 0, 6_371_000 * math.log(math.tan(math.radians(75))) + 5, 0, -2)
    assert "x and y 2 times" in inspect("a.tif", files.raster("GTiff", files.Z, corner, "+proj=merc +R=6371000"))[1]
    for system in ("EPSG:3395", "EPSG:3857"):
        warning = inspect("a.tif", files.raster("GTiff", files.Z, corner, system))[1]
        assert float(warning.split("x and y ")[1].split()[0]) == pytest.approx(2, rel=5e-3)
    found, warnings = inspect("a.tif", files.raster("GTiff", files.Z, UTM, "EPSG:32611"))
    assert warnings == "" and found["notes"] == ["Lengths on this map are 0.9996 times those on the ground."]


def test_an_arcinfo_projection_file(inspect, tmp_path) -> None:
    (tmp_path / "a.prj").write_text("Projection STATEPLANE\nFipszone 405\nDatum NAD83\nUnits FEET\nZunits METERS\n")
    found, _ = inspect("a.asc", files.esri())
    assert in_metres(found)[3:] == pytest.approx([20 * SURVEY_FOOT, 28 * SURVEY_FOOT, 129], rel=1e-9)
