"""Small synthetic scans for the tests of the program's frame."""
import numpy as np


def hill(rows=12, columns=9):
    """A grid of points on a polynomial that a bicubic spline holds exactly: x to 22, y to 16."""
    x, y = np.meshgrid(np.linspace(0, 22, rows), np.linspace(0, 16, columns), indexing="ij")
    return np.stack([x, y, 3 + 0.01 * x * y - 0.02 * (x - 8) ** 2], axis=-1)


def rough(size, seed=1):
    """Heights of pure noise, which no small net can follow."""
    return np.random.default_rng(seed).normal(size=(size, size))


def save_text(path, points):
    np.savetxt(path, points.reshape(-1, points.shape[-1]), fmt="%.17g")
    return path
