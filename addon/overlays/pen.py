"""Draw shapes and text. Points have 2 or 3 coordinates; colours are RGBA, for all or for each."""

from collections.abc import Sequence
from typing import Any

import blf
import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader

from ...core.maths.arrays import Array

Colour = Sequence[float] | Array
ROUND = np.linspace(0, 2 * np.pi, 21)


def pixel() -> float:
    context: Any = bpy.context
    return float(context.preferences.system.ui_scale)


def triangles(points: Array, colour: Colour) -> None:
    _draw(gpu.shader.from_builtin("SMOOTH_COLOR"), "TRIS", points, colour)


def lines(points: Array, colour: Colour, width: float = 1.0, kind: str = "LINES") -> None:
    shader: Any = gpu.shader.from_builtin("POLYLINE_SMOOTH_COLOR")
    shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
    shader.uniform_float("lineWidth", width * pixel())
    _draw(shader, kind, points, colour)


def disc(centre: Array, radius: float, colour: Colour) -> None:
    rim = centre + radius * pixel() * np.column_stack([np.cos(ROUND), np.sin(ROUND)])
    triangles(np.stack([0 * rim[1:] + centre, rim[:-1], rim[1:]], axis=1), colour)


def text(words: str, at: Array, colour: Colour, align: float = 0.5) -> None:
    """`align` is the share of the words that lies left of the point."""
    blf.size(0, 11 * pixel())
    blf.position(
        0, round(at[0] - align * blf.dimensions(0, words)[0]), round(at[1] - 4 * pixel()), 0
    )
    blf.color(0, *colour)
    blf.draw(0, words)
    gpu.state.blend_set("ALPHA")


def to_screen(context: Any, points: Array) -> Array:
    """Pixels (n, 2) in the region. Points behind the viewer are put far away."""
    clip = (
        np.column_stack([points, np.ones(len(points))])
        @ np.array(context.region_data.perspective_matrix).T
    )
    pixels = (
        (clip[:, :2] / np.maximum(clip[:, 3:], 1e-9) + 1)
        / 2
        * (context.region.width, context.region.height)
    )
    return np.where(clip[:, 3:] > 0, pixels, -1e6)


def _draw(shader: Any, kind: Any, points: Array, colour: Colour) -> None:
    flat = points.reshape(-1, points.shape[-1])
    if len(flat) > 1:
        places = np.pad(flat, ((0, 0), (0, 3 - flat.shape[1]))).astype(np.float32)
        colours = np.ascontiguousarray(np.broadcast_to(colour, (len(flat), 4)), dtype=np.float32)
        content: Any = {"pos": np.ascontiguousarray(places), "color": colours}
        batch_for_shader(shader, kind, content).draw(shader)
