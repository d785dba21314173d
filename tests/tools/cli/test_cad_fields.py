"""Fields of IGES, STEP and BREP that change what a file means: each is honoured, or refused by name."""
import re
from types import SimpleNamespace

import numpy as np
import pytest

from iges_files import ANNOTATION, BLANKED, CONSTRUCTION, LOGICAL, PARAMETRIC, PHYSICAL, Iges
from model_shapes import LINE_KNOTS, load, polyline, save, spline

QUARTER_TURN = [(0, -1, 0), (1, 0, 0), (0, 0, 1)]
HALF = [(0, 0), (1, 0), (0, 1)]
INCH = (1, "INCH")


@pytest.fixture
def read(run, tmp_path):
    """The box, area and signed volume of a file's faces, from their triangles, and the warnings."""
    def measure(path):
        done = run("convert", path, "-o", "faces.stl")
        facets = np.fromfile(tmp_path / "faces.stl", [("", "<f4", 3), ("at", "<f4", (3, 3)), ("", "<u2")], offset=84)
        at = facets["at"].astype(float)
        area = np.linalg.norm(np.cross(at[:, 1] - at[:, 0], at[:, 2] - at[:, 0]), axis=1).sum() / 2
        return SimpleNamespace(box=pytest.approx([*at.min((0, 1)), *at.max((0, 1))], abs=1e-4 * np.ptp(at)),
                               said=done.stderr,
                               area=pytest.approx(area, rel=1e-4), volume=pytest.approx(np.linalg.det(at).sum() / 6))
    return measure


def iges(folder, fill, **header):
    file = Iges(**header)
    fill(file)
    return file.save(folder / "a.igs")


def refusal(run, path):
    error = run("inspect", path, status=1).stderr
    assert path.name in error
    return error


@pytest.mark.parametrize("header, factor", [
    ({"scale": "0.25"}, 4), ({"scale": "2.", "unit": INCH}, 12.7), ({"scale": ""}, 1), ({"unit": (3, "FT")}, 304.8),
    ({"unit": (3, "INCHES")}, 25.4)])
def test_iges_lengths_follow_the_unit_and_the_model_scale(read, tmp_path, header, factor):
    assert read(iges(tmp_path, lambda f: f.plate(5), **header)).box == [factor * x for x in (0, 0, 5, 40, 20, 5)]


@pytest.mark.parametrize("header, words", [
    ({"scale": "-1."}, "model scale"), ({"unit": (3, "CUBIT")}, "CUBIT"), ({"unit": (12, "MM")}, "no known unit")])
def test_an_unknown_iges_length_is_refused(run, tmp_path, header, words):
    assert words in refusal(run, iges(tmp_path, Iges.plate, **header))


PLACED = {
    "range": (lambda f: f.plate(limits=(0.25, 0.75, 0.5, 1)), [10, 10, 0, 30, 20, 0], 200),
    "range under a trim": (lambda f: f.trimmed(f.plate(limits=(0, 0.5, 0, 1), status=PHYSICAL)),
                           [0, 0, 0, 20, 20, 0], 400),
    "range past the knots": (lambda f: f.plate(limits=(-1, 0.5, 0, 3)), [0, 0, 0, 20, 20, 0], 400),
    "blanked base": (lambda f: f.trimmed(f.plate(status=BLANKED + PHYSICAL), HALF), [0, 0, 0, 40, 20, 0], 400),
    "trim's matrix": (lambda f: f.trimmed(f.plate(status=PHYSICAL), HALF, matrix=f.matrix(QUARTER_TURN, (1, 2, 3))),
                      [-19, 2, 3, 1, 42, 3], 400),
    "chained matrices": (lambda f: f.trimmed(f.plate(status=PHYSICAL), HALF, matrix=f.matrix(
        shift=(5, 0, 0), matrix=f.matrix(QUARTER_TURN))), [-20, 5, 0, 0, 45, 0], 400),
    "scaled instance": (lambda f: f.add(408, f.subfigure(f.plate(status=PHYSICAL)), 1., 2., 3., 2.),
                        [1, 2, 3, 81, 42, 3], 3200),
    "turned instance": (lambda f: f.add(408, f.subfigure(f.plate(status=PHYSICAL)), 100., 0., 0., 0.5,
                                        matrix=f.matrix(QUARTER_TURN, (0, 0, 7))), [-10, 100, 7, 0, 120, 7], 200),
    "two instances": (lambda f: [f.add(408, figure, 0., 0., z, 1.) for figure in [f.subfigure(f.plate(status=PHYSICAL))]
                                 for z in (1., 2.)], [0, 0, 1, 40, 20, 2], 1600),
    "two groups": (lambda f: [f.group(plate) for plate in [f.plate(status=LOGICAL)] * 2], [0, 0, 0, 40, 20, 0], 800),
    "group with a base": (lambda f: [f.group(base, f.trimmed(base, HALF)) for base in [f.plate(status=PHYSICAL)]],
                          [0, 0, 0, 40, 20, 0], 400),
    "planar associativity": (lambda f: f.add(402, 1, 1, 0, f.plate(), form=16), [0, 0, 0, 40, 20, 0], 800),
    "offset": (lambda f: f.add(140, 0., 0., 1., 3., f.plate(status=PHYSICAL)), [0, 0, 3, 40, 20, 3], 800),
    "offset against the normal": (lambda f: f.add(140, 0., 0., -1., 3., f.plate(status=PHYSICAL)),
                                  [0, 0, -3, 40, 20, -3], 800),
}


@pytest.mark.parametrize("unit, factor", [((2, "MM"), 1), (INCH, 25.4)])
@pytest.mark.parametrize("name", PLACED)
def test_an_iges_surface_has_its_extent_and_place(read, tmp_path, name, unit, factor):
    fill, box, area = PLACED[name]
    found = read(iges(tmp_path, fill, unit=unit))
    assert found.box == [factor * x for x in box] and found.area == area * factor ** 2


@pytest.mark.parametrize("limits, ends", [((0.5, 1.5), [(5, 0, 0), (10, 5, 0)]), ((1.5, 9), [(10, 5, 0), (10, 10, 0)])])
def test_an_iges_curve_is_cut_to_its_range(run, tmp_path, limits, ends):
    run("convert", iges(tmp_path, lambda f: f.polyline([(0, 0, 0), (10, 0, 0), (10, 10, 0)], limits)), "-o", "a.json")
    curve, = load(tmp_path / "a.json")
    assert np.array(curve["poles"])[[0, -1]] == pytest.approx(np.array(ends))


@pytest.mark.parametrize("rows, box", [
    (QUARTER_TURN, [-19, 0, -2, 1, 40, 0]), (np.diag([-1, 1, 1]), [-39, 0, -2, 1, 20, 0])])
def test_an_iges_solid_follows_its_matrix(run, read, tmp_path, rows, box):
    run("convert", iges(tmp_path, Iges.plate), "--solid", 2, "-o", "solid.igs")
    lines = (tmp_path / "solid.igs").read_text().splitlines()
    donor = Iges()
    donor.matrix(rows, (1, 0, 0), form=int(np.linalg.det(rows) < 0))
    entry, more, *data = (line for line in donor.save(tmp_path / "b.igs").read_text().splitlines() if line[72] in "DP")
    start, directory, parameters = ([line for line in lines if line[72] in letters] for letters in ("SG", "D", "P"))
    pointer = len(directory) + 1
    directory[::2] = [f"{line[:48]}{pointer:8}{line[56:]}" if int(line[:8]) == 186 else line for line in directory[::2]]
    directory += [f"{entry[:8]}{len(parameters) + 1:8}{entry[16:73]}{pointer:7}", f"{more[:73]}{pointer + 1:7}"]
    parameters += [f"{line[:64]}{pointer:8}P{len(parameters) + number:7}" for number, line in enumerate(data, 1)]
    end = f"{lines[-1][:16]}D{len(directory):7}P{len(parameters):7}{lines[-1][32:]}"
    (tmp_path / "moved.igs").write_text("\n".join([*start, *directory, *parameters, end, ""]))
    found = read("moved.igs")
    assert found.box == box and found.volume == 1600


@pytest.mark.parametrize("extra, words", [
    (lambda f: f.plate(5, status=BLANKED), "blanked"),
    (lambda f: f.group(f.plate(5, status=BLANKED + LOGICAL)), "blanked"),
    (lambda f: f.add(408, f.subfigure(f.plate(5, status=PHYSICAL)), 0., 0., 0., 1., status=BLANKED), "blanked"),
    (lambda f: f.add(158, 9., 0., 0., 0., status=BLANKED), "blanked"),
    (lambda f: f.subfigure(f.plate(5, status=PHYSICAL)), "no instance"),
    (lambda f: f.plate(5, status=CONSTRUCTION), "construction"),
    (lambda f: f.polyline([(0, 0, 0), (1, 1, 1)], status=ANNOTATION), "annotation"),
    (lambda f: f.polyline([(0, 0, 0), (1, 1, 0)], status=PARAMETRIC), "parameter space"),
    (lambda f: f.add(110, 0., 0., 0., 1., 1., 1., form=2), "unbounded"),
    (lambda f: f.add(108, 0., 0., 1., 5., 0, 0., 0., 0., 0.), "unbounded"),
    (lambda f: f.add(106, 2, 2, 0., 0., 0., 1., 1., 1., form=2), "points"),
])
def test_what_is_not_the_iges_model_is_left_out_by_name(run, tmp_path, extra, words):
    done = run("convert", iges(tmp_path, lambda f: (f.plate(), extra(f))), "-o", "a.json")
    plate, = load(tmp_path / "a.json")
    assert not np.array(plate["poles"])[:, 2].any() and words in done.stderr
    assert words in refusal(run, iges(tmp_path, extra))


@pytest.mark.parametrize("extra, words", [
    (lambda f: f.add(158, 9., 0., 0., 0.), "D3 (type 158) is a CSG primitive"),
    (lambda f: f.add(412, 1, 1., 0., 0., 0., 2, 2, 50., 50., 0., 0, 0), "array"),
    (lambda f: f.add(416, "5Hb.igs", form=1), "another file"),
    (lambda f: f.plate(matrix=f.matrix(np.diag([1, 2, 1]))), "stretches"),
    (lambda f: f.add(408, f.subfigure(5), 0., 0., 0., 1.) and f.add(408, 3, 0., 0., 0., 1.), "without end"),
])
def test_iges_geometry_that_cannot_be_read_is_refused_by_name(run, tmp_path, extra, words):
    assert words in refusal(run, iges(tmp_path, lambda f: (f.plate(), extra(f))))


def test_what_is_assumed_of_an_iges_file_is_said(read, tmp_path):
    found = read(iges(tmp_path, lambda f: f.plate(limits=(0, 0, 1, 1)), unit=(2, "INCH")))
    assert found.area == 800 and "empty parameter range" in found.said and "flag says MM" in found.said


def plate(z, name, x=0):
    return spline([1, 1], [LINE_KNOTS] * 2, [[(x + u, v, z) for v in (0, 20)] for u in (0, 40)], name=name)


class StepFile:
    """A STEP file that the program wrote, to be changed as text."""

    def __init__(self, run, folder, *entries, options=()):
        self.path = folder / "a.step"
        run("convert", save(folder / "source.json", *entries), "-o", self.path, *options)
        self.text, self.last = self.path.read_text(), 9000

    def find(self, start):
        """The last entity that starts so."""
        return re.findall(rf"(#\d+) = {re.escape(start)}", self.text)[-1]

    def add(self, entity):
        self.last += 1
        head, end, tail = self.text.rpartition("ENDSEC;")
        self.text = f"{head}#{self.last} = {entity};\n{end}{tail}"
        return f"#{self.last}"

    def styled(self, item):
        style = self.add("PRESENTATION_STYLE_ASSIGNMENT((NULL_STYLE(.NULL.)))")
        return self.add(f"STYLED_ITEM('',({style}),{item})")

    def layer(self, item):
        return self.add(f"PRESENTATION_LAYER_ASSIGNMENT('off','',({item}))")

    def occurrence(self):
        usage = self.find("NEXT_ASSEMBLY_USAGE_OCCURRENCE")
        shape, = re.findall(rf"(#\d+) = PRODUCT_DEFINITION_SHAPE\([^;]*{usage}\s*\)", self.text)
        space = self.find("( GEOMETRIC_REPRESENTATION_CONTEXT(3")
        context = self.add(f"SHAPE_REPRESENTATION('',({self.find('AXIS2')}),{space})")
        self.add(f"SHAPE_DEFINITION_REPRESENTATION({shape},{context})")
        style = self.add(f"PRESENTATION_STYLE_BY_CONTEXT((NULL_STYLE(.NULL.)),{context})")
        return self.add(f"STYLED_ITEM('',({style}),{self.find('AXIS2')})")

    def hide(self, item):
        self.add(f"INVISIBILITY(({item}))")
        return self.save()

    def save(self):
        self.path.write_text(self.text)
        return self.path


@pytest.mark.parametrize("target", [
    lambda f: f.styled(f.find("SHELL_BASED_SURFACE_MODEL")),
    lambda f: f.styled(f.find("ADVANCED_FACE")),
    lambda f: f.layer(f.find("SHELL_BASED_SURFACE_MODEL")),
    lambda f: f.layer(f.styled(f.find("OPEN_SHELL"))),
    lambda f: f.find("MANIFOLD_SURFACE_SHAPE_REPRESENTATION"),
    StepFile.occurrence,
])
def test_invisible_step_items_are_left_out(run, read, tmp_path, target):
    file = StepFile(run, tmp_path, plate(0, "shown"), plate(5, "hidden"))
    item = target(file)
    assert read(file.save()).area == 1600
    found = read(file.hide(item))
    assert found.box == [0, 0, 0, 40, 20, 0] and "invisible" in found.said


def test_an_invisible_face_leaves_a_shell_but_not_a_solid(run, read, tmp_path):
    roof = spline([1, 1], [[0, 0, 1, 2, 2], LINE_KNOTS],
                  [[(x, y, 3 - 0.75 * abs(x)) for y in (0, 10)] for x in (-4, 0, 4)])
    shell = StepFile(run, tmp_path, roof)
    assert read(shell.hide(shell.styled(shell.find("ADVANCED_FACE")))).area == 50
    solid = StepFile(run, tmp_path, roof, options=["--solid", 1])
    found = read(solid.hide(solid.styled(solid.find("ADVANCED_FACE"))))
    assert found.volume == 200 and "kept" in found.said
    assert "invisible" in refusal(run, solid.hide(solid.styled(solid.find("MANIFOLD_SOLID_BREP"))))


def test_an_invisible_step_curve_is_left_out(run, tmp_path):
    file = StepFile(run, tmp_path, polyline((0, 0), (1, 0), name="shown"), polyline((0, 5), (1, 5), name="hidden"))
    run("convert", file.hide(file.styled(file.find("TRIMMED_CURVE"))), "-o", "a.json")
    assert [curve["name"] for curve in load(tmp_path / "a.json")] == ["shown"]


def test_compare_measures_to_visible_faces_alone(run, tmp_path):
    np.savetxt(tmp_path / "scan.xyz", [(x, y, 4.9) for x in range(5, 35, 3) for y in range(2, 18, 3)])
    step = StepFile(run, tmp_path, plate(0, "shown"), plate(5, "hidden"))
    for path in (step.hide(step.styled(step.find("ADVANCED_FACE"))),
                 iges(tmp_path, lambda f: (f.plate(), f.plate(5, status=BLANKED)))):
        assert "4.9" in run("compare", path, "scan.xyz", "--tolerance", 0.2, status=3).stdout.replace("scan.xyz", "")


def test_a_step_unit_may_be_defined_by_another(run, read, tmp_path):
    file = StepFile(run, tmp_path, plate(0, "a"))
    millimetre = file.find("( LENGTH_UNIT()")
    unit = file.add("( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) )")
    length = file.add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)")
    for name, count in ("INCH", 25.4), ("FOOT", 12.), ("YARD", 3.):
        measure = file.add(f"LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({count}),{unit})")
        unit = file.add(f"( CONVERSION_BASED_UNIT('{name}',{measure}) LENGTH_UNIT() NAMED_UNIT({length}) )")
    file.text = re.sub(rf"{millimetre}(?=\s*[,)])", unit, file.text)
    assert read(file.save()).box == [0, 0, 0, 40 * 914.4, 20 * 914.4, 0]
    file.text = re.sub(rf"(GLOBAL_UNIT_ASSIGNED_CONTEXT\s*\(\s*\(){unit},", r"\1", file.text)
    found = read(file.save())
    assert found.area == 800 and "length unit" in found.said


def external_part(file):
    part = file.add(f"PRODUCT_DEFINITION('design','',{file.find('PRODUCT_DEFINITION_FORMATION')},"
                    f"{file.find('PRODUCT_DEFINITION_CONTEXT')})")
    document = file.add(f"DOCUMENT_FILE('wheel.stp','','',{file.add('DOCUMENT_TYPE(%r)' % '')},'',$)")
    file.add(f"APPLIED_DOCUMENT_REFERENCE({document},'',({part}))")


@pytest.mark.parametrize("extra, words", [
    (external_part, "wheel.stp"),
    (lambda f: f.add(f"CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',$,$,{f.find('CARTESIAN_POINT')},2.,$)"), "scales"),
    (lambda f: f.add(f"EXTRUDED_FACE_SOLID('',{f.find('ADVANCED_FACE')},{f.find('DIRECTION')},5.)"), "swept"),
])
def test_step_geometry_that_cannot_be_read_is_refused_by_name(run, tmp_path, extra, words):
    file = StepFile(run, tmp_path, plate(0, "a"))
    extra(file)
    assert words in refusal(run, file.save())


MESH_ONLY_BREP = """CASCADE Topology V1, (c) Matra-Datavision
Locations 0\nCurve2ds 0\nCurves 0\nPolygon3D 0\nPolygonOnTriangulations 0\nSurfaces 0
Triangulations 1\n3 1 0 0\n0 0 0 1 0 0 0 1 0 1 2 3
TShapes 1\nFa\n0 1e-07 0 0\n2 1\n0101000\n*\n\n+1 0
"""


@pytest.mark.parametrize("name, text, words", [
    ("a.brep", MESH_ONLY_BREP, "triangulation"), ("a.brep", "\nOpen CASCADE Topology V3 (c)\n", "binary BREP"),
    ("a.igs", f"{'':72}C      1\n", "compressed IGES")], ids=["mesh", "binary", "compressed"])
def test_other_forms_of_a_format_are_named(run, tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    assert words in refusal(run, tmp_path / name)
