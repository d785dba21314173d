"""Compares what Blender draws with a STEP file."""
import numpy as np

from step_splines import Step, distances

MILLIMETRES = 1000


def size_of(points):
    return np.linalg.norm(np.ptp(points, axis=0))


def some(points, count=150):
    points = np.asarray(points)
    return points[::len(points) // count | 1]


def splines_in(path):
    step = Step(path)
    return step.surfaces() or step.curves()


def gap(points, splines, scale=MILLIMETRES):
    """The largest distance from points in Blender units to splines in a file's, as a part of the points' size."""
    points = np.asarray(points) * scale
    near = [spline for spline in splines if np.all(spline.poles.reshape(-1, 3).min(0) < points.max(0) + size_of(points))
            and np.all(spline.poles.reshape(-1, 3).max(0) > points.min(0) - size_of(points))]
    return distances(near, some(points)).max() / size_of(points)


def samples_of(splines, count=12):
    return np.concatenate([spline(spline.even_parameters(count)) for spline in splines])


def normals_agree(faces, surfaces, scale=MILLIMETRES):
    """Whether Blender's faces, each a centre and a normal, look the way the nearest surface does."""
    centres, normals = some(faces, 40).transpose(1, 0, 2)
    found = [surface.nearest(centres * scale) for surface in surfaces]
    agree = [np.sum(np.cross(*surface.tangents(feet).transpose(2, 0, 1)) * normals, 1) > 0
             for surface, (_, feet) in zip(surfaces, found)]
    return np.take_along_axis(np.array(agree), np.argmin([gaps for gaps, _ in found], 0)[None], 0).all()
