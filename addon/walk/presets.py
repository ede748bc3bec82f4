"""Find the walk's presets: those that come with Surefoot, and the user's own."""

from pathlib import Path

import bpy
from bpy.types import Object

from ...core.errors import SurefootError

PRESET_FOLDER = "surefoot/walk"
OWN_PRESETS = str(Path(__file__).parents[2])  # the folder that holds "presets"


def preset_named(name: str) -> Path:
    files = {_plain(file.stem): file for file in _files()}
    if _plain(name) not in files:
        raise SurefootError(f'There is no preset "{name}". These are: {", ".join(sorted(files))}.')
    return files[_plain(name)]


def load_preset(obj: Object, file: Path) -> None:
    """A preset is a script, which Blender runs. It sets the active object."""
    if file not in _files():
        raise SurefootError(f"{file} is not one of the walk's presets.")
    try:
        with bpy.context.temp_override(object=obj):
            bpy.utils.execfile(str(file))
    except SurefootError:
        raise
    except Exception as error:
        raise SurefootError(
            f"The preset {file} is damaged, or from a later version of Surefoot: {error!r}"
        ) from error


def _files() -> list[Path]:
    folders = map(Path, bpy.utils.preset_paths(PRESET_FOLDER))
    return [file for folder in folders for file in folder.glob("*.py")]


def _plain(name: str) -> str:
    return name.lower().replace("_", " ")


def register() -> None:
    bpy.utils.register_preset_path(OWN_PRESETS)


def unregister() -> None:
    bpy.utils.unregister_preset_path(OWN_PRESETS)
