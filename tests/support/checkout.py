"""Where things are in the checkout, and running Python there. Needs no Blender."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LAYERS = ("core", "addon", "operators", "panels")
SOURCES = sorted(path for layer in LAYERS for path in (ROOT / layer).rglob("*.py"))
DATA = ROOT / "tests/data"
RELEASED_MODEL = DATA / "model-format-1.npz"


def python(*arguments, cwd):
    """Without the variables that this process's Blender has set, which another would announce."""
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, cwd=cwd, env=os.environ, capture_output=True, text=True, timeout=300
    )


def succeeds(*arguments, cwd):
    result = python(*arguments, cwd=cwd)
    assert result.returncode == 0 and "Traceback" not in result.stderr, (
        result.stdout + result.stderr
    )
    return result.stdout
