"""A spline as Blender holds it, to and from the spline file's form."""
import math
from dataclasses import dataclass

from .knots import HIGHEST_ORDER, Direction, axis_of, direction_of
from .spline_file import Point, Spline
from .task import Failure


@dataclass
class Lattice:
    """A curve has the direction (U,) and a surface (V, U). Points are (x, y, z, weight), U fastest.

    In this order the spline file's poles run as Blender's points do, and its normal is Blender's.
    """
    directions: tuple[Direction, ...]
    points: list[Point]

    @property
    def valid(self) -> bool:
        return all(direction.valid for direction in self.directions)


def polyline(points: list[Point], cyclic: bool) -> Lattice:
    return Lattice((Direction(len(points), 2, endpoint=True, cyclic=cyclic),), [(*p[:3], 1.0) for p in points])


def bezier_chain(lefts: list[Point], anchors: list[Point], rights: list[Point], cyclic: bool) -> Lattice:
    points: list[Point] = [(*point, 1.0) for triple in zip(lefts, anchors, rights) for point in triple]
    points = points[1:] + points[:1] if cyclic else points[1:-1]
    return Lattice((Direction(len(points), 4, endpoint=True, bezier=True, cyclic=cyclic),), points)


def spline_of(lattice: Lattice) -> Spline:
    """Raises Failure with the reason why CAD cannot hold the lattice."""
    if not lattice.valid:
        raise Failure("its number of points does not suit its order and flags")
    if any(direction.order > HIGHEST_ORDER for direction in lattice.directions):
        raise Failure(f"its order is above {HIGHEST_ORDER}")
    axes = [axis_of(direction) for direction in lattice.directions]
    rows, length = axes[0].points if len(axes) == 2 else [0], lattice.directions[-1].count
    points = [lattice.points[row * length + i] for row in rows for i in axes[-1].points]
    poles, weights = [point[:3] for point in points], [point[3] for point in points]
    if not math.isfinite(sum(sum(point) for point in points)):
        raise Failure("a coordinate is not a number")
    if min(weights) <= 0:
        raise Failure("a weight is not positive")
    if all(pole == poles[0] for pole in poles):
        raise Failure("all its points coincide")
    spline = Spline(degree=[direction.degree for direction in lattice.directions],
                    shape=[len(axis.points) for axis in axes], periodic=[axis.periodic for axis in axes],
                    knots=[axis.knots for axis in axes], poles=poles)
    if min(weights) < max(weights):
        spline["weights"] = weights
    return spline


def lattice_of(spline: Spline) -> Lattice:
    """The lattice of a spline that `convert --even-knots` wrote. Raises Failure if Blender cannot hold it."""
    if len(spline["shape"]) > 2:
        raise Failure("Blender has no spline volumes")
    weights = spline.get("weights") or [1.0] * len(spline["poles"])
    points: list[Point] = [(*pole, weight) for pole, weight in zip(spline["poles"], weights)]
    length = spline["shape"][-1]
    seams = [(points[:length], points[-length:]), (points[::length], points[length - 1::length])]
    directions = []
    for knots, degree, periodic, (first, last) in zip(spline["knots"], spline["degree"], spline["periodic"],
                                                      seams[-len(spline["shape"]):]):
        direction = direction_of(knots, degree, periodic, _coincide(first, last))
        if direction is None:
            raise Failure("no combination of Blender's flags gives its knots")
        directions.append(direction)
    rows = directions[0].count if len(directions) == 2 else 1
    return Lattice(tuple(directions),
                   [points[row * length + i] for row in range(rows) for i in range(directions[-1].count)])


def _coincide(first: list[Point], last: list[Point]) -> bool:
    """Far below the 32 bits that Blender keeps."""
    reach = max(math.hypot(*point[:3]) for point in first)
    return all(math.dist(a[:3], b[:3]) <= 1e-11 * reach and math.isclose(a[3], b[3]) for a, b in zip(first, last))
