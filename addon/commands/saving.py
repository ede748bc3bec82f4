"""Write the open scene as a .blend file, or its characters as glTF or FBX."""

import shutil
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import bpy
from bpy.types import Object

from ...core.errors import SurefootError
from .inputs import Inputs
from .rigs import reveal

Exporter = Callable[[Path], object]  # writes a glTF or FBX file, and any that go with it


def save_blend(file: Path) -> None:
    try:
        bpy.ops.wm.save_as_mainfile(filepath=str(file.resolve()), compress=True)
    except RuntimeError as error:
        raise SurefootError(f"Cannot save {file}. {str(error).strip()}") from error


def export(exporter: Exporter, rigs: list[Object], file: Path, inputs: Inputs) -> None:
    """By way of an empty folder, since only the exporter knows all that it will write."""
    reveal(rigs)
    with TemporaryDirectory() as folder:
        exporter(Path(folder, file.name))
        written = sorted(each for each in Path(folder).rglob("*") if each.is_file())
        places = [file.parent / each.relative_to(folder) for each in written]
        for place in places:
            inputs.check(place)
        try:
            for source, place in zip(written, places, strict=True):
                place.parent.mkdir(exist_ok=True)
                shutil.copyfile(source, place)
        except OSError as error:
            raise SurefootError(f"Cannot write {place}: {error.strerror}.") from error
