"""The `surefoot` command."""

import argparse
import os
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="surefoot", description="Bake walks without a window.")
    commands = parser.add_subparsers(dest="command", required=True)
    demo = commands.add_parser("demo", help="walk and direct creatures on hills and stairs")
    demo.add_argument(
        "--output", type=Path, default=Path("surefoot-demo"), metavar="DIR",
        help="folder for demo.blend and demo.png (default: %(default)s)",
    )  # fmt: skip
    bake = commands.add_parser("bake", help="bake the walks that a file has set up")
    bake.add_argument("file", type=Path, metavar="FILE.blend")
    bake.add_argument(
        "-o", "--output", type=Path, metavar="OUT.blend", help="default: FILE-baked.blend"
    )
    bake.add_argument(
        "--armature", action="append", default=[], metavar="NAME",
        help="bake only this one; may be repeated (default: all that have legs)",
    )  # fmt: skip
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
    from .addon import commands

    def run() -> None:
        register()
        if arguments.command == "demo":
            commands.demo(arguments.output)
        else:
            commands.bake(arguments.file, arguments.output, arguments.armature)

    leave(run)


if __name__ == "__main__":
    main()
