"""What reaches a terminal and a pipe, from a real process."""

import os
import re
import subprocess
import sys
from contextlib import suppress

import pytest

from support.checkout import python
from support.commands import character_file

WALK = ("-m", "surefoot", "walk", "man.glb", "--distance", "1")


def test_a_pipe_gets_a_line_for_each_step_and_none_of_blenders(tmp_path):
    character_file(tmp_path / "man.glb")
    (tmp_path / "bad.fbx").write_text("hello")
    result = python(*WALK[:4], "bad.fbx", *WALK[4:], cwd=tmp_path)
    *steps, failure = result.stderr.splitlines()
    assert result.returncode == 1 and failure.startswith("surefoot: bad.fbx: Blender cannot")
    assert steps == [
        "Opening man.glb...", "Setting up Rig...", "Baking Rig...", "Writing man-walk.glb...",
        "Opening bad.fbx...",
    ]  # fmt: skip
    assert [line.split()[0] for line in result.stdout.splitlines()] == [
        "[1/2]", "Rig:", "Legs:", "Rig:", "Check:", "Saved", "[2/2]", "Done:",
    ]  # fmt: skip


def test_a_terminal_gets_a_bar_that_fits_and_is_then_wiped(tmp_path):
    pty = pytest.importorskip("pty")
    termios = pytest.importorskip("termios")
    character_file(tmp_path / "man.glb")
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 40))
    with subprocess.Popen(
        [sys.executable, *WALK], cwd=tmp_path, stdout=subprocess.PIPE, stderr=terminal, text=True
    ) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # which is how Linux ends it
            while chunk := os.read(screen, 4096):
                shown += chunk
        os.close(screen)
        report = process.stdout.read()

    drawn = shown.decode().split("\r")
    assert process.returncode == 0 and report.endswith("Saved man-walk.glb\n")
    assert any(re.match(r"\[#*-*\] +\d+%  Baking", each) for each in drawn)
    assert max(map(len, drawn)) < 40 and b"\n" not in shown
    assert drawn[-2].isspace() and not drawn[-1]
