"""Build and validate the extension zip with Blender's own tool: build_zip.py FOLDER"""

import os
import subprocess
import sys
from pathlib import Path

import bpy

ROOT = Path(__file__).resolve().parent.parent


def build_zip(folder: Path) -> Path:
    tool = next(Path(bpy.utils.resource_path("LOCAL")).rglob("blender_ext.py"))
    folder.mkdir(parents=True, exist_ok=True)
    archive = folder / "surefoot.zip"
    for arguments in (
        ("build", "--source-dir", ROOT, "--output-filepath", archive),
        ("validate", archive),
    ):
        subprocess.run([sys.executable, tool, *arguments], check=True)
    return archive


if __name__ == "__main__":
    print(build_zip(Path(sys.argv[1])), flush=True)
    os._exit(0)  # Blender before 5.0 can hang in a normal exit
