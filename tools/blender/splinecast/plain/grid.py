"""Recognises a grid of quads from its topology alone, whatever the order of its vertices and faces.

A corner is an index into `quads`, which has four vertices a face. It also stands for the side that runs from it to the
face's next corner, so `corner ^ 2` is the opposite side.
"""
from array import array
from collections.abc import Sequence
from dataclasses import dataclass

from .task import Progress, Task

_BORDER = -1
_CORNERS_PER_STEP = 1 << 17


@dataclass
class Grid:
    """Rows of vertex indices. A closed axis does not repeat its first line."""
    rows: list[list[int]]
    closed: tuple[bool, bool]


def find_grid(quads: Sequence[int], edges: Sequence[int]) -> Task[Grid | None]:
    """`edges` has each side's edge index. The grid's normal (first axis x second axis) is that of one of its faces."""
    twins = yield from _twins(edges)
    if twins is None:
        return None
    sides, first = _first_row(quads, twins)
    rows = [first]
    cells = len(quads) // 4
    for strip in range(1, cells // len(sides) + 1):
        row = None if _BORDER in sides else _next_row(quads, sides, rows[-1])
        if row is None:
            return None
        rows.append(row)
        sides = [twins[side ^ 2] for side in sides]
        if strip % max(1, _CORNERS_PER_STEP // len(sides)) == 0:
            yield Progress("looking for a grid", strip * len(sides) / cells)
    if (len(rows) - 1) * len(sides) != cells:
        return None
    closed = rows[0] == rows[-1], all(row[0] == row[-1] for row in rows)
    rows = [row[:len(row) - closed[1]] for row in rows[:len(rows) - closed[0]]]
    if len({vertex for row in rows for vertex in row}) != len(rows) * len(rows[0]):
        return None
    return Grid(rows, closed)


def with_fans(grid: Grid, triangles: list[Sequence[int]]) -> Grid | None:
    """Adds a collapsed row for each fan that caps a tube, as on a UV sphere. None if other triangles are left."""
    if grid.closed[0] == grid.closed[1]:
        return None
    rows = grid.rows if grid.closed[1] else [list(column) for column in zip(*grid.rows)][::-1]
    used = {vertex for row in rows for vertex in row}
    left = {frozenset(triangle) for triangle in triangles}
    caps: list[list[list[int]]] = [[], []]
    for cap, ring in zip(caps, (rows[0], rows[-1])):
        for apex in {vertex for triangle in left if ring[0] in triangle for vertex in triangle} - used:
            fan = {frozenset((apex, a, b)) for a, b in zip(ring, ring[1:] + ring[:1])}
            if fan <= left and not cap:
                left -= fan
                cap.append([apex] * len(ring))
    return None if left else Grid(caps[0] + rows + caps[1], (False, True))


def _next(corner: int) -> int:
    return corner & ~3 | (corner + 1) & 3


def _previous(corner: int) -> int:
    return _next(corner ^ 2)


def _twins(edges: Sequence[int]) -> Task[Sequence[int] | None]:
    """For each side, the neighbouring face's side on the same edge. None if three faces share an edge."""
    first = array("i", [_BORDER]) * (max(edges) + 1)
    twins = array("i", [_BORDER]) * len(edges)
    for start in range(0, len(edges), _CORNERS_PER_STEP):
        for side, edge in enumerate(edges[start:start + _CORNERS_PER_STEP], start):
            other = first[edge]
            if other == _BORDER:
                first[edge] = side
            elif twins[other] == _BORDER:
                twins[side], twins[other] = other, side
            else:
                return None
        yield Progress("reading the mesh", start / len(edges))
    return twins


def _first_row(quads: Sequence[int], twins: Sequence[int]) -> tuple[list[int], list[int]]:
    """The sides and the vertices along a border, from a corner of the grid if it has one; else round a ring."""
    borders = [side for side, twin in enumerate(twins) if twin == _BORDER]
    start = next((side for side in borders if twins[_next(side)] == _BORDER), borders[0] if borders else 0)
    sides, row, leaving = [start], [quads[_next(start)], quads[start]], _previous(start)
    while (entering := twins[leaving]) != _BORDER and entering >> 2 != start >> 2:
        # Neighbours may be wound either way, so the walk follows the vertex that the two sides share.
        forward = quads[entering] != row[-1]
        sides.append(_next(entering) if forward else _previous(entering))
        row.append(quads[entering ^ 2] if forward else quads[_previous(entering)])
        leaving = entering ^ 2
    return sides, row


def _next_row(quads: Sequence[int], sides: list[int], row: list[int]) -> list[int] | None:
    """The vertices across the faces from `row`. None if neighbouring faces disagree."""
    lefts, rights = [], []
    for side, vertex in zip(sides, row):
        across, behind = quads[side ^ 2], quads[side & ~3 | (side + 3) & 3]
        if quads[side] != vertex:
            across, behind = behind, across
        lefts.append(behind)
        rights.append(across)
    return lefts + rights[-1:] if lefts[1:] == rights[:-1] else None
