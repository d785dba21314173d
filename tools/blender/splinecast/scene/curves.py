"""Reads the splines of curve, surface and text objects."""
import bpy

from ..plain.knots import Direction
from ..plain.lattice import Lattice, bezier_chain, polyline
from . import arrays


def read_lattice(spline: bpy.types.Spline) -> Lattice:
    if spline.type == "BEZIER":
        lefts, anchors, rights = (arrays.points(spline.bezier_points, name)
                                  for name in ("handle_left", "co", "handle_right"))
        return bezier_chain(lefts, anchors, rights, spline.use_cyclic_u)
    points = arrays.points(spline.points, width=4)
    if spline.type == "POLY":
        return polyline(points, spline.use_cyclic_u)
    return Lattice(read_directions(spline), points)


def read_directions(spline: bpy.types.Spline) -> tuple[Direction, ...]:
    fields = ("point_count", "order", "use_endpoint", "use_bezier", "use_cyclic")
    sides = "vu" if spline.point_count_v > 1 else "u"
    return tuple(Direction(*(getattr(spline, f"{field}_{side}") for field in fields)) for side in sides)


def inexact_features(obj: bpy.types.Object) -> list[str]:
    """What shapes the object in the viewport beyond its splines."""
    data = obj.data
    features = [f"the modifier '{modifier.name}'" for modifier in obj.modifiers if modifier.show_viewport]
    if obj.parent and obj.parent_type in ("ARMATURE", "LATTICE"):
        features.append("the deformation by its parent")
    if data.shape_keys and len(data.shape_keys.key_blocks) > 1:
        features.append("the shape keys")
    if obj.type == "SURFACE":
        return features
    beveled = data.bevel_object if data.bevel_mode == "OBJECT" else data.bevel_depth
    filled = obj.type == "FONT" or data.dimensions == "2D" and any(spline.use_cyclic_u for spline in data.splines)
    settings = {"the bevel": beveled, "the extrusion": data.extrude, "the offset": data.offset,
                "the fill": filled and data.fill_mode != "NONE"}
    return features + [feature for feature, present in settings.items() if present]
