"""Synthetic shapes and one real terrain with a known truth, for the tests of noise filters."""
import json

import numpy as np
from matplotlib.cbook import get_sample_data
from scipy.interpolate import BSpline


def plane(rows, columns, width, depth):
    return np.meshgrid(np.linspace(0, width, rows), np.linspace(0, depth, columns), indexing="ij")


def franke(n=256):
    x, y = plane(n, n, 100, 100)
    a, b = 0.09 * x, 0.09 * y
    terms = [(15, ((a - 2) ** 2 + (b - 2) ** 2) / 4), (15, (a + 1) ** 2 / 49 + (b + 1) / 10),
             (10, ((a - 7) ** 2 + (b - 3) ** 2) / 4), (-4, (a - 4) ** 2 + (b - 7) ** 2)]
    return np.dstack([x, y, sum(height * np.exp(-fall) for height, fall in terms)])


def panel(n=256):
    x, y = plane(n, n, 200, 120)
    crown = 10 - ((x - 100) / 60) ** 2 - ((y - 60) / 50) ** 2
    return np.dstack([x, y, crown + 3 * np.tanh((x - 70) / 3) + 2 * np.exp(-((y - 85) / 4) ** 2)])


def terrain():
    """The Jacksboro fault elevation model, from Matplotlib's sample data."""
    with np.load(get_sample_data("jacksboro_fault_dem.npz", asfileobj=False)) as data:
        z = data["elevation"]
    return np.dstack([*plane(*z.shape, 92 * (z.shape[0] - 1), 74 * (z.shape[1] - 1)), z])


def with_noise(grid, sigma, seed=1):
    """White Gaussian noise on z."""
    noisy = grid.copy()
    noisy[..., 2] += sigma * np.random.default_rng(seed).standard_normal(grid.shape[:-1])
    return noisy


def even_points(path, shape):
    """The surface in a spline file at even parameters, by SciPy. A closed axis stops short of its seam."""
    spline = json.loads(path.read_text())["splines"][0]
    points = np.reshape(spline["poles"], (*spline["shape"], 3))
    for axis, (knots, degree) in enumerate(zip(spline["knots"], spline["degree"])):
        at = np.linspace(knots[degree], knots[-degree - 1], shape[axis], endpoint=not spline["periodic"][axis])
        points = BSpline(knots, points, degree, axis=axis)(at)
    return points


def rms(misses):
    return np.sqrt(np.mean(np.sum(np.square(misses), axis=-1)))
