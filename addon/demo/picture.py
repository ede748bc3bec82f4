"""Render the demo scene. Cycles is used, since it needs no graphics driver."""

from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ...core.animated_png import encode
from ...core.progress import Job
from ..blender import compat

STILL_FRAME = 352
STILL_SIZE = (1100, 580)
ANIMATED_FRAMES = range(200, 480, 2)
ANIMATED_SIZE = (840, 420)


def render_still(file: Path) -> Job[None]:
    yield 0.0
    _render(file, STILL_FRAME, STILL_SIZE, 8)


def render_animation(file: Path) -> Job[None]:
    scene: Any = bpy.context.scene
    frames = []
    (width, height) = ANIMATED_SIZE
    scene.render.use_persistent_data = True
    scene.render.dither_intensity = 0
    for frame in ANIMATED_FRAMES:
        _render(file, frame, ANIMATED_SIZE, 8)
        image: Any = bpy.data.images.load(str(file.resolve()))
        pixels = np.empty((height, width, 4), dtype=np.float32)
        image.pixels.foreach_get(pixels.ravel())
        bpy.data.images.remove(image)
        frames.append((255 * pixels[::-1, :, :3]).round().astype(np.uint8))
        yield len(frames) / len(ANIMATED_FRAMES)
    file.write_bytes(encode(np.array(frames), scene.render.fps // ANIMATED_FRAMES.step))


def _render(file: Path, frame: int, size: tuple[int, int], samples: int) -> None:
    scene: Any = bpy.context.scene
    scene.frame_set(frame)
    scene.render.engine = "CYCLES"
    scene.cycles.use_denoising = True
    scene.cycles.denoising_prefilter = "NONE"
    scene.cycles.denoising_quality = "FAST"
    scene.cycles.samples = samples
    scene.cycles.max_bounces = 2
    scene.render.resolution_x, scene.render.resolution_y = size
    scene.render.use_stamp_filename = False  # keeps the folder's name out of the picture's metadata
    compat.use_png(scene.render.image_settings)
    scene.render.image_settings.color_mode = "RGB"
    scene.render.filepath = str(file.resolve())
    bpy.ops.render.render(write_still=True)
