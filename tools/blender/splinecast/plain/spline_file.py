"""The program's spline file, and the placing of its splines."""
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypedDict, TypeVar

T = TypeVar("T")
Point = Sequence[float]
# The rows of an affine map: three or four of four numbers each.
Matrix = Sequence[Sequence[float]]


class Tessellation(TypedDict):
    vertices: list[Point]
    normals: list[Point]
    triangles: list[list[int]]


class Band(TypedDict):
    kind: str
    radii: list[float | list[float]]


class Spline(TypedDict, total=False):
    name: str
    color: list[float]
    degree: list[int]
    shape: list[int]
    periodic: list[bool]
    knots: list[list[float]]
    poles: list[Point]
    weights: list[float]
    trim: list[list["Spline"]]
    mesh: Tessellation
    band: Band


def read(path: Path) -> list[Spline]:
    splines: list[Spline] = json.loads(path.read_bytes())["splines"]
    return splines


def write(path: Path, name: str, splines: list[Spline]) -> None:
    """Lengths are in metres."""
    model = {"format": "splinecast", "version": 1, "name": name, "units": "m", "splines": splines}
    path.write_bytes(json.dumps(model, ensure_ascii=False).encode(errors="replace"))


def geometry_of(spline: Spline) -> Spline:
    """The spline and its trim alone."""
    bare = spline.copy()
    bare.pop("name", None)
    bare.pop("color", None)
    bare.pop("mesh", None)
    bare.pop("band", None)
    return bare


def scaling(factor: float, shift: Point = (0, 0, 0)) -> Matrix:
    """Scales, then shifts."""
    return ((factor, 0, 0, shift[0]), (0, factor, 0, shift[1]), (0, 0, factor, shift[2]))


def product(second: Matrix, first: Matrix) -> Matrix:
    """The map that applies `first`, then `second`. Blender's own matrices have only 32 bits."""
    columns = list(zip(*first[:3], (0, 0, 0, 1)))
    return [[sum(a * b for a, b in zip(row, column)) for column in columns] for row in second[:3]]


def mapped(points: Iterable[Point], matrix: Matrix) -> list[Point]:
    (a, b, c, s), (d, e, f, t), (g, h, i, u) = matrix[:3]
    return [(a * x + b * y + c * z + s, d * x + e * y + f * z + t, g * x + h * y + i * z + u) for x, y, z in points]


def mirrors(matrix: Matrix) -> bool:
    (a, b, c, _), (d, e, f, _), (g, h, i, _) = matrix[:3]
    return a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g) < 0


def bounds(points: Iterable[Point]) -> tuple[Point, Point]:
    columns = list(zip(*points))
    return [min(column) for column in columns], [max(column) for column in columns]


def placed(spline: Spline, matrix: Matrix) -> Spline:
    """The spline under an affine map. A mirrored surface keeps its outside out, as it does in Blender."""
    result = spline.copy()
    result["poles"] = mapped(spline["poles"], matrix)
    return turned_over(result) if len(spline["shape"]) == 2 and mirrors(matrix) else result


def turned_over(spline: Spline) -> Spline:
    """The same shape with the last parameter negated, which reverses a surface's normal."""
    length = spline["shape"][-1]

    def backwards(values: list[T]) -> list[T]:
        return [value for start in range(0, len(values), length) for value in values[start:start + length][::-1]]

    result = spline.copy()
    result["knots"] = [*spline["knots"][:-1], [0.0 - knot for knot in spline["knots"][-1][::-1]]]
    result["poles"] = backwards(spline["poles"])
    if "weights" in spline:
        result["weights"] = backwards(spline["weights"])
    if "band" in spline:
        result["band"] = Band(kind=spline["band"]["kind"], radii=backwards(spline["band"]["radii"]))
    if "trim" in spline:
        result["trim"] = [[turned_over(piece) for piece in loop[::-1]] for loop in spline["trim"]]
        for piece in (piece for loop in result["trim"] for piece in loop):
            piece["poles"] = [(u, 0.0 - v, *rest) for u, v, *rest in piece["poles"]]
    return result
