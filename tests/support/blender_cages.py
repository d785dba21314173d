"""Run inside Blender: writes synthetic cages as NAME.obj, and points of their limit surfaces as NAME.xyz.

The arguments after "--" are the folder and the names of the cages.
"""
import math
import random
import sys
from pathlib import Path

import bmesh
import bpy

OPS = bpy.ops.mesh


def shaken(mesh, size):
    numbers = random.Random(1)
    for vertex in mesh.verts:
        vertex.co = [c + numbers.uniform(-size, size) for c in vertex.co]


def rims(mesh, top, bottom):
    return {edge: top if edge.verts[0].co.z > 0 else bottom for edge in mesh.edges
            if edge.verts[0].co.z * edge.verts[1].co.z > 0}


def mirrored(mesh):
    bmesh.ops.translate(mesh, verts=mesh.verts, vec=(2, 0, 0))
    bmesh.ops.mirror(mesh, geom=[*mesh.verts, *mesh.edges, *mesh.faces], merge_dist=-1)
    bmesh.ops.recalc_face_normals(mesh, faces=mesh.faces)


def touching(mesh):
    copy = bmesh.ops.duplicate(mesh, geom=mesh.faces)["geom"]
    bmesh.ops.translate(mesh, verts=[v for v in copy if isinstance(v, bmesh.types.BMVert)], vec=(2, 0, 0))


def creased(mesh):
    """Creases of every kind that end, turn and meet, and sharp vertices."""
    shaken(mesh, 0.04)
    numbers = random.Random(2)
    return {part: numbers.choice([0.2, 0.35, 0.5, 0.9, 1]) for part in [*mesh.edges, *mesh.verts]
            if numbers.random() < 0.15}


def sharpened(mesh, sharpness):
    """A stretched cube. The keys are vertices, one or two; vertex 0 is beside 1, 2 and 4."""
    bmesh.ops.scale(mesh, verts=mesh.verts, vec=(3, 1.5, 1))
    ends = {**{(v.index,): v for v in mesh.verts}, **{tuple(sorted(v.index for v in e.verts)): e for e in mesh.edges}}
    return {ends[key]: math.sqrt(value / 10) for key, value in sharpness.items()}


def rimmed(mesh, value):
    shaken(mesh, 0.15)
    return {edge: value for edge in mesh.edges if edge.is_boundary}


def fin(mesh):
    edge = mesh.edges[:][0]
    mesh.faces.new([*edge.verts, *(mesh.verts.new(v.co * 2) for v in reversed(edge.verts))])


def bumpy(mesh):
    bmesh.ops.subdivide_edges(mesh, edges=mesh.edges, cuts=40, use_grid_fill=True)
    for vertex in mesh.verts:
        x, y, z = vertex.co.normalize() or vertex.co
        vertex.co *= 1 + 0.1 * math.sin(7 * x) * math.cos(5 * y + 3 * z)


def cube():
    OPS.primitive_cube_add()


def grid():
    OPS.primitive_grid_add(x_subdivisions=4, y_subdivisions=3)


# How each starts, and a change that returns the creases.
CAGES = {
    "cube": (cube, None),
    "mirrored": (cube, mirrored),
    "touching": (cube, touching),
    "box": (cube, lambda mesh: dict.fromkeys(mesh.edges, 1)),
    "rounded": (cube, lambda mesh: dict.fromkeys(mesh.edges, 0.6)),
    "dart": (cube, lambda mesh: sharpened(mesh, {(1, 3): 10})),
    "fading": (cube, lambda mesh: sharpened(mesh, {(0, 1): 2.5, (1, 3): 10, (7,): 3})),
    "pointed": (cube, lambda mesh: sharpened(mesh, {(0, 1): 6.4, (1, 3): 10, (3,): 8.1})),
    "fin": (cube, fin),
    "large": (cube, bumpy),
    "torus": (OPS.primitive_torus_add, None),
    "monkey": (OPS.primitive_monkey_add, None),
    "cylinder": (OPS.primitive_cylinder_add, lambda mesh: rims(mesh, 1, 0.4)),
    "can": (OPS.primitive_cylinder_add, lambda mesh: rims(mesh, 1, 1)),
    "tube": (lambda: OPS.primitive_cylinder_add(vertices=5, end_fill_type="NOTHING"), None),
    "cone": (OPS.primitive_cone_add, None),
    "globe": (OPS.primitive_uv_sphere_add, None),
    "triangles": (OPS.primitive_ico_sphere_add, None),
    "creased": (lambda: OPS.primitive_torus_add(major_segments=8, minor_segments=5, minor_radius=0.5), creased),
    "disc": (OPS.primitive_plane_add, None),
    "sheet": (grid, lambda mesh: rimmed(mesh, 0)),
    "corners": (grid, lambda mesh: rimmed(mesh, 0)),
    "rimmed": (grid, lambda mesh: rimmed(mesh, 0.45)),
}


def write(folder, name):
    start, change = CAGES[name]
    start()
    thing = bpy.context.object
    mesh = bmesh.new()
    mesh.from_mesh(thing.data)
    layers = {}
    for kind, parts, attribute in ((bmesh.types.BMEdge, mesh.edges, "crease_edge"),
                                   (bmesh.types.BMVert, mesh.verts, "crease_vert")):
        layers[kind] = parts.layers.float.new(attribute) if bpy.app.version[0] > 3 else parts.layers.crease.verify()
    creases = (change and change(mesh)) or {}
    mesh.verts.index_update()
    lines = ["v {!r} {!r} {!r}".format(*vertex.co) for vertex in mesh.verts]
    lines += ["f " + " ".join(str(vertex.index + 1) for vertex in face.verts) for face in mesh.faces]
    for part, value in creases.items():
        part[layers[type(part)]] = value
        tag = (f"corner 1/1/0 {part.index}" if isinstance(part, bmesh.types.BMVert)
               else f"crease 2/1/0 {part.verts[0].index} {part.verts[1].index}")
        lines.append(f"t {tag} {10 * value ** 2}")
    (folder / f"{name}.obj").write_text("\n".join(lines) + "\n")
    mesh.to_mesh(thing.data)
    modifier = thing.modifiers.new("limit", "SUBSURF")
    modifier.levels, modifier.quality = 1 if name == "large" else 3, 6
    modifier.boundary_smooth = "PRESERVE_CORNERS" if name == "corners" else "ALL"
    limit = thing.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    (folder / f"{name}.xyz").write_text("".join("{!r} {!r} {!r}\n".format(*v.co) for v in limit.vertices))
    bpy.data.objects.remove(thing)


if __name__ == "__main__":
    target, *names = sys.argv[sys.argv.index("--") + 1:]
    for each in names:
        write(Path(target), each)
