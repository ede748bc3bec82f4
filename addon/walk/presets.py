"""Find, load and save the walk's presets: those that come with Surefoot, and the user's own."""

from pathlib import Path
from typing import Any
from warnings import catch_warnings

import bpy
from bpy.types import Object

from ...core.errors import SurefootError
from ...core.ik.settings import WEIGHTS
from ..props.root import settings_of
from ..props.walking.named import Lacking, names_of

PRESET_FOLDER = "surefoot/walk"
OWN_PRESETS = str(Path(__file__).parents[2])  # the folder that holds "presets"
OPENING = """import bpy

walk = bpy.context.object.surefoot.walk
solver = bpy.context.object.surefoot.solver
"""

chosen: dict[int, Path] = {}  # the last that the sidebar loaded or saved, by each rig's session_uid


def preset_named(name: str) -> Path:
    files = {_plain(file.stem): file for file in _files()}
    if _plain(name) not in files:
        raise SurefootError(f'There is no preset "{name}". These are: {", ".join(sorted(files))}.')
    return files[_plain(name)]


def load_preset(obj: Object, file: Path) -> list[str]:
    """A preset is a script that sets the active object. Returns warnings."""
    if file not in _files():
        raise SurefootError(f"{file} is not one of the walk's presets.")
    try:
        with (
            bpy.context.temp_override(object=obj),
            catch_warnings(record=True, action="always", category=Lacking) as caught,
        ):
            bpy.utils.execfile(str(file))
    except Exception as error:
        raise SurefootError(
            f"The preset {file} is damaged, or from a later version of Surefoot: {error!r}"
        ) from error
    return [str(each.message) for each in caught if each.category is Lacking]


def save_preset(obj: Object, file: Path) -> None:
    """Blender's own writer fails on Python 3.13, and its lines fail where an action is missing."""
    settings = settings_of(obj)
    walk = settings.walk
    unused = () if walk.use_range else ("frame_start", "frame_end")
    lines = [
        OPENING,
        *_assignments("walk", walk, without=unused),
        *_assignments("walk.amounts", walk.amounts),
        *_assignments("walk.moods", walk.moods),
        *(f"solver.{name} = {getattr(settings.solver, name)!r}" for name in WEIGHTS),
        f"walk.use_names({names_of(walk)!r})",
    ]
    file.write_text("\n".join(lines) + "\n", encoding="utf-8")


def is_shipped(file: Path) -> bool:
    return file.is_relative_to(OWN_PRESETS)


def _assignments(path: str, group: Any, without: tuple[str, ...] = ()) -> list[str]:
    """Of the settings that are plain numbers, texts and choices."""
    return [
        f"{path}.{name} = {getattr(group, name)!r}"
        for name, declared in group.__annotations__.items()
        if "type" not in declared.keywords and not name.startswith(("active_", *without))
    ]


def _files() -> list[Path]:
    folders = map(Path, bpy.utils.preset_paths(PRESET_FOLDER))
    return [file for folder in folders for file in folder.glob("*.py")]


def _plain(name: str) -> str:
    return name.lower().replace("_", " ")


def register() -> None:
    bpy.utils.register_preset_path(OWN_PRESETS)


def unregister() -> None:
    bpy.utils.unregister_preset_path(OWN_PRESETS)
