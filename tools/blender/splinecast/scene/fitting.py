"""Object > Fit Spline Surface."""
import bpy
from mathutils import Matrix

from ..plain import spline_file
from ..plain.fitting import FitOptions, MeshFit, fit_mesh
from ..plain.models import pieces_of
from ..plain.parts import Mesh
from ..plain.program import Program
from ..plain.task import Failure, Task
from . import meshes
from .objects import new_objects
from .units import length_text, metres_per_unit

# The custom property, on a mesh object and on its fit, from which the panel shows the result. Lengths are in metres.
RESULT_KEY = "_splinecast_fit"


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
    unit = metres_per_unit(scene)
    fits, failures = [], []
    with new_objects(context) as new:
        for source in meshes_to_fit(context):
            mesh = meshes.read_mesh(source.evaluated_get(context.evaluated_depsgraph_get()))
            frame, to_frame = rigid_frame(source.matrix_world, unit)
            try:
                fit = yield from fit_mesh(program, source.name, mesh, to_frame, options, measure=True)
            except Failure as failure:
                failures.append(str(failure))
                continue
            for spline in fit.splines:
                envelope = "" if spline["name"] == source.name else f" {spline['name']}"
                spline["name"] = f"{source.name} fit{envelope}"
            pieces = yield from pieces_of(program, fit.splines)
            made = yield from new.add(pieces, source.name, spline_file.scaling(1 / unit), frame)
            fits.append((source, mesh, fit, made))
        if not fits:
            raise Failure("\n".join(failures))
    program.warnings += failures
    for source, mesh, fit, made in fits:
        _record(source, mesh, fit, made, unit, program.warnings)
    return ". ".join(f"'{source.name}': {_nets_text(fit)}, largest deviation {length_text(scene, fit.deviation)}"
                     for source, _, fit, _ in fits)


def rigid_frame(matrix_world: Matrix, unit: float) -> tuple[Matrix, spline_file.Matrix]:
    """An object's place and turn, and the map from its own coordinates to true metres in that frame."""
    location, rotation, _ = matrix_world.decompose()
    frame = Matrix.LocRotScale(location, rotation.normalized(), None)
    turn_back = [[unit * frame[column][row] for column in range(3)] + [0.0] for row in range(3)]
    return frame, spline_file.product(turn_back, [[*row, 0.0] for row in matrix_world.to_3x3()])


def _record(source: bpy.types.Object, mesh: Mesh, fit: MeshFit, made: list[bpy.types.Object], unit: float,
            warnings: list[str]) -> None:
    limit = max(fit.tolerance, fit.deviation)
    result = {"deviation": fit.deviation, "tolerance": fit.tolerance, "limit": limit, "nets": _nets_text(fit),
              "source": source.name, "fit": made[0].name}
    for obj in made:
        obj[RESULT_KEY] = result
    if not made[0].data.materials and source.active_material:
        made[0].data.materials.append(source.active_material)
    if source.library or source.data.library:
        warnings.append(f"The deviation is not painted on '{source.name}': make it local first")
    else:
        source[RESULT_KEY] = result
        meshes.paint(source, mesh.points, [distance / unit for distance in fit.distances], limit / unit)


def _nets_text(fit: MeshFit) -> str:
    return f"{' × '.join(map(str, fit.nets[0]))} poles" if len(fit.nets) == 1 else f"{len(fit.nets)} splines"
