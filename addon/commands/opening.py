"""Open a character's file, of any format, as the scene."""

from pathlib import Path
from typing import Any

import bpy

from ...core.errors import SurefootError
from ..actions.bakes import protect
from ..blender.restoring import set_mode
from ..retarget.files import import_file
from .outputs import BLEND, format_of

USUAL_FPS = 30  # for glTF, which counts in seconds


def open_file(file: Path, fps: int | None = None) -> None:
    """By default, the scene has the file's own frame rate."""
    check_exists(file)
    if format_of(file) == BLEND:
        _open_blend(file)
    else:
        _import(file, fps or USUAL_FPS)
    if fps:
        _set_fps(fps)


def open_empty() -> None:
    bpy.ops.wm.read_homefile(use_empty=True)


def check_exists(file: Path) -> None:
    if file.is_dir():
        raise SurefootError("It is a folder. Name the files that are in it.")
    if not file.is_file():
        raise SurefootError(f"There is no file {file}.")


def sentence(clause: object) -> str:
    text = str(clause).rstrip(".")
    return f"{text[:1].upper()}{text[1:]}."


def files_in_use() -> list[Path]:
    """The textures, libraries and the like that the open file refers to."""
    return [Path(each) for each in bpy.utils.blend_paths(absolute=True, packed=False)]


def _open_blend(file: Path) -> None:
    try:
        bpy.ops.wm.open_mainfile(filepath=str(file.resolve()), load_ui=False, use_scripts=False)
    except RuntimeError as error:
        raise SurefootError(
            f"Blender cannot open {file}. It may be damaged, be from a newer Blender, or not be "
            "a .blend, glTF or FBX file."
        ) from error
    layer: Any = bpy.context.view_layer
    if layer.objects.active and layer.objects.active.mode == "EDIT":
        set_mode(layer.objects.active, "OBJECT")


def _import(file: Path, fps: int) -> None:
    open_empty()
    _set_fps(fps)
    try:
        import_file(file.absolute())
    except SurefootError as error:
        raise SurefootError(sentence(error)) from error

    # The importer plays the file's first take, which may also move other nodes and the face.
    scene: Any = bpy.context.scene
    scene.frame_set(scene.frame_start)
    scene.frame_end = scene.frame_start + 1  # a bake extends it
    protect(set(bpy.data.actions))
    others = [each for each in scene.objects if each.type != "ARMATURE"]
    for each in (*others, *bpy.data.shape_keys):
        each.animation_data_clear()


def _set_fps(fps: int) -> None:
    scene: Any = bpy.context.scene
    scene.render.fps = fps
    scene.render.fps_base = 1.0
