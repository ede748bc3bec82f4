"""Choose where the result of each file goes."""

import os
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from ...core.errors import SurefootError
from ..game.exporting import SUFFIXES

BLEND = ".blend"
FORMATS = (BLEND, *SUFFIXES)


@dataclass(frozen=True)
class Naming:
    tag: str  # the word that a result adds to its input's name
    output: str | None = None  # as it was typed: a file or a folder
    format: str | None = None  # an ending, without its dot
    has_json: bool = False  # beside an exported result

    def files_of(self, result: Path) -> list[Path]:
        """The result, and those that are written beside it."""
        suffix = result.suffix.lower()
        files = [result]
        if suffix == ".gltf":
            files.append(result.with_suffix(".bin"))
        if self.has_json and suffix != BLEND:
            files.append(result.with_suffix(".json"))
        return files


def name_results(files: list[Path], naming: Naming) -> list[Path]:
    """One for each file. Those that would have the same name are numbered."""
    if naming.output and not _is_folder(naming.output):
        return [_named_file(Path(naming.output), len(files), naming.format)]

    taken: set[str] = set()
    results = []
    for file in files:
        folder = Path(naming.output) if naming.output else file.parent
        suffix = f".{naming.format}" if naming.format else format_of(file)
        for number in count(1):
            ending = f"-{number}" if number > 1 else ""
            result = folder / f"{file.stem}-{naming.tag}{ending}{suffix}"
            # Many disks do not tell capitals from small letters.
            names = {os.path.realpath(each).casefold() for each in naming.files_of(result)}
            if not names & taken:
                break
        taken |= names
        results.append(result)
    return results


def format_of(file: Path) -> str:
    """Any other ending, such as a backup's .blend1, is taken for a .blend file's."""
    suffix = file.suffix.lower()
    return suffix if suffix in FORMATS else BLEND


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SurefootError(f"Cannot make the folder {folder}: {error.strerror}.") from error


def check_writable(result: Path) -> None:
    """Before the work, so that none is lost."""
    if result.is_dir():
        raise SurefootError(f"The output {result} is a folder. Name another with --output.")
    if not os.access(result.parent, os.W_OK):
        raise SurefootError(
            f"Cannot write in the folder {result.parent}. Name another with --output."
        )


def _is_folder(typed: str) -> bool:
    path = Path(typed)
    return typed.endswith(("/", os.sep)) or path.is_dir() or not path.suffix


def _named_file(output: Path, inputs: int, wanted: str | None) -> Path:
    suffix = output.suffix.lower()
    if inputs > 1:
        raise SurefootError(f"With several files, the output must be a folder, not {output}.")
    if suffix not in FORMATS or not output.parent.is_dir():
        raise SurefootError(
            f"The output {output} must be a .blend, .glb, .gltf or .fbx file in a folder that "
            "exists."
        )
    if wanted and suffix != f".{wanted}":
        raise SurefootError(f"The output {output} is not a .{wanted} file. Leave --format out.")
    return output
