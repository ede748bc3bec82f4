"""Take each file in turn: open it, set it up, animate it, and write the result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from bpy.types import Object

from ..game.textures import texture_warnings
from ..pose import live
from .inputs import Inputs, identity
from .opening import check_exists, files_in_use, open_file
from .outputs import BLEND, Naming, check_writable, format_of, make_folder, name_results
from .rigs import choose_rigs, only_one, prepare
from .saving import Exporter, export, save_blend
from .terminal import Terminal

# Animates a file's characters, and returns the way to export what it made.
Animator = Callable[[list[Object]], Exporter]


@dataclass(frozen=True)
class Batch:
    files: Sequence[Path]
    naming: Naming
    armatures: list[str]  # by default they are chosen in each file
    fps: int | None = None
    one_rig: bool = False  # whether the work is for just one character of a file
    also_read: Sequence[Path] = ()


def run_batch(batch: Batch, animate: Animator, terminal: Terminal) -> bool:
    """A file that fails does not stop the others. Returns whether all succeeded."""
    files = _distinct(batch.files)
    results = name_results(files, batch.naming)
    inputs = Inputs([*files, *batch.also_read])

    failed = []
    for number, (file, result) in enumerate(zip(files, results, strict=True), start=1):
        if len(files) > 1:
            terminal.say(f"[{number}/{len(files)}] {file}")
        try:
            _check(file, batch.naming.files_of(result), inputs)
            _convert(file, result, batch, animate, inputs, terminal)
        except Exception as error:
            terminal.fail(error, file)
            failed.append(str(file))

    if len(files) > 1:
        summary = f"Done: {len(files) - len(failed)} of {len(files)} files."
        terminal.say(f"{summary} Failed: {', '.join(failed)}" if failed else summary)
    return not failed


def _distinct(files: Sequence[Path]) -> list[Path]:
    """A file that is named twice is done once."""
    by_identity: dict[object, Path] = {}
    for file in files:
        by_identity.setdefault(identity(file), file)
    return [*by_identity.values()]


def _check(file: Path, written: list[Path], inputs: Inputs) -> None:
    check_exists(file)
    make_folder(written[0].parent)
    for each in written:
        inputs.check(each)
        check_writable(each)


def _convert(
    file: Path, result: Path, batch: Batch, animate: Animator, inputs: Inputs, terminal: Terminal
) -> None:
    with terminal.step(f"Opening {file}"):
        open_file(file, batch.fps)
    inputs.add(files_in_use())

    rigs = choose_rigs(batch.armatures, terminal)
    if batch.one_rig:
        only_one(rigs)
    with live.paused():
        for obj in rigs:
            prepare(obj, terminal)
        exporter = animate(rigs)

        with terminal.step(f"Writing {result}"):
            if format_of(result) == BLEND:
                inputs.check(result)  # it may be a library that the file links
                save_blend(result)
            else:
                export(exporter, rigs, result, inputs)
    written = " and ".join(map(str, batch.naming.files_of(result)))
    terminal.say(f"Saved {written}", *texture_warnings(rigs, result))
