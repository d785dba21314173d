"""Has the program fit a mesh, part by part."""
import json
import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from . import npy, spline_file
from .models import read_model
from .parts import Mesh, Part, find_parts
from .points import Points
from .program import METRES_IN, METRES_OUT, Program
from .spline_file import Matrix, Spline
from .task import Task

AUTOMATIC_TOLERANCE = 1e-3  # of the mesh's size
_METRES = {"nm": 1e-9, "um": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0, "in": 0.0254, "ft": 0.3048}
_ROUNDING = 2.0 ** -22  # of a coordinate: what Blender's 32-bit poles and evaluation add to the deviation


@dataclass(frozen=True)
class FitOptions:
    """Lengths are in metres, and 0 means that none is given."""
    tolerance: float = 0.0
    degree: int = 3
    denoise: bool = False
    trim: bool = False
    solid: float = 0.0
    band: str = ""

    def arguments(self, tolerance: float) -> list[str]:
        """What the fits of a mesh and of a scan file share."""
        goal = [f"--tolerance={tolerance!r}m"] if tolerance else []
        return goal + (["--denoise=wiener"] if self.denoise else [])


class Report(NamedTuple):
    nets: list[list[int]]
    deviation: float
    """In metres."""
    normal_is_positive: bool
    """Whether distances are positive on the side that the first spline's normal points to."""


@dataclass
class MeshFit:
    """Lengths are in metres."""
    tolerance: float
    splines: list[Spline] = field(default_factory=list)
    nets: list[list[int]] = field(default_factory=list)
    deviation: float = 0.0
    distances: list[float] = field(default_factory=list)
    """Signed, one a vertex, and NaN for a vertex that took no part. Empty unless asked for."""


def fit_mesh(program: Program, name: str, mesh: Mesh, to_metres: Matrix, options: FitOptions,
             measure: bool = False) -> Task[MeshFit]:
    """The splines are called `name`, but for a band's envelopes. Raises Failure."""
    parts = yield from find_parts(mesh, name)
    points = mesh.points.mapped(to_metres)
    low, high = points.bounds()
    fit = MeshFit(options.tolerance or (0.0 if options.denoise else AUTOMATIC_TOLERANCE * math.dist(low, high)))
    goal = fit.tolerance - min(fit.tolerance / 10, _ROUNDING * max(-min(low), max(high)))
    fit.distances = [math.nan] * len(points) if measure else []
    for part in parts:
        if spline_file.mirrors(to_metres):
            part.turn_over()
        npy.write_points(program.folder / "points.npy", points.taken(part.vertices), part.shape)
        yield from program.run("fit", "points.npy", *_arguments(name, part, options, goal), subject=name)
        splines, report = spline_file.read(program.folder / "fit.json"), read_report(program)
        fit.nets += report.nets
        fit.deviation = max(fit.deviation, report.deviation)
        step = max(3 * report.deviation, goal)
        if part.faces and (yield from _faces_positive(program, name, part, points, step)) != report.normal_is_positive:
            splines = [spline_file.turned_over(spline) for spline in splines]
            spline_file.write(program.folder / "fit.json", name, splines)
        if measure:
            distances = yield from distances_to(program, "fit.json", "points.npy", len(part.vertices), name)
            for vertex, distance in zip(part.vertices, distances):
                fit.distances[vertex] = distance
        solid = [f"--solid={options.solid!r}m"] if options.solid and part.kind != "curve" else []
        if solid or options.band:
            # The walls of a solid and the envelopes of a band exist only in CAD formats.
            yield from program.run("convert", "fit.json", *solid, "--output=shape.step", subject=name)
            splines = yield from read_model(program, "shape.step", subject=name)
        fit.splines += splines
    return fit


def read_report(program: Program) -> Report:
    """Reads the scratch file report.json."""
    report = json.loads((program.folder / "report.json").read_bytes())
    return Report([spline["shape"] for spline in report["splines"]],
                  report["deviation"]["max"] * _METRES[report["input"]["units"]],
                  not report["splines"][0].get("reversed"))


def distances_to(program: Program, model: str, points: str, count: int, subject: str = "") -> Task[list[float]]:
    """Signed, from the points of one scratch file to the splines of another."""
    # Its warnings would be about scratch files, or repeat those of the fit or the export.
    yield from replace(program, warnings=[]).run("compare", model, points, "--as=cloud", *METRES_IN,
                                                 "--distances=distances.npy", subject=subject)
    return list(npy.read_values(program.folder / "distances.npy", count))


def _arguments(name: str, part: Part, options: FitOptions, goal: float) -> list[str]:
    arguments = [f"--as={part.kind}", *METRES_IN, *METRES_OUT, *options.arguments(goal), f"--name={name}",
                 "--output=fit.json", "--report=report.json", *([f"--band={options.band}"] if options.band else [])]
    if part.kind == "cloud":
        return [*arguments, f"--degree={options.degree}", *(["--trim"] if options.trim else [])]
    closed = "".join(axis for axis, is_closed in zip("uv", part.closed) if is_closed)
    degrees = "x".join(str(min(options.degree, count - 1)) for count in part.shape)
    return [*arguments, f"--closed={closed or 'none'}", f"--degree={degrees}"]


def _faces_positive(program: Program, name: str, part: Part, points: Points, step: float) -> Task[bool]:
    """A cloud has no outside, so this asks if most points just outside the mesh lie on its fit's positive side."""
    probes = []
    for face in part.faces:
        a, b, c = (points[vertex] for vertex in face[:3])
        normal = [(b[i] - a[i]) * (c[j] - a[j]) - (b[j] - a[j]) * (c[i] - a[i]) for i, j in ((1, 2), (2, 0), (0, 1))]
        probes.append([x + step * n / (math.hypot(*normal) or 1) for x, n in zip(a, normal)])
    npy.write_points(program.folder / "probes.npy", probes, (len(probes),))
    distances = yield from distances_to(program, "fit.json", "probes.npy", len(probes), name)
    return 2 * sum(distance < 0 for distance in distances) <= len(distances)
