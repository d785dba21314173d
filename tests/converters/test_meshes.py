"""Synthetic meshes in each format: their faces, their faults, and what they are taken for."""
import json
import struct

import numpy as np
import pytest
from scipy.spatial import Delaunay

import scan_files as files

CORNERS = np.array([[k & 1, k >> 1 & 1, k >> 2] for k in range(8)], float) * [2, 3, 6]
QUADS = [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]]
SOLID = {"triangles": 12, "vertices": 8, "pieces": 1, "closed_pieces": 1, "borders": 0, "genus": 0}


def obj(vertices=CORNERS, faces=QUADS, corner=lambda v: str(v + 1)) -> str:
    return ("".join("v " + files.lines([p]) for p in vertices)
            + "".join("f " + " ".join(map(corner, face)) + "\n" for face in faces))


def ply(encoding: str, faces=QUADS, element: str = "face") -> bytes:
    head = (f"ply\nformat {encoding} 1.0\nelement vertex 8\nproperty float x\nproperty float y\nproperty float z\n"
            f"element {element} {len(faces)}\nproperty uchar flags\nproperty list uchar int vertex_indices\n"
            "property list uchar float texcoord\nend_header\n")
    if encoding == "ascii":
        return (head + files.lines(CORNERS) + files.lines([0, len(f), *f, 1, 0.5] for f in faces)).encode()
    return head.encode() + CORNERS.astype(">f4").tobytes() + b"".join(
        struct.pack(f">BB{len(f)}iBf", 0, len(f), *f, 1, 0.5) for f in faces)


def binary_off(faces=QUADS) -> bytes:
    return (b"OFF BINARY\n" + struct.pack(">3i", 8, len(faces), 0) + CORNERS.astype(">f4").tobytes()
            + b"".join(struct.pack(">6if", 4, *face, 1, 0.5) for face in faces))


FACETS = CORNERS[[[q[0], q[k], q[k + 1]] for q in QUADS for k in (1, 2)]]
TEXT_STL = "solid box\n" + "".join(
    "facet normal 0 0 0\nouter loop\n" + "".join("vertex " + files.lines([p]) for p in facet) + "endloop\nendfacet\n"
    for facet in FACETS) + "endsolid box\n"
BOXES = {
    "plain.obj": obj(),
    "slashed.obj": obj(corner=lambda v: f"{v + 1}/1/1").replace("/1\n", "/1 # a face\r\n"),
    "negative.obj": obj(corner=lambda v: f"{v - 8}//1"),
    "wrapped.obj": obj().replace("f 1 3 ", "f 1 3 \\\n "),
    "tagged.obj": obj() + "t interpolateboundary 1/0/0 1\nt crease 4/2/0 0 1 1 3 2.5 10\nt corner 1/1/0 7 3\n",
    "text.ply": ply("ascii"),
    "binary.ply": ply("binary_big_endian"),
    "strips.ply": ply("ascii", [[v for a, b, c, d in QUADS for v in (a, b, d, c, -1)]], "tristrips"),
    "text.off": "OFF\n8 6 0\n" + files.lines(CORNERS) + files.lines([4, *quad, 255, 0, 0] for quad in QUADS),
    "binary.off": binary_off(),
    "text.stl": TEXT_STL,
    "binary.stl": bytes(80) + struct.pack("<I", 12) + b"".join(
        struct.pack("<12fH", 0, 0, 0, *facet.ravel(), 0) for facet in FACETS),
}


@pytest.mark.parametrize("name", BOXES)
def test_each_format_gives_the_closed_box(inspect, name: str) -> None:
    found, warnings = inspect(name, BOXES[name])
    assert (found["kind"], found["points"], found["max"], warnings) == ("mesh", 8, [2, 3, 6], "")
    assert SOLID.items() <= found["mesh"].items() and not any(found["mesh"]["repairs"].values())
    assert inspect(name, None, "--as", "cloud")[0]["kind"] == "cloud"


def hill(places: np.ndarray) -> np.ndarray:
    return np.c_[places, 0.2 * np.sin(3 * places[:, 0]) * np.cos(2 * places[:, 1])]


LATTICE = np.mgrid[0:1:20j, 0:1:20j].reshape(2, -1).T
CELLS = [[k, k + 20, k + 21, k + 1] for k in range(379) if k % 20 < 19]
SCATTERED = np.random.default_rng(1).random((400, 2))
STRAY = QUADS[:5] + [[1, 3, 8, 5]]
FAULTS = [
    ("a.obj", obj(faces=STRAY), "line 14: names vertex 9, but the file has 8, numbered from 1"),
    ("a.obj", obj() + "f 0 1 2\n", "line 15: names vertex 0"),
    ("a.obj", obj() + "f -9 1 2\n", "line 15: names vertex -9"),
    ("a.obj", obj() + "f 4294967297 2 3\n", "line 15: names vertex 4294967297"),
    ("a.obj", obj() + "f 1 2 3x\n", "line 15: "),
    ("a.obj", obj() + "t crease 2/1/0 0 8 1\n", "line 15: names vertex 8, but the file has 8, numbered from 0"),
    ("a.obj", obj() + "t crease 2/1/0 0 1\n", "line 15: expected a tag"),
    ("a.obj", obj()[:-5], "line 14: the file ends within a face"),
    ("a.obj", obj(corner=lambda v: f"{v + 1}/1/1")[:-5], "line 14: the file ends within a face"),
    ("a.obj", obj(hill(LATTICE), CELLS)[:-2], "line 761: the file ends within a face"),
    ("a.ply", ply("ascii", STRAY), "line 25: names vertex 8"),
    ("a.ply", ply("binary_big_endian", STRAY), "face 6 of 6: names vertex 8"),
    ("a.ply", ply("binary_big_endian")[:-30], "face 5 of 6: the file ends"),
    ("a.ply", ply("ascii").replace(b"face 6", b"face 50000001"), "limit of 50000000"),
    ("a.off", binary_off(STRAY), "face 6: names vertex 8"),
    ("a.stl", TEXT_STL.replace("vertex", "vortex", 1), "line 7: a facet needs 3 vertices, and this one has 2"),
    ("a.stl", bytes(80) + struct.pack("<I", 50000001), "limit of 50000000"),
]


@pytest.mark.parametrize("name, content, words", FAULTS, ids=[words for _, _, words in FAULTS])
def test_a_fault_is_refused_with_its_place(refusal, name: str, content: str | bytes, words: str) -> None:
    assert words in refusal(name, content)


def test_inspect_tells_the_repairs_and_the_topology(run, tmp_path) -> None:
    (tmp_path / "a.obj").write_text(obj(faces=[QUADS[0][::-1], *QUADS[1:5], QUADS[1]]))
    text = run("inspect", "a.obj").stdout
    assert "dropped 2 duplicate faces, turned 2 flipped faces." in text
    assert "10 triangles, 1 piece (0 closed), 1 border, genus 0" in text


def test_a_plain_sheet_counts_as_points(inspect) -> None:
    triangles = Delaunay(SCATTERED).simplices
    assert inspect("grid.obj", obj(hill(LATTICE), CELLS).rstrip())[0]["kind"] == "grid"
    assert inspect("field.obj", obj(hill(SCATTERED), triangles))[0]["kind"] == "cloud"
    for name in ["grid.obj", "field.obj"]:
        assert inspect(name, None, "--as", "mesh")[0]["kind"] == "mesh"
    angle = 4.5 * SCATTERED[:, 0]
    curled = np.c_[np.cos(angle), np.sin(angle), SCATTERED[:, 1]]
    assert inspect("curled.obj", obj(curled, triangles))[0]["kind"] == "mesh"
    star = (1 + np.arange(200) % 2) * np.exp(2j * np.pi * np.arange(200) / 200)
    assert inspect("star.obj", obj(np.c_[star.real, star.imag, 0 * star.real], [range(200)]))[0]["kind"] == "mesh"
    assert inspect("cup.obj", obj(faces=QUADS[1:]))[0]["kind"] == "mesh"


def test_options_for_points_fit_the_vertices_or_are_refused(run, tmp_path) -> None:
    u, v = 2 * np.pi * np.mgrid[0:24, 0:12].reshape(2, -1) / [[24], [12]]
    ring = np.c_[(3 + np.cos(v)) * np.cos(u), (3 + np.cos(v)) * np.sin(u), np.sin(v)]
    quads = [[(i + a) % 24 * 12 + (j + b) % 12 for a, b in [(0, 0), (1, 0), (1, 1), (0, 1)]]
             for i in range(24) for j in range(12)]
    (tmp_path / "ring.obj").write_text(obj(ring, quads))
    assert "mesh's vertices were fitted" in run("fit", "ring.obj", "--interpolate", "-o", "a.json").stdout
    assert [s["periodic"] for s in json.loads((tmp_path / "a.json").read_text())["splines"]] == [[True, True]]
    assert "--poles applies to points" in run("fit", "ring.obj", "--as", "mesh", "--poles", 8, "-o", "a.json",
                                              status=2).stderr
    curve = run("inspect", "-", "--as", "mesh", input="0 0 0\n1 1 0\n2 0 0\n", status=1).stderr
    assert "holds no faces" in curve
    for flag, value in [("--crease", "sharp"), ("--crease", 180), ("--fill-holes", "0%"), ("--tolerance", "1mm%")]:
        assert flag[2:] in run("fit", "ring.obj", flag, value, "-o", "a.json", status=2).stderr


def test_a_tolerance_may_be_a_share_of_the_diagonal(run, tmp_path) -> None:
    points = 50 * hill(LATTICE)
    (tmp_path / "a.xyz").write_text(files.lines(points))
    expected = 0.002 * np.linalg.norm(np.ptp(points, axis=0))
    for command in [("fit", "a.xyz", "-o", "a.json"), ("compare", "a.json", "a.xyz")]:
        run(*command, "--tolerance", "0.2%", "--report", "r.json")
        report = json.loads((tmp_path / "r.json").read_text())
        assert report["tolerance"] == pytest.approx(expected) and 0 < report["deviation"]["max"] <= expected
    run("compare", "a.json", "a.xyz", "--tolerance", "0.0001%", status=3)


def sharp_ply(*edges) -> str:
    properties = "".join(f"property float {name}\n" for name in ("sharpness", "vertex1", "vertex2"))
    return (ply("ascii").decode().replace("end_header", f"element edge {len(edges)}\n{properties}end_header")
            + files.lines(edges))


def test_the_edges_of_a_ply_cage_are_as_sharp_as_the_tags_of_an_obj(run, tmp_path) -> None:
    cages = {"sharp.ply": sharp_ply([2.5, 0, 1], [99, 1, 3], [3, 7, 7]), "tagged.obj": BOXES["tagged.obj"],
             "plain.obj": obj()}
    poles = []
    for name, text in cages.items():
        (tmp_path / name).write_text(text)
        run("fit", name, "--as", "cage", "-o", "out.json")
        poles.append([spline["poles"] for spline in json.loads((tmp_path / "out.json").read_text())["splines"]])
    assert poles[0] == poles[1] != poles[2]


@pytest.mark.parametrize("edge, cause", [([1, 0, 8], "names vertex 8"), ([np.nan, 0, 1], "must be a number")])
def test_a_bad_ply_edge_is_refused(run, tmp_path, edge, cause) -> None:
    (tmp_path / "bad.ply").write_text(sharp_ply(edge))
    assert cause in run("inspect", "bad.ply", status=1).stderr
