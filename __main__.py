"""The `surefoot` command."""

import argparse
import os
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="surefoot", description="Surefoot without a window.")
    commands = parser.add_subparsers(dest="command", required=True)
    demo = commands.add_parser("demo", help="walk and direct creatures on hills and stairs")
    demo.add_argument(
        "--output", type=Path, default=Path("surefoot-demo"), metavar="DIR",
        help="folder for demo.blend and demo.png (default: %(default)s)",
    )  # fmt: skip
    demo.add_argument(
        "--neural", action="store_true", help="train a network to play the directed dog (minutes)"
    )
    demo.add_argument("--animate", action="store_true", help="make demo.png move (minutes)")
    bake = commands.add_parser("bake", help="bake the walks that a file has set up")
    bake.add_argument("file", type=Path, metavar="FILE.blend")
    bake.add_argument(
        "-o", "--output", type=Path, metavar="OUT.blend", help="default: FILE-baked.blend"
    )
    bake.add_argument(
        "--armature", action="append", default=[], metavar="NAME",
        help="bake only this one; may be repeated (default: all that have legs)",
    )  # fmt: skip
    clips = commands.add_parser("import", help="import a folder of BVH, FBX and glTF clips")
    clips.add_argument("folder", type=Path, metavar="FOLDER")
    clips.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.blend")
    clips.add_argument("--onto", type=Path, metavar="FILE.blend", help="default: make a new rig")
    clips.add_argument("--scale", type=float, default=0.0, help="metres in one of the files' units")
    clips.add_argument("--up", default="AUTO", choices=("AUTO", "X", "Y", "Z", "-X", "-Y", "-Z"))
    train = commands.add_parser("train", help="train a controller on a file's clips, or a folder's")
    train.add_argument("source", type=Path, metavar="FILE.blend|FOLDER")
    train.add_argument("-o", "--output", type=Path, required=True, metavar="MODEL.npz")
    train.add_argument("--size", type=str.upper, choices=("SMALL", "MEDIUM", "PUBLISHED"))
    train.add_argument("--effort", type=float, help="a factor on how long it trains")
    train.add_argument("--seed", type=int)
    train.add_argument("--restart", action="store_true", help="do not resume a stopped training")
    train.add_argument("--features", type=Path, metavar="FILE", help="also export .npz or .csv")
    for command in (clips, train):
        command.add_argument("--armature", metavar="NAME", help="if the file has several with legs")
    return parser.parse_args()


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
    from .addon import cli
    from .addon.neural import commands as training_commands

    def run() -> None:
        register()
        if arguments.command == "demo":
            cli.demo(arguments.output, arguments.neural, arguments.animate)
        elif arguments.command == "import":
            training_commands.import_folder(arguments)
        elif arguments.command == "train":
            training_commands.train(arguments)
        else:
            cli.bake(arguments.file, arguments.output, arguments.armature)

    leave(run)


if __name__ == "__main__":
    main()
