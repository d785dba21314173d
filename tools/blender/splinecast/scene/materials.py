"""Material colours, to and from the sRGB of CAD files."""
import bpy

from ..plain.colors import to_linear, to_srgb


def slot_colors(obj: bpy.types.Object) -> list[list[float] | None]:
    return [slot.material and to_srgb(_color_of(slot.material.original)[:3]) for slot in obj.material_slots]


def material_for(srgb: tuple[float, ...]) -> bpy.types.Material:
    """Reuses the material of an earlier import if its colour still is the same."""
    name = "CAD #" + "".join(f"{round(255 * channel):02X}" for channel in srgb)
    color = (*to_linear(srgb), 1.0)
    material = bpy.data.materials.get(name)
    if material is None or any(abs(a - b) > 1e-3 for a, b in zip(_color_of(material), color)):
        material = bpy.data.materials.new(name)
        material.diffuse_color = color
        material.use_nodes = True
        base_color = _base_color(material)
        if base_color:
            base_color.default_value = color
    return material


def _base_color(material: bpy.types.Material) -> "bpy.types.NodeSocket | None":
    """The colour input of the shader that feeds the output, unless a texture drives it."""
    output = material.use_nodes and material.node_tree and material.node_tree.get_output_node("ALL")
    for link in output.inputs["Surface"].links if output else ():
        socket = link.from_node.inputs.get("Base Color") or link.from_node.inputs.get("Color")
        if socket and not socket.is_linked:
            return socket
    return None


def _color_of(material: bpy.types.Material) -> list[float]:
    """The shader's colour if it was changed from Blender's light grey, else the viewport's."""
    socket = _base_color(material)
    changed = socket and any(abs(channel - 0.8) > 1e-6 for channel in socket.default_value[:3])
    return list(socket.default_value if socket and changed else material.diffuse_color)
