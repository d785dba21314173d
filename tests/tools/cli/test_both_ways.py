"""Status 0 means close both ways: the points to the result, and the result to the points' skeleton.

The skeleton is the polyline, the cells or the Delaunay triangles of a synthetic input. NumPy and SciPy judge the STEP
file, and nothing that the program measured is read.
"""
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from scipy.spatial import Delaunay, cKDTree

from network_judge import lengths, triangle_distances
from step_splines import Step

# Errors of one tolerance at the points, of alternating sign, carry a cubic about twice as far between them.
BETWEEN_TOLERANCES = 2
# A smooth result rounds a turn with at most a half circle.
STEEPEST_ARC = np.pi / 2
SEEDS = range(7)
# Seeds with tolerances. A fair surface bends on from a hill into flat ground; on the second, a thin plate does too.
HARD_CASES = {"sparse_cloud": [(101, 0.016), (103, 0.01)]}


def arc_sag(chord, turn):
    """The height of the circular arc that leaves its chord by the whole turn, the most that a convex curve can."""
    return chord / 2 * np.tan(np.minimum(turn, STEEPEST_ARC) / 2)


def polyline_sags(points):
    """Of each chord along the first axis, by the larger turn at its ends. A closed line repeats its first point."""
    chords = np.diff(points, axis=0)
    ways = chords / lengths(chords)[..., None]
    closed = np.array_equal(points[0], points[-1])
    ways = np.concatenate([ways[[-1 if closed else 0]], ways, ways[[0 if closed else -1]]])
    turns = np.arccos(np.clip((ways[1:] * ways[:-1]).sum(-1), -1, 1))
    return arc_sag(lengths(chords), np.maximum(turns[1:], turns[:-1]))


@dataclass
class Skeleton:
    triangles: np.ndarray
    sags: np.ndarray
    # Of a cloud. Its untrimmed surface may run on beyond the hull, where only its box is judged.
    plan: Delaunay = None

    def excess(self, points, slack):
        """How far a point lies beyond sag and slack from every triangle, or 0 if none does."""
        nearby = cKDTree(self.triangles.mean(1)).query(points, 6)[1]
        bounds = (triangle_distances(points[:, None], self.triangles[nearby]) - self.sags[nearby]).min(1)
        doubtful = np.argsort(-bounds)[:np.count_nonzero(bounds > slack)]
        for first in range(0, len(doubtful), 32):
            some = points[doubtful[first:first + 32], None]
            worst = (triangle_distances(some, self.triangles) - self.sags).min(1).max()
            if worst > slack:
                return worst - slack
        return 0


def polyline_skeleton(points):
    return Skeleton(np.stack([points[:-1], points[1:], points[1:]], 1), polyline_sags(points))


def grid_skeleton(grid):
    down, across = polyline_sags(grid), polyline_sags(grid.swapaxes(0, 1)).T
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    normal = np.cross(c - a, d - b)
    twist = abs(((a - b + c - d) * normal).sum(-1)) / lengths(normal) / 4
    sags = np.maximum(down[:, 1:], down[:, :-1]) + np.maximum(across[1:], across[:-1]) + twist
    triangles = np.concatenate([np.stack(corners, -2).reshape(-1, 3, 3) for corners in ((a, b, c), (a, c, d))])
    return Skeleton(triangles, np.tile(sags.ravel(), 2))


def cloud_skeleton(points):
    """A point's turn is twice the steepest angle between its edges and the plane that fits them best."""
    plan = Delaunay(points[:, :2])
    starts, neighbours = plan.vertex_neighbor_vertices
    owners = np.repeat(np.arange(len(points)), np.diff(starts))
    ways = points[neighbours] - points[owners]
    ways /= lengths(ways)[:, None]
    normals = np.linalg.eigh(np.add.reduceat(ways[:, :, None] * ways[:, None], starts[:-1]))[1][..., 0]
    turns = 2 * np.arcsin(np.maximum.reduceat(abs((ways * normals[owners]).sum(1)), starts[:-1]))
    triangles = points[plan.simplices]
    longest = lengths(triangles - np.roll(triangles, 1, 1)).max(1)
    return Skeleton(triangles, arc_sag(longest, turns[plan.simplices].max(1)), plan)


def uneven(rng, count, ratio):
    """From 0 to 1, in steps that differ by up to the ratio."""
    stations = np.cumsum([0, *ratio ** rng.random(count - 1)])
    return stations / stations[-1]


def hills(rng):
    """Smooth ground over 300 by 200, as a function of x and y."""
    tops, widths = rng.uniform([40, 30], [260, 170], (3, 2)), rng.uniform(1500, 6000, 3)
    heights, slope = rng.uniform(8, 30, 3) * [1, 1, -1], rng.uniform(-0.05, 0.05, 2)
    return lambda xy: 100 + xy @ slope + np.exp(-((xy[..., None, :] - tops) ** 2).sum(-1) / widths) @ heights


def on_ground(ground, xy):
    return np.concatenate([xy, ground(xy)[..., None]], -1)


def in_gap(rng, xy):
    return lengths(xy - rng.uniform([60, 50], [240, 150])) < rng.uniform(20, 55)


def height_grid(rng):
    """Unevenly spaced, half of them with a step."""
    x, y = (size * uneven(rng, rng.integers(8, 30), rng.choice([1, 8])) for size in (300, 200))
    grid = on_ground(hills(rng), np.stack(np.meshgrid(x, y), -1))
    grid[..., 2] += rng.choice([0, 15]) * (grid[..., 0] > rng.uniform(100, 200))
    return grid, grid_skeleton(grid)


def holed_grid(rng):
    grid = on_ground(hills(rng), np.stack(np.meshgrid(np.linspace(0, 300, 31), np.linspace(0, 200, 21)), -1))
    gap = in_gap(rng, grid[..., :2])
    grid[gap] = np.nan
    return grid, cloud_skeleton(grid[~gap])


def sparse_cloud(rng):
    points = on_ground(hills(rng), rng.uniform(0, [300, 200], (rng.integers(40, 150), 2)))
    return points, cloud_skeleton(points)


def dense_cloud(rng):
    """With a gap, and half of them with bushes that no calm surface follows."""
    xy = rng.uniform(0, [300, 200], (rng.integers(500, 900), 2))
    points = on_ground(hills(rng), xy[~in_gap(rng, xy)])
    points[:, 2] += rng.choice([0, 6]) * rng.random(len(points)) * (rng.random(len(points)) < 0.05)
    return points, cloud_skeleton(points)


def closed_grid(grid):
    return grid, grid_skeleton(np.concatenate([grid, grid[:, :1]], 1))


def tube(rng):
    """Bent, with a waist and lobes."""
    along = uneven(rng, rng.integers(6, 20), rng.choice([1, 10]))[:, None]
    angle = np.linspace(0, 2 * np.pi, rng.integers(12, 36), endpoint=False)
    radius = 30 + rng.uniform(0, 12) * np.sin(rng.uniform(3, 8) * along) + rng.uniform(0, 4) * np.cos(3 * angle)
    x = radius * np.cos(angle) + rng.uniform(0, 60) * along ** 2
    return closed_grid(np.stack([x, radius * np.sin(angle), 200 * along + 0 * angle], -1))


def lofted_sections(rng):
    """A tapered, swept wing with a kink, and two sections close together there."""
    kink = rng.uniform(0.2, 0.5)
    span = np.sort([0, kink, kink + rng.uniform(0.005, 0.05), *rng.uniform(0.6, 0.95, rng.integers(1, 4)), 1])[:, None]
    chord = np.interp(span, [0, kink, 1], [rng.uniform(200, 300), rng.uniform(140, 200), rng.uniform(50, 120)])
    chord *= 1 - rng.uniform(0, 0.1) * (span > kink)
    angle = np.linspace(0, 2 * np.pi, 2 * rng.integers(12, 24), endpoint=False)
    x = rng.uniform(0, 200) * np.maximum(span - kink, 0) + chord * (1 + np.cos(angle)) / 2
    z = 0.08 * chord * np.sin(angle) * (1 - np.cos(angle) / 2)
    return closed_grid(np.stack([x, 1000 * span + 0 * angle, z], -1))


def open_curve(rng):
    """A wave in a plane or in space, with a gap."""
    t = uneven(rng, rng.integers(14, 60), rng.choice([1, 20]))
    t = np.delete(t, rng.integers(3, len(t) - 6) + np.arange(rng.integers(0, 4)))
    phase = rng.uniform(4, 12) * t
    points = np.c_[200 * t, rng.uniform(5, 40) * np.sin(phase), rng.choice([0, 20]) * np.cos(phase)]
    return points, polyline_skeleton(points)


def airfoil(rng):
    """A coarse table with a sharp tail, in few digits."""
    angle = 2 * np.pi * uneven(rng, rng.integers(17, 50), rng.choice([1, 4]))
    x = (1 + np.cos(angle)) / 2
    y = rng.uniform(0.04, 0.12) * np.sin(angle) * (1 - x) ** rng.uniform(0.5, 1) + rng.uniform(0, 0.3) * x * (1 - x)
    points = np.round(200 * np.c_[x, y, 0 * x], 2) + 0.0
    points = points[np.r_[True, lengths(np.diff(points, axis=0)) > 0]]
    return points, polyline_skeleton(points)


def samples_of(splines):
    """Even in the parameters, and at the middle of every span, where a swing between close knots shows."""
    parts = []
    for spline in splines:
        axes = []
        for (low, high), knots in zip(spline.domain, spline.knots):
            even = np.linspace(low, high, 1000 if len(spline.degrees) == 1 else 30)
            axes.append(np.unique(np.clip([*even, *(knots[1:] + knots[:-1]) / 2], low, high)))
        parts.append(spline(np.stack(np.meshgrid(*axes), -1).reshape(-1, len(axes))))
    return np.concatenate(parts)


def furthest_point(splines, points, tolerance):
    """The search for a foot can only err upwards, so those beyond the tolerance get more starts."""
    for starts in 1, 6, 40:
        gaps = np.min([spline.nearest(points, starts)[0] for spline in splines], axis=0)
        points = points[np.argsort(-gaps)[:np.count_nonzero(gaps > tolerance)]][:None if starts == 1 else 200]
        if len(points) == 0:
            break
    return gaps.max()


def fault_of(splines, points, skeleton, tolerance):
    """A sentence, or None."""
    samples = samples_of(splines)
    slack = BETWEEN_TOLERANCES * tolerance
    if skeleton.plan is not None:
        size, own = np.ptp(samples, axis=0), np.ptp(points, axis=0)
        if lengths(size) > 2 * lengths(own) or size[2] > 2 * own[2] + slack:
            return f"its box is {size.round(1)}, and the points' {own.round(1)}"
        samples = samples[skeleton.plan.find_simplex(samples[:, :2]) >= 0]
    if excess := skeleton.excess(samples, slack):
        return f"it swings {excess:.3g} further than the points allow"
    limit = tolerance * (1 + 1e-6)
    if (gap := furthest_point(splines, points, limit)) > limit:
        return f"a point lies {gap:.3g} from it"
    return None


@pytest.mark.parametrize("shape", [height_grid, holed_grid, sparse_cloud, dense_cloud, tube, lofted_sections,
                                   open_curve, airfoil])
def test_status_0_means_close_both_ways(run, tmp_path, shape):
    faults, passed = [], 0
    hard = HARD_CASES.get(shape.__name__, [])
    for seed, given in [(seed, None) for seed in SEEDS] + hard:
        rng = np.random.default_rng([seed, *shape.__name__.encode()])
        points, skeleton = shape(rng)
        tolerance = given or float(f"{10 ** rng.uniform(-2, 0.3):.2g}")
        np.save(tmp_path / f"{seed}.npy", points)
        done = run("fit", f"{seed}.npy", "--tolerance", tolerance, "-o", f"{seed}.step", "--threads", 1, status=None)
        if done.returncode not in ((0,) if given else (0, 3)):
            faults.append(f"seed {seed} at {tolerance}: status {done.returncode}, {done.stderr}")
        if done.returncode == 0:
            passed += 1
            step, points = Step(tmp_path / f"{seed}.step"), points.reshape(-1, 3)
            splines = step.curves() if shape in (open_curve, airfoil) else step.surfaces()
            if not splines:
                faults.append(f"seed {seed} at {tolerance}: the result is of another dimension")
            elif fault := fault_of(splines, points[np.isfinite(points[:, 2])], skeleton, tolerance):
                faults.append(f"seed {seed} at {tolerance}: {fault}")
    assert not faults, "\n".join(faults)
    assert passed >= len(SEEDS) // 2, "a program that passes nothing is never wrong"


def test_the_judge_allows_a_circle_its_sag_and_not_three_times_that():
    def ring(radius, count):
        angle = 2 * np.pi * (np.arange(count + 1) % count) / count
        return radius * np.c_[np.cos(angle), np.sin(angle), 0 * angle]
    skeleton, sag = polyline_skeleton(ring(1, 12)), 1 - np.cos(np.pi / 12)
    assert skeleton.excess(ring(1, 240), 1e-12) == 0
    assert skeleton.excess(ring(1 + 2 * sag, 24)[1::2], 1e-12) == pytest.approx(sag, rel=0.1)


@pytest.mark.parametrize("goal", [["--tolerance", 0.1], []])
def test_spot_heights_are_about_as_good_as_a_thin_plate(run, tmp_path, goal):
    ratios = []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        ground, xy = hills(rng), rng.uniform(0, [300, 200], (70, 2))
        np.savetxt(tmp_path / "spots.xyz", on_ground(ground, xy))
        assert "swings" not in run("fit", "spots.xyz", *goal, "-o", "spots.step", "--threads", 1).stderr
        samples = samples_of(Step(tmp_path / "spots.step").surfaces())
        samples = samples[Delaunay(xy).find_simplex(samples[:, :2]) >= 0]
        truth, plate = ground(samples[:, :2]), RBFInterpolator(xy, ground(xy))(samples[:, :2])
        ratios.append(abs(samples[:, 2] - truth).max() / abs(plate - truth).max())
    assert np.exp(np.log(ratios).mean()) <= 1.25, np.round(ratios, 2)


def test_points_within_the_tolerance_do_not_pass_a_wrong_shape(run, tmp_path):
    """Heights that jump in every other row, closely, are too many steps to mend."""
    x = np.cumsum(np.tile([10, 0.2], 40))
    grid = np.stack(np.meshgrid(x, np.arange(6.0) * 80), -1)
    np.save(tmp_path / "stairs.npy", on_ground(lambda xy: 3 * (np.searchsorted(x, xy[..., 0]) // 2), grid))
    done = run("fit", "stairs.npy", "--tolerance", 0.001, "--degree", 5, "-o", "stairs.step", status=3)
    assert "the points lie within it, but the shape between them is wrong" in done.stdout
    assert "swings" in done.stderr
