"""What `surefoot demo` does."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Object

from ...core.progress import Job
from ..demo.picture import render_animation, render_still
from ..demo.scene import build_demo_scene
from ..demo.skin_check import measure_climb, measure_walk
from ..props.root import settings_of
from ..walk.baking import bake_walk
from .opening import open_empty
from .outputs import make_folder
from .saving import save_blend
from .terminal import Terminal
from .training import train_rig

RENDERING = "Rendering"
SAMPLES = re.compile(r"Sample (\d+)/([1-9]\d*)")  # in the renderer's status line


def demo(folder: Path, terminal: Terminal, *, neural: bool, animate: bool) -> None:
    make_folder(folder)
    open_empty()
    empty_scene = bpy.data.scenes[0]
    walkers = terminal.run("Baking the walks", build_demo_scene())
    bpy.data.scenes.remove(empty_scene)
    if neural:
        scout = bpy.data.objects["Scout"]
        train_rig(scout, (folder / "scout.npz").resolve(), terminal, resume=True)
        terminal.run(f"Baking {scout.name}", bake_walk(scout))

    for line in terminal.run("Measuring the feet", _figures(walkers)):
        terminal.say(line)

    scene_file = folder / "demo.blend"
    picture = folder / "demo.png"
    save_blend(scene_file)
    if animate:
        terminal.run(RENDERING, render_animation(picture))
    else:
        with _samples_shown(terminal):
            terminal.run(RENDERING, render_still(picture))
    terminal.say(f"Saved {scene_file} and {picture}")


def _figures(walkers: list[Object]) -> Job[list[str]]:
    """The lines of a table."""
    lines = [f"{'':8}{'slide, % of distance':>22}{'sink, % of leg':>16}"]
    for done, walker in enumerate(walkers):
        yield done / len(walkers)
        climbs = settings_of(walker).walk.controller == "REACTIVE"
        measured = measure_climb(walker) if climbs else measure_walk(walker)
        lines.append(f"{walker.name:8}{measured.slide:22.2f}{measured.sink:16.2f}")
    return lines


@contextmanager
def _samples_shown(terminal: Terminal) -> Iterator[None]:
    """One picture is one call to Blender, so only the renderer can tell how far it has got."""

    def show(status: str, *_: object) -> None:
        if samples := SAMPLES.search(status):
            terminal.advance(RENDERING, int(samples[1]) / int(samples[2]))

    handlers: Any = bpy.app.handlers.render_stats
    handlers.append(show)
    try:
        yield
    finally:
        handlers.remove(show)
