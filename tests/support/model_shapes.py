"""Entries of a spline file whose areas and volumes have closed forms."""
import json

import numpy as np
from scipy.interpolate import make_interp_spline

CIRCLE_POLES = np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)], float)
CIRCLE_WEIGHTS = np.array([1, 0.5 ** 0.5] * 4 + [1])
CIRCLE_KNOTS = [0, 0, 0, 0.25, 0.25, 0.5, 0.5, 0.75, 0.75, 1, 1, 1]
LINE_KNOTS = [0, 0, 1, 1]


def spline(degree, knots, poles, weights=None, **more):
    poles = np.asarray(poles, float)
    entry = {"degree": degree, "shape": poles.shape[:-1], "periodic": [False] * len(degree),
             "knots": [list(map(float, axis)) for axis in knots], "poles": poles.reshape(-1, 3).tolist()}
    if weights is not None:
        entry["weights"] = np.ravel(weights).tolist()
    return {**entry, **more}


def save(path, *splines, units="mm", **more):
    path.write_text(json.dumps({"format": "splinecast", "version": 1, "units": units, "splines": splines, **more}))
    return path


def through(function, rows=20, columns=16, **more):
    """The bicubic surface through function(u, v) -> (x, y, z) on the unit square."""
    u, v = np.linspace(0, 1, rows), np.linspace(0, 1, columns)
    along_u = make_interp_spline(u, np.stack(function(*np.meshgrid(u, v, indexing="ij")), -1))
    along_v = make_interp_spline(v, along_u.c.swapaxes(0, 1))
    return spline([3, 3], [along_u.t, along_v.t], along_v.c.swapaxes(0, 1), **more)


def polyline(*points, **more):
    count = len(points)
    return spline([1], [[0, *range(count), count - 1]], [(*point, 0)[:3] for point in points], **more)


def circle(radius, x=0.0, y=0.0, **more):
    return spline([2], [CIRCLE_KNOTS], np.pad(radius * CIRCLE_POLES + (x, y), ((0, 0), (0, 1))), CIRCLE_WEIGHTS, **more)


def revolved(degree, knots, profile, weights=None, **more):
    """A net of (radius, height) poles, turned about z along a new last axis."""
    profile = np.asarray(profile, float)[..., None, :]
    poles = np.concatenate([profile[..., :1] * CIRCLE_POLES, profile[..., 1:] * np.ones((9, 1))], -1)
    weights = np.ones(poles.shape[:-2]) if weights is None else weights
    return spline([*degree, 2], [*knots, CIRCLE_KNOTS], poles, np.multiply.outer(weights, CIRCLE_WEIGHTS), **more)


def tube(radius, height, **more):
    return revolved([1], [LINE_KNOTS], [(radius, 0), (radius, height)], **more)


def torus(major, minor, **more):
    return revolved([2], [CIRCLE_KNOTS], minor * CIRCLE_POLES + (major, 0), CIRCLE_WEIGHTS, **more)


def sphere(radius, quarters=2, **more):
    """From the top down: one quarter is a dome."""
    count = 2 * quarters + 1
    knots = CIRCLE_KNOTS[:count + 2] + [quarters / 4]
    return revolved([2], [knots], radius * CIRCLE_POLES[:count, ::-1], CIRCLE_WEIGHTS[:count], **more)


def hill(u, v):
    """60 x 40 in plan, from 2 to 8 high and 5 on average."""
    return 60 * u, 40 * v, 5 + 3 * np.sin(2 * np.pi * u) * np.cos(2 * np.pi * v)


RING = [[circle(0.45, 0.5, 0.5)], [circle(0.2, 0.5, 0.5)]]
RING_SHARE = np.pi * (0.45 ** 2 - 0.2 ** 2)


def load(path):
    return json.loads(path.read_text())["splines"]
