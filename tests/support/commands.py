"""Run Python in a process of its own. Needs no Blender."""

import subprocess
import sys


def python(*arguments, cwd):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=300)


def succeeds(*arguments, cwd):
    result = python(*arguments, cwd=cwd)
    assert result.returncode == 0 and "Traceback" not in result.stderr, (
        result.stdout + result.stderr
    )
    return result.stdout
