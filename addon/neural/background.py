"""Train in a child process, so that Blender stays usable. There is one training at a time."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ...core.errors import SurefootError
from ...core.learning.training import Progress
from ...core.learning.worker import REPORT, write_task
from ..pose import live
from .training import Lesson, adopt

INTERVAL = 1.0  # seconds between looks at its progress
MOST_THREADS = 6
# The child ignores Python's variables as Blender does, so it is told where the core and numpy are.
START = """
import pathlib, sys
core, numpy, folder = sys.argv[1:]
sys.path = [core, *sys.path, numpy]
from core.learning.worker import main
main(pathlib.Path(folder))
"""


class Training:
    def __init__(self, obj: Object, lesson: Lesson, filepath: str) -> None:
        self.owner = obj.session_uid
        self.filepath = filepath
        self.progress = Progress(0.0, 0.0, [])
        self.state = "RUNNING"
        self.error = ""
        self._scratch = tempfile.TemporaryDirectory(prefix="surefoot-", ignore_cleanup_errors=True)
        self._folder = folder = Path(self._scratch.name)
        write_task(folder, lesson.data, lesson.recipe, lesson.path, lesson.resume)
        # One core is left to Blender, since threads that wait for each other are very slow.
        threads = str(np.clip((os.cpu_count() or 2) - 1, 1, MOST_THREADS))
        places = [str(Path(__file__).parents[2]), str(Path(np.__file__).parents[1])]
        try:
            with (folder / "log").open("wb") as log:
                self._process = subprocess.Popen(
                    [sys.executable, *bpy.app.python_args, "-B", "-c", START, *places, str(folder)],
                    env={"OPENBLAS_NUM_THREADS": threads, **os.environ},
                    stdin=subprocess.PIPE,
                    stdout=log,
                    stderr=log,
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
        except OSError as error:
            raise SurefootError(f"Cannot start Python to train in: {error.strerror}.") from error

    def look(self) -> None:
        """Bring `state` up to date: RUNNING, STOPPED, FAILED or DONE."""
        if self.state != "RUNNING":
            return
        status = self._process.poll()
        with suppress(OSError, ValueError):
            self.progress = Progress(**json.loads((self._folder / REPORT).read_bytes()))
        if status is None:
            return
        assert self._process.stdin
        self.state = "STOPPED" if self._process.stdin.closed else "FAILED"
        if status == 0:
            self.state = "DONE"
            for obj in (each for each in bpy.data.objects if each.session_uid == self.owner):
                adopt(obj, self.filepath)
        elif self.state == "FAILED":
            lines = (self._folder / "log").read_text(errors="replace").strip().splitlines()
            self.error = lines[-1] if lines else "The training ended early. Memory may be short."
        self._process.stdin.close()
        self._scratch.cleanup()

    def stop(self) -> None:
        """It keeps its place."""
        assert self._process.stdin
        self._process.stdin.close()
        try:
            self._process.wait(30)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self.look()


_latest: list[Training] = []


def running() -> Training | None:
    return next((each for each in _latest if each.state == "RUNNING"), None)


def training_of(obj: Object) -> Training | None:
    return next((each for each in _latest if each.owner == obj.session_uid), None)


def start(obj: Object, lesson: Lesson, filepath: str) -> Training:
    _latest[:] = [Training(obj, lesson, filepath)]
    if not bpy.app.timers.is_registered(_watch):
        bpy.app.timers.register(_watch, persistent=True)
    return _latest[0]


def unregister() -> None:
    if training := running():
        training.stop()
    if bpy.app.timers.is_registered(_watch):
        bpy.app.timers.unregister(_watch)
    _latest.clear()


def _watch() -> float | None:
    if not live.is_busy():  # an operator that was stopped would put the old model back
        _latest[0].look()
    manager: Any = bpy.context.window_manager
    for area in (area for window in manager.windows for area in window.screen.areas):
        if area.type == "VIEW_3D":
            area.tag_redraw()
    return INTERVAL if running() else None
