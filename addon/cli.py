"""What the command line does."""

from pathlib import Path
from typing import Any

import bpy
from bpy.types import Object

from ..core.errors import SurefootError
from ..core.progress import finish
from .actions.trace import other_maker
from .demo.picture import render_animation, render_still
from .demo.scene import add_demo_scene
from .demo.skin_check import measure_climb, measure_walk
from .neural.training import train_aloud
from .pose import live
from .props.root import settings_of
from .shot.walk_list import each_walk
from .walk.baking import bake_walk
from .walk.crowds import CrowdSettings, bake_crowd


def demo(folder: Path, neural: bool = False, animate: bool = False) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SurefootError(f"Cannot make the folder {folder}: {error.strerror}.") from error
    bpy.ops.wm.read_homefile(use_empty=True)
    empty_scene = bpy.data.scenes[0]
    walkers = add_demo_scene()
    bpy.data.scenes.remove(empty_scene)
    if neural:
        scout = bpy.data.objects["Scout"]
        train_aloud(scout, str((folder / "scout.npz").resolve()), resume=True)
        finish(bake_walk(scout))
    lines = [f"{'':8}{'slide, % of distance':>22}{'sink, % of leg':>16}"]
    for walker in walkers:
        measured = (
            measure_climb if settings_of(walker).walk.controller == "REACTIVE" else measure_walk
        )(walker)
        lines.append(f"{walker.name:8}{measured.slide:22.2f}{measured.sink:16.2f}")
    save(folder / "demo.blend")
    (render_animation if animate else render_still)(folder / "demo.png")
    print(*lines, f"Saved {folder / 'demo.blend'} and {folder / 'demo.png'}", sep="\n")


def bake(file: Path, output: Path | None, names: list[str]) -> None:
    """Bake every walk that is set up in the file's open scene, and save the result elsewhere."""
    output = output or file.with_name(f"{file.stem}-baked.blend")
    check_output(file, output)
    rigs = open_rigs(file, names)
    crowd = [obj for obj in rigs.values() if other_maker(obj) == "Bake Crowd"]
    for name, obj in (pair for pair in rigs.items() if pair[1] not in crowd):
        for _ in each_walk(obj):
            try:
                with live.paused():
                    baked = finish(bake_walk(obj))
            except SurefootError as error:
                raise SurefootError(f"{name}: {error}") from error
            print(f"{name}: {baked.summary}", *baked.warnings, sep="\n  ")
    if crowd:
        with live.paused():
            warnings = finish(bake_crowd(crowd, CrowdSettings.of(bpy.context.scene)))
        print(f"Baked a crowd of {len(crowd)}", *warnings, sep="\n  ")
    save(output)
    print(f"Saved {output}")


def check_output(file: Path | None, output: Path) -> None:
    if file and file.exists() and output.exists() and output.samefile(file):
        raise SurefootError("The output would overwrite the input. Name another file.")
    if output.suffix != ".blend" or output.is_dir() or not output.parent.is_dir():
        raise SurefootError(f"The output {output} must be a .blend file in a folder that exists.")


def open_rigs(file: Path, names: list[str]) -> dict[str, Object]:
    """Open a file. Returns the armatures with these names, or else all that have legs."""
    if not file.is_file():
        raise SurefootError(f"There is no file {file}.")
    try:
        bpy.ops.wm.open_mainfile(filepath=str(file.resolve()), load_ui=False, use_scripts=False)
    except RuntimeError as error:
        raise SurefootError(f"Blender cannot open {file}. {str(error).strip()}") from error
    scene: Any = bpy.context.scene
    ready = {o.name: o for o in scene.objects if o.type == "ARMATURE" and settings_of(o).legs}
    if not ready:
        raise SurefootError(f"No armature in {file} has legs. Press Set Up Rig and save the file.")
    if unknown := [name for name in names if name not in ready]:
        raise SurefootError(
            f'"{unknown[0]}" is not an armature with legs. These are: {", ".join(ready)}.'
        )
    return {name: ready[name] for name in names or ready}


def save(file: Path) -> None:
    try:
        bpy.ops.wm.save_as_mainfile(filepath=str(file.resolve()), compress=True)
    except RuntimeError as error:
        raise SurefootError(f"Cannot save {file}. {str(error).strip()}") from error
