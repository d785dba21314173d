"""The rasters that GDAL reads, whole and cut, and the files that must lead it nowhere."""
import json
import os
import select
import socket

import numpy as np
import pytest
from scipy.io import netcdf_file

import scan_files as files

# The plane of scan_files, on 21 x 23 cells of 10 m.
X, Y = np.meshgrid(10.0 * np.arange(23), 10.0 * np.arange(21))
HEIGHTS = files.plane(X, Y)[::-1].astype("f4")
CORNER = (499_995, 10, 0, 4_000_205, 0, -10)
DRIVERS = {"a.nc": "netCDF", "a.img": "HFA", "a.bil": "EHdr", "a.gpkg": "GPKG", "a.sdat": "SAGA", "a.dem": "USGSDEM",
           "a.dat": "ENVI", "a.rst": "RST", "a.bt": "BT", "a.map": "PCRaster", "a.pix": "PCIDSK", "a.txt": "ZMap",
           "a.bag": "BAG", "a.grb2": "GRIB"}


def gxf() -> str:
    return ("#POINTS\n23\n#ROWS\n21\n#PTSEPARATION\n10\n#RWSEPARATION\n10\n#XORIGIN\n500000\n#YORIGIN\n4000000\n"
            "#SENSE\n1\n#GRID\n" + files.lines(HEIGHTS[::-1].reshape(-1, 23)))


@pytest.mark.parametrize("name", [*DRIVERS, "a.gxf"])
def test_each_driver_gives_the_plane_and_refuses_a_cut_file(run, inspect, refusal, tmp_path, name: str) -> None:
    if name in DRIVERS:
        files.write_raster(tmp_path / name, DRIVERS[name], HEIGHTS, CORNER, "EPSG:26911")
    else:
        (tmp_path / name).write_text(gxf())
    found, _ = inspect(name, None)
    assert found["shape"] == [21, 23]
    assert found["min"] + found["max"] == pytest.approx([500_000, 4_000_000, 5, 500_220, 4_000_200, 1045], abs=1e-3)
    run("fit", name, "--degree", 1, "--poles", "2x2", "--output-units", found["units"], "-o", "a.json")
    x, y, z = np.array(json.loads((tmp_path / "a.json").read_text())["splines"][0]["poles"]).T
    assert z == pytest.approx(files.plane(x - 500_000, y - 4_000_000), abs=1e-2)
    content = (tmp_path / name).read_bytes()
    refusal(name, content[:len(content) * 3 // 4])


def write_netcdf(path: os.PathLike, variables: dict[str, dict], records: bool = False) -> None:
    """A CF file without a grid mapping, as SciPy writes it: 5 x 6 cells of 0.001 degrees at 45 north."""
    with netcdf_file(path, "w") as file:
        for name, count, start, unit in [("lat", 5, 44.998, "degrees_north"), ("lon", 6, 6, "degrees_east")]:
            file.createDimension(name, None if records and name == "lat" else count)
            axis = file.createVariable(name, "d", (name,))
            axis[:], axis.units = start + 0.001 * np.arange(count), unit
        for number, (name, attributes) in enumerate(variables.items()):
            variable = file.createVariable(name, "h", ("lat", "lon"))
            variable[:] = files.Z + number
            for key, value in attributes.items():
                setattr(variable, key, value)


@pytest.mark.parametrize("records", [False, True])
def test_netcdf_attributes_give_degrees_feet_and_depths(inspect, refusal, tmp_path, records: bool) -> None:
    write_netcdf(tmp_path / "a.nc", {"depth": {"units": "ft", "positive": "down"}}, records)
    found, _ = inspect("a.nc", None)
    assert found["units"] == "ft"
    assert found["max"] == pytest.approx([5 * 78.847 / 0.3048, 4 * 111.132 / 0.3048, -85], rel=1e-5)
    assert "cut short" in refusal("a.nc", (tmp_path / "a.nc").read_bytes()[:-4])


def test_one_of_several_variables_is_chosen_by_its_name(inspect, refusal, tmp_path) -> None:
    write_netcdf(tmp_path / "a.nc", {"error": {}, "elevation": {}})
    found, warnings = inspect("a.nc", None)
    assert found["max"][2] == 130 and '"elevation" was read' in warnings
    assert inspect("a.nc", None, "--columns", "x,y,error")[0]["max"][2] == 129
    write_netcdf(tmp_path / "b.nc", {"first": {}, "second": {}})
    assert '"first", "second"; --columns' in refusal("b.nc", None)


def test_a_mask_beside_a_raster_makes_holes(inspect, tmp_path) -> None:
    from osgeo import gdal
    files.write_raster(tmp_path / "a.tif", "GTiff", files.Z)
    dataset = gdal.Open(str(tmp_path / "a.tif"))
    dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
    dataset.GetRasterBand(1).GetMaskBand().WriteArray(255 * ~files.HOLE)
    del dataset
    assert (tmp_path / "a.tif.msk").exists() and inspect("a.tif", None)[0]["missing"] == 1


def test_what_cannot_be_heights_is_said(inspect, refusal) -> None:
    assert "complex" in refusal("a.tif", files.raster("GTiff", files.Z.astype("c8")))
    assert "2 bands" in inspect("a.tif", files.raster("GTiff", np.stack([files.Z, files.Z])))[1]
    assert "compression" in inspect("a.jpg", files.raster("JPEG", files.Z.astype("u1")))[1]


def test_no_file_leads_to_the_network(run, tmp_path) -> None:
    """Each file names a server of this test's own, which must see no connection."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}"
        label = "Object = IsisCube\nObject = Core\n^Core = {}\nFormat = GeoTIFF\nGroup = Dimensions\nSamples = 6\n" \
                "Lines = 5\nBands = 1\nEnd_Group\nGroup = Pixels\nType = Real\nByteOrder = Lsb\nEnd_Group\n" \
                "End_Object\nEnd_Object\nEnd\n"
        refused = {
            "a.vrt": '<VRTDataset rasterXSize="6" rasterYSize="5"><VRTRasterBand band="1"><SimpleSource>'
                     f"<SourceFilename>/vsicurl/{url}/a.tif</SourceFilename></SimpleSource>"
                     "</VRTRasterBand></VRTDataset>",
            "a.tif": f'<GDAL_WMS><Service name="TMS"><ServerUrl>{url}</ServerUrl></Service></GDAL_WMS>',
            "a.lbl": label.format(f'"/vsicurl_streaming/{url}/a.tif"')}
        environment = {**os.environ, "PROJ_NETWORK": "ON", "PROJ_NETWORK_ENDPOINT": url, "GDAL_HTTP_TIMEOUT": "2"}
        for name, content in refused.items():
            (tmp_path / name).write_text(content)
            run("inspect", name, status=1, env=environment)
        system = files.coordinate_system("+proj=utm +zone=11 +ellps=clrk66").ExportToWkt()
        assert ']],PRIMEM' in system
        (tmp_path / "b.prj").write_text(
            system.replace(']],PRIMEM', f'],EXTENSION["PROJ4_GRIDS","{url}/shift.tif"]],PRIMEM'))
        (tmp_path / "b.asc").write_text(files.esri())
        run("inspect", "b.asc", env=environment)
        assert select.select([server], [], [], 0)[0] == []
