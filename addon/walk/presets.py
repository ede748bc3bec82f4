"""Find the walk's presets: those that come with Surefoot, and the user's own."""

from pathlib import Path

import bpy
from bpy.types import Object

from ...core.errors import SurefootError

PRESET_FOLDER = "surefoot/walk"
OWN_PRESETS = str(Path(__file__).parents[2])  # the folder that holds "presets"


def load_preset(obj: Object, name: str) -> None:
    """As the menu does. A preset is a script, which Blender runs."""
    folders = map(Path, bpy.utils.preset_paths(PRESET_FOLDER))
    files = {_plain(file.stem): file for folder in folders for file in folder.glob("*.py")}
    if _plain(name) not in files:
        raise SurefootError(f'There is no preset "{name}". These are: {", ".join(sorted(files))}.')
    with bpy.context.temp_override(object=obj):
        bpy.utils.execfile(str(files[_plain(name)]))


def _plain(name: str) -> str:
    return name.lower().replace("_", " ")


def register() -> None:
    bpy.utils.register_preset_path(OWN_PRESETS)


def unregister() -> None:
    bpy.utils.unregister_preset_path(OWN_PRESETS)
