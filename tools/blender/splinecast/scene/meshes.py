"""Reads meshes for fitting, paints their deviation, and makes meshes of trimmed faces."""
from array import array
from collections.abc import Sequence
from itertools import accumulate

import bpy
from mathutils.kdtree import KDTree

from ..plain.colors import deviation_colors
from ..plain.parts import Mesh
from ..plain.points import Points
from ..plain.spline_file import Tessellation
from . import arrays

COLOR_ATTRIBUTE = "Deviation"
DISTANCE_ATTRIBUTE = "Deviation distance"


def read_mesh(evaluated: bpy.types.Object) -> Mesh:
    mesh = evaluated.to_mesh()
    try:
        sizes, starts = arrays.integers(mesh.polygons, "loop_total"), arrays.integers(mesh.polygons, "loop_start")
        vertices, edges = arrays.integers(mesh.loops, "vertex_index"), arrays.integers(mesh.loops, "edge_index")
        if starts != array("i", accumulate(sizes, initial=0))[:-1]:
            # Before Blender 3.6, faces may take their corners in any order.
            corners = [corner for start, size in zip(starts, sizes) for corner in range(start, start + size)]
            vertices, edges = (array("i", map(values.__getitem__, corners)) for values in (vertices, edges))
        coordinates = arrays.floats(mesh.vertices, "co", 3)
        points = Points([coordinates[axis::3] for axis in range(3)])
        return Mesh(points, arrays.integers(mesh.edges, "vertices", 2), sizes, vertices, edges)
    finally:
        evaluated.to_mesh_clear()


def paint(obj: bpy.types.Object, measured: Points, distances: Sequence[float], limit: float) -> None:
    """`measured` are the vertices after the modifiers. Where their number differs, a vertex takes the nearest's."""
    mesh = obj.data
    if len(mesh.vertices) != len(measured):
        tree = KDTree(len(measured))
        for index, point in enumerate(measured):
            tree.insert(point, index)
        tree.balance()
        distances = [distances[tree.find(point)[1]] for point in arrays.points(mesh.vertices)]
    _replace_attribute(mesh, DISTANCE_ATTRIBUTE, "FLOAT").data.foreach_set("value", array("f", distances))
    colors = _replace_attribute(mesh, COLOR_ATTRIBUTE, "FLOAT_COLOR")
    colors.data.foreach_set("color", array("f", deviation_colors(distances, limit)))
    mesh.color_attributes.active_color = colors
    mesh.update()


def fill_faces(mesh: bpy.types.Mesh, faces: list[Tessellation], slots: list[int]) -> None:
    firsts = accumulate((len(face["vertices"]) for face in faces), initial=0)
    triangles = [(a + first, b + first, c + first)
                 for face, first in zip(faces, firsts) for a, b, c in face["triangles"]]
    mesh.from_pydata([vertex for face in faces for vertex in face["vertices"]], [], triangles)
    mesh.polygons.foreach_set("use_smooth", [True] * len(triangles))
    mesh.polygons.foreach_set("material_index", [slot for face, slot in zip(faces, slots) for _ in face["triangles"]])
    if hasattr(mesh, "use_auto_smooth"):  # Custom normals need it before Blender 4.1.
        mesh.use_auto_smooth = True
    mesh.normals_split_custom_set_from_vertices([normal for face in faces for normal in face["normals"]])


def _replace_attribute(mesh: bpy.types.Mesh, name: str, kind: str) -> bpy.types.Attribute:
    if name in mesh.attributes:
        mesh.attributes.remove(mesh.attributes[name])
    mesh.attributes.new(name, kind, "POINT")
    return mesh.attributes[name]
