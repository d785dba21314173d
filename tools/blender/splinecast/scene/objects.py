"""Makes objects of the program's splines. The scene changes only once all of them are ready."""
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import accumulate

import bpy
from mathutils import Matrix

from ..plain import spline_file
from ..plain.lattice import Lattice
from ..plain.models import Piece
from ..plain.spline_file import Tessellation
from ..plain.task import Progress, Task
from . import meshes, nurbs, originals
from .materials import material_for

_PART_OF_PARENT = "_splinecast_part_of_parent"
_CONTENTS = {"SURFACE": "surfaces", "CURVE": "curves", "MESH": "trimmed faces"}


@dataclass
class NewObjects:
    """Objects that are in no collection yet."""
    objects: list[bpy.types.Object]

    def add(self, pieces: list[Piece], name: str, to_local: spline_file.Matrix,
            matrix_world: Matrix) -> Task[list[bpy.types.Object]]:
        """One object for each name, with a child for each further type of data that its pieces need.

        `to_local` scales and shifts. `name` serves the pieces that have none.
        """
        groups = defaultdict(list)
        for piece in pieces:
            groups[piece.spline.get("name") or name, _object_type(piece)].append(piece)
        first = len(self.objects)
        parts: dict[str, bpy.types.Object] = {}
        for done, ((part, kind), group) in enumerate(groups.items()):
            yield Progress(f"building {part}", done / len(groups))
            title = f"{part} {_CONTENTS[kind]}" if part in parts else part
            data = bpy.data.meshes.new(title) if kind == "MESH" else bpy.data.curves.new(title, kind)
            obj = bpy.data.objects.new(title, data)
            self.objects.append(obj)
            if part in parts:
                obj.parent, obj[_PART_OF_PARENT] = parts[part], True
            else:
                obj.matrix_world, parts[part] = matrix_world, obj
            yield from _fill(data, kind, group, to_local)
        return self.objects[first:]


@contextmanager
def new_objects(context: bpy.types.Context) -> Iterator[NewObjects]:
    """Links the objects and selects them at the end; or, if the block fails or is cancelled, leaves no trace."""
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    layer, collection = context.view_layer, context.collection
    if collection.library or collection.override_library:
        collection = context.scene.collection
    selection, materials = list(layer.objects.selected), set(bpy.data.materials)
    new = NewObjects([])
    try:
        yield new
    except BaseException:
        bpy.data.batch_remove([*new.objects, *(obj.data for obj in new.objects), *set(bpy.data.materials) - materials])
        for obj in selection:
            obj.select_set(True)
        raise
    for obj in selection:
        obj.select_set(False)
    for obj in new.objects:
        collection.objects.link(obj)
    layer.update()
    for obj in new.objects:
        nurbs.join_local_view(obj)
        obj.select_set(True)
    layer.objects.active = new.objects[0]


def part_name(obj: bpy.types.Object) -> str:
    """The object's name in CAD, where the faces that share a name are sewn together again."""
    return str(obj.parent.name if obj.parent and obj.get(_PART_OF_PARENT) else obj.name)


def _object_type(piece: Piece) -> str:
    if not isinstance(piece.form, Lattice):
        return "MESH"
    return "SURFACE" if len(piece.form.directions) == 2 else "CURVE"


def _fill(data: bpy.types.ID, kind: str, pieces: list[Piece], to_local: spline_file.Matrix) -> Task[None]:
    slots = _add_materials(data, pieces)
    lattices = [_placed_lattice(piece.form, to_local) for piece in pieces if isinstance(piece.form, Lattice)]
    faces = [_placed_face(piece.form, to_local) for piece in pieces if not isinstance(piece.form, Lattice)]
    if kind == "MESH":
        meshes.fill_faces(data, faces, slots)
        elements = list(accumulate((len(face["triangles"]) for face in faces), initial=0))
    else:
        if kind == "SURFACE":
            yield from nurbs.fill_surfaces(data, lattices)
        else:
            nurbs.fill_curves(data, lattices)
        data.splines.foreach_set("material_index", slots)
        elements = list(range(len(lattices)))
    exact = [spline_file.placed(spline_file.geometry_of(piece.spline), to_local) for piece in pieces]
    originals.remember(data, list(zip(exact, elements)))


def _add_materials(data: bpy.types.ID, pieces: list[Piece]) -> list[int]:
    """Returns each piece's slot."""
    colors = [tuple(piece.spline.get("color", ())) for piece in pieces]
    slots = {color: slot for slot, color in enumerate(dict.fromkeys(colors))}
    if any(slots):
        for color in slots:
            data.materials.append(material_for(color) if color else None)
    return [slots[color] for color in colors]


def _placed_lattice(lattice: Lattice, matrix: spline_file.Matrix) -> Lattice:
    poles = spline_file.mapped((point[:3] for point in lattice.points), matrix)
    return Lattice(lattice.directions, [(*pole, point[3]) for pole, point in zip(poles, lattice.points)])


def _placed_face(face: Tessellation, matrix: spline_file.Matrix) -> Tessellation:
    return Tessellation(vertices=spline_file.mapped(face["vertices"], matrix), normals=face["normals"],
                        triangles=face["triangles"])
