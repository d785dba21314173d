"""Has the program fit a mesh or a cage."""
import json
from dataclasses import dataclass, replace
from math import fabs
from typing import NamedTuple

from . import mesh_file, npy, spline_file
from .mesh_file import Mesh
from .models import read_model
from .program import METRES_IN, METRES_OUT, Program
from .spline_file import Matrix, Part, Spline
from .task import Failure, Task

_CLOUD_TOLERANCE = "0.1%"  # of the diagonal: what the program gives the grids and sheets of a mesh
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
    editable: bool = False
    parts: str = "surfaces"
    """The program's rule for a mesh's loose parts."""

    def arguments(self) -> list[str]:
        """What the fits of a mesh and of a scan file share, but for the tolerance."""
        flags = {"--denoise=wiener": self.denoise, "--trim": self.trim, "--knots=uniform": self.editable,
                 f"--band={self.band}": self.band}
        return [f"--degree={self.degree}", *(flag for flag, wanted in flags.items() if wanted)]


class Report(NamedTuple):
    """In metres."""
    deviation: float
    tolerance: float


def fit_mesh(program: Program, name: str, mesh: Mesh, to_metres: Matrix,
             options: FitOptions) -> Task[tuple[Part, Report]]:
    """Leaves the scratch files mesh.ply and fit.json. The splines are called `name`. Raises Failure."""
    if not mesh:
        raise Failure(f"'{name}' cannot be fitted: it has no vertices")
    yield from mesh_file.write(program.folder / "mesh.ply", mesh, to_metres)
    yield from program.run("fit", "mesh.ply", *METRES_IN, *METRES_OUT, *_arguments(mesh, to_metres, options),
                           "--output=fit.json", "--report=report.json", subject=name)
    part, report = spline_file.read_part(program.folder / "fit.json").named(name), read_report(program)
    spline_file.write_parts(program.folder / "fit.json", name, [part])
    return part, report._replace(tolerance=options.tolerance or report.tolerance)


def splines_to_show(program: Program, name: str, part: Part, options: FitOptions) -> Task[list[Spline]]:
    """Those of the last fit, with a solid's walls, a band's envelopes, and a mesh for each trimmed face."""
    solid = options.solid and any(len(spline["shape"]) == 2 for spline in part.splines)
    if solid or options.band:
        # Walls and envelopes exist only in CAD formats.
        yield from program.run("convert", "fit.json", *([f"--solid={options.solid!r}m"] if solid else []),
                               "--output=shape.step", subject=name)
        return (yield from read_model(program, "shape.step", subject=name))
    if any("trim" in spline for spline in part.splines):
        return (yield from read_model(program, "fit.json", subject=name))
    return part.splines


def read_report(program: Program) -> Report:
    """Reads the scratch file report.json."""
    report = json.loads((program.folder / "report.json").read_bytes())
    metres = _METRES[report["input"]["units"]]
    return Report(report["deviation"]["max"] * metres, (report.get("tolerance") or 0.0) * metres)


def distances_to(program: Program, part: Part, points: str, count: int, subject: str = "") -> Task[list[float]]:
    """Signed, from the points of a scratch file to the nearest of the splines."""
    # The program measures to curves only where a model has no surfaces.
    curves = [spline for spline in part.splines if len(spline["shape"]) == 1]
    found = []
    for model in [part, Part(curves)] if 0 < len(curves) < len(part.splines) else [part]:
        spline_file.write_parts(program.folder / "measured.json", "", [model])
        # Its warnings would be about scratch files, or repeat those of the fit or the export.
        yield from replace(program, warnings=[]).run("compare", "measured.json", points, "--as=cloud", *METRES_IN,
                                                     "--distances=distances.npy", subject=subject)
        found.append(npy.read_values(program.folder / "distances.npy", count))
    return list(found[0]) if len(found) == 1 else [min(pair, key=abs) for pair in zip(*found)]


def _arguments(mesh: Mesh, to_metres: Matrix, options: FitOptions) -> list[str]:
    goal = []
    if options.tolerance:
        reach = max(map(fabs, mesh.coordinates)) * max(sum(map(fabs, row)) for row in to_metres)
        goal = [f"--tolerance={options.tolerance - min(options.tolerance / 10, _ROUNDING * reach)!r}m"]
    if mesh.boundary:
        return ["--as=cage", f"--boundary={mesh.boundary}", *goal]
    if mesh.face_sizes or mesh.loose_edges:
        return [f"--parts={options.parts}", *goal, *options.arguments()]
    return ["--as=cloud", *(goal if goal or options.denoise else [f"--tolerance={_CLOUD_TOLERANCE}"]),
            *options.arguments()]
