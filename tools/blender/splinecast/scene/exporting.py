"""File > Export."""
import math
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import bpy

from ..plain import npy, spline_file
from ..plain.fitting import FitOptions, MeshFit, distances_to, fit_mesh
from ..plain.parts import Mesh
from ..plain.program import Program
from ..plain.spline_file import Matrix, Point, Spline
from ..plain.task import Failure, Progress, Task
from .fitting import rigid_frame
from .survey import Shape, exact_shapes, mesh_shapes, number_instances
from .units import length_text, metres_per_unit

_MISMATCH = 1e-4  # of the distance from an object's origin to its farthest pole


@dataclass(frozen=True)
class ExportOptions:
    selected_only: bool
    meshes: str
    """FIT, SKIP, or AUTO: fit them if there is nothing else."""
    units: str
    solid: float
    """A thickness in metres for every surface, or 0."""
    fit: FitOptions


def export_scene(context: bpy.types.Context, program: Program, path: Path, options: ExportOptions) -> Task[str]:
    scene = context.scene
    unit = metres_per_unit(scene)
    shapes, mesh_names = exact_shapes(context, options.selected_only, program.warnings)
    if options.meshes == "FIT" or options.meshes == "AUTO" and not shapes:
        shapes += mesh_shapes(context, options.selected_only, mesh_names)
    elif mesh_names:
        program.warnings.append(f"Meshes are left out: {', '.join(map(repr, mesh_names))}. To export them, set "
                                "Meshes to Fit")
    number_instances(shapes)
    splines: list[Spline] = []
    deviations: list[float] = []
    for done, shape in enumerate(shapes):
        yield Progress(f"placing {shape.name}", done / len(shapes))
        try:
            if shape.mesh:
                splines += yield from _fitted(program, shape, shape.mesh, unit, options.fit, deviations)
            else:
                for name, matrix in shape.placements:
                    splines += _placed(shape.splines, name, matrix, unit)
        except Failure as failure:
            program.warnings.append(str(failure))
    if not splines:
        advice = f"{'select' if options.selected_only else 'add or unhide'} a curve, a NURBS surface or a mesh to fit"
        raise Failure("\n".join([f"Nothing to export: {advice}", *program.warnings]))
    if probed := [shape for shape in shapes if shape.probes]:
        yield from _check_against_blender(program, probed)
    spline_file.write(program.folder / "scene.json", path.stem, splines)
    yield from program.run("convert", "scene.json", f"--output={path}", f"--output-units={options.units}",
                           *([f"--solid={options.solid!r}m"] if options.solid else []))
    fitted = f". Meshes are fitted within {length_text(scene, max(deviations))}" if deviations else ""
    return f"Exported {len(splines)} spline(s) to {path.name}{fitted}"


def _placed(splines: list[Spline], name: str, matrix: Matrix, scale: float) -> list[Spline]:
    to_metres = spline_file.product(spline_file.scaling(scale), matrix)
    placed = [spline_file.placed(spline, to_metres) for spline in splines]
    for spline in placed:
        spline["name"] = name
    if all(pole == placed[0]["poles"][0] for spline in placed for pole in spline["poles"]):
        raise Failure(f"'{name}' is left out: its scale is zero")
    return placed


def _fitted(program: Program, shape: Shape, mesh: Mesh, unit: float, options: FitOptions,
            deviations: list[float]) -> Task[list[Spline]]:
    """Instances that differ only in place and turn share a fit."""
    fits: dict[tuple[str, ...], MeshFit] = {}
    splines = []
    for name, matrix in shape.placements:
        frame, to_frame = rigid_frame(matrix, unit)
        entries = [entry for row in to_frame for entry in row]
        size = max(abs(entry) for entry in entries) or 1.0
        stretch = (f"{size:.5e}", *(str(round(1e6 * entry / size)) for entry in entries))
        if stretch not in fits:
            fits[stretch] = yield from fit_mesh(program, name, mesh, to_frame, options)
            deviations.append(fits[stretch].deviation)
        in_metres = [[*row[:3], unit * row[3]] for row in frame]
        splines += _placed(fits[stretch].splines, name, in_metres, 1.0)
    if shape.color:
        for spline in splines:
            spline["color"] = shape.color
    return splines


def _check_against_blender(program: Program, shapes: list[Shape]) -> Task[None]:
    """Warns where Blender draws something other than the splines, as it does for custom knots."""
    splines: list[Spline] = []
    probes: list[Point] = []
    for index, shape in enumerate(shapes):
        # One run serves all shapes: each is brought into a unit ball of its own, away from the others.
        reach = max(math.hypot(*pole) for spline in shape.splines for pole in spline["poles"])
        apart = spline_file.scaling(1 / reach, (4 * index, 0, 0))
        splines += [spline_file.placed(spline, apart) for spline in shape.splines]
        probes += spline_file.mapped(shape.probes, apart)
    npy.write_points(program.folder / "probes.npy", probes, (len(probes),))
    gaps = [math.inf] * len(probes)
    # The program measures to curves only where a model has no surfaces.
    for axes in {len(spline["shape"]) for spline in splines}:
        spline_file.write(program.folder / "probed.json", "", [s for s in splines if len(s["shape"]) == axes])
        distances = yield from distances_to(program, "probed.json", "probes.npy", len(probes))
        gaps = [min(gap, abs(distance)) for gap, distance in zip(gaps, distances)]
    remaining = iter(gaps)
    for shape in shapes:
        if max(islice(remaining, len(shape.probes))) > _MISMATCH:
            program.warnings.append(f"'{shape.name}' differs from what Blender draws. If it has custom knots, which "
                                    "add-ons cannot read, convert it to a mesh and fit it")
