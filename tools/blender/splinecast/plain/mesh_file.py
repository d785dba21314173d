"""A mesh as Blender holds it, and the PLY file in which the program gets it."""
import struct
import sys
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from .spline_file import Matrix, Point, mapped, mirrors, scaling
from .task import Progress, Task

SHARP = 10.0  # OpenSubdiv's sharpness of an edge or a vertex that no level of subdivision rounds
_RECORDS_PER_STEP = 10_000
_HEADER = """ply
format binary_{}_endian 1.0
element vertex {}
property double x
property double y
property double z
element face {}
property list int int vertex_indices
element edge {}
property int vertex1
property int vertex2
property double sharpness
end_header
"""


@dataclass
class Mesh:
    coordinates: Sequence[float]
    """Three a vertex."""
    face_sizes: Sequence[int]
    corners: Sequence[int]
    """The faces' vertices, one face after the other."""
    loose_edges: Sequence[Sequence[int]] = ()
    sharpness: dict[tuple[int, ...], float] = field(default_factory=dict)
    """Of edges, by their two vertices, and of vertices."""
    boundary: str = ""
    """For a Catmull-Clark cage, the program's name for its rule at borders."""
    material: int = 0
    """The slot of most faces."""

    def __len__(self) -> int:
        return len(self.coordinates) // 3

    def points(self, start: int = 0, stop: int | None = None) -> Iterator[Point]:
        return zip(*[iter(self.coordinates[3 * start:stop and 3 * stop])] * 3)


def sharpness_of(crease: float) -> float:
    """Blender's rule for edges and vertices alike."""
    return SHARP * min(max(crease, 0.0), 1.0) ** 2


def write(path: Path, mesh: Mesh, matrix: Matrix) -> Task[None]:
    """A mirrored mesh keeps its outside out, as it does in Blender. A loose edge is a face of two vertices."""
    step = -1 if mirrors(matrix) else 1
    sizes = [*mesh.face_sizes[::step], *[2] * len(mesh.loose_edges)]
    corners = array("i", mesh.corners[::step]) + array("i", chain.from_iterable(mesh.loose_edges))
    as_it_stands = [list(row) for row in matrix[:3]] == [list(row) for row in scaling(1)]
    with path.open("wb") as file:
        file.write(_HEADER.format(sys.byteorder, len(mesh), len(sizes), len(mesh.sharpness)).encode())
        for start in range(0, len(mesh), _RECORDS_PER_STEP):
            stop = start + _RECORDS_PER_STEP
            array("d", mesh.coordinates[3 * start:3 * stop] if as_it_stands
                  else chain.from_iterable(mapped(mesh.points(start, stop), matrix))).tofile(file)
            yield Progress("writing the mesh", start / (len(mesh) + len(sizes)))
        used = 0
        for start in range(0, len(sizes), _RECORDS_PER_STEP):
            records = array("i")
            for size in sizes[start:start + _RECORDS_PER_STEP]:
                records.append(size)
                records += corners[used:used + size]
                used += size
            records.tofile(file)
            yield Progress("writing the mesh", (len(mesh) + start) / (len(mesh) + len(sizes)))
        for vertices, sharpness in mesh.sharpness.items():
            file.write(struct.pack("=iid", vertices[0], vertices[-1], sharpness))
