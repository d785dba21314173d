"""Scene units."""
import bpy


def metres_per_unit(scene: bpy.types.Scene) -> float:
    return as_typed(scene.unit_settings.scale_length)


def as_typed(value: float) -> float:
    """The decimal that a 32-bit property stands for: 0.001, not 0.0010000000475."""
    return float(f"{value:.7g}")


def length_text(scene: bpy.types.Scene, metres: float) -> str:
    system = scene.unit_settings.system
    if system == "NONE":
        return f"{metres / metres_per_unit(scene):.3g}"
    return str(bpy.utils.units.to_string(system, "LENGTH", metres, precision=3))
