"""Adds noise to a known grid, and measures how near a fit comes to the truth."""
import json

import numpy as np
from scipy.interpolate import BSpline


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
