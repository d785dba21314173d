"""Splits a mesh into the parts that become one spline each."""
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, compress
from typing import Literal

from .grid import find_grid, with_fans
from .points import Points
from .task import Failure, Progress, Task

MOST_PARTS = 256


@dataclass
class Mesh:
    points: Points
    edges: Sequence[int]
    """Two vertices an edge."""
    face_sizes: Sequence[int]
    corner_vertices: Sequence[int]
    """The faces' vertices, one face after the other."""
    corner_edges: Sequence[int]
    """The edge from each corner to its face's next."""


@dataclass
class Part:
    kind: Literal["grid", "curve", "cloud"]
    vertices: list[int]
    """In order, last axis fastest."""
    shape: tuple[int, ...]
    closed: tuple[bool, ...] = ()
    faces: Sequence[Sequence[int]] = ()
    """A few of a cloud's faces, which tell its outside."""

    def turn_over(self) -> None:
        """Reverses the normal."""
        self.faces = [face[::-1] for face in self.faces]
        if self.kind == "grid":
            length = self.shape[1]
            self.vertices = [vertex for start in range(len(self.vertices) - length, -1, -length)
                             for vertex in self.vertices[start:start + length]]


def find_parts(mesh: Mesh, name: str) -> Task[list[Part]]:
    """One part a connected piece; loose vertices count only where there is nothing else. Raises Failure."""
    try:
        return (yield from _parts(mesh))
    except Failure as reason:
        raise Failure(f"'{name}' cannot be fitted: {reason}") from None


def _parts(mesh: Mesh) -> Task[list[Part]]:
    if not mesh.points:
        raise Failure("it has no vertices")
    if not mesh.edges:
        return [Part("cloud", list(range(len(mesh.points))), (len(mesh.points),))]
    whole = yield from _grid(mesh.face_sizes, mesh.corner_vertices, mesh.corner_edges)
    if whole and len(set(whole.vertices)) == len(mesh.points):
        return [whole]

    piece_of = yield from _pieces(mesh)
    edges = defaultdict(list)
    for edge in zip(mesh.edges[::2], mesh.edges[1::2]):
        edges[piece_of[edge[0]]].append(edge)
    if len(edges) > MOST_PARTS:
        raise Failure(f"it has {len(edges)} loose parts. Join them with Mesh > Clean Up > Merge by Distance, or "
                      f"separate them into objects of at most {MOST_PARTS}")
    faces = defaultdict(list)
    for start, size in zip(accumulate(mesh.face_sizes, initial=0), mesh.face_sizes):
        faces[piece_of[mesh.corner_vertices[start]]].append(range(start, start + size))
    parts: list[Part] = []
    for piece in edges:
        yield Progress("reading the mesh", len(parts) / len(edges))
        parts.append((yield from _patch(mesh, faces[piece])) if piece in faces else _chain(edges[piece]))
    return parts


def _pieces(mesh: Mesh) -> Task[list[int]]:
    """For each vertex, the lowest that edges connect it to."""
    parent = list(range(len(mesh.points)))
    for i, (a, b) in enumerate(zip(mesh.edges[::2], mesh.edges[1::2])):
        while parent[a] != a:
            parent[a] = parent[parent[a]]
            a = parent[a]
        while parent[b] != b:
            parent[b] = parent[parent[b]]
            b = parent[b]
        parent[max(a, b)] = min(a, b)
        if i % 100_000 == 0:
            yield Progress("reading the mesh", 2 * i / len(mesh.edges))
    for vertex, above in enumerate(parent):
        parent[vertex] = parent[above]
    return parent


def _grid(sizes: Sequence[int], vertices: Sequence[int], edges: Sequence[int]) -> Task[Part | None]:
    kinds = set(sizes)
    if kinds not in ({4}, {3, 4}):
        return None
    triangles = []
    if 3 in kinds:
        triangles = [vertices[start:start + 3] for start, size in zip(accumulate(sizes, initial=0), sizes) if size == 3]
        in_quad = [size == 4 for size in sizes for _ in range(size)]
        vertices, edges = list(compress(vertices, in_quad)), list(compress(edges, in_quad))
    grid = yield from find_grid(vertices, edges)
    if grid and triangles:
        grid = with_fans(grid, triangles)
    if grid is None:
        return None
    return Part("grid", [v for row in grid.rows for v in row], (len(grid.rows), len(grid.rows[0])), grid.closed)


def _patch(mesh: Mesh, faces: list[range]) -> Task[Part]:
    vertices = [mesh.corner_vertices[corner] for face in faces for corner in face]
    edges = [mesh.corner_edges[corner] for face in faces for corner in face]
    grid = yield from _grid([len(face) for face in faces], vertices, edges)
    if grid:
        return grid
    if 1 not in Counter(edges).values():
        raise Failure("it is closed all round and is not a quad grid, so no single surface covers it. Cut it into "
                      "patches with Mesh > Split, or retopologise it as a grid")
    distinct = sorted(set(vertices))
    few = [mesh.corner_vertices[face.start:face.stop] for face in faces[::len(faces) // 50 + 1]]
    return Part("cloud", distinct, (len(distinct),), faces=few)


def _chain(edges: Iterable[tuple[int, int]]) -> Part:
    neighbours = defaultdict(list)
    for a, b in edges:
        neighbours[a].append(b)
        neighbours[b].append(a)
    if any(len(beside) > 2 for beside in neighbours.values()):
        raise Failure("its edges branch. Split them into plain chains, or fill them with faces")
    ends = [vertex for vertex, beside in neighbours.items() if len(beside) == 1]
    chain = [min(ends or neighbours)]
    chain.append(min(neighbours[chain[0]]))
    while len(chain) < len(neighbours):
        chain.append(sum(neighbours[chain[-1]]) - chain[-2])
    return Part("curve", chain, (len(chain),), (not ends,))
