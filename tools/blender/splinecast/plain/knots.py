"""Blender holds no knots that a script can see: they follow from a direction's point count, order and flags."""
import math
from dataclasses import dataclass
from itertools import groupby

HIGHEST_ORDER = 26  # OpenCASCADE's limit; Blender's is 64.


@dataclass(frozen=True)
class Direction:
    """U or V of a Blender spline."""
    count: int
    order: int
    endpoint: bool = False
    bezier: bool = False
    cyclic: bool = False

    @property
    def degree(self) -> int:
        return self.order - 1

    @property
    def valid(self) -> bool:
        """Otherwise Blender draws a curve's control polygon, and nothing of a surface."""
        if not 2 <= self.order <= self.count:
            return False
        if self.bezier and self.cyclic:
            return self.count % self.degree == 0
        return not self.bezier or self.endpoint or self.count > self.order


@dataclass(frozen=True)
class Axis:
    """A direction as the spline file holds it. Pole i is Blender's point `points[i]`."""
    knots: list[float]
    points: list[int]
    periodic: bool


def knot_vector(direction: Direction) -> list[int]:
    """All knots. A cyclic direction has those of its points with the first `degree` of them repeated at the end."""
    count, order, degree = direction.count, direction.order, direction.degree
    repeats = degree if direction.bezier else 1

    def knot(i: int) -> int:
        if not direction.endpoint:
            return 1 + (i - min(2, repeats)) // repeats
        clamped = max(0, 1 + (min(i, count) - order) // repeats)
        return clamped + 1 if direction.cyclic and i > 0 else clamped

    if direction.cyclic:
        return [knot(i % count) + i // count * knot(count) for i in range(count + degree + order)]
    return [knot(i) for i in range(count + order)]


def axis_of(direction: Direction) -> Axis:
    """The axis of a valid direction, without the points that do not act on its domain."""
    knots, order = knot_vector(direction), direction.order
    size = len(knots) - order
    acting = [i for i in range(size) if knots[i + order] > knots[order - 1] and knots[i] < knots[size]]
    kept = [float(knot) for knot in knots[acting[0]:acting[-1] + order + 1]]
    passes_through_ends = direction.endpoint or direction.bezier
    if passes_through_ends:
        # The outermost knots have no effect on the shape; repeating their neighbours shows that the ends are clamped.
        kept[0], kept[-1] = kept[1], kept[-2]
    return Axis(kept, [i % direction.count for i in acting], direction.cyclic and not passes_through_ends)


def direction_of(knots: list[float], degree: int, periodic: bool, ends_meet: bool) -> Direction | None:
    """The direction that has an axis's shape on its first `count` poles; None if no flags give such knots.

    `ends_meet` tells that the last poles along the axis equal the first.
    """
    order = degree + 1
    size = len(knots) - order
    runs = [len(list(run)) for _, run in groupby(knots)]
    if runs[0] == runs[-1] == order:
        if all(run == degree for run in runs[1:-1]):
            cyclic = ends_meet and size > order
            return Direction(size - cyclic, order, endpoint=True, bezier=degree > 1 and size > order, cyclic=cyclic)
        return Direction(size, order, endpoint=True) if _evenly_spaced(knots[degree:size + 1]) else None
    if not _evenly_spaced(knots):
        return None
    cyclic = periodic and size - degree >= order
    return Direction(size - degree if cyclic else size, order, cyclic=cyclic)


def _evenly_spaced(knots: list[float]) -> bool:
    step = (knots[-1] - knots[0]) / (len(knots) - 1)
    return all(math.isclose(after - before, step, rel_tol=1e-6) for before, after in zip(knots, knots[1:]))
