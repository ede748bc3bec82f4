"""The `surefoot` command."""

import argparse
import os
import sys
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

FORMATS = ("blend", "glb", "gltf", "fbx")
LARGEST = 1e6  # of a distance or a speed
MOST_FPS = 240


def parse(words: Sequence[str] | None = None) -> argparse.Namespace:
    """By default, the process's own arguments."""
    parser = argparse.ArgumentParser(prog="surefoot", description="Surefoot without a window.")
    commands = parser.add_subparsers(dest="command", required=True)
    for add in (_add_walk, _add_set, _add_retarget, _add_bake, _add_demo, _add_import, _add_train):
        add(commands)
    for command in commands.choices.values():
        command.add_argument("--verbose", action="store_true", help="show Blender's own log too")

    asked = parser.parse_args(words)
    if asked.command == "walk" and asked.root_motion and not asked.cycle:
        commands.choices["walk"].error("--root-motion is for a --cycle; a walk always travels")
    return asked


def _add_batch(commands: Any, name: str, purpose: str, result: str) -> Any:
    """A command that takes characters' files, and writes a result for each."""
    command = commands.add_parser(name, help=purpose, description=f"{purpose.capitalize()}.")
    command.add_argument(
        "files", type=Path, nargs="+", metavar="FILE", help="a .blend, .glb, .gltf or .fbx file"
    )
    command.add_argument(
        "-o", "--output", metavar="OUT",
        help=f"a file, or a folder for the results (default: {result}, beside FILE)",
    )  # fmt: skip
    command.add_argument(
        "--format", type=str.lower, choices=FORMATS, help="of the results (default: that of FILE)"
    )
    command.add_argument(
        "--armature", action="append", default=[], metavar="NAME",
        help="only this one (default: all that have legs, or else the main one)",
    )  # fmt: skip
    command.add_argument(
        "--fps", type=_frame_rate, metavar="N", help="frames a second (default: the file's, or 30)"
    )
    return command


def _add_walk(commands: Any) -> None:
    walk = _add_batch(commands, "walk", "set up characters and bake a walk", "FILE-walk")
    walk.add_argument("--preset", metavar="NAME", help="such as stroll, march, sneak or gallop")
    walk.add_argument(
        "--speed", type=_positive, metavar="S", help="metres a second (default: a natural one)"
    )
    length = walk.add_mutually_exclusive_group()
    length.add_argument(
        "--distance", type=_positive, metavar="D",
        help="metres straight ahead (default: the file's route, or ten leg lengths)",
    )  # fmt: skip
    length.add_argument("--cycle", action="store_true", help="bake one seamless loop, on the spot")
    walk.add_argument("--root-motion", action="store_true", help="make the cycle travel")


def _add_set(commands: Any) -> None:
    game = _add_batch(commands, "set", "bake a game's locomotion set", "FILE-set")
    game.add_argument(
        "--root-motion", action="store_true", help="travel, rather than stay on the spot"
    )


def _add_retarget(commands: Any) -> None:
    retarget = _add_batch(commands, "retarget", "put capture on characters", "FILE-CAPTURE")
    retarget.add_argument(
        "--from", dest="capture", type=Path, required=True, metavar="CAPTURE",
        help="a BVH, FBX or glTF file; each take in it becomes an action",
    )  # fmt: skip


def _add_bake(commands: Any) -> None:
    _add_batch(commands, "bake", "bake the walks that files have set up", "FILE-baked")


def _add_demo(commands: Any) -> None:
    demo = commands.add_parser("demo", help="walk and direct creatures on hills and stairs")
    demo.add_argument(
        "--output", type=Path, default=Path("surefoot-demo"), metavar="DIR",
        help="folder for demo.blend and demo.png (default: %(default)s)",
    )  # fmt: skip
    demo.add_argument(
        "--neural", action="store_true", help="train a network to play the directed dog (minutes)"
    )
    demo.add_argument("--animate", action="store_true", help="make demo.png move (minutes)")


def _add_import(commands: Any) -> None:
    clips = commands.add_parser("import", help="import a folder of BVH, FBX and glTF clips")
    clips.add_argument("folder", type=Path, metavar="FOLDER")
    clips.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.blend")
    clips.add_argument("--onto", type=Path, metavar="FILE.blend", help="default: make a new rig")
    clips.add_argument("--scale", type=float, default=0.0, help="metres in one of the files' units")
    clips.add_argument("--up", default="AUTO", choices=("AUTO", "X", "Y", "Z", "-X", "-Y", "-Z"))
    clips.add_argument("--armature", metavar="NAME", help="if the file has several with legs")


def _add_train(commands: Any) -> None:
    train = commands.add_parser("train", help="train a controller on a file's clips, or a folder's")
    train.add_argument("source", type=Path, metavar="FILE.blend|FOLDER")
    train.add_argument("-o", "--output", type=Path, required=True, metavar="MODEL.npz")
    train.add_argument("--size", type=str.upper, choices=("SMALL", "MEDIUM", "PUBLISHED"))
    train.add_argument("--effort", type=float, help="a factor on how long it trains")
    train.add_argument("--seed", type=int)
    train.add_argument("--restart", action="store_true", help="do not resume a stopped training")
    train.add_argument("--features", type=Path, metavar="FILE", help="also export .npz or .csv")
    train.add_argument("--armature", metavar="NAME", help="if the file has several with legs")


def _positive(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) <= LARGEST:
            return float(text)
    raise argparse.ArgumentTypeError(f"it must be a number above 0, up to {LARGEST:,.0f}")


def _frame_rate(text: str) -> int:
    if text.isdecimal() and 1 <= int(text) <= MOST_FPS:
        return int(text)
    raise argparse.ArgumentTypeError(f"it must be a whole number from 1 to {MOST_FPS}")


def leave(work: Callable[[], object]) -> NoReturn:
    """Run `work`, then end the process at once: Blender before 5.0 can hang in a normal exit."""
    from .core.errors import SurefootError

    status = 1
    try:
        work()
        status = 0
    except SurefootError as error:
        print(f"surefoot: {error}", file=sys.stderr)
    except SystemExit as request:
        status = request.code if isinstance(request.code, int) else 1
    except KeyboardInterrupt:
        print("surefoot: stopped", file=sys.stderr)
    except BaseException:
        traceback.print_exc()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


def main() -> NoReturn:
    arguments = parse()
    try:
        import bpy  # noqa: F401
    except ModuleNotFoundError:
        sys.exit(
            'surefoot: Blender\'s "bpy" module is missing. Install Surefoot\'s "headless" extra.'
        )
    except ImportError as error:
        sys.exit(
            f"surefoot: Blender needs a system library ({error}). The README lists the packages."
        )
    from . import register
    from .addon.commands.running import run

    def work() -> NoReturn:
        register()
        sys.exit(run(arguments))

    leave(work)


if __name__ == "__main__":
    main()
