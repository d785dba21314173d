"""Writes one synthetic scan in every format: a plane on a 5 x 6 grid.

The plane's slopes differ, so a reader that flips, transposes or shifts a grid no longer gives it.
"""
import io
import struct
import tempfile
import zipfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from lidar_files import E57Field, E57Scan, e57, geo_keys, las

ROWS, COLS = 5, 6
X, Y = np.meshgrid(10 + 2.0 * np.arange(COLS), 20 + 2.0 * np.arange(ROWS))


def plane(x, y):
    return 2 * x + 3 * y + 5


Z = plane(X, Y)
POINTS = np.stack([X, Y, Z], -1)
FLAT = POINTS.reshape(-1, 3)
HOLE = np.zeros(Z.shape, bool)
HOLE[1, 2] = True


def holed(value):
    return np.where(HOLE, value, Z)


def lines(rows, separator=" "):
    return "".join(separator.join(f"{value:.12g}" for value in row) + "\n" for row in rows)


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


def write_raster(path, driver, heights, transform=(9, 2, 0, 29, 0, -2), system=None, nodata=None, scale=None,
                 options=()):
    """A raster as GDAL writes it, with any files beside it. The first row of `heights` is its top."""
    from osgeo import gdal, gdal_array
    gdal.UseExceptions()
    source = gdal.GetDriverByName("MEM").CreateCopy("", gdal_array.OpenArray(np.ascontiguousarray(heights)))
    if transform:
        source.SetGeoTransform(transform)
    if system:
        source.SetSpatialRef(coordinate_system(system))
    if nodata is not None:
        source.GetRasterBand(1).SetNoDataValue(nodata)
    if scale:
        source.GetRasterBand(1).SetScale(scale[0])
        source.GetRasterBand(1).SetOffset(scale[1])
    gdal.GetDriverByName(driver).CreateCopy(str(path), source, options=list(options))


def raster(*arguments, **options) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        write_raster(Path(folder, "raster"), *arguments, **options)
        return Path(folder, "raster").read_bytes()


def coordinate_system(name):
    from osgeo import osr
    osr.UseExceptions()
    system = osr.SpatialReference()
    system.SetFromUserInput(name)
    return system


def esri(header="xllcorner 9\nyllcorner 19\ncellsize 2\nNODATA_value -1\n", heights=holed(-1)):
    return f"ncols {COLS}\nnrows {ROWS}\n{header}{lines(heights[::-1])}"


def grass(edges: str = "north: 29\nsouth: 19\neast: 21\nwest: 9\n") -> str:
    rows = lines(holed(-2)[::-1] / 2).replace("-1 ", "* ")
    return f"{edges}rows: {ROWS}\ncols: {COLS}\nmultiplier: 2\n{rows}"


def sdf(heights: np.ndarray, version: str, scales: tuple = (2, 2, 0.5)) -> bytes:
    """`version` starts with a for text and b for binary. The heights' type is the file's."""
    code = ["u1", "u2", "u4", "f4", "i1", "i2", "i4", "f8"].index(heights.dtype.str[1:])
    rows, columns = heights.shape
    if version.startswith("b"):
        counts = "II" if "2.0" in version else "HH"
        return (struct.pack(f"<8s10s12s12s{counts}4d3B", version.encode(), b"synthetic", b"010120200000",
                            b"010120200000", columns, rows, *scales, -1, 0, code, 0) + heights.tobytes() + b"Note = a")
    return (f"{version}\r\nManufacID = synthetic\r\nCreateDate = 010120200000\r\nModDate = 010120200000\r\n"
            f"NumPoints = {columns}\r\nNumProfiles = {rows}\r\nXscale = {scales[0]:E}\r\nYscale = {scales[1]:E}\r\n"
            f"Zscale = {scales[2]:E}\r\nZresolution = -1\r\nCompression = 0\r\nDataType = {code}\r\n"
            "CheckType = 0\r\n*\r\n"
            + lines(heights).replace("nan", "BAD") + "*\r\nNote = 1 2 3\r\n*\r\n").encode()


def off(keyword: str = "OFF", vertices: np.ndarray = FLAT) -> bytes:
    """More faces than vertices, so that a reader of tables would take the faces."""
    corners = np.arange(Z.size).reshape(Z.shape)[:-1, :-1].ravel()
    faces = [[3, k + a, k + b, k + COLS] for k in corners for a, b in [(0, 1), (1, COLS + 1)]]
    if keyword.endswith("BINARY"):
        return (keyword.encode() + struct.pack(">c3i", b"\n", len(vertices), len(faces), 0)
                + vertices.astype(">f4").tobytes() + b"".join(struct.pack(">5i", *face, 0) for face in faces))
    return f"{keyword}\n# synthetic\n{len(vertices)} {len(faces)} 0\n\n{lines(vertices)}{lines(faces)}".encode()


def e57_grid() -> bytes:
    """Ranges and angles column by column, from a scanner at (1, 2, 3) that is turned by a third about (1, 1, 1)."""
    x, y, z = (FLAT - [1, 2, 3])[:, [1, 2, 0]].T
    rows, columns = np.divmod(np.arange(Z.size), COLS)
    fields = [E57Field("intensity", x, "single"), E57Field("sphericalRange", np.sqrt(x * x + y * y + z * z)),
              E57Field("sphericalAzimuth", np.arctan2(y, x)),
              E57Field("sphericalElevation", np.arctan2(z, np.hypot(x, y))),
              E57Field("sphericalInvalidState", 2 * HOLE.ravel(), bounds=(0, 2)),
              E57Field("rowIndex", rows + 3, bounds=(0, 99)), E57Field("columnIndex", columns, bounds=(0, 5))]
    order = np.lexsort([rows, columns])
    fields = [field._replace(values=field.values[order]) for field in fields]
    return e57([E57Scan(fields, (0.5, 0.5, 0.5, 0.5), (1, 2, 3))])


def e57_list() -> bytes:
    return e57([E57Scan([E57Field("cartesianX", 4 * (X.ravel() - 7), bounds=(-900, 1000), scale=(0.25, 7)),
                         E57Field("constant", 0 * X.ravel(), bounds=(0, 0)),
                         E57Field("cartesianY", Y.ravel(), "single"),
                         E57Field("cartesianZ", Z.ravel(), bounds=(-2 ** 60, 2 ** 60))])])


def ply(encoding, range_grid):
    points = POINTS[~HOLE][::-1] if range_grid else FLAT
    head = f"ply\nformat {encoding} 1.0\ncomment synthetic\n"
    if range_grid:
        head += f"obj_info num_cols {COLS}\nobj_info num_rows {ROWS}\n"
        indices = iter(range(len(points) - 1, -1, -1))
        lists = [[] if hole else [next(indices)] for hole in HOLE.flat]
    else:
        lists = [[0, 1, COLS], [1, COLS + 1, COLS]]
    head += (f"element vertex {len(points)}\nproperty uchar red\nproperty float x\nproperty double y\n"
             f"property short z\nelement {'range_grid' if range_grid else 'face'} {len(lists)}\n"
             "property list uchar int vertex_indices\nend_header\n")
    if encoding == "ascii":
        return head + lines([7, *p] for p in points) + lines([len(entry), *entry] for entry in lists)
    order = "<" if "little" in encoding else ">"
    return (head.encode() + b"".join(struct.pack(order + "Bfdh", 7, x, y, int(z)) for x, y, z in points)
            + b"".join(struct.pack(f"{order}B{len(entry)}i", len(entry), *entry) for entry in lists))


def pcd(encoding, points=np.where(HOLE[..., None], np.nan, POINTS)):
    head = ("# .PCD v0.7\nVERSION 0.7\nFIELDS normal x y z\nSIZE 2 4 8 4\nTYPE I F F F\nCOUNT 2 1 1 1\n"
            f"WIDTH {COLS}\nHEIGHT {ROWS}\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS {Z.size}\nDATA {encoding}\n")
    flat = points.reshape(-1, 3)
    if encoding == "ascii":
        return head + lines([1, 2, *p] for p in flat)
    if encoding == "binary":
        return head.encode() + b"".join(struct.pack("<hhfdf", 1, 2, *p) for p in flat)
    # LZF: a literal zero and a back reference for the first field's 120 zeros, then runs of literals.
    fields = b"".join(flat[:, k].astype(kind).tobytes() for k, kind in enumerate(["<f4", "<f8", "<f4"]))
    runs = [fields[at:at + 32] for at in range(0, len(fields), 32)]
    packed = bytes([0, 0, 0xE0, 119 - 9, 0]) + b"".join(bytes([len(run) - 1]) + run for run in runs)
    return head.encode() + struct.pack("<II", len(packed), 120 + len(fields)) + packed


def ptx():
    """The scanner is turned by a quarter about z, and stands at (1, 2, 3)."""
    axes = np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]])
    local = np.where(HOLE[..., None], 0, (POINTS - [1, 2, 3]) @ axes.T)
    return (f"{COLS}\n{ROWS}\n1 2 3\n{lines(axes)}{lines([*axis, 0] for axis in axes)}1 2 3 1\n"
            + lines([*p, 0.5] for p in local.transpose(1, 0, 2).reshape(-1, 3)))


def x3p_axis(name, kind, data_type, increment, offset):
    return (f"<{name}><AxisType>{kind}</AxisType><DataType>{data_type}</DataType>"
            f"<Increment>{increment}</Increment><Offset>{offset}</Offset></{name}>")


def x3p(stored, size=(COLS, ROWS), step=2):
    axes = x3p_axis("CX", "I", "D", step, 10) + x3p_axis("CY", "I", "D", 2, 20)
    data, files = "<DataLink><PointDataLink>bindata/data.bin</PointDataLink>", {}
    if stored == "list":
        axes += x3p_axis("CZ", "A", "D", 1, 0)
        data = "<DataList>" + "".join("<Datum/>" if z < 0 else f"<Datum>{z:E}</Datum>" for z in holed(-1).flat)
        data += "</DataList>"
    elif stored == "masked":
        axes += x3p_axis("CZ", "A", "I", 0.5, -7)
        data += "<ValidPointsLink>bindata/valid.bin</ValidPointsLink></DataLink>"
        files = {"bindata/data.bin": (2 * (Z + 7)).astype("<i2").tobytes(),
                 "bindata/valid.bin": np.packbits(~HOLE, bitorder="little").tobytes()}
    else:
        axes = x3p_axis("CX", "A", "F", 1, 1) + x3p_axis("CY", "A", "L", 1, 2) + x3p_axis("CZ", "A", "D", 1, 3)
        turn = {"11": 0, "12": -1, "13": 0, "21": 1, "22": 0, "23": 0, "31": 0, "32": 0, "33": 1}
        axes += "<Rotation>" + "".join(f"<r{at}>{value}</r{at}>" for at, value in turn.items()) + "</Rotation>"
        data += "</DataLink>"
        files = {"bindata/data.bin": b"".join(struct.pack("<fid", y - 2, int(1 - x), z - 3) for x, y, z in FLAT)}
    files["main.xml"] = (
        '<?xml version="1.0"?><p:ISO5436_2 xmlns:p="http://www.opengps.eu/2008/ISO5436_2"><Record1>'
        f"<FeatureType>SUR</FeatureType><Axes>{axes}</Axes></Record1><Record3><MatrixDimension><SizeX>{size[0]}"
        f"</SizeX><SizeY>{size[1]}</SizeY><SizeZ>1</SizeZ></MatrixDimension>{data}</Record3></p:ISO5436_2>")
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def plot3d_sizes(block: np.ndarray) -> list:
    """A block with two coordinates a point is a plane one."""
    return [*block.shape[:2], 1][:block.shape[2]]


def plot3d_text(blocks):
    head = f"{len(blocks)}\n" + lines(plot3d_sizes(block) for block in blocks)
    return head + "".join(lines(block.T.reshape(-1, block.shape[0])) for block in blocks)


def plot3d_binary(order, real, fortran, block=POINTS):
    def record(data):
        marker = struct.pack(order + "i", len(data)) if fortran else b""
        return marker + data + marker
    blanking = (~HOLE).T.astype(order + "i4").tobytes() if fortran else b""
    return (record(struct.pack(order + "i", 1)) + record(np.array(plot3d_sizes(block), order + "i4").tobytes())
            + record(block.T.astype(order + real).tobytes() + blanking))


def triangles():
    for i, j in np.ndindex(ROWS - 1, COLS - 1):
        yield POINTS[i, j], POINTS[i, j + 1], POINTS[i + 1, j]
        yield POINTS[i, j + 1], POINTS[i + 1, j + 1], POINTS[i + 1, j]


def stl(binary):
    if binary:
        body = [struct.pack("<12fH", 0, 0, 1, *np.ravel(corners), 0) for corners in triangles()]
        return b"solid binary".ljust(80) + struct.pack("<I", len(body)) + b"".join(body)
    facets = ("facet normal 0 0 1\nouter loop\n" + "".join("vertex " + lines([p]) for p in corners)
              + "endloop\nendfacet\n" for corners in triangles())
    return "solid plane\n" + "".join(facets) + "endsolid plane\n"


def case(content, missing=0, units=None, origin=(0, 0)):
    """`origin` is where the plane has the file's x = y = 0, for a format that cannot place it."""
    return SimpleNamespace(content=content.encode() if isinstance(content, str) else content, missing=missing,
                           units=units, origin=origin)


def all_formats():
    """The plane by file name, with the holes and the unit that each file has."""
    top_first = holed(-3.4e38)[::-1].astype("f4")
    feet = coordinate_system("EPSG:2222").ExportToWkt().encode() + b"\0"
    return {
        "plain.xyz": case(lines(FLAT)),
        "named.csv": case('Scan 7\nid;"Z (µm)";"X (µm)";Y (µm);note\n' + "".join(
            f'{k};{z:.1f};{x:.1f};{y:.1f};"a;\nb"\n' for k, (x, y, z) in enumerate(FLAT)).replace(".", ","), 0, "um"),
        "wide.txt": case(("x\ty\tz\n[in]\t[in]\t[in]\n" + lines(FLAT, "\t")).encode("utf-16"), 0, "in"),
        "counted.pts": case(f"{len(FLAT)}\n" + lines([*p, -900, 1, 2, 3] for p in FLAT)),
        "labelled.csv": case("y/x," + lines([X[0]], ",") + lines(np.c_[Y[:, 0], holed(np.nan)], ","), 1),
        "points.npy": case(npy(FLAT.astype(">i4"))),
        "fortran.npy": case(npy(np.asfortranarray(np.where(HOLE[..., None], np.nan, POINTS).astype("f2"))), 1),
        "corner.asc": case(esri(), 1),
        "centre.asc": case(esri("XLLCENTER 10\nYLLCENTER 20\nDX 2\nDY 2\n", Z)),
        "text.grd": case(raster("GSAG", top_first, nodata=float(top_first.min())), 1),
        "six.grd": case(raster("GSBG", top_first, nodata=float(top_first.min())), 1),
        "seven.grd": case(raster("GS7BG", Z[::-1])),
        "utm.tif": case(raster("GTiff", top_first, system="EPSG:32632", nodata=-3.4e38,
                               options=["COMPRESS=LZW", "BIGTIFF=YES"]), 1, "m"),
        "scaled.tif": case(raster("GTiff", (4 * (Z - 50)).astype("i2"), (9, 2, 0, 19, 0, 2), "EPSG:2222",
                                  scale=(0.25, 50)), 0, "ft"),
        "turned.tif": case(raster("GTiff", Z.T, (9, 0, 2, 19, 2, 0))),
        "list.x3p": case(x3p("list"), 1, "m"),
        "masked.x3p": case(x3p("masked"), 1, "m"),
        "turned.x3p": case(x3p("absolute"), 0, "m"),
        "range.ply": case(ply("ascii", True), 1),
        "big.ply": case(ply("binary_big_endian", True), 1),
        "mesh.ply": case(ply("binary_little_endian", False)),
        "text.pcd": case(pcd("ascii"), 1),
        "binary.pcd": case(pcd("binary"), 1),
        "packed.pcd": case(pcd("binary_compressed"), 1),
        "posed.ptx": case(ptx(), 1, "m"),
        "keys.las": case(las(FLAT, 2, {34735: geo_keys((1024, 1), (3072, 32632))}), 0, "m"),
        "wkt.las": case(las(FLAT, 4, {2112: feet}), 0, "ft"),
        "text.p3d": case(plot3d_text([POINTS])),
        "fortran.x": case(plot3d_binary(">", "f8", True), 1),
        "stream.x": case(plot3d_binary("<", "f4", False)),
        "grass.txt": case(grass(), 1),
        "classic.nc": case(raster("netCDF", top_first, system="EPSG:32632", nodata=-3.4e38), 1, "m"),
        "list.e57": case(e57_list(), 0, "m"),
        "text.off": case(off()),
        "coloured.off": case(off("COFF", np.c_[FLAT, np.ones((len(FLAT), 4))])),
        "weighted.off": case(off("4OFF BINARY", 2 * np.c_[FLAT, np.ones(len(FLAT))])),
        "text.sdf": case(sdf(2 * holed(np.nan), "aISO-1.0"), 1, "m", origin=(10, 20)),
        "short.sdf": case(sdf((2 * holed(-16384)).astype("<i2"), "bISO-1.0"), 1, "m", origin=(10, 20)),
        "long.sdf": case(sdf((2 * Z).astype("<f4"), "bISO-2.0"), 0, "m", origin=(10, 20)),
        "posed.e57": case(e57_grid(), 1, "m"),
        "binary.stl": case(stl(True)),
        "text.stl": case(stl(False)),
        "mesh.obj": case("o plane\n" + "".join("v " + lines([p]) for p in FLAT) + "vn 0 0 1\nf 1 2 7\n"),
    }
