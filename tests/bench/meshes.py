"""The tables on meshes. The peers are FreeCAD's face a triangle, and Blender's QuadriFlow."""
import json

import numpy as np

import freecad
from contestants import run
from mesh_shapes import creature, save_stl, trefoil
from network_judge import judge
from step_splines import Step

FACETS = """
import os, time, Mesh
start = time.perf_counter()
shape = Part.Shape()
shape.makeShapeFromMesh(Mesh.Mesh(job + ".stl").Topology, 1e-6)
Part.Solid(Part.Shell(shape.Faces)).exportStep(job + ".step")
found = [len(shape.Faces), time.perf_counter() - start, os.path.getsize(job + ".step")]
"""

QUADRIFLOW = """
import sys, time, bpy, numpy as np
from mathutils.bvhtree import BVHTree
stem, quads = sys.argv[-2:]
given = np.load(stem + ".npz")
points, triangles = given["points"].tolist(), given["triangles"].tolist()
start = time.perf_counter()
cage = bpy.data.objects.new("cage", bpy.data.meshes.new("cage"))
cage.data.from_pydata(points, [], triangles)
bpy.context.collection.objects.link(cage)
bpy.context.view_layer.objects.active = cage
assert bpy.ops.object.quadriflow_remesh(target_faces=int(quads), use_mesh_symmetry=False) == {"FINISHED"}
cage.modifiers.new("limit", "SUBSURF").levels = 2
tree = BVHTree.FromPolygons(points, triangles)
def limit():
    cage.data.update()
    return cage.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
for _ in range(6):
    for vertex, place in zip(cage.data.vertices, [v.co.copy() for v in limit().vertices]):
        vertex.co += tree.find_nearest(place)[0] - place
fine = limit()
seconds = time.perf_counter() - start
places = [v.co for v in fine.vertices]
back = BVHTree.FromPolygons(places, [face.vertices for face in fine.polygons])
worst = max(to.find_nearest(p)[3] for to, starts in ((tree, places), (back, points)) for p in starts)
np.save(stem + "-found.npy", [len(cage.data.polygons), worst, seconds])
"""


def fitted(arena, points, triangles):
    save_stl(arena.folder / "mesh.stl", points, triangles)
    outcome = arena.ours_from(arena.folder / "mesh.stl", "--tolerance", "0.2%", repeats=1)
    return outcome, json.loads((arena.folder / "report.json").read_text())


def quadriflow(arena, points, triangles, quads):
    """The cage's faces, its deviation both ways as a share of the diagonal, and the seconds."""
    stem = arena.folder / "cage"
    # Blender refuses a mesh with an edge under 1e-4.
    np.savez(stem, points=100 * points / np.linalg.norm(np.ptp(points, axis=0)), triangles=triangles)
    run("blender", "-b", "--factory-startup", "--python-exit-code", 1, "--python-expr", QUADRIFLOW, "--", stem, quads)
    faces, worst, seconds = np.load(f"{stem}-found.npy")
    return int(faces), worst / 100, seconds


def meshes(arena):
    yield "Mesh", "Program", "Faces", "Deviation, both ways", "STEP file", "Time"
    stem = arena.folder / "mesh"
    for name, (points, triangles) in [("Creature", creature(6000, noise=0.02)), ("Knot", trefoil(240, 18))]:
        size, corners = np.linalg.norm(np.ptp(points, axis=0)), points[triangles]
        name = f"{name}, {len(triangles):,} triangles"
        ours, report = fitted(arena, points, triangles)
        found = judge(Step(arena.model).surfaces(), corners)
        yield (name, "splinecast", report["faces"], f"{max(found.inwards, found.outwards) / size:.2%}",
               f"{arena.model.stat().st_size / 1e6:.1f} MB", f"{ours.seconds:.1f} s")
        faces, seconds, written = freecad.run_script(FACETS, str(stem))
        yield "", "FreeCAD", f"{faces:,}", "0", f"{written / 1e6:.0f} MB", f"{seconds:.1f} s"
        for quads in (300, 3000):
            faces, worst, seconds = quadriflow(arena, points, triangles, quads)
            yield "", "QuadriFlow", f"{faces:,}", f"{worst:.2%}", "", f"{seconds:.1f} s"


def mesh_scaling(arena):
    yield "Creature's triangles", "Faces", "Poles", "Time", "Peak memory", "Time ratio", "Memory ratio"
    first = None
    for count in (35002, 350002):
        points, triangles = creature(count, noise=0.01)
        ours, report = fitted(arena, points, triangles)
        first = first or ours
        yield (f"{len(triangles):,}", report["faces"], f"{ours.poles:,}", f"{ours.seconds:.1f} s",
               f"{ours.megabytes:.0f} MB", f"{ours.seconds / first.seconds:.1f}",
               f"{ours.megabytes / first.megabytes:.1f}")
