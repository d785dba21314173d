"""Blender's colours are linear, and CAD files' are sRGB (IEC 61966-2-1)."""
from collections.abc import Iterable, Sequence

BELOW, ON, ABOVE = (0.02, 0.12, 0.8), (0.9, 0.9, 0.9), (0.8, 0.03, 0.02)
UNMEASURED = (0.1, 0.1, 0.1)


def to_srgb(linear: Iterable[float]) -> list[float]:
    clipped = (min(max(c, 0.0), 1.0) for c in linear)
    return [12.92 * c if c <= 0.0031308 else 1.055 * c ** (1 / 2.4) - 0.055 for c in clipped]


def to_linear(srgb: Iterable[float]) -> list[float]:
    return [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in srgb]


def deviation_colors(distances: Sequence[float], limit: float) -> list[float]:
    """Linear RGBA, flat: blue at -limit, white at 0, red at +limit, and dark grey for NaN."""
    steps = 127
    ramp = {step: (*(on + (end - on) * abs(step) / steps for on, end in zip(ON, ABOVE if step > 0 else BELOW)), 1.0)
            for step in range(-steps, steps + 1)}
    scale = steps / limit if limit > 0 else 0.0
    colors: list[float] = []
    for distance in distances:
        colors += ramp[max(-steps, min(steps, round(distance * scale)))] if distance == distance else (*UNMEASURED, 1)
    return colors
