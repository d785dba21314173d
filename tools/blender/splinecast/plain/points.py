"""Many points as three arrays: a sixth of the memory that tuples take, and much quicker to visit out of order."""
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .spline_file import Matrix, Point


@dataclass
class Points:
    columns: Sequence[Sequence[float]]

    def __len__(self) -> int:
        return len(self.columns[0])

    def __getitem__(self, index: int) -> Point:
        return [column[index] for column in self.columns]

    def __iter__(self) -> Iterator[Point]:
        return zip(*self.columns)

    def mapped(self, matrix: Matrix) -> "Points":
        return Points([array("d", [a * x + b * y + c * z + shift for x, y, z in self])
                       for a, b, c, shift in matrix[:3]])

    def taken(self, indices: Sequence[int]) -> "Points":
        return Points([array("d", [column[index] for index in indices]) for column in self.columns])

    def bounds(self) -> tuple[Point, Point]:
        return [min(column) for column in self.columns], [max(column) for column in self.columns]
