"""Object > Fit Spline Surface."""
from dataclasses import dataclass

import bpy
from mathutils import Matrix

from ..plain import spline_file
from ..plain.fitting import FitOptions, Report, distances_to, fit_mesh, splines_to_show
from ..plain.mesh_file import Mesh
from ..plain.models import pieces_of
from ..plain.program import Program
from ..plain.task import Failure, Task
from . import meshes
from .objects import NewObjects, new_objects
from .units import length_text, metres_per_unit

# The custom property, on a mesh object and on its fit, from which the panel shows the result. Lengths are in metres.
RESULT_KEY = "_splinecast_fit"


@dataclass
class _Fit:
    """Lengths are in metres."""
    source: bpy.types.Object
    mesh: Mesh
    report: Report
    distances: list[float]
    """Signed, one a vertex."""
    nets: str
    made: list[bpy.types.Object]


def meshes_to_fit(context: bpy.types.Context) -> list[bpy.types.Object]:
    """The selected meshes, the active one first; else the active mesh, or the mesh of the active fit."""
    objects = context.view_layer.objects
    active = objects.active
    chosen = [active] if active and active.type == "MESH" and not active.select_get() else objects.selected
    found = sorted((obj for obj in chosen if obj.type == "MESH"), key=lambda obj: bool(obj != active))
    return found or [obj for obj in mesh_and_fit(context)[:1] if obj.type == "MESH"]


def mesh_and_fit(context: bpy.types.Context) -> list[bpy.types.Object]:
    """Of the active object's result; empty unless both still exist."""
    objects = context.view_layer.objects
    result = objects.active and objects.active.get(RESULT_KEY)
    pair = [objects.get(result[role]) for role in ("source", "fit")] if result else []
    return pair if all(pair) else []


def fit_objects(context: bpy.types.Context, program: Program, options: FitOptions) -> Task[str]:
    """One mesh that fails among several is a warning."""
    scene = context.scene
    fits, failures = [], []
    with new_objects(context) as new:
        for source in meshes_to_fit(context):
            try:
                fits.append((yield from _fit_object(context, program, source, options, new)))
            except Failure as failure:
                failures.append(str(failure))
        if not fits:
            raise Failure("\n".join(failures))
    program.warnings += failures
    for fit in fits:
        _record(fit, metres_per_unit(scene), program.warnings)
    return ". ".join(f"'{fit.source.name}': {fit.nets}, largest deviation {length_text(scene, fit.report.deviation)}"
                     for fit in fits)


def fit_of(obj: bpy.types.Object) -> str | None:
    """The name of the object that was fitted to this mesh."""
    result = obj.get(RESULT_KEY)
    return str(result["fit"]) if result and result["source"] == obj.name else None


def rigid_frame(matrix_world: Matrix, unit: float) -> tuple[Matrix, spline_file.Matrix]:
    """An object's place and turn, and the map from its own coordinates to true metres in that frame."""
    location, rotation, _ = matrix_world.decompose()
    frame = Matrix.LocRotScale(location, rotation.normalized(), None)
    turn_back = [[unit * frame[column][row] for column in range(3)] + [0.0] for row in range(3)]
    return frame, spline_file.product(turn_back, [[*row, 0.0] for row in matrix_world.to_3x3()])


def _fit_object(context: bpy.types.Context, program: Program, source: bpy.types.Object, options: FitOptions,
                new: NewObjects) -> Task[_Fit]:
    name, unit = source.name, metres_per_unit(context.scene)
    mesh = meshes.read_mesh(source.evaluated_get(context.evaluated_depsgraph_get()))
    frame, to_frame = rigid_frame(source.matrix_world, unit)
    part, report = yield from fit_mesh(program, name, mesh, to_frame, options)
    distances = yield from distances_to(program, part, "mesh.ply", len(mesh), name)
    splines = yield from splines_to_show(program, name, part, options)
    for spline in splines:
        envelope = "" if spline["name"] == name else f" {spline['name']}"
        spline["name"] = f"{name} fit{envelope}"
    pieces = yield from pieces_of(program, splines)
    if not pieces:
        raise Failure(f"The fit of '{name}' has no curve or surface that Blender can show")
    made = yield from new.add(pieces, name, spline_file.scaling(1 / unit), frame)
    count = len(part.splines)
    nets = f"{' × '.join(map(str, part.splines[0]['shape']))} poles" if count == 1 else f"{count} splines"
    return _Fit(source, mesh, report, distances, nets, made)


def _record(fit: _Fit, unit: float, warnings: list[str]) -> None:
    source, made, limit = fit.source, fit.made, max(fit.report)
    result = {**fit.report._asdict(), "limit": limit, "nets": fit.nets, "source": source.name, "fit": made[0].name}
    for obj in made:
        obj[RESULT_KEY] = result
        if made[0] in (obj, obj.parent) and not obj.data.materials and source.active_material:
            obj.data.materials.append(source.active_material)
    if source.library or source.data.library:
        warnings.append(f"The deviation is not painted on '{source.name}': make it local first")
    else:
        source[RESULT_KEY] = result
        meshes.paint(source, fit.mesh, [distance / unit for distance in fit.distances], limit / unit)
