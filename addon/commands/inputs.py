"""The files that a run reads, none of which it may overwrite."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import unquote

from ...core.errors import SurefootError


class Inputs:
    def __init__(self, files: Iterable[Path]) -> None:
        self._files: dict[object, Path] = {}
        self.add(files)

    def add(self, files: Iterable[Path]) -> None:
        """With the buffers and the textures of each .gltf file."""
        for file in files:
            for each in (file, *_sidecars(file)):
                self._files.setdefault(identity(each), each)

    def check(self, output: Path) -> None:
        """Refuse an output that is one of them, by whatever name."""
        written = [output]
        if output.suffix.lower() == ".blend" and output.exists():
            written.append(Path(f"{os.path.realpath(output)}1"))  # Blender's backup of it
        for each in written:
            if source := self._files.get(identity(each)):
                raise SurefootError(
                    f"The output would overwrite the input {source}. Name another with --output."
                )


def identity(file: Path) -> object:
    """The same for every name of one file, through links of either kind."""
    try:
        status = file.stat()
    except OSError:
        return os.path.realpath(file)
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(file)


def _sidecars(file: Path) -> list[Path]:
    if file.suffix.lower() != ".gltf":
        return []
    try:
        document = json.loads(file.read_bytes())
        parts = [*document.get("buffers", ()), *document.get("images", ())]
        names = [unquote(each["uri"]) for each in parts if "uri" in each]
    except (OSError, ValueError, TypeError, AttributeError, RecursionError):
        return []  # it is reported when it is opened
    return [file.parent / x for x in names if not x.startswith("data:") and "\0" not in x]
