"""Keeps the exact splines with the data that stands for them, so that an unedited object is exported as it came.

Blender rounds poles to 32 bits, needs up to nine times as many for uneven knots, and cannot trim.
"""
import json
import zlib

import bpy

from ..plain.spline_file import Spline
from . import arrays
from .curves import read_directions

_KEY = "_splinecast_original"

# A spline in the data's own coordinates, and the index of the Blender spline or first face that stands for it.
Original = tuple[Spline, int]


def remember(data: bpy.types.ID, originals: list[Original]) -> None:
    data[_KEY] = {"checksum": _checksum(data), "splines": json.dumps(originals, separators=(",", ":"))}


def recall(data: bpy.types.ID) -> list[tuple[Spline, int]] | None:
    """Each spline with its material's index. None if there are none, or the geometry has been edited since."""
    kept = data.get(_KEY)
    if kept is None or kept["checksum"] != _checksum(data):
        return None
    elements = data.polygons if isinstance(data, bpy.types.Mesh) else data.splines
    return [(spline, elements[index].material_index) for spline, index in json.loads(kept["splines"])]


def _checksum(data: bpy.types.ID) -> str:
    if isinstance(data, bpy.types.Mesh):
        parts = [arrays.floats(data.vertices, "co", 3).tobytes(), arrays.integers(data.loops, "vertex_index").tobytes()]
    else:
        parts = [part for spline in data.splines for part in _spline_bytes(spline)]
    return f"{zlib.crc32(b''.join(parts)):08x}"


def _spline_bytes(spline: bpy.types.Spline) -> tuple[bytes, bytes]:
    directions = [list(vars(direction).values()) for direction in read_directions(spline)]
    return repr((spline.type, directions)).encode(), arrays.floats(spline.points, "co", 4).tobytes()
