"""Lofts of synthetic sections. SciPy measures the faces in the STEP file, and FreeCAD checks the solids."""
import json

import numpy as np
import pytest

import freecad
from network_judge import folds, lattice
from section_shapes import (airfoil, blade_section, hill_contours, hull_offsets, placed, ragged_blade, ring,
                            save_sections, turbine_blade, two_tops)
from step_splines import Step, distances

HEADING = "airfoil,chord,twist,x,y,z\n"
CHECK = """
found = []
for path in job:
    shape = Part.read(path)
    shape.check(True)
    found.append([len(shape.Solids), sum(isinstance(f.Surface, Part.Plane) for f in shape.Faces), shape.Volume])
"""


@pytest.fixture
def loft(run, tmp_path):
    """Returns the report and the faces. The source is sections, or a file's name."""
    def call(source, *options, name="out", command="loft"):
        if not isinstance(source, str):
            source = save_sections(tmp_path / f"{name}.xyz", source)
        run(command, source, *options, "-o", f"{name}.step", "--report", f"{name}.report.json")
        return json.loads((tmp_path / f"{name}.report.json").read_text()), Step(tmp_path / f"{name}.step").surfaces()
    return call


def points_on(faces):
    return np.concatenate([face(lattice(face, 8).reshape(-1, 2)) for face in faces])


def wing(stations, chords, counts, sharp=True):
    return [placed(airfoil(n, sharp=sharp), c, 0, [0, y, 0]) for y, c, n in zip(stations, chords, counts)]


@pytest.mark.parametrize("sharp", [False, True])
@pytest.mark.parametrize("stations", [np.linspace(0, 1, 8), [0, 0.1, 0.22, 0.4, 0.55, 0.75, 0.9, 1]])
def test_a_ragged_blade_is_true_between_its_sections_on_few_poles(loft, stations, sharp):
    sections = ragged_blade(stations, sharp=sharp)
    report, faces = loft(sections, "--tolerance", 0.01)
    assert sum(face.weights.size for face in faces) <= 250
    between = np.concatenate([blade_section(s, 81, sharp=sharp) for s in np.linspace(0, 1, 22)])
    assert distances(faces, between).max() < 0.1
    measured = [distances(faces, section).max() for section in sections]
    assert max(measured) <= 0.01
    assert [section["max"] for section in report["sections"]] == pytest.approx(measured, abs=1e-3)


def test_blunt_edges_match_wherever_closed_sections_start(loft):
    rolled = [np.roll(section, 13 * k + 5, 0) for k, section in enumerate(ragged_blade(np.linspace(0, 1, 8)))]
    _, faces = loft([np.r_[section, section[:1]] for section in rolled], "--tolerance", 0.01)
    assert distances(faces, np.concatenate([blade_section(s, 81) for s in np.linspace(0, 1, 15)])).max() < 0.1


def test_sharp_and_open_trailing_edges_may_alternate(loft):
    sections = [blade_section(k / 7, 81, sharp=k % 3 == 0) for k in range(8)]
    report, faces = loft(sections, "--tolerance", 0.01, "--caps")
    assert report["closed_pieces"] == 1 and distances(faces, np.concatenate(sections)).max() <= 0.01


def test_caps_make_sound_solids_of_the_right_volume(loft, tmp_path):
    rows = "naca0012,200,0,0,0,0\nnaca0012,200,0,0,300,0\nNACA 0012,90,0,70,800,40\n"
    (tmp_path / "wing.csv").write_text(HEADING + rows)
    area = 0.12 * 10 * (0.2969 * 2 / 3 - 0.126 / 2 - 0.3516 / 3 + 0.2843 / 4 - 0.1015 / 5)
    square = np.array([[1, 1, 0], [-1, 1, 0], [-1, -1, 0], [1, -1, 0], [1, 1, 0]])
    # Sections on cylinders about x, as a propeller's are: the volume is their area times the span.
    x, arc, _ = (ring(1, 0, 90) * [4, 20, 0]).T
    wrapped = [np.c_[x, r * np.sin(arc / r), r * np.cos(arc / r)] for r in range(40, 90, 10)]
    cases = {  # The source, its options, and the planes and the volume that it should have.
        "table": ("wing.csv", "ruled", 2, area * (300 * 200 ** 2 + 500 * (200 ** 2 + 200 * 90 + 90 ** 2) / 3)),
        "cone": ([ring(10, 0), ring(5, 15, 31, 2)[::-1], np.array([[0, 0, 30]])], "ruled", 1, np.pi * 1000),
        "box": ([10 * square, 10 * square[[2, 1, 0, 3, 2]] + [0, 0, 30]], "smooth", 2, 12000),
        "wrapped": (wrapped, "smooth", 0, np.pi * 80 * 40),
        "sharp": (wing([0, 100, 300], [100] * 3, [61, 80, 45]), "smooth", 2, (area - 0.12 * 0.0042) * 3e6),
        "turbine": (turbine_blade(20), "smooth", 2, None),
        "faceted": ([ring(1, z) for z in (0, 1, 3)], "smooth --degree 1", 2, np.pi * 3),
        "faceted_wing": (wing([0, 5, 15], [10] * 3, [61, 80, 45], sharp=False), "ruled --degree 1", 2, None)}
    for name, (source, span, _, _) in cases.items():
        loft(source, "--caps", "--span", *span.split(), "--tolerance", 0.003, name=name)
    found = freecad.run_script(CHECK, [str(tmp_path / f"{name}.step") for name in cases])
    for (name, (_, _, planes, volume)), shape in zip(cases.items(), found):
        assert shape[:2] == [1, planes], name
        assert volume is None or shape[2] == pytest.approx(volume, rel=0.003), name


def test_a_smooth_span_does_not_overshoot_at_a_kink(loft):
    _, faces = loft(wing([0, 60, 200, 800], [300, 300, 180, 100], [61] * 4), "--tolerance", 0.05)
    points = points_on(faces)
    tail = points[points[:, 0] > 99]
    assert tail[:, 0].max() < 300.05 and tail[tail[:, 1] > 200, 0].max() < 180.05
    assert distances(faces, wing([30], [300], [61])[0]).max() < 0.1
    assert min(points[abs(points[:, 1] - y) < 40, 0].max() for y in range(240, 800, 40)) > 99.95


def test_a_kink_is_rounded_near_its_section_and_leaves_a_long_panel_straight(loft):
    def section(y):
        nose, tail = np.interp(y, [0, 50, 180, 900], [0, 0, 100, 420]), np.interp(y, [180, 900], [280, 490])
        return placed(airfoil(61), tail - nose, 0, [nose, y, 0])
    _, faces = loft([section(y) for y in (0, 50, 180, 900)], "--tolerance", 0.05)
    assert distances(faces, np.r_[section(350), section(600)]).max() < 0.1


def test_fit_finds_ragged_sections_without_blank_lines(loft, tmp_path):
    save_sections(tmp_path / "wing.xyz", wing([0, 150, 300, 450], [200, 180, 160, 140], [61, 55, 49, 43]), between="")
    report, faces = loft("wing.xyz", "--tolerance", 0.05, command="fit")
    assert (report["input"]["kind"], len(report["sections"])) == ("sections", 4)
    assert distances(faces, wing([225], [170], [201])[0]).max() < 0.1


def test_a_wing_too_thin_to_thicken_is_sent_to_caps(run, loft, tmp_path):
    save_sections(tmp_path / "wing.xyz", wing(range(0, 750, 150), range(200, 100, -20), [61] * 5), between="")
    advice = run("fit", "wing.xyz", "--tolerance", 0.05, "--solid", 1, "-o", "wing.step", status=1).stderr
    assert "loft with --caps" in advice
    assert loft("wing.xyz", "--tolerance", 0.05, "--caps")[0]["closed_pieces"] == 1


def test_a_table_of_offsets_gives_a_hull_that_keeps_to_its_side(loft, tmp_path):
    x, z, y = hull_offsets()
    rows = [["Station", *(f"WL {level:g}" for level in z)], *([station, *row] for station, row in zip(x, y))]
    (tmp_path / "offsets.csv").write_text("".join(",".join(map(str, row)).replace("nan", "") + "\n" for row in rows))
    _, faces = loft("offsets.csv", "--tolerance", 0.005)
    given = np.stack(np.broadcast_arrays(x[:, None], y, z), -1)[~np.isnan(y)]
    assert distances(faces, given).max() <= 0.005
    assert points_on(faces)[:, 1].min() >= -0.005 and not any(map(folds, faces))


def test_a_chine_stays_sharp(loft):
    def section(x, count):
        corners = np.array([[x, 0, 0], [x, 2 + x / 10, 0.5], [x, 2.5 + x / 10, 2]])
        return np.r_[np.linspace(*corners[:2], count)[:-1], np.linspace(*corners[1:], 20 - count)]
    _, faces = loft([section(0, 6), section(4, 12)[::-1], section(10, 9)], "--tolerance", 0.01)
    assert len(faces) == 2 and distances(faces, section(7, 10)).max() < 1e-6


def test_the_contours_of_two_tops_give_a_ground_without_terraces(loft):
    _, (face,) = loft(hill_contours(), "--tolerance", 0.2, command="fit")
    x, y, z = face(face.even_parameters(120)).T
    # A terrace would be off by half the interval of 4.
    assert abs(z - two_tops(x, y))[two_tops(x, y) > 4].max() < 1


def test_curves_come_from_cad_files_and_points_from_a_file_each(run, tmp_path):
    for k, section in enumerate(wing([0, 100, 250], [100, 90, 75], [61, 71, 81])):
        save_sections(tmp_path / f"{k}.xyz", [section])
    run("fit", "0.xyz", "--tolerance", 0.002, "-o", "0.step")
    run("fit", "1.xyz", "--tolerance", 0.002, "-o", "1.json")
    run("loft", "0.step", "1.json", "2.xyz", "--tolerance", 0.01, "-o", "wing.step", "--report", "page.html")
    assert distances(Step(tmp_path / "wing.step").surfaces(), wing([50], [95], [101])[0]).max() < 0.03
    assert "Deviation of each section" in (tmp_path / "page.html").read_text()


def test_a_wing_table_reads_airfoil_files_and_twists_the_nose_up(loft, tmp_path):
    (tmp_path / "foil.dat").write_text("A foil\n" + "".join(f"{x:.7f} {z:.7f}\n" for x, z in airfoil(81)))
    (tmp_path / "wing.csv").write_text(HEADING + "foil.dat,100,30,5,0,7\nfoil.dat,100,30,5,200,7\n")
    points = points_on(loft("wing.csv", "--tolerance", 0.01)[1])
    assert [points[:, 0].max(), points[:, 2].min()] == pytest.approx([5 + 50 * 3 ** 0.5, 7 - 50], abs=0.15)


@pytest.mark.parametrize("content, words", [
    ([ring(5, 0)], "only one section"),
    ([ring(5, 0), ring(5, 20), ring(5, 10)], "section 3 is out of order"),
    ([ring(5, 0), ring(5, 0)[:, [0, 1, 1]] + [0, 0, 1]], "section 1 and section 2 cross"),
    ([ring(5, 0), ring(5, 10)[:20]], "section 2 is open, but section 1 is closed"),
    ([ring(5, 0), np.array([[0, 0, 10]]), ring(5, 20)], "section 2 is a single point"),
    (HEADING + "naca2412,1,0,0,0,0\nlost.dat,1,0,0,1,0\n", "line 3: the airfoil"),
    (HEADING + "naca2412,1,0,0,0,0\nnaca2412,0,0,0,1,0\n", "line 3: the chord must be positive")])
def test_bad_sections_are_named(run, tmp_path, content, words):
    path = tmp_path / "bad.csv"
    path.write_text(content) if isinstance(content, str) else save_sections(path, content)
    message = run("loft", "bad.csv", "-o", "out.step", status=1).stderr
    assert "bad.csv" in message and words in message and not (tmp_path / "out.step").exists()


def test_a_half_turn_between_two_sections_is_no_success(run, tmp_path):
    save_sections(tmp_path / "in.xyz", [placed(airfoil(61), 100, turn, [0, turn, 0]) for turn in (0, 170)])
    assert "twists between section 1 and section 2" in run("loft", "in.xyz", "-o", "out.step", status=3).stderr
